"""Checks an implementation on the searches' instances, and reports the simplest that it fails."""

from dataclasses import replace
from itertools import chain, islice, zip_longest

from boundcheck.checks.parameters.ranges import Rounding
from boundcheck.checks.result import REQUIRED_RUNS, Mismatch, Witness
from boundcheck.checks.search.counterexample.refuting import words_for
from boundcheck.checks.search.counterexample.simplifying import simplify
from boundcheck.checks.search.implementation.calling import Implementation
from boundcheck.checks.search.implementation.comparison import Subject, compare
from boundcheck.checks.search.implementation.witnessed import trial_of
from boundcheck.checks.search.instances.instance import SCALES
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.search.trial.attempts import Outcome
from boundcheck.checks.search.trial.exploring import Exploration
from boundcheck.methods import REGISTRY
from boundcheck.theorems.errors import Place, SpecError, suggestion
from boundcheck.theorems.oracles import PROJECTION, implicit_calls
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Call, Fold, name_of, walk

_EXTREMES = 24  # instances that are also run at each extreme


def subject_for(spec: Spec, implementation: Implementation | None) -> Subject | None:
    """The user's code, else the method that the spec names. Raises SpecError if no comparison is possible."""
    place = Place(spec.path or spec.id)
    if implementation is None:
        if spec.implementation is None:
            return None
        if spec.implementation not in REGISTRY:
            fix = suggestion(spec.implementation, REGISTRY) or ": give your own code with `--implementation`"
            raise SpecError(place, f"no method is registered as `{spec.implementation}`{fix}")
        implementation = REGISTRY[spec.implementation]
    nodes = [node for line in spec.method for node in walk(line.right)]
    differentiated = sorted({name_of(n.args[0]) for n in nodes if isinstance(n, Call) and n.name == "grad"})
    calls = set(implicit_calls(line.right for line in spec.method))
    projected = {name for oracle, name in calls if oracle is PROJECTION}
    if len(projected) > 1 or "X_star" in projected:  # `oracle.project` is then the projection on Q
        calls -= {(PROJECTION, name) for name in projected}
    asked_of = {oracle.name: name for oracle, name in calls}
    functions = differentiated + sorted(name for oracle, name in calls if not oracle.of_set)
    if "x" not in spec.sequences or spec.sequences["x"].rule is None:
        raise SpecError(
            place, "an implementation is compared with a line `x[k+1] = ...`, and this spec has none"
        )
    if len(differentiated) > 1 or not functions:
        raise SpecError(
            place, "to check an implementation, the method must take `grad` or `prox` of one function"
        )
    for oracle, name in sorted(calls, key=lambda call: (call[0].name, call[1])):
        if asked_of[oracle.name] != name:
            subject = "set" if oracle.of_set else "function"
            raise SpecError(
                place, f"to check an implementation, the method must take `{oracle.name}` of one {subject}"
            )
    if any(isinstance(node, Fold) and node.op == "span" for node in nodes):
        raise SpecError(place, "`span` leaves the steps open, so no implementation can be compared with them")
    return Subject(implementation, functions[0], asked_of)


def at_extremes(plan: Plan, outcomes: list[Outcome]) -> list[Outcome]:
    """A few of each family again, at the longest horizon and the least and greatest slopes.

    A threshold in the code, such as a stop at a tiny gradient, shows only there, and few draws get there.
    """
    by_family: dict[str, list[Outcome]] = {}
    for outcome in reversed(outcomes[:REQUIRED_RUNS]):  # the first are the plainest, and end too soon
        by_family.setdefault(str(outcome.instance.families), []).append(outcome)
    in_turn = filter(None, chain.from_iterable(zip_longest(*by_family.values())))
    small, large = SCALES.index(min(SCALES)), SCALES.index(max(SCALES))
    longest = {"horizon": len(plan.horizons) - 1, "shifted": 0}
    again = (
        outcome.again(longest | {"length": length, "height": height})
        for outcome in islice(in_turn, _EXTREMES)
        for length, height in ((large, small), (small, large))
    )
    return [found for found in again if isinstance(found, Outcome)]


def find_mismatch(
    subject: Subject, outcomes: list[Outcome], exploration: Exploration | None = None
) -> Mismatch | None:
    """On the shortest run that fails, shrunk. One that also breaks the bound comes first.

    `exploration` is the one that drew the outcomes.
    """
    failures = [(outcome, found) for outcome in outcomes if (found := compare(subject, outcome.trial))]
    if not failures:
        return None
    start, first = min(failures, key=lambda pair: (not pair[1].bound_broke, pair[0].size))
    alike = {id(start): (start, first)}  # the code may not fail again on the same run

    def fails(outcome: Outcome) -> bool:
        found = compare(subject, outcome.trial)
        if found and found.cause == first.cause and (found.bound_broke or not first.bound_broke):
            alike[id(outcome)] = outcome, found
        return id(outcome) in alike

    if exploration and (shrunk := exploration.shrunk(fails)) and shrunk.size <= start.size:
        start = shrunk
    simplest = simplify(start, fails)[-1]
    if isinstance(rounded := simplest.again(rounding=Rounding(0.05)), Outcome) and fails(rounded):
        simplest = rounded
    return placed(alike[id(simplest)][1], words_for(simplest))


def placed(mismatch: Mismatch, instance: str) -> Mismatch:
    broke = " The bound broke too." * bool(mismatch.bound_broke)
    where = f" On {instance}." * (mismatch.cause != "wrong signature")
    return replace(
        mismatch, instance=instance, message=f"the implementation {mismatch.message}.{where}{broke}"
    )


def run_on_witness(
    spec: Spec, witness: Witness, implementation: Implementation | None = None
) -> Mismatch | None:
    """Compare the implementation with the method lines on a verified witness, if that is explicit."""
    subject = subject_for(spec, implementation)
    if subject is None or witness["model"] != "explicit":
        return None
    found = compare(subject, trial_of(plan_for(spec, "quick"), witness))
    return placed(found, witness["instance"]) if found else None
