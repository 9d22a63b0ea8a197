"""The oracles of the worst-case program: each new answer is a new unknown."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from boundcheck.checks.adversary.model.algebra import Algebra
from boundcheck.checks.adversary.model.forms import Form, Key, Point, Variable, as_form
from boundcheck.checks.adversary.model.plan import InfeasibleError, NotApplicableError, Plan, TooLargeError
from boundcheck.checks.adversary.model.quadratics import Quadratic, curvature, one_gradient, quadratic
from boundcheck.theorems.classes.records import CONVEX
from boundcheck.theorems.classes.resolved import Classes
from boundcheck.theorems.evaluate import OutsideError
from boundcheck.theorems.oracles import implicit_calls
from boundcheck.theorems.run import Function, Question, label
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import VECTOR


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
    rules: list[Quadratic] = field(default_factory=list)


def sets_can_be_dropped(spec: Spec) -> bool:
    """Whether each set may be the whole space: none has a class, and a zero normal settles each answer."""
    calls = implicit_calls(spec.expressions())
    return not any(spec.classes[name].stated for name in spec.sets) and all(
        oracle.fresh == "element" for oracle, _ in calls if oracle.of_set
    )


class Oracles(Algebra):
    """`points`, `answers` and `values` are what a witness must give, by term."""

    def __init__(self, spec: Spec, plan: Plan, largest: int) -> None:
        super().__init__(spec, plan)
        self.largest = largest
        self.atoms: list[str] = []  # the group of each: atoms of a group are of one size
        self.rows: list[tuple[str, Form]] = []  # a family, and a form that is not negative
        self.functions: dict[Function, Sampled] = {}
        self._begun: set[Function] = set()
        dropped = bool(spec.sets) and plan.whole_space and sets_can_be_dropped(spec)
        self.regions = {name: Region() for name in spec.sets if not dropped}
        self._fresh: dict[Hashable, Point] = {}  # of each question to an implicit oracle
        self.points: dict[str, Point] = {}
        self.answers: dict[str, Point] = {}
        self.values: dict[str, Form] = {}
        self.restrictions: dict[str, None] = {}  # how the program is narrower than the spec
        if dropped:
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

    def _interpolable(self, name: str) -> Classes:
        classes = self.spec.classes[name].interpolable
        if classes is None:
            raise NotApplicableError(f"the classes of {name} have no interpolation conditions")
        return classes

    def _rules(self, name: str, k: int | None) -> list[Quadratic]:
        classes = self._interpolable(name)
        if classes.stated != self.spec.classes[name].stated:
            words = ", ".join(dict.fromkeys(one.name.replace("_", " ") for one in classes.stated))
            self.restrictions[f"{words} {name}"] = None
        rules = [
            quadratic(
                self, typed, {a: self.freeze(self.value(arg, {"k": k})) for a, arg in typed.args.items()}
            )
            for typed in classes.rules
        ]
        if broken := [one.rule.name for one in rules if one.points == 0 and one.constant < 0]:
            raise InfeasibleError(f"the classes of {name} break the rule `{broken[0]}`")
        return rules

    def constrain_sets(self) -> None:
        for name, region in self.regions.items():
            region.rules = self._rules(name, None)

    def sampled(self, function: Function) -> Sampled:
        if function not in self.functions:
            name, k = function
            classes = self._interpolable(name)
            if k is not None and not 0 <= k <= self.horizon:
                raise OutsideError(f"{label(function)} is outside the run")
            if function in self._begun:
                raise NotApplicableError(f"a class of {name} has a constant that depends on {name}")
            self._begun.add(function)
            rules = self._rules(name, k)
            level = self.symbol(Variable(f"level {name}"))
            self.functions[function] = Sampled(rules, CONVEX in classes.traits, one_gradient(rules), level)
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

    def answer(self, question: Question) -> Point:
        oracle, name = question.oracle, question.subject[0]
        if name == "X_star":
            return self._nearest_minimiser()
        slots = zip(oracle.slots[1:], question.args, strict=True)
        args = tuple(self.linear(arg) if slot.kind == VECTOR else self.freeze(arg) for slot, arg in slots)
        question = question._replace(args=args)
        question.check_defined()
        if not oracle.exact or (oracle.requires and oracle.requires not in self._interpolable(name).traits):
            raise NotApplicableError(f"`{oracle.name}` has no exact conditions here")
        values = tuple(arg.key if isinstance(arg, Point) else f"{arg:.12e}" for arg in args)
        key = (oracle.name, question.subject, values) if oracle.unique else question.term
        is_new = key not in self._fresh
        if is_new:
            self._fresh[key] = self._fresh_vector(question)
        point, element = oracle.sample(self._fresh[key], *args)
        if not oracle.of_set:
            self._add_subgradient(question, point, element)
        elif is_new and name in self.regions:
            self.regions[name].members.setdefault(point.key, point)
            self.regions[name].normals.append((point, element))
        self.answers.setdefault(question.fresh_term, self._fresh[key])
        return point

    def _fresh_vector(self, question: Question) -> Point:
        oracle, name = question.oracle, question.subject[0]
        if oracle.fresh == "point":
            return self.atom("point")
        if not oracle.of_set:
            self.sampled(question.subject)
            return self.atom(f"grad {name}")
        if name not in self.regions:  # the whole space has no other normal
            return self.zero()
        # Zero is a normal at every member, so a member that fits is the one answer.
        fitting = oracle.sample(self.zero(), *question.args).point
        return (
            self.zero()
            if oracle.unique and fitting.key in self.regions[name].members
            else self.atom("normal")
        )

    def _add_subgradient(self, question: Question, point: Point, grad: Point) -> None:
        function, term = question.subject, question.term
        sampled, grad_term = self.sampled(function), f"grad({label(function)}, {term})"
        self._sample(function, point, term, grad_term, None if point.key in sampled.first_at else grad)
        sampled.asked_at.add(point.key)

    def _nearest_minimiser(self) -> Point:
        parts = [self.sampled((name, None)) for name in self.spec.objective]
        if not any(curvature(part.rules) for part in parts):
            self.restrictions["objectives with one minimiser"] = None
        return self.named("x_star")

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
