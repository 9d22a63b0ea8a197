"""The features of a run that a reader would want to know were exercised."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from boundcheck.checks.arithmetic.floats import length
from boundcheck.checks.explicit.constants import Setting, sharpness
from boundcheck.checks.explicit.formulas import Bowl, Pitted
from boundcheck.checks.search.trial.attempts import Outcome, floating
from boundcheck.checks.search.trial.float_run import Reply, Trial
from boundcheck.theorems.syntax.tree import name_of


def features(outcome: Outcome) -> set[str]:
    instance, trial = outcome.instance, outcome.trial
    functions = [f for losses in instance.functions.values() for f in losses]
    objective = [instance.functions[name][0] for name in trial.spec.objective]
    present = {
        "more than one dimension": instance.dimension > 1 and bool(trial.points or trial.spans),
        "not convex": not all(f.convex for f in functions),
        "minimiser off the origin": bool(objective) and any(instance.centre),
        "minimum not zero": bool(objective) and trial.named("f_star") != 0,
        "several minimisers": any(isinstance(f, Bowl) and f.wide for f in objective),
        "constraint binds at the minimiser": instance.binding,
        "active projection": trial.projected,
        "choice at a kink": any(_chose(trial, reply) for reply in trial.replies.values()),
        "δ used up": any(reply.spent > 0.999 for reply in trial.replies.values()),
        "stopped at a zero subgradient": outcome.stopped,
    }
    found = {feature for feature, seen in present.items() if seen}
    with suppress(ArithmeticError):
        found.update(_of_classes(trial))
    with suppress(ArithmeticError), floating():
        found.update(["negative step"] * _climbs(trial))
    return found | {f"family: {family.name}" for family in instance.families.values()}


def _chose(trial: Trial, reply: Reply) -> bool:
    """A function with pits asks for a lean everywhere, but has a pit only where that is not zero."""
    lean = reply.answer.lean if reply.answer else None
    return lean is not None and (any(lean) or not isinstance(trial.explicit(reply.function), Pitted))


def _climbs(trial: Trial) -> bool:
    """Whether some step goes along the subgradient at its start, and not against it."""
    gradients = defaultdict(list)  # a run may come back to a kink, and get another answer there
    for reply in trial.replies.values():
        gradients[reply.point.tobytes()].append(reply.gradient)
    run = trial.iterates()
    for x, following in pairwise(run):
        answers, noise = gradients[x.tobytes()], 1e-9 * (length(x) + length(run[0]))
        if answers and all(g.dot(following - x) > noise * length(g) for g in answers):
            return True
    return False


def _of_classes(trial: Trial) -> Iterator[str]:
    """Whether the run used the room that the wider classes add."""
    for assumed in trial.spec.assumed:
        if (prop := assumed.line).name in ("weakly_quasiconvex", "sharp/relaxed"):
            args = {name: trial.value(arg, {}) for name, arg in assumed.args.items()}
            setting = Setting(trial.explicit((name_of(prop.subject), None)), trial.instance.feasible, True)
            if args.get("beta", 1) < 1 and not setting.function.convex:
                yield "not convex, with β below 1"
            if "f_bar" in args and args["f_bar"] > trial.named("f_star"):
                yield "estimate above the minimum"
                if any(setting.function.value(x.tolist()) < args["f_bar"] for x in trial.iterates()[:-1]):
                    yield "step from below the estimate"
            if "Delta" in args and args["alpha"] > sharpness(setting):
                yield "sharp only up to Δ"
