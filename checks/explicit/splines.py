"""The summands of a bowl that are piecewise quadratic."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from boundcheck.checks.arithmetic.points import (
    Point,
    Scalar,
    UnknownError,
    dot,
    least,
    most,
    norm,
    shown,
    sign,
    times,
)
from boundcheck.checks.explicit.choice import Lean
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.explicit.terms import Term, Weighted, written_sum


@dataclass(frozen=True)
class Spline(Weighted):
    """Σ weights[i] · ψ(|z[i]|), where ψ(0) = ψ′(0) = 0, and ψ″ is 1 until each (knot, curvature) changes it.

    With no knot it is a quadratic; with one knot to curvature 0, Huber's function.
    """

    knots: list[list[Scalar]] = field(default_factory=list)

    @cached_property
    def segments(self) -> list[tuple[Scalar, Scalar, Scalar, Scalar]]:
        """The start of each, with ψ, ψ′ and ψ″ there."""
        found = [(0, 0, 0, 1)]
        for knot, curvature in self.knots:
            found.append((knot, *_along(found[-1], knot), curvature))
        return found

    def profile(self, t: Scalar) -> tuple[Scalar, Scalar]:
        """ψ(t) and ψ′(t), for t ≥ 0."""
        return _along(next((s for s in self.segments[:0:-1] if t >= s[0]), self.segments[0]), t)

    def undone(self, factor: Scalar, target: Scalar) -> Scalar:
        """The t ≥ 0 with t + factor · ψ′(t) = target."""
        reached = [s for s in self.segments[1:] if s[0] + factor * s[2] <= target]
        start, _, slope, curvature = reached[-1] if reached else self.segments[0]
        return start + (target - start - factor * slope) / (1 + factor * curvature)

    def faults(self) -> dict[str, bool]:
        starts = [segment[0] for segment in self.segments]
        ends = [segment[2] for segment in self.segments[1:]] + [1]
        _, _, last_slope, last_curvature = self.segments[-1]
        return super().faults() | {
            "the knots do not increase": any(a >= b for a, b in pairwise(starts)),
            "the spline falls for ever": last_curvature < 0 or (last_curvature <= 0 and last_slope < 0),
            "the spline comes back to zero": any(
                value <= 0 or (slope < 0 < end and 2 * curvature * value <= slope * slope)
                for (_, value, slope, curvature), end in zip(self.segments[1:], ends[1:], strict=True)
            ),
        }

    def value(self, z: Point) -> Scalar:
        return dot(self.weights, [self.profile(abs(t))[0] for t in z])

    def gradient(self, z: Point, lean: Lean) -> Point:
        if not self.knots:
            return [w * t for w, t in zip(self.weights, z, strict=True)]
        return [w * sign(t) * self.profile(abs(t))[1] for w, t in zip(self.weights, z, strict=True)]

    def slope(self, region: Region, centre: Point) -> Scalar:
        weight = norm(region.moving(self.weights))
        try:
            reach = region.reach(centre)
        except UnknownError:
            if sign(self.segments[-1][3]):
                raise
            return weight * most(*[abs(segment[2]) for segment in self.segments])
        # ψ′ is linear between the knots, so it is largest at one of them or at the end of the reach.
        stops = [reach, *[knot for knot, _ in self.knots if knot < reach]]
        return least(self.smoothness() * reach, weight * most(*[abs(self.profile(t)[1]) for t in stops]))

    def least_curvature(self) -> Scalar:
        flattest = least(*[segment[3] for segment in self.segments])
        return least(*times(flattest, self.weights))

    def smoothness(self) -> Scalar:
        return most(*self.weights) * most(*[abs(segment[3]) for segment in self.segments])

    def hessian_slope(self) -> Scalar:
        return super().hessian_slope() if self.knots else 0

    def hessian_at_zero(self) -> Point:
        return self.weights

    def star_convexity(self) -> Scalar:
        # t ψ′ − beta ψ rises on a convex segment and is concave on the others, so it is least at a knot.
        return least(1, *[t * slope / value for t, value, slope, _ in self.segments[1:]])

    def dominance(self) -> Scalar:
        if self.star_convexity() <= 0:
            return 0
        # ψ′² − 2 ψ″ ψ is constant on a segment, so ψ′² / 2ψ is monotone there and tends to the last ψ″.
        ratios = [slope * slope / (2 * value) for _, value, slope, _ in self.segments[1:]]
        return least(*self.weights) * least(1, self.segments[-1][3], *ratios)

    def __str__(self) -> str:
        if not self.knots:
            return written_sum(self.weights, "{}²/2")
        changes = ", ".join(f"{shown(curvature)} from {shown(knot)}" for knot, curvature in self.knots)
        return f"{written_sum(self.weights, 'ψ(|{}|)')} [ψ(0) = ψ′(0) = 0, and ψ″ is 1, then {changes}]"


def _along(segment: tuple[Scalar, Scalar, Scalar, Scalar], t: Scalar) -> tuple[Scalar, Scalar]:
    start, value, slope, curvature = segment
    step = t - start
    return value + step * (slope + curvature * step / 2), slope + curvature * step


# Their kinds in a witness, and which of their fields are lists of pairs of numbers, or of vectors.
SPLINES: dict[str, type[Term]] = {"spline": Spline}
PAIRS: tuple[str, ...] = ("knots",)
VECTORS: tuple[str, ...] = ()
