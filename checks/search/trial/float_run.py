"""One run of a spec's method on an instance, in floating point."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from boundcheck.checks.arithmetic.floats import ROUNDING, length
from boundcheck.checks.explicit.answers import Answer, closed_form, inexact_subgradient, subgradient
from boundcheck.checks.explicit.constants import Setting, constant, set_constant
from boundcheck.checks.explicit.formulas import Explicit
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.parameters.fitting import Adjustable
from boundcheck.checks.search.instances.instance import Instance
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.theorems.evaluate import Env, OutsideError, UndefinedError
from boundcheck.theorems.oracles import PROJECTION
from boundcheck.theorems.run import Function, Question
from boundcheck.theorems.syntax.tree import Call, Element, Expr, Name, Num, integer

_CANCELLED = 1e-13  # a sum this much smaller than its terms would be 0 in exact arithmetic, or is noise
_SHORT = 20  # up to this many coordinates, a loop looks at them faster than NumPy does
_PLAIN = Answer()  # with no lean
_READ = (Name, Element, Call, Num)  # the nodes that shaking disturbs


class DimensionError(UndefinedError):
    """The spec names a basis vector that the instance has no room for."""

    def __init__(self, index: int) -> None:
        super().__init__(f"there is no room for basis({index})")
        self.index = index


class Reply(NamedTuple):
    """What the oracle said, and why."""

    function: Function
    point: Any
    gradient: Any
    answer: Answer | None = None  # None where it had no choice
    spent: float = 0.0  # the share of δ that it used


class Chosen(NamedTuple):
    """What an implicit oracle said to a question that may have several answers."""

    question: Question
    point: Any
    answer: Answer | None = None  # None where it had no choice


class Trial(Adjustable):
    def __init__(self, plan: Plan, instance: Instance) -> None:
        super().__init__(plan.spec, instance.horizon, instance.dimension)
        self.plan, self.instance = plan, instance
        self.points: dict[str, Any] = {}
        self.replies: dict[str, Reply] = {}
        self.chosen: dict[str, Chosen] = {}
        self.spans: dict[str, list[float]] = {}
        self.projected = False  # a projection on Q moved its point
        self._values: dict[tuple[Function, bytes], float] = {}
        self._constants: dict[tuple[Any, ...], float] = {}
        self._shaking = False

    def restart(self) -> None:
        super().restart()
        self.replies.clear()
        self.chosen.clear()
        self.projected = False

    @contextmanager
    def shaken(self, seed: int, amount: float) -> Iterator[None]:
        """Disturb each quantity as it is read, to see how far rounding could move a result.

        What was computed before stays as it is, and what is computed meanwhile is forgotten.
        """
        kept = self.known, self._partial, self._reached, self.replies, self.chosen
        self.known, self._reached, self.replies = dict(self.known), dict(self._reached), dict(self.replies)
        self.chosen, self._partial, self._shaking = dict(self.chosen), {}, True
        # Standing in for `value` only meanwhile, so that a plain run pays nothing for it.
        self.value = partial(self._disturbed, random.Random(seed), amount)  # type: ignore[method-assign]
        try:
            yield
        finally:
            self.known, self._partial, self._reached, self.replies, self.chosen = kept
            self._shaking = False
            del self.value

    def denoised(self, total: Any, first: Any) -> Any:
        if isinstance(total, float):
            return 0.0 if abs(total) < _CANCELLED * abs(first) else total
        if len(total) <= _SHORT:  # mostly nothing has cancelled
            for coordinate, term in zip(total.tolist(), first.tolist()):  # noqa: B905
                if coordinate and abs(coordinate) < _CANCELLED * abs(term):
                    break
            else:
                return total
        return total * (abs(total) >= _CANCELLED * abs(first))

    def call(self, expr: Call, env: Env) -> Any:
        return self._constant(expr, env) if expr.name == "constant" else super().call(expr, env)

    def _disturbed(self, rng: random.Random, amount: float, expr: Expr, env: Env) -> Any:
        found = type(self).value(self, expr, env)
        if not isinstance(expr, _READ) or (type(expr) is Call and expr.name == "constant"):
            return found
        if isinstance(found, float):
            whole = found.is_integer() and not isinstance(expr, Call)  # it may be an exponent
            return found if whole else found * (1 + amount * rng.choice((-1, 1)) * rng.uniform(0.3, 1))
        # A late iterate carries the rounding of the early ones, however small it is itself.
        size = length(found) + (length(self.element(expr.name, 0)) if isinstance(expr, Element) else 0)
        return found + amount * size * np.array([rng.uniform(-1, 1) for _ in found])

    def _constant(self, expr: Call, env: Env) -> float:
        name, subject, *hidden = expr.args
        assert isinstance(name, Name)
        which, arguments = self.function(subject, env), [self.value(arg, env) for arg in hidden]
        if which[0] in self.instance.sets:
            return float(set_constant(name.id, self.instance.sets[which[0]]))
        f = self.explicit(which)
        if (key := (name.id, id(f), *arguments)) not in self._constants:
            setting = Setting(f, self.instance.feasible, self.spec.objective == (which[0],))
            self._constants[key] = float(constant(name.id, setting, lambda _: arguments[0]))
        return self._constants[key]

    def free(self, name: str, index: int | None) -> Any:
        if name in self.plan.fitter.owned:
            return super().free(name, index)
        term = name if index is None else f"{name}[{index}]"
        equal = self.plan.equal
        if equal and (tied := equal.get(Name(name) if index is None else Element(name, integer(index)))):
            self.points[term] = self.value(tied, {})
        elif name in self.plan.estimates:
            exact = self.value(self.plan.estimates[name], {"k": index})
            self.points[term] = np.array(self.instance.estimate(name, term, exact.tolist()), float)
        else:
            self.points[term] = np.array(self.instance.point(name, term), float)
        return self.points[term]

    def basis(self, index: int) -> Any:
        if index >= self.dimension:
            raise DimensionError(index)
        return super().basis(index)

    def explicit(self, function: Function) -> Explicit:
        name, index = function
        if not 0 <= (index or 0) <= self.horizon:
            raise OutsideError(f"{name}[{index}] is outside the run")
        losses = self.instance.functions[name]
        return losses[(index or 0) % len(losses)]

    def region(self, target: str) -> Region:
        return self.instance.minimisers() if target == "X_star" else self.instance.sets[target]

    def apply(self, function: Function, point: Any, at: str) -> float:
        if (key := (function, point.tobytes())) not in self._values:
            self._values[key] = float(self.explicit(function).value(point.tolist()))
        return self._values[key]

    def _recalled(self, term: str, point: Any) -> bool:
        """Fitting a parameter can move the point of a question; shaking must not change its answer."""
        reply = self.replies.get(term)
        return reply is not None and (self._shaking or reply.point.tobytes() == point.tobytes())

    def grad(self, function: Function, point: Any, at: str, term: str) -> Any:
        if not self._recalled(term, point):
            f, x, answer = self.explicit(function), point.tolist(), None
            g, free = subgradient(f, x, _PLAIN)
            if free:
                answer = Answer(self.instance.lean_at(term, function[0], x))
                g = subgradient(f, x, answer)[0]
            self.replies[term] = Reply(function, point, np.array(g, float), answer)
        return self.replies[term].gradient

    def inexact_grad(
        self, function: Function, point: Any, at: str, term: str, delta: float, on_set: bool
    ) -> Any:
        if not self._shaking or term not in self.replies:
            f, x, answer = self.explicit(function), point.tolist(), self.instance.inexact(term, on_set)
            if subgradient(f, x, _PLAIN)[1]:
                answer = replace(answer, lean=self.instance.lean(term))
            g, used = inexact_subgradient(f, x, answer, delta, self.instance.feasible if on_set else Region())
            self.replies[term] = Reply(
                function, point, np.array(g, float), answer, used / delta if delta else 0
            )
        return self.replies[term].gradient

    def answer(self, question: Question) -> Any:
        question.check_defined()
        if question.oracle.unique:
            point = self.compute(question)[0]
            if question.oracle is PROJECTION and question.subject[0] == "Q":
                self.projected |= point.tolist() != question.args[0].tolist()
            return point
        # As with a subgradient, shaking must not change the answer: it may jump with its question.
        known = self.chosen.get(question.term)
        if known is None or (
            not self._shaking and not all(map(np.array_equal, known.question.args, question.args))
        ):
            self.chosen[question.term] = self._choose(question)
        return self.chosen[question.term].point

    def _choose(self, question: Question) -> Chosen:
        point, free = self.compute(question)
        answer = Answer(self.instance.lean(question.term)) if free else None
        return Chosen(question, self.compute(question, answer)[0] if answer else point, answer)

    def compute(self, question: Question, answer: Answer | None = None) -> tuple[Any, bool]:
        """The closed form, and whether there was a choice. A spec's Q is the whole space if it has none."""
        oracle, name = question.oracle, question.subject[0]
        if not oracle.of_set:
            subject: Explicit | Region = self.explicit(question.subject)
        else:
            subject = self.instance.feasible if name == "Q" else self.region(name)
        args = [arg.tolist() if isinstance(arg, np.ndarray) else arg for arg in question.args]
        point, free = closed_form(oracle, subject, args, answer or _PLAIN)
        return np.array(point, float), free

    def contains(self, target: str, point: Any, at: str) -> bool:
        nearest = np.array(self.region(target).project(point.tolist()), float)
        return length(nearest - point) <= ROUNDING * length(point)

    def span(self, vectors: list[Any], term: str) -> Any:
        self.spans[term] = self.instance.coefficients(term, [length(vector) for vector in vectors])
        return np.array(self.spans[term]) @ np.array(vectors) if vectors else self.zero()
