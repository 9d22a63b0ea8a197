"""Statements about every index of a range, and the indices at which they are put to use."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from boundcheck.checks.proof.kernel.knowledge import Knowledge, Rule, Truth, compatible, requiring, rule
from boundcheck.checks.proof.kernel.logic import (
    FALSE,
    TRUE,
    Formula,
    Not,
    Prop,
    atom,
    both,
    conjuncts,
    implies,
    leaf,
    literals,
    met,
    scope_of,
    written,
)
from boundcheck.checks.proof.kernel.polynomials import NONNEGATIVE, NOTHING, Conditions, Scalar, Scope, Symbol

NEVER = 9  # a tier that is not reached


@dataclass(frozen=True)
class Loop:
    """`term(i) for i in range(start, start + count)`. The term depends on no position outside `outer`."""

    start: Scalar
    count: Scalar
    term: Callable[[Scalar], Any]
    outer: Scope

    def over(self, term: Callable[[Scalar], Any], more: Scope = NOTHING) -> "Loop":
        return replace(self, term=term, outer=self.outer | more)


@dataclass(frozen=True)
class Position:
    """An offset into a loop, whose conditions say that it lies inside."""

    offset: Scalar
    inside: Formula

    @property
    def symbol(self) -> int:
        return min(self.offset.symbols)


@dataclass(frozen=True)
class Universal:
    name: str
    trusted: bool
    premise: Formula
    loop: Loop  # of Truth
    newest: Scalar | None = None  # an invariant's last index; indices met in that instance are used in turn
    sparing: bool = False  # if so, only the last tier uses it at any index but `newest`


class Quantifiers:
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge = knowledge
        self.universals: list[Universal] = []
        self.summed: set[int] = set()  # the positions of sums
        self._indices: dict[Hashable, tuple[Scalar, int]] = {}
        self._tier = 0  # from which an index met now is in play
        self._names = 0
        self._props: dict[Prop, tuple[Loop, Universal | None]] = {}
        self._own: dict[int, Formula] = {}  # for the facts that give a proposition its meaning
        self._scanned = 0

    @contextmanager
    def from_tier(self, tier: int) -> Iterator[None]:
        saved, self._tier = self._tier, tier
        try:
            yield
        finally:
            self._tier = saved

    def note(self, index: Scalar, tier: int | None = None) -> None:
        tier = self._tier if tier is None else tier
        if tier < self._indices.get(index.key, (index, NEVER))[1]:
            ranges = (one for one in index.conditions if one in self.knowledge.ranges)
            self._indices[index.key] = index.numerator.provided(ranges), tier

    def _offset(self, key: Hashable, letter: str, count: Scalar, scope: Scope) -> Position:
        def make() -> Symbol:
            self._names += 1
            return Symbol(f"{letter}{self._names}", scope, NONNEGATIVE, whole=True)

        offset = self.knowledge.symbol(key, make)
        room = (count - 1 - offset).numerator
        self.knowledge.ranges[inside := atom(room)] = room
        return Position(offset.provided(count.conditions | {inside}), inside)

    def position(self, loop: Loop) -> Position:
        """The loop's variable. Loops of one length share it, unless one runs inside the other."""
        for depth in range(len(loop.outer) + 1):
            own = frozenset({len(self.knowledge.table.symbols)})
            found = self._offset(("position", loop.count.key, depth), "i", loop.count, own | loop.count.scope)
            if found.symbol not in loop.outer:
                break
        return found

    def some(self, key: Hashable, loop: Loop, scope: Scope) -> Position:
        """A fixed offset about which nothing is known yet, not even that it lies inside."""
        return self._offset(("some", key), "j", loop.count, scope)

    def for_all(
        self, loop: Loop, name: Callable[[], str] | None = None, meaning: Universal | None = None
    ) -> Formula:
        """That a loop of formulas holds throughout. With no `meaning`, it is only ever to be shown."""
        position = self.position(loop)
        body = loop.term(loop.start + position.offset)
        if body == TRUE:
            return TRUE
        scope = (scope_of(body) - {position.symbol}) | loop.count.scope
        said = both(*(part for part in conjuncts(body) if part != position.inside))
        prop = self.knowledge.prop(
            ("all", position.symbol, body),
            name or (lambda: f"all({written(said)} for {position.offset} in range({loop.count}))"),
            scope,
        )
        if prop not in self._props or (meaning and not self._props[prop][1]):
            self._props[prop] = loop, meaning
        return prop

    def conditions_of(self, loop: Loop) -> Conditions:
        """What it takes for every term to be defined."""
        position = self.position(loop)
        conditions = loop.term(loop.start + position.offset).conditions - {position.inside}
        outside = frozenset(one for one in conditions if position.symbol not in scope_of(one))
        defined = loop.over(lambda index: met(loop.term(index).conditions - outside))
        every = TRUE if conditions == outside else self.for_all(defined)
        # An empty loop asks the oracles nothing. Its value is still a formula, which needs its denominators.
        nonempty = self.knowledge.at_least_zero(loop.count - 1)
        steady = (implies(nonempty, one) if isinstance(one, Prop) else one for one in outside)
        return loop.count.conditions | requiring(*steady, every)

    def all_of(self, loop: Loop, name: Callable[[], str]) -> Truth:
        """Of a loop of statements."""
        conditions = self.conditions_of(loop)
        meaning = Universal("instance", False, met(conditions), loop)
        return Truth(
            self.for_all(loop.over(lambda index: loop.term(index).formula), name, meaning), conditions
        )

    def within(self, loop: Loop, index: Scalar) -> Truth:
        offset = index - loop.start
        holds = self.knowledge.at_least_zero
        return Truth(
            both(holds(offset), holds(loop.count - 1 - offset)), offset.conditions | loop.count.conditions
        )

    def notice(self, formula: Formula, own: Formula | None = None) -> None:
        """If `formula` assumes an `all(...)`, use its instances; if it negates one, name an exception."""
        for literal in literals(formula):
            prop = leaf(literal)
            if not isinstance(prop, Prop) or prop == own or prop.scope or prop not in self._props:
                continue
            loop, meaning = self._props[prop]
            if isinstance(literal, Not) and self.knowledge.first("exception", prop):
                exception = self.some(prop, loop, NOTHING)
                with self.from_tier(0):
                    body = loop.term(loop.start + exception.offset)
                    self.note(loop.start + exception.offset)
                self._state(prop, arbitrary_index, throughout=prop, inside=exception.inside, instance=body)
            elif literal == prop and meaning and self.knowledge.first("instances", prop):
                self.universals.append(replace(meaning, premise=both(prop, meaning.premise)))

    def _state(self, own: Formula, rule: Rule, /, **substitution: Any) -> None:
        before = len(self.knowledge.facts)
        self.knowledge.state(rule, **substitution)
        self._own.update(dict.fromkeys(range(before, len(self.knowledge.facts)), own))

    def extend(self, tier: int) -> None:
        facts = self.knowledge.facts
        for number in range(self._scanned, len(facts)):
            self._scanned = number + 1
            self.notice(facts[number].formula, self._own.get(number))
        indices = [
            index
            for index, earliest in self._indices.values()
            if earliest <= tier and (not index.scope or (tier and index.scope <= self.summed))
        ]
        for number, universal in enumerate(list(self.universals)):
            loop, newest = universal.loop, universal.newest
            for index in [newest] if newest and universal.sparing and tier < 2 else indices:
                if compatible(index.scope, loop.outer) and self.knowledge.first(
                    "instance", number, index.key
                ):
                    self._instantiate(universal, index)

    def _instantiate(self, universal: Universal, index: Scalar) -> None:
        inside = self.within(universal.loop, index)
        if inside.formula != FALSE:
            with self.from_tier(1 if universal.newest and universal.newest.key == index.key else NEVER):
                truth = universal.loop.term(index)
            own = next(literals(universal.premise), TRUE)
            rule = Rule(universal.name, _instance, universal.trusted)
            self._state(own, rule, premise=universal.premise, index=index, inside=inside, instance=truth)


def _instance(knowledge: Knowledge, premise: Formula, index: Scalar, inside: Truth, instance: Truth) -> Truth:
    """A statement about every index of a range, at one `index`."""
    given = both(premise, inside.and_defined, met(instance.conditions))
    return Truth(both(*(implies(given, part) for part in conjuncts(instance.formula))))


@rule("arbitrary index", trusted=False)
def arbitrary_index(knowledge: Knowledge, throughout: Prop, inside: Formula, instance: Formula) -> Truth:
    """A statement holds throughout if it holds at an index about which nothing else is assumed."""
    return Truth(implies(implies(inside, instance), throughout))
