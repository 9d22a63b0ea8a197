"""Evaluates both sides of a catalogue spec's claim on a recorded run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from boundcheck.checks.arithmetic.floats import Floats
from boundcheck.experiments.recording import Trace
from boundcheck.methods.descent import norm
from boundcheck.methods.protocol import Vector
from boundcheck.theorems.loading.lookup import catalogue, load
from boundcheck.theorems.oracles import PROJECTION
from boundcheck.theorems.run import Function, Question
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Compare

_HORIZONS = 18  # how many are evaluated, evenly spaced in log N
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Bound:
    spec: str
    horizons: Vector
    left: Vector
    right: Vector

    @property
    def held(self) -> bool:
        return bool(np.all(self.left <= self.right * (1 + _ROUNDING)))

    @property
    def tightness(self) -> float:
        return float(np.max(self.left / self.right))


class NotCoveredError(Exception):
    """The run is not one that the spec speaks about."""


def bound(
    spec_id: str,
    trace: Trace,
    *,
    until: int | None = None,
    nearest: Callable[[Vector], Vector] | None = None,
    **constants: float,
) -> Bound:
    """The first claim of a spec along a run, whose own parameters are joined by `constants`.

    The run must follow the spec's method lines and meet its conditions. That the function is in
    the spec's classes is up to the caller. `nearest` projects on the minimisers, if they are many.
    """
    spec = load(catalogue()[spec_id])
    claim = spec.claims[0].expr
    assert isinstance(claim, Compare) and claim.op == "<="
    last = len(trace.subgradients) - 1 if until is None else min(until, len(trace.subgradients) - 1)

    def replay(horizon: int) -> _Replay:
        return _Replay(spec, horizon, trace, {**trace.params, **constants}, nearest)

    replay(last).check()
    horizons = np.unique(np.geomspace(1, last, _HORIZONS).round())
    runs = (replay(int(horizon)) for horizon in horizons)
    left, right = np.array([(run.value(claim.left, {}), run.value(claim.right, {})) for run in runs]).T
    return Bound(spec_id, horizons, left, right)


def lipschitz_bound(spec_id: str, trace: Trace) -> Bound:
    """For a spec with G and R, on a convex function that need not be Lipschitz.

    With G the longest subgradient seen, the run is also one on inf f(y) + G‖x − y‖ over y. That
    function is convex and G-Lipschitz, and agrees with f at the iterates and at the minimisers.
    """
    return bound(spec_id, trace, G=trace.longest_subgradient, R=trace.distances[0])


class _Replay(Floats):
    """A spec's run whose iterates and oracle answers are those of a trace."""

    engine, refusal = "a recorded run", NotCoveredError

    def __init__(
        self,
        spec: Spec,
        horizon: int,
        trace: Trace,
        params: Mapping[str, Any],
        nearest: Callable[[Vector], Vector] | None,
    ) -> None:
        super().__init__(spec, horizon, trace.x_star.size)
        self.trace, self.params, self.nearest = trace, params, nearest
        self.step_of = {f"x[{k}]": k for k in range(horizon + 1)}
        self.known.update({("x", k): trace.iterates[k] for k in range(horizon + 1)})

    def check(self) -> None:
        for line in self.spec.assumptions:
            if not self.holds(line.closed, {}):
                raise NotCoveredError(f"{self.spec.id} assumes `{line.text}`, which this run does not meet")
        rule = self.spec.sequences["x"].rule
        assert rule is not None
        for k in range(self.horizon):
            before, after = self.trace.iterates[k : k + 2]
            if not norm(self.value(rule, {"k": k}) - after) <= _ROUNDING * (norm(before) + norm(after)):
                raise NotCoveredError(f"the run departs from the method of {self.spec.id} at x[{k + 1}]")

    def free(self, name: str, index: int | None) -> Any:
        if name == "x_star":
            return self.trace.x_star
        return float(self.params[name] if index is None else self.params[name][index])

    def apply(self, function: Function, point: Any, at: str) -> float:
        if at in self.step_of:
            return float(self.trace.values[self.step_of[at]])
        return self.trace.instance.value(point)

    def grad(self, function: Function, point: Any, at: str, term: str) -> Vector:
        return self.trace.subgradients[self.step_of[at]]

    def inexact_grad(
        self, function: Function, point: Any, at: str, term: str, delta: Any, on_set: bool
    ) -> Vector:
        return self.grad(function, point, at, term)

    def answer(self, question: Question) -> Vector:
        if question.oracle is not PROJECTION:
            self.unsupported(question.oracle.name)
        return self._nearest_in(question.subject[0], *question.args)

    def _nearest_in(self, target: str, point: Any) -> Vector:
        if target == "X_star":
            return self.nearest(point) if self.nearest else self.trace.x_star
        return self.trace.instance.project(point)

    def contains(self, target: str, point: Any, at: str) -> bool:
        return norm(self._nearest_in(target, point) - point) <= _ROUNDING * norm(point)
