"""Moves a model from z3, which favours 0 and 1, to a point with no coincidences.

Weights that are found at such a point usually work everywhere.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from boundcheck.checks.proof.kernel.logic import And, Atom, Formula, Literal, Not, Or, Prop, atom, atoms, leaf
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
        match formula:
            case Not(negated):
                return np.logical_not(self.holds(negated))
            case And(parts) | Or(parts):
                truth = isinstance(formula, And)
                for part in parts:
                    truth = truth & self.holds(part) if isinstance(formula, And) else truth | self.holds(part)
                return truth
        if isinstance(formula, Prop) or formula in self.chosen:
            return self.chosen.get(formula, False)
        if formula not in self.margins:
            total, size = evaluate(formula.value, self.values)
            self.margins[formula] = total / (size + 1e-300)
        return self.margins[formula] >= -_TOLERANCE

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
    point = Point(_Ones(answer.values), answer.chosen)
    formulas = [formula for formula in formulas if any(one not in answer.chosen for one in atoms(formula))]
    symbols = list(answer.values)
    with np.errstate(all="ignore"), suppress(OverflowError):
        for _ in range(_SWEEPS if symbols else 0):
            here = np.array([point.values[symbol] for symbol in symbols])[:, None]
            rate = random.uniform(0, 1, _TRIES) ** 2 + 1 / len(symbols)
            reach = 10 ** random.uniform(-2, 0.3, _TRIES)
            moves = random.normal(size=(len(symbols), _TRIES)) * reach * (np.abs(here) + 0.5)
            moves *= random.uniform(size=moves.shape) < rate
            moves[:, 0] = 0
            batch = Point(_Ones(zip(symbols, here + moves, strict=True)), answer.chosen)
            _restore_equalities(
                batch.values, [one for formula in formulas for one in point.reasons(formula)], point
            )
            valid = np.ones(_TRIES, dtype=bool)
            for formula in formulas:
                valid &= batch.holds(formula)
            score = np.where(valid, _genericity(batch, symbols), -np.inf)
            if np.isfinite(score[best := int(np.argmax(np.nan_to_num(score, nan=-np.inf)))]):
                point = Point(
                    _Ones({symbol: float(batch.values[symbol][best]) for symbol in symbols}), answer.chosen
                )
    return point


def _genericity(batch: Point, symbols: list[int]) -> Any:
    """Far from the boundaries and from round numbers, and of moderate size."""
    values = np.array([batch.values[symbol] for symbol in symbols])
    roundness = np.abs(values * 24 - np.round(values * 24)) < 1e-9
    score = -3.0 * roundness.sum(axis=0) - 0.3 * np.abs(np.log(np.abs(values) + 1e-3)).sum(axis=0)
    for margin in batch.margins.values():
        score = score + 0.5 * np.log(np.minimum(np.abs(margin), 0.1) + 1e-4)
    return score


def _restore_equalities(values: Any, literals: list[Literal], before: Point) -> None:
    """Solve each equality for its newest symbol, which is usually the one that it defines."""
    active = {one: None for one in literals if isinstance(one, Atom) and one not in before.chosen}
    tight = [one.value.numerator for one in active if abs(before.margins.get(one, 0)) < _TOLERANCE]
    equalities = [
        value for value in tight if value.symbols and value.terms[0][1] > 0 and atom(-value) in active
    ]
    taken: set[int] = set()
    for value in sorted(equalities, key=lambda value: max(value.symbols)):
        if (symbol := max(value.symbols - taken, default=None)) is None:
            continue
        taken.add(symbol)
        parts = {
            dict(monomial).get(symbol, 0): evaluate(scale, values)[0]
            for monomial, scale in value.split({symbol}).items()
        }
        guess = values[symbol]
        for _ in range(_NEWTON_STEPS if max(parts) > 1 else 1):
            residual = sum(scale * guess**power for power, scale in parts.items())
            slope = sum(scale * power * guess ** (power - 1) for power, scale in parts.items() if power)
            guess = np.where(slope != 0, guess - residual / slope, guess)
        values[symbol] = guess
