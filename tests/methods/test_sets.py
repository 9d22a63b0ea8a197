"""Projections, judged by the variational inequality: p is in the set and ⟨x − p, y − p⟩ ≤ 0 on it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import nnls

from boundcheck.methods.sets import Ball, BallHull, Box, HalfSpace, L1Ball, Simplex

norm = np.linalg.norm


def ball(random, n):
    c, r = random.normal(size=n), random.uniform(0, 2)
    return Ball(r, c), lambda p: norm(p - c) - r, lambda d: c @ d + r * norm(d)


def box(random, n):
    low, high = np.sort(random.normal(size=(2, n)), axis=0)
    return (
        Box(low, high),
        lambda p: np.max([low - p, p - high]),
        lambda d: np.maximum(low * d, high * d).sum(),
    )


def simplex(random, n):
    total = random.uniform(0, 3)
    return Simplex(total), lambda p: max(-p.min(), abs(p.sum() - total)), lambda d: total * d.max()


def l1_ball(random, n):
    c, r = random.normal(size=n), random.uniform(0, 2)
    return L1Ball(r, c), lambda p: norm(p - c, 1) - r, lambda d: c @ d + r * np.abs(d).max()


def ball_hull(random, n):
    # Integer centers are often repeated or collinear, which is what troubles an active-set method.
    centers, r = random.integers(-2, 3, (random.integers(1, 12), n)), random.choice([0, 0.5])

    def excess(p):
        weights, _ = nnls(np.vstack([(centers - p).T, np.ones(len(centers))]), np.eye(n + 1)[n])
        return norm(weights @ centers / weights.sum() - p) - r

    return BallHull(centers, r), excess, lambda d: (centers @ d).max() + r * norm(d)


@pytest.mark.parametrize("draw", [ball, box, simplex, l1_ball, ball_hull])
@pytest.mark.parametrize("n", [1, 2, 3, 30])
def test_projection_is_feasible_and_no_feasible_point_is_nearer(draw, n):
    random = np.random.default_rng(n)
    for scale in [1e-3, 1, 3, 1e3] * 10:
        region, excess, support = draw(random, n)
        x = scale * random.normal(size=n)
        x.flags.writeable = False
        p = region.project(x)
        assert excess(p) <= 1e-11
        assert support(x - p) - (x - p) @ p <= 1e-11 * (1 + scale)
        assert not np.shares_memory(p, x)


@pytest.mark.parametrize(
    ("region", "x", "nearest"),
    [
        (Ball(5), [6, 8], [3, 4]),
        (Ball(0, [1, 1]), [1, 1], [1, 1]),
        (Box(0, np.inf), [-1, 7], [0, 7]),
        (HalfSpace([3, 4], 5), [6, 3], [3, -1]),
        (HalfSpace([3, 4], 5), [-6, 3], [-6, 3]),
        (Simplex(), [2, 2, 2, 2], [0.25] * 4),
        (Simplex(), [1e20, 0], [1, 0]),
        (Simplex(0), [3, -1], [0, 0]),
        (L1Ball(2), [3, -2, 0.5], [1.5, -0.5, 0]),
        (L1Ball(0), [3, -2], [0, 0]),
        (BallHull([[0, 0], [4, 0]], 1), [1, 3], [1, 1]),
        (BallHull([[0, 0], [4, 0]], 1), [7, 4], [4.6, 0.8]),
    ],
)
def test_projection_is_the_one_worked_out_by_hand(region, x, nearest):
    assert_allclose(region.project(x), nearest, atol=1e-15)


def test_set_does_not_follow_later_changes_to_its_arguments():
    center = np.zeros(2)
    region = Ball(0, center)
    center += 1
    assert_array_equal(region.project([5, 5]), [0, 0])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Ball(-1), "radius must not be negative"),
        (lambda: Ball(1, [0, 0]).project([1]), "x must have 2 entries, not 1"),
        (lambda: Ball(1).project([np.nan]), "x must have finite entries"),
        (lambda: Box([0, 2], [1, 1]), "the box is empty"),
        (lambda: Box(np.inf, np.inf), "the box is empty"),
        (lambda: Box(np.nan, 1), "must not be NaN"),
        (lambda: Box([0, 0], [1, 1, 1]), "vectors of the same length"),
        (lambda: HalfSpace([0, 0], 1), "normal must not be zero"),
        (lambda: Simplex(-1), "total must not be negative"),
        (lambda: Simplex().project([]), "at least one entry"),
        (lambda: L1Ball(np.inf), "radius must be finite"),
        (lambda: BallHull([0, 1], 1), "centers must be a matrix"),
    ],
)
def test_bad_argument_is_named(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


@pytest.mark.parametrize("draw", [ball, box, simplex, l1_ball, ball_hull])
@pytest.mark.parametrize("n", [1, 2, 30])
def test_linear_minimiser_is_feasible_and_attains_the_support_function(draw, n):
    random = np.random.default_rng(n)
    for scale in [0, 1e-3, 1, 1e3] * 5:
        region, excess, support = draw(random, n)
        c = scale * random.normal(size=n) * random.integers(0, 2, n)
        p = region.argmin(c)
        assert excess(p) <= 1e-11
        assert c @ p == pytest.approx(-support(-c), abs=1e-11 * scale)


def test_an_unbounded_set_has_a_linear_minimiser_only_in_some_directions():
    assert HalfSpace([3, 4], 5).argmin([-6, -8]) @ [3, 4] == pytest.approx(5)
    assert_array_equal(Box(0, np.inf).argmin([1, 0]), [0, 0])
    for region, c in ((HalfSpace([3, 4], 5), [3, 4]), (Box(0, np.inf), [1, -1])):
        with pytest.raises(ValueError, match="no minimum"):
            region.argmin(c)
