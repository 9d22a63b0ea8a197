"""Moves a violation inside every condition, so that rounding it breaks none."""

from dataclasses import dataclass, replace

import numpy as np

from boundcheck.checks.adversary import frozen
from boundcheck.checks.adversary.model.plan import Plan
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.model.scaling import balanced, fitted
from boundcheck.checks.adversary.sdp.problem import Problem
from boundcheck.checks.adversary.sdp.rows import Array, Rows, Units, Unknowns
from boundcheck.checks.adversary.settle import settle
from boundcheck.checks.adversary.solution import Solution
from boundcheck.checks.adversary.solve import Freedom, Solver, box, scaled

_BOX = 30.0
_FLATTENED = 25  # vectors, past which nobody reads a witness anyway
_THIN = 1e-6
_MOST = 0.1  # margin, in units in which the unknowns are near 1


@dataclass(frozen=True)
class Inside:
    """Every one of `rows`, the failure of the claim among them, is at least `margin` at `unknowns`."""

    program: Program
    units: Units
    rows: Rows  # in those units, like the unknowns
    unknowns: Unknowns
    margin: float
    moves: Array


def _flattened(solver: Solver, problem: Problem, found: Unknowns) -> Unknowns:
    """Trades half the margin, the last scalar, for fewer dimensions, by descent on the log determinant."""
    order, floor = problem.rows.order, np.zeros((1, problem.width))
    floor[0, [0, -1]] = -found.scalars[-1] / 2, 1
    problem = problem.with_rows(Rows.plain(floor, order))
    for smoothing in (0.1, 0.01):
        weights = np.linalg.inv(found.gram / np.abs(found.gram).max() + smoothing * np.eye(order))
        objective = Rows(0 * floor, np.zeros(order, np.intp), -weights, np.eye(order)).normalised()
        found = solver.run(replace(problem, objective=objective), careful=True).unknowns or found
    return found


def _widest(
    solver: Solver, program: Program, units: Units, gap: float, freedom: Freedom | None, flatten: bool
) -> Inside | None:
    """The largest margin at which the claim still fails by `gap`."""
    problem, sides = scaled(program, units, freedom)
    failure = sides.total(1, -1)
    failure.linear[0, 0] -= gap
    problem = problem.with_rows(failure.normalised())
    rows, width, order = problem.rows, problem.width, problem.rows.order
    # A row on the constant alone is true or false whatever is rounded.
    varies = rows.linear[:, 1:].any(axis=1) | (np.bincount(rows.owner, minlength=len(rows)) > 0)
    limits = box(problem, _BOX)
    margin = np.eye(1, width + 1, width)
    problem = Problem(
        Rows.plain(margin, order),
        rows.widened(-varies[:, None].astype(float)),
        problem.likely,
        problem.equations.widened(np.zeros((len(problem.equations), 1))),
        problem.targets,
    )
    problem = problem.with_rows(limits.widened(np.zeros((len(limits), 1))))
    problem = problem.with_rows(Rows.plain(_MOST * np.eye(1, width + 1) - margin, order))
    found = solver.run(problem, careful=True).unknowns
    if found is None:
        return None
    if flatten and order <= _FLATTENED and found.scalars[-1] > _THIN:
        found = _flattened(solver, problem, found)
    unknowns, rows = Unknowns(found.scalars[:-1], found.gram), rows.only(varies)
    moves = unknowns.scalars[len(units.scalars) :] * (freedom.radius if freedom else 0)
    return Inside(program, units, rows, unknowns, float(rows.at(unknowns).min(initial=_MOST)), moves)


def solved_again(solver: Solver, solution: Solution, plan: Plan) -> Solution | None:
    """The solution of a plan that is much like this solution's, found with as much trouble."""
    outcome = solver.solve(plan, ratio=solution.is_ratio)
    if solution.units.follow_a_run:
        outcome = settle(solver, outcome, ratio=solution.is_ratio, careful=False)
    return outcome.solution


def inside(solver: Solver, solution: Solution, share: float, *, flatten: bool = True) -> Inside | None:
    """A point that keeps `share` of the violation, if any does. Raises what `Solver.build` raises."""
    program = solver.build(replace(solution.plan, complete=True))
    if program.families != solution.program.families or program.atoms != solution.program.atoms:
        complete = solved_again(solver, solution, program.trace.plan)
        if complete is None or complete.excess <= 0:
            return None
        solution = complete
    program, units = replace(solution.program, trace=program.trace), balanced(program)
    if share:
        units = solution.units if solution.units.follow_a_run else fitted(program, units, solution.unknowns)
    gap = share * (solution.small - solution.large)
    # A frozen value may itself be at a bound, as the length of a subgradient often is.
    if program.trace.frozen_values:
        freedom = Freedom(frozen.slopes(solver, program, solution.unknowns), min(solution.excess, 0.2) / 8)
        if first := _widest(solver, program, units, gap, freedom, False):
            other = solver.build(frozen.moved(program, first.moves))
            if (other.atoms, other.scalars) == (program.atoms, program.scalars):
                program = other
    return _widest(solver, program, units, gap, None, flatten)
