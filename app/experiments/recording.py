"""Runs a registered method and keeps what its oracle answered."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from boundcheck.methods import REGISTRY
from boundcheck.methods.descent import norm
from boundcheck.methods.problems import Instance
from boundcheck.methods.protocol import Oracle, Vector


@dataclass(frozen=True, eq=False)
class Trace:
    instance: Instance
    x_star: Vector
    params: Mapping[str, Any]
    iterates: list[Vector]  # x[0], ..., x[N]
    subgradients: list[Vector]  # one for each iterate, up to the first at which the method stopped

    @cached_property
    def values(self) -> Vector:
        return np.array([self.instance.value(x) for x in self.iterates])

    @cached_property
    def gaps(self) -> Vector:
        return self.values - self.instance.value(self.x_star)

    @property
    def best(self) -> Vector:
        """The least gap up to each step."""
        return np.minimum.accumulate(self.gaps)

    @cached_property
    def distances(self) -> Vector:
        return np.array([norm(x - self.x_star) for x in self.iterates])

    @property
    def longest_subgradient(self) -> float:
        return max(map(norm, self.subgradients))


class _Recorder:
    def __init__(self, oracle: Oracle) -> None:
        self.value, self.project, self._grad = oracle.value, oracle.project, oracle.grad
        self.answers: list[Vector] = []

    def grad(self, x: Vector) -> Vector:
        self.answers.append(self._grad(x))
        return self.answers[-1]


def record(method: str, instance: Instance, steps: int, oracle: Oracle | None = None, **params: Any) -> Trace:
    """Run on `instance`, or on an `oracle` for it. The instance must come with its minimiser."""
    if instance.x_star is None:
        raise ValueError("an experiment needs the minimiser, from a closed form or another solver")
    recorder = _Recorder(oracle or instance)
    iterates = REGISTRY[method](recorder, instance.x0, steps, **params)
    if len(recorder.answers) == steps:
        recorder.grad(iterates[-1])  # some bounds speak of g[N]
    return Trace(instance, instance.x_star, params, iterates, recorder.answers)


def first_below(values: Vector, level: float) -> int | None:
    below = np.flatnonzero(values <= level)
    return int(below[0]) if below.size else None
