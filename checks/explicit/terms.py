"""The summands of a bowl: functions of z that are 0 at z = 0 and never negative, with their constants."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from boundcheck.checks.arithmetic.exact import Real
from boundcheck.checks.arithmetic.points import (
    Point,
    Scalar,
    UnknownError,
    clip,
    dot,
    is_zero,
    least,
    minus,
    most,
    norm,
    shown,
    sign,
    times,
)
from boundcheck.checks.explicit.choice import Lean
from boundcheck.checks.explicit.polyhedra import is_small
from boundcheck.checks.explicit.regions import Region


def leading(slopes: list[Point], values: list[Scalar], lean: Lean) -> Point:
    """The slope of a largest affine piece; of several, the first that is steepest along the lean."""
    top = most(*values)
    active = [slope for slope, value in zip(slopes, values, strict=True) if value >= top]
    return active[0] if len(active) == 1 else max(active, key=lambda slope: dot(slope, lean.ask()))


def slope_of_maximum(slopes: list[Point], heights: list[Scalar], at: Point, region: Region) -> Scalar:
    """A Lipschitz constant, on the region, of a maximum of affine pieces with those heights `at` a point.

    A piece that nowhere on the region exceeds all the others can be left out, though it may still give a
    subgradient on the boundary. Pieces are left out one at a time, so of two that agree there, one stays.
    """
    moving = [region.moving(slope) for slope in slopes]

    def is_below(j: int, other: int) -> bool:
        rise = region.support(minus(slopes[j], slopes[other]), at)
        return rise is not None and heights[j] + rise <= heights[other]

    def is_hidden(j: int, others: list[int]) -> bool:
        if any(is_below(j, other) for other in others):
            return True
        if type(region) is Region:  # far enough along its own slope, the steepest piece is the largest
            return False
        # In floats, rounding would decide the ties that matter here. It is always safe to keep a piece.
        if not (isinstance(heights[j], Real) and is_small(len(others) + len(region.faces()), len(at) + 1)):
            return False
        gaps = [(minus(slopes[other], slopes[j]), heights[j] - heights[other]) for other in others]
        return not region.enters([(normal, gap + dot(normal, at)) for normal, gap in gaps], len(at))

    *rest, steepest = sorted(range(len(slopes)), key=lambda j: dot(moving[j], moving[j]))
    while rest and is_hidden(steepest, rest):
        steepest = rest.pop()
    return norm(moving[steepest])


class Term(ABC):
    """The defaults are those of a convex term with kinks."""

    definite = True  # it is positive wherever z is not 0
    even = True  # in each coordinate, as it must be in a bowl with a core

    @abstractmethod
    def faults(self) -> dict[str, bool]:
        """What the data must not be, each with whether they are."""

    @abstractmethod
    def value(self, z: Point) -> Scalar: ...

    @abstractmethod
    def gradient(self, z: Point, lean: Lean) -> Point:
        """A Clarke subgradient. Wherever there may be more than one, the lean is asked."""

    @abstractmethod
    def slope(self, region: Region, centre: Point) -> Scalar:
        """A Lipschitz constant on the region, where each |z[i]| is at most |x[i] − centre[i]|."""

    def sharpness(self, region: Region) -> Scalar:
        """The term is at least this times ‖z‖, if z is 0 in each coordinate in which the region is flat."""
        return 0

    def least_curvature(self) -> Scalar:
        return 0

    def smoothness(self) -> Scalar:
        raise UnknownError("the function is not smooth")

    def hessian_slope(self) -> Scalar:
        raise UnknownError("the function has no Lipschitz Hessian")

    def hessian_at_zero(self) -> Point:
        """Its diagonal; the rest is zero."""
        raise UnknownError("the function has no Hessian at its minimiser")

    def star_convexity(self) -> Scalar:
        """A beta of at most 1 with ⟨gradient, z⟩ ≥ beta · value."""
        return 1

    def dominance(self) -> Scalar:
        """A mu with ‖gradient‖² ≥ 2 mu · value."""
        return 0


@dataclass(frozen=True)
class Weighted(Term):
    weights: Point

    def faults(self) -> dict[str, bool]:
        return {"a weight is not positive": least(*self.weights) <= 0}

    def moving_weights(self, region: Region) -> Point:
        """Of the coordinates that vary on the region. On a single point, any will do."""
        return [w for w in region.moving(self.weights) if sign(w)] or self.weights


class L1(Weighted):
    def value(self, z: Point) -> Scalar:
        return dot(self.weights, [abs(t) for t in z])

    def gradient(self, z: Point, lean: Lean) -> Point:
        return [w * (sign(z[i]) or clip(lean.ask()[i], -1, 1)) for i, w in enumerate(self.weights)]

    def slope(self, region: Region, centre: Point) -> Scalar:
        return norm(region.moving(self.weights))

    def sharpness(self, region: Region) -> Scalar:
        return least(*self.moving_weights(region))

    def __str__(self) -> str:
        return written_sum(self.weights, "|{}|")


class L2(Weighted):
    def value(self, z: Point) -> Scalar:
        return norm([w * t for w, t in zip(self.weights, z, strict=True)])

    def gradient(self, z: Point, lean: Lean) -> Point:
        if is_zero(z):
            direction, size = lean.ask(), most(1, norm(lean.ask()))
        else:
            direction, size = [w * t for w, t in zip(self.weights, z, strict=True)], self.value(z)
        return [w * t / size for w, t in zip(self.weights, direction, strict=True)]

    def slope(self, region: Region, centre: Point) -> Scalar:
        return most(*region.moving(self.weights))

    def sharpness(self, region: Region) -> Scalar:
        return least(*self.moving_weights(region))

    def __str__(self) -> str:
        return f"‖({written_sum(self.weights, '{}', ', ')})‖" if self.weights[1:] else str(L1(self.weights))


class LInfinity(Weighted):
    def value(self, z: Point) -> Scalar:
        return most(*[w * abs(t) for w, t in zip(self.weights, z, strict=True)])

    def gradient(self, z: Point, lean: Lean) -> Point:
        sizes = [w * abs(t) for w, t in zip(self.weights, z, strict=True)]
        top = most(*sizes)
        shares: Point = [sign(t) * (size >= top) for t, size in zip(z, sizes, strict=True)]
        if is_zero(z):
            shares, total = lean.ask(), most(1, sum(map(abs, lean.ask())))
        else:
            if sum(map(abs, shares)) > 1:
                leaning = [share * abs(t) for share, t in zip(shares, lean.ask(), strict=True)]
                shares = shares if is_zero(leaning) else leaning
            total = sum(map(abs, shares))
        return [w * share / total for w, share in zip(self.weights, shares, strict=True)]

    def slope(self, region: Region, centre: Point) -> Scalar:
        return most(*region.moving(self.weights))

    def sharpness(self, region: Region) -> Scalar:
        return 1 / norm([1 / w for w in self.moving_weights(region)])

    def __str__(self) -> str:
        return (
            f"max({written_sum(self.weights, '|{}|', ', ')})" if self.weights[1:] else str(L1(self.weights))
        )


class Cubic(Weighted):
    def value(self, z: Point) -> Scalar:
        return dot(self.weights, [abs(t) * t * t for t in z]) / 6

    def gradient(self, z: Point, lean: Lean) -> Point:
        return [w * abs(t) * t / 2 for w, t in zip(self.weights, z, strict=True)]

    def slope(self, region: Region, centre: Point) -> Scalar:
        return most(*region.moving(self.weights)) * region.reach(centre) ** 2 / 2

    def hessian_slope(self) -> Scalar:
        return most(*self.weights)

    def hessian_at_zero(self) -> Point:
        return times(0, self.weights)

    def __str__(self) -> str:
        return written_sum(self.weights, "|{}|³/6")


@dataclass(frozen=True)
class Ridge(Term):
    """max(0, ⟨slopes[j], z⟩ − drops[j] for every j)."""

    slopes: list[Point]
    drops: list[Scalar]
    definite = False
    even = False

    def faults(self) -> dict[str, bool]:
        return {
            "each slope needs one drop": not self.slopes or len(self.slopes) != len(self.drops),
            "a drop is negative": any(drop < 0 for drop in self.drops),
        }

    def heights(self, z: Point) -> list[Scalar]:
        return [0, *[dot(a, z) - drop for a, drop in zip(self.slopes, self.drops, strict=True)]]

    def value(self, z: Point) -> Scalar:
        return most(*self.heights(z))

    def gradient(self, z: Point, lean: Lean) -> Point:
        return leading([times(0, z), *self.slopes], self.heights(z), lean)

    def slope(self, region: Region, centre: Point) -> Scalar:
        zero = times(0, centre)
        return slope_of_maximum([zero, *self.slopes], self.heights(zero), centre, region)

    def __str__(self) -> str:
        pieces = zip(self.slopes, self.drops, strict=True)
        written = [f"⟨{shown(a)}, z⟩" + (f" − {shown(drop)}" if sign(drop) else "") for a, drop in pieces]
        return f"max(0, {', '.join(written)})"


def written_sum(weights: Point, form: str, between: str = " + ") -> str:
    names = ["z"] if len(weights) == 1 else [f"z{i + 1}" for i in range(len(weights))]
    factors = [f"{shown(w)}·" if sign(w - 1) else "" for w in weights]
    return between.join(factor + form.format(name) for factor, name in zip(factors, names, strict=True))
