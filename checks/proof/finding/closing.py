"""Looks for a certificate that the facts and the negation of the goal cannot all hold.

z3 sees the scalars, and each inequality in inner products or function values only as a name. Whenever it
finds a way for everything to hold, a weighted sum is sought that rules that way out, and z3 is asked again
with its lemma.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, product

import numpy as np

from boundcheck.checks.proof.finding.cores import core
from boundcheck.checks.proof.finding.sample import Point, generic
from boundcheck.checks.proof.finding.split import linear_symbols
from boundcheck.checks.proof.finding.weights import Search
from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.certificate import (
    Certificate,
    Failure,
    Task,
    goal_fails,
    is_elementary,
    is_hidden,
)
from boundcheck.checks.proof.kernel.identity import Inequality, WeightedSum, gap, lemma
from boundcheck.checks.proof.kernel.knowledge import SQUARE, Fact, Knowledge
from boundcheck.checks.proof.kernel.logic import Atom, Formula, Not, Prop, atoms, leaf, literals
from boundcheck.checks.proof.kernel.polynomials import TooLargeError

# (tier of facts, way of closing), cheapest first
_ATTEMPTS = (
    (0, "linear"),
    (1, "linear"),
    (0, "squares"),
    (2, "linear"),
    (1, "squares"),
    (2, "squares"),
    (0, "z3"),
    (1, "z3"),
)
_MOST_FACTS = 400  # at the last tier; with more, a search takes seconds and has not been seen to succeed
_ROUNDS = 16
# Long lemmas stall z3. One without squares must be short, since squares often give a shorter in its place.
_SHORT, _LONG = 45, 150  # terms in such a lemma, and in all of them together


def find(task: Task) -> Iterator[Certificate | Failure]:
    """Tries ever more facts, and ever more costly ways."""
    knowledge = task.knowledge
    if task.after_steps:
        # What follows from the steps alone is found more surely with the standard facts out of the way.
        attempt = _Attempt(
            knowledge, task.facts(0, lambda fact: not fact.trusted or is_elementary(knowledge, fact))
        )
        if isinstance(found := attempt.by_identities(squares=False), Certificate):
            yield from attempt.shortest_first(found)
    tried = set()
    for tier, way in _ATTEMPTS:
        try:
            facts = task.facts(tier)
        except TooLargeError:
            if tier < 2:
                raise
            continue
        if (len(facts), way) in tried or (tier == 2 and len(facts) > _MOST_FACTS):
            continue
        tried.add((len(facts), way))
        attempt = _Attempt(knowledge, facts)
        found = attempt.by_z3() if way == "z3" else attempt.by_identities(squares=way == "squares")
        if isinstance(found, Certificate):
            yield from attempt.shortest_first(found)
        elif found and way == "squares":
            yield found


class _Attempt:
    """With one list of facts, of which the first is the negation of the goal."""

    def __init__(self, knowledge: Knowledge, facts: Sequence[Fact]) -> None:
        self.knowledge, self.facts = knowledge, facts
        found = dict.fromkeys(chain.from_iterable(atoms(fact.formula) for fact in facts))
        self.linear = linear_symbols(knowledge.table, found)
        self._is_hidden = partial(is_hidden, self.linear)

    def by_z3(self) -> Certificate | None:
        """With nothing hidden from z3, though it knows of inner products only the facts stated."""
        is_refuted = smt.refutes((fact.formula for fact in self.facts), lambda _: False)
        return Certificate(self.facts) if is_refuted else None

    def by_identities(self, *, squares: bool) -> Certificate | Failure | None:
        """With `squares`, any sum of squares may be used, and not only the squares among the facts."""
        random = np.random.default_rng(0)
        sums: list[WeightedSum] = []
        lemmas: list[Formula] = []
        for _ in range(_ROUNDS):
            formulas = [fact.formula for fact in self.facts] + lemmas
            answer = smt.solve(formulas, self._is_hidden)
            if answer.status == "unsat":
                return Certificate(self.facts, sums, self.linear)
            if answer.status == "unknown":
                break
            try:
                with np.errstate(all="ignore"):
                    found = self._ruled_out(generic(formulas, answer, random), squares)
            except (ArithmeticError, ValueError):  # the search works in floats
                break
            if not isinstance(found, tuple):
                return found
            sums.append(found[0])
            lemmas.append(found[1])
            if sum(map(self._size, lemmas)) > _LONG:
                break
        return None

    def _ruled_out(self, point: Point, squares: bool) -> tuple[WeightedSum, Formula] | Failure | None:
        """A sum whose lemma is false at the point, with that lemma."""
        chosen = self._chosen(point)
        goals = [
            n for n, (one, fact) in enumerate(chosen.items()) if fact.rule is goal_fails and gap(one).symbols
        ]
        search = Search(self.knowledge, self.linear, point, list(chosen), goals[-1] if goals else None)
        columns = [column for column, fact in enumerate(chosen.values()) if fact.name != SQUARE]
        candidates = search.semidefinite_sums(columns) if squares else iter(())
        for candidate in chain(candidates, search.linear_sums()) if chosen else ():
            formula = lemma(self.knowledge, candidate)
            if not point.holds(formula) and (squares or self._size(formula) <= _SHORT):
                return candidate, formula
        return Failure() if not chosen or (squares and search.is_consistent()) else None

    def _chosen(self, point: Point) -> dict[Inequality, Fact]:
        """The inequalities that z3 has taken to hold without seeing them, each with its fact."""
        chosen: dict[Inequality, Fact] = {}
        for fact in self.facts:
            for literal in point.reasons(fact.formula):
                if self._is_hidden(leaf(literal)) and not isinstance(literal, Prop):
                    chosen.setdefault(literal, fact)
        return chosen

    def _size(self, formula: Formula) -> int:
        """The terms in it that z3 sees."""
        return sum(len(one.value.terms) for one in set(atoms(formula)) if not self._is_hidden(one))

    def shortest_first(self, whole: Certificate) -> Iterator[Certificate]:
        """For the reader's sake, only the facts and sums that z3 needed, if it can say which those were."""
        if (needed := core(whole.formulas(self.knowledge), partial(is_hidden, whole.hidden))) is not None:
            facts = [fact for number, fact in enumerate(whole.facts) if number in needed]
            sums = [one for number, one in enumerate(whole.sums, len(whole.facts)) if number in needed]
            yield Certificate(facts, sums or list(self._restated(facts)), whole.hidden)
        yield whole

    def _restated(self, used: Sequence[Fact]) -> Iterator[WeightedSum]:
        """A goal that is a multiple of one fact is an identity with one term."""
        one = self.knowledge.table.number(1)
        for negated, fact in product(literals(self.facts[0].formula), used):
            for given in literals(fact.formula):
                if isinstance(given, Atom) and isinstance(negated, Not) and negated.part == given:
                    weight = -gap(negated) * gap(given).inverse()
                    yield WeightedSum([(one, negated), (weight, given)], one * 0)
