"""Sets up one obligation from its hypotheses, and tries ever more costly ways to close it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from boundcheck.checks.proof.facts.quantifiers import Loop, Universal
from boundcheck.checks.proof.facts.symbolic import Symbolic
from boundcheck.checks.proof.finding.closing import GOAL, SQUARE, Outcome, Question
from boundcheck.checks.proof.kernel.identity import Lemma
from boundcheck.checks.proof.kernel.knowledge import SUM, Fact, Truth
from boundcheck.checks.proof.kernel.logic import TRUE, Formula, atoms, conjuncts, met, negation, written
from boundcheck.checks.proof.kernel.polynomials import TooLargeError, Vec
from boundcheck.checks.result import Identity, Obligation, Term
from boundcheck.theorems.classes.resolved import Classes
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Expr, Fold, walk
from boundcheck.theorems.syntax.tree import conjuncts as parts_of

# (tier of facts, engine), cheapest first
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


@dataclass(frozen=True)
class Hypothesis:
    name: str
    statement: Expr
    proved: bool  # earlier in this proof
    stated: bool = False  # a line of the spec, not of its proof


@dataclass(frozen=True)
class Setting:
    """Which horizons and which k an obligation is about, and what may be used in it."""

    least: int  # N is at least this,
    fixed: bool = False  # or exactly this
    first: int | None = None  # k is any of first..N - back; with None there is no k
    back: int = 0
    whole_run: bool = False  # x[0]..x[N] have been shown to exist, and not only x[0]..x[k]
    hypotheses: tuple[Hypothesis, ...] = ()
    squares_only: bool = False  # of inner products and function values, only that squares are not negative
    classes: bool = True  # their constants have been shown to mean something, so that their rules hold

    def given(self, *hypotheses: Hypothesis) -> "Setting":
        return replace(self, hypotheses=self.hypotheses + hypotheses)


class Goal:
    def __init__(self, spec: Spec, setting: Setting, statement: Expr, stated: bool) -> None:
        self.statement, self.setting = statement, setting
        spec = spec if setting.classes else replace(spec, classes=dict.fromkeys(spec.classes, Classes()))
        self.world = world = Symbolic(spec, setting.least if setting.fixed else None, setting.least)
        self.env: Env = {}
        if setting.first is not None:
            world.frontier = world.known = world.folds.limit = k = world.counter("k", setting.first)
            world.knowledge.bound(world.horizon - setting.back - k)
            self.env = {"k": k}
        elif setting.whole_run:
            world.frontier, world.folds.limit = world.horizon, world.horizon + 1
        if setting.whole_run and not setting.fixed:
            world.known = world.horizon
        if world.frontier:
            world.quantifiers.note(world.frontier)
        truth = world.goal(statement, self.env)
        self.formula, self.conditions = (
            truth.formula,
            world.granted(truth.conditions) if stated else truth.conditions,
        )
        self.trusted: set[str] = set()
        self._tiers: list[list[Fact]] = []

    def _assume(self, hypothesis: Hypothesis) -> None:
        """A statement is defined if its conditions are met, but not only then: so they are never assumed."""
        world = self.world

        def given(truth: Truth, asked: Formula = TRUE) -> Truth:
            return (
                replace(truth, conditions=world.granted(truth.conditions, asked))
                if hypothesis.stated
                else truth
            )

        def throughout(loop: Loop) -> Loop:
            within = world.quantifiers.within
            return loop.over(lambda index: given(loop.term(index), within(loop, index).and_defined))

        for part in parts_of(hypothesis.statement):
            if isinstance(part, Fold):
                loop = throughout(world.loop(part, self.env))
                # An invariant with sums brings new sums at every index, so at first it is used at its last.
                heavy = any(isinstance(node, Fold) and node.op != "all" for node in walk(part.body))
                last = loop.start + loop.count - 1 if hypothesis.proved else None
                world.quantifiers.universals.append(
                    Universal(hypothesis.name, False, TRUE, loop, last, heavy)
                )
            else:
                with world.quantifiers.from_tier(1):
                    truth = given(world.truth(part, self.env))
                world.knowledge.state(hypothesis.name, truth.formula, truth.conditions, trusted=False)

    def _facts(self, tier: int) -> list[Fact]:
        world = self.world
        if not self._tiers:
            for hypothesis in self.setting.hypotheses:
                self._assume(hypothesis)
        while len(self._tiers) <= tier:
            world.extend(len(self._tiers))
            self._tiers.append(list(world.knowledge.facts))
        return self._tiers[tier]

    def _is_elementary(self, fact: Fact) -> bool:
        symbols = self.world.knowledge.table.symbols
        ranks = (symbols[symbol].rank for one in atoms(fact.formula) for symbol in one.value.symbols)
        return fact.name in (SQUARE, "root", "cases") or max(ranks, default=0) < SUM

    def _close(self, goal: Formula, given: Formula, squares_only: bool) -> Outcome:
        failure = None
        extra = [Fact("defined", part, False, frozenset()) for part in conjuncts(given)]
        if not squares_only and any(one.name == "earlier step" for one in self.setting.hypotheses):
            # What follows from the steps alone is found more surely with the standard facts out of the way.
            own = [fact for fact in self._facts(0) if not fact.trusted or self._is_elementary(fact)]
            question = Question(self.world.knowledge, own + extra, goal)
            if (outcome := question.by_identities(False)).status == "closed":
                return question.trimmed(outcome, True)
        tried = set()
        for tier, engine in _ATTEMPTS:
            try:
                facts = [fact for fact in self._facts(tier) if not squares_only or self._is_elementary(fact)]
            except TooLargeError:
                if tier < 2:
                    raise
                continue
            question = Question(self.world.knowledge, facts + extra, goal)
            if (len(facts), engine) in tried or (tier == 2 and len(question.facts) > _MOST_FACTS):
                continue
            tried.add((len(facts), engine))
            outcome = question.by_z3() if engine == "z3" else question.by_identities(engine == "squares")
            if outcome.status == "closed":
                return question.trimmed(outcome, engine != "z3")
            if outcome.status == "failed" and outcome.values and engine == "squares":
                failure = outcome
        return failure or Outcome("undecided")

    def obligations(self, name: str) -> Iterator[Obligation]:
        """That the statement is defined, unless that is plain; and then that it is true."""
        defined = met(self.conditions)
        if defined != TRUE:
            yield self._obligation(f"{name}: defined", written(defined), [defined], TRUE, False)
        goals = conjuncts(self.formula)
        yield self._obligation(name, text(self.statement), goals, defined, self.setting.squares_only)

    def _obligation(
        self, name: str, statement: str, goals: Sequence[Formula], given: Formula, squares_only: bool
    ) -> Obligation:
        identities = []
        for goal in goals:
            try:
                outcome = self._close(goal, given, squares_only)
            except TooLargeError as error:
                return Obligation(name, statement, "undecided", message=f"too large to decide: {error}")
            if outcome.status != "closed":
                return Obligation(
                    name,
                    statement,
                    outcome.status,
                    values=self._values(outcome, goal),
                    message=_REASONS[outcome.status],
                )
            identities += [self._identity(lemma, outcome) for lemma in outcome.lemmas]
            self.trusted.update(fact.name for fact in outcome.used if fact.trusted)
        return Obligation(name, statement, "closed", "sympy" if identities or not goals else "z3", identities)

    def _values(self, outcome: Outcome, goal: Formula) -> dict[str, float]:
        symbols = self.world.knowledge.table.symbols
        wanted = {symbol for one in atoms(goal) for symbol in one.value.symbols}
        wanted |= {
            number
            for number, symbol in enumerate(symbols)
            if symbol.name in ("N", "k", *self.world.spec.params)
        }
        return {
            symbols[n].name: float(f"{outcome.values[n]:.4g}") for n in sorted(wanted) if n in outcome.values
        }

    def _identity(self, lemma: Lemma, outcome: Outcome) -> Identity:
        goal, terms = "", []
        for number, (weight, part) in enumerate(lemma.terms):
            if isinstance(part, Vec):
                terms.append(Term(str(weight), SQUARE, f"norm({part})^2 >= 0"))
                continue
            fact = outcome.sources[part]
            if fact.name == GOAL and not number:
                goal = written(negation(part))
            else:
                terms.append(Term(str(weight), fact.name, written(part)))
        return Identity(goal, terms, str(-lemma.total))


_REASONS = {
    "failed": "it does not follow from the hypotheses and the standard facts",
    "undecided": "no identity was found, and z3 could not decide it",
}
