"""Answers an implicit oracle from its record: a fresh vector, and the sample that it adds to a graph."""

from collections.abc import Hashable, Sequence
from typing import Any

from boundcheck.checks.proof.facts.convex_sets import Normal
from boundcheck.checks.proof.facts.function_values import Function, Oracles
from boundcheck.checks.proof.kernel.knowledge import Asked, Rule, Truth, as_given, requiring
from boundcheck.checks.proof.kernel.logic import FALSE
from boundcheck.checks.proof.kernel.polynomials import NOTHING, Conditions, Vec
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.oracles.records import Implicit


class ImplicitOracles:
    def __init__(self, oracles: Oracles) -> None:
        self.oracles, self.knowledge, self.sets = oracles, oracles.knowledge, oracles.sets
        self._answers: dict[Hashable, Vec] = {}

    def answer(self, oracle: Implicit, subject: Function | str, args: Sequence[Any], asked: Asked) -> Vec:
        """`asked` tells questions apart where the answer is not unique."""
        knowledge = self.knowledge
        if oracle.unique:
            asked = Asked("", f"{oracle.name}({', '.join(map(str, (subject, *args)))})")
        key = oracle.name, str(subject), *(arg.key for arg in args), asked.key
        scope = asked.scope.union(*(arg.scope for arg in args))
        scope |= subject.scope if isinstance(subject, Function) else NOTHING
        asked = Asked(asked.key, asked.name, scope)
        traits = self._traits(subject)
        needed = requiring(FALSE) if oracle.requires and oracle.requires not in traits else NOTHING
        if oracle.exists_if:
            exists = knowledge.prop(key, lambda: f"{asked.name} exists", scope)
            self.oracles.answered[exists] = rule = f"existence of {oracle.name}"
            if oracle.exists_if in traits:
                knowledge.state(Rule(rule, as_given), statement=Truth(exists))
            needed |= {exists}
        if key not in self._answers:
            bare = [knowledge.bare(arg) for arg in args]
            conditions = needed | self._defined(oracle, bare)
            if isinstance(subject, Function):
                self._answers[key] = self._on_function(oracle, subject, bare, asked, conditions)
            else:
                self._answers[key] = self._on_set(oracle, subject, bare, asked, conditions)
        return self._answers[key].provided(needed | self._defined(oracle, args))

    def _traits(self, subject: Function | str) -> frozenset[str]:
        if isinstance(subject, Function):
            return subject.traits
        return self.oracles.spec.classes[subject].traits if subject in self.sets.points else NOTHING

    def _defined(self, oracle: Implicit, args: Sequence[Any]) -> Conditions:
        slots = zip(oracle.slots[1:], args, strict=True)
        positive = [self.knowledge.above_zero(arg) for slot, arg in slots if slot.positive]
        return requiring(*positive).union(*(arg.conditions for arg in args))

    def _on_function(
        self, oracle: Implicit, function: Function, args: list[Any], asked: Asked, conditions: Conditions
    ) -> Vec:
        table = self.knowledge.table
        name = asked.name if oracle.fresh == "point" else f"optimal({function}, {asked.name})"
        point, gradient = oracle.sample(table.atom(name, asked.scope), *args)
        table.aliases.setdefault(point.key, asked.name)
        self.oracles.add_subgradient(function, point, gradient.provided(conditions), oracle.rule)
        return Vec(table, point.parts)

    def _on_set(
        self, oracle: Implicit, target: str, args: list[Any], asked: Asked, conditions: Conditions
    ) -> Vec:
        """The answer is always made the unknown, since convex combinations are read off the unknowns."""
        knowledge, zero = self.knowledge, Vec(self.knowledge.table, {})
        origin = oracle.sample(zero, *args).point if oracle.fresh == "element" else None
        if target not in self.sets.points:  # the Q of a cited spec is here the whole space, with normal 0
            return Vec(knowledge.table, origin.parts) if origin else zero.provided([FALSE])
        foot = fresh = knowledge.table.atom(asked.name, asked.scope)
        if origin:
            rate = (oracle.sample(foot, *args).point - origin).parts[min(foot.parts)]
            fresh = (foot - origin) * knowledge.inverse(rate)
        point, normal = oracle.sample(fresh, *args)
        if point.key != foot.key:
            raise UnsupportedError(f"`{oracle.name}` is not supported by the proof checker")
        self.sets.add_normal(Normal(oracle.rule, target, foot, normal.provided(conditions), origin))
        return foot
