"""Sums over a range of unknown length: a linear normal form, and facts summed term by term."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb
from typing import Any

from boundcheck.checks.proof.facts.elementary import Elementary
from boundcheck.checks.proof.facts.quantifiers import Loop, Position, Quantifiers
from boundcheck.checks.proof.kernel.knowledge import SUM, Fact, Ledger
from boundcheck.checks.proof.kernel.logic import (
    Atom,
    Formula,
    Not,
    Or,
    both,
    conjuncts,
    denial,
    either,
    implies,
    scope_of,
)
from boundcheck.checks.proof.kernel.polynomials import NONNEGATIVE, POSITIVE, Scalar, Symbol, Vec


@dataclass(frozen=True)
class Summed:
    loop: Loop
    position: Position
    body: Any
    value: Any


class Sums:
    def __init__(self, ledger: Ledger, elementary: Elementary, quantifiers: Quantifiers) -> None:
        self.ledger, self.elementary, self.quantifiers = ledger, elementary, quantifiers
        self.scalars: list[Summed] = []
        self.vectors: list[Summed] = []

    def sum(self, loop: Loop) -> Any:
        ledger, position = self.ledger, self.quantifiers.position(loop)
        self.quantifiers.summed.add(position.symbol)
        body = loop.term(loop.start + position.offset)
        total = self._vector_total if isinstance(body, Vec) else self.total
        value = total(body, loop, position).needing(self.quantifiers.needs_of(loop))
        if ledger.first("sum", position.symbol, isinstance(body, Vec), body.key):
            (self.vectors if isinstance(body, Vec) else self.scalars).append(
                Summed(loop, position, body, value)
            )
        return value

    def length(self, loop: Loop) -> Scalar:
        """A range that runs backwards is empty."""
        if self.ledger.is_nonnegative(loop.count):
            return loop.count
        return self.elementary.larger(loop.count, loop.count * 0)

    def pieces(self, body: Scalar, position: Position) -> Iterator[tuple[Scalar, Scalar]]:
        """`body` as a sum of products: a factor that is the same in each term, and a monomial that is not."""
        table, own = self.ledger.table, position.symbol
        body = self.elementary.without_squared_roots(body)
        varying = {symbol for symbol in body.symbols if own in table.symbols[symbol].scope}
        for monomial, coefficient in body.split(varying - {own}).items():
            below = {f: power for f, power in coefficient.den.items() if own in table.factors[f].scope}
            steady = table.over({f: power for f, power in coefficient.den.items() if f not in below})
            quotient, remainder = divmod(coefficient.num, table.over(below).inverse().num)
            for part, den in ((quotient, {}), (remainder, below)):
                for rest, scale in Scalar(table, part).split(varying).items():
                    yield scale * steady, table.monomial(monomial) * table.monomial(rest) * table.over(den)

    def total(self, body: Scalar, loop: Loop, position: Position) -> Scalar:
        """Right wherever every term is defined, which is for the caller to require."""
        total = loop.count * 0
        for scale, piece in self.pieces(body, position):
            total += scale * self._of_piece(piece, loop, position)
        return total

    def _of_piece(self, piece: Scalar, loop: Loop, position: Position) -> Scalar:
        ledger, count = self.ledger, loop.count.numerator
        if piece.symbols <= {position.symbol} and not piece.den:
            n = self.length(loop)
            powers: list[Scalar] = []  # Faulhaber's sums of powers, by telescoping
            for p in range(dict(piece.terms[0][0]).get(position.symbol, 0) + 1):
                lower = sum((earlier * comb(p + 1, j) for j, earlier in enumerate(powers)), n * 0)
                powers.append((n ** (p + 1) - lower) * ledger.table.number(p + 1).inverse())
            return powers[-1]
        sign = min(max(piece.sign, 0), POSITIVE if ledger.is_nonnegative(count - 1) else NONNEGATIVE)
        name = f"sum({piece} for {position.offset} in range({count}))"
        scope = (piece.scope - {position.symbol}) | count.scope
        return ledger.symbol(("sum", position.symbol, piece.key), lambda: Symbol(name, scope, sign, rank=SUM))

    def _vector_total(self, body: Vec, loop: Loop, position: Position) -> Vec:
        table, count = self.ledger.table, loop.count.numerator
        total = Vec(table, {})
        for atom, coefficient in body.parts.items():
            if position.symbol not in table.atoms[atom].scope:
                total += table.unit(atom) * self.total(coefficient, loop, position)
                continue
            for scale, piece in self.pieces(coefficient, position):
                term = table.unit(atom) * piece
                name = f"sum({term} for {position.offset} in range({count}))"
                scope = (term.scope - {position.symbol}) | count.scope
                total += self.ledger.vector(("sum", position.symbol, term.key), name, scope) * scale
        return total

    def extend(self, tier: int) -> None:
        if not tier:
            return
        for summed in list(self.vectors):
            self._distribute(summed)
        facts = [fact for fact in self.ledger.facts if fact.scope]
        for number, summed in enumerate(list(self.scalars)):
            if summed.value.scope:
                continue
            empty = self.ledger.at_least_zero(-summed.loop.count)
            self.ledger.state(
                "empty sum", implies(empty, self.ledger.is_zero(summed.value)), summed.value.needs
            )
            for fact in facts:
                if fact.scope == {summed.position.symbol} and self.ledger.first(
                    "summed", number, fact.formula
                ):
                    self._add_up(fact, summed)

    def partners(self, vector: Vec) -> list[Vec]:
        """The atoms whose inner product with some atom of `vector` is in play."""
        pairs = [pair for first, second in self.ledger.gram for pair in ((first, second), (second, first))]
        return [self.ledger.table.unit(b) for b in sorted({b for a, b in pairs if a in vector.parts})]

    def _distribute(self, summed: Summed) -> None:
        ledger, loop = self.ledger, summed.loop
        for other in self.partners(summed.value) if not summed.value.scope else ():
            if not other.scope and ledger.first("distribute", summed.value.key, other.key):
                gap = ledger.dot(summed.value, other) - self._of_products(loop, other)
                ledger.state("inner product of a sum", ledger.is_zero(gap), gap.needs)

    def _of_products(self, loop: Loop, other: Vec) -> Scalar:
        return self.sum(loop.over(lambda index: self.ledger.dot(loop.term(index), other)))

    def _add_up(self, fact: Fact, summed: Summed) -> None:
        """If a >= 0 and w >= 0 in every term, the sum of w * a is at least 0; and likewise above 0."""
        ledger, position = self.ledger, summed.position
        cases = fact.formula.parts if isinstance(fact.formula, Or) else (fact.formula,)
        steady = [case for case in cases if not scope_of(case)]
        possible = [case for case in cases if scope_of(case) and not self._false_inside(case, position)]
        varying = [case for case in possible if denial(case) not in summed.body.needs]
        for part in conjuncts(varying[0]) if len(varying) == 1 else ():
            found = part.part if isinstance(part, Not) else part
            if not isinstance(found, Atom):
                continue
            gap = found.value if _defined_with(found.value, summed.body) else found.value.numerator
            gap = gap if part == found else -gap
            for weight in self._weights(gap, summed):
                total = self.total(weight * gap, summed.loop, position)
                formula = either(*steady, ledger.at_least_zero(total))
                if part != found and weight.sign == POSITIVE:
                    empty = ledger.at_least_zero(-summed.loop.count)
                    formula = both(formula, either(*steady, empty, ledger.above_zero(total)))
                plain = varying == possible and _defined_with(gap) and _defined_with(weight)
                needs = total.needs if plain else total.needs | summed.value.needs
                ledger.state(f"{fact.name}, summed", formula, needs, trusted=fact.trusted)

    def _false_inside(self, case: Formula, position: Position) -> bool:
        denied = denial(case)
        return isinstance(denied, Atom) and self.ledger.is_nonnegative(
            denied.value.numerator.needing([position.inside])
        )

    def _weights(self, gap: Scalar, summed: Summed) -> list[Scalar]:
        """The nonnegative multiples of `gap` that share a term with the sum."""
        ledger, position = self.ledger, summed.position
        body = self.elementary.without_squared_roots(summed.body)
        found = {}
        for symbol in sorted(gap.symbols & body.symbols - {position.symbol}):
            if not ledger.table.symbols[symbol].scope:
                continue
            ranked, scale = ledger.table.symbols[symbol].rank, body.split({symbol}).get(((symbol, 1),))
            candidates = [] if ranked and scale else [ledger.table.number(1)]
            if scale and (ranked or len(gap.symbols) == 2):  # two: a member of a sequence against its bound
                pieces = [piece for _, piece in self.pieces(scale, position)]
                candidates += pieces + ([scale, -scale] if len(pieces) > 1 else [])
            for weight in candidates:
                if _defined_with(weight, summed.body) and ledger.is_nonnegative(
                    weight.needing([position.inside])
                ):
                    found[weight.key] = Scalar(ledger.table, weight.num, weight.den)
        return list(found.values())


def _defined_with(value: Scalar, *others: Scalar) -> bool:
    """Whether it is defined wherever the others are."""
    unshared = set(value.den).difference(*(other.den for other in others))
    return all(value.table.factors[factor].sign == POSITIVE for factor in unshared)
