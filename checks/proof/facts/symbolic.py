"""Evaluates the language on unknowns, for every horizon at once."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from boundcheck.checks.proof.facts.basis import Basis
from boundcheck.checks.proof.facts.class_rules import ClassRules
from boundcheck.checks.proof.facts.convex_sets import Sets
from boundcheck.checks.proof.facts.elementary import Elementary
from boundcheck.checks.proof.facts.elementary_rules import case
from boundcheck.checks.proof.facts.folds import WRITTEN_OUT, Folds
from boundcheck.checks.proof.facts.function_rules import minimum
from boundcheck.checks.proof.facts.function_values import Oracles
from boundcheck.checks.proof.facts.implicit import ImplicitOracles
from boundcheck.checks.proof.facts.quantifiers import NEVER, Loop, Quantifiers
from boundcheck.checks.proof.facts.signs import declared_signs
from boundcheck.checks.proof.facts.sums import Sums
from boundcheck.checks.proof.kernel.knowledge import (
    CASE,
    Asked,
    Knowledge,
    Rule,
    Truth,
    as_given,
    only_if,
    requiring,
    rule,
)
from boundcheck.checks.proof.kernel.logic import (
    FALSE,
    TRUE,
    Formula,
    both,
    either,
    implies,
    met,
    negation,
)
from boundcheck.checks.proof.kernel.polynomials import (
    ANY,
    NOTHING,
    POSITIVE,
    Conditions,
    Scalar,
    Scope,
    Symbol,
    Vec,
)
from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.evaluate import Env, Evaluator, at_indices
from boundcheck.theorems.oracles import GRADIENT, ORACLES, VALUE
from boundcheck.theorems.oracles.records import Implicit
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    NEGATED,
    SET,
    VECTOR,
    Binary,
    Call,
    Choice,
    Compare,
    Element,
    Expr,
    Fold,
    Logic,
    Member,
    Name,
    children,
    free_names,
    integer,
    name_of,
    substitute,
    walk,
)

_ROUNDS = 3  # of drawing facts from the last round's quantities, at the first tier


@dataclass(frozen=True)
class Evident:
    """A comparison in a goal that needs no fact: `large` − `small` is `gap`, whose sign is plain."""

    small: Expr
    large: Expr
    env: Env
    gap: Scalar | Vec
    comparison: Compare  # as the goal has it; an equation is two of these, one for each direction
    at_least_zero: bool  # or else below 0


class Symbolic(Evaluator):
    """A member of a recurrence is an unknown up to `frontier`, and is written out beyond it.

    It may be used as an unknown only up to `known`, which is how far the run has been shown to exist.
    """

    engine = "the proof checker"

    def __init__(self, spec: Spec, horizon: int | None, least: int) -> None:
        super().__init__(spec)
        assert spec.proof
        self.constants, self.sequences = spec.proof.constants, spec.proof.sequences
        self.knowledge = knowledge = Knowledge(spec.proof.without)
        self.horizon = self.counter("N", least) if horizon is None else self.number(horizon)
        if horizon is None and spec.greatest_horizon is not None:
            knowledge.bound(-self.horizon + spec.greatest_horizon)
        self.frontier: Scalar | None = None
        self.known = self.number(-1)
        self.scalars = Elementary(knowledge)
        self.quantifiers = Quantifiers(knowledge)
        self.sums = Sums(knowledge, self.scalars, self.quantifiers)
        self.folds = Folds(knowledge, self.scalars, self.quantifiers, self.sums)
        self.sets = Sets(knowledge, self.folds, spec.sets)
        self.oracles = Oracles(spec, knowledge, self.sets, self.horizon)
        self.implicit = ImplicitOracles(self.oracles)
        self.members = Basis(knowledge, self.sums)
        self.classes = ClassRules(self.oracles, self.scalars, self.value, self.truth)
        self._signs = declared_signs(spec)
        self._values: dict[Hashable, Any] = {}
        self._zeros: list[Vec] = []  # vectors that some statement equates to zero
        self._measured: list[Vec] = []  # and those whose length it bounds
        self._goal_atoms, self._goal_has_lengths = 0, False
        self._in_goal: set[int] = set()  # the nodes of the goal by identity, while it is evaluated
        self.evident: list[Evident] = []

    def counter(self, name: str, least: int) -> Scalar:
        value = self.knowledge.table.symbol(Symbol(name, sign=min(least + 1, POSITIVE), whole=True))
        self.knowledge.bound(value - least)
        return value

    def goal(self, statement: Expr, env: Env) -> Truth:
        """Evaluated before any hypothesis, so that what is in play by then is known to matter."""
        self._in_goal = set(map(id, walk(statement)))
        truth = self.truth(statement, env)
        self._in_goal = set()
        self.folds.notice(truth.formula)
        self.quantifiers.notice(negation(truth.and_defined))
        self._goal_atoms = len(self.knowledge.table.atoms)
        sides = (side for node in walk(statement) if isinstance(node, Compare) for side in children(node))
        self._goal_has_lengths = bool(self.scalars.norms) or any(map(_is_length, sides))
        return truth

    def extend(self, tier: int) -> None:
        """Add the standard facts. Each tier has more of them, and costs more."""
        knowledge = self.knowledge
        parts = self.quantifiers, self.classes, self.oracles, self.sets, self.folds, self.members, self.sums
        with self.quantifiers.from_tier(NEVER):
            # Cauchy–Schwarz speaks of lengths, so it needs them where only their squares were bounded.
            for vector in self._measured if tier >= 2 or (tier and self._goal_has_lengths) else ():
                if not vector.scope and (tier >= 2 or max(vector.parts, default=0) < self._goal_atoms):
                    self.scalars.norm(vector)
            for _ in range(_ROUNDS + 2 * tier):
                before = len(knowledge.facts)
                for part in (*parts, self.scalars):
                    part.extend(tier)
                for vector in self._zeros:
                    self._annihilate(vector)
                if len(knowledge.facts) == before:
                    break

    def _annihilate(self, vector: Vec) -> None:
        knowledge = self.knowledge
        for number, atom in enumerate(knowledge.table.atoms):
            if not atom.scope | vector.scope and knowledge.first("zero", vector.key, number):
                knowledge.state(_zero_vector, vector=vector, other=knowledge.table.unit(number))

    def granted(self, conditions: Conditions, where: Formula = TRUE) -> Conditions:
        """The answers that a part of the statement asks for are taken to exist, where it is evaluated."""
        answered = self.oracles.answered
        asked = conditions.intersection(answered)
        for name in sorted({answered[exists] for exists in asked}):
            self.knowledge.applied.add(name)
            own = met(exists for exists in asked if answered[exists] == name)
            self.knowledge.state(
                Rule(name, as_given), statement=Truth(implies(where, own), conditions - asked)
            )
        return conditions - asked

    # Statements

    def truth(self, statement: Expr, env: Env) -> Truth:
        match statement:
            case Compare():
                return self._compare(statement, env)
            case Member(point, "X_star"):
                return self.oracles.minimises(self.value(point, env))
            case Member(point, target):
                return self.sets.contains(target, self.value(point, env))
            case Logic("not", (part,)):
                truth = self.truth(part, env)
                return Truth(negation(truth.formula), truth.conditions)
            case Logic("implies", (premise, conclusion)):
                return self.truth(Logic("or", (Logic("not", (premise,)), conclusion)), env)
            case Logic(op, parts):
                truth = self.truth(parts[0], env)
                for part in parts[1:]:
                    going_on = truth.formula if op == "and" else negation(truth.formula)
                    if going_on != FALSE:
                        more = self.truth(part, env)
                        joined = (both if op == "and" else either)(truth.formula, more.formula)
                        truth = Truth(joined, only_if(going_on, more.conditions, truth.conditions))
                return truth
        assert isinstance(statement, Fold)
        found: Truth = self.folds.fold("all", self.loop(statement, env), name=lambda: shown(statement, env))
        return found

    def _compare(self, expr: Compare, env: Env) -> Truth:
        if expr.vector:
            gap = self.value(expr.left, env) - self.value(expr.right, env)
            if gap.parts and self.knowledge.first("zero", gap.key):
                self._zeros.append(self.knowledge.bare(gap))
            if not gap.parts and id(expr) in self._in_goal:
                self.evident.append(Evident(expr.right, expr.left, env, gap, expr, True))
            return Truth(self.knowledge.vanishes(gap), gap.conditions)
        if expr.op in ("==", "!="):
            below, above = (self._weak(op, expr, env) for op in ("<=", ">="))
            equal = both(below.formula, above.formula)
            return Truth(equal if expr.op == "==" else negation(equal), below.conditions | above.conditions)
        if expr.op in ("<=", ">="):
            return self._weak(expr.op, expr, env)
        truth = self._weak(">=" if expr.op == "<" else "<=", expr, env)
        return Truth(negation(truth.formula), truth.conditions)

    def _weak(self, op: str, expr: Compare, env: Env) -> Truth:
        """The sides of `expr`, compared by `op`."""
        holds = self.knowledge.at_least_zero
        small, large = (expr.left, expr.right) if op == "<=" else (expr.right, expr.left)

        def ordered(gap: Scalar, *, squared: bool) -> Formula:
            left, right = (Binary("^", side, integer(2)) if squared else side for side in children(expr))
            formula = holds(
                gap, lambda true: f"{shown(left, env)} {op if true else NEGATED[op]} {shown(right, env)}"
            )
            if formula in (TRUE, FALSE) and id(expr) in self._in_goal:
                sides = (left, right) if op == "<=" else (right, left)
                self.evident.append(Evident(*sides, env, gap, expr, formula == TRUE))
            return formula

        if _is_length(small) and _is_length(large):
            short, long = self.measured(small, env), self.measured(large, env)
            self._measured += short, long
            gap = self.dot(long, long) - self.dot(short, short)
            return Truth(ordered(gap, squared=True), gap.conditions)
        for length, bound, direction in ((small, large, 1), (large, small, -1)):
            # A length against a plain bound is compared in squares, which are linear in inner products.
            if _is_length(length) and self._is_plain(limit := self.value(bound, env)):
                vector = self.measured(length, env)
                self._measured.append(vector)
                gap = (limit * limit - self.dot(vector, vector)) * direction
                squares = ordered(gap, squared=True)
                formula: Formula = (
                    both(holds(limit), squares) if direction == 1 else either(holds(-limit), squares)
                )
                return Truth(formula, gap.conditions)
        if isinstance(small, Binary) and _is_length(small.left) and self._is_plain(self.value(large, env)):
            self._measured.append(self.measured(small.left, env))
        gap = self.value(large, env) - self.value(small, env)
        return Truth(ordered(gap, squared=False), gap.conditions)

    def _is_plain(self, value: Scalar) -> bool:
        return not any(self.knowledge.table.symbols[symbol].rank for symbol in value.symbols)

    # The run

    def ask(self, expr: Call, env: Env) -> Any:
        oracles, oracle, (head, *args) = self.oracles, ORACLES[expr.name], expr.args
        index = self.index(head.index, env) if isinstance(head, Element) else None
        subject = name_of(head) if oracle.of_set else oracles.function(name_of(head), index)
        values = [
            self.value(arg, env)
            for arg, slot in zip(args, oracle.slots[1:], strict=False)
            if slot.kind != SET
        ]
        if subject == "X_star":
            return oracles.nearest(values[0], self._asked(expr, env))
        answer: Scalar | Vec
        if isinstance(oracle, Implicit):
            asked = Asked("") if oracle.unique else self._asked(expr, env)
            answer = self.implicit.answer(oracle, subject, values, asked)
        elif isinstance(subject, str) or oracle not in (VALUE, GRADIENT):
            self.unsupported(oracle.name)
        elif oracle is VALUE:
            answer = oracles.value(subject, values[0])
            if values[0].key in oracles.minimisers and subject.name in self.spec.objective:
                self.knowledge.applied.add(minimum.name)
        elif len(args) == 1:
            answer = oracles.gradient(subject, values[0], self._asked(expr, env))
        else:
            answer = oracles.inexact(subject, values[0], values[1], len(args) == 3, self._asked(expr, env))
        return answer.provided(self._in_run(index) if index else ())

    def _asked(self, expr: Expr, env: Env) -> Asked:
        # In print, the value of an index may read like a parameter or an inner loop's variable.
        marked = at_indices(expr, env, lambda index: Name(f"<{self.index(index, env)}>"))
        return Asked(text(marked), self.term(expr, env), _scope(expr, env))

    def measured(self, expr: Expr, env: Env) -> Any:
        match expr:
            case Call("dist", (point, Name("X_star"))):
                vector = self.value(point, env)
                return vector - self.oracles.nearest(vector)
        return super().measured(expr, env)

    def index(self, expr: Expr, env: Env) -> Any:
        if isinstance(expr, Name):
            return self.horizon if expr.id == "N" else env[expr.id]
        return self.value(expr, env)

    def named(self, name: str) -> Any:
        if name in ("x_star", "f_star"):
            return getattr(self.oracles, name)
        if name not in self._values:
            if name in self.constants:
                self._values[name] = self._defined(
                    name, self.value(self.constants[name], {}), name in self.spec.constants
                )
            else:
                self._values[name] = self._unknown(name, name, self.spec.free[name].vector, NOTHING)
        return self._values[name]

    def _unknown(self, name: str, written: str, vector: bool, scope: Scope) -> Any:
        if vector:
            return self.knowledge.vector(written, written, scope)
        return self.knowledge.symbol(written, lambda: Symbol(written, scope, self._signs.get(name, ANY)))

    def _defined(self, written: str, value: Any, stated: bool) -> Any:
        table = self.knowledge.table
        conditions = self.granted(value.conditions) if stated else value.conditions
        if isinstance(value, Scalar):
            _ = value.terms  # reading them refuses huge numbers, which a recurrence may square at every step
            for symbol in value.symbols:  # a step with a `max` or an `if` is shown under its own name
                if table.symbols[symbol].rank == CASE and value.key == table.monomial(((symbol, 1),)).key:
                    table.symbols[symbol] = replace(table.symbols[symbol], name=written)
            return Scalar(table, value.num, value.den, conditions)
        if value.parts and len(str(value)) > len(written):
            if earlier := table.aliases.get(value.key):
                table.rename(earlier, written)
            table.aliases[value.key] = written
            if value.key == table.unit(atom := min(value.parts)).key:
                table.atoms[atom] = Symbol(written, table.atoms[atom].scope)
        return Vec(table, value.parts, conditions)

    def _in_run(self, index: Scalar, static: bool = False) -> Conditions:
        self.quantifiers.note(index)
        last = self.horizon * 2 + limits.PAST_THE_RUN if static else self.horizon
        return index.conditions | requiring(*map(self.knowledge.at_least_zero, (index, last - index)))

    def element(self, name: str, index: Any) -> Any:
        sequence = self.sequences.get(name)
        conditions = self._in_run(index, bool(sequence and sequence.static))
        key = name, index.key, index.conditions
        if key not in self._values:
            written = f"{name}[{str(index).replace(' ', '')}]"
            member = self._member(name, written, index).provided(conditions)
            self._values[key] = self._defined(written, member, name in self.spec.sequences)
        return self._values[key]

    def _member(self, name: str, written: str, index: Scalar) -> Any:
        sequence, fixed, holds = self.sequences.get(name), index.constant, self.knowledge.at_least_zero
        if sequence is None:
            return self._unknown(name, written, self.spec.free[name].vector, index.scope)
        if fixed is not None and fixed in sequence.initial:
            return self.value(sequence.initial[int(fixed)], {})
        if fixed is not None and fixed < sequence.first:
            return self._unknown(name, written, sequence.vector, NOTHING)
        ahead = (index - self.frontier).constant if self.frontier and fixed is None else fixed
        if sequence.rule and (
            not sequence.recursive or (ahead is not None and -(fixed is not None) < ahead <= WRITTEN_OUT)
        ):
            for earlier in range(sequence.first, int(fixed or 0) if sequence.recursive else 0):
                self.element(name, self.number(earlier))  # in order, to keep the recursion shallow
            member = self.value(sequence.rule, {"k": index - sequence.shift})
            general = holds(index - sequence.first)
            in_loop = index.symbols - self.horizon.symbols - (self.frontier or self.horizon).symbols
            if in_loop and general != TRUE and len(sequence.initial) == sequence.first:
                return self._by_cases(name, written, index, member)
            return member.provided(requiring(general))
        reached = holds(self.known - index) if sequence.rule else FALSE
        return self._unknown(name, written, sequence.vector, index.scope).provided(requiring(reached))

    def _by_cases(self, name: str, written: str, index: Scalar, member: Any) -> Any:
        """In a loop that runs over the first members too, which override the rule."""
        sequence = self.sequences[name]
        for n in reversed(range(sequence.first)):
            early, first = self.knowledge.at_least_zero(-index + n), self.element(name, self.number(n))
            if sequence.vector:
                conditions = only_if(
                    early, first.conditions, only_if(negation(early), member.conditions, index.conditions)
                )
                member = self._unknown(name, written, True, index.scope).provided(conditions)
            else:
                sign = max(min(first.sign, member.sign), ANY)
                member = self.scalars.choice(Truth(early, index.conditions), first, member, written, sign)
        return member

    def loop(self, expr: Fold, env: Env) -> Loop:
        names = free_names(expr)
        outer = {name: value for name, value in env.items() if name in names}
        terms: dict[Hashable, Any] = {}

        def term(index: Scalar) -> Any:
            if (key := (index.key, index.conditions)) not in terms:
                inner = {**outer, expr.var: index}
                if expr.op == "all":
                    truth = self.truth(expr.body, inner)
                    terms[key] = Truth(truth.formula, truth.conditions | index.conditions)
                else:
                    terms[key] = self.value(expr.body, inner).provided(index.conditions)
            return terms[key]

        start = self.index(expr.start, env)
        return Loop(start, self.index(expr.stop, env) - start, term, _scope(expr, env))

    def fold(self, expr: Fold, env: Env) -> Any:
        loop = self.loop(expr, env)
        if expr.op == "span":
            return self.folds.span(loop, self._asked(expr, env))
        return (
            self.folds.argmax(loop)
            if expr.op == "argmax"
            else self.folds.fold(expr.op, loop, expr.kind == VECTOR)
        )

    def choice(self, expr: Expr, env: Env) -> Any:
        assert isinstance(expr, Choice)
        condition = self.truth(expr.condition, env)
        for settled, branch in (
            (negation(condition.formula), expr.then),
            (condition.formula, expr.otherwise),
        ):
            if settled == FALSE:
                self.knowledge.applied.add(case.name)
                return self.value(branch, env).provided(condition.conditions)
        return self.scalars.choice(condition, self.value(expr.then, env), self.value(expr.otherwise, env))

    # The arithmetic

    def number(self, value: Fraction | int) -> Scalar:
        return self.knowledge.table.number(value)

    def divide(self, a: Any, b: Scalar) -> Any:
        return a * self.knowledge.inverse(b)

    def power(self, base: Scalar, exponent: Scalar) -> Scalar:
        return self.scalars.power(base, exponent)

    def elementary(self, name: str, argument: Scalar) -> Scalar:
        if name == "abs":
            return self.scalars.larger(argument, -argument, f"abs({argument})")
        if name == "sqrt":
            return self.scalars.root(argument)
        return self.scalars.log(argument) if name == "log" else self.scalars.exp(argument)

    def extremum(self, op: str, values: list[Any]) -> Any:
        found = values[0]
        for value in values[1:]:
            found = self.scalars.extremum(op, found, value)
        return found

    def norm(self, vector: Vec) -> Scalar:
        return self.scalars.norm(vector)

    def dot(self, a: Vec, b: Vec) -> Scalar:
        return self.knowledge.square(a).provided(b.conditions) if a.key == b.key else self.knowledge.dot(a, b)

    def zero(self) -> Vec:
        return Vec(self.knowledge.table, {})

    def basis(self, index: Scalar) -> Vec:
        self.quantifiers.note(index)
        return self.members.member(index)


@rule("zero vector")
def _zero_vector(knowledge: Knowledge, vector: Vec, other: Vec) -> Truth:
    return knowledge.equals_zero(knowledge.dot(vector, other)).given(knowledge.vanishes(vector))


def _is_length(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.name in ("norm", "dist")


def _scope(expr: Expr, env: Env) -> Scope:
    return NOTHING.union(*(env[name].scope for name in free_names(expr) if name in env))


def shown(expr: Expr, env: Mapping[str, Any]) -> str:
    """`expr` with the values of its loop variables, or of a rule's points, written in."""
    values: dict[str, Expr] = {}
    for name in free_names(expr) & env.keys():
        values[name] = Name(str(env[name]))
        with suppress(LineError):
            values[name] = parse(str(env[name]))
    return text(substitute(expr, values))
