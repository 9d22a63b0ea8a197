"""A run in exact arithmetic on the data of a witness. A subclass says what the functions and sets are."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from boundcheck.checks.arithmetic.exact import Real, extremum
from boundcheck.checks.arithmetic.points import Vector, is_zero
from boundcheck.checks.result import Witness
from boundcheck.theorems.evaluate import UndefinedError
from boundcheck.theorems.run import Run
from boundcheck.theorems.spec import Spec

_NUMBER = re.compile(r"-?[0-9]{1,400}(/[1-9][0-9]{0,400}|\.[0-9]{1,400})?")
_PLACES = 2_000  # of a decimal, on each side of the point


class RejectedError(Exception):
    """The witness does not refute the claim; the message says why."""


class NoViolationError(RejectedError):
    """In exact arithmetic the claim holds on the instance, or its run is not defined."""


def read_number(written: object) -> Real:
    """A number, or a string such as "-3/4" or "0.25". A float stands for the decimal that it prints as."""
    if type(written) is int or isinstance(written, Fraction):
        return Real(written)
    if isinstance(written, str) and _NUMBER.fullmatch(written):
        return Real(Fraction(written))
    if type(written) is float and math.isfinite(written):
        return Real(Fraction(str(written)))
    if isinstance(written, Decimal) and written.is_finite():
        if written and (written.adjusted() >= _PLACES or int(written.as_tuple().exponent) < -_PLACES):
            raise RejectedError(f"{written:.3e} has over {_PLACES:,} digits on one side of the point")
        return Real(Fraction(written or 0))
    raise RejectedError(f'{str(written)[:40]!r} is not a number such as "3/4"')


def entry(table: object, key: str | int, where: str) -> Any:
    """A part of the witness that must be there."""
    if isinstance(table, dict) and key in table:
        return table[key]
    if isinstance(table, list) and isinstance(key, int) and 0 <= key < len(table):
        return table[key]
    raise RejectedError(f"{where} has no entry {key!r}")


class Model(Run):
    """Reads these keys of a witness; a subclass reads `functions`, `sets` and `answers`.

    N, dimension   whole numbers
    params         name: number, or a list of numbers for a sequence
    points         term ("x[0]", "x_star", "u", "a[2]"): list of numbers
    spans          term: the coefficients of a `span(...)`
    """

    engine, refusal = "the verifier", RejectedError

    def __init__(self, spec: Spec, witness: Witness) -> None:
        super().__init__(spec, witness["N"])
        self.witness = witness
        self.dimension: int = witness["dimension"]

    def check_model(self) -> None:
        """Raise RejectedError unless the functions, sets, x_star and oracle answers are as the spec assumes.

        It is called last, when every question of the run has been asked.
        """
        raise RejectedError("the witness gives no functions or sets")

    def read_vector(self, written: object) -> Vector:
        if not isinstance(written, list) or len(written) != self.dimension:
            raise RejectedError(f"a vector must be a list of {self.dimension} number(s)")
        return Vector(map(read_number, written))

    def free(self, name: str, index: int | None) -> Any:
        if name in self.spec.params:
            written = entry(self.witness.get("params"), name, "`params`")
            return read_number(written if index is None else entry(written, index, f"`{name}`"))
        term = name if index is None else f"{name}[{index}]"
        return self.read_vector(entry(self.witness.get("points"), term, "`points`"))

    def span(self, vectors: list[Any], term: str) -> Vector:
        total = self.zero()
        for position, vector in enumerate(vectors):
            weights = entry(self.witness.get("spans"), term, "`spans`")
            total += vector * read_number(entry(weights, position, term))
        return total

    def compare(self, op: str, left: Any, right: Any, vector: bool) -> bool:
        return bool(is_zero(left - right) if vector else left.compare(op, right))

    def number(self, value: Fraction | int) -> Real:
        return Real(value)

    def divide(self, a: Any, b: Real) -> Any:
        return a / b

    def power(self, base: Real, exponent: Real) -> Real:
        return base**exponent

    def elementary(self, name: str, argument: Real) -> Real:
        return abs(argument) if name == "abs" else getattr(argument, name)()

    def extremum(self, op: str, values: list[Real]) -> Real:
        return extremum(op, values)

    def dot(self, a: Vector, b: Vector) -> Real:
        return a @ b

    def zero(self) -> Vector:
        return Vector([0] * self.dimension)

    def basis(self, index: int) -> Vector:
        if not 0 <= index < self.dimension:
            raise UndefinedError(f"basis({index}) does not exist in dimension {self.dimension}")
        return Vector(int(axis == index) for axis in range(self.dimension))
