"""Refuses definitions that are small one by one, and too large to compute with when written out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.oracles import ORACLES
from boundcheck.theorems.spec import Sequence
from boundcheck.theorems.syntax.sizes import constant_value
from boundcheck.theorems.syntax.tree import Binary, Call, Element, Expr, Name, children


@dataclass
class Growth:
    """Small definitions can add up: `b = a * a`, `c = b * b`, ... doubles the digits at every line."""

    constants: Mapping[str, Expr]
    sequences: Mapping[str, Sequence]
    _measured: dict[str, tuple[float, int]] = field(default_factory=dict)
    _numbers: dict[str, float | None] = field(default_factory=dict)

    def check(self, expr: Expr) -> None:
        self._measure(expr, 0, None)

    def _measure(self, expr: Expr, above: int, at: int | None) -> tuple[float, int]:
        """The degree and the depth. `at` is the name, on the line being checked, that led here."""
        here = expr.at if at is None else at
        degree, depth = 1.0, 0
        if above <= limits.CHAIN:
            match expr:
                case Name(name) | Element(name):
                    degree, depth = self._definition(name, above + 1, here)
                case _ if parts := [self._measure(child, above + 1, at) for child in children(expr)]:
                    degree = self._degree(expr, [part[0] for part in parts])
                    depth = 1 + max(part[1] for part in parts)
        if above + depth > limits.CHAIN:
            raise LineError(f"the definitions used here are more than {limits.CHAIN} operators deep", here)
        if not degree <= limits.DEGREE:
            cause = f"with its powers and definitions written out, this has more than {limits.DEGREE} factors"
            raise LineError(cause, here)
        return degree, depth

    def _degree(self, expr: Expr, parts: list[float]) -> float:
        match expr:
            case Binary("*" | "/") | Call("dot"):
                return sum(parts)
            case Binary("^", _, exponent):
                return max(parts[0] * max(abs(constant_value(exponent, self._numbers) or 1), 1), parts[1])
            case Call(name) if name in ORACLES or name == "dist":  # each answer is a new quantity
                return 1
        return max(parts)

    def _definition(self, name: str, above: int, at: int) -> tuple[float, int]:
        if name not in self._measured:
            self._measured[name] = 1, 0  # what a recurrence counts for within itself
            sequence = self.sequences.get(name)
            bodies = [*sequence.initial.values(), sequence.rule] if sequence else [self.constants.get(name)]
            if parts := [self._measure(body, above, at) for body in bodies if body]:
                self._measured[name] = max(part[0] for part in parts), 1 + max(part[1] for part in parts)
            if name in self.constants:
                self._numbers[name] = constant_value(self.constants[name], self._numbers)
        return self._measured[name]
