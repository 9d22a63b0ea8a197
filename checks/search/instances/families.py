"""The families of functions that instances are drawn from. Their classes follow from their constants."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from boundcheck.checks.arithmetic.points import Point
from boundcheck.checks.explicit.splines import Spline
from boundcheck.checks.explicit.terms import L1, L2, Cubic, LInfinity, Ridge, Term
from boundcheck.checks.search.instances.recipes import AXIS, Draws, digits


@dataclass(frozen=True)
class ScaledDraws:
    """The draws of one function, and the scales of length and height that they are multiplied by."""

    draws: Draws
    key: str
    dimension: int
    length: float
    height: float

    def size(self, name: str) -> float:
        return self.draws.size(f"{self.key} {name}")

    def weights(self, name: str, degree: int) -> Point:
        """Of a term that is homogeneous of that degree. Equal weights make the most constants tight."""
        scale = self.size(name) * self.height / self.length**degree
        if self.dimension == 1 or not self.draws.chance(f"{self.key} {name} uneven", 2):
            return [scale] * self.dimension
        return [scale, *(scale * self.size(f"{name} {AXIS}{i}") for i in range(1, self.dimension))]


def _l1(scaled: ScaledDraws) -> Term:
    return L1(scaled.weights("l1", 1))


def _l2(scaled: ScaledDraws) -> Term:
    return L2(scaled.weights("l2", 1))


def _max(scaled: ScaledDraws) -> Term:
    return LInfinity(scaled.weights("max", 1))


def _quadratic(scaled: ScaledDraws) -> Term:
    return Spline(scaled.weights("quadratic", 2))


def _cubic(scaled: ScaledDraws) -> Term:
    return Cubic(scaled.weights("cubic", 3))


def _huber(scaled: ScaledDraws) -> Term:
    return Spline(scaled.weights("quadratic", 2), [[scaled.length * scaled.size("knot") / 4, 0.0]])


def _two_curvatures(scaled: ScaledDraws) -> Term:
    knots = [[scaled.length * scaled.size("knot") / 2, scaled.size("curvature")]]
    return Spline(scaled.weights("quadratic", 2), knots)


def _dent(fall: float, *, bounded_slope: bool = False) -> Callable[[ScaledDraws], Term]:
    """A spline with a concave stretch, along which its slope loses up to `fall` times its value."""

    def term(scaled: ScaledDraws) -> Term:
        knot, concavity = scaled.length * scaled.size("knot") / 4, scaled.size("concavity")
        width = digits(fall * min(1.0, scaled.size("fall")) / concavity, 2)
        last = 0.0 if bounded_slope else scaled.size("curvature")
        return Spline(scaled.weights("quadratic", 2), [[knot, -concavity], [knot * (1 + width), last]])

    return term


def _ridge(scaled: ScaledDraws) -> Term:
    draws, key, slope = scaled.draws, scaled.key, scaled.height / scaled.length
    pieces = range(draws.choice(f"{key} pieces", (2, 3, 4, 6)))
    dropped = [draws.chance(f"{key} piece {j} dropped", 2) for j in pieces]
    return Ridge(
        [draws.direction(f"{key} piece {j}", scaled.dimension, slope) for j in pieces],
        [scaled.height * scaled.size(f"drop {j}") / 4 if dropped[j] else 0.0 for j in pieces],
    )


def _coordinates(scaled: ScaledDraws) -> Term:
    """Nemirovski's function: a subgradient reveals one coordinate at a time."""
    slope, axes = scaled.size("max") * scaled.height / scaled.length, range(scaled.dimension)
    return Ridge([[slope * (i == j) for i in axes] for j in axes], [0.0] * scaled.dimension)


class Twist(Enum):
    """What an instance does to a family's bowl."""

    PITS = auto()  # at each point of the run, the subgradient may point anywhere
    PITS_OUTSIDE = auto()  # the same, but not in Q, where the bowl keeps its classes
    BENDS_OUTSIDE = auto()  # φ bends only above the values that its argument takes on Q
    CLIFF = auto()  # φ first bends at the highest of those values, so on the boundary of Q
    HILLSIDE = auto()  # a steep tilt presses the minimiser against Q, so f is far below its minimum outside
    LEDGE = auto()  # the minimisers are a flat stretch of φ that starts on the boundary of Q

    @property
    def outside(self) -> bool:
        """Whether it shows only at points outside Q."""
        return self in (Twist.PITS_OUTSIDE, Twist.BENDS_OUTSIDE, Twist.HILLSIDE)


@dataclass(frozen=True)
class Family:
    name: str
    terms: tuple[Callable[[ScaledDraws], Term], ...]
    rises: tuple[float, ...] = ()  # the typical slopes of φ after its first, which is 1
    wants_dimensions: bool = False  # it is hardest with a dimension for each step
    twist: Twist | None = None

    def __repr__(self) -> str:
        return self.name

    @property
    def traps(self) -> bool:
        """Whether a run can come to rest above the minimum."""
        return self.twist is not None or any(rise <= 0 for rise in self.rises)

    def bends(self, scaled: ScaledDraws) -> list[list[float]]:
        """Each slope stays on its side of 0 and of 1, so that a family is in a class always or never."""
        bends, level, height, rise = [], 0.0, 0.0, 1.0
        for n, typical in enumerate(self.rises):
            width = scaled.height * scaled.size(f"bend {n}") / 2
            width = min(width, digits(0.8 * height / -rise, 1) / 2) if rise < 0 else width
            level, height = level + width, height + rise * width
            rise = digits(typical * scaled.size(f"rise {n}"), 2) if abs(typical) != 1 else typical
            rise = min(rise, 0.9) if typical < 1 else max(rise, 1.1) if typical > 1 else rise
            bends.append([level, rise])
        return bends


# The simplest come first: shrinking moves up the list.
FAMILIES = (
    Family("l1 norm", (_l1,)),
    Family("quadratic", (_quadratic,)),
    Family("affine", ()),
    Family("Euclidean norm", (_l2,)),
    Family("max norm", (_max,)),
    Family("Huber", (_huber,)),
    Family("l1 norm plus quadratic", (_l1, _quadratic)),
    Family("largest coordinate", (_coordinates,), wants_dimensions=True),
    Family("maximum of affine pieces", (_ridge,)),
    Family("norm plus affine pieces", (_l2, _ridge)),
    Family("affine pieces plus quadratic", (_ridge, _quadratic)),
    Family("piecewise quadratic", (_two_curvatures,)),
    Family("quadratic plus cubic", (_quadratic, _cubic)),
    Family("norm with a shallow bottom", (_l2,), rises=(4.0,)),
    Family("concave function of a norm", (_l2,), rises=(0.5,)),
    Family("terraced l1 norm", (_l1,), rises=(0.25, 2.0)),
    Family("terraced max norm", (_max,), rises=(2.0, 0.25)),
    Family("capped norm", (_l2,), rises=(0.0,)),
    Family("norm with a ring of local minima", (_l2,), rises=(-1.0, 1.0)),
    Family("dented quadratic", (_dent(0.8),)),
    Family("dented Huber", (_dent(0.8, bounded_slope=True),)),
    Family("norm plus dented Huber", (_l2, _dent(0.8, bounded_slope=True))),
    Family("quadratic with local minima", (_dent(1.4),)),
    Family("norm with pits", (_l2,), twist=Twist.PITS),
    Family("norm with pits outside Q", (_l2,), twist=Twist.PITS_OUTSIDE),
    Family("norm that flattens outside Q", (_l2,), rises=(0.1,), twist=Twist.BENDS_OUTSIDE),
    Family("norm that drops at the end of Q", (_l2,), rises=(-20.0, 1.0), twist=Twist.CLIFF),
    Family("norm on a hillside", (_l2,), twist=Twist.HILLSIDE),
    Family("slope with a ledge", (), rises=(0.0, 1.0), twist=Twist.LEDGE),
)
