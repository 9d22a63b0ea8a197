"""Chooses the symbols that identities will cancel. The rest are scalars, which are z3's to deal with."""

from collections.abc import Iterable

from boundcheck.checks.proof.kernel.logic import Atom
from boundcheck.checks.proof.kernel.polynomials import Table


def linear_symbols(table: Table, atoms: Iterable[Atom]) -> frozenset[int]:
    """A set of symbols, as large as is easy, in which every atom is affine."""
    values = [found.value for found in atoms]
    linear = {symbol for value in values for symbol in value.symbols if table.symbols[symbol].rank}
    linear.difference_update(*(factor.symbols for factor in table.factors))
    monomials = {monomial for value in values for monomial, _ in value.terms}
    linear -= {symbol for monomial in monomials for symbol, power in monomial if power > 1}
    for monomial in sorted(monomials):
        shared = sorted((table.symbols[symbol].rank, symbol) for symbol, _ in monomial if symbol in linear)
        linear -= {symbol for _, symbol in shared[:-1]}
    return frozenset(linear)
