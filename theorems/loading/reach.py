"""Finds indices outside the run and circular definitions, at load, by walking a few horizons."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.spec import Sequence
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    ORDER,
    Choice,
    Compare,
    Element,
    Expr,
    Fold,
    Logic,
    Name,
    children,
    is_index,
    whole,
)

_FOLLOWED = 40  # up to this horizon recurrences are followed to their start


class MethodError(LineError):
    """A fault that no choice of the k at which a line stands can avoid."""


@dataclass
class Reach:
    constants: Mapping[str, Expr]
    sequences: Mapping[str, Sequence]
    horizon: int
    ranges: bool = True  # false where the horizon is not claimed, and only cycles matter
    done: set[str] = field(default_factory=set)
    visits: int = 0

    def visit(self, expr: Expr, indices: Mapping[str, int], path: tuple[str, ...] = ()) -> bool | None:
        """Visits what a run may evaluate. Returns the truth of a statement that its indices alone settle."""
        self.visits += 1
        if self.visits > limits.VISITS:
            raise MethodError(f"the indices take more than {limits.VISITS} steps to check", expr.at)
        match expr:
            case Name(name) if name in self.constants and name not in indices:
                self.follow(name, self.constants[name], {}, path, expr.at)
            case Element(name, index):
                self.element(name, whole(index, self.horizon, indices), path, expr)
            case Fold(op, body, var, start, stop):
                members = range(whole(start, self.horizon, indices), whole(stop, self.horizon, indices))
                if not members and op in ("min", "max", "argmax") and self.ranges:
                    raise LineError(f"`{op}` is over an empty range when {self.when(indices)}", expr.at)
                # Indices are affine, so they are extreme at the ends of a range.
                for value in (*members[:2], *members[2:][-2:]):
                    self.visit(body, {**indices, var: value}, path)
            case Compare(op, a, b) if is_index(a, indices) and is_index(b, indices):
                return bool(ORDER[op](whole(a, self.horizon, indices), whole(b, self.horizon, indices)))
            case Choice(condition, then, otherwise):
                holds = self.visit(condition, indices, path)
                for branch in (then, otherwise) if holds is None else (then if holds else otherwise,):
                    self.visit(branch, indices, path)
            case Logic():
                return self.logic(expr, indices, path)
            case _:
                for child in children(expr):
                    self.visit(child, indices, path)
        return None

    def logic(self, expr: Logic, indices: Mapping[str, int], path: tuple[str, ...]) -> bool | None:
        if expr.op == "not":
            holds = self.visit(expr.args[0], indices, path)
            return None if holds is None else not holds
        parts = (Logic("not", expr.args[:1]), expr.args[1]) if expr.op == "implies" else expr.args
        settling, known = expr.op != "and", True
        for part in parts:
            if (holds := self.visit(part, indices, path)) is settling:
                return settling
            known = known and holds is not None
        return not settling if known else None

    def when(self, indices: Mapping[str, int]) -> str:
        return ", ".join(f"{name} = {value}" for name, value in {"N": self.horizon, **indices}.items())

    def element(self, name: str, n: int, path: tuple[str, ...], expr: Expr) -> None:
        sequence = self.sequences.get(name)
        last = 2 * self.horizon + limits.PAST_THE_RUN if sequence and sequence.static else self.horizon
        if not 0 <= n <= last:
            if self.ranges:
                cause = f"`{text(expr)}` reaches {name}[{n}] when N = {self.horizon}, outside the run 0..N"
                if n < 0 and path and "[" in path[-1]:
                    cause += f": give the first members lines of their own, such as `{path[-1]} = ...`"
                raise LineError(cause, expr.at)
        elif sequence is None or (sequence.recursive and self.horizon > _FOLLOWED and path):
            pass
        elif n in sequence.initial:
            self.follow(f"{name}[{n}]", sequence.initial[n], {}, path, expr.at)
        elif n >= sequence.first:
            if sequence.rule is None:
                raise LineError(
                    f"`{name}[{n}]` is not defined: add `{name}[k+1] = ...` under `method`", expr.at
                )
            for label in path:
                member, _, index = label.removesuffix("]").partition("[")
                if member == name and sequence.first <= int(index) < n:
                    fix = f"define `{name}` forwards, and use `{name}[N - k]`"
                    raise MethodError(f"{label} needs the later {name}[{n}]: {fix}", expr.at)
            if sequence.recursive and self.horizon <= _FOLLOWED and not path:
                for earlier in range(sequence.first, n):  # in order, to keep the recursion shallow
                    self.follow(
                        f"{name}[{earlier}]", sequence.rule, {"k": earlier - sequence.shift}, (), expr.at
                    )
            self.follow(f"{name}[{n}]", sequence.rule, {"k": n - sequence.shift}, path, expr.at)

    def follow(
        self, label: str, body: Expr, indices: Mapping[str, int], path: tuple[str, ...], at: int
    ) -> None:
        if label in path:
            cycle = " needs ".join((*path[path.index(label) :], label))
            raise MethodError(f"the method is circular: {cycle}", at)
        if label not in self.done:
            try:
                self.visit(body, indices, (*path, label))
            except LineError as error:
                # The fault lies on another line; the offset that is kept is the one on the line visited.
                raise type(error)(error.cause, at) from None
            self.done.add(label)
