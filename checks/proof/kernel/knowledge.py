"""What is known in one obligation: its unknowns, and the facts about them.

Every fact is true at every value of the loop positions, and even where a quantity is undefined:
a fact that depends on a quantity's meaning has that quantity's conditions as its premise.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from boundcheck.checks.proof.kernel.indices import contradictory, is_affine
from boundcheck.checks.proof.kernel.logic import (
    FALSE,
    TRUE,
    Formula,
    Label,
    Prop,
    atom,
    both,
    conjuncts,
    implies,
    met,
    negation,
    scope_of,
)
from boundcheck.checks.proof.kernel.polynomials import (
    NONNEGATIVE,
    NOTHING,
    POSITIVE,
    Conditions,
    Scalar,
    Scope,
    Symbol,
    Table,
    Vec,
)

Quantity = TypeVar("Quantity", Scalar, Vec)
GRAM, VALUE, SUM, CASE, POWER = 5, 4, 3, 2, 1  # ranks of symbols
SQUARE = "square"  # the name of every rule that says that a square is not negative
_BY_SQUARE = frozenset({SQUARE})


@dataclass(frozen=True)
class Truth:
    """A statement: where its conditions are met it is defined, and true exactly if the formula is."""

    formula: Formula
    conditions: Conditions = NOTHING

    @property
    def if_defined(self) -> Formula:
        return implies(met(self.conditions), self.formula)

    @property
    def and_defined(self) -> Formula:
        return both(met(self.conditions), self.formula)

    def given(self, premise: Formula) -> "Truth":
        return Truth(implies(premise, self.formula), self.conditions)


@dataclass(frozen=True)
class Rule:
    """A statement with slots: `says` takes the knowledge, and a term for each slot by name.

    Several rules may share a name, under which the reader of a proof sees them.
    """

    name: str
    says: Callable[..., Truth]
    trusted: bool = True  # false of an assumption, of what is already proved, and of plain logic


def rule(name: str, *, trusted: bool = True) -> Callable[[Callable[..., Truth]], Rule]:
    return lambda says: Rule(name, says, trusted)


@dataclass(frozen=True, eq=False)
class Fact:
    """A rule under a substitution. `formula` is what the rule then says, or one conjunct of that."""

    rule: Rule
    substitution: Mapping[str, Any]
    formula: Formula
    rests_on: tuple[str, ...] = ()  # the trusted rules that supplied the terms of the substitution
    applied: frozenset[str] = NOTHING  # and those that simplified it

    @cached_property
    def scope(self) -> Scope:
        return scope_of(self.formula)

    @property
    def trusted(self) -> tuple[str, ...]:
        """The names of the trusted rules that it is an instance of."""
        return (self.rule.name, *self.rests_on) if self.rule.trusted else self.rests_on

    @property
    def name(self) -> str:
        return ", with ".join(self.trusted) if self.rule.trusted else self.rule.name


@dataclass(frozen=True)
class Asked:
    """A question with many answers. Two with one key are the same question in every run."""

    key: str
    name: str = ""
    scope: Scope = NOTHING


class Knowledge:
    """Some rules are applied on the spot, with no fact to show for it: exp(a) > 0 simply comes out true.

    Whatever does so adds the rule's name to `applied`, so that the proof lists it.
    """

    def __init__(self, without: frozenset[str] = NOTHING) -> None:
        self.table = Table()
        self.without = without
        self.facts: list[Fact] = []
        self.applied: set[str] = set()
        self.bounds: list[Scalar] = []  # affine in the indices, and known to be at least 0
        self.ranges: dict[Formula, Scalar] = {}  # the same, where a position's condition is met
        self.gram: dict[tuple[int, int], Scalar] = {}
        self._stated: set[Formula] = set()
        self._seen: set[Hashable] = set()
        self._symbols: dict[Hashable, Scalar] = {}
        self._atoms: dict[Hashable, Vec] = {}
        self._props: dict[Hashable, Prop] = {}
        self._decided: dict[Hashable, Formula | None] = {}
        self._dots: dict[Hashable, Scalar] = {}

    # Facts

    def state(
        self, rule: Rule, /, *, rests_on: Iterable[str] = (), applied: Iterable[str] = (), **substitution: Any
    ) -> None:
        """The only way in which a fact is added. Rules applied meanwhile count only if it is used."""
        if rule.trusted and rule.name in self.without:
            return
        outer, self.applied = self.applied, set(applied)
        try:
            truth = rule.says(self, **substitution)
        finally:
            own, self.applied = frozenset(self.applied), outer
        premise = met(truth.conditions)
        for part in conjuncts(truth.formula):
            formula = implies(premise, part)
            if formula != TRUE and formula not in self._stated:
                self._stated.add(formula)
                self.facts.append(Fact(rule, substitution, formula, tuple(rests_on), own))

    def first(self, *key: Hashable) -> bool:
        """True once for each key."""
        new = key not in self._seen
        self._seen.add(key)
        return new

    def bound(self, value: Scalar) -> None:
        """Take an inequality between indices, value >= 0, as given."""
        self.state(_index_range, value=value)
        self.bounds.append(value)
        self._decided.clear()

    # Unknowns. A key must determine the quantity, and a scope hold every position that it depends on.

    def symbol(self, key: Hashable, make: Callable[[], Symbol]) -> Scalar:
        if key not in self._symbols:
            self._symbols[key] = self.table.symbol(make())
        return self._symbols[key]

    def has_symbol(self, key: Hashable) -> bool:
        return key in self._symbols

    def vector(self, key: Hashable, name: str, scope: Scope) -> Vec:
        if key not in self._atoms:
            self._atoms[key] = self.table.atom(name, scope)
        return self._atoms[key]

    def prop(self, key: Hashable, name: Callable[[], str], scope: Scope) -> Prop:
        if key not in self._props:
            self._props[key] = Prop(len(self._props), name(), scope)
        return self._props[key]

    # Arithmetic

    def bare(self, value: Quantity) -> Quantity:
        """The rational function as it stands, whatever it came from: it needs only its denominators."""
        parts = value.parts.values() if isinstance(value, Vec) else [value]
        conditions = NOTHING.union(*(self._nonzero_factors(part.den) for part in parts))
        if isinstance(value, Vec):
            return Vec(self.table, value.parts, conditions)
        return Scalar(self.table, value.num, value.den, conditions)

    def _nonzero_factors(self, factors: Iterable[int]) -> Conditions:
        return requiring(*(negation(self.is_zero(self.table.factors[factor])) for factor in factors))

    def inverse(self, value: Scalar) -> Scalar:
        if value.is_zero:
            return value.provided([FALSE])
        inverse = value.inverse()
        return inverse.provided(self._nonzero_factors(inverse.den))

    def dot(self, a: Vec, b: Vec) -> Scalar:
        if (a.key, b.key) not in self._dots:
            total = self.table.number(0)
            for first, scale in a.parts.items():
                row = self.table.number(0)
                for second, other in b.parts.items():
                    row += other * self.inner(first, second)
                total += scale * row
            self._dots[a.key, b.key] = self._dots[b.key, a.key] = total
        return self._dots[a.key, b.key].provided(a.conditions | b.conditions)

    def inner(self, first: int, second: int) -> Scalar:
        pair = min(first, second), max(first, second)
        if pair not in self.gram:
            a, b = (self.table.atoms[one] for one in pair)
            name = f"norm({a.name})^2" if first == second else f"dot({a.name}, {b.name})"
            self.gram[pair] = self.table.symbol(
                Symbol(name, a.scope | b.scope, int(first == second), rank=GRAM, sign_rules=_BY_SQUARE)
            )
        return self.gram[pair]

    def square(self, vector: Vec) -> Scalar:
        """The squared norm, with the fact that it is not negative."""
        if self.first("square", vector.key):
            self.state(_square, vector=self.bare(vector))
        return self.dot(vector, vector)

    # Comparisons. Each is right wherever the conditions of its argument are met.

    def at_least_zero(self, value: Scalar, label: Label | None = None) -> Formula:
        scale = None
        for factor, power in value.den.items():
            if power % 2 and (below := self.table.factors[factor]).sign <= 0:
                scale = below ** (power + 1) * (scale or 1)
            elif power % 2:
                self.applied |= sign_rules(below)
        value = value * scale if scale else value
        if value.sign >= NONNEGATIVE or value.sign == -POSITIVE:
            self.applied |= sign_rules(value.numerator)
            return TRUE if value.sign > 0 else FALSE
        if is_affine(value):
            key = value.key, value.conditions
            if key not in self._decided:
                known = self.bounds + [self.ranges[one] for one in value.conditions if one in self.ranges]
                holds = contradictory([*known, -value - 1])
                self._decided[key] = TRUE if holds else FALSE if contradictory([*known, value]) else None
            if (decided := self._decided[key]) is not None:
                return decided
        return atom(value, label, scale)

    def not_negative(self, value: Scalar, label: Label | None = None) -> Truth:
        return Truth(self.at_least_zero(value, label), value.conditions)

    def equals_zero(self, value: Scalar) -> Truth:
        return Truth(self.is_zero(value), value.conditions)

    def above_zero(self, value: Scalar) -> Formula:
        return negation(self.at_least_zero(-value))

    def is_zero(self, value: Scalar) -> Formula:
        return both(self.at_least_zero(value), self.at_least_zero(-value))

    def vanishes(self, vector: Vec) -> Formula:
        return self.at_least_zero(-self.square(vector))

    def is_nonnegative(self, value: Scalar) -> bool:
        return self.at_least_zero(value) == TRUE


def sign_rules(value: Scalar, *own: str) -> frozenset[str]:
    """The trusted rules behind `value.sign`, with `own`. A symbol of no sign is then there as a square."""
    symbols = [value.table.symbols[symbol] for symbol in value.symbols if value.sign]
    return frozenset(own).union(*(one.sign_rules if one.sign else _BY_SQUARE for one in symbols))


def as_given(knowledge: Knowledge, statement: Truth) -> Truth:
    """What a rule says whose one slot is a statement that was evaluated elsewhere, such as a hypothesis."""
    return statement


@rule("range of the indices", trusted=False)
def _index_range(knowledge: Knowledge, value: Scalar) -> Truth:
    return Truth(knowledge.at_least_zero(value))


@rule(SQUARE)
def _square(knowledge: Knowledge, vector: Vec) -> Truth:
    return knowledge.not_negative(knowledge.dot(vector, vector), labelled(lambda: f"norm({vector})^2"))


def requiring(*conditions: Formula) -> Conditions:
    return frozenset(part for condition in conditions for part in conjuncts(condition))


def only_if(test: Formula, conditions: Conditions, anyway: Conditions) -> Conditions:
    """The conditions of a part that is evaluated only where `test` holds, beside those that stand anyway."""
    return anyway | requiring(implies(test, met(conditions - anyway)))


def compatible(*scopes: Scope) -> bool:
    """Facts that tie two different loops together are never summed, so they are not worth stating."""
    return len(set(scopes) - {NOTHING}) <= 1


def labelled(left: Callable[[], str], right: Callable[[], str] = lambda: "0") -> Label:
    return lambda holds: f"{left()} {'>=' if holds else '<'} {right()}"
