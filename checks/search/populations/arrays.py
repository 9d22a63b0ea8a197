"""The language's arithmetic on many runs at once. A run that is not defined goes on as NaN."""

from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from boundcheck.checks.arithmetic.floats import ROUNDING
from boundcheck.checks.search.populations.genes import Array
from boundcheck.checks.search.trial.claims import TIE
from boundcheck.theorems.evaluate import Env, UndefinedError
from boundcheck.theorems.run import Run
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Choice, Compare, Expr, Fold, Logic, Member

FAR = 700.0  # a logarithm beyond those of the ratios that floats can hold
_CANCELLED = 1e-12
_TINY = 1e-280  # sides that are smaller have lost their digits


class Arrays(Run):
    """A scalar has one entry for each run, and a vector one row for each coordinate."""

    engine = "the populations"

    def __init__(self, spec: Spec, horizon: int, dimension: int, size: int) -> None:
        super().__init__(spec, horizon)
        self.dimension, self.size = dimension, size

    def excess(self, statement: Expr, env: Env, *, ties: bool = True) -> Array:
        """Positive where the statement fails. For positive sides, the logarithm of their ratio.

        Without `ties`, a part with equal sides is ignored: it is mostly trivial, and would hide the others.
        """
        match statement:
            case Compare():
                return _excess(statement.op, *self._sides(statement, env), ties)
            case Member(point, target):
                if target != "X_star" and target not in self.spec.sets:
                    return -FAR
                x = self.value(point, env)
                return np.where((self.nearest(target, x) == x).all(axis=0), -FAR, 1.0)
            case Logic("and" | "or" as op, parts):
                return self._joined(op == "and", parts, env, ties)
            case Logic("not", (part,)):
                return -self.excess(part, env)
            case Logic("implies", (premise, conclusion)):
                unmet = self.excess(premise, env) > 0
                return (
                    -FAR if np.all(unmet) else np.where(unmet, -FAR, self.excess(conclusion, env, ties=ties))
                )
        assert isinstance(statement, Fold)
        body, members = statement.body, list(self.members(statement, env))
        if not (members and isinstance(body, Compare)):
            return reduce(np.maximum, [self.excess(body, inner, ties=ties) for inner in members], -FAR)
        sides = np.empty((2, len(members), self.size))
        for n, inner in enumerate(members):
            sides[0, n], sides[1, n] = self._sides(body, inner)
        return _excess(body.op, sides[0], sides[1], ties).max(axis=0)

    def _joined(self, every: bool, parts: tuple[Expr, ...], env: Env, ties: bool) -> Array:
        """It stops at a part that settles it in every run, since that may guard an index of the next."""
        total = -FAR if every else FAR
        for part in parts:
            total = (np.maximum if every else np.minimum)(
                total, self.excess(part, env, ties=ties or not every)
            )
            if np.ndim(total) == 0 and (total > 0) == every:
                break
        return total

    def _sides(self, statement: Compare, env: Env) -> tuple[Array, Array]:
        left, right = self.value(statement.left, env), self.value(statement.right, env)
        if statement.vector:
            return self.norm(left) + self.norm(left - right), self.norm(left)
        return left, right

    def choice(self, expr: Expr, env: Env) -> Array:
        assert isinstance(expr, Choice)
        fails = self.excess(expr.condition, env) > 0
        if np.all(fails) or not np.any(fails):
            return self.value(expr.otherwise if np.all(fails) else expr.then, env)
        return np.where(fails, self.value(expr.otherwise, env), self.value(expr.then, env))

    def nearest(self, target: str, point: Array) -> Array:
        self.unsupported(target)

    def compare(self, op: str, left: Any, right: Any, vector: bool) -> bool:
        self.unsupported("argmax")

    def term(self, expr: Expr, env: Env) -> str:
        return ""  # the oracles make no choices, so their questions need no names

    def number(self, value: Fraction | int) -> Array:
        return np.float64(value.numerator / value.denominator)

    def denoised(self, total: Array, first: Array) -> Array:
        """Breeding would find every way to exploit a difference that is only rounding."""
        return total * (abs(total) >= _CANCELLED * abs(first))

    def divide(self, a: Array, b: Array) -> Array:
        return a / b

    def power(self, base: Array, exponent: Array) -> Array:
        return base**exponent

    def elementary(self, name: str, argument: Array) -> Array:
        return getattr(np, name)(argument)

    def extremum(self, op: str, values: list[Array]) -> Array:
        if not values:
            raise UndefinedError(f"`{op}` of nothing")
        return reduce(np.minimum if op == "min" else np.maximum, values)

    def dot(self, a: Array, b: Array) -> Array:
        return a[0] * b[0] if self.dimension == 1 else a[0] * b[0] + a[1] * b[1]

    def zero(self) -> Array:
        return np.zeros((self.dimension, self.size))

    def basis(self, index: int) -> Array:
        self.unsupported("basis")


def _excess(op: str, left: Array, right: Array, ties: bool) -> Array:
    small, large = (right, left) if ">" in op else (left, right)
    ratio = small / large
    across = np.sign(small - large) * (FAR + np.fmin(np.abs(ratio), 1))
    excess = np.where(ratio > 0, np.sign(large) * np.log(ratio), across)
    excess = np.where(np.maximum(np.abs(small), np.abs(large)) < _TINY, 0, np.clip(excess, -2 * FAR, 2 * FAR))
    if op in ("==", "!="):
        excess = np.abs(excess) * (1 if op == "==" else -1)
    excess = excess + (-ROUNDING if op in ("<=", "==", ">=") else ROUNDING)
    return excess if ties else np.where(np.abs(excess) < TIE, -FAR, excess)
