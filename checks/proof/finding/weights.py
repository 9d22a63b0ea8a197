"""Turns weights found at one point into formulas in the scalars, and completes the squares."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from boundcheck.checks.proof.finding import programs
from boundcheck.checks.proof.finding.guess import guessed
from boundcheck.checks.proof.finding.pinning import Form, proposed
from boundcheck.checks.proof.finding.sample import Point
from boundcheck.checks.proof.kernel.identity import Inequality, Weighted, WeightedSum, amount, gap
from boundcheck.checks.proof.kernel.knowledge import Knowledge
from boundcheck.checks.proof.kernel.polynomials import Scalar, Symbol, Vec

_CONSTANT = -1
_MOST_TERMS = 400  # in a form whose squares are worth completing
_MOST_FREE, _MOST_PROPOSALS = 4, 30
Equation = dict[int, Scalar]  # the coefficient of each weight; they add up to 0


class Search:
    """Looks for a weighted sum that rules out one choice of inequalities at one point."""

    def __init__(
        self,
        knowledge: Knowledge,
        linear: frozenset[int],
        point: Point,
        inequalities: Sequence[Inequality],
        goal: int | None,
    ) -> None:
        self.knowledge, self.linear, self.point = knowledge, linear, point
        self.inequalities, self.goal = inequalities, goal
        self.system = programs.system(inequalities, linear, point.values)
        self.products = {pair: min(value.symbols) for pair, value in knowledge.gram.items()}

    def linear_sums(self) -> Iterator[WeightedSum]:
        for goal in dict.fromkeys((self.goal, None)):
            if (weights := programs.linear_weights(self.system, goal)) is not None:
                equations = self._equations(np.flatnonzero(weights))
                equations.pop(_CONSTANT, None)
                yield self._sum(self._solved([list(equations.values())], weights, goal))

    def semidefinite_sums(self, columns: list[int]) -> Iterator[WeightedSum]:
        products = programs.gram(self.system, self.products, self.point.values)
        for goal in dict.fromkeys((self.goal, None)) if products.atoms else ():
            if found := self._sparse(products, goal, columns):
                weights, squares = found
                equations = self._equations(np.flatnonzero(weights))
                constant = equations.pop(_CONSTANT, {})
                plain = [row for symbol, row in equations.items() if symbol not in self.products.values()]
                flat = self._flat_directions(products, squares, equations)
                tight = abs(weights @ self.system.constants) < 1e-5 * (weights @ abs(self.system.constants))
                exact = [plain, [constant] * int(tight)]
                if goal is not None:
                    for groups in ([*exact, flat], exact) if flat else (exact,):
                        yield self._pinned(groups, weights.copy(), goal, products)
                for groups in ([*exact, flat], [plain, flat], [plain]):
                    yield self._sum(self._with_squares(self._solved(groups, weights, goal)))

    def _pinned(
        self, groups: list[list[Equation]], weights: Any, goal: int, products: programs.Gram
    ) -> WeightedSum:
        """Adds one equation at a time on the free weights, so long as a solution remains at the point."""
        system, support = self.system, [int(column) for column in np.flatnonzero(weights)]
        for _ in support:
            unknowns: dict[int, int] = {}
            terms = self._solved(groups, weights, goal, unknowns)
            forms = (form for form, _ in self._completions(terms)) if 0 < len(unknowns) <= _MOST_FREE else ()
            for factor in islice(proposed(forms, set(unknowns)), _MOST_PROPOSALS):
                parts = factor.split(set(unknowns)).items()
                equation = {unknowns[monomial[0][0]] if monomial else goal: part for monomial, part in parts}
                narrower = system.requiring({n: self.point.number(part) for n, part in equation.items()})
                if found := programs.semidefinite_weights(narrower, products, goal, support):
                    system, groups = narrower, [*groups, [equation]]
                    weights[support] = np.maximum(found[0][support], 1e-12)
                    break
            else:
                break
        return self._sum(self._with_squares(self._solved(groups, weights, goal)))

    def is_consistent(self) -> bool:
        products = programs.gram(self.system, self.products, self.point.values)
        return programs.is_consistent(self.system, products)

    def _sparse(
        self, products: programs.Gram, goal: int | None, columns: list[int]
    ) -> tuple[Any, Any] | None:
        """A solution from which no inequality can be dropped."""
        found = programs.semidefinite_weights(self.system, products, goal, columns)
        if found is None:
            return None
        for floor in (1e-3, 1e-6):
            kept = [
                column for column in columns if found[0][column] > floor * found[0].max() or column == goal
            ]
            if fewer := programs.semidefinite_weights(self.system, products, goal, kept):
                break
        if not fewer:
            return None
        for column in sorted(set(kept) - {goal}, key=found[0].__getitem__):
            others = [other for other in kept if other != column]
            if others and (better := programs.semidefinite_weights(self.system, products, goal, others)):
                kept, fewer = others, better
        return fewer

    def _equations(self, support: Any) -> dict[int, Equation]:
        equations: dict[int, Equation] = {}
        for column in map(int, support):
            for monomial, scale in gap(self.inequalities[column]).numerator.split(self.linear).items():
                equations.setdefault(monomial[0][0] if monomial else _CONSTANT, {})[column] = scale
        return equations

    def _flat_directions(
        self, products: programs.Gram, squares: Any, rows: dict[int, Equation]
    ) -> list[Equation]:
        """A direction with simple coordinates in which the squares vanish here will be one everywhere."""
        table, atoms = self.knowledge.table, products.atoms
        sizes, directions = np.linalg.eigh(squares)
        null = _reduced(directions[:, sizes < 1e-4 * max(sizes.max(), 1e-2)].T)
        found = []
        for direction in null[np.abs(null * 2 - np.round(null * 2)).max(axis=1, initial=0) < 2e-2]:
            for a in atoms:
                equation: Equation = {}
                for b, part in zip(atoms, np.round(direction * 2), strict=True):
                    for column, scale in rows.get(self.products.get((min(a, b), max(a, b)), -2), {}).items():
                        term = scale * int(part * (2 if a == b else 1))
                        equation[column] = equation.get(column, table.number(0)) + term
                found.append(equation)
        return found

    def _solved(
        self,
        groups: list[list[Equation]],
        weights: Any,
        goal: int | None,
        unknowns: dict[int, int] | None = None,
    ) -> list[Weighted]:
        """Gaussian elimination, group by group, with pivots that do not vanish at the point.

        A weight left free is guessed; or it becomes a symbol, and `unknowns` gets the symbol's column.
        """
        table = self.knowledge.table
        weights = weights / self.system.scales
        first = int(np.argmax(weights)) if goal is None else goal
        solved: list[tuple[int, Equation]] = []
        for group in groups:
            pending = list(group)
            for column, expression in solved:
                pending = [_substituted(row, column, expression) for row in pending]
            while pivots := [
                (len(row), len(scale.terms), number, column)
                for number, row in enumerate(pending)
                for column, scale in row.items()
                if column != first and abs(self.point.number(scale)) > 0
            ]:
                *_, number, column = min(pivots)
                row = pending.pop(number)
                inverse = -row[column].inverse()
                solved.append(
                    (column, {other: scale * inverse for other, scale in row.items() if other != column})
                )
                pending = [_substituted(row, *solved[-1]) for row in pending]
        facts = {n: gap(self.inequalities[n]).numerator for n in (first, *map(int, np.flatnonzero(weights)))}
        found = {first: table.number(1)}
        for column in sorted(facts.keys() - {first} - dict(solved).keys()):
            share = weights[column] / weights[first]
            if unknowns is None:
                found[column] = guessed(share, facts[column], facts[first], list(facts.values()), self.point)
            else:
                found[column] = self.knowledge.symbol(("weight", len(unknowns)), lambda: Symbol("weight"))
                unknowns[symbol := min(found[column].symbols)] = column
                self.point.values[symbol] = share
        for column, expression in reversed(solved):
            found[column] = sum(
                (scale * found[other] for other, scale in expression.items()), table.number(0)
            )
        # So far they weigh numerators; a reader wants them on the inequalities as written.
        unit = table.over(gap(self.inequalities[first]).den)
        return [
            (
                weight * unit * table.over(gap(self.inequalities[column]).den).inverse(),
                self.inequalities[column],
            )
            for column, weight in sorted(found.items(), key=lambda item: item[0] != first)
            if not weight.is_zero
        ]

    def _total(self, terms: list[Weighted]) -> dict[int, Scalar]:
        total = sum(
            (weight * amount(self.knowledge, part) for weight, part in terms), self.knowledge.table.number(0)
        )
        return {
            monomial[0][0] if monomial else _CONSTANT: s for monomial, s in total.split(self.linear).items()
        }

    def _with_squares(self, terms: list[Weighted]) -> list[Weighted]:
        *_, (_, completed) = self._completions(terms)
        return completed

    def _completions(self, terms: list[Weighted]) -> Iterator[tuple[Form, list[Weighted]]]:
        """The inner products that are left, and the terms so far, as one square after another is added."""
        knowledge = self.knowledge
        for _ in range(len(knowledge.table.atoms) + 1):
            total = self._total(terms)
            form = {pair: total[symbol] for pair, symbol in self.products.items() if symbol in total}
            yield form, terms
            pivots = [(len(s.terms), a) for (a, b), s in form.items() if a == b and self.point.number(s) < 0]
            if not pivots or sum(len(scale.terms) for scale in form.values()) > _MOST_TERMS:
                break
            pivot = min(pivots)[1]
            half = (form[pivot, pivot] * 2).inverse()
            parts = {a + b - pivot: scale * half for (a, b), scale in form.items() if pivot in (a, b)}
            vector = Vec(knowledge.table, {**parts, pivot: knowledge.table.number(1)})
            terms = [*terms, (-form[pivot, pivot], vector)]

    def _sum(self, terms: list[Weighted]) -> WeightedSum:
        leftovers = self._total(terms)
        return WeightedSum(terms, leftovers.pop(_CONSTANT, self.knowledge.table.number(0)), leftovers)


def _substituted(row: Equation, column: int, expression: Equation) -> Equation:
    if column not in row:
        return row
    result = {other: scale for other, scale in row.items() if other != column}
    for other, scale in expression.items():
        term = scale * row[column]
        result[other] = result[other] + term if other in result else term
    return {other: scale for other, scale in result.items() if not scale.is_zero}


def _reduced(rows: Any) -> Any:
    """Reduced row echelon form."""
    rows = rows.copy()
    for number in range(len(rows)):
        sizes = np.abs(rows[number:]).max(axis=0)
        column = int(np.argmax(sizes > 0.05 * sizes.max()))
        best = number + int(np.argmax(np.abs(rows[number:, column])))
        rows[[number, best]] = rows[[best, number]]
        rows[number] /= rows[number, column]
        others = np.arange(len(rows)) != number
        rows[others] -= np.outer(rows[others, column], rows[number])
    return rows
