"""Functions and sets, put together as the oracle that a method is run on."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from .arguments import nonnegative
from .calculus import Combination, Function
from .descent import norm
from .protocol import LinearOracle, Oracle, Vector
from .sets import ConvexSet


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise a function over a set, or over the whole space."""

    function: Function
    set: ConvexSet | None = None

    def value(self, x: Vector) -> float:
        return self.function.value(np.asarray(x, dtype=np.float64))

    def grad(self, x: Vector) -> Vector:
        return self.function.grad(np.asarray(x, dtype=np.float64))

    def project(self, x: Vector) -> Vector:
        return np.array(x, dtype=np.float64) if self.set is None else self.set.project(x)

    def prox(self, step: float, x: Vector) -> Vector:
        """The simple term is the set's indicator, whose proximal map is the projection."""
        return self.project(x)

    def argmin(self, c: Vector) -> Vector:
        if self.set is None:
            raise ValueError("`argmin` needs a set: give the problem one")
        return self.set.argmin(c)


@dataclass(frozen=True, eq=False)
class Composite:
    """Minimise smooth + simple by a proximal method: `grad` is the first term's, `prox` the second's."""

    smooth: Function
    simple: Function

    def value(self, x: Vector) -> float:
        return self.smooth.value(x) + self.simple.value(x)

    def grad(self, x: Vector) -> Vector:
        return self.smooth.grad(x)

    def project(self, x: Vector) -> Vector:
        return np.array(x, dtype=np.float64)

    def prox(self, step: float, x: Vector) -> Vector:
        return self.simple.prox(step, x)


class Online:
    """One run's losses: each `grad` call answers for the next, and `value` is their sum."""

    def __init__(self, losses: Iterable[Function], set: ConvexSet | None = None) -> None:
        self.losses = tuple(losses)
        self._total = Problem(Combination(np.ones(len(self.losses)), self.losses), set)
        self._remaining = iter(self.losses)

    def value(self, x: Vector) -> float:
        return self._total.value(x)

    def grad(self, x: Vector) -> Vector:
        loss = next(self._remaining, None)
        if loss is None:
            raise ValueError(f"all {len(self.losses)} losses have been played")
        return loss.grad(x)

    def project(self, x: Vector) -> Vector:
        return self._total.project(x)

    def prox(self, step: float, x: Vector) -> Vector:
        return self._total.prox(step, x)

    def argmin(self, c: Vector) -> Vector:
        return self._total.argmin(c)


class _Tangent(NamedTuple):
    """A supporting plane of f, taken `reach` away from x and lying `gap` below f(x) at x."""

    reach: float
    slope: Vector
    gap: float


class Inexact:
    """An oracle whose `grad` gives δ-subgradients: f(y) ≥ f(x) + ⟨g, y − x⟩ − δ for every y.

    The answer is an exact subgradient at another point, so its norm is within any global Lipschitz
    constant. That point moves out along a ray until the whole of δ is used. The rays tried are a
    random one, its opposite, and −∂f(x); if none uses δ up, the one that uses most answers.
    """

    def __init__(self, exact: Oracle, delta: float, *, seed: int = 0) -> None:
        self.exact, self.delta = exact, nonnegative("delta", delta)
        self._random = np.random.default_rng(seed)

    def value(self, x: Vector) -> float:
        return self.exact.value(x)

    def grad(self, x: Vector) -> Vector:
        x = np.asarray(x, dtype=np.float64)
        here = best = _Tangent(0, self.exact.grad(x), 0)
        direction = self._random.standard_normal(x.size)
        for ray in (direction, -direction, -here.slope):
            if best.gap < self.delta and norm(ray) > 0:
                best = max(best, self._along(x, ray / norm(ray), here), key=lambda tangent: tangent.gap)
        return best.slope

    def project(self, x: Vector) -> Vector:
        return self.exact.project(x)

    def prox(self, step: float, x: Vector) -> Vector:
        return self.exact.prox(step, x)

    def argmin(self, c: Vector) -> Vector:
        return cast(LinearOracle, self.exact).argmin(c)

    def _along(self, x: Vector, ray: Vector, near: _Tangent) -> _Tangent:
        """The gap grows with the reach, by convexity, so bisection finds where it crosses δ."""
        height = self.value(x)

        def tangent(reach: float) -> _Tangent:
            z = x + reach * ray
            slope = self.exact.grad(z)
            return _Tangent(reach, slope, height - self.value(z) + reach * float(slope @ ray))

        far = tangent(1 + norm(x))
        # Much farther out, rounding in f would swamp the gap.
        limit = 1e4 * far.reach
        while far.gap < self.delta:
            if far.reach > limit:
                return far
            near, far = far, tangent(4 * far.reach)
        for _ in range(50):
            middle = tangent((near.reach + far.reach) / 2)
            near, far = (middle, far) if middle.gap < self.delta else (near, middle)
        # At a kink the gap jumps over δ. A mixture of the slopes on its two sides lands on it.
        share = (self.delta - near.gap) / (far.gap - near.gap)
        return _Tangent(far.reach, near.slope + share * (far.slope - near.slope), self.delta)
