"""Units that follow a run, however fast it grows or decays.

A late iterate of a converging run is a small difference of large atoms, so no scaling of the atoms makes
it near 1. The basis itself must change, to one in which the quantities that the rows speak of, here called
landmarks, are each of the size that they have in the run.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from boundcheck.checks.adversary.model.plain import Runs
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.sdp.rows import Array, Units, Unknowns, lengths, stacked

_CANCELLED = 1e-11  # a sum below this share of its terms is mostly rounding


@dataclass(frozen=True)
class Sizes:
    """Of each landmark in some run. Zero is unknown."""

    scalars: Array
    vectors: Array

    @property
    def largest(self) -> float:
        return float(np.append(self.scalars, self.vectors**2).max())

    def times(self, factor: float) -> "Sizes":
        return Sizes(self.scalars * factor**2, self.vectors * factor)

    def at_least(self, other: "Sizes") -> "Sizes":
        return Sizes(np.maximum(self.scalars, other.scalars), np.maximum(self.vectors, other.vectors))


class Landmarks:
    """The unknowns themselves come first, then what the likely rows and the sides make of them.

    `vectors` are the factors of inner products, and `scalars` are sums with signs, such as f(p) - f(q).
    `default` gives a size to an unknown that has no other.
    """

    def __init__(self, program: Program, default: Units) -> None:
        self.default = default
        self.rows = rows = stacked([program.rows.only(program.likely), program.equations, program.sides])
        factors = np.vstack([rows.left, rows.right])
        factors = factors[np.count_nonzero(factors, axis=1) > 1]
        self.vectors = np.vstack([np.eye(rows.order), np.unique(factors, axis=0)])
        linear = rows.linear[:, 1:]
        self.weights = np.abs(linear).max(axis=1, initial=0)
        signs = np.sign(linear)
        sums = signs[(signs * self.weights[:, None] == linear).all(axis=1) & (np.abs(signs).sum(axis=1) > 1)]
        self.scalars = np.vstack([np.eye(linear.shape[1]), sums])

    def in_runs(self, runs: Runs) -> Sizes:
        """The largest of each."""
        values = runs.scalars[1:]
        sums = np.abs(self.scalars @ values) - _CANCELLED * np.abs(self.scalars) @ np.abs(values)
        return Sizes(sums.max(axis=1, initial=0), np.abs(self.vectors @ runs.atoms).max(axis=1))

    def in_units(self, units: Units) -> Sizes:
        scalars, vectors = self.scalars @ units.scalar_basis[1:, 1:], self.vectors @ units.basis
        return Sizes(np.abs(scalars).max(axis=1, initial=0), np.linalg.norm(vectors, axis=1))

    def at(self, unknowns: Unknowns, units: Units) -> Sizes:
        """`unknowns` are in `units`, where the small landmarks have not yet been lost to rounding."""
        scalars, vectors = self.scalars @ units.scalar_basis[1:, 1:], self.vectors @ units.basis
        return Sizes(np.abs(scalars @ unknowns.scalars[1:]), lengths(vectors, unknowns.gram))

    def units(self, sizes: Sizes) -> Units:
        """In which no landmark is much larger than `sizes` has it."""
        basis = self._basis(sizes.vectors)
        return Units(self._scalar_basis(sizes.scalars, basis), basis, follow_a_run=True)

    def _basis(self, sizes: Array) -> Array:
        """Orthonormal for the sum of v vᵀ / size(v)² over the landmarks v."""
        order, default = self.rows.order, self.default.atoms
        atoms = sizes[:order]
        sizes = np.maximum(sizes, _CANCELLED * np.abs(self.vectors) @ atoms)
        sizes[:order] = atoms = np.where(atoms > 0, atoms, default * max((atoms / default).max(), 1))
        weighed = self.vectors[sizes > 0] * atoms / sizes[sizes > 0, None]
        # With the atoms in reverse, each is made of its own basis vector and earlier ones, as in the run.
        triangle = np.linalg.qr(weighed[:, ::-1], mode="r")
        basis = solve_triangular(triangle, np.eye(order), check_finite=False)[::-1, ::-1]
        return atoms[:, None] * basis / np.linalg.norm(weighed @ basis, axis=1).mean()

    def _scalar_basis(self, sizes: Array, basis: Array) -> Array:
        """The smallest independent landmarks. Their units are powers of 2, so that sums cancel exactly."""
        width = self.scalars.shape[1]
        # A sum can be as large as the inner products in its tightest row, or else in any that holds it.
        room = self.rows.in_units(Units(np.zeros((width + 1, 1)), basis)).sizes / self.weights
        terms, used = np.abs(self.scalars), self.rows.linear[:, 1:] != 0
        holds = (terms @ ~used.T == 0) & (room > 0)
        own = holds & (terms.sum(axis=1)[:, None] == used.sum(axis=1))
        tightest = np.where(np.where(own.any(axis=1)[:, None], own, holds), room, np.inf).min(axis=1)
        sizes = np.maximum(sizes, np.where(tightest < np.inf, tightest, 0))
        sizes = np.where(sizes > 0, sizes, terms @ self.default.scalars[1:])
        chosen, rest = [], self.scalars.copy()
        for number in np.argsort(sizes, kind="stable"):
            if (length := np.linalg.norm(rest[number])) > 1e-6:
                chosen.append(number)
                rest -= np.outer(rest @ rest[number], rest[number]) / length**2
        matrix = np.eye(width + 1)
        inverse = np.round(np.linalg.inv(self.scalars[chosen]) * 2**20) / 2**20
        matrix[1:, 1:] = inverse * 2 ** np.round(np.log2(sizes[chosen]))
        return matrix
