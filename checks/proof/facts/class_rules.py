"""States the rules of the classes of each function and set between the points in play."""

from collections.abc import Callable, Mapping
from itertools import combinations, permutations, product
from typing import Any

from boundcheck.checks.proof.facts.elementary import Elementary
from boundcheck.checks.proof.facts.function_values import ANY_GRADIENT, Function, Oracles, Point
from boundcheck.checks.proof.kernel.knowledge import Knowledge, Rule, Truth, compatible
from boundcheck.checks.proof.kernel.logic import TRUE, both
from boundcheck.checks.proof.kernel.polynomials import Scalar
from boundcheck.theorems.classes.records import DIFFERENTIABLE
from boundcheck.theorems.classes.resolved import TypedRule
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.syntax.tree import Expr


class ClassRules:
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
                steep = DIFFERENTIABLE in function.traits or (
                    tier and not point.vector.scope | function.scope
                )
                if steep and not point.gradients:
                    self.oracles.gradient(function, point.vector, ANY_GRADIENT)
            for number, typed in enumerate(self.spec.classes[function.name].rules):
                if self._is_in_force(typed, function.name):
                    values = {
                        name: self.value(arg, {"k": function.index}) for name, arg in typed.args.items()
                    }
                    for chosen in product(points, repeat=len(typed.points)):
                        named = dict(zip(typed.points, chosen, strict=True))
                        if self._worth_stating(typed, named, function, tier):
                            self._state(typed, (str(function), number), function, named, values)
        for target in self.spec.sets:
            for number, typed in enumerate(self.spec.classes[target].rules):
                if self._is_in_force(typed, target):
                    self._state_of_set(typed, (target, number), tier)

    def _is_in_force(self, typed: TypedRule, subject: str) -> bool:
        rule = typed.rule
        if rule.on_request or rule.name in self.knowledge.without:
            return False
        return not rule.unconstrained or self.spec.is_unconstrained_objective(subject)

    def _state_of_set(self, typed: TypedRule, key: tuple[str, int], tier: int) -> None:
        values = {name: self.value(arg, {}) for name, arg in typed.args.items()}
        members = [one for one in self.oracles.sets.points[key[0]].values() if tier or not one[0].scope]
        for chosen in (combinations if typed.rule.symmetric else permutations)(members, len(typed.points)):
            vectors = [vector for vector, _ in chosen]
            if compatible(*(v.scope for v in vectors)) and self.knowledge.first(
                key, *(v.key for v in vectors)
            ):
                points: dict[str, Any] = dict(zip(typed.points, vectors, strict=True))
                inside = Truth(both(*(formula for _, formula in chosen)))
                applied = self.oracles.sets.admitted_by(key[0], *vectors)
                self.knowledge.state(
                    self._rule(typed), subject=key[0], applies=inside, applied=applied, **values, **points
                )

    def _rule(self, typed: TypedRule) -> Rule:
        def says(knowledge: Knowledge, subject: Function | str, applies: Truth, **terms: Any) -> Truth:
            """It `applies` to a loss within the run, or to points within a set."""
            conditions = applies.conditions.union(*(term.conditions for term in terms.values()))
            return Truth(self.truth(typed.over_samples, terms).if_defined, conditions).given(applies.formula)

        return Rule(typed.rule.name, says)

    def _worth_stating(
        self, typed: TypedRule, points: Mapping[str, Point], function: Function, tier: int
    ) -> bool:
        """Until the last tier, a rule may bring in no new points or lengths."""
        rule, vectors = typed.rule, [point.vector for point in points.values()]
        if not compatible(function.scope, *(vector.scope for vector in vectors)):
            return False
        if rule.costly and (not tier or any(v.scope for v in vectors) or vectors[0].key == vectors[-1].key):
            return False
        if tier >= 2 and not any(vector.scope for vector in vectors):
            return True
        return (
            all(self.oracles.has_nearest(points[name].vector) for name in typed.distant)
            and all(points[name].vector.key in self.oracles.minimisers for name in typed.minimising)
            and (not rule.costly or self.elementary.has_norm(vectors[0] - vectors[-1]))
        )

    def _state(
        self,
        typed: TypedRule,
        key: Any,
        function: Function,
        points: Mapping[str, Point],
        values: Mapping[str, Scalar],
    ) -> None:
        env: dict[str, Any] = dict(values)
        for name, point in points.items():
            env[name], env["f" + name] = point.vector, point.value
        for gradients in product(*(points[name].gradients.values() for name in typed.sloped)):
            at = [point.vector.key for point in points.values()]
            if self.knowledge.first(key, *at, *(gradient.key for gradient in gradients)):
                slopes: dict[str, Any] = {
                    "g" + name: gradient for name, gradient in zip(typed.sloped, gradients, strict=True)
                }
                reasons = (
                    points[p].reasons.get(one.key) for p, one in zip(typed.sloped, gradients, strict=True)
                )
                self.knowledge.state(
                    self._rule(typed),
                    subject=function,
                    applies=Truth(TRUE, function.conditions),
                    rests_on=sorted({reason for reason in reasons if reason}),
                    **env,
                    **slopes,
                )
