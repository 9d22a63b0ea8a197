"""Scalars and points, with the few operations that work on floats and on exact reals alike.

A point is any sequence of scalars. Whole numbers mix with either kind; a float and an exact real never do.
"""

import math
from collections.abc import Iterable, Sequence
from operator import mul, sub
from typing import Any, NoReturn

from boundcheck.checks.arithmetic.exact import Real, UndecidedError, extremum, real

Scalar = Any
Point = Sequence[Scalar]


class UnknownError(ArithmeticError):
    """The data do not determine a constant, a prox or a set of minimisers; or the constant is infinite."""


def root(value: Scalar) -> Scalar:
    return math.sqrt(value) if isinstance(value, float) else real(value).sqrt() if value != 0 else 0


def sign(value: Scalar) -> int:
    return value.sign() if type(value) is Real else (value > 0) - (value < 0)


def least(*values: Scalar) -> Scalar:
    try:
        return min(values)
    except UndecidedError:
        return extremum("min", map(real, values))


def most(*values: Scalar) -> Scalar:
    try:
        return max(values)
    except UndecidedError:
        return extremum("max", map(real, values))


def clip(value: Scalar, low: Scalar, high: Scalar) -> Scalar:
    try:
        raised = low if low > value else value
        return high if high < raised else raised
    except UndecidedError:
        return least(most(value, low), high)


def _mismatch(a: Point, b: Point) -> NoReturn:
    """Comparing the lengths first is much faster than a strict `zip`."""
    raise ValueError(f"points of {len(a)} and {len(b)} coordinates")


def dot(a: Point, b: Point) -> Scalar:
    return sum(map(mul, a, b)) if len(a) == len(b) else _mismatch(a, b)


def norm(a: Point) -> Scalar:
    sizes = [abs(s) for s in a if not (s.is_exactly(0) if type(s) is Real else s == 0)]
    return sizes[0] if len(sizes) == 1 else root(sum(map(mul, sizes, sizes)))


def plus(a: Point, b: Point, factor: Scalar = 1) -> Point:
    return [s + factor * b[i] for i, s in enumerate(a)] if len(a) == len(b) else _mismatch(a, b)


def minus(a: Point, b: Point) -> Point:
    return [*map(sub, a, b)] if len(a) == len(b) else _mismatch(a, b)


def times(factor: Scalar, a: Point) -> Point:
    return [factor * s for s in a]


def is_zero(a: Iterable[Scalar]) -> bool:
    """One coordinate that is surely not zero settles it, even if another is too near zero to tell."""
    undecided = None
    for s in a:
        try:
            if sign(s):
                return False
        except UndecidedError as error:
            undecided = error
    if undecided:
        raise undecided
    return True


def shown(value: Scalar | Point) -> str:
    """A number, or a point in brackets unless it has one coordinate."""
    if isinstance(value, list | tuple):
        return shown(value[0]) if len(value) == 1 else f"({', '.join(map(shown, value))})"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


class Vector(tuple[Real, ...]):
    """A point of exact reals, with the operations above as the operators that the evaluator needs."""

    def __new__(cls, coordinates: Iterable[Scalar]) -> "Vector":
        return super().__new__(cls, map(real, coordinates))

    def __add__(self, other: Any) -> "Vector":
        return Vector(plus(self, other))

    def __sub__(self, other: Point) -> "Vector":
        return Vector(minus(self, other))

    def __neg__(self) -> "Vector":
        return self * -1

    def __mul__(self, factor: Any) -> "Vector":
        return Vector(times(factor, self))

    __rmul__ = __mul__

    def __truediv__(self, divisor: Real | int) -> "Vector":
        return Vector(s / divisor for s in self)

    def __matmul__(self, other: Point) -> Real:
        return real(dot(self, other))
