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
    root,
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


@dataclass(frozen=True)
class Askew(Term):
    """Σ ψ_j(⟨directions[j], z⟩), where ψ_j(0) = ψ_j′(0) = 0.

    Each (knot, curvature) of above[j] gives ψ_j″ from that knot on; below[j] does so for ψ_j(−t).
    With A the matrix of the directions, the Hessian is Aᵀ diag(ψ″) A, which gives most of the constants.
    """

    directions: list[Point]
    above: list[list[list[Scalar]]]
    below: list[list[list[Scalar]]]
    even = False

    @cached_property
    def sides(self) -> list[Spline]:
        """Each ψ_j above 0, and then each below, as a spline of one variable."""
        return [
            Spline([first], [[knot, curvature / first] for knot, curvature in rest])
            for (_, first), *rest in (*self.above, *self.below)
        ]

    @cached_property
    def spectrum(self) -> tuple[Scalar, Scalar]:
        """Gershgorin's bounds on the eigenvalues of AᵀA."""
        columns = list(zip(*self.directions, strict=True))
        sums = [sum([abs(dot(a, b)) for b in columns]) for a in columns]
        return least(*[2 * dot(a, a) - total for a, total in zip(columns, sums, strict=True)]), most(*sums)

    def faults(self) -> dict[str, bool]:
        if not 0 < len(self.directions) == len(self.above) == len(self.below):
            return {"each direction needs one profile above and one below": True}
        if any(not side or sign(side[0][0]) or side[0][1] <= 0 for side in (*self.above, *self.below)):
            return {"a profile does not start at 0 with a positive curvature": True}
        present = {fault: True for side in self.sides for fault, found in side.faults().items() if found}
        return present | {"the directions do not give a diagonally dominant AᵀA": self.spectrum[0] <= 0}

    def _along(self, z: Point) -> list[tuple[Spline, Scalar]]:
        """For each direction, the side that z is on, and ⟨direction, z⟩."""
        offsets = [dot(a, z) for a in self.directions]
        return [(self.sides[j + len(offsets) * (t < 0)], t) for j, t in enumerate(offsets)]

    def value(self, z: Point) -> Scalar:
        return sum([side.value([t]) for side, t in self._along(z)])

    def gradient(self, z: Point, lean: Lean) -> Point:
        slopes = [side.gradient([t], lean)[0] for side, t in self._along(z)]
        return [dot(slopes, column) for column in zip(*self.directions, strict=True)]

    def slope(self, region: Region, centre: Point) -> Scalar:
        # The gradient is Aᵀψ′, and this bounds each |ψ_j′| on the whole line.
        slopes, count = [side.slope(Region(), [0]) for side in self.sides], len(self.directions)
        return root(self.spectrum[1]) * norm(list(map(most, slopes[:count], slopes[count:])))

    def least_curvature(self) -> Scalar:
        flattest = least(*[side.least_curvature() for side in self.sides])
        return least(*times(flattest, self.spectrum))

    def smoothness(self) -> Scalar:
        return self.spectrum[1] * most(*[side.smoothness() for side in self.sides])

    def star_convexity(self) -> Scalar:
        # ⟨gradient, z⟩ is the sum of t ψ_j′(t) over the directions.
        return least(*[side.star_convexity() for side in self.sides])

    def dominance(self) -> Scalar:
        if len(self.directions) > len(self.directions[0]):  # their slopes may cancel
            return most(0, self.least_curvature())
        # A is square, so AAᵀ has the eigenvalues of AᵀA, and ‖Aᵀψ′‖² is at least the first times ‖ψ′‖².
        return self.spectrum[0] * least(*[side.dominance() for side in self.sides])

    def __str__(self) -> str:
        def written(side: list[list[Scalar]], way: int) -> str:
            return ", ".join(f"{shown(curvature)} from {shown(way * knot)}" for knot, curvature in side)

        numbers = range(1, len(self.directions) + 1)
        terms = " + ".join(f"ψ{j}(⟨{shown(a)}, z⟩)" for j, a in zip(numbers, self.directions, strict=True))
        profiles = "; ".join(
            f"ψ{j}″ is {written(up, 1)} upwards and {written(down, -1)} downwards"
            for j, up, down in zip(numbers, self.above, self.below, strict=True)
        )
        return f"{terms} [ψ(0) = ψ′(0) = 0; {profiles}]"


# By their kinds in a witness.
SPLINES: dict[str, type[Term]] = {"spline": Spline, "askew": Askew}
