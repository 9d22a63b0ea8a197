"""Values and subgradients: the graph of a function itself, which each engine keeps in its own way."""

from collections.abc import Callable

from boundcheck.theorems.oracles.records import HEIGHT, LENGTH, SLOPE, Oracle, Slot
from boundcheck.theorems.syntax.tree import FUNCTION, SCALAR, SET, VECTOR, Call, Expr


def _nabla(tex: Callable[[Expr], str], function: Expr, point: Expr, *slack: Expr) -> tuple[str, Expr]:
    below = f"_{{{', '.join(map(tex, slack))}}}" * bool(slack)
    return rf"\nabla{below} {tex(function)}", point


# A spec writes it f(p).
VALUE = Oracle(
    name="value",
    slots=(Slot(FUNCTION), Slot(VECTOR, LENGTH)),
    answer=Slot(SCALAR, HEIGHT),
    latex=lambda tex, function, point: (tex(function), point),
)

# With a δ, and perhaps the set Q, it is any g with f(y) >= f(p) + dot(g, y - p) - δ for all y, or all in Q.
GRADIENT = Oracle(
    name="grad",
    slots=(Slot(FUNCTION), Slot(VECTOR, LENGTH), Slot(SCALAR, HEIGHT), Slot(SET)),
    optional=2,
    answer=Slot(VECTOR, SLOPE),
    latex=_nabla,
)


def is_inexact(expr: Expr) -> bool:
    """Whether `expr` asks for a δ-subgradient."""
    return isinstance(expr, Call) and expr.name == GRADIENT.name and len(expr.args) > 2
