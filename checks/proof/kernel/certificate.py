"""The one gate between a finder and `proved`: a goal is closed only by a certificate that passes here.

A certificate names facts that the task handed out, and weighted sums of their inequalities. SymPy checks the
identity of each sum. z3 must then find that the facts, the negation of the goal among them, and the lemmas of
the sums cannot all hold. Nothing else that a finder says is believed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.identity import Inequality, WeightedSum, adds_up, lemma
from boundcheck.checks.proof.kernel.indices import is_affine
from boundcheck.checks.proof.kernel.knowledge import (
    GRAM,
    SQUARE,
    SUM,
    Fact,
    Knowledge,
    Rule,
    Truth,
    as_given,
    rule,
)
from boundcheck.checks.proof.kernel.logic import (
    Atom,
    Formula,
    Not,
    Prop,
    atom,
    atoms,
    conjuncts,
    either,
    leaf,
    literals,
    negation,
)
from boundcheck.checks.proof.kernel.polynomials import NOTHING, POSITIVE, Scalar, TooLargeError, Vec


@dataclass(frozen=True)
class Certificate:
    facts: Sequence[Fact]
    sums: Sequence[WeightedSum] = ()
    hidden: frozenset[int] = NOTHING  # z3 sees an inequality with one of these symbols only as a name

    def formulas(self, knowledge: Knowledge) -> list[Formula]:
        """What it claims cannot all hold: its facts, and then the lemmas of its sums."""
        return [*(fact.formula for fact in self.facts), *(lemma(knowledge, one) for one in self.sums)]


@dataclass(frozen=True)
class Failure:
    """A finder's word that the facts seem to hold together with the negated goal. It decides nothing."""


def is_hidden(hidden: frozenset[int], one: Atom | Prop) -> bool:
    return isinstance(one, Atom) and not one.value.num.symbols.isdisjoint(hidden)


def is_elementary(knowledge: Knowledge, fact: Fact) -> bool:
    """Whether all that it says of inner products and function values is that squares are not negative."""
    symbols = knowledge.table.symbols
    ranks = (symbols[symbol].rank for one in atoms(fact.formula) for symbol in one.value.symbols)
    return fact.name in (SQUARE, "root", "cases") or max(ranks, default=0) < SUM


class Task:
    """One goal. `known` gives the facts of a tier; each of the tiers 0, 1 and 2 has more than the last."""

    def __init__(
        self,
        knowledge: Knowledge,
        goal: Formula,
        defined: Formula,
        known: Callable[[int], Sequence[Fact]],
        *,
        after_steps: bool = False,
    ) -> None:
        self.knowledge, self.goal = knowledge, goal
        self.after_steps = after_steps  # the author has given steps, from which it may follow directly
        self._known = known
        self._given = [self._fact(_DEFINED, statement=Truth(part)) for part in conjuncts(defined)]
        self._negated_goal = self._fact(goal_fails, goal=goal)
        self._handed_out: dict[Fact, None] = {}

    def _fact(self, rule: Rule, **substitution: object) -> Fact:
        return Fact(rule, substitution, rule.says(self.knowledge, **substitution).if_defined)

    def facts(self, tier: int, keep: Callable[[Fact], bool] = lambda _: True) -> list[Fact]:
        """The negation of the goal, and then what may be used against it. Raises TooLargeError."""
        known = [fact for fact in self._known(tier) if keep(fact)]
        facts = [self._negated_goal, *(fact for fact in (*known, *self._given) if not fact.scope)]
        facts += self._of_symbols(facts)
        self._handed_out.update(dict.fromkeys(facts))
        return facts

    def _of_symbols(self, facts: Sequence[Fact]) -> list[Fact]:
        table, more = self.knowledge.table, []
        found = list(dict.fromkeys(chain.from_iterable(atoms(fact.formula) for fact in facts)))
        for number in sorted(NOTHING.union(*(one.value.symbols for one in found))):
            symbol, value = table.symbols[number], table.monomial(((number, 1),))
            if symbol.sign:
                name = SQUARE if symbol.rank == GRAM else "sign"
                fact = self._fact(Rule(name, _sign, trusted=False), symbol=value)
                more.append(replace(fact, applied=symbol.sign_rules))
                found.append(atom(value))
        for value in (one.value for one in found if is_affine(one.value)):
            more += (self._fact(_no_index_between, index=low) for low in (value, value - 1))
        return more

    def source(self, inequality: Inequality, preferred: Iterable[Fact] = ()) -> Fact:
        """A fact in which an inequality of an accepted certificate stands."""
        candidates = (*preferred, *self._handed_out)
        stands = (fact for fact in candidates if inequality in literals(fact.formula))
        return next(stands)

    def accepts(self, certificate: Certificate) -> bool:
        knowledge, sums = self.knowledge, certificate.sums
        if not all(fact in self._handed_out for fact in certificate.facts):
            return False
        try:
            if not (self._are_ours(sums) and all(adds_up(knowledge, one) for one in sums)):
                return False
            return smt.refutes(certificate.formulas(knowledge), partial(is_hidden, certificate.hidden))
        except TooLargeError:
            return False

    def _are_ours(self, sums: Sequence[WeightedSum]) -> bool:
        """Whether their terms are over our unknowns, and their inequalities the very ones that we stated.

        Equality is not enough, since inequalities compare by their numerators alone.
        """
        stated = {
            (isinstance(one, Not), id(leaf(one)))
            for fact in self._handed_out
            for one in literals(fact.formula)
        }
        quantities: list[Scalar | Vec] = []
        for one in sums:
            quantities += (one.total, *one.leftovers.values())
            for weight, part in one.terms:
                if isinstance(part, Vec):
                    quantities += (part, *part.parts.values())
                elif (
                    not isinstance(leaf(part), Atom) or (isinstance(part, Not), id(leaf(part))) not in stated
                ):
                    return False
                quantities.append(weight)
        return all(quantity.table is self.knowledge.table for quantity in quantities)


Finder = Callable[[Task], Iterator[Certificate | Failure]]  # offers certificates until one is accepted


def close(task: Task, finder: Finder) -> Certificate | Failure | None:
    """The first certificate that is accepted; else the last failure, if the finder has one."""
    failure = None
    for offered in finder(task):
        if isinstance(offered, Failure):
            failure = offered
        elif task.accepts(offered):
            return offered
    return failure


_DEFINED = Rule("defined", as_given, trusted=False)  # an obligation of its own has shown it


@rule("the goal fails", trusted=False)
def goal_fails(knowledge: Knowledge, goal: Formula) -> Truth:
    return Truth(negation(goal))


def _sign(knowledge: Knowledge, symbol: Scalar) -> Truth:
    """The sign that the table records for it."""
    return Truth(Not(atom(-symbol)) if symbol.sign == POSITIVE else atom(symbol))


@rule("whole numbers", trusted=False)
def _no_index_between(knowledge: Knowledge, index: Scalar) -> Truth:
    return Truth(either(atom(index), atom(-index - 1)))
