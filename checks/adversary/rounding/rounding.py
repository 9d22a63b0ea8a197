"""Rounds a violation to short fractions in few dimensions, and has the verifier judge the result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from boundcheck.checks.adversary.model.plan import InfeasibleError, NotApplicableError
from boundcheck.checks.adversary.rounding.equations import with_equations_met
from boundcheck.checks.adversary.rounding.margin import Inside, inside, solved_again
from boundcheck.checks.adversary.rounding.witness_data import Instance, explicit, interpolation
from boundcheck.checks.adversary.sdp.rows import Array, Unknowns
from boundcheck.checks.adversary.solution import Solution
from boundcheck.checks.adversary.solve import Solver
from boundcheck.checks.arithmetic.rationals import simplest
from boundcheck.checks.result import Violation, Witness
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import certify

_SHARES = (0.75, 0.0)  # of the violation that a witness is asked to keep
_DIGITS = 12
_ROOM = 1e-9  # a margin below this is none
_EXACT = 1e-7
_MENDED = 10  # the last horizon at which equations are mended; the numbers grow with each step


@dataclass(frozen=True)
class Rounded:
    found: tuple[Witness, Violation] | None = None
    has_room: bool = False  # the violation meets every inequality strictly


def _coordinates(point: Inside, flatten: bool) -> Array:
    """A vector for each atom, with many zeros. `flatten` spends half the margin on fewer dimensions."""
    spread, axes = np.linalg.eigh(point.unknowns.gram)
    full = (axes * np.sqrt(np.maximum(spread, 0)))[:, ::-1]
    enough = point.margin / 2 if point.margin > _ROOM else -_EXACT
    for rank in range(1 if flatten else len(full), len(full) + 1):
        vectors = full[:, :rank]
        if point.rows.at(Unknowns(point.unknowns.scalars, vectors @ vectors.T)).min(initial=1) >= enough:
            break
    triangle = np.linalg.qr(vectors.T).R.T
    return triangle * np.where(np.diag(triangle) < 0, -1, 1)


def _grid(unit: float, digits: int) -> Fraction:
    return Fraction(10) ** (round(math.log10(unit)) - digits)


def _decimal(value: float, unit: float, digits: int) -> Fraction:
    grid = _grid(unit, digits)
    return round(value / grid) * grid


def _simple(value: float, unit: float, digits: int) -> Fraction:
    """Where an equation leaves no room, only the exact value will do, and it is often a simple one."""
    grid, reach = _grid(unit, 0), 100 * _EXACT * unit
    short = simplest((value - reach) / grid, (value + reach) / grid)
    return short * grid if short.denominator <= 1000 else _decimal(value, unit, digits)


def _instances(point: Inside, on_equations: bool) -> Iterator[Instance]:
    """The coarsest rounding that keeps the rows, then finer ones, for what the rows do not see."""
    units, vectors = point.units, _coordinates(point, flatten=not on_equations)
    raw, values = units.basis @ vectors, units.scalar_basis @ point.unknowns.scalars

    def fits(digits: int) -> bool:
        steps = [
            np.array([float(_grid(unit, digits)) for unit in part]) for part in (units.atoms, units.scalars)
        ]
        near = np.linalg.solve(units.basis, np.round(raw / steps[0][:, None]) * steps[0][:, None])
        scalars = np.linalg.solve(units.scalar_basis, np.round(values / steps[1]) * steps[1])
        return bool(point.rows.at(Unknowns(scalars, near @ near.T)).min(initial=1) > 0)

    first = next((digits for digits in range(1, _DIGITS) if fits(digits)), 6)
    attempts = (
        [(_decimal, first), (_decimal, first + 1), (_decimal, first + 4)] if point.margin > _ROOM else []
    )
    for nearest, digits in [*attempts, (_simple, first + 2)]:
        atoms = [[nearest(t, unit, digits) for t in row] for row, unit in zip(raw, units.atoms, strict=True)]
        scalars = [nearest(t, unit, digits) for t, unit in zip(values, units.scalars, strict=True)]
        rounded = Instance(
            point.program, atoms, scalars, _grid(min(units.scalars[1:], default=1), digits + 1)
        )
        if found := with_equations_met(rounded) if on_equations else rounded:
            yield found


def _certified(solver: Solver, point: Inside, on_equations: bool = False) -> tuple[Witness, Violation] | None:
    instances = list(_instances(point, on_equations))
    for write in (explicit, interpolation):
        for instance in instances:
            if written := write(instance):
                solver.work += 2 + point.rows.left.size / 50
                try:
                    return certify(solver.spec, *written)
                except RejectedError:
                    continue
    return None


def witness(solver: Solver, solution: Solution) -> Rounded:
    """A violation that needs no set is preferred, since its function can be written down."""
    solutions, has_room = [solution], False
    try:
        if solution.program.trace.regions:
            plain = solved_again(solver, solution, replace(solution.plan, whole_space=True))
            if plain and plain.excess > 0:
                solutions.insert(0, plain)
        for one in solutions:
            for share in _SHARES:
                if point := inside(solver, one, share):
                    has_room |= point.margin > 100 * _ROOM
                    if found := _certified(solver, point):
                        return Rounded(found, has_room)
        # Rounding breaks an equation. To mend it takes room, which few dimensions do not leave.
        trace = solution.program.trace
        if has_room and trace.equations and not trace.frozen_values and trace.horizon <= _MENDED:
            point = inside(solver, solution, _SHARES[0], flatten=False)
            return Rounded(_certified(solver, point, on_equations=True) if point else None, has_room)
    except (NotApplicableError, InfeasibleError, ArithmeticError):
        pass  # the questions that only a witness must answer can be beyond the program
    return Rounded(None, has_room)
