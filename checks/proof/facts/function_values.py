"""The points at which each function is in play, its values and subgradients there, and the minimisers."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from boundcheck.checks.proof.facts import function_rules as rules
from boundcheck.checks.proof.facts.convex_sets import Sets
from boundcheck.checks.proof.kernel.knowledge import (
    VALUE,
    Asked,
    Knowledge,
    Truth,
    compatible,
    requiring,
)
from boundcheck.checks.proof.kernel.logic import TRUE, Formula, both
from boundcheck.checks.proof.kernel.polynomials import NOTHING, Conditions, Scalar, Scope, Symbol, Vec
from boundcheck.theorems.classes.records import CONVEX, DIFFERENTIABLE
from boundcheck.theorems.spec import Spec

ANY_GRADIENT, _ONLY, _OPTIMAL = Asked("any"), Asked("only"), Asked("optimal")


@dataclass
class Point:
    vector: Vec
    value: Scalar
    gradients: dict[Hashable, Vec] = field(default_factory=dict)  # each is one where its conditions are met
    reasons: dict[Hashable, str] = field(default_factory=dict)  # the rule behind a gradient, by its key
    questions: set[str] = field(default_factory=set)  # that have had its one gradient for an answer


@dataclass
class Function:
    name: str
    index: Scalar | None  # of an online loss
    conditions: Conditions  # that the index lies in the run
    traits: frozenset[str]
    points: dict[Hashable, Point] = field(default_factory=dict)

    @property
    def scope(self) -> Scope:
        return self.index.scope if self.index else NOTHING

    def __str__(self) -> str:
        return f"{self.name}[{self.index}]" if self.index else self.name


@dataclass(frozen=True)
class _Inexact:
    function: Function
    point: Point
    gradient: Vec
    delta: Scalar
    on_set: bool


class Oracles:
    def __init__(self, spec: Spec, knowledge: Knowledge, sets: Sets, horizon: Scalar) -> None:
        self.spec, self.knowledge, self.sets, self.horizon = spec, knowledge, sets, horizon
        self.functions: dict[Hashable, Function] = {}
        self.minimisers: dict[Hashable, Vec] = {}
        self.answered: dict[Formula, str] = {}  # that an answer exists, and the rule that may grant it
        self._nearest: dict[Hashable, tuple[Vec, list[Vec]]] = {}
        self._askers: dict[Hashable, list[Hashable]] = {}
        self._inexact: list[_Inexact] = []
        self.objective = [self.function(name, None) for name in spec.objective]
        if self.objective:
            self.x_star = self._minimiser("x_star", "x_star", NOTHING, rules.minimum.name)
            self.f_star = self._total(self.x_star)

    def function(self, name: str, index: Scalar | None) -> Function:
        key = name, index.key if index else None
        if key not in self.functions:
            index = index.numerator if index else None
            inside = map(self.knowledge.at_least_zero, (index, self.horizon - index) if index else ())
            self.functions[key] = Function(name, index, requiring(*inside), self.spec.classes[name].traits)
        return self.functions[key]

    def point(self, function: Function, vector: Vec) -> Point:
        if vector.key not in function.points:
            if vector.key in self.minimisers and self.spec.objective == (function.name,):
                value = self.knowledge.symbol("f_star", lambda: Symbol("f_star", rank=VALUE))
            else:
                symbol = Symbol(f"{function}({vector})", function.scope | vector.scope, rank=VALUE)
                value = self.knowledge.table.symbol(symbol)
            function.points[vector.key] = Point(self.knowledge.bare(vector), value)
        return function.points[vector.key]

    def value(self, function: Function, vector: Vec) -> Scalar:
        return self.point(function, vector).value.provided(vector.conditions)

    def gradient(self, function: Function, vector: Vec, asked: Asked) -> Vec:
        """Each question has an answer of its own, unless the function has only one."""
        point, scope = self.point(function, vector), function.scope | vector.scope
        if DIFFERENTIABLE in function.traits:
            point.questions |= {asked.key} - {ANY_GRADIENT.key}
            if len(point.questions) > 1 or asked.scope - scope:
                self.knowledge.applied.add("uniqueness of the gradient")
            asked = _ONLY
        if asked.key not in point.gradients:
            name = asked.name or f"{'optimal' if asked is _OPTIMAL else 'grad'}({function}, {vector})"
            point.gradients[asked.key] = self.knowledge.table.atom(name, asked.scope | scope)
        found = point.gradients[asked.key]
        if found.key in point.reasons:
            self.knowledge.applied.add(point.reasons[found.key])
        return found.provided(vector.conditions)

    def add_subgradient(self, function: Function, vector: Vec, gradient: Vec, rule: str) -> None:
        """It is one wherever its conditions are met."""
        point = self.point(function, vector)
        point.gradients[rule, gradient.key], point.reasons[gradient.key] = gradient, rule

    def inexact(self, function: Function, vector: Vec, delta: Scalar, on_set: bool, asked: Asked) -> Vec:
        """There may be no such vector, so its existence is one of its conditions."""
        knowledge, key = self.knowledge, ("inexact", str(function), vector.key, delta.key, asked.key)
        scope = asked.scope | function.scope | vector.scope | delta.scope
        exists = knowledge.prop(key, lambda: f"{asked.name} exists", scope)
        gradient = knowledge.vector(key, asked.name, scope).provided([exists])
        if knowledge.first(key):
            self.answered[exists] = "δ-subgradient"
            bare = knowledge.bare(delta)
            self._inexact.append(_Inexact(function, self.point(function, vector), gradient, bare, on_set))
            # That one exists is the subgradient inequality in other words.
            if CONVEX in function.traits and "subgradient inequality" not in knowledge.without:
                knowledge.state(rules.delta_subgradient_exists, delta=bare, exists=exists)
        return gradient.provided(vector.conditions | delta.conditions)

    # Minimisers

    def _minimiser(self, key: Hashable, name: str, scope: Scope, rule: str) -> Vec:
        knowledge = self.knowledge
        vector = knowledge.vector(key, name, scope)
        if vector.key not in self.minimisers:
            self.minimisers[vector.key] = vector
            self.sets.admit("Q", vector, rule)
            self._total(vector)
            if "Q" not in self.spec.sets:  # Fermat's rule; of a sum, some subgradients add up to 0
                *others, last = sorted(
                    self.objective, key=lambda function: DIFFERENTIABLE not in function.traits
                )
                slope = sum(
                    (-self.gradient(other, vector, _OPTIMAL) for other in others), Vec(knowledge.table, {})
                )
                point = self.point(last, vector)
                point.gradients[(_ONLY if DIFFERENTIABLE in last.traits else _OPTIMAL).key] = slope
                point.reasons[slope.key] = "Fermat's rule"
                point.questions.add(_OPTIMAL.key)
        return vector

    def _total(self, vector: Vec) -> Scalar:
        return sum(
            (self.value(function, vector) for function in self.objective), self.knowledge.table.number(0)
        )

    def minimises(self, vector: Vec) -> Truth:
        if vector.key in self.minimisers:
            return Truth(TRUE, vector.conditions)
        least = self.knowledge.at_least_zero(self.f_star - self._total(vector))
        return Truth(both(self.sets.contains("Q", vector).formula, least), vector.conditions)

    def has_nearest(self, vector: Vec) -> bool:
        return vector.key in self._nearest or vector.key in self.minimisers

    def nearest(self, vector: Vec, asked: Asked | None = None) -> Vec:
        """A nearest minimiser. There may be several: each term has its own, and a distance uses the first."""
        self.knowledge.applied.add(rule := rules.nearest_minimiser.name)
        if vector.key in self.minimisers:
            return vector
        scope = vector.scope | (asked.scope if asked else NOTHING)
        askers = self._askers.setdefault((vector.key, scope), [])
        if asked and asked.key not in askers:
            askers.append(asked.key)
        key = "nearest", vector.key, scope, askers.index(asked.key) if asked else 0
        image = self._minimiser(key, asked.name if asked else f"proj(X_star, {vector})", scope, rule)
        if self.knowledge.first(key):
            self._total(vector)
            self._nearest.setdefault(vector.key, (self.knowledge.bare(vector), []))[1].append(image)
        return image.provided(vector.conditions)

    def extend(self, tier: int) -> None:
        def wanted(*vectors: Vec) -> bool:
            scopes = [vector.scope for vector in vectors]
            return compatible(*scopes) and bool(tier or not any(scopes))

        knowledge = self.knowledge
        for function in self.objective:
            for point in list(function.points.values()):
                if wanted(point.vector) and knowledge.first("minimum", point.vector.key):
                    self._compare_with_minimum(point.vector)
        for vector, images in self._nearest.values():
            for image, other in ((image, other) for image in images for other in self.minimisers.values()):
                if wanted(image, other) and knowledge.first("nearest", image.key, other.key):
                    knowledge.state(rules.nearest_minimiser, point=vector, nearest=image, other=other)
        if self.objective and "Q" in self.spec.sets and (tier or CONVEX in self.objective[0].traits):
            slopes = [self.gradient(function, self.x_star, _OPTIMAL) for function in self.objective]
            slope = sum(slopes[1:], slopes[0])
            for member, inside in list(self.sets.points["Q"].values()):
                if wanted(member) and knowledge.first("optimality", member.key):
                    knowledge.state(
                        rules.optimality,
                        slope=slope,
                        x_star=self.x_star,
                        point=member,
                        inside=inside,
                        applied=self.sets.admitted_by("Q", member),
                    )
        for inexact in self._inexact:
            for point in list(inexact.function.points.values()):
                if wanted(inexact.gradient, point.vector):
                    self._support(inexact, point)

    def _compare_with_minimum(self, vector: Vec) -> None:
        value, (inside, applied) = self._total(vector), self.sets.premise("Q", vector)
        self.knowledge.state(rules.minimum, value=value, f_star=self.f_star, inside=inside, applied=applied)
        if vector.key in self.minimisers:
            self.knowledge.state(rules.value_at_minimiser, value=value, f_star=self.f_star)

    def _support(self, inexact: _Inexact, point: Point) -> None:
        base = inexact.point
        if self.knowledge.first("support", inexact.gradient.key, point.vector.key):
            inside, applied = self.sets.premise("Q", point.vector) if inexact.on_set else (TRUE, [])
            self.knowledge.state(
                rules.delta_subgradient,
                p=base.vector,
                fp=base.value,
                gp=inexact.gradient,
                q=point.vector,
                fq=point.value,
                delta=inexact.delta,
                inside=inside,
                applied=applied,
            )
