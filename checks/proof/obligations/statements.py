"""Builds the statements that obligations are made of."""

from collections.abc import Iterator

from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.spec import Line, Step
from boundcheck.theorems.syntax.tree import (
    Binary,
    Call,
    Choice,
    Compare,
    Expr,
    Fold,
    Logic,
    Name,
    children,
    integer,
    substitute,
)

K, N = Name("k"), Name("N")


def plus(expr: Expr, amount: int) -> Expr:
    return expr if not amount else Binary("+" if amount > 0 else "-", expr, integer(abs(amount)))


def at(statement: Expr, index: Expr) -> Expr:
    return substitute(statement, {"k": index})


def every(statement: Expr, first: int, stop: Expr) -> Expr:
    return Fold("all", statement, "k", integer(first), stop)


def within_run(statement: Expr, index: Expr, back: int) -> Expr:
    return Logic("implies", (Compare("<=", index, plus(N, -back)), statement))


def defined(expr: Expr, vector: bool) -> Expr:
    """A statement that says no more than that `expr` is defined."""
    return Compare("==", expr, expr, vector)


def side_conditions(expr: Expr) -> Iterator[Expr]:
    """What must hold if `expr` is defined. A loop may be empty and a guard may fail, so neither counts."""
    match expr:
        case Binary("/", _, below):
            yield Compare("!=", below, integer(0))
        case Call("sqrt" | "log" as name, (argument,)):
            yield Compare(">=" if name == "sqrt" else ">", argument, integer(0))
    if not isinstance(expr, Fold):
        for child in children(expr)[: 1 if isinstance(expr, Logic | Choice) else None]:
            yield from side_conditions(child)


def premises(step: Step) -> Iterator[Expr]:
    """Each fact that a step gives a weight, and the sign of that weight."""
    for weight, fact in step.weights:
        yield fact.expr
        if isinstance(fact.expr, Compare) and fact.expr.op != "==":
            yield Compare(">=", weight, integer(0))


def remainder(step: Step) -> Expr:
    """That what the weighted facts leave of a step is not negative."""
    rest = _gap(step.line)
    for weight, fact in step.weights:
        rest = Binary("-", rest, Binary("*", weight, _gap(fact)))
    return Compare(">=", rest, integer(0))


def _gap(line: Line) -> Expr:
    match line.expr:
        case Compare(op, left, right, False) if op != "!=":
            return Binary("-", *((right, left) if op[0] == "<" else (left, right)))
    raise SpecError(line.place, "with weights, the step and each fact is one comparison of scalars")
