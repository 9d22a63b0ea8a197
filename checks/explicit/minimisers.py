"""Certifies that a point minimises a sum of explicit functions over Q, and finds all the minimisers."""

from boundcheck.checks.arithmetic.points import Point, UnknownError, is_zero, minus, plus, times
from boundcheck.checks.explicit.answers import Answer, subgradient
from boundcheck.checks.explicit.constants import Setting, least_curvature
from boundcheck.checks.explicit.formulas import Bowl, Explicit
from boundcheck.checks.explicit.regions import Box, Region

Summand = tuple[Explicit, Answer | None]  # with the oracle's choice at x_star, if that is the certificate


def is_centred(summand: Summand, x: Point) -> bool:
    """Whether the function is a bowl with x in its core, so that its tilt is the certificate."""
    f, answer = summand
    return answer is None and isinstance(f, Bowl) and is_zero(f.outside(minus(x, f.centre)))


def is_minimiser(objective: list[Summand], region: Region, x: Point) -> bool:
    """Each summand lies above an affine function that touches it at x; their sum must not fall on Q."""
    total = times(0, x)
    for f, answer in objective:
        if isinstance(f, Bowl) and is_centred((f, answer), x):
            # φ keeps the sign of its argument and not its size, which is enough for one summand only.
            if f.bends and len(objective) > 1 and not is_zero(f.tilt):
                return False
            total = plus(total, f.tilt)
        elif f.convex:
            total = plus(total, subgradient(f, x, answer or Answer())[0])
        else:
            return False
    fall = region.support(times(-1, total), x)
    return region.contains(x) and fall is not None and fall <= 0


def minimisers(objective: list[Summand], region: Region, x: Point) -> Box:
    """X_star, given that `is_minimiser` holds. Raises UnknownError."""
    for f, answer in objective:
        if f.convex and least_curvature(Setting(f, region, False)) > 0:
            return Box(x, x)
        if isinstance(f, Bowl) and is_centred((f, answer), x) and any(term.definite for term in f.terms):
            if not f.wide:
                return Box(x, x)
            if len(objective) == 1:
                return region.meet(Box(minus(f.centre, f.core), plus(f.centre, f.core)))
    raise UnknownError("the set of minimisers is not known")
