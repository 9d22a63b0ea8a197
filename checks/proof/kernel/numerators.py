"""Polynomials over the rationals in numbered symbols, computed by FLINT.

Reading the terms of a FLINT polynomial costs far more than arithmetic on it, and a proof does the same
arithmetic many times. So an operation on the same short operands returns the same object, which keeps
what has been read from it. A polynomial never changes, and knows nothing of what its symbols mean.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property, lru_cache, wraps
from itertools import compress
from math import log2
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly_ctx

CAPACITY = 512
HIGHEST_POWER = 10_000
_MOST_DIGITS = 2_000
_MOST_BITS = int(_MOST_DIGITS * log2(10))
_RING = fmpq_mpoly_ctx.get(("v", CAPACITY), "lex")
_SHORT = 16  # terms in the operands of an operation whose result is remembered
_REMEMBERED = 4096  # results of each operation

Monomial = tuple[tuple[int, int], ...]  # (symbol, exponent), in order
Terms = list[tuple[Monomial, Fraction]]
T = TypeVar("T")


class TooLargeError(Exception):
    """An obligation has more quantities or terms than the checker takes on."""


def _remembered(operation: Callable[[Any, Any], T]) -> Callable[[Any, Any], T]:
    """Polynomials are told apart by identity, and the cache holds on to its operands."""
    remembering = lru_cache(_REMEMBERED)(operation)

    @wraps(operation)
    def if_short(one: "Polynomial", other: Any) -> T:
        is_short = one.length + getattr(other, "length", 0) <= _SHORT
        return (remembering if is_short else operation)(one, other)

    return if_short


class Polynomial:
    def __init__(self, raw: Any, possible: frozenset[int]) -> None:
        self._raw, self._possible = raw, possible  # it has no symbols but these
        self.length = len(raw)
        self.is_one = bool(raw.is_one())

    @_remembered
    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self._raw + other._raw, self._possible | other._possible)

    @_remembered
    def __mul__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self._raw * other._raw, self._possible | other._possible)

    @_remembered
    def __pow__(self, exponent: int) -> "Polynomial":
        return self if exponent == 1 else Polynomial(self._raw**exponent, self._possible)

    @_remembered
    def __divmod__(self, other: "Polynomial") -> tuple["Polynomial", "Polynomial"]:
        quotient, remainder = divmod(self._raw, other._raw)
        possible = self._possible | other._possible
        return Polynomial(quotient, possible), Polynomial(remainder, possible)

    @cached_property
    def negated(self) -> "Polynomial":
        return Polynomial(-self._raw, self._possible)

    @cached_property
    def terms(self) -> Terms:
        """Polynomials are never printed: python-flint 0.9 leaks memory each time that it prints one."""
        if self._raw.is_constant():
            return [((), _fraction(coefficient)) for coefficient in self._raw.coeffs()]
        used = sorted(self._possible)
        terms = _read(self._narrowed(used), used)
        if any(exponent > HIGHEST_POWER for monomial, _ in terms for _, exponent in monomial):
            raise TooLargeError(f"an exponent is above {HIGHEST_POWER}")
        return terms

    @cached_property
    def symbols(self) -> frozenset[int]:
        return frozenset(symbol for monomial, _ in self.terms for symbol, _ in monomial)

    @cached_property
    def written(self) -> str:
        """Equal polynomials, and only they, have the same text."""
        return _spelled(self.terms)

    @cached_property
    def direction(self) -> str:
        """A text that its positive multiples, and only they, share."""
        lead = abs(self.terms[0][1]) if self.terms else 1
        return self.written if lead == 1 else _spelled([(monomial, c / lead) for monomial, c in self.terms])

    @cached_property
    def factors(self) -> tuple[Fraction, list[tuple["Polynomial", int]]]:
        """A number, and irreducible polynomials with their powers, whose product it is."""
        used = sorted(self.symbols)
        if not used:
            return self.terms[0][1], []
        content, parts = self._narrowed(used).factor()
        return _fraction(content), [(polynomial(_read(part, used)), int(power)) for part, power in parts]

    @_remembered
    def split(self, chosen: frozenset[int]) -> dict[Monomial, "Polynomial"]:
        """The coefficient of each monomial in the chosen symbols."""
        groups: dict[Monomial, Terms] = {}
        for monomial, coefficient in self.terms:
            rest = tuple(part for part in monomial if part[0] not in chosen)
            own = tuple(part for part in monomial if part[0] in chosen)
            groups.setdefault(own, []).append((rest, coefficient))
        return {monomial: polynomial(terms) for monomial, terms in groups.items()}

    def _narrowed(self, used: list[int]) -> Any:
        """In a ring of only these symbols. FLINT gives each term an exponent for every symbol of its ring."""
        ring = fmpq_mpoly_ctx.get(("v", len(used)), "lex")
        return self._raw.project_to_context(ring, {symbol: place for place, symbol in enumerate(used)})


GENERATORS = [Polynomial(raw, frozenset({symbol})) for symbol, raw in enumerate(_RING.gens())]


@lru_cache(_REMEMBERED)
def constant(value: Fraction | int) -> Polynomial:
    return Polynomial(_RING.constant(fmpq(value.numerator, value.denominator)), frozenset())


def polynomial(terms: Iterable[tuple[Monomial, Fraction]]) -> Polynomial:
    total = constant(0)
    for monomial, coefficient in terms:
        term = constant(coefficient)
        for symbol, exponent in monomial:
            power = GENERATORS[symbol] ** exponent
            term = power if term.is_one else term * power
        total = total + term if total.length else term
    return total


def _read(narrow: Any, used: list[int]) -> Terms:
    return [
        (tuple((s, int(e)) for s, e in compress(zip(used, exponents, strict=True), exponents)), _fraction(c))
        for exponents, c in narrow.terms()
    ]


def _fraction(number: Any) -> Fraction:
    if number.height_bits() > _MOST_BITS:
        raise TooLargeError(f"a number has more than {_MOST_DIGITS} digits")
    return Fraction(int(number.p), int(number.q))


def _spelled(terms: Terms) -> str:
    """Such as -3/2*v0^2*v5 + 1."""

    def term(monomial: Monomial, coefficient: Fraction) -> str:
        powers = "*".join(f"v{s}" if e == 1 else f"v{s}^{e}" for s, e in monomial)
        number = str(coefficient)
        return (
            number if not powers else number[:-1] + powers if number in ("1", "-1") else f"{number}*{powers}"
        )

    return summed([term(*one) for one in terms])


def summed(parts: list[str]) -> str:
    rest = (f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])
    return parts[0] + "".join(rest) if parts else "0"
