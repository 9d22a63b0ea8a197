"""Certifies that a point minimises a sum of explicit functions over Q, and finds all the minimisers."""

from dataclasses import replace

from boundcheck.checks.arithmetic.points import Point, Scalar, UnknownError, is_zero, minus, plus, times
from boundcheck.checks.explicit.answers import Answer, subgradient
from boundcheck.checks.explicit.constants import Setting, least_curvature
from boundcheck.checks.explicit.formulas import Bowl, Explicit, unpitted
from boundcheck.checks.explicit.regions import Box, Region

Summand = tuple[Explicit, Answer | None]  # with the oracle's choice at x_star, if that is the certificate


def is_centred(summand: Summand, x: Point) -> bool:
    """Whether the function is a bowl with x in its core, so that its tilt is the certificate."""
    f, answer = unpitted(summand[0]), summand[1]
    return answer is None and isinstance(f, Bowl) and is_zero(f.outside(minus(x, f.centre)))


def is_minimiser(objective: list[Summand], region: Region, x: Point) -> bool:
    """Each summand lies above an affine function that touches it at x; their sum must not fall on Q."""
    total = times(0, x)
    for summand, answer in objective:
        f = unpitted(summand)
        if isinstance(f, Bowl) and is_centred((f, answer), x):
            # φ keeps the sign of its argument and not its size, which is enough for one summand only.
            if f.bends and len(objective) > 1 and not is_zero(f.tilt):
                return False
            total = plus(total, f.tilt)
        elif f.convex:
            total = plus(total, subgradient(f, x, answer or Answer())[0])
        elif isinstance(f, Bowl) and len(objective) == 1:
            floor = _floor(f, region, x, answer or Answer())
            if floor is None or floor < f.value(x):
                return False
        else:
            return False
    fall = region.support(times(-1, total), x)
    return region.contains(x) and fall is not None and fall <= 0


def _floor(f: Bowl, region: Region, x: Point, answer: Answer) -> Scalar | None:
    """A lower bound on the region: a convex argument is above its tangent at x, and φ keeps that order."""
    if not (f.increasing and f.convex_inside):
        return None
    fall = region.support(times(-1, subgradient(replace(f, bends=[]), x, answer)[0]), x)
    return None if fall is None else f.offset + f.phi(f.inside(x) - fall)


def minimisers(objective: list[Summand], region: Region, x: Point) -> Box:
    """X_star, given that `is_minimiser` holds. Raises UnknownError."""
    for summand, answer in objective:
        f = unpitted(summand)
        if f.convex and least_curvature(Setting(f, region, False)) > 0:
            return Box(x, x)
        if isinstance(f, Bowl) and is_centred((f, answer), x) and any(term.definite for term in f.terms):
            if not f.wide:
                return Box(x, x)
            if len(objective) == 1:
                return region.meet(Box(minus(f.centre, f.core), plus(f.centre, f.core)))
    raise UnknownError("the set of minimisers is not known")
