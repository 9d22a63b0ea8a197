"""Turns the weighted sums of a certificate into identities whose every line is true.

A certificate argues by contradiction and by cases, so its sums add up inequalities that need not hold. Here
the negated goal goes to the other side, and whatever else is not known to hold is listed as the case at hand.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from boundcheck.checks.proof.facts.elementary_rules import root
from boundcheck.checks.proof.facts.quantifiers import arbitrary_index
from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.certificate import Certificate, Task, goal_fails, is_hidden
from boundcheck.checks.proof.kernel.identity import Inequality, WeightedSum, lemma
from boundcheck.checks.proof.kernel.knowledge import SQUARE, Fact
from boundcheck.checks.proof.kernel.logic import (
    TRUE,
    And,
    Atom,
    Formula,
    Not,
    Or,
    both,
    conjuncts,
    leaf,
    literals,
    met,
    negation,
)
from boundcheck.checks.proof.kernel.polynomials import NOTHING, Scalar, TooLargeError, Vec
from boundcheck.checks.proof.writing.factoring import cancels
from boundcheck.checks.proof.writing.sentences import against_zero, quantity, sentence
from boundcheck.checks.proof.writing.tidying import read, tidied
from boundcheck.checks.result import Identity, Term
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Binary, Compare

_SUPPOSED = (goal_fails, arbitrary_index)  # these facts say where the goal fails, which is nowhere
_ROUTINE = {
    *(rule.name for rule in (*_SUPPOSED, root)),
    "sign",
    "defined",
    "range of the indices",
    "whole numbers",
}
_STEPS = smt.STEPS // 10  # z3 may give up early: what it cannot show is listed as a case


@dataclass(frozen=True, eq=False)
class _Row:
    weight: Scalar  # on the inequality as it is written
    part: Inequality | Vec
    fact: Fact | None  # None for a square

    @property
    def is_supposed(self) -> bool:
        return self.fact is not None and self.fact.rule in _SUPPOSED

    @property
    def inequality(self) -> Inequality:
        assert not isinstance(self.part, Vec)
        return self.part


class Explainer:
    """For one accepted certificate. `_true` holds in every run that meets the obligation's hypotheses."""

    def __init__(self, task: Task, certificate: Certificate) -> None:
        self.task, self.knowledge, self.certificate = task, task.knowledge, certificate
        # Single inequalities cost z3 little, and may settle what the certificate had no need to.
        facts = (*certificate.facts, *(one for one in task.facts(0) if not isinstance(one.formula, Or)))
        self._true = dict.fromkeys(fact.formula for fact in facts if fact.rule not in _SUPPOSED)
        self._lemmas = [lemma(self.knowledge, one) for one in certificate.sums]
        parts = conjuncts(negation(task.goal)) or (TRUE,)  # of `A implies B`, they are A and `not B`
        self._premises, self._conclusion = parts[:-1], parts[-1]
        self._shown: set[Fact | None] = set()

    def identities(self) -> list[Identity]:
        """Those that show the goal come last."""
        found = filter(None, map(self._identity, self.certificate.sums))
        return sorted(found, key=lambda one: one.goal == sentence(negation(self._conclusion)))

    def other_facts(self) -> list[str]:
        """The names of those that z3 used and no identity shows. Call it after `identities`."""
        rest = [fact for fact in self.certificate.facts if fact not in self._shown]
        return [fact.name for fact in rest if fact.name not in _ROUTINE]

    def _follows(self, case: Sequence[Formula], formula: Formula) -> bool:
        if all(part in self._true or part in case for part in conjuncts(formula)):
            return True
        if not self._contradict(*self._lemmas, *case, negation(formula)):
            return False
        # Everything follows in a case that the lemmas rule out, so there they are left aside.
        is_possible = not case or not self._contradict(*self._lemmas, *case)
        return is_possible or self._contradict(*case, negation(formula))

    def _contradict(self, *formulas: Formula) -> bool:
        opaque = partial(is_hidden, self.certificate.hidden)
        try:
            return smt.refutes([*self._true, *formulas], opaque, _STEPS)
        except TooLargeError:
            return False

    def _rows(self, given: WeightedSum) -> Iterator[_Row]:
        for weight, part in given.terms:
            if isinstance(part, Vec):
                yield _Row(weight, part, None)
            # As written, the rule of a root says that a − a is not negative.
            elif (fact := self.task.source(part, self.certificate.facts)).rule is not root:
                own = leaf(part)
                yield _Row(weight * own.scale if isinstance(own, Atom) and own.scale else weight, part, fact)

    def _identity(self, given: WeightedSum) -> Identity | None:
        """None if it would only write one line in another way."""
        rows = list(self._rows(given))
        if len(rows) < 2 or all(row.is_supposed or (row.fact and row.fact.name in _ROUTINE) for row in rows):
            return None
        goals = [row for row in rows if row.is_supposed and row.part not in self._premises]
        doubtful = [
            row for row in rows if row.fact and (row.is_supposed or not self._follows([], row.inequality))
        ]
        for goal in goals or reversed(doubtful):
            if found := self._showing(goal, rows, doubtful, given):
                return found
        if any(negation(row.inequality) == other.part for row in doubtful for other in rows):
            return None
        if goals:
            rows.remove(goals[0])
        return self._adding(goals[0] if goals else None, rows, doubtful, given) if len(rows) > 1 else None

    def _showing(
        self, goal: _Row, rows: list[_Row], doubtful: list[_Row], given: WeightedSum
    ) -> Identity | None:
        """The negation of one row, if what the others leave of it is not negative."""
        knowledge, shown = self.knowledge, negation(goal.inequality)
        rows = [row for row in rows if row is not goal]
        case = self._case(goal, rows, doubtful, given)
        remainder = knowledge.bare(-given.total * goal.weight.inverse())
        if shown in case or remainder.sign < 0:  # a remainder such as −a² would only be true by being 0
            return None
        strictly = TRUE if isinstance(goal.part, Not) else shown
        if not self._follows(case, both(knowledge.at_least_zero(remainder), strictly)):
            return None
        return self._written(sentence(shown), rows, goal.weight, quantity(remainder), case)

    def _adding(
        self, goal: _Row | None, rows: list[_Row], doubtful: list[_Row], given: WeightedSum
    ) -> Identity:
        """What the rows add up to. z3 takes it from there."""
        units = [
            self.knowledge.table.number(1),
            *(row.weight for row in rows if row.weight.numerator.constant),
        ]
        shortest = min(units, key=lambda unit: sum(len(str(row.weight * unit.inverse())) for row in rows))
        unit = goal.weight if goal else shortest
        total = str(given.total * unit.inverse())
        if goal:
            total = f"{_gap_of(sentence(negation(goal.inequality)))} + ({total})"
        return self._written(
            against_zero(">=", total), rows, unit, "0", self._case(goal, rows, doubtful, given)
        )

    def _case(
        self, goal: _Row | None, rows: list[_Row], doubtful: list[_Row], given: WeightedSum
    ) -> list[Formula]:
        """What must be supposed for every line of the identity to be true."""
        case: list[Formula] = []
        for row in (goal, *rows):
            if row and row.fact and row.is_supposed:
                self._suppose(case, *_beside(row.fact.formula, row.inequality, And))
        self._suppose(
            case, *(one for one in self._premises if not goal or goal.inequality not in literals(one))
        )
        for row in rows:
            if row in doubtful and row.part not in case:
                case += self._conditions(case, row)
        self._suppose(case, *self._side_conditions(goal, rows, given))
        return case

    def _suppose(self, case: list[Formula], *formulas: Formula) -> None:
        """Adds to the case those that do not follow from it."""
        if not self._follows(case, together := both(*formulas)):
            for part in conjuncts(together):
                if part == together or not self._follows(case, part):
                    case.append(part)

    def _conditions(self, case: list[Formula], row: _Row) -> list[Formula]:
        """For a row to hold: the premises of its fact, or the row itself if that is shorter."""
        assert row.fact
        if row.is_supposed:
            return [row.inequality]
        if self._follows(case, row.inequality):
            return []
        premises = conjuncts(both(*map(negation, _beside(row.fact.formula, row.inequality, Or))))
        unmet = [premise for premise in premises if not self._follows(case, premise)]
        is_shorter = unmet and len(sentence(both(*unmet))) < len(sentence(row.inequality))
        return unmet if is_shorter else [row.inequality]

    def _side_conditions(self, goal: _Row | None, rows: list[_Row], given: WeightedSum) -> Iterator[Formula]:
        """Nothing divides by zero, the weights have their signs, and the sum leaves nothing over."""
        knowledge = self.knowledge
        weights = [knowledge.bare(row.weight) for row in (goal, *rows) if row]
        leftovers = [knowledge.bare(scale) for scale in given.leftovers.values()]
        defined = [one.conditions for one in (*weights, *leftovers, knowledge.bare(given.total))]
        defined += [knowledge.bare(row.part).conditions for row in rows if isinstance(row.part, Vec)]
        yield met(NOTHING.union(*defined))
        yield knowledge.above_zero(weights[0]) if goal else TRUE
        yield from map(knowledge.at_least_zero, weights)
        yield from map(knowledge.is_zero, leftovers)

    def _written(
        self, goal: str, rows: list[_Row], unit: Scalar, remainder: str, case: list[Formula]
    ) -> Identity:
        terms = []
        for row in rows:
            weight = quantity(row.weight * unit.inverse())
            if row.fact is None:
                terms.append(Term(weight, SQUARE, tidied(f"norm({row.part})^2 >= 0")))
            else:
                name = "case" if row.part in case or row.is_supposed else row.fact.name
                terms.append(Term(weight, name, sentence(row.inequality)))
            self._shown |= set() if row.part in case else {row.fact}
        terms = [term for term in terms if term.weight != "0" and not _is_idle(term.statement)]
        return with_indices(
            self.knowledge.table.indices, Identity(goal, terms, remainder, list(map(sentence, case)))
        )


def with_indices(indices: dict[str, str], identity: Identity) -> Identity:
    """Says what each index stands for that attains an extremum."""
    lines = [identity.goal, identity.remainder, *identity.where]
    lines += (line for term in identity.terms for line in (term.weight, term.statement))
    definitions: list[str] = []
    for name, meaning in reversed(indices.items()):
        if re.search(rf"\b{name}\b", " ".join(lines + definitions)):
            definitions.insert(0, tidied(f"{name} == {meaning}"))
    return replace(identity, where=definitions + identity.where)


def _beside(formula: Formula, literal: Inequality, kind: type[And] | type[Or]) -> Iterator[Formula]:
    """On the way down to a literal: the conjuncts that come before it, or the other alternatives."""
    if isinstance(formula, And | Or):
        own = next(part for part in formula.parts if literal in literals(part))
        if isinstance(formula, kind):
            stop = formula.parts.index(own) if kind is And else None
            yield from (part for part in formula.parts[:stop] if part is not own)
        yield from _beside(own, literal, kind)


def _gap_of(inequality: str) -> str:
    """Its larger side less its smaller."""
    match read(inequality):
        case Compare(op, left, right):
            return text(Binary("-", *((right, left) if op[0] == "<" else (left, right))))
    raise TooLargeError("a line is too long to write out")


def _is_idle(inequality: str) -> bool:
    line = read(inequality)
    return isinstance(line, Compare) and cancels(Binary("-", line.left, line.right))
