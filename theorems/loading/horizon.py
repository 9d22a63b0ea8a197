"""Reads the horizons that a spec claims."""

import math

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.loading.declarations import Parsed
from boundcheck.theorems.syntax.sizes import constant_value
from boundcheck.theorems.syntax.tree import (
    Compare,
    Expr,
    Logic,
    Name,
    conjuncts,
    free_names,
)


def read_horizon(lines: Parsed) -> tuple[int, int | None]:
    """The least N, and the greatest if there is one."""
    lower: list[int] = []
    upper: list[int] = []
    for line, expr in lines:
        with line.blame():
            for part in conjuncts(expr):
                match part:
                    case Compare(op, Name("N"), end) if op != "!=":
                        pass
                    case Compare(op, end, Name("N")) if op != "!=":
                        op = op.translate(str.maketrans("<>", "><"))
                    case _:
                        form = 'a horizon reads "N >= 1", "N == 5" or "2 <= N <= 9"'
                        raise LineError(form + _advice(part), part.at)
                value = constant_value(end)
                if value is None or not 0 <= value <= limits.HORIZON or value != math.floor(value):
                    fix = "; a bound in the parameters goes under `assume`" * bool(free_names(end))
                    raise LineError(f"a horizon is a whole number from 0 to {limits.HORIZON}{fix}", end.at)
                if op[0] in ">=":
                    lower.append(int(value) + (op == ">"))
                if op[0] in "<=":
                    upper.append(int(value) - (op == "<"))
            if upper and min(upper) < max(lower, default=1):
                raise LineError("no N meets the horizon", expr.at)
    return max(lower, default=1), min(upper, default=None)


def _advice(part: Expr) -> str:
    if other := sorted(free_names(part) - {"N"}):
        return f": it is always called `N`, and not `{other[0]}`"
    return ": `=>` means `implies`, so write `>=`" * (isinstance(part, Logic) and part.op == "implies")
