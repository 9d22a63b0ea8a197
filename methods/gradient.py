"""Gradient descent on smooth functions, its proximal form, and the method of Frank and Wolfe."""

import numpy as np
from numpy.typing import ArrayLike

from .arguments import count, nonnegative, positive, real, vector
from .protocol import LinearOracle, Oracle, Vector
from .subgradient import constant_step


def gradient_descent(oracle: Oracle, x0: ArrayLike, steps: int, *, eta: float) -> list[Vector]:
    """h[k] = eta."""
    return constant_step(oracle, x0, steps, alpha=real("eta", eta))


def gradient_descent_smooth(oracle: Oracle, x0: ArrayLike, steps: int, *, L: float) -> list[Vector]:
    """h[k] = 1 / L."""
    return gradient_descent(oracle, x0, steps, eta=1 / positive("L", L))


def gradient_descent_balanced(
    oracle: Oracle, x0: ArrayLike, steps: int, *, L: float, mu: float
) -> list[Vector]:
    """h[k] = 2 / (L + mu), which contracts the flattest and the steepest direction equally."""
    return gradient_descent(oracle, x0, steps, eta=2 / (positive("L", L) + nonnegative("mu", mu)))


def proximal_gradient(oracle: Oracle, x0: ArrayLike, steps: int, *, L: float) -> list[Vector]:
    """x[k+1] = prox(1 / L, x[k] − g[k] / L), where g[k] is the gradient of the smooth term alone."""
    h = 1 / positive("L", L)
    iterates = [vector("x0", x0)]
    for _ in range(count("steps", steps)):
        x = iterates[-1]
        iterates.append(np.array(oracle.prox(h, x - h * oracle.grad(x)), dtype=np.float64))
    return iterates


def frank_wolfe(oracle: LinearOracle, x0: ArrayLike, steps: int) -> list[Vector]:
    """x[k+1] = (1 − h) x[k] + h s[k], where h = 2 / (k + 2) and s[k] minimises ⟨g[k], ·⟩ over the set."""
    iterates = [vector("x0", x0)]
    for k in range(count("steps", steps)):
        x, h = iterates[-1], 2 / (k + 2)
        iterates.append((1 - h) * x + h * np.asarray(oracle.argmin(oracle.grad(x)), dtype=np.float64))
    return iterates
