"""The exact rules of a class, each evaluated once, on formal points, to a quadratic form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from boundcheck.checks.adversary.model.algebra import Algebra
from boundcheck.checks.adversary.model.forms import ONE, Dot, Form, Point, Variable, as_form
from boundcheck.checks.adversary.sdp.rows import Array
from boundcheck.theorems.classes.records import Rule
from boundcheck.theorems.classes.resolved import TypedRule

VECTORS = ("p", "gp", "q", "gq")
VALUES = ("fp", "fq", "f_star")


@dataclass(frozen=True)
class Quadratic:
    """constant + values · VALUES + Σ_t <left[t] · VECTORS, right[t] · VECTORS> >= 0."""

    rule: Rule
    points: int  # how many of p and q it speaks of
    constant: float
    values: Array
    left: Array
    right: Array

    def at(self, vectors: list[float]) -> float:
        """The part that is quadratic, for points and gradients on a line."""
        return float((self.left @ vectors) @ (self.right @ vectors))


def quadratic(algebra: Algebra, typed: TypedRule, args: Mapping[str, float]) -> Quadratic:
    """Formal atoms are negative, so they are none of the run's."""
    env: dict[str, Any] = {name: Point({-1 - axis: 1.0}) for axis, name in enumerate(VECTORS)}
    env |= {name: algebra.symbol(Variable(name), ("formal", name)) for name in VALUES}
    assert typed.slack
    form: Form = as_form(algebra.value(typed.slack, {**env, **args}))
    products: dict[tuple[float, ...], Array] = {}  # those with the same right factor are merged
    for number, weight in form.terms.items():
        if isinstance(dot := algebra.symbols[number], Dot):
            left = np.array([weight * dot.left.terms.get(-1 - axis, 0.0) for axis in range(4)])
            right = tuple(dot.right.terms.get(-1 - axis, 0.0) for axis in range(4))
            products[right] = left + products.get(right, 0.0)
    values = np.array([form.terms.get(next(iter(env[name].terms)), 0.0) for name in VALUES])
    factors = np.array([list(products.values()), list(products)]).reshape(2, -1, 4)
    return Quadratic(typed.rule, len(typed.points), form.terms.get(ONE, 0.0), values, *factors)


def one_gradient(rules: list[Quadratic]) -> bool:
    """Whether the rules forbid two different subgradients at a point."""
    return any(rule.points == 2 and rule.at([0, 1, 0, -1]) < 0 for rule in rules)


def curvature(rules: list[Quadratic]) -> float:
    """Positive if the rules forbid two different stationary points; without smoothness, it is mu."""
    return max([0.0, *(-2 * rule.at([1, 0, 0, 0]) for rule in rules if rule.points == 2)])


def curvatures(rules: list[Quadratic]) -> tuple[float, float]:
    """The least c >= 0 and the greatest for which c x² / 2 meets the rules between two points."""
    least, most = 0.0, np.inf
    for rule in (rule for rule in rules if rule.points == 2):
        # At p = 1 and q = 0 the rule reads a c² + b c + d >= 0.
        a, d = rule.at([0, 1, 0, 0]), rule.at([1, 0, 0, 0])
        left, right = rule.left.T, rule.right.T
        b = float(left[0] @ right[1] + left[1] @ right[0] + rule.values[0] / 2)
        far = b + max(b * b - 4 * a * d, 0.0) ** 0.5
        if far > 0:
            least, most = max(least, -2 * d / far), min(most, far / (-2 * a) if a < 0 else np.inf)
    return least, max(least, most)
