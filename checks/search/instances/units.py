"""Dimensional analysis of a spec: a step size is a length² over a height, so it is drawn at that scale."""

from collections.abc import Iterable
from functools import reduce

from boundcheck.theorems.classes import CONSTANT_UNITS
from boundcheck.theorems.oracles import ORACLES
from boundcheck.theorems.oracles.records import SLOPE
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.sizes import constant_value
from boundcheck.theorems.syntax.tree import (
    Binary,
    Call,
    Choice,
    Compare,
    Element,
    Expr,
    Fold,
    Name,
    Neg,
    Num,
    children,
    free_names,
    is_index,
)

Unit = dict[str, float]  # the exponent of each name whose unit is still open, and of the two below
LENGTH, HEIGHT = "<length>", "<height>"  # of points, and of the values of functions


def _product(a: Unit, b: Unit, power: float = 1.0) -> Unit:
    exponents = {name: a.get(name, 0) + power * b.get(name, 0) for name in a | b}
    return {name: exponent for name, exponent in exponents.items() if abs(exponent) > 1e-9}


def _unit_of(powers: tuple[int, int]) -> Unit:
    return {name: power for name, power in ((HEIGHT, powers[1]), (LENGTH, powers[0])) if power}


def is_number(expr: Expr) -> bool:
    return free_names(expr) <= {"N"} and not isinstance(expr, Call)


class Units:
    """An equation that contradicts earlier ones is dropped: a statement need not be homogeneous."""

    def __init__(self, spec: Spec, conditions: Iterable[Expr]) -> None:
        self._solved: dict[str, Unit] = {"x_star": {LENGTH: 1}, "f_star": {HEIGHT: 1}}
        if "x" in spec.sequences:
            self._solved["x"] = {LENGTH: 1}
        for line in spec.method:
            self._alike([line.left, line.right], frozenset({"k"}))
        for statement in (*conditions, *(line.closed for line in spec.claims)):
            self._unit(statement, frozenset())
        for name, free in sorted(spec.free.items(), key=lambda item: not item[1].vector):
            self._alike_units([{name: 1}, {LENGTH if free.vector else HEIGHT: 1}])

    def of(self, expr: Expr, indices: Iterable[str] = ()) -> tuple[float, float]:
        """The powers of length and of height in a quantity."""
        unit = self._reduced(self._unit(expr, frozenset(indices)) or {})
        return unit.get(LENGTH, 0), unit.get(HEIGHT, 0)

    def _reduced(self, unit: Unit) -> Unit:
        parts = [(self._solved.get(name, {name: 1}), power) for name, power in unit.items()]
        return reduce(lambda total, part: _product(total, *part), parts, {})

    def _alike(self, exprs: Iterable[Expr], indices: frozenset[str]) -> Unit | None:
        return self._alike_units([self._unit(expr, indices) for expr in exprs])

    def _alike_units(self, units: list[Unit | None]) -> Unit | None:
        known = [unit for unit in units if unit is not None]
        for other in known[1:]:
            ratio = self._reduced(_product(known[0], other, -1))
            if name := next((name for name in ratio if name not in (LENGTH, HEIGHT)), None):
                power = ratio.pop(name)
                self._solved[name] = _product({}, ratio, -1 / power)
                self._solved = {key: self._reduced(unit) for key, unit in self._solved.items()}
        return known[0] if known else None

    def _unit(self, expr: Expr, indices: frozenset[str]) -> Unit | None:
        """None for a zero or a statement, which suit any unit."""
        match expr:
            case Num(value):
                return {} if value else None
            case Name(name) | Element(name):
                return {} if is_index(expr, indices) else {name: 1}
            case Neg(operand):
                return self._unit(operand, indices)
            case Binary("+" | "-", left, right):
                return self._alike([left, right], indices)
            case Binary("^", base, exponent):
                if (power := constant_value(exponent)) is not None:
                    return _product({}, self._unit(base, indices) or {}, power)
                return self._alike_units([{}, self._unit(base, indices), self._unit(exponent, indices)])
            case Binary(op, left, right):
                a, b = self._unit(left, indices), self._unit(right, indices)
                return None if a is None or b is None else _product(a, b, 1 if op == "*" else -1)
            case Call():
                return self._call(expr, indices)
            case Fold(op, body, var):
                unit = self._unit(body, indices | {var})
                return None if op == "span" else self._alike_units([{}, unit]) if op == "prod" else unit
            case Choice(condition, then, otherwise):
                self._unit(condition, indices)
                return self._alike([then, otherwise], indices)
            # A comparison with a number sets a scale, and says nothing of the unit.
            case Compare(_, left, right) if not (is_number(left) or is_number(right)):
                self._alike([left, right], indices)
            case _:
                for child in children(expr):
                    self._unit(child, indices)
        return None

    def _call(self, expr: Call, indices: frozenset[str]) -> Unit | None:
        length: Unit = {LENGTH: 1}
        units = [self._unit(arg, indices) for arg in expr.args]
        signatures: dict[str, tuple[list[Unit | None], Unit | None]] = {
            "dist": ([length], length),
            "log": ([{}], {}),
            "exp": ([{}], {}),
            "basis": ([], {}),
            "zero": ([], None),
        }
        match expr:
            case Call("constant", (Name(name), *_)):
                # The one argument that a constant may have is a sharpness.
                self._alike_units([_unit_of(SLOPE), *units[2:]])
                return _unit_of(CONSTANT_UNITS.get(name, (0, 0)))
            case Call("dot"):
                return _product(units[0] or {}, units[1] or {})
            case Call("sqrt"):
                return _product({}, units[0] or {}, 0.5)
            case Call(name) if name in ORACLES:
                for slot, unit in zip(ORACLES[name].slots, units, strict=False):
                    self._alike_units([_unit_of(slot.unit) if slot.unit else None, unit])
                powers = ORACLES[name].answer.unit
                return _unit_of(powers) if powers else None
            case Call(name) if name in signatures:
                for pair in zip(signatures[name][0], units, strict=False):
                    self._alike_units(list(pair))
                return signatures[name][1]
        return self._alike_units(units)
