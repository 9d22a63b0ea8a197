"""Where one unknown may lie while everything else is held still, and the choice of a value there."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from boundcheck.checks.arithmetic.floats import ROUNDING, Floats
from boundcheck.checks.arithmetic.rationals import near, simplest
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.syntax.tree import Binary, Call, Compare, Expr, Neg, Num, children, walk

INSIDE, TIGHT, OPPOSITE, NATURAL = range(4)
FLIPPED = {"<": ">", "<=": ">=", "==": "==", "!=": "!=", ">=": "<=", ">": "<"}
_JUST_INSIDE = 1 / 1024


class Place(NamedTuple):
    """A position in any range: at its TIGHT end, at the OPPOSITE one, or INSIDE it by `size`.

    NATURAL is `size` times the scale of the unknown, where that is in the range.
    """

    end: int
    size: float


class Rounding(NamedTuple):
    """How far a value may move, relatively, to become a short fraction, and whether it may touch a bound."""

    tolerance: float
    ties: bool = True


class End(NamedTuple):
    value: float
    strict: bool = True
    measured: bool = False  # it comes from the instance, and not from other parameters alone


@dataclass
class Range:
    low: End = End(-math.inf)  # noqa: RUF009
    high: End = End(math.inf)  # noqa: RUF009

    def narrow(self, op: str, value: float, measured: bool) -> None:
        """Keep the t with `t op value`."""
        end = End(value, op in ("<", ">"), measured)
        if op[0] in ">=" and (value, end.strict) > (self.low.value, self.low.strict):
            self.low = end
        if op[0] in "<=" and (value, not end.strict) < (self.high.value, not self.high.strict):
            self.high = end

    def pick(self, place: Place, scale: float) -> float:
        """In an empty range, the measured end: the other parameters may yet give way."""
        low, high = self.low, self.high
        upper_first = (high.measured, high.value < math.inf) > (low.measured, False)
        first, second, inward = (high, low, -1) if upper_first else (low, high, 1)
        if low.value >= high.value:
            return first.value
        if math.isinf(first.value) or (place.end == NATURAL and low.value < place.size * scale < high.value):
            return place.size * scale
        size, width = abs(place.size), high.value - low.value
        if place.end == OPPOSITE and width < math.inf:
            first, inward = second, -inward
        if place.end in (TIGHT, OPPOSITE) and not first.strict:
            return first.value
        if place.end in (TIGHT, OPPOSITE) and first.value:
            return first.value + inward * _JUST_INSIDE * min(width, abs(first.value))
        if width < math.inf:
            return first.value + inward * width / (1 + size)
        return first.value + inward * size * (scale if first.measured else abs(first.value) or scale)

    def shorten(self, value: float, rounding: Rounding | None) -> float:
        """A short fraction near `value` that is still in the range."""
        if rounding is None or not math.isfinite(value):
            return value
        reach = rounding.tolerance * min(abs(value), self.high.value - self.low.value)
        low = max(value - reach, _inner(self.low, 1, rounding.ties))
        high = min(value + reach, _inner(self.high, -1, rounding.ties))
        if low > high:
            return value
        nearest = near(value, rounding.tolerance)
        return float(nearest if low <= nearest <= high else simplest(low, high))


def _inner(end: End, inward: int, ties: bool) -> float:
    if math.isinf(end.value):
        return end.value
    touches = not end.strict and (ties or not end.measured)
    return end.value + inward * (abs(end.value) + 1e-300) * (-1e-14 if touches else 100 * ROUNDING)


def path_to(expr: Expr, wanted: Expr) -> list[int] | None:
    """The child numbers that lead to the only wanted node, if every operation on the way can be undone."""
    if expr == wanted:
        return []
    holders = [n for n, child in enumerate(children(expr)) if wanted in walk(child)]
    match expr:
        case Binary("^", _, Num(exponent)) if exponent != 0:
            pass
        case Compare(_, _, _, False) | Binary("+" | "-" | "*" | "/") | Neg() | Call("sqrt" | "log" | "exp"):
            pass
        case _:
            return None
    rest = path_to(children(expr)[holders[0]], wanted) if len(holders) == 1 else None
    return None if rest is None else [holders[0], *rest]


def isolate(run: Floats, statement: Compare, env: Env, path: list[int]) -> tuple[str, float]:
    """The statement as `unknown op value`. A base or divisor that holds it is taken to be positive."""
    sides = (statement.left, statement.right)
    op = FLIPPED[statement.op] if path[0] else statement.op
    expr, value = sides[path[0]], run.value(sides[1 - path[0]], env)
    for step in path[1:]:
        flips = False
        match expr:
            case Neg():
                value, flips = -value, True
            case Call("sqrt"):
                value = value * abs(value)
            case Call(name):
                value = run.elementary("exp" if name == "log" else "log", value)
            case Binary(operation, left, right):
                other = run.value(left if step else right, env)
                if operation == "+":
                    value -= other
                elif operation == "-":
                    value, flips = (other - value, True) if step else (value + other, False)
                elif operation == "*":
                    value, flips = value / other, other < 0
                elif operation == "/":
                    value, flips = (other / value, other > 0) if step else (value * other, other < 0)
                else:
                    value, flips = run.power(value, 1 / other), other < 0
        op, expr = FLIPPED[op] if flips else op, children(expr)[step]
    return op, value


def crossing(gap: Callable[[float], float], start: float, doublings: int = 12) -> tuple[float, bool] | None:
    """A root of `gap` of the sign of `start` and near it, and whether `gap` rises there."""
    at_start = gap(start)
    previous = {2.0: (start, at_start), 0.5: (start, at_start)}
    for count in range(1, doublings + 1):
        for factor, (a, at_a) in list(previous.items()):
            b = start * factor ** (count * (count + 1) // 2 if count > 3 else count)
            try:
                at_b = gap(b)
                if (at_a > 0) != (at_b > 0):
                    return _refined(gap, a, at_a, b, at_b), (at_b > 0) == (b > a)
                previous[factor] = b, at_b
            except ArithmeticError:
                del previous[factor]
    return None


def _refined(gap: Callable[[float], float], a: float, at_a: float, b: float, at_b: float) -> float:
    """The Illinois method, which is exact at once on a linear function."""
    small = 1e-15 * min(abs(at_a), abs(at_b))
    for _ in range(60):
        c = (a * at_b - b * at_a) / (at_b - at_a)
        at_c = gap(c)
        if abs(at_c) <= small or abs(c - b) <= 1e-15 * abs(c):
            break
        a, at_a = (b, at_b) if (at_c > 0) != (at_b > 0) else (a, at_a / 2)
        b, at_b = c, at_c
    return float(near(c, 1e-13))
