"""Exact scalars and vectors over named unknowns.

A scalar is a rational function with a factored denominator. Cancelling forgets where a quantity was
undefined, so each one carries its `conditions`: those under which it is what the spec means by it.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

from boundcheck.checks.proof.kernel.numerators import (
    CAPACITY,
    GENERATORS,
    HIGHEST_POWER,
    Monomial,
    Polynomial,
    Terms,
    constant,
    polynomial,
    summed,
)
from boundcheck.checks.proof.kernel.numerators import TooLargeError as TooLargeError

_MOST_TERMS = 20_000

Scope = frozenset[int]  # the loop positions that something depends on
Conditions = frozenset[Any]  # of formulas
NOTHING: frozenset[Any] = frozenset()
ANY, NONNEGATIVE, POSITIVE = 0, 1, 2  # signs; the negative of one is its opposite


@dataclass(frozen=True)
class Symbol:
    name: str
    scope: Scope = NOTHING
    sign: int = ANY  # holds everywhere: where the quantity is undefined, its value is ours to choose
    whole: bool = False
    rank: int = 0  # if above 0, an identity should cancel it; in a product, only the symbol of highest rank
    sign_rules: frozenset[str] = NOTHING  # the trusted rules that give it its sign


class Table:
    """The unknowns of one obligation."""

    def __init__(self) -> None:
        self.symbols: list[Symbol] = []
        self.atoms: list[Symbol] = []  # the vectors
        self.factors: list[Scalar] = []  # irreducible denominators
        self.aliases: dict[Hashable, str] = {}  # short names of vectors, for display
        self.indices: dict[str, str] = {}  # what an index that attains an extremum stands for, likewise
        self._factored: dict[str, tuple[Fraction, dict[int, int]]] = {}
        self._factor_ids: dict[str, int] = {}
        self._numbers: dict[Fraction | int, Scalar] = {}
        self._monomials: dict[Monomial, Scalar] = {}

    def number(self, value: Fraction | int) -> "Scalar":
        if value not in self._numbers:
            self._numbers[value] = Scalar(self, constant(value))
        return self._numbers[value]

    def symbol(self, symbol: Symbol) -> "Scalar":
        if len(self.symbols) == CAPACITY:
            raise TooLargeError(f"it involves more than {CAPACITY} quantities")
        self.symbols.append(symbol)
        return Scalar(self, GENERATORS[len(self.symbols) - 1])

    def atom(self, name: str, scope: Scope) -> "Vec":
        self.atoms.append(Symbol(name, scope))
        return self.unit(len(self.atoms) - 1)

    def rename(self, vector: str, name: str) -> None:
        """For display: h(prox(h, t, y)) becomes h(x[k+1]), once that is what the answer is called."""
        for unknowns in (self.symbols, self.atoms):
            for n, one in enumerate(unknowns):
                if one.name.endswith((f"({vector})", f", {vector})")):
                    unknowns[n] = replace(one, name=f"{one.name[: -len(vector) - 1]}{name})")

    def unit(self, atom: int) -> "Vec":
        return Vec(self, {atom: self.number(1)})

    def polynomial(self, terms: Iterable[tuple[Monomial, Fraction]]) -> "Scalar":
        return Scalar(self, polynomial(terms))

    def monomial(self, monomial: Monomial) -> "Scalar":
        if monomial not in self._monomials:
            self._monomials[monomial] = self.polynomial([(monomial, Fraction(1))])
        return self._monomials[monomial]

    def over(self, den: Mapping[int, int]) -> "Scalar":
        return Scalar(self, constant(1), den)

    def factor(self, value: "Scalar") -> tuple[Fraction, dict[int, int]]:
        """The numerator as a number times powers of `factors`."""
        if value.num.written not in self._factored:
            content, parts = value.num.factors
            for part, _ in parts:
                if part.written not in self._factor_ids:
                    self._factor_ids[part.written] = len(self.factors)
                    self.factors.append(Scalar(self, part))
            self._factored[value.num.written] = content, {self._factor_ids[p.written]: n for p, n in parts}
        return self._factored[value.num.written]


class Scalar:
    def __init__(
        self,
        table: Table,
        num: Polynomial,
        den: Mapping[int, int] | None = None,
        conditions: Conditions = NOTHING,
    ) -> None:
        if num.length > _MOST_TERMS:
            raise TooLargeError(f"a polynomial has more than {_MOST_TERMS} terms")
        self.table, self.num, self.den, self.conditions = table, num, den or {}, conditions

    def _like(self, other: "Scalar | Fraction | int") -> "Scalar":
        return other if isinstance(other, Scalar) else self.table.number(other)

    def _cancelled(self, num: Polynomial, den: dict[int, int], conditions: Conditions) -> "Scalar":
        for factor in list(den):
            while den[factor]:
                quotient, remainder = divmod(num, self.table.factors[factor].num)
                if remainder.length:
                    break
                num, den[factor] = quotient, den[factor] - 1
        return Scalar(self.table, num, {factor: power for factor, power in den.items() if power}, conditions)

    def _over(self, den: Mapping[int, int]) -> Polynomial:
        num = self.num
        for factor, power in den.items():
            if missing := power - self.den.get(factor, 0):
                num = num * self.table.factors[factor].num ** missing
        return num

    def __add__(self, other: "Scalar | Fraction | int") -> "Scalar":
        other = self._like(other)
        if self.is_zero or other.is_zero:
            return (other if self.is_zero else self).provided(self.conditions | other.conditions)
        if not (self.den or other.den):
            return Scalar(self.table, self.num + other.num, None, self.conditions | other.conditions)
        den = {f: max(self.den.get(f, 0), other.den.get(f, 0)) for f in {**self.den, **other.den}}
        return self._cancelled(self._over(den) + other._over(den), den, self.conditions | other.conditions)

    def __neg__(self) -> "Scalar":
        return Scalar(self.table, self.num.negated, self.den, self.conditions)

    def __sub__(self, other: "Scalar | Fraction | int") -> "Scalar":
        return self + -other

    def __mul__(self, other: "Scalar | Fraction | int") -> "Scalar":
        if isinstance(other, Vec):
            return NotImplemented
        other = self._like(other)
        for one, rest in ((self, other), (other, self)):
            if not one.den and one.num.is_one:
                return rest.provided(one.conditions)
        if self.num.length * other.num.length > 50 * _MOST_TERMS:
            raise TooLargeError(f"a polynomial has more than {_MOST_TERMS} terms")
        den = {f: self.den.get(f, 0) + other.den.get(f, 0) for f in {**self.den, **other.den}}
        return self._cancelled(self.num * other.num, den, self.conditions | other.conditions)

    def __pow__(self, exponent: int) -> "Scalar":
        if exponent > HIGHEST_POWER:
            raise TooLargeError(f"an exponent is above {HIGHEST_POWER}")
        result = self.table.number(1).provided(self.conditions)
        for _ in range(exponent):
            result *= self
        return result

    def inverse(self) -> "Scalar":
        """Of a scalar that is not identically zero. The caller records that it must not vanish."""
        content, powers = self.table.factor(self)
        num = self.table.number(1 / content)._over(self.den)
        return Scalar(self.table, num, powers, self.conditions)

    def provided(self, conditions: Iterable[Any]) -> "Scalar":
        more = self.conditions.union(conditions)
        return self if more == self.conditions else Scalar(self.table, self.num, self.den, more)

    @property
    def numerator(self) -> "Scalar":
        return Scalar(self.table, self.num) if self.den or self.conditions else self

    @property
    def is_zero(self) -> bool:
        return not self.num.length

    @cached_property
    def key(self) -> Hashable:
        return self.num.written, tuple(sorted(self.den.items()))

    @property
    def terms(self) -> Terms:
        """Of the numerator."""
        return self.num.terms

    @property
    def symbols(self) -> frozenset[int]:
        own = self.num.symbols
        return own.union(*(self.table.factors[f].symbols for f in self.den)) if self.den else own

    @cached_property
    def scope(self) -> Scope:
        return NOTHING.union(*(self.table.symbols[symbol].scope for symbol in self.symbols))

    @property
    def constant(self) -> Fraction | None:
        return None if self.symbols else self.terms[0][1] if self.terms else Fraction(0)

    @property
    def whole(self) -> bool:
        known = all(self.table.symbols[symbol].whole for symbol in self.symbols)
        return known and not self.den and all(coefficient.denominator == 1 for _, coefficient in self.terms)

    @cached_property
    def sign(self) -> int:
        """What the signs of the symbols tell at a glance, wherever the scalar is defined."""
        symbols = self.table.symbols
        if len({coefficient > 0 for _, coefficient in self.terms}) != 1:
            return NONNEGATIVE if self.is_zero else ANY
        if any(power % 2 and not symbols[s].sign for monomial, _ in self.terms for s, power in monomial):
            return ANY
        if any(power % 2 and self.table.factors[factor].sign <= 0 for factor, power in self.den.items()):
            return ANY
        strict = any(all(symbols[s].sign == POSITIVE for s, _ in monomial) for monomial, _ in self.terms)
        return (POSITIVE if strict else NONNEGATIVE) * (1 if self.terms[0][1] > 0 else -1)

    def split(self, chosen: frozenset[int] | set[int]) -> dict[Monomial, "Scalar"]:
        """The coefficient of each monomial in the chosen symbols. The denominator stays with them."""
        parts = self.num.split(self.num.symbols & chosen)
        return {monomial: self._cancelled(part, dict(self.den), NOTHING) for monomial, part in parts.items()}

    def __str__(self) -> str:
        def power(base: str, exponent: int) -> str:
            return base if exponent == 1 else f"({base})^{exponent}" if "^" in base else f"{base}^{exponent}"

        parts = []
        scale = lcm(*(coefficient.denominator for _, coefficient in self.terms)) if self.den else 1
        for monomial, coefficient in ((monomial, c * scale) for monomial, c in self.terms):
            names = [power(self.table.symbols[symbol].name, exponent) for symbol, exponent in monomial]
            size = [str(abs(coefficient))] if abs(coefficient) != 1 or not names else []
            parts.append(("-" if coefficient < 0 else "") + " * ".join(size + names))
        top = summed(parts)
        if not self.den:
            return top
        below = [str(scale)] * (scale != 1)
        below += [power(bracketed(self.table.factors[f]), exponent) for f, exponent in self.den.items()]
        bottom = below[0] if len(below) == 1 else f"({' * '.join(below)})"
        return f"({top}) / {bottom}" if len(parts) > 1 else f"{top} / {bottom}"


class Vec:
    """A linear combination of the table's atoms."""

    def __init__(self, table: Table, parts: Mapping[int, Scalar], conditions: Conditions = NOTHING) -> None:
        self.table = table
        self.conditions = conditions.union(*(part.conditions for part in parts.values()))
        self.parts = {
            atom: Scalar(table, part.num, part.den) if part.conditions else part
            for atom, part in sorted(parts.items())
            if not part.is_zero
        }

    def __add__(self, other: "Vec") -> "Vec":
        parts = dict(self.parts)
        for atom, part in other.parts.items():
            parts[atom] = parts[atom] + part if atom in parts else part
        return Vec(self.table, parts, self.conditions | other.conditions)

    def __neg__(self) -> "Vec":
        return Vec(self.table, {atom: -part for atom, part in self.parts.items()}, self.conditions)

    def __sub__(self, other: "Vec") -> "Vec":
        return self + -other

    def __mul__(self, scale: Scalar) -> "Vec":
        return Vec(
            self.table,
            {a: part * scale for a, part in self.parts.items()},
            self.conditions | scale.conditions,
        )

    __rmul__ = __mul__

    def provided(self, conditions: Iterable[Any]) -> "Vec":
        more = self.conditions.union(conditions)
        return self if more == self.conditions else Vec(self.table, self.parts, more)

    @cached_property
    def key(self) -> Hashable:
        return tuple((atom, part.key) for atom, part in self.parts.items())

    @cached_property
    def scope(self) -> Scope:
        return NOTHING.union(*(part.scope | self.table.atoms[a].scope for a, part in self.parts.items()))

    def __str__(self) -> str:
        if self.key in self.table.aliases:
            return self.table.aliases[self.key]
        parts = []
        for atom, part in self.parts.items():
            scale = {"1": "", "-1": "-"}.get(
                str(part), f"({part}) * " if len(part.terms) > 1 else f"{part} * "
            )
            parts.append(scale + self.table.atoms[atom].name)
        return summed(parts)


def bracketed(value: Scalar) -> str:
    """As the base of a power, or a denominator."""
    single = len(value.terms) == 1 and not value.den and [e for _, e in value.terms[0][0]] == [1]
    return str(value) if (single and value.terms[0][1] == 1) or str(value).isdigit() else f"({value})"
