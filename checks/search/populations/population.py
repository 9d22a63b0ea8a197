"""Builds the parameters, points, sets and functions of many instances from their genes, and runs them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from boundcheck.checks.arithmetic.rationals import fraction
from boundcheck.checks.parameters.conditions import Condition
from boundcheck.checks.parameters.ranges import FLIPPED
from boundcheck.checks.result import Witness
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.populations.arrays import FAR, Arrays
from boundcheck.checks.search.populations.functions import Functions, Limits, Losses, Shape
from boundcheck.checks.search.populations.genes import Array, Genes, factor, share
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.oracles import ARGMIN, PROJECTION
from boundcheck.theorems.run import Function, Question
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import (
    Call,
    Compare,
    Element,
    Expr,
    Fold,
    Name,
    free_names,
    integer,
    name_of,
    walk,
)

UNMET = -10 * FAR  # the fitness of a member that misses an assumption is below this

# The constants of a function that hold by construction, each with the field of `Limits` that sees to it.
_BUILT = {
    **{name: name for name in ("least_curvature", "smoothness", "slope", "sharpness")},
    "slope_on_set": "slope",
    "gradient_dominance": "dominance",
}
_UPPER = ("smoothness", "slope")
_BY_CONVEXITY = ("quasiconvexity", "weak_quasiconvexity")
_STILL = 0.05  # of the scale of the points
_INSIDE = 1e-3  # how near to an open end of its range a parameter comes, relatively


class _CircularError(Exception):
    """A bound on something that is being chosen depends on that very thing."""


class Rules:
    """The conditions of a spec, sorted into those that instances are built to meet and those to check."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.limits: dict[str, list[tuple[str, Expr]]] = {name: [] for name in plan.spec.functions}
        self.checked = [condition for condition in plan.conditions if not self._is_built(condition)]
        self.comparisons = [(one, part) for one in self.checked if (part := _comparison(one.statement))]
        # Those that bound the instance come first, or another's bound would choose them before it exists.
        measuring = {name for condition in self.checked if condition.measured for name in condition.direct}
        self.order = sorted(plan.fitter.owned, key=lambda name: name not in measuring)
        self.names_minimisers = any("X_star" in free_names(expr) for expr in plan.spec.expressions())

    def _is_built(self, condition: Condition) -> bool:
        for side, _, other in _both_ways(_comparison(condition.statement)):
            match side:
                case Call("constant", (Name(known), subject)) if known in (*_BUILT, *_BY_CONVEXITY):
                    limit = (_BUILT[known], other) if known in _BUILT else ("least_curvature", integer(0))
                    self.limits[name_of(subject)].append(limit)
                    return True
        return False

    def asks(self, limit: str) -> bool:
        return any(known == limit for limits in self.limits.values() for known, _ in limits)

    @cached_property
    def length_bounds(self) -> list[tuple[Expr, float]]:
        """What the spec assumes to be at least a distance, or a power of one; with that power."""
        return [
            (other, power)
            for condition, part in self.comparisons
            for side, op, other in _both_ways(part)
            if condition.measured and op[0] in "<=" and self.plan.spec.is_parametric(other)
            if "k" not in free_names(other) and any(isinstance(node, Call) for node in walk(side))
            for power, heights in [self.plan.units.of(side, ["k"])]
            if power > 0 and not heights
        ]


def has_points(spec: Spec) -> bool:
    """Whether the method makes iterates x[k] that are vectors."""
    x = spec.sequences.get("x")
    return x is not None and x.vector and x.rule is not None


def _comparison(statement: Expr) -> Compare | None:
    part = statement.body if isinstance(statement, Fold) else statement
    return part if isinstance(part, Compare) and not part.vector and part.op != "!=" else None


def _both_ways(part: Compare | None) -> list[tuple[Expr, str, Expr]]:
    return [(part.left, part.op, part.right), (part.right, FLIPPED[part.op], part.left)] if part else []


class Population(Arrays):
    """Everything is chosen when it is first needed, within the bounds that the conditions give it outright.

    A bound that leads back to what is being chosen is passed over. `fitness` checks them all afterwards.
    """

    def __init__(self, rules: Rules, shape: Shape, genes: Genes, horizon: int) -> None:
        super().__init__(rules.plan.spec, horizon, shape.dimension, genes.size)
        self.rules, self.shape, self.genes = rules, shape, genes
        self.params: dict[str, Any] = {}
        self.points: dict[str, Array] = {}
        self.functions: dict[str, Functions] = {}
        self._boxes: dict[str, tuple[Array, Array]] = {}
        self._choosing: set[str] = set()

    def fitness(self) -> Array:
        """The excess of the claim, where the assumptions hold. One on N alone is left to the caller."""
        with np.errstate(all="ignore"):
            for name in self.rules.order:
                self._parameter(name)
            unmet = np.zeros(self.size)
            for condition in self.rules.checked:
                if condition.measured or free_names(condition.statement) != {"N"}:
                    unmet += np.maximum(self.excess(condition.statement, {}), 0)
            excesses = [self.excess(claim, {}, ties=False) for claim in self.rules.plan.claims]
            worst = np.max(np.broadcast_arrays(*excesses, unmet - np.inf), axis=0)
            if has_points(self.spec):
                run = self.iterates()
                # Most bounds are nearly tight for a run that hardly moves, and that would draw every member.
                moved = np.max([self.norm(run[n] - run[0]) for n in (len(run) // 2, -1)], axis=0)
                stillness = (
                    np.maximum(_STILL * self.length / moved, 1) if self.spec.objective else 1 + 0 * moved
                )
                worst = np.where(worst > 0, worst + 0 * moved, np.maximum(worst * stillness**2, -2 * FAR))
            return np.nan_to_num(np.where(unmet == 0, worst, UNMET - 1 - unmet), nan=-np.inf, neginf=-np.inf)

    def persistence(self) -> Array:
        """How well the run keeps moving, where the assumptions hold: 0 if it cycles, and else negative.

        It is the logarithm of the movement in a late stretch over that in the one before, for two widths.
        """
        fitness, width = self.fitness(), self.horizon // 6
        with np.errstate(all="ignore"):
            steps = (np.diff(self.iterates(), axis=0) ** 2).sum(axis=1)
            wide, narrow = (
                np.log(steps[-n:].sum(axis=0) / steps[-2 * n : -n].sum(axis=0)) for n in (2 * width, width)
            )
            kept = np.nan_to_num(np.clip(np.minimum(wide, 2 * narrow), -FAR, 0), nan=-FAR)
        return np.where(fitness > UNMET, kept, fitness)

    def free(self, name: str, index: int | None) -> Array:
        if name in self.spec.params:
            return self._parameter(name)[index]
        term = name if index is None else f"{name}[{index}]"
        if name in self.spec.free and self.spec.free[name].indexed:
            self.unsupported(term)
        tied = self.rules.plan.equal.get(Name(name) if index is None else Element(name, integer(index)))
        self.points[term] = self.value(tied, {}) if tied else self._point(name, term)
        return self.points[term]

    def _parameter(self, name: str) -> dict[int | None, Array]:
        """The members of a sequence have the same place in their ranges."""
        if name not in self.params:
            if name in self._choosing:
                raise _CircularError
            self._choosing.add(name)
            bounds: dict[int | None, list[tuple[str, Array, bool]]] = {}
            for index, op, value, measured in self._bounds(name):
                bounds.setdefault(index, []).append((op, value, measured))
            self._choosing.remove(name)
            indices = range(self.horizon + 1) if self.spec.free[name].indexed else [None]
            self.params[name] = {index: self._within(name, bounds.get(index, [])) for index in indices}
        found: dict[int | None, Array] = self.params[name]
        return found

    def _bounds(self, name: str) -> Iterator[tuple[int | None, str, Array, bool]]:
        """Each `name[index] op value` that is assumed, and whether it is a bound on the instance."""
        found = [
            (condition, side, op, other)
            for condition, part in self.rules.comparisons
            for side, op, other in _both_ways(part)
            if isinstance(side, Name | Element) and name_of(side) == name and name not in condition.through
        ]
        for condition, side, op, other in [one for one in found if one[2] == "=="][:1] or found:
            statement = condition.statement
            with suppress(_CircularError):
                for env in self.members(statement, {}) if isinstance(statement, Fold) else [{}]:
                    index = self.index(side.index, env) if isinstance(side, Element) else None
                    yield index, op, self.value(other, env), condition.measured

    def _within(self, name: str, bounds: list[tuple[str, Array, bool]]) -> Array:
        """A bound on the instance is made tight. Any other parameter is where its gene puts it."""
        genes, ends, opened, tight = self.genes, {">": -np.inf, "<": np.inf}, set(), ""
        for op, value, measured in bounds:
            if op == "==":
                return value
            ends[op[0]] = (np.maximum if op[0] == ">" else np.minimum)(ends[op[0]], value)
            opened |= {op}
            tight = op[0] if measured else tight
        low, high = ends[">"], ends["<"]
        if tight:
            return np.clip(genes.short(ends[tight], 1 if tight == ">" else -1), low, high)
        gene = genes.read(name)
        if np.all(np.isfinite(high - low)):
            place = np.clip(share(gene, 0.1), _INSIDE * (">" in opened), 1 - _INSIDE * ("<" in opened))
            return genes.between(low, high, place)
        way, end = (-1, high) if np.all(np.isfinite(high)) else (1, np.where(np.isfinite(low), low, 0))
        inside = genes.short(end + way * np.where(end == 0, 1, np.abs(end)) * factor(gene), way)
        return np.where((gene < 0.1) & (end != 0) & opened.isdisjoint("<>"), end, inside)

    @cached_property
    def length(self) -> Array:
        """The scale of the points: as large as a bound on their distances allows, or half that, or less."""
        gene = self.genes.read("length")
        for bound, power in self.rules.length_bounds:
            with suppress(_CircularError):
                longest = self.value(bound, {}) ** (1 / power)
                return self.genes.between(0, longest, np.where(gene > 0.4, 1, np.minimum(gene / 0.5, 0.5)))
        return self.genes.short(factor(gene))

    def _point(self, name: str, term: str) -> Array:
        target = self.rules.plan.inside.get(name)
        if name == "x_star" or target == "X_star":
            return self.zero()
        radius = self.genes.between(0, self.length, np.minimum(self.genes.read(f"{term} radius") * 3, 1))
        angle = 2 * np.pi * (self.genes.read(f"{term} angle") - 0.5)
        if self.dimension == 1:
            point = np.where(np.cos(angle) >= 0, radius, -radius)[None]
        else:
            point = radius * np.round([np.cos(angle), np.sin(angle)], 14)
            point = self.genes.short(point, -point)
        return self.nearest(target, point) if target else point

    def _box(self, name: str) -> tuple[Array, Array]:
        """It holds the origin, and its diameter is mostly the length."""
        if name not in self._boxes:
            genes = self.genes
            width = self.length * np.maximum(factor(genes.read(f"{name} width")), 1)
            width = width if self.dimension == 1 else genes.short(width / np.sqrt(2), -1)
            below = genes.between(0, width, share(genes.several(f"{name} below", self.dimension), 0.1))
            self._boxes[name] = -below, width - below
        return self._boxes[name]

    def nearest(self, target: str, point: Array) -> Array:
        if target == "X_star":
            return self.zero()
        low, high = self._box(target)
        return np.minimum(np.maximum(point, low), high)

    def answer(self, question: Question) -> Array:
        name = question.subject[0]
        if question.oracle is PROJECTION:
            return self.nearest(name, question.args[0])
        if question.oracle is not ARGMIN or name not in self.spec.sets:
            self.unsupported(question.oracle.name)
        low, high = self._box(name)
        return (low + high + np.sign(question.args[0]) * (low - high)) / 2

    def _function(self, name: str) -> Functions:
        if name not in self.functions:
            if not all(self.spec.is_parametric(expr) for _, expr in self.rules.limits[name]):
                self.unsupported("a class whose constant depends on the run")
            asked: dict[str, Array] = {}
            for field, expr in self.rules.limits[name]:
                value, stricter = self.value(expr, {"k": 0}), "min" if field in _UPPER else "max"
                asked[field] = self.extremum(stricter, [value, asked.get(field, value)])
            if self.rules.names_minimisers and "sharpness" not in asked:  # a cone makes the minimiser unique
                asked["sharpness"] = self.genes.short(asked.get("slope", 1.0) / 1000)
            reach = self.norm(np.maximum(*np.abs(self._box("Q")))) if "Q" in self.spec.sets else np.inf
            family = Losses if self.spec.functions[name] else self.shape.family
            self.functions[name] = family(self.genes, name, Limits(self.length, reach, **asked), self.shape)
        return self.functions[name]

    def apply(self, function: Function, point: Array, at: str) -> Array:
        return self._function(function[0]).value(point, function[1])

    def grad(self, function: Function, point: Array, at: str, term: str) -> Array:
        return self._function(function[0]).gradient(point, function[1])

    def call(self, expr: Call, env: Env) -> Array:
        if expr.name == "constant" and expr.args[0] == Name("diameter"):
            low, high = self._box(name_of(expr.args[1]))
            return self.norm(high - low)
        return super().call(expr, env)

    def witness_data(self) -> Witness:
        """Of the first member. `fitness` must have been called."""

        def first(value: Array) -> float:
            return float(np.ravel(value)[0])

        with np.errstate(all="ignore"):
            if self.spec.objective:
                self.named("x_star")
            functions = {name: self._function(name).written() for name in self.spec.functions}
            boxes = {name: self._box(name) for name in self.spec.sets}
        tables = {
            "params": {
                name: first(members[None]) if None in members else list(map(first, members.values()))
                for name in self.spec.params
                for members in [self.params[name]]
            },
            "points": {term: point[:, 0].tolist() for term, point in self.points.items()},
            "functions": functions,
            "sets": {
                name: {"kind": "box", "low": low[:, 0].tolist(), "high": high[:, 0].tolist()}
                for name, (low, high) in boxes.items()
            },
        }
        head = {"model": "explicit", "N": self.horizon, "dimension": self.dimension}
        return head | {key: _exact(table) for key, table in tables.items() if table}


def _exact(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _exact(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_exact, value))
    if isinstance(value, str):
        return value
    exact = fraction(float(value))
    return exact.numerator if exact.denominator == 1 and abs(exact) < 2**53 else str(exact)
