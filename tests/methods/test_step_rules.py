"""Each registered method against steps worked out by hand, and the protocol that all must keep."""

import inspect
import math
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from boundcheck.methods import REGISTRY, Problem, mean, weighted_average
from boundcheck.methods.functions import Affine, L1Norm, Quadratic
from boundcheck.methods.oracles import Composite, Online
from boundcheck.methods.sets import Box, Simplex

# With f = 13 and g = (3, 4) at every point: the parameters, and the four step sizes that they give.
BY_HAND = {
    "given_steps": ({"alpha": [1, 3, 2, 5, 9]}, [1, 3, 2, 5]),
    "constant_step": ({"alpha": 0.5}, [0.5] * 4),
    "tuned_step": ({"R": 3, "G": 5}, [0.3] * 4),
    "diminishing_step": ({"R": 3, "G": 5}, [0.6, 0.6 / math.sqrt(2), 0.6 / math.sqrt(3), 0.3]),
    "strongly_convex_step": ({"mu": 4}, [1 / 2, 1 / 4, 1 / 6, 1 / 8]),
    "normalized_step": ({"gamma": 2}, [0.4] * 4),
    "normalized_given_steps": ({"gamma": [5, 10, 1, 2]}, [1, 2, 0.2, 0.4]),
    "oracle_step": ({"x_star": [-1, 1]}, [0.4, 0, 0, 0]),
    "online_descent": ({"alpha": 0.5}, [0.5] * 4),
    "polyak_step": ({"f_star": 3}, [0.4] * 4),
    "sharp_adaptive_step": ({"beta": 0.5, "f_bar": 3}, [0.2] * 4),
    "sharp_clipped_step": ({"beta": 0.5, "f_bar": 3}, [0.2] * 4),
    "sharp_fixed_step": ({"beta": 0.5, "f_bar": 3, "M": 10}, [0.05] * 4),
    "quasiconvex_step": ({"M": 8, "f_star": 3}, [0.25] * 4),
    "quasiconvex_estimate_step": ({"M": 8, "f_bar": 5}, [0.2] * 4),
    "quasiconvex_unprojected_step": ({"M": 8, "f_star": 3}, [0.25] * 4),
    "inexact_step": ({"M": 8, "delta": 2, "f_star": 3}, [0.2] * 4),
    "inexact_estimate_step": ({"M": 8, "delta": 2, "f_bar": 7}, [0.1] * 4),
    "gradient_descent": ({"eta": 0.5}, [0.5] * 4),
    "gradient_descent_smooth": ({"L": 4}, [0.25] * 4),
    "gradient_descent_balanced": ({"L": 4, "mu": 1}, [0.4] * 4),
    "proximal_gradient": ({"L": 4}, [0.25] * 4),
    "frank_wolfe": ({}, [1, 2 / 3, 1 / 2, 2 / 5]),
    "exact_line_search": ({}, [0] * 4),
}
NEVER_DIVIDE = {
    "given_steps",
    "constant_step",
    "tuned_step",
    "diminishing_step",
    "strongly_convex_step",
    "online_descent",
    "sharp_fixed_step",
    "gradient_descent",
    "gradient_descent_smooth",
    "gradient_descent_balanced",
    "proximal_gradient",
    "frank_wolfe",
}
every_method = pytest.mark.parametrize("name", REGISTRY)


class Scripted:
    """Answers with the given subgradients in turn, and records where it was asked."""

    def __init__(self, answers=((3, 4),) * 4, floor=-np.inf):
        self.answers, self.floor, self.asked = np.array(answers, dtype=float), floor, []
        self.answers.flags.writeable = False

    def value(self, x):
        return 13.0

    def grad(self, x):
        self.asked.append(x.copy())
        return self.answers[len(self.asked) - 1]

    def project(self, x):
        return np.maximum(x, self.floor)

    def prox(self, step, x):
        return self.project(x)

    def argmin(self, c):
        """A point one gradient step from the last iterate, so that the step size can be read off."""
        return self.project(self.asked[-1] - c)


def run(name, oracle, x0=(1, 2), steps=4, **changes):
    return REGISTRY[name](oracle, x0, steps, **BY_HAND[name][0] | changes)


@every_method
def test_step_sizes_are_those_worked_out_by_hand(name):
    travelled = np.cumsum([0, *BY_HAND[name][1]])
    assert_allclose(run(name, Scripted()), [1, 2] - np.outer(travelled, [3, 4]), atol=1e-14)


@every_method
def test_parameters_are_keyword_only(name):
    parameters = inspect.signature(REGISTRY[name]).parameters.values()
    assert {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} == set(BY_HAND[name][0])


@every_method
def test_one_subgradient_is_asked_for_at_each_iterate_but_the_last(name):
    oracle = Scripted()
    iterates = run(name, oracle)
    assert_array_equal(oracle.asked, iterates[:-1])


@every_method
@pytest.mark.parametrize("answer", [(3, 4), (0, 0)])
def test_iterates_share_no_memory_with_each_other_or_the_start(name, answer):
    x0 = np.array([1.0, 2.0])
    x0.flags.writeable = False
    arrays = [x0, *run(name, Scripted([answer] * 4), x0)]
    assert not any(np.shares_memory(a, b) for i, a in enumerate(arrays) for b in arrays[:i])


@every_method
def test_only_the_unprojected_rule_leaves_the_set(name):
    lowest = np.min(run(name, Scripted(floor=0.9)))
    assert (lowest < 0.9) == (name == "quasiconvex_unprojected_step")


@every_method
def test_zero_subgradient_stops_only_the_rules_that_divide_by_it(name):
    oracle = Scripted([(3, 4), (0, 0), (3, 4), (3, 4)])
    iterates = run(name, oracle)
    assert len(iterates) == 5
    assert len(oracle.asked) == (4 if name in NEVER_DIVIDE else 2)
    assert np.array_equal(iterates[4], iterates[1]) == (name not in NEVER_DIVIDE)


@every_method
def test_run_of_no_steps_is_the_start_alone(name):
    assert_array_equal(run(name, Scripted(), steps=0), [[1, 2]])


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("sharp_adaptive_step", -0.2),
        ("sharp_clipped_step", 0),
        ("sharp_fixed_step", -0.05),
        ("quasiconvex_estimate_step", -0.25),
        ("inexact_estimate_step", -0.3),
    ],
)
def test_step_below_the_estimate_is_negative_unless_clipped(name, size):
    assert_allclose(run(name, Scripted(), f_bar=23)[1], [1 - 3 * size, 2 - 4 * size])


def test_polyak_step_reads_the_value_at_the_current_iterate():
    iterates = REGISTRY["polyak_step"](Problem(Quadratic([1])), [8], 3, f_star=0)
    assert_allclose(iterates, [[8], [4], [2], [1]])


def test_online_descent_meets_each_loss_in_turn():
    oracle = Online([Affine([1]), Affine([-3]), Affine([2])], Box(-1, 1))
    assert_allclose(REGISTRY["online_descent"](oracle, [0], 3, alpha=0.5), [[0], [-0.5], [1], [0]])
    assert oracle.value(np.array([2.0])) == 0
    with pytest.raises(ValueError, match="all 3 losses"):
        oracle.grad(np.zeros(1))


def test_proximal_gradient_thresholds_by_its_step():
    oracle = Composite(Quadratic([1, 1]), 2 * L1Norm())
    assert_allclose(REGISTRY["proximal_gradient"](oracle, [4, -0.4], 1, L=4)[1], [2.5, 0])
    assert oracle.value(np.array([2.0, 0.0])) == 6


def test_frank_wolfe_mixes_the_corners_of_the_simplex():
    iterates = REGISTRY["frank_wolfe"](Problem(Quadratic([1, 1]), Simplex()), [1, 0], 3)
    assert_allclose(iterates, [[1, 0], [0, 1], [2 / 3, 1 / 3], [1 / 3, 2 / 3]])
    with pytest.raises(ValueError, match="needs a set"):
        REGISTRY["frank_wolfe"](Problem(Quadratic([1, 1])), [1, 0], 3)


def test_line_search_zigzags_on_a_quadratic_at_the_textbook_rate():
    iterates = REGISTRY["exact_line_search"](Problem(Quadratic([1, 9])), [9, 1], 3)
    assert_allclose(iterates, [[9 * 0.8**k, (-0.8) ** k] for k in range(4)], rtol=1e-6)


def test_line_search_says_when_there_is_no_minimum():
    with pytest.raises(ValueError, match="no minimum"):
        REGISTRY["exact_line_search"](Problem(Affine([1])), [0], 1)


def test_mean_omits_the_last_iterate_and_weighted_average_the_first():
    iterates = [[600], [6], [12], [60]]
    assert_allclose(mean(iterates), [206])
    assert_allclose(weighted_average(iterates), [1 + 4 + 30])


@pytest.mark.parametrize("average", [mean, weighted_average])
def test_average_of_a_run_without_steps_is_refused(average):
    with pytest.raises(ValueError, match="at least one step"):
        average([[1.0]])


@pytest.mark.parametrize(
    ("name", "changes", "error", "message"),
    [
        ("constant_step", {"alpha": math.nan}, ValueError, "alpha must be finite"),
        ("constant_step", {"alpha": "1"}, TypeError, "alpha must be a real number"),
        ("constant_step", {"steps": -1}, ValueError, "steps must be at least 0"),
        ("constant_step", {"steps": 2.5}, TypeError, "steps must be an integer"),
        ("constant_step", {"x0": [[1, 2]]}, ValueError, "x0 must be a vector"),
        ("constant_step", {"x0": [1]}, ValueError, "oracle.grad returned shape"),
        ("given_steps", {"alpha": [1, 2]}, ValueError, "alpha has 2 entries, too few for 4 steps"),
        ("tuned_step", {"G": 0}, ValueError, "G must be positive"),
        ("inexact_step", {"M": -1}, ValueError, "M must be positive"),
        ("oracle_step", {"x_star": [0]}, ValueError, "x_star must have 2 entries"),
    ],
)
def test_bad_argument_is_named(name, changes, error, message):
    with pytest.raises(error, match=message):
        run(name, Scripted(), **changes)


def test_package_imports_nothing_but_numpy_and_the_standard_library():
    script = (
        "import sys, numpy.random, boundcheck; before = set(sys.modules)\n"
        "from boundcheck.methods import polyhedral, problems, resisting\n"
        "print(*set(sys.modules) - before)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    others = [name for name in loaded.stdout.split() if not name.startswith("boundcheck.methods")]
    assert {name.split(".")[0] for name in others} <= {"numpy", *sys.stdlib_module_names}
