"""`argmin(dot(c, y) for y in Q)` is any point of Q at which −c is a normal: the oracle of Frank and Wolfe."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from boundcheck.theorems.classes.records import BOUNDED
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.oracles.records import LENGTH, Implicit, Sample, Slot
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    SCALAR,
    SET,
    VECTOR,
    Affine,
    Binary,
    Call,
    Expr,
    Fold,
    Name,
    Neg,
    Num,
    Variable,
    children,
    substitute,
)

_ONE = Num(Fraction(1), kind=SCALAR)


def _latex(tex: Callable[[Expr], str], target: Expr, objective: Affine) -> tuple[str, Expr]:
    variable, body = objective.named()
    return rf"\mathrm{{arg}}\,\min_{{{tex(variable)} \in {tex(target)}}}", body


ARGMIN = Implicit(
    name="argmin",
    slots=(Slot(SET), Slot(VECTOR)),
    answer=Slot(VECTOR, LENGTH),
    latex=_latex,
    sample=lambda z, c: Sample(z, -c),
    fresh="point",
    rule="linear minimisation",
    method="argmin",
    unique=False,
    exact=True,
    exists_if=BOUNDED,
)


def slope(body: Expr, variable: Variable) -> Expr:
    """The c for which the typed scalar `body` is dot(c, variable) plus a constant. Raises LineError."""
    mentions = list(_variables(body))
    if outer := [one for one in mentions if one.owner is not variable.owner]:
        raise LineError(
            f"an `argmin` that depends on the `{outer[0].id}` of another is not supported", outer[0].at
        )
    if not mentions:
        raise LineError(f"`{text(body)}` does not depend on `{variable.id}`", body.at)
    return _gradient(body, _ONE)


def _variables(expr: Expr) -> Iterator[Variable]:
    """Those of an inner argmin are left out."""
    if isinstance(expr, Variable):
        yield expr
    elif not isinstance(expr, Affine):
        for child in children(expr):
            yield from _variables(child)


def _gradient(expr: Expr, weight: Expr) -> Expr:
    """Of weight * expr, or of their inner product if both are vectors. `expr` has the variable in it."""
    varying = [any(_variables(child)) for child in children(expr)]
    match expr:
        case Variable():
            return weight
        case Neg(operand):
            return Neg(_gradient(operand, weight), kind=VECTOR)
        case Binary("+" | "-" as op, left, right):
            if all(varying):
                return Binary(op, _gradient(left, weight), _gradient(right, weight), kind=VECTOR)
            return _gradient(left if varying[0] else right if op == "+" else Neg(right), weight)
        case Binary("/", top, bottom) if not varying[1]:
            return _gradient(top, Binary("/", weight, bottom, kind=weight.kind))
        case Binary("*", left, right) | Call("dot", (left, right)) if not all(varying):
            factor, fixed = (left, right) if varying[0] else (right, left)
            if weight.kind == fixed.kind == VECTOR:
                return _gradient(factor, Call("dot", (weight, fixed), kind=SCALAR))
            return _gradient(
                factor, fixed if weight is _ONE else Binary("*", weight, fixed, kind=factor.kind)
            )
        case Fold("sum", term):
            # The weight goes in by substitution, so that the loop's variable captures nothing in it.
            total = replace(expr, body=_gradient(term, Name("'weight", kind=weight.kind)), kind=VECTOR)
            return substitute(total, {"'weight": weight})
    cause = f"`{text(expr)}` is not linear in `{next(_variables(expr)).id}`"
    raise LineError(f"{cause}, and `argmin` supports linear objectives only: see `prox` and `proj`", expr.at)
