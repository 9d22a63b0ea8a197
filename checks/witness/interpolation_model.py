"""A witness that gives no formula: finitely many oracle answers, which extend to functions and sets.

The functions are those that the interpolation theorems of `classes.INTERPOLABLE` provide. Each set is
the convex hull of the points that the run takes to be in it. `answers` holds, by term:

    f(p), grad(f, p)         for each point p at which the run asks for either
    optimal(f)               the subgradient at x_star that shows it to be a minimiser
    normal(proj(Q, y))       y less its projection
    h(z), grad(h, z)         for z = prox(h, step, y), which is y - step * grad(h, z)
    g, base(g), f(base(g))   for g = grad(f, p, delta), a subgradient at the point base(g)
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from boundcheck.checks.arithmetic.exact import Real
from boundcheck.checks.arithmetic.points import Vector, is_zero
from boundcheck.checks.result import Witness
from boundcheck.checks.witness.model import Model, RejectedError, entry, read_number
from boundcheck.theorems.classes.of_functions import CLASSES, INTERPOLABLE, Rule
from boundcheck.theorems.evaluate import Function, OutsideError, UndefinedError
from boundcheck.theorems.loading.resolving import Stated, classes_of, rules_of, sampled, with_implied
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Binary, Compare, Expr, free_names

CONVEX = Stated("convex", {})


def interpolated_classes(spec: Spec, function: str) -> list[Stated] | None:
    """Classes that lie within all those assumed of the function and that data can certify, if any do."""
    assumed = classes_of(spec, function)
    narrowed = with_implied(Stated(CLASSES[one.name].subclass or one.name, one.args) for one in assumed)
    for classes in (narrowed, [*narrowed, CONVEX]):
        if frozenset(one.name for one in classes) in INTERPOLABLE:
            return classes
    return None


def exact_rules(classes: list[Stated]) -> list[tuple[Rule, Mapping[str, Expr]]]:
    rules = [(rule, args) for rule, args in rules_of(classes) if rule.exact]
    replaced = {name for rule, _ in rules for name in rule.replaces}
    return [(rule, args) for rule, args in rules if rule.name not in replaced]


def slack(rule: Rule) -> Expr:
    """What the rule says is not negative, over p, fp, gp, q, fq, gq and f_star."""
    match sampled(rule.statement):
        case Compare(">=", large, small) | Compare("<=", small, large):
            return Binary("-", large, small)
    raise TypeError(f"the exact rule `{rule.name}` must be one inequality")


def label(function: Function) -> str:
    return function[0] if function[1] is None else f"{function[0]}[{function[1]}]"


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

    def _classes(self, function: Function) -> list[Stated]:
        classes = interpolated_classes(self.spec, function[0])
        if classes is None:
            raise RejectedError(f"data alone cannot show that `{function[0]}` is in its classes")
        return classes

    def _sample(self, function: Function, point: Vector, at: str, grad_term: str = "") -> _Sample:
        if function not in self.samples:
            raise OutsideError(f"{label(function)} is outside the run")
        name = grad_term or f"grad({label(function)}, {at})"
        if name not in self.samples[function]:
            value = read_number(self._answer(f"{label(function)}({at})"))
            self.samples[function][name] = _Sample(point, value, self.read_vector(self._answer(name)))
        return self.samples[function][name]

    def apply(self, function: Function, point: Vector, at: str) -> Real:
        return self._sample(function, point, at).value

    def grad(self, function: Function, point: Vector, at: str, term: str) -> Vector:
        return self._sample(function, point, at).grad

    def inexact_grad(
        self, function: Function, point: Vector, at: str, term: str, delta: Real, on_set: bool
    ) -> Vector:
        """A tangent lies below a convex function everywhere, so it is enough to compare it at the point."""
        if CONVEX not in self._classes(function):
            raise RejectedError(f"data cannot show `{term}` of a function that is not convex")
        base = self._sample(function, self.read_vector(self._answer(f"base({term})")), f"base({term})", term)
        if base.value + base.grad @ (point - base.point) < self.apply(function, point, at) - delta:
            raise RejectedError(f"`{term}` is not shown to be a δ-subgradient")
        return base.grad

    def prox(self, function: Function, step: Real, point: Vector, term: str) -> Vector:
        if step.sign() <= 0:
            raise UndefinedError("the step of a prox is not positive")
        if CONVEX not in self._classes(function):  # a stationary point need not be the minimiser
            raise RejectedError(f"data cannot show `{term}` of a function that is not convex")
        found = point - self.read_vector(self._answer(f"grad({label(function)}, {term})")) * step
        return self._sample(function, found, term).point

    def project(self, target: str, point: Vector, term: str) -> Vector:
        if target == "X_star":
            self.needs_one_minimiser = True
            return self.named("x_star")
        if term not in self.normals[target]:
            self.normals[target][term] = self.read_vector(self._answer(f"normal({term})"))
            self.inside[target][term] = point - self.normals[target][term]
        return self.inside[target][term]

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
        strict = {function: self._check_function(function) for function in self.samples}
        for target, normals in self.normals.items():
            for (term, normal), (other, member) in product(normals.items(), self.inside[target].items()):
                if other != term and normal @ (member - self.inside[target][term]) > 0:
                    raise RejectedError(f"no convex set {target} agrees with both `{term}` and `{other}`")
        # Data that meet the rules strictly still do after a small multiple of sqrt(1 + |x - x_star|²)
        # is taken away. Adding it back to their extension leaves x_star as the only minimiser.
        unique = any(strict[name, None] for name in self.spec.objective)
        if self.needs_one_minimiser and not unique:
            raise RejectedError("the data do not show that x_star is the only minimiser")

    def _check_minimiser(self) -> None:
        """The subgradients at x_star must sum to an inward normal of Q, or to zero if there is no Q."""
        point, total = self.named("x_star"), self.zero()
        for name in self.spec.objective:
            grad = self._sample((name, None), point, "x_star", f"optimal({name})").grad
            if CONVEX not in self._classes((name, None)) and not is_zero(grad):
                raise RejectedError(f"`{name}` is not convex, so x_star must minimise it on the whole space")
            total += grad
        if "Q" in self.inside:
            self.inside["Q"]["x_star"], self.normals["Q"]["x_star"] = point, -total
        elif not is_zero(total):
            raise RejectedError("x_star is not shown to be a minimiser: the subgradients do not sum to zero")

    def _check_function(self, function: Function) -> bool:
        """Returns whether every rule holds strictly, wherever its points are not all the same."""
        strict = True
        for rule, expr, env, terms, anchor in self._instances(function):
            sign = self.value(expr, env).sign()
            if sign < 0:
                where = f" at {' and '.join(f'`{term}`' for term in terms)}" if terms else ""
                raise RejectedError(f"{label(function)} breaks the rule `{rule.name}`{where}")
            if sign == 0 and self.needs_one_minimiser:
                strict = strict and anchor is not None and is_zero(env["p"] - anchor)
        return strict

    def _instances(
        self, function: Function
    ) -> Iterator[tuple[Rule, Expr, dict[str, Any], tuple[str, ...], Vector | None]]:
        """Each rule at each choice of samples, with the point that it compares p with, if any."""
        samples = self.samples[function]
        optimum = samples.get(f"optimal({label(function)})")
        for rule, args in exact_rules(self._classes(function)):
            expr = slack(rule)
            env = {name: self.value(arg, {"k": function[1]}) for name, arg in args.items()}
            anchor = None
            if rule.unconstrained:
                if optimum is None:
                    continue
                env["f_star"], anchor = optimum.value, optimum.point
            letters = [letter for letter in "pq" if free_names(expr) & {letter, "f" + letter, "g" + letter}]
            for terms in product(samples, repeat=len(letters)):
                if len(set(terms)) == len(terms):
                    for letter, term in zip(letters, terms, strict=True):
                        one = samples[term]
                        env |= {letter: one.point, "f" + letter: one.value, "g" + letter: one.grad}
                    yield rule, expr, env, terms, env.get("q", anchor)

    def describe(self) -> list[str]:
        """The functions and sets, in words."""
        lines = []
        for name, online in self.spec.functions.items():
            count = sum(len(samples) for function, samples in self.samples.items() if function[0] == name)
            rules = ", ".join(
                dict.fromkeys(rule.name for rule, _ in exact_rules(self._classes((name, None))))
            )
            subject = f"Each {name}[k]" if online else name
            lines.append(
                f"{subject} is a function through the {count} values and subgradients under `answers`;"
                f" it exists because they meet the interpolation conditions ({rules})."
            )
        for name, members in self.inside.items():
            lines.append(f"{name} is the convex hull of the {len(members)} points that the run puts in it.")
        return lines
