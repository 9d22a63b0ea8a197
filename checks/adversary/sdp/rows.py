"""Linear functions of some scalars and a Gram matrix, kept as sums of a few inner products."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
_UNDERFLOW = 1e-300
_EPSILON = 4e-16


@dataclass(frozen=True)
class Unknowns:
    """The first scalar multiplies the constant terms."""

    scalars: Array
    gram: Array

    @property
    def extent(self) -> float:
        return float(max(np.abs(self.scalars).max(), np.abs(self.gram).max()))

    def with_unit_constant(self) -> "Unknowns":
        constant = max(float(self.scalars[0]), 1e-12)
        return Unknowns(np.append(1.0, self.scalars[1:] / constant), self.gram / constant)


@dataclass(frozen=True)
class Units:
    """Each scalar, and each vector of the Gram matrix, as a combination of others that are near 1 in size."""

    scalar_basis: Array
    basis: Array
    follow_a_run: bool = False  # they are fitted to its growth or decay, and do not merely scale the unknowns

    @property
    def scalars(self) -> Array:
        """The size of each."""
        return np.abs(self.scalar_basis).max(axis=1)

    @property
    def atoms(self) -> Array:
        """The length of each."""
        return np.linalg.norm(self.basis, axis=1)

    def outward(self, unknowns: Unknowns) -> Unknowns:
        """From these units to the spec's. Scalars past those of the program are dropped."""
        scalars = self.scalar_basis @ unknowns.scalars[: len(self.scalar_basis)]
        return Unknowns(scalars, self.basis @ unknowns.gram @ self.basis.T)


@dataclass(frozen=True)
class Rows:
    """Row r is linear[r] · scalars, plus left[t] · gram · right[t] for each t with owner[t] == r.

    `owner` never decreases.
    """

    linear: Array
    owner: Indices
    left: Array
    right: Array

    @staticmethod
    def plain(linear: Array, order: int) -> "Rows":
        return Rows(linear, np.zeros(0, np.intp), np.zeros((0, order)), np.zeros((0, order)))

    def __len__(self) -> int:
        return len(self.linear)

    @property
    def order(self) -> int:
        return self.left.shape[1]

    def products(self, gram: Array) -> Array:
        terms = np.einsum("ti,ti->t", self.left @ gram, self.right)
        return np.bincount(self.owner, terms, len(self)).astype(float, copy=False)

    def at(self, unknowns: Unknowns) -> Array:
        return self.linear @ unknowns.scalars + self.products(unknowns.gram)

    def matrix(self, weights: Array) -> Array:
        """The symmetric matrix that a weighted sum of the rows applies to the Gram matrix."""
        total = (self.left.T * weights[self.owner]) @ self.right
        return (total + total.T) / 2

    @cached_property
    def sizes(self) -> Array:
        """About the largest coefficient of each row."""
        sizes = _largest(self.linear)
        np.maximum.at(sizes, self.owner, _largest(self.left) * _largest(self.right))
        return sizes

    def only(self, mask: Mask) -> "Rows":
        if mask.all():
            return self
        kept = np.flatnonzero(mask[self.owner])
        owner = (mask.cumsum() - 1)[self.owner[kept]]
        return Rows(self.linear.compress(mask, 0), owner, self.left.take(kept, 0), self.right.take(kept, 0))

    def times(self, factors: Array) -> "Rows":
        return Rows(
            self.linear * factors[:, None], self.owner, self.left * factors[self.owner, None], self.right
        )

    def total(self, *weights: float) -> "Rows":
        """One row: the weighted sum of these."""
        factors = np.array(weights, dtype=float)
        rows = self.times(factors).only(factors != 0)
        return Rows(rows.linear.sum(axis=0, keepdims=True), 0 * rows.owner, rows.left, rows.right)

    def normalised(self) -> "Rows":
        return self.times(1 / np.where(self.sizes > _UNDERFLOW, self.sizes, 1))

    def in_units(self, units: Units) -> "Rows":
        return Rows(
            self.linear @ units.scalar_basis, self.owner, self.left @ units.basis, self.right @ units.basis
        )

    def rounding(self, units: Units, gram: Array) -> Array:
        """About how far cancellation moves each row, once it is in these units, at a Gram matrix in them."""
        atoms = _EPSILON * units.atoms * np.sqrt(max(gram.max(), 1))
        inner = self.in_units(units)
        left, right = np.abs(self.left) @ atoms, np.abs(self.right) @ atoms
        terms = left * (lengths(inner.right, gram) + right) + right * lengths(inner.left, gram)
        return np.bincount(self.owner, terms, len(self)).astype(float, copy=False)

    def widened(self, columns: Array) -> "Rows":
        """With further scalars."""
        return replace(self, linear=np.hstack([self.linear, columns]))


def _largest(vectors: Array) -> Array:
    """The largest entry of each, in size. NumPy reduces much faster across short rows than along them."""
    largest: Array = np.maximum.reduce(np.abs(vectors.T, order="C"))
    return largest


def lengths(vectors: Array, gram: Array) -> Array:
    return np.sqrt(np.abs(np.einsum("ij,ij->i", vectors @ gram, vectors)))


def stacked(parts: Sequence[Rows]) -> Rows:
    owners, start = [], 0
    for part in parts:
        owners.append(part.owner + start)
        start += len(part)
    return Rows(
        np.concatenate([part.linear for part in parts]),
        np.concatenate(owners),
        np.concatenate([part.left for part in parts]),
        np.concatenate([part.right for part in parts]),
    )
