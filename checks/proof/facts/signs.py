"""Reads off the signs that a spec plainly gives its parameters, so that most denominators need no solver."""

from boundcheck.checks.proof.kernel.polynomials import ANY, NONNEGATIVE, POSITIVE
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Compare, Element, Expr, Name, Num, conjuncts


def declared_signs(spec: Spec) -> dict[str, int]:
    """From lines such as `0 < mu <= L` and `alpha[k] > 0`."""
    signs: dict[str, int] = {}

    def parameter(expr: Expr) -> str | None:
        name = expr.id if isinstance(expr, Name) else None
        name = expr.name if isinstance(expr, Element) and expr.index == Name("k") else name
        return name if name in spec.params else None

    lines = [line for line in spec.assumptions if not line.first and not line.back]
    orders = [part for line in lines for part in conjuncts(line.expr) if isinstance(part, Compare)]
    for order in orders * 2:
        small, large = (order.left, order.right) if order.op[0] == "<" else (order.right, order.left)
        if order.op[0] in "<>" and (name := parameter(large)):
            floor = signs.get(parameter(small) or "", ANY)
            if isinstance(small, Num) and small.value >= 0:
                floor = POSITIVE if small.value else NONNEGATIVE
            if floor:
                signs[name] = max(signs.get(name, ANY), POSITIVE if len(order.op) == 1 else floor)
    return signs
