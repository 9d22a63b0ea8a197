"""Decides inequalities between indices by Fourier–Motzkin elimination."""

from collections.abc import Iterable
from fractions import Fraction

from boundcheck.checks.proof.kernel.polynomials import Scalar

_ONE = -1  # stands for the constant term
Row = dict[int, Fraction]


def is_affine(value: Scalar) -> bool:
    return value.whole and all(sum(power for _, power in monomial) <= 1 for monomial, _ in value.terms)


def contradictory(nonnegative: Iterable[Scalar]) -> bool:
    """Whether affine scalars cannot all be at least 0, given that no index symbol is negative."""
    rows = [{monomial[0][0] if monomial else _ONE: c for monomial, c in one.terms} for one in nonnegative]
    for symbol in sorted({symbol for row in rows for symbol in row} - {_ONE}, reverse=True):
        lower = [row for row in rows if row.get(symbol, 0) > 0] + [{symbol: Fraction(1)}]
        upper = [row for row in rows if row.get(symbol, 0) < 0]
        rows = [row for row in rows if not row.get(symbol)]
        rows += [_combined(low, high, symbol) for low in lower for high in upper]
    return any(row.get(_ONE, 0) < 0 for row in rows)


def _combined(low: Row, high: Row, symbol: int) -> Row:
    return {s: low.get(s, 0) * -high[symbol] + high.get(s, 0) * low[symbol] for s in {*low, *high} - {symbol}}
