"""One call of Clarabel. It is given the dual, which it factorises faster than the primal."""

from functools import cache

import clarabel
import numpy as np
from scipy import sparse

from boundcheck.checks.adversary.sdp.problem import Answer, Problem, solved
from boundcheck.checks.adversary.sdp.rows import Array, Indices, Rows, Unknowns, stacked

_SUPERNODAL = 14  # the order of Gram matrix from which faer beats QDLDL
_STATUSES = {
    "Solved": "solved",
    "AlmostSolved": "solved",
    "PrimalInfeasible": "unbounded",
    "AlmostPrimalInfeasible": "unbounded",
    "DualInfeasible": "infeasible",
    "AlmostDualInfeasible": "infeasible",
}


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


def solve(problem: Problem, careful: bool) -> Answer:
    """`careful` refines each linear solve and asks for more digits, at about twice the cost."""
    count, order, flat = len(problem.rows), problem.rows.order, problem.width
    dense = _expanded(stacked([problem.rows, problem.equations, problem.objective]))
    total, width = len(dense) - 1, dense.shape[1]

    # Each multiplier is a column: its part of the stationarity condition, then its own sign.
    found, signed = np.nonzero(dense[:-1]), np.arange(count)
    column, row = np.append(found[0], signed), np.append(found[1], width + signed)
    by_column = np.argsort(column, kind="stable")
    data = np.append(dense[found], -np.ones(count))[by_column]
    pointers = np.searchsorted(column[by_column], np.arange(total + 1))
    matrix = sparse.csc_matrix((data, row[by_column], pointers), shape=(width + count, total))
    cost, offset = np.append(np.zeros(count), -problem.targets), np.append(-dense[-1], np.zeros(count))
    cones = [clarabel.ZeroConeT(flat), clarabel.PSDTriangleConeT(order), clarabel.NonnegativeConeT(count)]

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.max_iter = 80
    settings.direct_solve_method = "faer" if order >= _SUPERNODAL else "qdldl"
    settings.iterative_refinement_enable = careful
    settings.chordal_decomposition_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10 if careful else 1e-8
    work = (1 + careful) * (1.5 + 2 * (order / 10) ** 3 + (order / 10) ** 5 * count / 500)
    try:
        quadratic = sparse.csc_matrix((total, total))
        solution = clarabel.DefaultSolver(quadratic, cost, matrix, offset, cones, settings).solve()
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        return Answer("failed", f"{type(error).__name__}: {error}", work=work)

    said = str(solution.status)
    if (status := _STATUSES.get(said, "failed")) != "solved":
        return Answer(status, said, work=work)
    values, gram = np.array(solution.z[:width]), np.zeros((order, order))
    first, second, weights = _triangle(order)
    gram[first, second] = gram[second, first] = values[flat:] / weights
    return solved(problem, said, Unknowns(values[:flat], gram), np.array(solution.x), work)
