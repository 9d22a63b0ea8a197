"""Sums over a range of unknown length: a linear normal form, and facts summed term by term."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb
from typing import Any

from boundcheck.checks.proof.facts.elementary import Elementary
from boundcheck.checks.proof.facts.quantifiers import Loop, Position, Quantifiers
from boundcheck.checks.proof.kernel.knowledge import SUM, Fact, Knowledge, Rule, Truth, rule, sign_rules
from boundcheck.checks.proof.kernel.logic import (
    Atom,
    Formula,
    Not,
    Or,
    both,
    conjuncts,
    either,
    negation,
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
    def __init__(self, knowledge: Knowledge, elementary: Elementary, quantifiers: Quantifiers) -> None:
        self.knowledge, self.elementary, self.quantifiers = knowledge, elementary, quantifiers
        self.scalars: list[Summed] = []
        self.vectors: list[Summed] = []

    def sum(self, loop: Loop) -> Any:
        knowledge, position = self.knowledge, self.quantifiers.position(loop)
        self.quantifiers.summed.add(position.symbol)
        body = loop.term(loop.start + position.offset)
        total = self._vector_total if isinstance(body, Vec) else self.total
        value = total(body, loop, position).provided(self.quantifiers.conditions_of(loop))
        if knowledge.first("sum", position.symbol, isinstance(body, Vec), body.key):
            (self.vectors if isinstance(body, Vec) else self.scalars).append(
                Summed(loop, position, body, value)
            )
        return value

    def length(self, loop: Loop) -> Scalar:
        """A range that runs backwards is empty."""
        if self.knowledge.is_nonnegative(loop.count):
            return loop.count
        return self.elementary.larger(loop.count, loop.count * 0)

    def pieces(self, body: Scalar, position: Position) -> Iterator[tuple[Scalar, Scalar]]:
        """`body` as a sum of products: a factor that is the same in each term, and a monomial that is not."""
        table, own = self.knowledge.table, position.symbol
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
        knowledge, count = self.knowledge, loop.count.numerator
        if piece.symbols <= {position.symbol} and not piece.den:
            n = self.length(loop)
            powers: list[Scalar] = []  # Faulhaber's sums of powers, by telescoping
            for p in range(dict(piece.terms[0][0]).get(position.symbol, 0) + 1):
                lower = sum((earlier * comb(p + 1, j) for j, earlier in enumerate(powers)), n * 0)
                powers.append((n ** (p + 1) - lower) * knowledge.table.number(p + 1).inverse())
            return powers[-1]
        sign = min(max(piece.sign, 0), POSITIVE if knowledge.is_nonnegative(count - 1) else NONNEGATIVE)
        name = f"sum({piece} for {position.offset} in range({count}))"
        scope = (piece.scope - {position.symbol}) | count.scope
        return knowledge.symbol(
            ("sum", position.symbol, piece.key),
            lambda: Symbol(name, scope, sign, rank=SUM, sign_rules=sign_rules(piece)),
        )

    def _vector_total(self, body: Vec, loop: Loop, position: Position) -> Vec:
        table, count = self.knowledge.table, loop.count.numerator
        total = Vec(table, {})
        for atom, coefficient in body.parts.items():
            if position.symbol not in table.atoms[atom].scope:
                total += table.unit(atom) * self.total(coefficient, loop, position)
                continue
            for scale, piece in self.pieces(coefficient, position):
                term = table.unit(atom) * piece
                name = f"sum({term} for {position.offset} in range({count}))"
                scope = (term.scope - {position.symbol}) | count.scope
                total += self.knowledge.vector(("sum", position.symbol, term.key), name, scope) * scale
        return total

    def extend(self, tier: int) -> None:
        if not tier:
            return
        for summed in list(self.vectors):
            self._distribute(summed)
        facts = [fact for fact in self.knowledge.facts if fact.scope]
        for number, summed in enumerate(list(self.scalars)):
            if summed.value.scope:
                continue
            self.knowledge.state(_empty_sum, total=summed.value, count=summed.loop.count)
            for fact in facts:
                if fact.scope == {summed.position.symbol} and self.knowledge.first(
                    "summed", number, fact.formula
                ):
                    self._add_up(fact, summed)

    def partners(self, vector: Vec) -> list[Vec]:
        """The atoms whose inner product with some atom of `vector` is in play."""
        pairs = [pair for first, second in self.knowledge.gram for pair in ((first, second), (second, first))]
        return [self.knowledge.table.unit(b) for b in sorted({b for a, b in pairs if a in vector.parts})]

    def _distribute(self, summed: Summed) -> None:
        knowledge, loop = self.knowledge, summed.loop
        for other in self.partners(summed.value) if not summed.value.scope else ():
            if not other.scope and knowledge.first("distribute", summed.value.key, other.key):
                product = knowledge.dot(summed.value, other)
                knowledge.state(_product_of_sum, product=product, termwise=self._of_products(loop, other))

    def _of_products(self, loop: Loop, other: Vec) -> Scalar:
        return self.sum(loop.over(lambda index: self.knowledge.dot(loop.term(index), other)))

    def _add_up(self, fact: Fact, summed: Summed) -> None:
        """If a >= 0 and w >= 0 in every term, the sum of w * a is at least 0; and likewise above 0."""
        knowledge, position = self.knowledge, summed.position
        possible = [
            case for case in _cases(fact) if scope_of(case) and not self._false_inside(case, position)
        ]
        varying = [case for case in possible if negation(case) not in summed.body.conditions]
        for part in conjuncts(varying[0]) if len(varying) == 1 else ():
            found = part.part if isinstance(part, Not) else part
            if not isinstance(found, Atom):
                continue
            gap = found.value if _defined_with(found.value, summed.body) else found.value.numerator
            gap = gap if part == found else -gap
            for weight in self._weights(gap, summed):
                total = self.total(weight * gap, summed.loop, position)
                plain = varying == possible and _defined_with(gap) and _defined_with(weight)
                knowledge.state(
                    Rule(f"{fact.name}, summed", _summed, trusted=False),
                    fact=fact,
                    weight=weight,
                    total=total if plain else total.provided(summed.value.conditions),
                    count=summed.loop.count,
                    strict=part != found,
                    rests_on=fact.trusted,
                    applied=fact.applied,
                )

    def _false_inside(self, case: Formula, position: Position) -> bool:
        negated = negation(case)
        return isinstance(negated, Atom) and self.knowledge.is_nonnegative(
            negated.value.numerator.provided([position.inside])
        )

    def _weights(self, gap: Scalar, summed: Summed) -> list[Scalar]:
        """The nonnegative multiples of `gap` that share a term with the sum."""
        knowledge, position = self.knowledge, summed.position
        body = self.elementary.without_squared_roots(summed.body)
        found = {}
        for symbol in sorted(gap.symbols & body.symbols - {position.symbol}):
            if not knowledge.table.symbols[symbol].scope:
                continue
            ranked, scale = knowledge.table.symbols[symbol].rank, body.split({symbol}).get(((symbol, 1),))
            candidates = [] if ranked and scale else [knowledge.table.number(1)]
            if scale and (ranked or len(gap.symbols) == 2):  # two: a member of a sequence against its bound
                pieces = [piece for _, piece in self.pieces(scale, position)]
                candidates += pieces + ([scale, -scale] if len(pieces) > 1 else [])
            for weight in candidates:
                if _defined_with(weight, summed.body) and knowledge.is_nonnegative(
                    weight.provided([position.inside])
                ):
                    found[weight.key] = Scalar(knowledge.table, weight.num, weight.den)
        return list(found.values())


@rule("empty sum")
def _empty_sum(knowledge: Knowledge, total: Scalar, count: Scalar) -> Truth:
    return knowledge.equals_zero(total).given(knowledge.at_least_zero(-count))


@rule("inner product of a sum")
def _product_of_sum(knowledge: Knowledge, product: Scalar, termwise: Scalar) -> Truth:
    return knowledge.equals_zero(product - termwise)


def _summed(
    knowledge: Knowledge, fact: Fact, weight: Scalar, total: Scalar, count: Scalar, strict: bool
) -> Truth:
    """One case of `fact` varies with the term. `total` sums its inequality, times a weight of at least 0."""
    steady = [case for case in _cases(fact) if not scope_of(case)]
    formula = either(*steady, knowledge.at_least_zero(total))
    if strict and weight.sign == POSITIVE:
        formula = both(formula, either(*steady, knowledge.at_least_zero(-count), knowledge.above_zero(total)))
    return Truth(formula, total.conditions)


def _cases(fact: Fact) -> tuple[Formula, ...]:
    return fact.formula.parts if isinstance(fact.formula, Or) else (fact.formula,)


def _defined_with(value: Scalar, *others: Scalar) -> bool:
    """Whether it is defined wherever the others are."""
    unshared = set(value.den).difference(*(other.den for other in others))
    return all(value.table.factors[factor].sign == POSITIVE for factor in unshared)
