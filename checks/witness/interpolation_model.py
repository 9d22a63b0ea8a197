"""A witness that gives no formula: finitely many oracle answers, which extend to functions and sets.

The functions are those that the interpolation theorems named in `theorems/classes/` provide. Each set is
the convex hull of the points that the run takes to be in it. `answers` holds, by term:

    f(p), grad(f, p)         for each point p at which the run asks for either
    optimal(f)               the subgradient at x_star that shows it to be a minimiser
    normal(z)                for z = proj(Q, y): it is y - z
    h(z), grad(h, z)         for z = prox(h, step, y), which is y - step * grad(h, z)
    z                        for z = argmin(...); each implicit oracle's key is its `Question.fresh_term`
    g, base(g), f(base(g))   for g = grad(f, p, delta), a subgradient at the point base(g)
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

from boundcheck.checks.arithmetic.exact import Real
from boundcheck.checks.arithmetic.points import Vector, is_zero
from boundcheck.checks.result import Witness
from boundcheck.checks.witness.model import Model, RejectedError, entry, read_number
from boundcheck.theorems.classes.records import CONVEX
from boundcheck.theorems.classes.resolved import Classes, TypedRule
from boundcheck.theorems.evaluate import OutsideError
from boundcheck.theorems.run import Function, Question, label
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Element, Expr


@dataclass(frozen=True)
class _Sample:
    point: Vector
    value: Real
    grad: Vector


class InterpolationModel(Model):
    def __init__(self, spec: Spec, witness: Witness) -> None:
        super().__init__(spec, witness)
        self.samples: dict[Function, dict[str, _Sample]] = {
            (name, k): {}
            for name, online in spec.functions.items()
            for k in (range(self.horizon + 1) if online else [None])
        }
        self.inside: dict[str, dict[str, Vector]] = {name: {} for name in spec.sets}
        self.normals: dict[str, dict[str, Vector]] = {name: {} for name in spec.sets}
        self.needs_one_minimiser = False

    def _answer(self, term: str) -> Any:
        return entry(self.witness.get("answers"), term, "`answers`")

    def _classes(self, name: str) -> Classes:
        classes = self.spec.classes[name].interpolable
        if classes is None:
            raise RejectedError(f"data alone cannot show that `{name}` is in its classes")
        return classes

    def _sample(
        self, function: Function, point: Vector, at: str, grad_term: str = "", grad: Vector | None = None
    ) -> _Sample:
        """The witness gives the value, and the subgradient unless `grad` does."""
        if function not in self.samples:
            raise OutsideError(f"{label(function)} is outside the run")
        name = grad_term or f"grad({label(function)}, {at})"
        if name not in self.samples[function]:
            value = read_number(self._answer(f"{label(function)}({at})"))
            self.samples[function][name] = _Sample(point, value, grad or self.read_vector(self._answer(name)))
        return self.samples[function][name]

    def apply(self, function: Function, point: Vector, at: str) -> Real:
        return self._sample(function, point, at).value

    def grad(self, function: Function, point: Vector, at: str, term: str) -> Vector:
        return self._sample(function, point, at).grad

    def inexact_grad(
        self, function: Function, point: Vector, at: str, term: str, delta: Real, on_set: bool
    ) -> Vector:
        """A tangent lies below a convex function everywhere, so it is enough to compare it at the point."""
        if CONVEX not in self._classes(function[0]).traits:
            raise RejectedError(f"data cannot show `{term}` of a function that is not convex")
        base = self._sample(function, self.read_vector(self._answer(f"base({term})")), f"base({term})", term)
        if base.value + base.grad @ (point - base.point) < self.apply(function, point, at) - delta:
            raise RejectedError(f"`{term}` is not shown to be a δ-subgradient")
        return base.grad

    def answer(self, question: Question) -> Vector:
        oracle, name, term = question.oracle, question.subject[0], question.term
        if name == "X_star":
            self.needs_one_minimiser = True
            return self.named("x_star")
        question.check_defined()
        if not oracle.exact:
            raise RejectedError(f"data cannot show `{term}`: its conditions are only a relaxation")
        if oracle.requires and oracle.requires not in self._classes(name).traits:
            raise RejectedError(f"data cannot show `{term}` where `{name}` is not {oracle.requires}")
        point, element = oracle.sample(self.read_vector(self._answer(question.fresh_term)), *question.args)
        if not oracle.of_set:
            return self._sample(question.subject, point, term, grad=element).point
        self.normals[name].setdefault(term, element)
        return self.inside[name].setdefault(term, point)

    def contains(self, target: str, point: Vector, at: str) -> bool:
        """A point that is asked about joins the set, so the answer is a fact wherever it is used."""
        if target == "X_star":
            values = [self.apply((name, None), point, at) for name in self.spec.objective]
            if sum(values, Real(0)).compare("!=", self.named("f_star")):
                return False
            return "Q" not in self.inside or self.contains("Q", point, at)
        self.inside[target][f"{at} in {target}"] = point
        return True

    def check_model(self) -> None:
        if self.spec.objective:
            self._check_minimiser()
        # The constant of a class may ask questions of its own, which must be among the data that are checked.
        for assumed in self.spec.assumed:
            for k in range(self.horizon + 1 if isinstance(assumed.line.subject, Element) else 1):
                self._values(assumed.args, k)
        strict = {function: self._check_function(function) for function in self.samples}
        for target in self.inside:
            self._check_set(target)
        # Data that meet the rules strictly still do after a small multiple of sqrt(1 + |x - x_star|²)
        # is taken away. Adding it back to their extension leaves x_star as the only minimiser.
        unique = any(strict[name, None] for name in self.spec.objective)
        if self.needs_one_minimiser and not unique:
            raise RejectedError("the data do not show that x_star is the only minimiser")

    def _values(self, args: Mapping[str, Expr], k: int | None) -> dict[str, Any]:
        return {name: self.value(arg, {"k": k}) for name, arg in args.items()}

    def _check_set(self, target: str) -> None:
        members = self.inside[target]
        for (term, normal), (other, member) in product(self.normals[target].items(), members.items()):
            if other != term and normal @ (member - members[term]) > 0:
                raise RejectedError(f"no convex set {target} agrees with both `{term}` and `{other}`")
        for typed in self._classes(target).rules:
            args = self._values(typed.args, None)
            for terms in permutations(members, len(typed.points)):
                points = {slot: members[term] for slot, term in zip(typed.points, terms, strict=True)}
                self._sign(target, typed, args | points, terms)

    def _sign(self, subject: str, typed: TypedRule, env: dict[str, Any], terms: tuple[str, ...]) -> int:
        """Of the rule's slack. Raises RejectedError if that is negative."""
        assert typed.slack
        sign: int = self.value(typed.slack, env).sign()
        if sign < 0:
            where = f" at {' and '.join(f'`{term}`' for term in terms)}" if terms else ""
            raise RejectedError(f"{subject} breaks the rule `{typed.rule.name}`{where}")
        return sign

    def _check_minimiser(self) -> None:
        """The subgradients at x_star must sum to an inward normal of Q, or to zero if there is no Q."""
        point, total = self.named("x_star"), self.zero()
        for name in self.spec.objective:
            grad = self._sample((name, None), point, "x_star", f"optimal({name})").grad
            if CONVEX not in self._classes(name).traits and not is_zero(grad):
                raise RejectedError(f"`{name}` is not convex, so x_star must minimise it on the whole space")
            total += grad
        if "Q" in self.inside:
            self.inside["Q"]["x_star"], self.normals["Q"]["x_star"] = point, -total
        elif not is_zero(total):
            raise RejectedError("x_star is not shown to be a minimiser: the subgradients do not sum to zero")

    def _check_function(self, function: Function) -> bool:
        """Returns whether every rule holds strictly, wherever its points are not all the same."""
        strict = True
        for typed, env, terms, anchor in self._instances(function):
            if self._sign(label(function), typed, env, terms) == 0 and self.needs_one_minimiser:
                strict = strict and anchor is not None and is_zero(env["p"] - anchor)
        return strict

    def _instances(
        self, function: Function
    ) -> Iterator[tuple[TypedRule, dict[str, Any], tuple[str, ...], Vector | None]]:
        """Each rule at each choice of samples, with the point that it compares p with, if any."""
        samples = self.samples[function]
        optimum = samples.get(f"optimal({label(function)})")
        for typed in self._classes(function[0]).rules:
            env, anchor = self._values(typed.args, function[1]), None
            if typed.rule.unconstrained:
                if optimum is None:
                    continue
                env["f_star"], anchor = optimum.value, optimum.point
            for terms in permutations(samples, len(typed.points)):
                for slot, term in zip(typed.points, terms, strict=True):
                    one = samples[term]
                    env |= {slot: one.point, "f" + slot: one.value, "g" + slot: one.grad}
                yield typed, env, terms, env.get("q", anchor)

    def describe(self) -> list[str]:
        """The functions and sets, in words."""
        lines = []
        for name, online in self.spec.functions.items():
            count = sum(len(samples) for function, samples in self.samples.items() if function[0] == name)
            rules = ", ".join(dict.fromkeys(typed.rule.name for typed in self._classes(name).rules))
            subject = f"Each {name}[k]" if online else name
            lines.append(
                f"{subject} is a function through the {count} values and subgradients under `answers`;"
                f" it exists because they meet the interpolation conditions ({rules})."
            )
        for name, members in self.inside.items():
            lines.append(f"{name} is the convex hull of the {len(members)} points that the run puts in it.")
        return lines
