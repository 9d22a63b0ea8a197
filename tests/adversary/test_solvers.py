"""Both solvers, on programs whose answers come from linear algebra."""

from functools import partial

import numpy as np
import pytest

from boundcheck.checks.adversary.sdp.problem import Problem, solved
from boundcheck.checks.adversary.sdp.rows import Rows, Unknowns, stacked
from boundcheck.checks.adversary.sdp.solvers import METHODS, Size
from boundcheck.checks.adversary.solve import Solver

SOLVERS = {name: partial(method, careful=True, allowance=np.inf) for name, method in METHODS.items()}


def row(constant, matrix):
    """constant + <matrix, Gram>."""
    order = len(matrix)
    return Rows(np.array([[float(constant)]]), np.zeros(order, np.intp), matrix, np.eye(order))


def problem_of(cost, rows, likely=None):
    likely = np.ones(len(rows), bool) if likely is None else np.array(likely)
    return Problem(row(0, cost), stacked(rows), likely, Rows.plain(np.ones((1, 1)), len(cost)), np.ones(1))


def symmetric(order):
    square = np.random.default_rng(order).normal(size=(order, order))
    return square + square.T


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("order", [3, 4, 7, 15])
def test_every_entry_of_the_gram_matrix_is_in_its_place(solver, order):
    """From order 3 on, the triangle by rows is not the triangle by columns."""
    cost = symmetric(order)
    answer = SOLVERS[solver](problem_of(cost, [row(1, -np.eye(order))]))
    top = np.linalg.eigh(cost).eigenvectors[:, -1]
    assert answer.unknowns.gram == pytest.approx(np.outer(top, top), abs=1e-4)
    assert np.vdot(cost, answer.unknowns.gram) == pytest.approx(top @ cost @ top, rel=1e-7)


def test_a_row_that_starts_out_of_play_still_binds():
    rows = [row(1, -np.eye(3)), row(0.25, -np.diag([1.0, 0, 0]))]
    answer = SOLVERS["interior point"](problem_of(np.diag([3.0, 2, 1]), rows, likely=[True, False]))
    assert np.diag(answer.unknowns.gram) == pytest.approx([0.25, 0.75, 0], abs=1e-6)


@pytest.mark.parametrize(("sign", "status"), [(-1, "infeasible"), (1, "unbounded")])
def test_a_program_with_no_optimum_gets_no_solution(sign, status):
    problem = problem_of(np.eye(3), [row(-1, sign * np.eye(3))])
    assert SOLVERS["Clarabel"](problem).status == status
    assert SOLVERS["interior point"](problem).unknowns is None


def test_multipliers_that_bound_nothing_do_not_make_an_answer_accurate():
    """With no gap, the point (0, 1) has the value 2, and the optimum is 3."""
    problem = problem_of(np.diag([3.0, 2]), [row(1, -np.eye(2))])
    point = Unknowns(np.ones(1), np.diag([0.0, 1]))
    assert solved(problem, "Solved", point, np.array([2.0, -2]), 0, False).error == pytest.approx(1)


def test_an_answer_is_reused_only_for_the_same_problem():
    solver = Solver(None, Size(10, 10, np.inf))
    cost, ball = symmetric(4), [row(1, -np.eye(4))]
    first = solver.run(problem_of(cost, ball))
    assert solver.run(problem_of(cost.copy(), ball)) is first
    assert solver.run(problem_of(cost, [row(1 + 1e-9, -np.eye(4))])) is not first
    cost[0, 3] += 1e-9
    assert solver.run(problem_of(cost, ball)) is not first
