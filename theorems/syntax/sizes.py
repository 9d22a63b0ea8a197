"""Measures expressions, and refuses those that are too large to walk or to compute with."""

import math
from collections.abc import Mapping
from types import MappingProxyType

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.syntax.tree import Binary, Expr, Name, Neg, Num, children


def check_size(expr: Expr) -> int:
    """The number of nodes. Refuses a tree that recursive code could not walk."""
    stack, count = [(expr, 1)], 0
    while stack:
        node, depth = stack.pop()
        count += 1
        if depth > limits.DEPTH:
            raise LineError(f"the expression is more than {limits.DEPTH} operators deep", node.at)
        if count > limits.NODES:
            raise LineError(f"the expression has more than {limits.NODES} parts", expr.at)
        stack.extend((child, depth + 1) for child in children(node))
    return count


def constant_value(expr: Expr, known: Mapping[str, float | None] = MappingProxyType({})) -> float | None:
    """The size of an expression in numbers and `known` names; None if it has others, or no real value."""
    match expr:
        case Num(value):
            return float(value) if abs(value) < 10**308 else math.inf
        case Name(name):
            return known.get(name)
        case Neg(operand):
            inner = constant_value(operand, known)
            return None if inner is None else -inner
        case Binary(op, left, right):
            if (b := constant_value(right, known)) is None or (a := constant_value(left, known)) is None:
                return None
            try:
                if op in "/^":
                    return a / b if op == "/" else math.pow(a, b)
                return {"+": a + b, "-": a - b, "*": a * b}[op]
            except OverflowError:
                return math.inf
            except (ValueError, ZeroDivisionError):
                return None
    return None
