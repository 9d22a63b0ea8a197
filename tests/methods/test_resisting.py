"""No span method beats the three lower bounds on x[0], ..., x[N−1], and x[N] can be the minimiser."""

import inspect
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from boundcheck.methods import REGISTRY, resisting


@pytest.fixture(params=[(1, 1, 1), (2, 3, 0.5), (5, 0.01, 200), (12, 700, 0.003)], ids=str)
def sizes(request):
    return request.param


@pytest.fixture(params=["convex", "strongly_convex", "tight"])
def case(request, sizes):
    """The instance, and its lower bound as the literature states it."""
    N, G, R = sizes
    mu = G / (2 * R)
    return {
        "convex": (resisting.convex(N, G=G, R=R), G * R / (2 * (1 + math.sqrt(N)))),
        "strongly_convex": (resisting.strongly_convex(N, G=G, mu=mu), G**2 / (8 * mu * N)),
        "tight": (resisting.tight(N, G=G, R=R), G * R / math.sqrt(N)),
    }[request.param]


def assert_resisted(problem, bound, iterates):
    for k, x in enumerate(iterates[:-1]):
        assert not x[k:].any()
        assert problem.value(x) - problem.f_star >= bound * (1 - 1e-12)


def test_no_registered_method_beats_the_bound(case, sizes):
    (problem, bound), (N, G, R) = case, sizes
    h = R / (G * math.sqrt(N))
    known = {"G": G, "M": G, "R": R, "L": G / R, "mu": G / R, "beta": 1, "delta": bound / 10, "eta": h}
    known |= {"alpha": h, "gamma": h * G, "f_star": -bound, "f_bar": -bound / 2, "x_star": problem.x_star}
    for name, method in REGISTRY.items():
        params = {key: known[key] for key in list(inspect.signature(method).parameters)[3:]}
        if name.endswith("given_steps"):
            params = {key: value / np.arange(1, N + 1) for key, value in params.items()}
        assert_resisted(problem, bound, method(problem, problem.x0, N, **params))


def test_no_random_span_method_beats_the_bound(case, sizes):
    (problem, bound), (N, _, R) = case, sizes
    runs = [
        resisting.random_span_method(problem, problem.x0, N, seed=seed, scale=R * 10.0 ** (seed % 4 - 2))
        for seed in range(12)
    ]
    for iterates in runs:
        assert_resisted(problem, bound, iterates)
    assert any(iterates[N].all() for iterates in runs), "no run was good enough to reveal every coordinate"


def test_best_span_method_meets_the_bound_exactly_and_then_lands_on_the_minimiser(case, sizes):
    (problem, bound), N = case, sizes[0]
    distance = np.linalg.norm(problem.x_star)
    iterates = resisting.best_span_method(problem, problem.x0, N, mu=problem.strong_convexity, R=distance)
    assert_resisted(problem, bound, iterates)
    assert min(map(problem.value, iterates[:N])) - problem.f_star == pytest.approx(bound)
    assert problem.value(iterates[N]) == pytest.approx(-bound)
    assert_allclose(iterates[N], problem.x_star)
    answers = np.array([problem.grad(x) for x in iterates[:N]])
    for k in range(1, N + 1):
        weights = np.linalg.lstsq(answers[:k].T, iterates[k])[0]
        assert_allclose(weights @ answers[:k], iterates[k], atol=1e-12 * distance)


def test_instance_is_in_the_class_and_has_the_stated_minimiser(case, sizes):
    (problem, bound), (N, G, R) = case, sizes
    random = np.random.default_rng(0)
    points = [problem.project(problem.x_star + R * s * random.normal(size=N)) for s in [1e-3, 0.1, 5] * 10]
    assert np.linalg.norm(problem.x_star) <= R * (1 + 1e-12)
    assert min(map(problem.value, points)) >= -bound * (1 + 1e-12)
    assert max(np.linalg.norm(problem.grad(x)) for x in points) <= G * (1 + 1e-12)
    assert np.linalg.norm(problem.grad(R * np.eye(N)[0])) == pytest.approx(G) == problem.lipschitz


def test_first_maximal_index_answers():
    assert_array_equal(resisting.tight(4, G=2, R=9).grad([-1, 3, 0, 3]), [0, 2, 0, 0])


def test_random_span_method_depends_on_its_seed_alone():
    problem = resisting.tight(3, G=1, R=1)
    first, again, other = (resisting.random_span_method(problem, problem.x0, 3, seed=s) for s in (1, 1, 2))
    assert_array_equal(first, again)
    assert not np.array_equal(first, other)


def test_tight_instance_is_nowhere_below_its_minimum_on_the_ball():
    problem = resisting.tight(4, G=2, R=6)
    assert problem.value([-50, -40, -30, -20]) == problem.f_star == -6
    assert not problem.grad([-50, -40, -30, -20]).any()


def test_smooth_instance_has_nesterovs_hessian_and_resists_the_best_span_method(sizes):
    N, L, R = sizes
    problem, size = resisting.smooth(N, L=L, R=R), 2 * N + 1
    bound, slope = 3 * L * R**2 / (32 * (N + 1) ** 2), problem.grad(problem.x0)
    hessian = np.array([problem.grad(R * axis) - slope for axis in np.eye(size)]) / R
    assert_allclose(hessian / L, (2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)) / 4, atol=1e-12)
    assert_allclose(problem.x_star, np.linalg.solve(hessian, -slope))
    assert np.linalg.norm(problem.x_star) <= R
    best = np.pad(np.linalg.solve(hessian[:N, :N], -slope[:N]), (0, N + 1))
    assert problem.value(best) - problem.f_star == pytest.approx(bound)
    for seed in range(5):
        assert not resisting.random_span_method(problem, problem.x0, N, seed=seed)[N][N:].any()
