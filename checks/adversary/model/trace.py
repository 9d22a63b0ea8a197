"""Runs a spec on unknowns, and gathers its assumptions and the negation of its claim as linear conditions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from boundcheck.checks.adversary.model.forms import ONE, Extreme, Form, Point, Root, Site, as_form
from boundcheck.checks.adversary.model.plan import InfeasibleError, NotApplicableError, Plan
from boundcheck.checks.adversary.model.samples import Oracles
from boundcheck.theorems.evaluate import Env, UndefinedError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.caching import cached_on_argument
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    NEGATED,
    ORDER,
    Compare,
    Expr,
    Fold,
    Logic,
    Member,
    children,
    conjuncts,
    free_names,
)

_ROUNDING = 1e-13
FROZEN = "frozen"  # the family of the equations that tie the run to its frozen values

Piece = tuple[Expr, Env, bool]  # a statement, and whether it is to be true


@dataclass(frozen=True)
class Goal:
    """The claim is small^power <= large^power."""

    small: Form
    large: Form
    power: float = 1.0
    is_bound: bool = True  # false for an equation, whose sides have no ratio worth the name
    is_strict: bool = False  # the claim fails too where its sides are equal


@cached_on_argument
def _static_parts(spec: Spec) -> dict[int, tuple[Expr, bool]]:
    """What `Trace.is_static` has found, by the identity of the part. All traces of a spec share it."""
    return {}


_family = cached_on_argument(text)  # the rows that one statement gives go by its text


class Trace(Oracles):
    def __init__(self, spec: Spec, plan: Plan, largest: int) -> None:
        super().__init__(spec, plan, largest)
        self.goal: Goal | None = None
        self.equations: list[tuple[str, Form]] = []
        self.vanishing: list[Point] = []
        self.branches: dict[Site, tuple[int, int]] = {}  # the alternative taken, and of how many
        self.closure = False  # whether a strict inequality was taken as a weak one
        self._static = _static_parts(spec)

    def check_ranges(self) -> None:
        """Raise InfeasibleError unless the parameters meet what is assumed of them alone."""
        for line in self.spec.assumptions:
            if any(map(self.is_static, conjuncts(line.expr))):
                for part, env in self._pieces(line.closed, {}):
                    if self.is_static(part) and not self.holds(part, env):
                        raise InfeasibleError(f"the values break `{line.text}`")
        for cause, condition in self.spec.domains:
            if self.is_static(condition) and not self.holds(condition, {}):
                raise InfeasibleError(cause)

    def claims_something(self) -> bool:
        """Whether the parameters are in their ranges, and meet the premises of some line of the claim."""

        def applies(claim: Expr) -> bool:
            match claim:
                case Logic("implies", (premise, _)):
                    parts = [part for part in conjuncts(premise) if "k" not in free_names(part)]
                    return all(self.holds(part, {}) for part in parts if self.is_static(part))
            return True

        try:
            self.check_ranges()
            return any(applies(line.expr) for line in self.spec.claims)
        except (InfeasibleError, ArithmeticError):
            return False

    def record(self) -> None:
        self.check_ranges()
        if all(self.is_static(line.expr) for line in self.spec.claims):
            raise NotApplicableError("the claim speaks of parameters alone")
        if self.spec.objective:
            self.place_minimiser()
        self.constrain_sets()
        pieces = [piece for line in self.spec.assumptions for piece in self._pieces(line.closed, {})]
        # A point that is known to be in a set is its own projection, so the starts come first.
        for part, env in sorted(pieces, key=lambda piece: not isinstance(piece[0], Member)):
            self._require(part, env, True, False)
        self.iterates()
        line = self.spec.claims[self.choose((0, 0), len(self.spec.claims))]
        self._require_one([(*piece, False) for piece in self._pieces(line.closed, {})], (0, 1), True)
        if self.goal is None:
            raise NotApplicableError("the claim compares nothing that the program can vary")
        if self.plan.complete:
            self.complete()
            for line in self.spec.assumptions + self.spec.claims:
                self._ask(line.closed, {})
        self._enforce_frozen()
        self._define_symbols()

    def is_static(self, expr: Expr) -> bool:
        """Whether it speaks of parameters alone. This is asked of each line at every step, so it is kept."""
        if id(expr) not in self._static:
            self._static[id(expr)] = expr, self.spec.is_parametric(expr)  # holding expr keeps its id in use
        return self._static[id(expr)][1]

    def _ask(self, statement: Expr, env: Env) -> None:
        """Put every question of a statement to the oracles, and require nothing."""
        for part, inner in self._pieces(statement, env):
            if isinstance(part, Logic):
                for arg in part.args:
                    self._ask(arg, inner)
            else:
                for side in children(part):
                    with suppress(UndefinedError):
                        self.value(side, inner)

    def _pieces(self, statement: Expr, env: Env) -> Iterator[tuple[Expr, Env]]:
        match statement:
            case Logic("and", parts):
                for part in parts:
                    yield from self._pieces(part, env)
            case Fold("all", body):
                for inner in self.members(statement, env):
                    yield from self._pieces(body, inner)
            case _:
                yield statement, env

    def choose(self, site: Site, count: int) -> int:
        if count == 1:
            return 0
        if site in self.branches:
            self.restrictions["the same alternative at every step"] = None
        position = list(self.branches).index(site) if site in self.branches else len(self.branches)
        choice = min((*self.plan.choices[position:], count)[0], count - 1)
        self.branches.setdefault(site, (choice, count))
        return choice

    def _require(self, statement: Expr, env: Env, truth: bool, claimed: bool) -> None:
        if self.is_static(statement):
            if self.holds(statement, env) != truth:
                raise InfeasibleError(
                    f"`{text(statement)}` is {'false' if truth else 'true'} at these values"
                )
            return
        pieces: list[Piece]
        match statement:
            case Compare():
                return self._relate(statement, env, truth, claimed)
            case Member():
                if not truth:
                    self.restrictions["runs whose points are in their sets"] = None
                    raise InfeasibleError("the program cannot put a point outside a set")
                self.holds(statement, env)
                return
            case Logic("not", (part,)):
                return self._require(part, env, not truth, claimed)
            case Logic("implies", (premise, conclusion)):
                pieces, every = [(premise, env, not truth), (conclusion, env, truth)], not truth
            case Logic("or", parts):
                pieces, every = [(part, env, truth) for part in parts], not truth
            case _:
                pieces, every = [(*piece, truth) for piece in self._pieces(statement, env)], truth
        if not every:
            return self._require_one(pieces, (id(statement), 0), claimed)
        for piece in pieces:
            self._require(*piece, claimed)

    def _require_one(self, pieces: list[Piece], site: Site, claimed: bool) -> None:
        unsettled = []
        for part, env, truth in pieces:
            if not self.is_static(part):
                unsettled.append((part, env, truth))
            elif self.holds(part, env) == truth and not claimed:
                return
        if not unsettled:
            raise InfeasibleError("no alternative can hold at these values")
        self._require(*unsettled[self.choose(site, len(unsettled))], claimed)

    def _relate(self, statement: Compare, env: Env, truth: bool, claimed: bool) -> None:
        op = statement.op if truth else NEGATED[statement.op]
        left, right = self.value(statement.left, env), self.value(statement.right, env)
        if statement.vector:
            gap = self.linear(left - right)
            if op == "==":
                return self.vanishing.append(gap)
            left, right, op = self.norm(gap), 0.0, ">"
        elif op == "!=":
            op = "<>"[self.choose((id(statement), 0), 2)]
        if not claimed or op == "==":
            return self._constrain(op, left, right, _family(statement))
        if self.goal:
            self.closure = True
            self.rows.append(("premise", self.goal.small.plus(-self.goal.large)))
        sides = self._sides(*((right, left) if op[0] == "<" else (left, right)))
        self.goal = Goal(*sides, is_bound=statement.op not in ("==", "!="), is_strict=op in ("<=", ">="))

    def _sides(self, a: Any, b: Any) -> tuple[Form, Form, float]:
        """Forms A, B and p > 0 with a = A^p and b = B^p, so that norms are compared by their squares."""
        first, second = self.as_power(a), self.as_power(b)
        if first and second and first[1] == second[1]:
            return first[0], second[0], first[1]
        if first and isinstance(b, float) and b >= 0:
            return first[0], as_form(self.power(b, 1 / first[1])), first[1]
        if second and isinstance(a, float) and a >= 0:
            return as_form(self.power(a, 1 / second[1])), second[0], second[1]
        return as_form(self.linear(a)), as_form(self.linear(b)), 1.0

    def _constrain(self, op: str, left: Any, right: Any, family: str) -> None:
        a, b, _ = self._sides(left, right)
        self.closure |= op in ("<", ">")
        if op == "==":
            self.equations.append((family, a.plus(-b)))
        else:
            self.rows.append((family, a.plus(-b) if op[0] == ">" else b.plus(-a)))

    def compare(self, op: str, left: Any, right: Any, vector: bool) -> bool:
        """A test within the method is a branch; two quantities are taken to differ unless they must agree."""
        if isinstance(left, float) and isinstance(right, float):
            close = abs(left - right) <= _ROUNDING * max(abs(left), abs(right))
            return bool(ORDER[op](0.0 if close else left - right, 0.0))
        if op in ("==", "!="):
            self.restrictions["runs in which no test of equality succeeds"] = None
            return op == "!="
        truth = bool(self.choose((self.site[0], -1), 2))
        self._constrain(op if truth else NEGATED[op], left, right, "test")
        return truth

    def _enforce_frozen(self) -> None:
        for one in self.frozen_values:
            if self.plan.enforced:
                self.equations.append((FROZEN, one.top.plus(one.bottom * -one.value)))
            if ONE not in one.bottom.terms:
                self.rows.append((FROZEN, one.bottom))

    def _define_symbols(self) -> None:
        """Give each min, max and root its conditions: an upper bound if the program gains by raising it,
        and a lower bound if it gains by lowering it.
        """
        assert self.goal
        signs: dict[int, set[bool]] = {}

        def note(form: Form) -> None:
            for number, weight in form.terms.items():
                signs.setdefault(number, set()).add(weight > 0)

        def add(family: str, form: Form) -> None:
            self.rows.append((family, form))
            note(form)

        equations = [form for _, form in self.equations]
        equations += [part for one in self.frozen_values for part in (one.top, one.bottom)]
        for form in (self.goal.small, -self.goal.large, *(form for _, form in self.rows), *equations):
            note(form)
        for form in equations:
            note(-form)
        for number in reversed(range(len(self.symbols))):
            own, pushed = Form({number: 1.0}), signs.get(number, set())
            match self.symbols[number]:
                case Extreme(op, args, site):
                    gaps = [arg.plus(-own) if op == "min" else own.plus(-arg) for arg in args]
                    reached = gaps.pop(self.choose(site, len(gaps))) if (op == "max") in pushed else None
                    if reached is not None and len(pushed) == 2:
                        self.equations.append((f"extreme {site}", reached))
                        note(reached)
                        note(-reached)
                    elif reached is not None:
                        add(f"extreme {site}", -reached)
                    for gap in gaps if (op == "min") in pushed else ():
                        add(f"extreme {site}", gap)
                case Root(square, site):
                    if False in pushed:  # a root lies below its tangents
                        root = (
                            abs(self.frozen_value((site[0], -2), square, as_form(1.0), tangent=True)) ** 0.5
                        )
                        tangent = square * (0.5 / root) + root / 2
                        if True in pushed or self.plan.pinned:
                            self.equations += [(f"root {site}", own - root), (FROZEN, square - root * root)]
                            note(square)
                            note(-square)
                        else:
                            add(f"root {site}", own - tangent)
                    elif pushed:
                        # A root is the largest inner product of a vector that long with a unit vector.
                        unit, long = self.atom("unit"), self.atom(f"root {site}")
                        add("unit", 1.0 - self.dot(unit, unit))
                        add(f"square {site}", square - self.dot(long, long))
                        self.rows.append((f"root {site}", self.dot(unit, long) - own))
