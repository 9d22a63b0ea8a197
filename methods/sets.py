"""Closed convex sets, with finite algorithms for projection and for linear minimisation."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from .arguments import matrix, nonnegative, real, reals, vector
from .descent import dot, norm
from .protocol import Matrix, Vector

_NO_MINIMUM = "the linear function has no minimum on the set"


class ConvexSet(ABC):
    """A nonempty closed convex set. `dimension` is None if the set has a meaning in every dimension."""

    dimension: int | None = None

    def project(self, x: ArrayLike) -> Vector:
        """The point of the set nearest to x, as a new array."""
        return self._nearest(vector("x", x, self.dimension))

    def distance(self, x: ArrayLike) -> float:
        return norm(self.project(x) - reals("x", x))

    def argmin(self, c: ArrayLike) -> Vector:
        """A point y of the set at which ⟨c, y⟩ is least. Raises ValueError if there is none."""
        return self._lowest(vector("c", c, self.dimension))

    def _lowest(self, c: Vector) -> Vector:
        raise NotImplementedError(f"{type(self).__name__} cannot minimise a linear function")

    @abstractmethod
    def _nearest(self, x: Vector) -> Vector:
        """The projection of a checked private copy of the point."""


class Ball(ConvexSet):
    """{x : ‖x − center‖ ≤ radius}, about the origin unless a center is given."""

    def __init__(self, radius: float, center: ArrayLike | None = None) -> None:
        self.radius = nonnegative("radius", radius)
        self.center, self.dimension = _center(center)

    def _nearest(self, x: Vector) -> Vector:
        return _within(self.radius, self.center, x)

    def _lowest(self, c: Vector) -> Vector:
        return self.center - self.radius * _unit(c)


class Box(ConvexSet):
    """{x : lower ≤ x ≤ upper}. A bound may be infinite, and a single number bounds every entry."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower, self.upper = reals("lower", lower), reals("upper", upper)
        shapes = {self.lower.shape, self.upper.shape} - {()}
        if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
            raise ValueError("lower and upper must be numbers, or vectors of the same length")
        if np.isnan(self.lower).any() or np.isnan(self.upper).any():
            raise ValueError("lower and upper must not be NaN")
        if np.any((self.lower > self.upper) | (self.lower == np.inf) | (self.upper == -np.inf)):
            raise ValueError("the box is empty: in some entry no number lies between lower and upper")
        self.dimension = shapes.pop()[0] if shapes else None

    def _nearest(self, x: Vector) -> Vector:
        return np.clip(x, self.lower, self.upper)

    def _lowest(self, c: Vector) -> Vector:
        corner = np.where(c > 0, self.lower, np.where(c < 0, self.upper, self._nearest(0 * c)))
        if not np.isfinite(corner).all():
            raise ValueError(_NO_MINIMUM)
        return corner


class HalfSpace(ConvexSet):
    """{x : ⟨normal, x⟩ ≤ offset}."""

    def __init__(self, normal: ArrayLike, offset: float) -> None:
        self.normal, self.offset = vector("normal", normal), real("offset", offset)
        if norm(self.normal) == 0:
            raise ValueError("normal must not be zero")
        self.dimension = self.normal.size

    def _nearest(self, x: Vector) -> Vector:
        excess = max(dot(self.normal, x) - self.offset, 0)
        return x - excess / dot(self.normal, self.normal) * self.normal

    def _lowest(self, c: Vector) -> Vector:
        if c.any() and norm(_unit(c) + _unit(self.normal)) > 1e-14:
            raise ValueError(_NO_MINIMUM)
        return self.offset / dot(self.normal, self.normal) * self.normal


class Simplex(ConvexSet):
    """{x : x ≥ 0, Σ x[i] = total}."""

    def __init__(self, total: float = 1) -> None:
        self.total = nonnegative("total", total)

    def _nearest(self, x: Vector) -> Vector:
        if x.size == 0:
            raise ValueError("x must have at least one entry")
        return _on_simplex(x, self.total)

    def _lowest(self, c: Vector) -> Vector:
        return self.total * np.eye(1, c.size, int(np.argmin(c)))[0]


class L1Ball(ConvexSet):
    """{x : ‖x − center‖₁ ≤ radius}, about the origin unless a center is given."""

    def __init__(self, radius: float, center: ArrayLike | None = None) -> None:
        self.radius = nonnegative("radius", radius)
        self.center, self.dimension = _center(center)

    def _nearest(self, x: Vector) -> Vector:
        offset = x - self.center
        if np.abs(offset).sum() <= self.radius:
            return x
        return self.center + np.sign(offset) * _on_simplex(np.abs(offset), self.radius)

    def _lowest(self, c: Vector) -> Vector:
        return self.center - self.radius * np.sign(c) * np.eye(1, c.size, int(np.argmax(np.abs(c))))[0]


class BallHull(ConvexSet):
    """The convex hull of balls of one radius, whose centers are the rows of `centers`.

    It is the hull of the centers thickened by the radius, so radius 0 gives a polytope.
    """

    def __init__(self, centers: ArrayLike, radius: float) -> None:
        self.centers, self.radius = matrix("centers", centers), nonnegative("radius", radius)
        self.dimension = self.centers.shape[1]
        # The nearest point depends only on x's coordinates in the centers' affine hull, which are few.
        self._basis, corners = np.linalg.qr((self.centers - self.centers[0]).T)
        self._corners = corners.T
        self._rounding = 1e-14 * float(np.linalg.norm(self.centers, axis=1).max())

    def _nearest(self, x: Vector) -> Vector:
        weights = _least_norm_weights(self._corners - (x - self.centers[0]) @ self._basis)
        core = weights @ self.centers
        # A point of the polytope must come back unchanged, or the direction to it would be noise.
        return x if norm(x - core) <= self._rounding else _within(self.radius, core, x)

    def _lowest(self, c: Vector) -> Vector:
        return self.centers[np.argmin(self.centers @ c)] - self.radius * _unit(c)


def _unit(c: Vector) -> Vector:
    """Zero stays zero."""
    return c / (norm(c) or 1)


def _center(center: ArrayLike | None) -> tuple[Vector | float, int | None]:
    if center is None:
        return 0.0, None
    point = vector("center", center)
    return point, point.size


def _within(radius: float, center: Vector | float, x: Vector) -> Vector:
    offset = x - center
    length = norm(offset)
    return x if length <= radius else center + radius / length * offset


def _on_simplex(x: Vector, total: float) -> Vector:
    """max(x − θ, 0) for the θ that gives the right sum (Held, Wolfe and Crowder)."""
    # A common shift changes nothing, and keeps huge entries from absorbing the total.
    x = x - x.max()
    # Keeping the j largest entries would need θ_j; the true θ is the largest of these.
    thresholds = (np.cumsum(np.sort(x)[::-1]) - total) / np.arange(1, x.size + 1)
    return np.maximum(x - thresholds.max(), 0)


def _least_norm_weights(points: Matrix) -> Vector:
    """The convex weights on the rows that give the shortest vector, by Wolfe's active-set algorithm."""
    weights = np.zeros(len(points))
    weights[np.argmin((points**2).sum(axis=1))] = 1
    visited: set[bytes] = set()
    # The norm falls at every pass, so a support comes back only once the optimum is reached.
    while (support := weights > 0).tobytes() not in visited:
        visited.add(support.tobytes())
        shortest = weights @ points
        slopes = (points - shortest) @ shortest
        slopes[support] = 0
        if slopes.min() >= 0:
            break
        support[np.argmin(slopes)] = True
        while (target := _least_norm_affine_weights(points, np.flatnonzero(support))).min() < 0:
            falling = np.flatnonzero(target < 0)
            room = weights[falling] / (weights[falling] - target[falling])
            weights = np.maximum(weights + room.min() * (target - weights), 0)
            support[falling[np.argmin(room)]] = False
        weights = target
    return weights


def _least_norm_affine_weights(points: Matrix, rows: ArrayLike) -> Vector:
    first, *others = np.asarray(rows)
    weights = np.zeros(len(points))
    weights[others] = np.linalg.lstsq((points[others] - points[first]).T, -points[first])[0]
    weights[first] = 1 - weights.sum()
    return weights
