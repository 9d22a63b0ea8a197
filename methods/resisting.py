"""Nemirovski and Yudin's resisting oracle, in the form of Merkulov and Ostroukhov's lecture.

The function is beta · max(x[:N]) + (alpha / 2) ‖x‖², and the first maximal index answers. From
x0 = 0 each answer reveals at most one new coordinate. So a method that stays in the span of its
answers has entry N of x[0], ..., x[N−1] still zero, and f ≥ 0 there, while f_star < 0.
Nesterov's quadratic, in `smooth`, reveals its coordinates one at a time too.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arguments import count, nonnegative, positive, vector
from .calculus import Composition, Leading, Maximum
from .descent import norm
from .functions import Affine, MaxEntry, SquaredNorm
from .problems import Instance
from .protocol import Oracle, Vector
from .sets import Ball


def convex(N: int, *, G: float, R: float) -> Instance:
    """G-Lipschitz on the ball of radius R, with f_star = −G R / (2 (1 + √N))."""
    G, R, root = positive("G", G), positive("R", R), math.sqrt(count("N", N, least=1))
    return _resisting(N, alpha=G / (R * (1 + root)), beta=G * root / (1 + root), R=R, distance=R)


def strongly_convex(N: int, *, G: float, mu: float) -> Instance:
    """mu-strongly convex and G-Lipschitz on the ball of radius G / (2 mu), with f_star = −G² / (8 mu N)."""
    R = positive("G", G) / (2 * positive("mu", mu))
    return _resisting(N, alpha=mu, beta=G / 2, R=R, distance=R / math.sqrt(count("N", N, least=1)))


def tight(N: int, *, G: float, R: float) -> Instance:
    """G · max(x[:N]), cut off at f_star = −G R / √N, which is its minimum on the ball of radius R."""
    N, G, R = count("N", N, least=1), positive("G", G), positive("R", R)
    floor = -R / math.sqrt(N)
    f = G * Leading(Maximum([MaxEntry(), Affine(np.zeros(N), floor)]), N)
    return Instance(f, Ball(R), x0=np.zeros(N), x_star=np.full(N, floor), lipschitz=G)


def smooth(N: int, *, L: float, R: float) -> Instance:
    """Convex and L-smooth in dimension 2N + 1, with ‖x_star‖ ≤ R and f_star = 3 L R² / (32 (N + 1)²).

    It is L/8 times the sum of the squared differences of neighbours in (s, x[0], ..., x[2N], 0).
    """
    size = 2 * count("N", N, least=1) + 1
    s = positive("R", R) * math.sqrt(3 / (size + 1))
    differences = np.eye(size + 1, size) - np.eye(size + 1, size, -1)
    f = positive("L", L) / 8 * Composition(SquaredNorm(), differences, -s * np.eye(size + 1)[0])
    return Instance(f, x0=np.zeros(size), x_star=np.linspace(s, 0, size + 2)[1:-1])


def _resisting(N: int, *, alpha: float, beta: float, R: float, distance: float) -> Instance:
    return Instance(
        beta * Leading(MaxEntry(), N) + alpha / 2 * SquaredNorm(),
        Ball(R),
        x0=np.zeros(N),
        x_star=np.full(N, -distance / math.sqrt(N)),
        lipschitz=alpha * R + beta,
        strong_convexity=alpha,
    )


def random_span_method(
    oracle: Oracle, x0: ArrayLike, steps: int, *, seed: int, scale: float = 1
) -> list[Vector]:
    """x[k+1] = project(x[0] − a random combination of g[0], ..., g[k]), of length about `scale`.

    Most weights are positive, since on the resisting oracle those are what reveal new coordinates.
    """
    random, scale = np.random.default_rng(seed), positive("scale", scale)
    iterates = [vector("x0", x0)]
    directions = np.zeros((count("steps", steps), iterates[0].size))
    spread = random.uniform(0, 1)
    for k in range(steps):
        g = oracle.grad(iterates[k])
        directions[k] = g / (norm(g) or 1)
        weights = random.normal(1, spread, k + 1) * scale / math.sqrt(k + 1)
        iterates.append(np.array(oracle.project(iterates[0] - weights @ directions[: k + 1])))
    return iterates


def best_span_method(oracle: Oracle, x0: ArrayLike, steps: int, *, mu: float, R: float) -> list[Vector]:
    """The best that a span method can do on a resisting oracle with N = steps: x[N] is the minimiser.

    It knows the strong convexity mu and R = ‖x_star‖. Then g[k] − mu x[k] points along the coordinate
    just revealed, and it sets that coordinate to its final value.
    """
    mu, R = nonnegative("mu", mu), positive("R", R)
    iterates = [vector("x0", x0)]
    for k in range(count("steps", steps)):
        x = iterates[k]
        revealed = oracle.grad(x) - mu * x
        iterates.append(x - R / math.sqrt(steps) * revealed / norm(revealed))
    return iterates
