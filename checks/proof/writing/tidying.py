"""Reads back what the checker writes, and clears away what substitution leaves: 0 * a, k + 1 + 1, a^0."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import count

from boundcheck.checks.proof.writing.factoring import Signed, added, factored
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Apply,
    Binary,
    Expr,
    Fold,
    Name,
    Neg,
    Num,
    free_names,
    integer,
    rebuild,
    substitute,
)

ZERO, ONE = integer(0), integer(1)


@lru_cache(maxsize=4096)
def read(written: str) -> Expr | None:
    """None if it is not in the spec language, as `... exists` is not, or is too long for it."""
    try:
        return _tidy(_with_plain_loops(parse(_unprimed(written)), frozenset()))
    except LineError:
        return None


def tidied(written: str) -> str:
    return text(expr) if (expr := read(written)) else written


def _unprimed(written: str) -> str:
    """A loop variable gets a prime to keep it apart from another, but the language has no primes."""
    for primed in sorted(set(re.findall(r"\w+'+", written))):
        taken = set(re.findall(r"\w+\b(?!')", written))
        names = (
            f"{letter}{'_' * bool(n)}{n or ''}" for n in count() for letter in (primed.rstrip("'"), *"jml")
        )
        written = re.sub(rf"\b{primed}(?!')", next(name for name in names if name not in taken), written)
    return written


def _with_plain_loops(expr: Expr, outer: frozenset[str]) -> Expr:
    """The checker numbers its loop variables, and may use one again inside its own loop."""
    if isinstance(expr, Fold):
        taken = outer | free_names(expr)
        if re.fullmatch(r"i\d+", expr.var) and (letters := [one for one in "ijml" if one not in taken]):
            expr = replace(expr, body=substitute(expr.body, {expr.var: Name(letters[0])}), var=letters[0])
        outer |= {expr.var}
    return rebuild(expr, lambda child: _with_plain_loops(child, outer))


def _tidy(expr: Expr) -> Expr:
    expr = rebuild(expr, _tidy)
    match expr:
        case Binary("+" | "-") | Neg():
            return added(_summands(expr))
        case Binary(op, left, right):
            return _operation(op, left, right)
        case Fold("sum" | "prod" as op, _, _, Num(start), Num(stop)) if stop <= start:
            return ZERO if op == "sum" else ONE
        case Apply(Name("norm" | "dot"), args) if ZERO in args:
            return ZERO
        case Apply(Name("norm"), (Binary("-", point, Apply(Name("proj"), (target, source))),)) if (
            point == source
        ):
            return Apply(Name("dist"), (point, target))
        case Apply(Name("max"), args) if not any(_unsigned(True, one).positive for one in args):
            # That is how the checker writes a minimum.
            return Neg(Apply(Name("min"), tuple(_unsigned(True, one).size for one in args)))
        case Apply(Name("norm" | "dot") as head, vectors):
            return Apply(head, tuple(added(_summands(vector, of_vectors=True)) for vector in vectors))
    return expr


def _operation(op: str, left: Expr, right: Expr) -> Expr:
    if right == ONE or (op == "^" and left == ONE):
        return left
    if op == "^" and isinstance(right, Num) and ZERO in (left, right):
        return ONE if right == ZERO else ZERO
    if op == "*" and ZERO in (left, right):
        return ZERO
    if (op == "*" and left == ONE) or (op == "/" and left == ZERO != right):
        return right if op == "*" else ZERO
    if isinstance(left, Num) and isinstance(right, Num) and op != "^" and right != ZERO:
        value = left.value * right.value if op == "*" else left.value / right.value
        if value.denominator == 1:
            return Num(value)
    return Binary(op, left, right)


def _summands(expr: Expr, *, of_vectors: bool = False) -> list[Signed]:
    """With no zeros, and with whole numbers that stand side by side added up."""
    terms: list[Signed] = []
    match expr:
        case Binary("+" | "-" as op, left, right):
            terms = _summands(left, of_vectors=of_vectors)
            positive, expr = op == "+", right
        case _:
            positive = True
    positive, expr = _unsigned(positive, _with_short_weight(expr) if of_vectors else expr)
    if terms and _is_whole(expr) and _is_whole(terms[-1].size):
        total = _value(terms.pop()) + _value(Signed(positive, expr))
        positive, expr = total >= 0, Num(abs(total))
    return terms if expr == ZERO else [*terms, Signed(positive, expr)]


def _unsigned(positive: bool, expr: Expr) -> Signed:
    """Takes a minus sign off the front of a term."""
    match expr:
        case Neg(operand):
            return _unsigned(not positive, operand)
        case Binary("*" | "/" as op, left, right):
            positive, left = _unsigned(positive, left)
            return Signed(positive, Binary(op, left, right))
    return Signed(positive, expr)


def _with_short_weight(term: Expr) -> Expr:
    """The checker writes a vector's weight multiplied out, in brackets before it."""
    match term:
        case Binary("*", Binary("+" | "-") | Binary("/", Binary("+" | "-")) as weight, unit):
            if len(text(short := factored(weight))) < len(text(weight)):
                return Binary("*", short, unit)
    return term


def _is_whole(expr: Expr) -> bool:
    return isinstance(expr, Num) and expr.value.denominator == 1


def _value(term: Signed) -> Fraction:
    assert isinstance(term.size, Num)
    return term.size.value if term.positive else -term.size.value
