"""Warns of a division by zero that the indices alone bring about, as `1 / k` does at k = 0.

The first steps of the shortest runs are followed, with each parameter and vector left unknown. A branch is
followed only where it is certain to be taken, so a guard of any kind keeps the warning away.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from boundcheck.theorems import limits
from boundcheck.theorems.errors import Place
from boundcheck.theorems.loading.slips import Slip
from boundcheck.theorems.loading.table import Text
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    ORDER,
    Binary,
    Call,
    Choice,
    Compare,
    Element,
    Expr,
    Fold,
    Logic,
    Name,
    Neg,
    Num,
    children,
    free_names,
    name_of,
    whole,
)

_STEPS = 3  # members of a sequence, and of a loop, that are followed
_BITS = 1_000  # a longer number counts as unknown

Value = Fraction | bool | None  # None if it is unknown


def zeros(spec: Spec, places: Mapping[Place, Text]) -> Iterator[Slip]:
    """`places` gives the string that starts at each line's place."""
    found: dict[tuple[Place, int], str] = {}
    for horizon in filter(spec.allows, range(spec.least_horizon, spec.least_horizon + _STEPS)):
        run = _Outline(spec, horizon)
        with suppress(RecursionError):  # a warning is not worth refusing a deep spec
            run.follow()
        found = run.faults | found
    for (line, at), cause in found.items():
        yield places[line].place_of(at), cause


@dataclass
class _Outline:
    """What is known of a run at one horizon, whatever the parameters and the instance are."""

    spec: Spec
    horizon: int
    faults: dict[tuple[Place, int], str] = field(default_factory=dict)  # by line, and offset in it
    known: dict[tuple[str, int | None], Value] = field(default_factory=dict)
    visits: int = 0

    def follow(self) -> None:
        """Through all that a run evaluates, unless the assumptions rule this horizon out."""
        if any(self.value(line.closed, {}, line.place) is False for line in self.spec.assumptions):
            self.faults.clear()
            return
        for name, sequence in self.spec.sequences.items():
            for n in range(min(self.horizon, _STEPS) + 1) if sequence.recursive or name == "x" else ():
                self.member(name, n)
        for line in self.spec.claims:
            self.value(line.closed, {}, line.place)

    def member(self, name: str, n: int | None) -> Value:
        """Of a sequence, or with no `n`, a constant."""
        sequence = self.spec.sequences.get(name)
        if (name, n) not in self.known and (n or 0) <= _STEPS:
            self.known[name, n] = None
            for line in (line for line in self.spec.method if name_of(line.left) == name):
                if sequence is None or n is None or line.right is sequence.initial.get(n):
                    self.known[name, n] = self.value(line.right, {}, line.place)
                elif line.right is sequence.rule and n >= sequence.first:
                    self.known[name, n] = self.value(line.right, {"k": n - sequence.shift}, line.place)
        return self.known.get((name, n))

    def value(self, expr: Expr, env: Mapping[str, int], line: Place) -> Value:
        self.visits += 1
        if self.visits > limits.TOTAL_NODES:
            return None
        match expr:
            case Num(number):
                return number
            case Name(name):
                known = name == "N" or name in env
                return Fraction(whole(expr, self.horizon, env)) if known else self.member(name, None)
            case Element(name, index):
                return self.member(name, whole(index, self.horizon, env))
            case Choice(condition, then, otherwise):
                holds = self.value(condition, env, line)
                return None if holds is None else self.value(then if holds else otherwise, env, line)
            case Logic():
                return self.logic(expr, env, line)
            case Fold(op, body, var, start, stop):
                members = range(whole(start, self.horizon, env), whole(stop, self.horizon, env))
                values = [self.value(body, {**env, var: n}, line) for n in members[:_STEPS]]
                if op == "all":
                    return False if any(value is False for value in values) else None
                exact = [value for value in values if value is not None]
                return sum(exact, Fraction(0)) if op == "sum" and len(exact) == len(members) else None
        parts = [self.value(child, env, line) for child in children(expr)]
        if fault := _fault(expr, parts):
            what, zero = fault
            cause = f"{what} `{text(zero)}`, which is zero{self.circumstances(zero, env, line)}"
            self.faults.setdefault((line, expr.at), cause)
            return None
        return _combined(expr, parts)

    def logic(self, expr: Logic, env: Mapping[str, int], line: Place) -> Value:
        if expr.op == "not":
            holds = self.value(expr.args[0], env, line)
            return None if holds is None else not holds
        parts = (Logic("not", expr.args[:1]), expr.args[1]) if expr.op == "implies" else expr.args
        settling = expr.op != "and"
        for part in parts:
            holds = self.value(part, env, line)
            if holds is None or holds is settling:
                return holds
        return not settling

    def circumstances(self, zero: Expr, env: Mapping[str, int], line: Place) -> str:
        """The indices at which it happens, what comes of that, and the way out."""
        names = free_names(zero)
        values = {name: n for name, n in {"N": self.horizon, **env}.items() if name in names}
        if not values and names:
            values = {"N": self.horizon}
        at = " at " * bool(values) + ", ".join(f"{name} = {n}" for name, n in values.items())
        in_method = any(one.place == line for one in self.spec.method)
        if list(values) == ["N"]:
            fix = f'. To leave that N out, write `horizon = "N >= {self.horizon + 1}"`'
        elif values == {"k": 0} and in_method:
            fix = ". Steps count from k = 0: if your source counts from 1, write `(k + 1)` for its k"
        elif values == {"k": 0}:
            fix = ". To leave that k out, write `k >= 1 implies ...`"
        else:
            fix = ""
        return f"{at}, so the {'run' if in_method else 'statement'} is not defined there{fix}"


def _fault(expr: Expr, parts: list[Value]) -> tuple[str, Expr] | None:
    """What `expr` does with a part of it that is zero, and that part."""
    match expr, parts:
        case Binary("/", _, divisor), [_, 0]:
            return "this divides by", divisor
        case Binary("^", base), [0, Fraction() as exponent] if exponent < 0:
            return "this negative power divides by", base
        case Binary("^", base, Neg()), [0, None]:
            return "this negative power divides by", base
        case Call("log", (argument,)), [0]:
            return "this is the logarithm of", argument
    return None


def _combined(expr: Expr, parts: list[Value]) -> Value:
    found: Value = None
    match expr, parts:
        case (Binary("*"), [0, _] | [_, 0]) | (Binary("/"), [0, _]) | (Call("log"), [1]):
            found = Fraction(0)
        case Binary("^"), [0 | 1 as base, exponent] if exponent != 0:  # an unknown one is taken as positive
            found = base
        case Binary("^"), [Fraction() as base, Fraction() as exponent] if exponent in range(-4, 5):
            found = base ** int(exponent)
        case Binary("^"), [_, 0]:
            found = Fraction(1)
        case Binary("+" | "-" | "*" | "/" as op), [Fraction() as a, Fraction() as b]:
            found = a + b if op == "+" else a - b if op == "-" else a * b if op == "*" else a / b
        case Neg(), [Fraction() as a]:
            found = -a
        case Call("sqrt" | "abs"), [0 | 1 as a]:
            found = a
        case Call("min" | "max" as op), _ if None not in parts:
            found = (min if op == "min" else max)(part for part in parts if part is not None)
        case Compare(op), [Fraction() as a, Fraction() as b]:
            return bool(ORDER[op](a, b))
    return None if found is None or max(map(int.bit_length, found.as_integer_ratio())) > _BITS else found
