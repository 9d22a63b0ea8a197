"""Real numbers for the verifier: a fraction while that is possible, else an interval around the value."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import arb, ctx, fmpq

from boundcheck.theorems.evaluate import UndefinedError
from boundcheck.theorems.syntax.tree import ORDER

PRECISION = 512  # bits
_PER_STEP, _STEPS = 12, 4_000  # more bits for each step of a run, which widens its intervals, up to so many
_LARGEST = 20_000  # bits in a fraction, past which it becomes an interval


class UndecidedError(ArithmeticError):
    """The intervals overlap, so the comparison is neither true nor false."""


def precise(horizon: int = 0) -> Any:
    """The context in which intervals are narrow. Outside it they are wider, and still enclose."""
    return ctx.workprec(PRECISION + _PER_STEP * min(horizon, _STEPS))


class Real:
    """An operation that changes nothing returns the same object, and an object minus itself is exactly 0."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        if isinstance(value, int | Fraction):
            value = fmpq(value.numerator, value.denominator)
        if isinstance(value, fmpq) and value.height_bits() > _LARGEST:
            value = arb(value)
        if not isinstance(value, fmpq | arb):
            raise TypeError(f"{value!r} is not exact")
        self.value = value

    @property
    def fraction(self) -> Fraction | None:
        return Fraction(int(self.value.p), int(self.value.q)) if isinstance(self.value, fmpq) else None

    def is_exactly(self, number: int) -> bool:
        return isinstance(self.value, fmpq) and self.value == number

    def __add__(self, other: "Real | int") -> "Real":
        other = real(other)
        return (
            self if other.is_exactly(0) else other if self.is_exactly(0) else Real(self.value + other.value)
        )

    __radd__ = __add__

    def __neg__(self) -> "Real":
        return Real(-self.value)

    def __sub__(self, other: "Real | int") -> "Real":
        return Real(0) if other is self else self + -real(other)

    def __rsub__(self, other: int) -> "Real":
        return real(other) - self

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, tuple):  # a vector, which multiplies itself
            return NotImplemented
        other = real(other)
        if self.is_exactly(0) or other.is_exactly(1):
            return self
        return other if other.is_exactly(0) or self.is_exactly(1) else Real(self.value * other.value)

    __rmul__ = __mul__

    def __truediv__(self, other: "Real | int") -> "Real":
        other = real(other)
        if other.sign() == 0:
            raise UndefinedError("division by zero")
        if other is self:
            return Real(1)
        return self if self.is_exactly(0) or other.is_exactly(1) else Real(self.value / other.value)

    def __rtruediv__(self, other: int) -> "Real":
        return real(other) / self

    def __pow__(self, exponent: "Real | int") -> "Real":
        exponent = real(exponent)
        ratio = exponent.fraction
        if ratio is not None and ratio.denominator == 1:
            if ratio < 0:
                return 1 / self**-exponent
            if ratio <= 1:
                return self if ratio else Real(1)
            if ratio == 2:
                return self * self
            small = isinstance(self.value, fmpq) and self.value.height_bits() * ratio <= _LARGEST
            return Real((self.value if small else arb(self.value)) ** ratio.numerator)
        if ratio is not None and ratio.denominator == 2:
            return self.sqrt() ** ratio.numerator
        if self.sign() == 0 and exponent.sign() > 0:
            return Real(0)
        if ratio is None and self.sign() < 0 and exponent.value.contains_integer():
            raise UndecidedError("the exponent of a negative number may or may not be whole")
        return (self.log() * exponent).exp()

    def sqrt(self) -> "Real":
        if self.sign() < 0:
            raise UndefinedError("root of a negative number")
        if (ratio := self.fraction) is not None:
            root = Fraction(math.isqrt(ratio.numerator), math.isqrt(ratio.denominator))
            if root * root == ratio:
                return Real(root)
        return Real(arb(self.value).sqrt())

    def log(self) -> "Real":
        if self.sign() <= 0:
            raise UndefinedError("logarithm of a number that is not positive")
        return Real(0) if self.is_exactly(1) else Real(arb(self.value).log())

    def exp(self) -> "Real":
        return Real(1) if self.is_exactly(0) else Real(arb(self.value).exp())

    def __abs__(self) -> "Real":
        return Real(abs(self.value))

    def sign(self) -> int:
        # A comparison of intervals is true only if it holds for all their points.
        if self.value > 0:
            return 1
        if self.value < 0:
            return -1
        if self.value == 0:
            return 0
        raise UndecidedError("two irrational quantities are too close to compare")

    def compare(self, op: str, other: "Real | int") -> bool:
        return bool(ORDER[op]((self - other).sign(), 0))

    def __lt__(self, other: "Real | int") -> bool:
        return self.compare("<", other)

    def __le__(self, other: "Real | int") -> bool:
        return self.compare("<=", other)

    def __gt__(self, other: "Real | int") -> bool:
        return self.compare(">", other)

    def __ge__(self, other: "Real | int") -> bool:
        return self.compare(">=", other)

    def __float__(self) -> float:
        return float(arb(self.value).mid())

    def __str__(self) -> str:
        short = isinstance(self.value, fmpq) and self.value.height_bits() <= 24
        return str(self.value) if short else f"{float(self):.9g}"


def real(value: "Real | Fraction | int") -> Real:
    return value if isinstance(value, Real) else Real(value)


def extremum(op: str, values: Iterable[Real]) -> Real:
    best, *rest = values
    for value in rest:
        try:
            best = value if value.compare("<" if op == "min" else ">", best) else best
        except UndecidedError:
            best = Real(getattr(arb(best.value), op)(arb(value.value)))
    return best
