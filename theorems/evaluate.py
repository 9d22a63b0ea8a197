"""The one evaluator of the language. A subclass supplies the arithmetic and the oracles.

Scalars and vectors need `+`, `-`, unary `-`, and `*` (scalar by scalar, vector by scalar).

The searches spend most of their time here, so what is called for every node tests the node's type
directly: a `match` on a class takes several times as long.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NoReturn

from boundcheck.theorems.oracles import ORACLES
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.caching import cached_on_argument
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Binary,
    Call,
    Element,
    Expr,
    Fold,
    Name,
    Neg,
    Num,
    is_index,
    rebuild,
    standard_loops,
)

Env = Mapping[str, Any]  # loop variables and k; in a rule, also its points and constants


class UndefinedError(ArithmeticError):
    """A division by zero, a root or logarithm outside its domain, or the like."""

    placed = False  # a method line has seen it, and has named itself if that is worth doing


class OutsideError(UndefinedError):
    """An index outside the run."""


class UnsupportedError(Exception):
    """The engine does not know a word of the language. That says nothing about the claim."""


class Evaluator(ABC):
    """`term` arguments name an oracle's question, such as "grad(f, x[3])".

    A term has one answer in a run. Different terms may get different answers, even at equal points.
    """

    engine: str  # its name, for saying what it does not support
    refusal: type[Exception] = UnsupportedError

    def __init__(self, spec: Spec) -> None:
        self.spec = spec

    def value(self, expr: Expr, env: Env) -> Any:
        """A scalar or a vector."""
        if type(expr) is Element:
            return self.element(expr.name, self.index(expr.index, env))
        if type(expr) is Name:
            if expr.id in env or expr.id == "N":
                found = self.index(expr, env)
                return self.number(found) if type(found) is int else found
            return self.named(expr.id)
        if type(expr) is Num:
            return self.number(expr.value)
        if isinstance(expr, Binary):
            if (op := expr.op) == "^":
                return self._power(expr.left, expr.right, env)
            a, b = self.value(expr.left, env), self.value(expr.right, env)
            if op == "*":
                return self.multiply(a, b)
            return self.divide(a, b) if op == "/" else self.denoised(a + b if op == "+" else a - b, a)
        if isinstance(expr, Call):
            return self.ask(expr, env) if expr.name in ORACLES else self.call(expr, env)
        if type(expr) is Neg:
            return -self.value(expr.operand, env)
        return self.fold(expr, env) if type(expr) is Fold else self.choice(expr, env)

    def _power(self, base: Expr, exponent: Expr, env: Env) -> Any:
        if type(exponent) is Num:
            top, bottom = exponent.value.as_integer_ratio()
            if bottom == 1 and top % 2 == 0 and (inner := self.measured(base, env)) is not None:
                square = self.dot(inner, inner)  # no root is taken, so squared norms stay polynomial
                return square if top == 2 else self.power(square, self.number(exponent.value / 2))
        return self.power(self.value(base, env), self.value(exponent, env))

    def measured(self, expr: Expr, env: Env) -> Any:
        """The vector whose length `expr` is, if it is a norm or a distance; else None."""
        if type(expr) is not Call or expr.name not in ("norm", "dist"):
            return None
        vector = self.value(expr.args[0], env)
        return vector if expr.name == "norm" else vector - self.value(_nearest(expr), env)

    def call(self, expr: Call, env: Env) -> Any:
        """Of a built-in that is not an oracle."""
        args = expr.args
        match expr.name:
            case "norm" | "dist":
                return self.norm(self.measured(expr, env))
            case "dot":
                return self.dot(self.value(args[0], env), self.value(args[1], env))
            case "min" | "max":
                return self.extremum(expr.name, [self.value(arg, env) for arg in args])
            case "basis":
                return self.basis(
                    self.fold(args[0], env) if isinstance(args[0], Fold) else self.index(args[0], env)
                )
            case "zero":
                return self.zero()
            case "sqrt" | "log" | "exp" | "abs":
                return self.elementary(expr.name, self.value(args[0], env))
        self.unsupported(expr.name)

    def unsupported(self, name: str) -> NoReturn:
        raise self.refusal(f"`{name}` is not supported by {self.engine}")

    def term(self, expr: Expr, env: Env) -> str:
        """`expr` written with the values of its indices."""
        if type(expr) is Element:
            return f"{expr.name}[{str(self.index(expr.index, env)).replace(' ', '')}]"
        if type(expr) is Call and expr.name == "grad" and len(expr.args) == 2:
            return f"grad({self.term(expr.args[0], env)}, {self.term(expr.args[1], env)})"
        template, indices = _template(expr, *env)
        values = [str(self.index(index, env)) for index in indices]
        if all(map(str.isdigit, values)):
            return template.format(*values)
        return text(at_indices(expr, env, lambda index: Name(str(self.index(index, env)))))

    def denoised(self, total: Any, first: Any) -> Any:
        """A sum or a difference, given its first term. An arithmetic that rounds may clear it of noise."""
        return total

    def multiply(self, a: Any, b: Any) -> Any:
        return a * b

    def norm(self, vector: Any) -> Any:
        return self.elementary("sqrt", self.dot(vector, vector))

    # The run

    @abstractmethod
    def index(self, expr: Expr, env: Env) -> Any:
        """The value of an index; for a name in `env`, whatever it is bound to."""

    @abstractmethod
    def named(self, name: str) -> Any:
        """A parameter, a point, a constant of the method, x_star or f_star."""

    @abstractmethod
    def element(self, name: str, index: Any) -> Any: ...

    @abstractmethod
    def fold(self, expr: Fold, env: Env) -> Any: ...

    @abstractmethod
    def choice(self, expr: Expr, env: Env) -> Any: ...

    @abstractmethod
    def ask(self, expr: Call, env: Env) -> Any:
        """The answer of one of the oracles."""

    # The arithmetic

    @abstractmethod
    def number(self, value: Fraction | int) -> Any: ...

    @abstractmethod
    def divide(self, a: Any, b: Any) -> Any:
        """A scalar or a vector over a scalar."""

    @abstractmethod
    def power(self, base: Any, exponent: Any) -> Any:
        """Defined if base > 0, if base = 0 <= exponent (0^0 = 1), and if base < 0 with a whole exponent."""

    @abstractmethod
    def elementary(self, name: str, argument: Any) -> Any:
        """sqrt, log, exp or abs."""

    @abstractmethod
    def extremum(self, op: str, values: list[Any]) -> Any: ...

    @abstractmethod
    def dot(self, a: Any, b: Any) -> Any: ...

    @abstractmethod
    def zero(self) -> Any: ...

    @abstractmethod
    def basis(self, index: Any) -> Any:
        """Member `index` of an orthonormal sequence; the space is as large as it needs to be."""


@cached_on_argument
def _nearest(distance: Call) -> Call:
    point, target = distance.args
    return Call("proj", (target, point))


@cached_on_argument
def _template(expr: Expr, *bound: str) -> tuple[str, list[Expr]]:
    """`expr` as a format string with a field for each index: printing it at every step is slow."""
    indices: list[Expr] = []

    def field(index: Expr) -> Expr:
        indices.append(index)
        return Name(f"á{len(indices) - 1}à")  # prints as one name, and no spec can have it

    written = text(at_indices(expr, dict.fromkeys(bound), field))
    return written.replace("á", "{").replace("à", "}"), indices


def at_indices(expr: Expr, env: Env, write: Callable[[Expr], Expr]) -> Expr:
    """Replace each largest whole-number part of `expr` by `write` of it, and rename its loop variables."""
    return standard_loops(_filled(expr, env, write))


def _filled(expr: Expr, env: Env, write: Callable[[Expr], Expr]) -> Expr:
    if is_index(expr, env):
        return write(expr)
    if isinstance(expr, Fold):
        body = _filled(expr.body, {name: env[name] for name in env if name != expr.var}, write)
        start, stop = _filled(expr.start, env, write), _filled(expr.stop, env, write)
        return replace(expr, body=body, start=start, stop=stop)
    return rebuild(expr, lambda child: _filled(child, env, write))
