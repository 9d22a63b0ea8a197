"""Exact questions about a polyhedron, which is a list of faces: the x with ⟨normal, x⟩ ≤ level for each."""

import math

from boundcheck.checks.arithmetic.exact import real
from boundcheck.checks.arithmetic.points import Point, Scalar, dot, is_zero, plus, times

Face = tuple[Point, Scalar]  # the normal and the level
_MOST_PLANES = 5_000  # a second or two of work, at worst


def is_small(faces: int, dimension: int) -> bool:
    """`shortest` may visit the common plane of each set of faces that is no larger than the dimension."""
    return sum(math.comb(faces, count) for count in range(dimension + 1)) <= _MOST_PLANES


def shortest(faces: list[Face], dimension: int) -> Point | None:
    """The point of the polyhedron that is nearest to the origin, or None if it is empty (Seidel's method)."""
    x: Point = [real(0)] * dimension
    for n, (normal, level) in enumerate(faces):
        if dot(normal, x) <= level:
            continue
        if is_zero(normal):
            return None
        # The answer for the earlier faces is cut off, so the new one lies in this face's plane.
        dual = times(real(1) / dot(normal, normal), normal)
        foot = times(level, dual)
        in_plane = [(plus(a, dual, -dot(a, normal)), b - dot(a, foot)) for a, b in faces[:n]]
        if (rest := shortest(in_plane, dimension)) is None:
            return None
        x = plus(foot, rest)
    return x


def has_point(strict: list[Face], closed: list[Face], dimension: int) -> bool:
    """Whether some x is strictly inside each of the first faces, and inside or on each of the others."""
    # Write x as y / t. Scaling y and t up turns any margin into a margin of 1.
    scaled: list[Face] = [([*[0] * dimension, -1], -1)]
    scaled += [([*a, -b], margin) for faces, margin in ((closed, 0), (strict, -1)) for a, b in faces]
    return shortest(scaled, dimension + 1) is not None
