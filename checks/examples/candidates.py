"""Instances that may meet a spec's assumptions. The verifier has the last word on each."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from boundcheck.checks.adversary.model.plan import Params
from boundcheck.checks.adversary.moves import at_horizon, steps_of, times, tuned
from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.examples.variants import unused_name, variant
from boundcheck.checks.parameters.exact_values import written
from boundcheck.checks.parameters.ranges import Rounding
from boundcheck.checks.result import Witness
from boundcheck.checks.search.counterexample.writing import witness_data
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.trial.attempts import Outcome, attempt
from boundcheck.theorems.spec import Spec

_OFFERED = 6  # one draw in so many, at most, goes to the verifier
_ROUNDINGS = (Rounding(0.05), Rounding(1e-3, ties=False))
_SHORT = 10  # the last horizon whose program fits the quick effort
_STEPS = (Fraction(3, 2), Fraction(1, 4), Fraction(4))  # with every other parameter 1


def drawn(plan: Plan, horizon: int, seed: int, draws: int) -> Iterator[Witness]:
    """Random instances that meet the assumptions in floating point, with short numbers."""
    plan = replace(plan, horizons=(horizon,))
    recipes = (
        Recipe(seed * draws + n if n else None, {"slack": 1} if n % 2 == 0 else {}) for n in range(draws)
    )
    outcomes = (attempt(plan, recipe) for recipe in recipes if all(plan.candidates.values()))
    fitting = (one for one in outcomes if isinstance(one, Outcome) and not one.stopped)
    for outcome in islice(fitting, draws // _OFFERED):
        for rounding in _ROUNDINGS:
            if (
                isinstance(rounded := attempt(plan, outcome.recipe, rounding), Outcome)
                and not rounded.stopped
            ):
                with suppress(OverflowError):
                    yield witness_data(rounded.trial)


def from_program(spec: Spec, horizon: int, seed: int, fixed: Params) -> Iterator[Witness]:
    """Nothing tells the search which steps leave room in the assumptions, so a few are also tried."""
    yield from _from_program(spec, horizon, seed, fixed)
    for factor in _STEPS if steps_of(spec) and not fixed else ():
        plan = tuned(spec, 1)
        for name in steps_of(spec):
            plan = times(plan, name, factor)
        yield from _from_program(spec, horizon, seed, at_horizon(plan, horizon).params)


def _from_program(spec: Spec, horizon: int, seed: int, fixed: Params) -> Iterator[Witness]:
    """A spare point breaks a claim about itself, so a witness to that is any instance of the assumptions."""
    point = unused_name(spec, "spare")
    assume = [f"norm({point})^2 <= 1"]
    for name, value in fixed.items():
        members = enumerate(value) if isinstance(value, list) else ()
        assume += [f"{name}[{n}] == {member}" for n, member in members] or [f"{name} == {value}"]
    at = [f"N == {horizon}"] * spec.has_horizon
    other = variant(spec, [f"norm({point})^2 <= 1 / 2"], points=[point], assume=assume, horizon=at)
    effort = "quick" if horizon <= _SHORT else "default"
    if found := adversary(other, seed=seed, effort=effort, earlier={}).witness:
        yield found


class _Zeros(dict[str, Any]):
    """A table of a witness in which every vector is zero, and so is every value of the `functions`."""

    def __init__(self, functions: Mapping[str, bool]) -> None:
        self.starts = tuple(name + bracket for name in functions for bracket in "([")

    def __contains__(self, term: object) -> bool:
        return True

    def __missing__(self, term: str) -> Any:
        return 0 if term.startswith(self.starts) else [0]


def standing_still(spec: Spec, horizon: int, params: Params) -> Witness:
    """Every point is the minimiser, and every gradient is zero. Most equations then hold."""
    head = {"model": "interpolation", "N": horizon, "dimension": 1, "params": written(params)}
    return head | {"points": _Zeros({}), "answers": _Zeros(spec.functions)}
