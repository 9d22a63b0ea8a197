"""Guesses a formula for a weight that no equation fixes: a short fraction, in the weight's own units."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

from boundcheck.checks.proof.finding.sample import Point
from boundcheck.checks.proof.kernel.polynomials import POSITIVE, Scalar


def guessed(value: float, fact: Scalar, goal: Scalar, facts: Sequence[Scalar], point: Point) -> Scalar:
    """`value` is the weight of the polynomial `fact` at the point, where that of `goal` is 1."""
    unit = _unit(fact, goal, facts)
    value /= point.number(unit) or 1
    near = (Fraction(value).limit_denominator(limit) for limit in (1, 2, 4, 8, 16, 40, 100, 1000, 10**6))
    return unit * next((short for short in near if abs(short - value) <= 3e-3 * abs(value)), Fraction(0))


def _unit(fact: Scalar, goal: Scalar, facts: Sequence[Scalar]) -> Scalar:
    """The simplest monomial that makes `fact` scale like `goal` whenever all the facts scale evenly."""
    table = fact.table
    symbols = sorted({symbol for one in facts for symbol in one.symbols})

    def exponents(one: Scalar) -> np.ndarray:
        return np.array(
            [[dict(monomial).get(s, 0) for s in symbols] for monomial, _ in one.terms], dtype=float
        )

    usable = [
        n for n, s in enumerate(symbols) if table.symbols[s].sign == POSITIVE and not table.symbols[s].rank
    ]
    alike = np.vstack([exponents(one) - exponents(one)[0] for one in facts]).T
    powers = np.eye(len(symbols))[:, usable]
    found = linprog(
        np.append(np.ones(2 * len(usable)), np.zeros(alike.shape[1])),
        A_eq=np.hstack([powers, -powers, alike]),
        b_eq=exponents(goal)[0] - exponents(fact)[0],
        bounds=[(0, None)] * (2 * len(usable)) + [(None, None)] * alike.shape[1],
    )
    unit = table.number(1)
    for place, n in enumerate(usable) if found.status == 0 else ():
        power = round(found.x[place] - found.x[place + len(usable)])
        base = table.monomial(((symbols[n], 1),))
        unit *= (base if power >= 0 else base.inverse()) ** abs(power)
    return unit
