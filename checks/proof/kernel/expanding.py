"""SymPy's check that a sum of products is zero. It shares no arithmetic with the scalars that it checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import QQ
from sympy.polys.rings import PolyRing

from boundcheck.checks.proof.kernel.polynomials import NOTHING, Scalar, Table


@dataclass(frozen=True)
class Sum:
    parts: Sequence["Unexpanded"]


@dataclass(frozen=True)
class Product:
    parts: Sequence["Unexpanded"]


Unexpanded = Scalar | Sum | Product
_Quotient = tuple[Any, dict[int, int]]  # a SymPy polynomial, over powers of the table's factors


def _scalars(expression: Unexpanded, seen: set[int]) -> Iterator[Scalar]:
    if isinstance(expression, Scalar):
        yield expression
    elif id(expression) not in seen:
        seen.add(id(expression))
        for part in expression.parts:
            yield from _scalars(part, seen)


def expands_to_zero(table: Table, expression: Unexpanded) -> bool:
    """In SymPy's exact polynomials, over a common denominator."""
    used = sorted(NOTHING.union(*(one.symbols for one in _scalars(expression, set())))) or [0]
    ring = PolyRing([f"v{place}" for place in range(len(used))], QQ)
    done: dict[int, _Quotient] = {}

    def converted(value: Scalar) -> Any:
        terms = ((dict(monomial), QQ(c.numerator, c.denominator)) for monomial, c in value.terms)
        return ring.from_dict({tuple(powers.get(symbol, 0) for symbol in used): c for powers, c in terms})

    def added(parts: list[_Quotient]) -> _Quotient:
        common = {factor: max(den.get(factor, 0) for _, den in parts) for _, den in parts for factor in den}
        total = ring.zero
        for top, den in parts:
            for factor, power in common.items():
                top = top * converted(table.factors[factor]) ** (power - den.get(factor, 0))
            total += top
        return total, common

    def multiplied(parts: list[_Quotient]) -> _Quotient:
        total = ring.one
        for top, _ in parts:
            total *= top
        return total, {
            factor: sum(den.get(factor, 0) for _, den in parts) for _, den in parts for factor in den
        }

    def expanded(one: Unexpanded) -> _Quotient:
        if isinstance(one, Scalar):
            return converted(one), dict(one.den)
        if id(one) not in done:
            done[id(one)] = (added if isinstance(one, Sum) else multiplied)(list(map(expanded, one.parts)))
        return done[id(one)]

    return bool(expanded(expression)[0] == ring.zero)
