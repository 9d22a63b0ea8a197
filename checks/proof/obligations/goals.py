"""Sets up one obligation from its hypotheses, and has the kernel judge what a finder offers for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from boundcheck.checks.proof.facts.quantifiers import Loop, Universal
from boundcheck.checks.proof.facts.symbolic import Evident, Symbolic
from boundcheck.checks.proof.kernel.certificate import (
    Certificate,
    Failure,
    Finder,
    Task,
    close,
    is_elementary,
)
from boundcheck.checks.proof.kernel.knowledge import SQUARE, Fact, Rule, Truth, as_given
from boundcheck.checks.proof.kernel.logic import TRUE, Formula, conjuncts, met, written
from boundcheck.checks.proof.kernel.polynomials import TooLargeError, Vec
from boundcheck.checks.proof.obligations.evident import is_confirmed
from boundcheck.theorems.classes.resolved import Classes
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Expr, Fold, walk
from boundcheck.theorems.syntax.tree import conjuncts as parts_of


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


@dataclass(frozen=True)
class Obligation:
    """A statement to be shown, and how far it was: each of its goals with the certificate that closed it."""

    name: str
    statement: Expr | Formula
    setting: Setting
    closed: Sequence[tuple[Task, Certificate]] = ()
    unclosed: tuple[Task, Failure | None] | None = None  # the goal that remained, and the finder's account
    obstacle: str = ""  # why it could not even be attempted
    routine: bool = False  # closed, and of no interest to a reader
    evident: Sequence[Evident] = ()  # the comparisons in it that evaluation settled and SymPy confirmed
    applied: frozenset[str] = frozenset()  # the trusted rules that were applied outside any fact

    @property
    def written(self) -> str:
        return text(self.statement) if isinstance(self.statement, Expr) else written(self.statement)

    @property
    def is_closed(self) -> bool:
        return self.unclosed is None and not self.obstacle

    @property
    def trusted(self) -> frozenset[str]:
        facts = [fact for _, certificate in self.closed for fact in certificate.facts]
        sums = [one for _, certificate in self.closed for one in certificate.sums]
        squares = {SQUARE for one in sums for _, part in one.terms if isinstance(part, Vec)}
        return self.applied.union(squares, *(fact.applied.union(fact.trusted) for fact in facts))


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
        self.formula = truth.formula
        self.conditions = world.granted(truth.conditions) if stated else truth.conditions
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
                world.knowledge.state(Rule(hypothesis.name, as_given, trusted=False), statement=truth)

    def _facts(self, tier: int) -> list[Fact]:
        world = self.world
        if not self._tiers:
            for hypothesis in self.setting.hypotheses:
                self._assume(hypothesis)
        while len(self._tiers) <= tier:
            world.extend(len(self._tiers))
            self._tiers.append(list(world.knowledge.facts))
        return self._tiers[tier]

    def obligations(self, name: str, finder: Finder) -> Iterator[Obligation]:
        """That the statement is defined, unless that is plain; and then that it is true."""
        knowledge, defined = self.world.knowledge, met(self.conditions)
        steps = any(one.name == "earlier step" for one in self.setting.hypotheses)

        def known(tier: int) -> list[Fact]:
            return [
                f for f in self._facts(tier) if not self.setting.squares_only or is_elementary(knowledge, f)
            ]

        if defined != TRUE:
            task = Task(knowledge, defined, TRUE, self._facts, after_steps=steps)
            yield self._attempted(f"{name}: defined", defined, [task], finder)
        after_steps = steps and not self.setting.squares_only
        tasks = [
            Task(knowledge, goal, defined, known, after_steps=after_steps) for goal in conjuncts(self.formula)
        ]
        found = self._attempted(name, self.statement, tasks, finder)
        yield self._confirmed(found) if found.is_closed else found

    def _attempted(
        self, name: str, statement: Expr | Formula, tasks: list[Task], finder: Finder
    ) -> Obligation:
        obligation = Obligation(name, statement, self.setting)
        closed: list[tuple[Task, Certificate]] = []
        for task in tasks:
            try:
                found = close(task, finder)
            except TooLargeError as error:
                return replace(obligation, obstacle=f"too large to decide: {error}")
            if not isinstance(found, Certificate):
                return replace(obligation, closed=closed, unclosed=(task, found))
            closed.append((task, found))
        return replace(obligation, closed=closed, applied=frozenset(self.world.knowledge.applied))

    def _confirmed(self, obligation: Obligation) -> Obligation:
        """Two sides that read alike are no identity: that is how a member is said to be defined."""
        evident = [one for one in self.world.evident if one.small != one.large]
        if all(is_confirmed(self.world, one) for one in evident):
            return replace(obligation, evident=evident)
        return replace(obligation, obstacle="SymPy does not confirm how its two sides simplify")
