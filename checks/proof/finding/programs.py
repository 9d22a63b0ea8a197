"""At one point of the scalars: which inequalities contradict each other, and with what weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import milp

from boundcheck.checks.cones import minimise
from boundcheck.checks.proof.kernel.identity import Inequality, gap
from boundcheck.checks.proof.kernel.logic import Not

_SPARSITY = 1e-5  # the price of a weight, beside the margin of the contradiction
_MARGIN = 1e-7  # below this, a strict inequality holds only by the solver's error


@dataclass(frozen=True)
class System:
    """Column j says: constants[j] + Σ matrix[i, j] · symbols[i] is at least 0, or above 0 if strict."""

    symbols: list[int]
    matrix: Any
    constants: Any
    strict: Any
    scales: Any  # each numerator was divided by this

    def requiring(self, equation: Mapping[int, float]) -> "System":
        """With one more row to cancel: a coefficient for the weights of some numerators."""
        row = np.array([equation.get(column, 0) for column in range(len(self.scales))]) / self.scales
        return replace(self, matrix=np.vstack([self.matrix, row / np.abs(row).max()]))


def system(inequalities: Sequence[Inequality], linear: frozenset[int], at: Mapping[int, float]) -> System:
    symbols = sorted({symbol for one in inequalities for symbol in gap(one).symbols} & linear)
    rows = {symbol: row for row, symbol in enumerate(symbols)}
    table = np.zeros((2, len(symbols) + 1, len(inequalities)))
    for column, inequality in enumerate(inequalities):
        for monomial, coefficient in gap(inequality).terms:
            row, term = -1, float(coefficient)
            for symbol, power in monomial:
                if symbol in rows:
                    row = rows[symbol]
                else:
                    term *= at[symbol] ** power
            table[0, row, column] += term
            table[1, row, column] += abs(term)
    values = np.where(np.abs(table[0]) > 1e-11 * table[1], table[0], 0)
    scales = np.abs(values[:-1]).max(axis=0, initial=0)
    scales = np.where(scales > 0, scales, 1)
    strict = np.array([isinstance(one, Not) for one in inequalities])
    return System(symbols, values[:-1] / scales, values[-1] / scales, strict, scales)


def linear_weights(given: System, goal: int | None) -> Any:
    """A vertex of the weights that cancel every symbol and leave a negative constant, or None."""
    count = len(given.constants)
    first = np.ones(count) if goal is None else np.eye(count)[goal]
    cost = given.constants + _SPARSITY * (1.0 if goal is not None else -1.0 * given.strict)
    if not np.isfinite(given.matrix).all() or not np.isfinite(cost).all():
        return None
    sums = np.append(np.zeros(len(given.symbols)), 1)
    # With no whole variables, this is the simplex method, behind a thinner wrapper than `linprog`.
    found = milp(cost, constraints=(sparse.csc_array(np.vstack([given.matrix, first])), sums, sums))
    if found.status != 0:
        return None
    weights = np.where(found.x > 1e-9 * found.x.max(), found.x, 0)
    left, size = weights @ given.constants, weights @ np.abs(given.constants)
    return (
        weights if left < -1e-8 * size or (left <= 1e-8 * size and (weights * given.strict).any()) else None
    )


@dataclass(frozen=True)
class Gram:
    """The inner products of some atoms, in Clarabel's order: each a row of the system, or a known number."""

    atoms: list[int]
    rows: list[int | None]
    known: list[float | None]

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(i, j) for j in range(len(self.atoms)) for i in range(j + 1)]


def gram(given: System, products: Mapping[tuple[int, int], int], at: Mapping[int, float]) -> Gram:
    row_of = {symbol: row for row, symbol in enumerate(given.symbols)}
    atoms = sorted({atom for pair, symbol in products.items() if symbol in row_of for atom in pair})
    symbols = [products.get((atoms[i], atoms[j]), -1) for i, j in Gram(atoms, [], []).pairs]
    known = [at[symbol] if symbol in at and symbol not in row_of else None for symbol in symbols]
    return Gram(atoms, [row_of.get(symbol) for symbol in symbols], known)


def semidefinite_weights(
    given: System, products: Gram, goal: int | None, columns: Sequence[int]
) -> tuple[Any, Any] | None:
    """Small weights on some columns that leave minus a sum of squares; and the matrix of those squares."""
    count, pairs = len(columns), products.pairs
    matrix, constants = given.matrix[:, columns], given.constants[columns]
    diagonal = {
        i for (i, j), known in zip(pairs, products.known, strict=True) if i == j and known is not None
    }
    free = [n for n, (i, j) in enumerate(pairs) if products.known[n] is not None and {i, j} <= diagonal]
    entries = np.zeros((len(pairs), count + len(free)))
    for n, ((i, j), row) in enumerate(zip(pairs, products.rows, strict=True)):
        if row is not None:
            entries[n, :count] = -matrix[row] / (1 if i == j else 2)
    entries[free, count + np.arange(len(free))] = 1
    twice = np.array([1 if i == j else 2 for i, j in pairs])
    constants = np.append(constants, [twice[n] * (products.known[n] or 0) for n in free])
    plain = np.pad(
        np.delete(matrix, [row for row in products.rows if row is not None], axis=0), ((0, 0), (0, len(free)))
    )
    weights = np.eye(count, count + len(free))
    # Without a goal, the contradiction is a negative constant.
    first = -constants if goal is None else weights[list(columns).index(goal)]
    blocks: list[Any] = [plain, [first], -weights, [constants], -entries * np.sqrt(twice)[:, None]]
    sums = np.zeros(sum(map(len, blocks)))
    sums[len(plain)] = 1
    cones = [clarabel.ZeroConeT(len(plain) + 1), clarabel.NonnegativeConeT(count + 1)]
    cost = np.append(1 + 0.01 * np.sin(np.array(columns, dtype=float)), np.zeros(len(free)))
    solution = _solved(
        cost, np.vstack(blocks), sums, [*cones, clarabel.PSDTriangleConeT(len(products.atoms))]
    )
    if solution is None:
        return None
    squares = np.zeros((len(products.atoms),) * 2)
    for (i, j), entry in zip(pairs, entries @ solution, strict=True):
        squares[i, j] = squares[j, i] = entry
    full = np.zeros(len(given.constants))
    full[columns] = solution[:count]
    return full, squares


def is_consistent(given: System, products: Gram) -> bool:
    """Whether some values of the symbols meet every inequality, and the strict ones by a margin."""
    count, pairs = len(given.symbols), products.pairs
    spare = [n for n, row in enumerate(products.rows) if row is None and products.known[n] is None]
    entries = np.zeros((len(pairs), count + len(spare) + 1))
    for n, row in enumerate(products.rows):
        if row is not None or n in spare:
            entries[n, count + spare.index(n) if row is None else row] = 1
    twice = np.sqrt([1 if i == j else 2 for i, j in pairs])
    margin = np.eye(entries.shape[1])[-1]
    rows = np.hstack([-given.matrix.T, np.zeros((len(given.strict), len(spare))), given.strict[:, None]])
    sums = np.concatenate([given.constants, [1], twice * [known or 0 for known in products.known]])
    cones = [clarabel.NonnegativeConeT(len(rows) + 1), clarabel.PSDTriangleConeT(len(products.atoms))]
    solution = _solved(-margin, np.vstack([rows, margin, -entries * twice[:, None]]), sums, cones, 1e-4)
    return solution is not None and bool(solution[-1] > _MARGIN)


def _solved(cost: Any, rows: Any, sums: Any, cones: list[Any], ridge: float = 0.0) -> Any:
    found = minimise(cost, rows, sums, cones, ridge=ridge, max_iter=60)
    return found.primal if found.status == "solved" else None
