"""What a method may ask of a problem, and what it gives back."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]

# method(oracle, x0, steps, *, params) -> [x[0], ..., x[steps]]
Method: TypeAlias = Callable[..., list[Vector]]


class Oracle(Protocol):
    """A method's only access to its problem."""

    def value(self, x: Vector, /) -> float:
        """The objective at x."""

    def grad(self, x: Vector, /) -> Vector:
        """A subgradient or δ-subgradient at x. With online losses, the k-th call answers for loss k."""

    def project(self, x: Vector, /) -> Vector:
        """The feasible point nearest to x."""

    def prox(self, step: float, x: Vector, /) -> Vector:
        """The y that minimises step · h(y) + ‖y − x‖²/2, where h is the objective's simple term."""


class LinearOracle(Oracle, Protocol):
    """An oracle that can also minimise a linear function over its set."""

    def argmin(self, c: Vector, /) -> Vector:
        """A feasible point y at which ⟨c, y⟩ is least."""
