"""Reads the horizons that a spec claims."""

import math

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.loading.declarations import Parsed
from boundcheck.theorems.syntax.sizes import constant_value
from boundcheck.theorems.syntax.tree import (
    Compare,
    Name,
    conjuncts,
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
                        raise LineError('a horizon reads "N >= 1", "N == 5" or "2 <= N <= 9"', part.at)
                value = constant_value(end)
                if value is None or not 0 <= value <= limits.HORIZON or value != math.floor(value):
                    raise LineError(f"a horizon is a whole number from 0 to {limits.HORIZON}", end.at)
                if op[0] in ">=":
                    lower.append(int(value) + (op == ">"))
                if op[0] in "<=":
                    upper.append(int(value) - (op == "<"))
            if upper and min(upper) < max(lower, default=1):
                raise LineError("no N meets the horizon", expr.at)
    return max(lower, default=1), min(upper, default=None)
