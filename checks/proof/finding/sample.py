"""Moves a model from z3, which favours 0 and 1, to a point with no coincidences.

Weights that are found at such a point usually work everywhere.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from operator import and_, or_
from typing import Any

import numpy as np

from boundcheck.checks.proof.kernel.logic import (
    FALSE,
    TRUE,
    And,
    Atom,
    Formula,
    Literal,
    Not,
    Or,
    Prop,
    atom,
    atoms,
    both,
    either,
    leaf,
)
from boundcheck.checks.proof.kernel.polynomials import Scalar
from boundcheck.checks.proof.kernel.smt import Answer

_TRIES, _SWEEPS, _NEWTON_STEPS = 200, 6, 12
_TOLERANCE = 1e-9


def evaluate(value: Scalar, at: Mapping[int, Any]) -> tuple[Any, Any]:
    """The numerator, and the sum of the sizes of its terms."""
    total = size = 0.0
    for monomial, coefficient in value.terms:
        term = float(coefficient)
        for symbol, power in monomial:
            term = term * (at[symbol] if power == 1 else at[symbol] ** power)
        total, size = total + term, size + abs(term)
    return total, size


class Point:
    """Values of the scalars, or a batch of them, with z3's choice for everything else."""

    def __init__(self, values: dict[int, Any], chosen: Mapping[Atom | Prop, bool]) -> None:
        self.values, self.chosen = values, chosen
        self.margins: dict[Atom, Any] = {}

    def holds(self, formula: Formula) -> Any:
        if isinstance(formula, Atom):
            if (margin := self.margins.get(formula)) is None:
                if formula in self.chosen:
                    return self.chosen[formula]
                total, size = evaluate(formula.value, self.values)
                margin = self.margins[formula] = total / (size + 1e-300)
            return margin >= -_TOLERANCE
        if isinstance(formula, Not):
            return self.holds(formula.part) ^ True
        if isinstance(formula, Prop):
            return self.chosen.get(formula, False)
        is_and = isinstance(formula, And)
        return reduce(and_ if is_and else or_, map(self.holds, formula.parts), is_and)

    def number(self, value: Scalar) -> float:
        """0 where the terms cancel, and not a number where it is undefined."""
        total, size = evaluate(value, self.values)
        total = 0.0 if abs(total) <= 1e-7 * size else total
        for factor, power in value.den.items():
            total /= (self.number(value.table.factors[factor]) or np.nan) ** power
        return float(total)

    def reasons(self, formula: Formula) -> Iterator[Literal]:
        """Literals that make a true formula true, with as few opaque ones as is easy."""
        if isinstance(formula, And):
            for part in formula.parts:
                yield from self.reasons(part)
        elif isinstance(formula, Or):
            options = [list(self.reasons(part)) for part in formula.parts if self.holds(part)]
            yield from min(options, key=self._opaque_count, default=[])
        else:
            yield formula

    def _opaque_count(self, literals: list[Literal]) -> int:
        return sum(isinstance(leaf(one), Atom) and leaf(one) in self.chosen for one in literals)


class _Ones(dict[int, Any]):
    """A symbol that no formula mentions may be anything."""

    def __missing__(self, symbol: int) -> float:
        return 0.6 + (symbol * 0.6180339887) % 1


def generic(formulas: Sequence[Formula], answer: Answer, random: np.random.Generator) -> Point:
    point, symbols = Point(_Ones(answer.values), answer.chosen), list(answer.values)
    visible = dict.fromkeys(one for formula in formulas for one in atoms(formula) if one not in answer.chosen)
    formulas = [formula for formula in formulas if any(one in visible for one in atoms(formula))]
    required = both(*(_given(answer.chosen, formula) for formula in formulas))
    with np.errstate(all="ignore"), suppress(OverflowError):
        margins_at = _margins([one.value for one in visible])
        equalities = _equalities(one for part in formulas for one in point.reasons(part) if one in visible)
        for _ in range(_SWEEPS if symbols else 0):
            here = np.array([point.values[symbol] for symbol in symbols])[:, None]
            rate = random.uniform(0, 1, _TRIES) ** 2 + 1 / len(symbols)
            reach = 10 ** random.uniform(-2, 0.3, _TRIES)
            moves = random.normal(size=(len(symbols), _TRIES)) * reach * (np.abs(here) + 0.5)
            moves *= random.uniform(size=moves.shape) < rate
            moves[:, 0] = 0
            batch = Point(_Ones(zip(symbols, here + moves, strict=True)), answer.chosen)
            _restore(equalities, batch.values)
            margins = margins_at(batch.values)
            batch.margins = dict(zip(visible, margins, strict=True))
            values = np.array([batch.values[symbol] for symbol in symbols])
            score = np.where(batch.holds(required), _genericity(values, margins), -np.inf)
            if np.isfinite(score[best := int(np.argmax(np.nan_to_num(score, nan=-np.inf)))]):
                point = Point(_Ones(zip(symbols, values[:, best].tolist(), strict=True)), answer.chosen)
    return point


def _given(chosen: Mapping[Atom | Prop, bool], formula: Formula) -> Formula:
    """What it still asks of the scalars, after z3's choices."""
    if isinstance(formula, And | Or):
        return (both if isinstance(formula, And) else either)(*(_given(chosen, one) for one in formula.parts))
    if (truth := chosen.get(leaf(formula))) is None:
        return formula
    return TRUE if truth != isinstance(formula, Not) else FALSE


def _margins(scalars: Sequence[Scalar]) -> Callable[[Mapping[int, Any]], Any]:
    """For a batch of points: each numerator, over the sum of the sizes of its terms."""
    columns = {m: n for n, m in enumerate(dict.fromkeys(m for one in scalars for m, _ in one.terms))}
    coefficients = np.zeros((len(scalars), len(columns)))
    for row, one in enumerate(scalars):
        for monomial, coefficient in one.terms:
            coefficients[row, columns[monomial]] = coefficient

    def at(values: Mapping[int, Any]) -> Any:
        products = np.ones((len(columns), _TRIES))
        for product, monomial in zip(products, columns, strict=True):
            for symbol, power in monomial:
                product *= values[symbol] if power == 1 else values[symbol] ** power
        return coefficients @ products / (np.abs(coefficients) @ np.abs(products) + 1e-300)

    return at


def _genericity(values: Any, margins: Any) -> Any:
    """Far from the boundaries and from round numbers, and of moderate size."""
    roundness = np.abs(values * 24 - np.round(values * 24)) < 1e-9
    score = -3.0 * roundness.sum(axis=0) - 0.3 * np.abs(np.log(np.abs(values) + 1e-3)).sum(axis=0)
    return score + 0.5 * np.log(np.minimum(np.abs(margins), 0.1) + 1e-4).sum(axis=0)


def _equalities(literals: Iterable[Literal]) -> dict[int, dict[int, Scalar]]:
    """Each under its newest symbol, which is usually the one that it defines: its coefficients, by power."""
    active = {one: one.value.numerator for one in literals if isinstance(one, Atom)}
    sides = [one for one in active.values() if one.symbols and one.terms[0][1] > 0 and atom(-one) in active]
    found: dict[int, dict[int, Scalar]] = {}
    for value in sorted(sides, key=lambda value: max(value.symbols)):
        if (symbol := max(value.symbols - found.keys(), default=None)) is not None:
            found[symbol] = {dict(m).get(symbol, 0): scale for m, scale in value.split({symbol}).items()}
    return found


def _restore(equalities: Mapping[int, Mapping[int, Scalar]], values: dict[int, Any]) -> None:
    """Solves each for its symbol, by Newton's method."""
    for symbol, coefficients in equalities.items():
        parts = {power: evaluate(scale, values)[0] for power, scale in coefficients.items()}
        guess = values[symbol]
        for _ in range(_NEWTON_STEPS if max(parts) > 1 else 1):
            residual = sum(scale * guess**power for power, scale in parts.items())
            slope = sum(scale * power * guess ** (power - 1) for power, scale in parts.items() if power)
            guess = np.where(slope != 0, guess - residual / slope, guess)
        values[symbol] = guess
