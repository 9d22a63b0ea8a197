"""Rewrites arithmetic in a short form: factored, or as a sum of factored groups."""

from fractions import Fraction
from functools import lru_cache, reduce
from typing import NamedTuple

from boundcheck.checks.proof.kernel.polynomials import Scalar, Symbol, Table, TooLargeError
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Apply, Binary, Compare, Expr, Name, Neg, Num, integer

_MOST_TERMS = 60  # in a polynomial that is worth grouping


class Signed(NamedTuple):
    """A term of a sum."""

    positive: bool
    size: Expr


def added(terms: list[Signed]) -> Expr:
    """It starts with a positive term, if there is one."""
    if not terms:
        return integer(0)
    first = next((n for n, term in enumerate(terms) if term.positive), 0)
    total = terms[first].size if terms[first].positive else _negated(terms[first].size)
    for term in terms[:first] + terms[first + 1 :]:
        total = Binary("+" if term.positive else "-", total, term.size)
    return total


def _negated(expr: Expr) -> Expr:
    """The sign goes on the first factor, where it needs no brackets."""
    if isinstance(expr, Binary) and expr.op in "*/":
        return Binary(expr.op, _negated(expr.left), expr.right)
    return Neg(expr)


def factored(expr: Expr) -> Expr:
    return added(_short_terms(expr))


def compared(op: str, gap: Expr) -> Compare:
    """`gap op 0`, with the negative terms moved to the right."""
    terms = _short_terms(gap)
    left, right = (
        [Signed(True, one.size) for one in terms if one.positive == side] for side in (True, False)
    )
    if right and not left:
        return Compare(op.replace(">", "<"), added(right), integer(0))
    return Compare(op, added(left), added(right))


def cancels(expr: Expr) -> bool:
    try:
        return _Writer().read(expr).is_zero
    except (TooLargeError, ZeroDivisionError):
        return False


@lru_cache(maxsize=4096)
def _short_terms(expr: Expr) -> list[Signed]:
    writer = _Writer()
    try:
        value = writer.read(expr)
        terms = writer.shortest(value)
        return [writer.product(value, absorb_sign=True)] if len(terms) == 1 else terms
    except (TooLargeError, ZeroDivisionError):
        return [Signed(True, expr)]


def _length(terms: list[Signed]) -> int:
    return sum(len(text(term.size, 8)) + 3 for term in terms)


class _Writer:
    """Whatever is not arithmetic, such as f(x[k]), is an unknown of a rational function."""

    def __init__(self) -> None:
        self.table = Table()
        self.unknowns: dict[Expr, Scalar] = {}
        self.lengths: list[int] = []  # of each as it is written
        self._factors: dict[int, list[Signed]] = {}

    def read(self, expr: Expr) -> Scalar:
        match expr:
            case Num(value):
                return self.table.number(value)
            case Neg(operand):
                return -self.read(operand)
            case Binary("^", Apply(Name("sqrt"), (radicand,)) as root, Num(power)) if power.denominator == 1:
                return self.read(radicand) ** int(power // 2) * self.read(root) ** int(power % 2)
            case Binary("^", base, Num(power)) if power.denominator == 1:
                return self.read(base) ** int(power)
            case Binary("+" | "-" | "*" | "/" as op, left, right):
                a, b = self.read(left), self.read(right)
                if op == "/" and b.is_zero:
                    raise ZeroDivisionError
                return a + b if op == "+" else a - b if op == "-" else a * (b if op == "*" else b.inverse())
        if expr not in self.unknowns:
            self.unknowns[expr] = self.table.symbol(Symbol(""))
            self.lengths.append(len(text(expr)))
        return self.unknowns[expr]

    def shortest(self, value: Scalar) -> list[Signed]:
        if value.is_zero:
            return []
        if len(value.terms) == 1:
            return [self.product(value)]
        is_reducible = sum(self.table.factor(value.numerator)[1].values()) > 1
        options = [[self.product(value)]] if is_reducible or value.den else []
        return min([*options, self._grouped(value)], key=_length)

    def _grouped(self, value: Scalar) -> list[Signed]:
        """Parts the terms that have some symbol from those that lack it, where that helps the most."""
        symbols = sorted(value.numerator.symbols) if len(value.terms) <= _MOST_TERMS else []
        rests = [value.split({symbol}).get(()) for symbol in symbols]
        if pairs := [(value - rest, rest) for rest in rests if rest]:
            best = min(pairs, key=lambda pair: sum(map(self._estimate, pair)))
            return [term for part in best for term in self.shortest(part)]
        return self._monomials(value)

    def _estimate(self, value: Scalar) -> int:
        """About how long it is as one product, with each factor multiplied out."""
        factors = (
            self.table.factors[number] for number in (*self.table.factor(value.numerator)[1], *value.den)
        )
        monomials = [monomial for factor in factors for monomial, _ in factor.terms]
        return sum(4 + sum(self.lengths[symbol] + 3 for symbol, _ in monomial) for monomial in monomials)

    def _monomials(self, value: Scalar) -> list[Signed]:
        below = self.table.over(value.den)
        return [self.product(self.table.polynomial([term]) * below) for term in value.terms]

    def product(self, value: Scalar, *, absorb_sign: bool = False) -> Signed:
        """`absorb_sign` turns −(a − b) into b − a."""
        content, powers = self.table.factor(value.numerator)
        lines: list[list[Expr]] = []
        for factors in (powers, value.den):
            lines.append([])
            for number, power in factors.items():
                terms = self._factor(number)
                if absorb_sign and content < 0 and power % 2 and not all(term.positive for term in terms):
                    content, terms = -content, [Signed(not term.positive, term.size) for term in terms]
                lines[-1].append(added(terms) if power == 1 else Binary("^", added(terms), integer(power)))
        size = abs(Fraction(content))
        top, bottom = _multiplied(size.numerator, lines[0]), _multiplied(size.denominator, lines[1])
        return Signed(content > 0, top if bottom == integer(1) else Binary("/", top, bottom))

    def _factor(self, number: int) -> list[Signed]:
        factor = self.table.factors[number]
        if len(factor.terms) == 1:
            return [Signed(True, list(self.unknowns)[min(factor.symbols)])]
        if number not in self._factors:
            self._factors[number] = self._grouped(factor)
        return self._factors[number]


def _multiplied(number: int, factors: list[Expr]) -> Expr:
    parts = [integer(number)] * (number != 1 or not factors) + sorted(factors, key=lambda one: len(text(one)))
    return reduce(lambda a, b: Binary("*", a, b), parts)
