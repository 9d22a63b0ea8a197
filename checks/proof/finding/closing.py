"""Closes one goal: shows that the facts and its negation cannot all hold.

z3 sees the scalars, and each inequality in inner products or function values only as a name. Whenever it
finds a way for everything to hold, an identity is sought that rules that way out, and z3 is asked again
with the lemma. So a goal is closed only by `unsat`, from facts and from lemmas that SymPy has checked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, product

import numpy as np

from boundcheck.checks.proof.finding.sample import Point, generic
from boundcheck.checks.proof.finding.split import linear_symbols
from boundcheck.checks.proof.finding.weights import Search
from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.identity import FalseIdentityError, Inequality, Lemma, accept, gap
from boundcheck.checks.proof.kernel.indices import is_affine
from boundcheck.checks.proof.kernel.knowledge import Fact, Knowledge
from boundcheck.checks.proof.kernel.logic import (
    Atom,
    Formula,
    Not,
    Prop,
    atom,
    atoms,
    either,
    leaf,
    literals,
    negation,
)
from boundcheck.checks.proof.kernel.polynomials import NOTHING, POSITIVE

_ROUNDS = 16
# Long lemmas stall z3. One without squares must be short, since squares often give a shorter in its place.
_SHORT, _LONG = 45, 150  # terms in such a lemma, and in all of them together
_STEPS = 400_000  # of z3, for each question and strategy
GOAL, SQUARE, SIGN = "the goal fails", "square", "sign"


@dataclass(frozen=True)
class Outcome:
    status: str  # closed, failed or undecided
    lemmas: Sequence[Lemma] = ()
    sources: dict[Inequality, Fact] = field(default_factory=dict)
    used: Sequence[Fact] = ()
    values: dict[int, float] = field(default_factory=dict)


class Question:
    def __init__(self, knowledge: Knowledge, facts: Sequence[Fact], goal: Formula) -> None:
        self.knowledge = knowledge
        self.facts = [Fact(GOAL, negation(goal), False, NOTHING), *(fact for fact in facts if not fact.scope)]
        self.facts += self._of_symbols()
        self.linear = linear_symbols(knowledge.table, self._atoms())

    def _atoms(self) -> list[Atom]:
        return list(dict.fromkeys(chain.from_iterable(atoms(fact.formula) for fact in self.facts)))

    def _of_symbols(self) -> Iterator[Fact]:
        """The signs that the table records, and that no index lies strictly between two whole numbers."""
        table, found = self.knowledge.table, self._atoms()
        for number in sorted(NOTHING.union(*(one.value.symbols for one in found))):
            value, sign = table.monomial(((number, 1),)), table.symbols[number].sign
            if sign:
                fact = Not(atom(-value)) if sign == POSITIVE else atom(value)
                yield Fact(
                    SQUARE if table.symbols[number].name.endswith(")^2") else SIGN, fact, False, NOTHING
                )
                found.append(atom(value))
        for value in (one.value for one in found if is_affine(one.value)):
            for low in (value, value - 1):
                yield Fact("whole numbers", either(atom(low), atom(-low - 1)), False, NOTHING)

    def _is_opaque(self, one: Atom | Prop) -> bool:
        return isinstance(one, Atom) and not one.value.numerator.symbols.isdisjoint(self.linear)

    def by_z3(self) -> Outcome:
        """With nothing hidden from z3, though it knows of inner products only the facts stated."""
        answer = smt.solve((fact.formula for fact in self.facts), lambda _: False, _STEPS)
        status = {"unsat": "closed", "sat": "failed", "unknown": "undecided"}[answer.status]
        return Outcome(status, used=self.facts, values=dict(answer.values))

    def by_identities(self, squares: bool) -> Outcome:
        """With `squares`, any sum of squares may be used, and not only the squares among the facts."""
        random = np.random.default_rng(0)
        lemmas: list[Lemma] = []
        sources: dict[Inequality, Fact] = {}
        for _ in range(_ROUNDS):
            formulas = [fact.formula for fact in self.facts] + [lemma.formula for lemma in lemmas]
            answer = smt.solve(formulas, self._is_opaque, _STEPS)
            if answer.status == "unsat":
                return Outcome("closed", lemmas, sources, self.facts)
            if answer.status == "unknown":
                break
            try:
                with np.errstate(all="ignore"):
                    point = generic(formulas, answer, random)
                    chosen = self._chosen(point)
                    found = self._ruled_out(point, chosen, squares)
            except (ArithmeticError, ValueError, FalseIdentityError):  # the search works in floats
                break
            if isinstance(found, Outcome):
                return found
            lemmas.append(found)
            if sum(map(self._size, lemmas)) > _LONG:
                break
            sources = chosen | sources
        return Outcome("undecided")

    def _ruled_out(self, point: Point, chosen: dict[Inequality, Fact], squares: bool) -> Lemma | Outcome:
        """A lemma that is false at the point, or else the failure."""
        search = self._search(point, chosen)
        columns = [column for column, fact in enumerate(chosen.values()) if fact.name != SQUARE]
        candidates = search.semidefinite_lemmas(columns) if squares else iter(())
        for lemma in chain(candidates, search.linear_lemmas()) if chosen else ():
            if not point.holds(lemma.formula) and (squares or self._size(lemma) <= _SHORT):
                return lemma
        values = search.values() if squares and chosen else {}
        return Outcome("failed", values={**point.values, **values} if values or not chosen else {})

    def _size(self, lemma: Lemma) -> int:
        """The terms in it that z3 sees."""
        seen = {one for one in atoms(lemma.formula) if not self._is_opaque(one)}
        return sum(len(one.value.terms) for one in seen)

    def trimmed(self, closed: Outcome, hiding: bool) -> Outcome:
        """For the reader: only the facts and lemmas that z3 needed, if it can say which those were."""
        formulas = [fact.formula for fact in closed.used] + [lemma.formula for lemma in closed.lemmas]
        core = smt.core(formulas, lambda one: hiding and self._is_opaque(one), _STEPS)
        if core is None:
            return closed
        used = [fact for number, fact in enumerate(closed.used) if number in core]
        lemmas = [lemma for number, lemma in enumerate(closed.lemmas, len(closed.used)) if number in core]
        sources = dict(closed.sources)
        for fact in reversed(used):
            sources.update((one, fact) for one in literals(fact.formula) if not isinstance(one, Prop))
        return Outcome("closed", lemmas or list(self._restated(used)), sources, used)

    def _restated(self, used: Sequence[Fact]) -> Iterator[Lemma]:
        """A goal that is a multiple of one fact is an identity with one term."""
        one = self.knowledge.table.number(1)
        for negated, fact in product(literals(self.facts[0].formula), used):
            for given in literals(fact.formula):
                if isinstance(given, Atom) and isinstance(negated, Not) and negated.part == given:
                    weight = -gap(negated) * gap(given).inverse()
                    yield accept(self.knowledge, [(one, negated), (weight, given)], one * 0, {})

    def _chosen(self, point: Point) -> dict[Inequality, Fact]:
        """The inequalities that z3 has taken to hold without seeing them, each with its fact."""
        chosen: dict[Inequality, Fact] = {}
        for fact in self.facts:
            for literal in point.reasons(fact.formula):
                if self._is_opaque(leaf(literal)) and not isinstance(literal, Prop):
                    chosen.setdefault(literal, fact)
        return chosen

    def _search(self, point: Point, chosen: dict[Inequality, Fact]) -> Search:
        negated = [
            n for n, (one, fact) in enumerate(chosen.items()) if fact.name == GOAL and gap(one).symbols
        ]
        return Search(self.knowledge, self.linear, point, list(chosen), negated[-1] if negated else None)
