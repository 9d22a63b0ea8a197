"""A semidefinite program as the solvers take it, and their answer."""

from dataclasses import dataclass, replace

import numpy as np

from boundcheck.checks.adversary.sdp.rows import Array, Mask, Rows, Unknowns, stacked


@dataclass(frozen=True)
class Problem:
    """Maximise the objective where rows >= 0, equations == targets and the Gram matrix is semidefinite."""

    objective: Rows
    rows: Rows
    likely: Mask  # the rows to start from, for a solver that adds the others as they are broken
    equations: Rows
    targets: Array

    @property
    def width(self) -> int:
        return self.rows.linear.shape[1]

    def with_rows(self, rows: Rows) -> "Problem":
        likely = np.append(self.likely, np.ones(len(rows), bool))
        return replace(self, rows=stacked([self.rows, rows]), likely=likely)

    def fingerprint(self) -> Array:
        """Every row at one generic point, which tells two problems apart."""
        order = self.rows.order
        noise = np.sin(np.arange(1.0, 1 + self.width + order * order) ** 2)
        square = noise[self.width :].reshape(order, order)
        point = Unknowns(noise[: self.width], square + square.T)
        values = [part.at(point) for part in (self.objective, self.rows, self.equations)]
        return np.concatenate([*values, self.targets])


@dataclass(frozen=True)
class Answer:
    status: str  # solved, infeasible, unbounded, too large or failed
    solver: str  # what the solver said
    unknowns: Unknowns | None = None
    error: float = np.inf  # an estimate of the objective's
    work: float = 0.0  # counted from the sizes, in units of about a millisecond
    weights: Array | None = None  # the multipliers of the rows, then of the equations
    ran_out: bool = False  # of iterations


def solved(
    problem: Problem, said: str, unknowns: Unknowns, weights: Array, work: float, ran_out: bool
) -> Answer:
    """The error is measured here and not taken from the solver: it is the gap to the bound that `weights`
    give, plus what the unknowns gain by missing their conditions, and the bound by missing its own.
    """
    count = len(problem.rows)
    missed = np.concatenate(
        [np.minimum(problem.rows.at(unknowns), 0), problem.equations.at(unknowns) - problem.targets]
    )
    (value,) = problem.objective.at(unknowns)
    gap = abs(weights[count:] @ problem.targets + value)
    error = float(gap + np.abs(missed) @ np.abs(weights) + np.abs(missed).max() * abs(value))
    error += float(np.abs(missed[weights == 0]).max(initial=0))  # a row that was never in play has no price
    if not np.isfinite(error):
        return Answer("failed", said, work=work)

    # The bound holds if the weighted sum of objective and conditions cannot grow in any direction.
    whole = stacked([problem.objective, problem.rows, problem.equations])
    signed = np.concatenate([[1.0], np.maximum(weights[:count], 0), weights[count:]])
    gains, axes = np.linalg.eigh(whole.matrix(signed))
    reach = np.maximum(np.einsum("ij,ij->j", axes, unknowns.gram @ axes), 1)
    error += np.abs(signed @ whole.linear) @ np.maximum(np.abs(unknowns.scalars), 1)
    error += (gains * reach).max(initial=0)
    return Answer("solved", said, unknowns, float(error), work, weights, ran_out)
