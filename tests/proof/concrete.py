"""Evaluates what the checker writes on runs in floats, by the arithmetic of the random runs.

A truth value is None where rounding could decide it, or where something in it is undefined.
"""

import re
from dataclasses import replace
from itertools import islice, product

import numpy as np

from boundcheck.checks.proof.kernel import logic
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.trial.attempts import Outcome, attempt, floating
from boundcheck.checks.search.trial.float_run import Trial
from boundcheck.theorems.loading import loader
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.tree import (
    ORDER,
    Apply,
    Binary,
    Call,
    Compare,
    Fold,
    Logic,
    Member,
    Name,
    Neg,
    free_names,
    integer,
    rebuild,
)

OPTIMAL = 123456789  # `optimal(f, p)` is read as the δ-subgradient with this δ


class Run(Trial):
    def answer(self, question):
        point = super().answer(question)
        if not question.oracle.of_set:
            step, origin = question.args
            self.proxes.append((question.subject, point, (origin - point) / step))
        return point

    def inexact_grad(self, function, point, at, term, delta, on_set):
        if delta != OPTIMAL:
            return super().inexact_grad(function, point, at, term, delta, on_set)
        if "x_star" in at:  # a bowl's tilt is what shows its centre to be the minimiser
            return np.array(self.explicit(function).tilt, float)
        return next(s for f, answer, s in reversed(self.proxes) if f == function and (answer == point).all())


def runs(spec, horizon, count):
    """Instances of size near 1 that meet the assumptions, with the `let` lines of the proof."""
    plan = replace(plan_for(spec, "default"), horizons=(horizon,))
    outcomes = (attempt(plan, Recipe(seed, {"length": 0, "height": 0})) for seed in range(300))
    for outcome in islice((one for one in outcomes if isinstance(one, Outcome) and not one.stopped), count):
        run = outcome.trial
        run.__class__, run.proxes = Run, []
        run.spec = replace(spec, constants=spec.proof.constants, sequences=spec.proof.sequences)
        run.restart()
        yield run


class Reader:
    """Gives a line of a proof its types, by the names of one spec."""

    def __init__(self, spec, monkeypatch):
        read_proof, scopes = loader.read_proof, []
        with monkeypatch.context() as patch:
            patch.setattr(loader, "read_proof", lambda *args: scopes.append(args[2]) or read_proof(*args))
            loader.load_text.__wrapped__(spec.text, spec.id, spec.path)
        self.scope, self.known = scopes[0], {}

    def __call__(self, line):
        if line not in self.known:
            line_ = re.sub(r"(\w+)('+)", lambda found: found[1] + "_p" * len(found[2]), line)
            expr, self.scope.size = self.with_optimal(parse(line_)), 0
            is_index = isinstance(expr, Fold) and expr.op == "argmax"
            expr = Apply(Name("basis"), (expr,)) if is_index else expr
            typed = self.scope.check(expr, None, ["k", *self.indices(expr)])[0]
            self.known[line] = typed.args[0] if is_index else typed
        return self.known[line]

    def with_optimal(self, expr):
        if isinstance(expr, Apply) and expr.head == Name("optimal"):
            expr = Apply(Name("grad"), (*expr.args, integer(OPTIMAL)))
        return rebuild(expr, self.with_optimal)

    def indices(self, expr):
        return {name for name in free_names(expr) - self.scope.names() if re.fullmatch(r"[ij]\d+", name)}


def all_of(values):
    values = list(values)
    return False if False in values else None if None in values else True


def negated(value):
    return None if value is None else not value


def any_of(values):
    return negated(all_of(map(negated, values)))


def signed(op, gap, size):
    if gap and abs(gap) <= 1e-7 * size + 1e-10:
        return None
    return bool(ORDER[op](gap, 0))


class Evaluator:
    def __init__(self, reader, run):
        self.read, self.run, self.cache = reader, run, {}

    def number(self, expr, env):
        try:
            with floating():
                return self.run.value(expr, env)
        except ArithmeticError:
            return None

    def size(self, expr, env):
        """What the value would be if nothing in it cancelled."""
        match expr:
            case Binary("+" | "-" | "*" as op, left, right):
                a, b = self.size(left, env), self.size(right, env)
                return a * b if op == "*" else a + b
            case Binary("/", left, right):
                return self.size(left, env) / abs(self.number(right, env))
            case Neg(operand):
                return self.size(operand, env)
        return float(np.linalg.norm(self.number(expr, env)))

    def holds(self, statement, env):
        match statement:
            case Compare(op, left, right, vector):
                gap = self.number(Binary("-", left, right), env)
                if gap is None:
                    return None
                return signed(
                    op, np.linalg.norm(gap) if vector else gap, self.size(Binary("-", left, right), env)
                )
            case Member(point, target):
                gap = self.number(Call("dist", (point, Name(target))), env)
                return None if gap is None else signed("<=", gap, 1)
            case Logic("not", (part,)):
                return negated(self.holds(part, env))
            case Logic("implies", (premise, conclusion)):
                return any_of([negated(self.holds(premise, env)), self.holds(conclusion, env)])
            case Logic(op, parts):
                return (all_of if op == "and" else any_of)(self.holds(part, env) for part in parts)
        return all_of(self.holds(statement.body, inner) for inner in self.run.members(statement, env))

    def named(self, name, env):
        """The value of one of the checker's unknowns, or the truth of one of its propositions."""
        expr = self.read(name.removesuffix(" exists"))
        if name not in self.cache:
            self.cache[name] = sorted(free_names(expr))
        key = (name, *map(env.get, self.cache[name]))
        if key not in self.cache:
            if name.endswith(" exists"):
                self.cache[key] = self.number(expr, env) is not None or None
            else:
                is_statement = isinstance(expr, Member) or (isinstance(expr, Fold) and expr.op == "all")
                self.cache[key] = (self.holds if is_statement else self.number)(expr, env)
        return self.cache[key]

    def formula(self, formula, env):
        """One of the kernel's, with each unknown read from its name."""
        match formula:
            case logic.And(parts) | logic.Or(parts):
                return (all_of if isinstance(formula, logic.And) else any_of)(
                    self.formula(p, env) for p in parts
                )
            case logic.Not(part):
                return negated(self.formula(part, env))
            case logic.Prop(name=name):
                return self.named(name, env)
        value = formula.value.numerator
        at = {symbol: self.named(value.table.symbols[symbol].name, env) for symbol in value.symbols}
        if None in at.values():
            return None
        terms = [
            float(c) * np.prod([float(at[s]) ** power for s, power in monomial])
            for monomial, c in value.terms
        ]
        return signed(">=", sum(terms), sum(map(abs, terms)))

    def choices(self, lines, meanings, env):
        """Every value of the indices in the lines. One that has a meaning takes that value alone."""
        names = set().union(*(self.read.indices(self.read(line.removesuffix(" exists"))) for line in lines))
        for name in reversed(meanings):
            names |= self.read.indices(self.read(meanings[name])) if name in names else set()
        free = sorted(names - meanings.keys())
        for values in product(range(self.run.horizon + 1), repeat=len(free)):
            inner = {**env, **dict(zip(free, values, strict=True))}
            inner |= {name: 0 for name in meanings if name in names}
            for name in (name for name in meanings if name in names):
                inner[name] = self.number(self.read(meanings[name]), inner)
                if inner[name] is None:
                    break
            else:
                yield inner
