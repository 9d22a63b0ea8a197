"""The linear system of an interior-point step, formed from the rows' factors without expanding them."""

import numpy as np
from scipy.linalg import lapack

from boundcheck.checks.adversary.sdp.rows import Array, Rows

_BLOCK = 64  # rows at a time, so that the temporaries stay in cache
_DEEPEST = 3
_RIDGES = (1e-14, 1e-11, 1e-8)


def _inner_products(rows: Rows) -> Array:
    """Of the rows' matrices with each other. Only the lower triangle is filled.

    Twice the inner product of sym(a b') and sym(c d') is <a, c><b, d> + <a, d><b, c>. Layer t holds the
    t-th product of every row; the few rows with more products than layers are expanded.
    """
    count = len(rows)
    products = np.bincount(rows.owner, minlength=count)
    depth = next((d for d in range(1, _DEEPEST) if (products > d).sum() <= rows.order / 2), _DEEPEST)
    layer = np.arange(len(rows.owner)) - (products.cumsum() - products)[rows.owner]
    near = layer < depth
    left, right = np.zeros((2, depth, count, rows.order))
    left[layer[near], rows.owner[near]] = rows.left[near] / np.sqrt(2)
    right[layer[near], rows.owner[near]] = rows.right[near]

    matrix = np.zeros((count, count))
    for start in range(0, count, _BLOCK):
        stop = start + _BLOCK
        block = matrix[start:stop, :stop]
        for a, b in zip(left[:, start:stop], right[:, start:stop], strict=True):
            for c, d in zip(left[:, :stop], right[:, :stop], strict=True):
                for first, second in ((c, d), (d, c)):
                    term = a @ first.T
                    term *= b @ second.T
                    block += term
    for row in np.flatnonzero(products > depth):
        own = rows.owner == row
        expanded = rows.left[own].T @ rows.right[own]
        matrix[row] = matrix[:, row] = rows.products((expanded + expanded.T) / 2)
    return matrix


class Schur:
    """Solves (M + diag(extra)) y + B u = side and B' y = free.

    M holds the inner products of the rows' matrices and B their scalar parts. Adding B B' to M changes
    only the right side, and makes M definite. Raises LinAlgError.
    """

    def __init__(self, rows: Rows, extra: Array) -> None:
        self.border = rows.linear
        for ridge in _RIDGES:
            matrix = _inner_products(rows)
            for start in range(0, len(rows), _BLOCK):
                stop = start + _BLOCK
                matrix[start:stop, :stop] += self.border[start:stop] @ self.border[:stop].T
            np.fill_diagonal(matrix, (matrix.diagonal() + extra) * (1 + ridge))
            self.factor, fault = lapack.dpotrf(matrix.T, clean=False, overwrite_a=True)
            if not fault:
                break
        else:
            raise np.linalg.LinAlgError("the rows are dependent")
        self.whitened = lapack.dtrtrs(self.factor, self.border, trans=1)[0]
        reduced = self.whitened.T @ self.whitened
        np.fill_diagonal(reduced, reduced.diagonal() * (1 + 1e-15) + 1e-30)
        self.reduced = lapack.dgetrf(reduced)[:2]

    def solve(self, side: Array, free: Array) -> tuple[Array, Array]:
        half = lapack.dtrtrs(self.factor, side + self.border @ free, trans=1)[0]
        scalars = lapack.dgetrs(*self.reduced, half @ self.whitened - free)[0]
        return lapack.dtrtrs(self.factor, half - self.whitened @ scalars)[0], scalars
