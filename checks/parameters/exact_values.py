"""Draws exact parameter values that meet the assumptions which speak of parameters alone."""

import random
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from boundcheck.checks.arithmetic.exact import precise
from boundcheck.checks.arithmetic.rationals import near
from boundcheck.checks.parameters.conditions import conditions_of
from boundcheck.checks.parameters.fitting import Adjustable, Fitter
from boundcheck.checks.parameters.ranges import INSIDE, OPPOSITE, TIGHT, Place, Rounding
from boundcheck.checks.witness.model import Model
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.caching import cached_on_argument

_ATTEMPTS = 60
_SIZES = (1.0, 2.0, 0.5, 3.0, 1 / 3, 1.5, 4.0, 0.25, 9.0, 1 / 9, 99.0, 1 / 99)
_SCALES = (1e-3, 1e-2, 1e-1, 1.0, 1e1, 1e2, 1e3)


def draw_parameters(
    spec: Spec, horizon: int, rng: random.Random, *, unit: bool = False
) -> dict[str, Fraction | list[Fraction]] | None:
    """Short fractions of all scales and at the ends of their ranges; with `unit`, simple ones near 1.

    A sequence has members 0..horizon. None means that no values were found.
    """
    fitter = _fitter(spec)
    for attempt in range(_ATTEMPTS):
        # Scales far apart can leave no room, so later attempts stay near 1.
        scales = {name: 1.0 if unit or attempt % 3 == 2 else rng.choice(_SCALES) for name in spec.params}
        sizes = _SIZES[: 3 + attempt] if unit else _SIZES
        places = {name: _places(rng, sizes, horizon, unit and attempt < 10) for name in spec.params}
        run = Adjustable(spec, horizon)
        try:
            rounding = Rounding(1e-4 if attempt % 2 else 1e-3)
            if fitter.fit(run, lambda name, index: places[name][index or 0], scales, rounding):  # noqa: B023
                continue
            values: dict[str, Any] = {
                name: list(map(near, value)) if isinstance(value, list) else near(value)
                for name, value in run.params.items()
            }
            with precise():
                exact = Model(spec, {"N": horizon, "dimension": 1, "params": written(values)})
                if all(exact.holds(condition.statement, {}) for condition in fitter.conditions):
                    return {name: values[name] for name in spec.params}
        except ArithmeticError:
            continue
    return None


@cached_on_argument
def _fitter(spec: Spec) -> Fitter:
    return Fitter(spec, [condition for condition in conditions_of(spec) if not condition.measured])


def written(params: Mapping[str, Fraction | list[Fraction]]) -> dict[str, str | list[str]]:
    """As a witness gives them."""
    return {name: list(map(str, v)) if isinstance(v, list) else str(v) for name, v in params.items()}


def _places(rng: random.Random, sizes: tuple[float, ...], horizon: int, plain: bool) -> list[Place]:
    """A place for each member of a sequence: all alike, or each its own. A plain one is never at zero."""

    def place() -> Place:
        if plain:
            return Place(INSIDE, rng.choice((1.0, *sizes)))
        end = rng.choice((INSIDE, INSIDE, INSIDE, TIGHT, TIGHT, OPPOSITE))
        return Place(end, rng.choice(sizes) * rng.choice((1, 1, -1)))

    return [place()] * (horizon + 1) if rng.random() < 0.5 else [place() for _ in range(horizon + 1)]
