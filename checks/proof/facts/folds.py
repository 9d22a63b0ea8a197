"""Loops of every kind: short ones are written out, and the newest terms of long ones are split off."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import Any

from boundcheck.checks.proof.facts.elementary import Elementary
from boundcheck.checks.proof.facts.quantifiers import Loop, Position, Quantifiers, Universal
from boundcheck.checks.proof.facts.sums import Sums
from boundcheck.checks.proof.kernel.knowledge import (
    POWER,
    SQUARE,
    VALUE,
    Asked,
    Knowledge,
    Rule,
    Truth,
    only_if,
    requiring,
    rule,
    sign_rules,
)
from boundcheck.checks.proof.kernel.logic import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    both,
    implies,
    leaf,
    literals,
    met,
)
from boundcheck.checks.proof.kernel.polynomials import Scalar, Symbol, Vec

WRITTEN_OUT = 64  # terms
_NAMES = {1: "greatest term", -1: "least term"}


@dataclass(frozen=True)
class _Extremum:
    key: Hashable
    direction: int  # 1 for a maximum, -1 for a minimum
    loop: Loop
    value: Scalar


class Folds:
    def __init__(
        self, knowledge: Knowledge, elementary: Elementary, quantifiers: Quantifiers, sums: Sums
    ) -> None:
        self.knowledge, self.elementary = knowledge, elementary
        self.quantifiers, self.sums = quantifiers, sums
        self.limit: Scalar | None = None  # terms from this index on are split off
        self._extrema: list[_Extremum] = []
        self._products: list[tuple[Loop, Scalar]] = []
        self._spans: list[tuple[Loop, Vec]] = []

    def fold(self, op: str, loop: Loop, vector: bool = False, name: Callable[[], str] = str) -> Any:
        """`op` is sum, prod, min, max or all."""
        knowledge, count = self.knowledge, loop.count.constant
        if count is not None and count <= WRITTEN_OUT:
            terms = [loop.term(loop.start + offset) for offset in range(int(count))]
            joined = reduce(lambda a, b: self._join(op, a, b), terms or [self._empty(op, vector)])
            conditions = loop.count.conditions
            return (
                Truth(joined.formula, joined.conditions | conditions)
                if op == "all"
                else joined.provided(conditions)
            )
        ahead = (loop.start + loop.count - self.limit).constant if self.limit else None
        if ahead and 0 < ahead <= WRITTEN_OUT and self._can_shorten(op, loop):
            rest = replace(loop, count=loop.count - 1)
            return self._join(op, self.fold(op, rest, vector, name), loop.term(loop.start + rest.count))
        if op == "all":
            return self.quantifiers.all_of(loop, name)
        if op == "sum":
            return self.sums.sum(loop)
        if op == "prod":
            return self._product(loop)
        return self._extremum(op, loop).value.provided(requiring(knowledge.at_least_zero(loop.count - 1)))

    def _can_shorten(self, op: str, loop: Loop) -> bool:
        return self.knowledge.is_nonnegative(loop.count - (2 if op in ("min", "max") else 1))

    def _empty(self, op: str, vector: bool) -> Any:
        table = self.knowledge.table
        if op in ("min", "max"):
            return table.number(0).provided([FALSE])
        return Truth(TRUE) if op == "all" else Vec(table, {}) if vector else table.number(int(op == "prod"))

    def _join(self, op: str, a: Any, b: Any) -> Any:
        if op == "all":
            return Truth(both(a.formula, b.formula), only_if(a.formula, b.conditions, a.conditions))
        if op in ("min", "max"):
            return self.elementary.extremum(op, a, b)
        return a + b if op == "sum" else a * b

    def _symbol(self, op: str, loop: Loop, sign_rule: Rule, rank: int) -> tuple[Hashable, Scalar]:
        """By `sign_rule`, it has the sign of its terms, if they are plainly not negative."""
        position, count = self.quantifiers.position(loop), loop.count.numerator
        body = loop.term(loop.start + position.offset)
        key = op, position.symbol, body.key
        name = f"{op}({body} for {position.offset} in range({count}))"
        scope = (body.scope - {position.symbol}) | count.scope
        sign, because = max(body.sign, 0), sign_rules(body, sign_rule.name)
        return key, self.knowledge.symbol(
            key, lambda: Symbol(name, scope, sign, rank=rank, sign_rules=because)
        )

    def _product(self, loop: Loop) -> Scalar:
        position = self.quantifiers.position(loop)
        body, conditions = loop.term(loop.start + position.offset), self.quantifiers.conditions_of(loop)
        if position.symbol not in body.scope and self.knowledge.is_nonnegative(loop.count):
            return self.elementary.power(self.knowledge.bare(body), loop.count).provided(conditions)
        key, value = self._symbol("prod", loop, _sign_of_product, POWER)
        if self.knowledge.first(key):
            self._products.append((loop, value.provided(conditions)))
        return value.provided(conditions)

    def _extremum(self, op: str, loop: Loop) -> _Extremum:
        key, value = self._symbol(op, loop, _attained_at, VALUE)
        found = _Extremum(
            key, 1 if op == "max" else -1, loop, value.provided(self.quantifiers.conditions_of(loop))
        )
        if self.knowledge.first(key):
            self._extrema.append(found)
            self._bound(found)
        return found

    def _bound(self, extremum: _Extremum) -> None:
        def bounded(index: Scalar) -> Truth:
            return self.knowledge.not_negative(
                (extremum.value - extremum.loop.term(index)) * extremum.direction
            )

        self.quantifiers.universals.append(
            Universal(_NAMES[extremum.direction], True, TRUE, extremum.loop.over(bounded))
        )

    def _attained(self, extremum: _Extremum) -> Position:
        """The first offset at which it is attained."""
        knowledge, loop, value = self.knowledge, extremum.loop, extremum.value
        found = self.quantifiers.some(extremum.key, loop, value.scope)
        if knowledge.first("attained", extremum.key):
            index, position = loop.start + found.offset, self.quantifiers.position(loop).offset
            body = loop.term(loop.start + position) * extremum.direction
            knowledge.table.indices[str(found.offset)] = (
                f"argmax({body} for {position} in range({loop.count}))"
            )
            self.quantifiers.note(index, 0)
            knowledge.state(_attained_inside, count=loop.count, inside=found.inside)
            knowledge.state(_attained_at, extremum=value, term=loop.term(index))
        return found

    def notice(self, goal: Formula) -> None:
        """To bound a maximum from above, or a minimum from below, is to bound the term that attains it."""
        for literal, extremum in product(literals(goal), list(self._extrema)):
            found, symbol = leaf(literal), min(extremum.value.symbols)
            if isinstance(found, Atom) and (scale := found.value.split({symbol}).get(((symbol, 1),))):
                direction = extremum.direction if literal == found else -extremum.direction
                if scale.sign * direction <= 0:
                    self._attained(extremum)

    def argmax(self, loop: Loop) -> Scalar:
        knowledge, extremum = self.knowledge, self._extremum("max", loop)
        found = self._attained(extremum)

        def missed(earlier: Scalar) -> Truth:
            gap = extremum.value - extremum.loop.term(earlier)
            return Truth(knowledge.above_zero(gap), gap.conditions)

        if knowledge.first("argmax", extremum.key):
            before = Loop(loop.start, found.offset, missed, loop.outer)
            self.quantifiers.universals.append(Universal("first maximal index", True, TRUE, before))
        nonempty = requiring(knowledge.at_least_zero(loop.count - 1))
        return (loop.start + found.offset.numerator).provided(extremum.value.conditions | nonempty)

    def span(self, loop: Loop, asked: Asked) -> Vec:
        knowledge = self.knowledge
        vector = knowledge.vector(("span", asked.key), asked.name, asked.scope).provided(
            self.quantifiers.conditions_of(loop)
        )
        if knowledge.first("span", asked.key):
            self._spans.append((loop, vector))
        return vector

    def throughout(self, loop: Loop, test: Callable[[Any], Formula]) -> Formula:
        """Only for use as a premise: that every term is defined and passes the test."""

        def passes(index: Scalar) -> Formula:
            term = loop.term(index)
            return both(met(term.conditions), test(term))

        count = loop.count.constant
        if count is not None and count <= WRITTEN_OUT:
            return both(*(passes(loop.start + offset) for offset in range(int(count))))
        return self.quantifiers.for_all(loop.over(passes))

    def extend(self, tier: int) -> None:
        knowledge = self.knowledge
        for loop, vector in list(self._spans):
            for other in self.sums.partners(vector):
                if not (other.scope | vector.scope) and other.key != vector.key:
                    self._orthogonal(loop, vector, other)
        for loop, value in list(self._products) if tier else ():
            if not value.scope and knowledge.first("product", value.key):
                signed = self.throughout(loop, knowledge.at_least_zero)
                knowledge.state(_sign_of_product, product=value, none_negative=signed)
        for extremum in self._extrema if tier else ():
            if not extremum.value.scope:
                self._spread(extremum)
        if tier >= 2:
            for extremum in list(self._extrema):
                if not extremum.value.scope:
                    self._attained(extremum)
            for summed in list(self.sums.scalars):
                if not summed.value.scope and knowledge.first("ends", summed.value.key):
                    self._unfold_ends(summed.loop, summed.value)

    def _spread(self, extremum: _Extremum) -> None:
        """Relates an extremum to a sum of the squares of its terms, if there is one."""
        knowledge, loop, sums = self.knowledge, extremum.loop, self.sums
        position = self.quantifiers.position(loop)
        body = loop.term(loop.start + position.offset)
        alike = (summed.body for summed in sums.scalars if summed.position.symbol == position.symbol)

        def pieces(*bodies: Scalar) -> set[Hashable]:
            return {piece.key for one in bodies for _, piece in sums.pieces(one, position)}

        if (pieces(body * body) - pieces(body)) & pieces(*alike):
            gap = (extremum.value - body) * extremum.direction
            for name, term in ((_NAMES[extremum.direction], gap), (SQUARE, gap * gap)):
                total = sums.total(term, loop, position).provided(extremum.value.conditions)
                knowledge.state(
                    Rule(f"{name}, summed", Knowledge.not_negative, trusted=False),
                    value=total,
                    rests_on=[name],
                )

    def _orthogonal(self, loop: Loop, vector: Vec, other: Vec) -> None:
        knowledge = self.knowledge

        def orthogonal(term: Vec) -> Formula:
            return knowledge.is_zero(knowledge.dot(term, other))

        if knowledge.first("orthogonal", vector.key, other.key):
            premise = self.throughout(loop, orthogonal)
            knowledge.state(_orthogonal_to_span, member=vector, other=other, all_orthogonal=premise)

    def _unfold_ends(self, loop: Loop, value: Scalar) -> None:
        """Relates a sum to the one that starts a term later. The new sums are not unfolded again."""
        knowledge = self.knowledge
        shifted = self.sums.sum(replace(loop, start=loop.start + 1))
        knowledge.first("ends", shifted.key)
        following, first = loop.term(loop.start + loop.count), loop.term(loop.start)
        knowledge.state(
            _shift, total=value, shifted=shifted, first=first, following=following, count=loop.count
        )


@rule("attained extremum")
def _attained_inside(knowledge: Knowledge, count: Scalar, inside: Formula) -> Truth:
    return Truth(implies(knowledge.at_least_zero(count - 1), inside), count.conditions)


@rule("attained extremum")
def _attained_at(knowledge: Knowledge, extremum: Scalar, term: Scalar) -> Truth:
    return knowledge.equals_zero(extremum - term)


@rule("sign of a product")
def _sign_of_product(knowledge: Knowledge, product: Scalar, none_negative: Formula) -> Truth:
    return knowledge.not_negative(product).given(none_negative)


@rule("span")
def _orthogonal_to_span(knowledge: Knowledge, member: Vec, other: Vec, all_orthogonal: Formula) -> Truth:
    return knowledge.equals_zero(knowledge.dot(member, other)).given(all_orthogonal)


@rule("shift of a sum")
def _shift(
    knowledge: Knowledge, total: Scalar, shifted: Scalar, first: Scalar, following: Scalar, count: Scalar
) -> Truth:
    return knowledge.equals_zero(total + following - first - shifted).given(knowledge.at_least_zero(count))
