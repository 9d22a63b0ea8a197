"""From a recipe to a run that meets every assumption, or to the reason why it does not."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from boundcheck.checks.parameters.conditions import Condition
from boundcheck.checks.parameters.ranges import Rounding
from boundcheck.checks.result import NOT_DEFINED
from boundcheck.checks.search.instances.instance import Drawn
from boundcheck.checks.search.instances.recipes import Draw, Draws, Recipe
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.trial.claims import Reading, is_broken, readings
from boundcheck.checks.search.trial.float_run import DimensionError, Trial
from boundcheck.checks.search.trial.rescaling import rescaled

_ROUNDS = 5


@dataclass(frozen=True)
class Outcome:
    """A run that met every assumption."""

    instance: Drawn
    trial: Trial
    readings: list[Reading]
    stopped: bool  # a zero subgradient ended it before the horizon that was drawn

    @property
    def draws(self) -> Mapping[str, Draw]:
        return self.instance.draws.read

    @property
    def size(self) -> tuple[int, int]:
        return self.trial.horizon, self.trial.dimension

    @cached_property
    def recipe(self) -> Recipe:
        """With every draw that was read fixed."""
        return self.instance.draws.recipe.changed({key: draw.value for key, draw in self.draws.items()})

    def again(
        self, changes: Mapping[str, float] | None = None, rounding: Rounding | None = None
    ) -> "Outcome | Unmet":
        """The same instance with some draws changed, under the plan that gave it."""
        return attempt(self.trial.plan, self.recipe.changed(changes or {}), rounding)

    @cached_property
    def broken(self) -> Reading | None:
        """The part of the claim that fails by the most, of those that fail by more than rounding."""
        with floating():
            worst_first = sorted(self.readings, key=lambda reading: -reading.score)[:3]
            return next((reading for reading in worst_first if is_broken(self.trial, reading)), None)

    @property
    def suspect(self) -> bool:
        return self.broken is not None or any(reading.tied for reading in self.readings)

    @cached_property
    def score(self) -> float:
        """Of the part nearest to failing. Exact ties are left out: most are trivial, and have no slope."""
        if self.broken:
            return self.broken.score
        return max((reading.score for reading in self.readings if reading.score < -1e-6), default=-1.0)


@dataclass(frozen=True)
class Unmet:
    reason: str
    at_premise: bool = False  # a parameter was put at the edge of a premise, which may be the real cause


def floating() -> np.errstate:
    """NumPy then fails as Python's floats do, with an ArithmeticError."""
    return np.errstate(all="raise", under="ignore")


def attempt(plan: Plan, recipe: Recipe, rounding: Rounding | None = None) -> Outcome | Unmet:
    """Where it helps, the instance is rescaled, given more dimensions or stopped early, and tried again."""
    dimension, horizon, reason, at_premise = 1, None, "", False
    with floating():
        for turn in range(_ROUNDS):
            trial, failed, part = None, [], "run"
            try:
                instance = Drawn(plan, Draws(recipe), dimension, horizon)
                at_premise = instance.fitter is not plan.fitter
                trial = Trial(plan, instance)
                failed = _fit(plan, instance, trial, rounding)
                if factors := rescaled(trial, instance, failed, tighten=turn == 0):
                    recipe = recipe.changed(factors)
                    reason = _blame(plan, failed) if failed else reason
                    if turn < _ROUNDS - 1:
                        continue
                if not failed:
                    trial.complete()
                    part = "claim"
                    if found := list(readings(trial)):
                        return Outcome(instance, trial, found, horizon is not None)
                    return Unmet("the premise of the claim did not hold")
                reason = _blame(plan, failed)
            except DimensionError as error:
                dimension = max(error.index + 1, instance.horizon + turn, 2 * dimension * (turn > 1))
                continue
            except ArithmeticError as error:
                reason = f"the {part} {NOT_DEFINED} ({error.args[-1]})"
                if part == "claim" and any(line.has_k and not line.first for line in plan.spec.claims):
                    reason += ", and if that is at k = 0, write `k >= 1 implies ...`"
            if trial is None or horizon is not None or (horizon := _before_zero_subgradient(trial)) is None:
                break
    return Unmet(reason or "the basis vectors did not fit in the dimensions tried", at_premise)


def _blame(plan: Plan, failed: list[Condition]) -> str:
    """A parameter may leave its range as it is stretched to bound the instance. The bound is at fault."""
    first = next((one for one in failed if one.measured), failed[0])
    bounds = [one for one in plan.conditions if one.measured and one.direct & first.direct]
    if first.measured or not bounds or not plan.has_parameters:
        return f"`{first.label}` did not hold"
    labels = " and ".join(dict.fromkeys(f"`{one.label}`" for one in bounds))
    return f"{labels} could not be met within `{first.label}`"


def _fit(plan: Plan, instance: Drawn, trial: Trial, rounding: Rounding | None) -> list[Condition]:
    """The assumptions that fail. A premise that does is no fault of the instance."""
    scales = {name: instance.scale(name) for name in plan.fitter.owned}
    failed = instance.fitter.fit(trial, instance.place, scales, rounding)
    return [condition for condition in failed if condition in plan.conditions]


def _before_zero_subgradient(trial: Trial) -> int | None:
    """The last horizon whose run has no zero subgradient, or has one only at its end."""
    zeros = {reply.point.tobytes() for reply in trial.replies.values() if not reply.gradient.any()}
    for k in range(trial.horizon + 1):
        if ("x", k) in trial.known and trial.known["x", k].tobytes() in zeros:
            return next((n for n in (k - 1, k) if trial.spec.allows(n) and n < trial.horizon), None)
    return None
