"""Chooses units in which the unknowns of a program are near 1, whatever the sizes of the parameters."""

import numpy as np

from boundcheck.checks.adversary.model.forms import Dot, Variable
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.model.trace import FROZEN
from boundcheck.checks.adversary.sdp.rows import Array, Units, Unknowns, stacked

_GOAL_WEIGHT = 0.01  # the claim may be far from tight, so it settles only what the assumptions leave open
_FURTHEST = 1e4  # that one solution may move a unit


def _groups(program: Program) -> tuple[Array, Array]:
    """Which group each scalar and each atom is in, as rows of zeros and ones. The constant is in none."""
    trace = program.trace
    names: list[object] = [None]
    for number in program.scalars[1:]:
        symbol = trace.symbols[number]
        assert not isinstance(symbol, Dot)
        names.append(symbol.group if isinstance(symbol, Variable) else symbol.site)
    names += [trace.atoms[atom] for atom in program.atoms]
    columns = {name: column for column, name in enumerate(dict.fromkeys(names))}
    table = np.eye(len(columns))[[columns[name] for name in names], 1:]
    return table[: len(program.scalars)], table[len(program.scalars) :]


def balanced(program: Program) -> Units:
    """Dimensional analysis by least squares: within a family of rows, all kinds of term are of one size."""
    scalars, atoms = _groups(program)
    rows, count = stacked([program.rows, program.equations, program.sides]), scalars.shape[1]
    numbers = {name: number for number, name in enumerate(dict.fromkeys([FROZEN, *program.families]))}
    family = np.array([*map(numbers.__getitem__, program.families), len(numbers), len(numbers)])

    # A kind of term is the constant, a scalar of one group, or the product of atoms of two groups.
    each = np.eye(count)
    powers = np.vstack([np.zeros(count), each, (each[:, None] + each).reshape(-1, count)])
    left, right = np.sqrt(rows.left**2 @ atoms), np.sqrt(rows.right**2 @ atoms)
    pairs = (left[:, :, None] * right[:, None]).reshape(len(left), count * count)
    single = np.hstack([np.abs(rows.linear[:, :1]), np.sqrt(rows.linear**2 @ scalars)])
    sizes = np.zeros((len(numbers) + 1, len(powers)))
    for number in range(1, len(sizes)):  # frozen values come and go, and must not move the units
        own = family == number
        sizes[number, : count + 1] = single[own].max(axis=0)
        sizes[number, count + 1 :] = pairs[own[rows.owner]].max(axis=0, initial=0)

    found, kind = np.nonzero(sizes)
    system = np.hstack([powers[kind], np.eye(len(sizes))[found]])
    weights = np.where(found == len(numbers), _GOAL_WEIGHT, 1.0)
    logs = np.linalg.lstsq(system * weights[:, None], -np.log(sizes[found, kind]) * weights)[0][:count]
    return Units(np.diag(np.exp(scalars @ logs)), np.diag(np.exp(atoms @ logs)))


def fitted(program: Program, units: Units, unknowns: Unknowns) -> Units:
    """Units in which the largest member of each group is 1 at this solution."""
    scalars, atoms = _groups(program)
    lengths = np.sqrt(np.abs(np.diag(unknowns.gram))) / units.atoms
    values = np.abs(unknowns.scalars) / units.scalars
    largest = np.vstack([atoms * lengths[:, None], scalars * values[:, None]]).max(axis=0)
    logs = np.log(np.clip(largest, 1 / _FURTHEST, _FURTHEST))
    return Units(
        units.scalar_basis * np.exp(scalars @ logs)[:, None], units.basis * np.exp(atoms @ logs)[:, None]
    )
