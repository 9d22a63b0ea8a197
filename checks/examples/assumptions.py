"""Finds instances that meet a spec's assumptions, since anything follows from a contradiction."""

import random
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice, permutations
from typing import Any

from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.examples.variants import unused_name, variant
from boundcheck.checks.parameters.exact_values import draw_parameters
from boundcheck.checks.parameters.ranges import Rounding
from boundcheck.checks.proof.finding.parameters import solve_parameters
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.result import Met, Witness
from boundcheck.checks.search.counterexample.writing import witness_data
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.search.trial.attempts import Outcome, attempt
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import confirm
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Compare,
    Element,
    Logic,
    Name,
    children,
    conjuncts,
    free_names,
    name_of,
)

_SEVERAL = 3  # horizons
_ORDER = (0, 1, 4, 2, -3, -1)  # the places, among the horizons of the random runs, of those that are tried
_MISSES = 2  # horizons with no instance, after which the program is no longer solved
_DRAWS, _VERIFIED = 24, 4  # instances at one horizon, and how many of those that fit are verified
_ROUNDINGS = (Rounding(0.05), Rounding(1e-3, ties=False))

Params = Mapping[str, Fraction | list[Fraction]]


def meet_assumptions(spec: Spec, seed: int) -> Met:
    """Tries a few draws at each horizon, then the worst-case program, then the instance that stands still."""
    spec = _with_equations_solved(spec)
    plan = plan_for(spec, "default")
    ladder = sorted(set(plan.horizons))
    tried = dict.fromkeys(ladder[place] for place in _ORDER if -len(ladder) <= place < len(ladder))
    wanted, met, stands_still = min(_SEVERAL, len(tried)), list[int](), False
    for count, horizon in enumerate(tried):
        if not _confirms(spec, _drawn(plan, horizon, seed)):
            if not count and _is_contradictory(spec):
                return Met(contradictory=True)
            drawn = draw_parameters(spec, horizon, random.Random(seed), unit=True)
            if (params := solve_parameters(spec, horizon) if drawn is None else drawn) is None:
                continue
            solved = _from_program(spec, horizon, seed, params if drawn is None else {})
            if count - len(met) >= _MISSES or not _confirms(spec, solved):
                if not _confirms(spec, [_still(spec, horizon, params)]):
                    continue
                stands_still |= not all(spec.is_parametric(expr) for expr in spec.expressions())
        met.append(horizon)
        if len(met) == wanted:
            break
    return Met(tuple(sorted(met)), len(met) == wanted, stands_still)


def _with_equations_solved(spec: Spec) -> Spec:
    """An assumption `z[k+1] == ...` also defines z, where it can. It stays, for the verifier to check."""
    lines: dict[str, list[str]] = {"defined": [], "method": [], "points": []}
    solved, claims = spec, [line.text for line in spec.claims]
    parts = (part for line in spec.assumptions for part in conjuncts(line.expr))
    for equation in (part for part in parts if isinstance(part, Compare) and part.op == "=="):
        for left, right in permutations(children(equation)):
            if isinstance(left, Name | Element) and name_of(left) in spec.free.keys() - lines["defined"]:
                name, is_step = name_of(left), text(left).endswith("[k+1]")
                more = {
                    "defined": [*lines["defined"], name],
                    "method": [*lines["method"], f"{text(left)} = {text(right)}"],
                    "points": lines["points"] + [f"{name}[0]"] * is_step,
                }
                with suppress(SpecError):
                    solved, lines = variant(spec, claims, with_proof=True, **more), more
                    break
    return solved


def _confirms(spec: Spec, candidates: Iterable[Witness]) -> bool:
    with suppress(UnsupportedError, SpecError):
        for data in candidates:
            with suppress(RejectedError, OverflowError):
                confirm(spec, data)
                return True
    return False


def _is_contradictory(spec: Spec) -> bool:
    with suppress(SpecError):
        return prove(variant(spec, ["1 <= 0"], with_proof=True)).accepted
    return False


def _drawn(plan: Plan, horizon: int, seed: int) -> Iterator[Witness]:
    plan = replace(plan, horizons=(horizon,))
    recipes = (
        Recipe(seed * _DRAWS + n if n else None, {"slack": 1} if n % 2 == 0 else {}) for n in range(_DRAWS)
    )
    outcomes = (attempt(plan, recipe) for recipe in recipes if all(plan.candidates.values()))
    fitting = (one for one in outcomes if isinstance(one, Outcome) and not one.stopped)
    for outcome in islice(fitting, _VERIFIED):
        for rounding in _ROUNDINGS:
            if (
                isinstance(rounded := attempt(plan, outcome.recipe, rounding), Outcome)
                and not rounded.stopped
            ):
                with suppress(OverflowError):
                    yield witness_data(rounded.trial)


def _from_program(spec: Spec, horizon: int, seed: int, fixed: Params) -> Iterator[Witness]:
    """A spare point breaks a claim about itself, so a witness to that is any instance of the assumptions."""
    point = unused_name(spec, "spare")
    assume = [f"norm({point})^2 <= 1", *_premises(spec)]
    for name, value in fixed.items():
        members = enumerate(value) if isinstance(value, list) else ()
        assume += [f"{name}[{n}] == {member}" for n, member in members] or [f"{name} == {value}"]
    claim = f"norm({point})^2 <= 1 / 2"
    other = variant(
        spec, [claim], points=[point], assume=assume, horizon=[f"N == {horizon}"] * spec.has_horizon
    )
    if found := adversary(other, seed=seed, effort="quick", earlier={}).witness:
        yield found


def _premises(spec: Spec) -> list[str]:
    """What it takes for the first line of the claim to say something, if every line has a premise."""
    lines = [line.expr for line in spec.claims]
    premises = [one.args[0] for one in lines if isinstance(one, Logic) and one.op == "implies"]
    parts = conjuncts(premises[0]) if len(premises) == len(lines) else ()
    return [text(part) for part in parts if not (spec.is_parametric(part) and "k" in free_names(part))]


class _Zeros(dict[str, Any]):
    """A table of a witness in which every vector is zero, and so is every value of the `functions`."""

    def __init__(self, functions: Mapping[str, bool]) -> None:
        self.starts = tuple(name + bracket for name in functions for bracket in "([")

    def __contains__(self, term: object) -> bool:
        return True

    def __missing__(self, term: str) -> Any:
        return 0 if term.startswith(self.starts) else [0]


def _still(spec: Spec, horizon: int, params: Params) -> Witness:
    """Every point is the minimiser, and every gradient is zero. Most equations then hold."""
    written = {name: list(map(str, v)) if isinstance(v, list) else str(v) for name, v in params.items()}
    head = {"model": "interpolation", "N": horizon, "dimension": 1, "params": written}
    return head | {"points": _Zeros({}), "answers": _Zeros(spec.functions)}
