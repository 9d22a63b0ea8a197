"""Closed convex sets that are not empty, with exact projections, linear minimisers and support functions."""

from dataclasses import dataclass

from boundcheck.checks.arithmetic.points import (
    Point,
    Scalar,
    UnknownError,
    clip,
    dot,
    is_zero,
    minus,
    most,
    norm,
    plus,
    shown,
    sign,
    times,
)
from boundcheck.checks.explicit.choice import Lean
from boundcheck.checks.explicit.polyhedra import Face, has_point, shortest
from boundcheck.theorems.evaluate import UndefinedError


class Region:
    """The whole space; the other sets narrow it."""

    def faults(self) -> dict[str, bool]:
        """What the data must not be, each with whether they are."""
        return {}

    def contains(self, x: Point) -> bool:
        return True

    def project(self, x: Point) -> Point:
        return x

    def argmin(self, slope: Point, lean: Lean) -> Point:
        """A point of the set at which ⟨slope, ·⟩ is least. Where there are several, the lean is asked."""
        if not is_zero(slope):
            raise UndefinedError("the linear function has no minimum on the set")
        return self.project(lean.ask())

    def diameter(self) -> Scalar:
        raise UnknownError("the set is not bounded")

    def support(self, direction: Point, x: Point) -> Scalar | None:
        """The supremum of ⟨direction, y − x⟩ over the set, or None if it is infinite."""
        return 0 if is_zero(direction) else None

    def reach(self, x: Point) -> Scalar:
        """The greatest distance from x to a point of the set."""
        raise UnknownError("the set is not bounded")

    def moving(self, vector: Point) -> Point:
        """`vector`, with zero in each coordinate that is constant on the set."""
        return vector

    def meet(self, box: "Box") -> "Box":
        """The part of a box that lies in the set, given that the two have a common point."""
        return box

    def faces(self) -> list[Face]:
        """Of a polyhedron that holds the set. For all but a ball, it is the set."""
        return []

    def enters(self, faces: list[Face], dimension: int) -> bool:
        """Whether some point of the set is strictly inside every one of the faces."""
        return has_point(faces, self.faces(), dimension)

    def data(self) -> Point:
        """The numbers that define it."""
        return []

    def is_same(self, other: "Region") -> bool:
        return type(self) is type(other) and is_zero(minus(self.data(), other.data()))


@dataclass(frozen=True)
class Box(Region):
    low: Point
    high: Point

    def faults(self) -> dict[str, bool]:
        return {"the box is empty": any(a > b for a, b in zip(self.low, self.high, strict=True))}

    def contains(self, x: Point) -> bool:
        return all(a <= t <= b for t, a, b in zip(x, self.low, self.high, strict=True))

    def project(self, x: Point) -> Point:
        return [clip(t, a, b) for t, a, b in zip(x, self.low, self.high, strict=True)]

    def argmin(self, slope: Point, lean: Lean) -> Point:
        def coordinate(i: int, a: Scalar, b: Scalar) -> Scalar:
            side = -sign(slope[i]) or clip(lean.ask()[i], -1, 1)
            return a if side <= -1 else b if side >= 1 else (a + b + side * (b - a)) / 2

        return [coordinate(i, *ends) for i, ends in enumerate(zip(self.low, self.high, strict=True))]

    def diameter(self) -> Scalar:
        return norm(minus(self.high, self.low))

    def support(self, direction: Point, x: Point) -> Scalar:
        ends = zip(direction, minus(self.low, x), minus(self.high, x), strict=True)
        return sum([most(e * a, e * b) for e, a, b in ends])

    def reach(self, x: Point) -> Scalar:
        return norm([most(t - a, b - t) for t, a, b in zip(x, self.low, self.high, strict=True)])

    def moving(self, vector: Point) -> Point:
        return [t * sign(b - a) for t, a, b in zip(vector, self.low, self.high, strict=True)]

    def meet(self, box: "Box") -> "Box":
        return Box(self.project(box.low), self.project(box.high))

    def faces(self) -> list[Face]:
        axes = range(len(self.low))
        ends = ((1, self.high), (-1, self.low))
        return [([way * (i == j) for i in axes], way * end[j]) for j in axes for way, end in ends]

    def data(self) -> Point:
        return [*self.low, *self.high]

    def __str__(self) -> str:
        return " × ".join(f"[{shown(a)}, {shown(b)}]" for a, b in zip(self.low, self.high, strict=True))


@dataclass(frozen=True)
class Ball(Region):
    centre: Point
    radius: Scalar

    def faults(self) -> dict[str, bool]:
        return {"the radius is not positive": self.radius <= 0}

    def contains(self, x: Point) -> bool:
        offset = minus(x, self.centre)
        return bool(dot(offset, offset) <= self.radius * self.radius)

    def project(self, x: Point) -> Point:
        offset = minus(x, self.centre)
        divisor = most(self.radius, norm(offset))
        return x if divisor is self.radius else plus(self.centre, offset, self.radius / divisor)

    def argmin(self, slope: Point, lean: Lean) -> Point:
        if is_zero(slope):
            return self.project(plus(self.centre, lean.ask(), self.radius))
        size = norm(slope)
        return plus(self.centre, [t / size for t in slope], -self.radius)

    def diameter(self) -> Scalar:
        return 2 * self.radius

    def support(self, direction: Point, x: Point) -> Scalar:
        return dot(direction, minus(self.centre, x)) + self.radius * norm(direction)

    def reach(self, x: Point) -> Scalar:
        return norm(minus(x, self.centre)) + self.radius

    def meet(self, box: Box) -> Box:
        if not is_zero(minus(box.high, box.low)) and box.reach(self.centre) > self.radius:
            raise UnknownError("the ball cuts the box of minimisers")
        return box

    def enters(self, faces: list[Face], dimension: int) -> bool:
        """A polyhedron with an inside is the closure of that, so it must come nearer than the radius."""
        nearest = shortest([(a, b - dot(a, self.centre)) for a, b in faces], dimension)
        is_near = nearest is not None and dot(nearest, nearest) < self.radius * self.radius
        return is_near and super().enters(faces, dimension)

    def data(self) -> Point:
        return [*self.centre, self.radius]

    def __str__(self) -> str:
        return f"the ball of radius {shown(self.radius)} about {shown(self.centre)}"


@dataclass(frozen=True)
class HalfSpace(Region):
    """⟨normal, x⟩ ≤ level."""

    normal: Point
    level: Scalar

    def faults(self) -> dict[str, bool]:
        return {"the normal is zero": is_zero(self.normal)}

    def contains(self, x: Point) -> bool:
        return bool(dot(self.normal, x) <= self.level)

    def project(self, x: Point) -> Point:
        beyond = most(0, dot(self.normal, x) - self.level)
        return plus(x, self.normal, -beyond / dot(self.normal, self.normal))

    def argmin(self, slope: Point, lean: Lean) -> Point:
        if is_zero(slope) or self.support(times(-1, slope), slope) is None:
            return super().argmin(slope, lean)
        x = lean.ask() if slope[1:] else times(0, slope)  # any point of the boundary will do
        return plus(x, self.normal, (self.level - dot(self.normal, x)) / dot(self.normal, self.normal))

    def support(self, direction: Point, x: Point) -> Scalar | None:
        multiple = dot(direction, self.normal) / dot(self.normal, self.normal)
        if multiple < 0 or not is_zero(minus(direction, times(multiple, self.normal))):
            return None
        return multiple * (self.level - dot(self.normal, x))

    def meet(self, box: Box) -> Box:
        rise = box.support(self.normal, box.low)
        if not is_zero(minus(box.high, box.low)) and dot(self.normal, box.low) + rise > self.level:
            raise UnknownError("the half-space cuts the box of minimisers")
        return box

    def faces(self) -> list[Face]:
        return [(self.normal, self.level)]

    def data(self) -> Point:
        return [*self.normal, self.level]

    def __str__(self) -> str:
        return f"the half-space ⟨{shown(self.normal)}, x⟩ ≤ {shown(self.level)}"
