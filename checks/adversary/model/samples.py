"""The oracles of the worst-case program: each new answer is a new unknown."""

from dataclasses import dataclass, field
from typing import Any

from boundcheck.checks.adversary.model.algebra import Algebra
from boundcheck.checks.adversary.model.forms import Form, Key, Point, Variable, as_form
from boundcheck.checks.adversary.model.plan import InfeasibleError, NotApplicableError, Plan, TooLargeError
from boundcheck.checks.adversary.model.quadratics import Quadratic, curvature, one_gradient, quadratic
from boundcheck.checks.witness.interpolation_model import CONVEX, exact_rules, interpolated_classes, label
from boundcheck.theorems.evaluate import Function, OutsideError, UndefinedError
from boundcheck.theorems.loading.resolving import classes_of
from boundcheck.theorems.spec import Spec


@dataclass(frozen=True)
class Sample:
    point: Point
    value: Form
    grad: Point


@dataclass
class Sampled:
    """What the run has asked of one function."""

    rules: list[Quadratic]
    convex: bool
    differentiable: bool
    level: Form  # values are measured from here, so that a constant that nothing depends on drops out
    optimum: Sample | None = None
    samples: list[Sample] = field(default_factory=list)
    first_at: dict[Key, Sample] = field(default_factory=dict)
    by_term: dict[str, Sample] = field(default_factory=dict)
    asked_at: set[Key] = field(default_factory=set)  # points whose first subgradient the run has seen


@dataclass
class Region:
    """What the run has asked of one set."""

    members: dict[Key, Point] = field(default_factory=dict)
    normals: list[tuple[Point, Point]] = field(default_factory=list)  # a member, and a normal there
    projected: dict[Key, Point] = field(default_factory=dict)  # the normal, by the point projected


class Oracles(Algebra):
    """`points`, `answers` and `values` are what a witness must give, by term."""

    def __init__(self, spec: Spec, plan: Plan, largest: int) -> None:
        super().__init__(spec, plan)
        self.largest = largest
        self.atoms: list[str] = []  # the group of each: atoms of a group are of one size
        self.rows: list[tuple[str, Form]] = []  # a family, and a form that is not negative
        self.functions: dict[Function, Sampled] = {}
        self._begun: set[Function] = set()
        self.regions = {name: Region() for name in spec.sets if not plan.whole_space}
        self.points: dict[str, Point] = {}
        self.answers: dict[str, Point] = {}
        self.values: dict[str, Form] = {}
        self.restrictions: dict[str, None] = {}  # how the program is narrower than the spec
        if spec.sets and plan.whole_space:
            self.restrictions["sets that are the whole space"] = None

    def atom(self, group: str) -> Point:
        if len(self.atoms) > self.largest:
            raise TooLargeError(f"at N = {self.horizon} the program has more than {self.largest} vectors")
        self.atoms.append(group)
        return Point({len(self.atoms) - 1: 1.0})

    def free(self, name: str, index: int | None) -> Any:
        if name in self.plan.params:
            value: Any = self.plan.params[name]
            return float(value if index is None else value[index])
        # Points are measured from the first, which drops out of a spec that translation leaves alone.
        origin = next(iter(self.points.values()), None)
        point = origin + self.atom("point") if origin else self.atom("origin")
        self.points[name if index is None else f"{name}[{index}]"] = point
        return point

    def place_minimiser(self) -> None:
        """Subgradients at x_star that sum to an inward normal of Q, or to zero."""
        point, total = self.named("x_star"), self.zero()
        convex = [name for name in self.spec.objective if self.sampled((name, None)).convex]
        for name in self.spec.objective:
            if name not in convex:
                grad = self.zero()
                if len(self.spec.objective) > 1 or "Q" in self.regions:
                    self.restrictions[f"an x_star that minimises {name} on the whole space"] = None
            else:
                grad = -total if name == convex[-1] and "Q" not in self.regions else self.atom(f"grad {name}")
            total += grad
            optimum = self._sample((name, None), point, "x_star", f"optimal({name})", grad)
            self.sampled((name, None)).optimum = optimum
        if "Q" in self.regions:
            self.regions["Q"].members[point.key] = point
            self.regions["Q"].normals.append((point, -total))

    def sampled(self, function: Function) -> Sampled:
        if function not in self.functions:
            name, k = function
            classes = interpolated_classes(self.spec, name)
            if classes is None:
                raise NotApplicableError(f"the classes of {name} have no interpolation conditions")
            if k is not None and not 0 <= k <= self.horizon:
                raise OutsideError(f"{label(function)} is outside the run")
            if function in self._begun:
                raise NotApplicableError(f"a class of {name} has a constant that depends on {name}")
            self._begun.add(function)
            if classes != classes_of(self.spec, name):
                words = ", ".join(dict.fromkeys(one.name.replace("_", " ") for one in classes))
                self.restrictions[f"{words} {name}"] = None
            rules = [
                quadratic(self, rule, {a: self.freeze(self.value(arg, {"k": k})) for a, arg in args.items()})
                for rule, args in exact_rules(classes)
            ]
            if broken := [one.rule.name for one in rules if one.points == 0 and one.constant < 0]:
                raise InfeasibleError(f"the classes of {name} break the rule `{broken[0]}`")
            level = self.symbol(Variable(f"level {name}"))
            self.functions[function] = Sampled(rules, CONVEX in classes, one_gradient(rules), level)
        return self.functions[function]

    def _sample(
        self, function: Function, point: Point, at: str, term: str, grad: Point | None = None
    ) -> Sample:
        """With no `grad`, a point that was seen before keeps its sample."""
        sampled, key = self.sampled(function), point.key
        sample = first = sampled.first_at.get(key)
        if sample is None or grad is not None:
            if first:
                value = first.value
            elif sampled.samples:
                value = sampled.level + self.symbol(Variable(f"value {function[0]}"))
            else:
                value = sampled.level
            sample = Sample(point, value, grad or self.atom(f"grad {function[0]}"))
            sampled.samples.append(sample)
            sampled.first_at.setdefault(key, sample)
        sampled.by_term[term] = sample
        self.values[f"{label(function)}({at})"], self.answers[term] = sample.value, sample.grad
        return sample

    def apply(self, function: Function, point: Any, at: str) -> Form:
        term = f"grad({label(function)}, {at})"
        known = self.sampled(function).by_term.get(term)
        return (known or self._sample(function, self.linear(point), at, term)).value

    def grad(self, function: Function, point: Any, at: str, term: str) -> Point:
        sampled, point = self.sampled(function), self.linear(point)
        if term not in self.known:
            seen = point.key in sampled.asked_at or (
                sampled.optimum and point.key == sampled.optimum.point.key
            )
            fresh = self.atom(f"grad {function[0]}") if seen and not sampled.differentiable else None
            self.known[term] = self._sample(function, point, at, term, fresh).grad
            sampled.asked_at.add(point.key)
        return self.known[term]

    def inexact_grad(
        self, function: Function, point: Any, at: str, term: str, delta: Any, on_set: bool
    ) -> Point:
        """A δ-subgradient is a subgradient somewhere, whose tangent passes within δ of the graph."""
        if not self.sampled(function).convex:
            raise NotApplicableError("δ-subgradients have exact conditions for convex functions only")
        if on_set:
            self.restrictions["δ-subgradients that are such on the whole space"] = None
        if term not in self.answers:
            point, delta = self.linear(point), self.linear(delta)
            value = self.apply(function, point, at)
            if delta == 0:
                base, grad = point, self.grad(function, point, at, f"grad({label(function)}, {at})")
            else:
                base, grad = point + self.atom("point"), None
            self.answers[f"base({term})"] = base
            tangent = self._sample(function, base, f"base({term})", term, grad)
            gap = tangent.value + self.dot(tangent.grad, point - base) - value + delta
            self.rows.append(("δ-subgradient", as_form(gap)))
        return self.answers[term]

    def prox(self, function: Function, step: Any, point: Any, term: str) -> Point:
        step, point = self.freeze(step), self.linear(point)
        if step <= 0:
            raise UndefinedError("the step of a prox is not positive")
        if not self.sampled(function).convex:
            raise NotApplicableError("a prox has exact conditions for convex functions only")
        question = f"prox {function} {step:.12e} {point.key}"
        if question not in self.known:
            self.known[question] = self.atom(f"grad {function[0]}")
        grad = self.known[question]
        found = point - grad * step
        fresh = None if found.key in self.sampled(function).first_at else grad
        self._sample(function, found, term, f"grad({label(function)}, {term})", fresh)
        self.sampled(function).asked_at.add(found.key)
        return found

    def project(self, target: str, point: Any, term: str) -> Point:
        if target == "X_star":
            parts = [self.sampled((name, None)) for name in self.spec.objective]
            if not any(curvature(part.rules) for part in parts):
                self.restrictions["objectives with one minimiser"] = None
            return self.named("x_star")
        point = self.linear(point)
        if self.plan.whole_space:
            self.answers[f"normal({term})"] = self.zero()
            return point
        region = self.regions[target]
        key = point.key
        if key not in region.projected:
            normal = region.projected[key] = self.zero() if key in region.members else self.atom("normal")
            nearest = point - normal
            region.members.setdefault(nearest.key, nearest)
            region.normals.append((nearest, normal))
        self.answers[f"normal({term})"] = region.projected[key]
        return point - region.projected[key]

    def contains(self, target: str, point: Any, at: str) -> bool:
        """The point joins the set."""
        point = self.linear(point)
        if target != "X_star":
            self.regions.get(target, Region()).members.setdefault(point.key, point)
            return True
        for name in self.spec.objective:
            sampled = self.sampled((name, None))
            if len(self.spec.objective) == 1 and sampled.optimum and point.key not in sampled.first_at:
                twin = sampled.first_at[point.key] = Sample(
                    point, sampled.optimum.value, sampled.optimum.grad
                )
                sampled.samples.append(twin)
                sampled.asked_at.add(point.key)
        total = sum(self.apply((name, None), point, at) for name in self.spec.objective)
        self.rows.append(("minimiser", as_form(self.named("f_star") - total)))
        return "Q" not in self.regions or self.contains("Q", point, at)
