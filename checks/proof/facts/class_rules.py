"""States the rules of each function's classes between the points in play."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from boundcheck.checks.proof.facts.elementary import Elementary
from boundcheck.checks.proof.facts.function_values import Function, Oracles, Point
from boundcheck.checks.proof.kernel.knowledge import Asked, Truth, compatible
from boundcheck.checks.proof.kernel.polynomials import Scalar
from boundcheck.theorems.classes.of_functions import Rule
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.loading.resolving import classes_of, rules_of, sampled
from boundcheck.theorems.syntax.tree import Call, Expr, Member, Name, free_names, walk


@dataclass(frozen=True)
class _Shape:
    """Which of its points p and q a rule speaks of, and in what way."""

    points: tuple[str, ...]
    sloped: frozenset[str]
    distant: frozenset[str]
    minimising: frozenset[str]


@cache
def _shape(statement: str) -> _Shape:
    expr = sampled(statement)
    names = free_names(expr)
    distances = [node.args[0] for node in walk(expr) if isinstance(node, Call) and node.name == "dist"]
    members = [node.point for node in walk(expr) if isinstance(node, Member) and node.set == "X_star"]
    return _Shape(
        points=tuple(point for point in "pq" if names & {point, "f" + point, "g" + point}),
        sloped=frozenset(point for point in "pq" if "g" + point in names),
        distant=frozenset(point for point in "pq" if Name(point) in distances),
        minimising=frozenset(point for point in "pq" if Name(point) in members),
    )


class Classes:
    def __init__(
        self,
        oracles: Oracles,
        elementary: Elementary,
        value: Callable[[Expr, Env], Any],
        truth: Callable[[Expr, Env], Truth],
    ) -> None:
        self.oracles, self.elementary, self.value, self.truth = oracles, elementary, value, truth
        self.knowledge, self.spec = oracles.knowledge, oracles.spec

    def extend(self, tier: int) -> None:
        for function in list(self.oracles.functions.values()):
            if function.scope and not tier:
                continue
            points = [point for point in function.points.values() if tier or not point.vector.scope]
            for point in points:
                steep = "smooth" in function.classes or (tier and not point.vector.scope | function.scope)
                if steep and not point.gradients:
                    self.oracles.gradient(function, point.vector, Asked("any"))
            for number, (rule, args) in enumerate(rules_of(classes_of(self.spec, function.name))):
                whole = self.spec.objective == (function.name,) and "Q" not in self.spec.sets
                if (
                    rule.on_request
                    or rule.name in self.knowledge.without
                    or (rule.unconstrained and not whole)
                ):
                    continue
                values = {name: self.value(arg, {"k": function.index}) for name, arg in args.items()}
                shape = _shape(rule.statement)
                for chosen in product(points, repeat=len(shape.points)):
                    named = dict(zip(shape.points, chosen, strict=True))
                    if self._worth_stating(rule, named, function, tier):
                        self._state(rule, (str(function), number), function, named, values)

    def _worth_stating(self, rule: Rule, points: Mapping[str, Point], function: Function, tier: int) -> bool:
        """Until the last tier, a rule may bring in no new points or lengths."""
        shape, vectors = _shape(rule.statement), [point.vector for point in points.values()]
        if not compatible(function.scope, *(vector.scope for vector in vectors)):
            return False
        if rule.costly and (not tier or any(v.scope for v in vectors) or vectors[0].key == vectors[-1].key):
            return False
        if tier >= 2 and not any(vector.scope for vector in vectors):
            return True
        return (
            all(self.oracles.has_nearest(points[name].vector) for name in shape.distant)
            and all(points[name].vector.key in self.oracles.minimisers for name in shape.minimising)
            and (not rule.costly or self.elementary.has_norm(vectors[0] - vectors[-1]))
        )

    def _state(
        self,
        rule: Rule,
        key: Any,
        function: Function,
        points: Mapping[str, Point],
        values: Mapping[str, Scalar],
    ) -> None:
        env: dict[str, Any] = dict(values)
        for name, point in points.items():
            env[name], env["f" + name] = point.vector, point.value
        conditions = function.conditions.union(*(known.conditions for known in env.values()))
        sloped = sorted(_shape(rule.statement).sloped)
        for gradients in product(*(points[name].gradients.values() for name in sloped)):
            at = [point.vector.key for point in points.values()]
            if self.knowledge.first(key, *at, *(gradient.key for gradient in gradients)):
                env = env | {"g" + name: gradient for name, gradient in zip(sloped, gradients, strict=True)}
                truth = self.truth(sampled(rule.statement), env)
                reasons = (points[p].reasons.get(one.key) for p, one in zip(sloped, gradients, strict=True))
                name = ", with ".join([rule.name, *sorted({reason for reason in reasons if reason})])
                self.knowledge.state(
                    name, truth.if_defined, conditions, *(one.conditions for one in gradients)
                )
