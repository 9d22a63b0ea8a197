"""Bounds are read from the specs, and only for runs that the specs speak about."""

import numpy as np
import pytest

from boundcheck.experiments.bounds import NotCoveredError, bound, lipschitz_bound
from boundcheck.experiments.recording import record
from boundcheck.methods import problems, weighted_average
from boundcheck.methods.functions import L1Norm

ABSOLUTE = problems.Instance(L1Norm(), x0=np.array([1.0]), x_star=np.array([0.0]))


def test_both_sides_agree_with_a_run_worked_by_hand():
    trace = record("constant_step", ABSOLUTE, 3, alpha=0.375)  # 1, 5/8, 1/4, -1/8
    found = lipschitz_bound("constant-step", trace)
    assert found.horizons.tolist() == [1, 2, 3]
    assert found.left.tolist() == [1, 0.625, 0.25]
    assert found.right == pytest.approx([4 / 3 + 3 / 16, 2 / 3 + 3 / 16, 4 / 9 + 3 / 16])


def test_the_adaptive_bound_reads_the_recorded_subgradients():
    points = [[0.0, 0.0], [2.0, 0.0], [1.0, 0.5]]
    instance = problems.enclosing_ball_squared(points, center=[1, 0])
    trace = record("strongly_convex_step", instance, 5, mu=2)
    found = bound("sharp-theorem-8", trace)
    squares = 4 * trace.values  # ‖2(x − a)‖² at the farthest a
    assert found.right[-1] == pytest.approx(sum(k * squares[k] / (k + 1) for k in range(1, 6)) / 30)
    assert found.left[-1] == pytest.approx(instance.value(weighted_average(trace.iterates)) - 1)


def test_the_bound_of_another_method_is_refused():
    trace = record("normalized_step", ABSOLUTE, 3, gamma=0.375)
    with pytest.raises(NotCoveredError, match=r"departs .* x\[1\]"):
        bound("constant-step", trace, alpha=0.5, G=1, R=1)


def test_constants_that_break_an_assumption_are_refused():
    trace = record("constant_step", ABSOLUTE, 3, alpha=0.375)
    with pytest.raises(NotCoveredError, match="<= R"):
        bound("constant-step", trace, G=1, R=0.5)


def test_no_run_is_recorded_without_a_reference_minimiser():
    with pytest.raises(ValueError, match="needs the minimiser"):
        record("constant_step", problems.lasso([[1.0]], [1.0], 0.1), 3, alpha=0.1)
