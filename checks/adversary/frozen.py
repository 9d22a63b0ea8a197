"""Searches the values of what a run uses nonlinearly, such as Polyak steps, with the program inside."""

from dataclasses import replace

import numpy as np

from boundcheck.checks.adversary.model.forms import Site
from boundcheck.checks.adversary.model.plan import InfeasibleError, Plan
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.sdp.rows import Array, Unknowns
from boundcheck.checks.adversary.solution import Outcome, Solution
from boundcheck.checks.adversary.solve import BOXES, Freedom, Solver

_KNOTS = 5  # a site with more values than this moves them along a broken line
_NUDGE = 1e-5
_NOISE = 1e-7
_SETTLING = 6  # rounds
_FINEST = 2e-3  # the smallest relative move worth trying
_ENOUGH = 0.01  # a violation that is easy to round


def values_of(program: Program) -> Array:
    return np.array([one.value for one in program.trace.frozen_values])


def with_values(program: Program, values: Array) -> Plan:
    frozen: dict[Site, tuple[float, ...]] = {}
    for one, value in zip(program.trace.frozen_values, values.tolist(), strict=True):
        frozen[one.site] = (*frozen.get(one.site, ()), value)
    return replace(program.trace.plan, frozen=frozen, enforced=True, pinned=False)


def _sites(program: Program) -> list[list[int]]:
    found: dict[Site, list[int]] = {}
    for position, one in enumerate(program.trace.frozen_values):
        found.setdefault(one.site, []).append(position)
    return list(found.values())


def directions(program: Program) -> Array:
    """The ways to move the values, as relative changes. Those of one site sum to a common factor."""
    found = []
    for positions in _sites(program):
        knots = np.linspace(0, len(positions) - 1, min(len(positions), _KNOTS))
        for hat in np.eye(len(knots)):
            found.append(np.zeros(len(program.trace.frozen_values)))
            found[-1][positions] = np.interp(range(len(positions)), knots, hat)
    return np.array(found)


def slopes(solver: Solver, program: Program, unknowns: Unknowns) -> Array:
    """How the rows, equations and sides change along each direction, with the unknowns held."""

    def measured(one: Program) -> Array:
        return np.concatenate([part.at(unknowns) for part in (one.rows, one.equations, one.sides)])

    def shape(one: Program) -> object:
        return one.scalars, one.atoms, one.families

    here, columns = measured(program), []
    for direction in directions(program):
        try:
            other = solver.build(with_values(program, values_of(program) * (1 + _NUDGE * direction)))
        except (InfeasibleError, ArithmeticError):
            other = program
        columns.append((measured(other if shape(other) == shape(program) else program) - here) / _NUDGE)
    return np.array(columns).T


def moved(program: Program, moves: Array) -> Plan:
    return with_values(program, values_of(program) * (1 + moves @ directions(program)))


def _implied(solution: Solution) -> Array:
    """The values that the run of a solution really has."""
    frozen_values = solution.program.frozen_values
    measured = frozen_values.at(solution.unknowns)
    clear = (
        (np.abs(measured) > _NOISE * frozen_values.in_units(solution.units).sizes).reshape(-1, 2).all(axis=1)
    )
    return np.divide(measured[::2], measured[1::2], out=values_of(solution.program), where=clear)


def _settled(solver: Solver, best: Outcome, until: float) -> Outcome:
    """Let the run ignore its frozen values, take the values that it then has, and repeat.

    Where a spec fixes no scale, that only shrinks the whole run. Pinning its roots then gives it one.
    """
    plan, pinned = best.trace.plan, False
    can_pin = len({one.tangent for one in best.trace.frozen_values}) == 2
    for _ in range(_SETTLING if best.excess < _ENOUGH else 0):
        loose = solver.solve(replace(plan, enforced=False, pinned=pinned)).solution
        if loose is None:
            break
        program, values = loose.program, _implied(loose)
        level = values.copy()
        for positions in _sites(program):
            level[positions] = np.median(values[positions])
        plans = [
            with_values(program, one)
            for one in ([level] if np.allclose(level, values, 1e-3, 0) else [level, values])
        ]
        found = [solver.solve(one) for one in plans]
        top = max(found, key=lambda outcome: outcome.excess)
        plan, gain = plans[found.index(top)], top.excess - best.excess
        best = top if gain > 0 else best
        if best.excess > _ENOUGH or solver.work > until:
            break
        if gain < 1e-3 and best.solution:
            if pinned or not can_pin:
                break
            plan, pinned = best.trace.plan, True
    return best


def climb(solver: Solver, start: Outcome, until: float) -> Outcome:
    """The worst outcome found from this one, by the time the solver's work reaches `until`.

    Each move is the best one for the program linearised in the values, within a radius that adapts.
    """
    best, radius, tangent = _settled(solver, start, until), 0.4, None
    while (solution := best.solution) and radius > _FINEST and solver.work < until and best.excess < _ENOUGH:
        program = solution.program
        tangent = slopes(solver, program, solution.unknowns) if tangent is None else tangent
        size = None if solution.is_ratio else BOXES[0]
        freedom = Freedom(tangent, radius)
        hoped = solver.maximise(program, solution.units, size, ratio=solution.is_ratio, freedom=freedom)
        if hoped.solution and hoped.excess - best.excess < 1e-5:
            break
        found = solver.solve(moved(program, hoped.solution.moves)) if hoped.solution else hoped
        if found.excess - best.excess < (hoped.excess - best.excess) / 4 or not found.solution:
            radius /= 3
        if found.excess > best.excess:
            best, tangent = found, None
    return best
