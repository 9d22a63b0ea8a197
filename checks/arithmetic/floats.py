"""The language's arithmetic in floating point."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from boundcheck.theorems.evaluate import UndefinedError
from boundcheck.theorems.run import Run
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import ORDER

ROUNDING = 1e-12  # two floats that differ by less than this, relatively, count as equal


def length(vector: Any) -> float:
    return math.sqrt(vector.dot(vector))


class Floats(Run):
    """Scalars are Python floats and vectors are NumPy arrays. Any failure is an ArithmeticError."""

    engine = "the runs"

    def __init__(self, spec: Spec, horizon: int, dimension: int = 1) -> None:
        super().__init__(spec, horizon)
        self.dimension = dimension

    def assign(self, key: str | tuple[str, int], value: Any) -> None:
        """Change a free value. Members of sequences that were computed from it stay until `restart`."""
        self.known[key] = value
        self._partial.clear()

    def restart(self) -> None:
        self.known.clear()
        self._reached.clear()
        self._partial.clear()

    def compare(self, op: str, left: Any, right: Any, vector: bool) -> bool:
        if vector:
            return length(left - right) <= ROUNDING * (length(left) + length(right))
        if math.isnan(left - right):
            raise UndefinedError("overflow")
        if math.isclose(left, right, rel_tol=ROUNDING):
            return op in ("<=", "==", ">=")
        return bool(ORDER[op](left, right))

    def number(self, value: Fraction | int) -> float:
        top, bottom = value.as_integer_ratio()
        return top / bottom

    def divide(self, a: Any, b: float) -> Any:
        if b == 0:
            raise UndefinedError("division by zero")
        return a / b

    def power(self, base: float, exponent: float) -> float:
        try:
            return math.pow(base, exponent)
        except ValueError:
            raise UndefinedError("a power outside its domain") from None

    def elementary(self, name: str, argument: float) -> float:
        try:
            return abs(argument) if name == "abs" else getattr(math, name)(argument)
        except ValueError:
            raise UndefinedError(f"`{name}` outside its domain") from None

    def extremum(self, op: str, values: list[float]) -> float:
        return min(values) if op == "min" else max(values)

    def dot(self, a: Any, b: Any) -> float:
        return float(a.dot(b))

    def zero(self) -> Any:
        return np.zeros(self.dimension)

    def basis(self, index: int) -> Any:
        if not 0 <= index < self.dimension:
            raise UndefinedError(f"basis({index}) does not exist in dimension {self.dimension}")
        vector = np.zeros(self.dimension)
        vector[index] = 1
        return vector
