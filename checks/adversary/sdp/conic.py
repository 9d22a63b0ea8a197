"""Solves a problem with Clarabel. It is given the dual, which it factorises faster than the primal."""

from functools import cache

import clarabel
import numpy as np
from scipy import sparse

from boundcheck.checks.adversary.sdp.problem import Answer, Problem, solved
from boundcheck.checks.adversary.sdp.rows import Array, Indices, Rows, Unknowns, stacked
from boundcheck.checks.cones import minimise

_SUPERNODAL = 14  # the order of Gram matrix from which faer beats QDLDL
_OF_THE_PRIMAL = {"infeasible": "unbounded", "unbounded": "infeasible"}  # given the status of the dual


@cache
def _triangle(size: int) -> tuple[Indices, Indices, Array]:
    """Clarabel's order for a symmetric matrix, and the weights that make it an isometry."""
    first, second = np.tril_indices(size)
    return first, second, np.where(first == second, 1.0, np.sqrt(2))


def _expanded(rows: Rows) -> Array:
    """Each row over the scalars and then the triangle of the Gram matrix."""
    first, second, weights = _triangle(rows.order)
    terms = rows.left[:, first] * rows.right[:, second] + rows.left[:, second] * rows.right[:, first]
    places = rows.owner[:, None] * len(first) + np.arange(len(first))
    products = np.bincount(places.ravel(), terms.ravel(), len(rows) * len(first)).reshape(len(rows), -1)
    return np.hstack([rows.linear, products * (weights / 2)])


def solve(problem: Problem, *, careful: bool, allowance: float) -> Answer:
    """`careful` refines each linear solve and asks for more digits, at about twice the cost.

    Clarabel cannot be stopped by the work that it has done, so the allowance is not used.
    """
    count, order, flat = len(problem.rows), problem.rows.order, problem.width
    dense = _expanded(stacked([problem.rows, problem.equations, problem.objective]))
    total, width = len(dense) - 1, dense.shape[1]

    # Each multiplier is a column: its part of the stationarity condition, then its own sign.
    entries, signed = np.nonzero(dense[:-1]), np.arange(count)
    column, row = np.append(entries[0], signed), np.append(entries[1], width + signed)
    by_column = np.argsort(column, kind="stable")
    data = np.append(dense[entries], -np.ones(count))[by_column]
    pointers = np.searchsorted(column[by_column], np.arange(total + 1))
    matrix = sparse.csc_matrix((data, row[by_column], pointers), shape=(width + count, total))
    cost, offset = np.append(np.zeros(count), -problem.targets), np.append(-dense[-1], np.zeros(count))
    cones = [clarabel.ZeroConeT(flat), clarabel.PSDTriangleConeT(order), clarabel.NonnegativeConeT(count)]

    tolerance = 1e-10 if careful else 1e-8
    found = minimise(
        cost,
        matrix,
        offset,
        cones,
        max_iter=80,
        direct_solve_method="faer" if order >= _SUPERNODAL else "qdldl",
        iterative_refinement_enable=careful,
        tol_gap_abs=tolerance,
        tol_gap_rel=tolerance,
        tol_feas=tolerance,
    )
    work = (1 + careful) * (1.5 + 2 * (order / 10) ** 3 + (order / 10) ** 5 * count / 500)
    if found.status != "solved":
        status = "failed" if found.ran_out else _OF_THE_PRIMAL.get(found.status, "failed")
        return Answer(status, found.said, work=work)
    values, gram = found.dual[:width], np.zeros((order, order))
    first, second, weights = _triangle(order)
    gram[first, second] = gram[second, first] = values[flat:] / weights
    return solved(problem, found.said, Unknowns(values[:flat], gram), found.primal, work, found.ran_out)
