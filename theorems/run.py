"""Evaluates a spec at one horizon: the base of the float runs, the worst-case program and the verifier."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from boundcheck.theorems.evaluate import Env, Evaluator, OutsideError, UndefinedError
from boundcheck.theorems.oracles import GRADIENT, ORACLES, VALUE, assumes_an_answer
from boundcheck.theorems.oracles.records import Implicit
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.caching import cached_on_argument
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    ORDER,
    VECTOR,
    Call,
    Choice,
    Compare,
    Element,
    Expr,
    Fold,
    Logic,
    Member,
    Name,
    Num,
    free_names,
    is_index,
    name_of,
    whole,
)

Function = tuple[str, Any]  # its name, and the index of an online loss or None


def label(function: Function) -> str:
    return function[0] if function[1] is None else f"{function[0]}[{function[1]}]"


class Question(NamedTuple):
    """A call of an implicit oracle, with the values of the arguments after the first."""

    oracle: Implicit
    subject: Function  # or a set, with no index
    args: tuple[Any, ...]
    term: str

    def check_defined(self) -> None:
        for slot, value in zip(self.oracle.slots[1:], self.args, strict=True):
            if slot.positive and value <= 0:
                raise UndefinedError(f"the {slot.positive} of a {self.oracle.name} is not positive")

    @property
    def fresh_term(self) -> str:
        """The name under which a witness gives the fresh vector."""
        if self.oracle.fresh == "point":
            return self.term
        return f"normal({self.term})" if self.oracle.of_set else f"grad({label(self.subject)}, {self.term})"


class Run(Evaluator):
    """Everything is evaluated on demand and once. `known` maps a name, or (name, index), to its value."""

    def __init__(self, spec: Spec, horizon: int) -> None:
        super().__init__(spec)
        self.horizon = horizon
        self.known: dict[str | tuple[str, int], Any] = {}
        self._reached: dict[str, int] = {}
        self._partial: dict[Any, list[Any]] = {}

    @abstractmethod
    def free(self, name: str, index: int | None) -> Any:
        """A parameter, a point, x_star, or a member that the method leaves free, such as x[0]."""

    @abstractmethod
    def compare(self, op: str, left: Any, right: Any, vector: bool) -> bool: ...

    # The oracles. A run supports those that it overrides. `at` is the term of the point.

    def apply(self, function: Function, point: Any, at: str) -> Any:
        self.unsupported(f"{label(function)}({at})")

    def grad(self, function: Function, point: Any, at: str, term: str) -> Any:
        self.unsupported(term)

    def inexact_grad(
        self, function: Function, point: Any, at: str, term: str, delta: Any, on_set: bool
    ) -> Any:
        self.unsupported(term)

    def answer(self, question: Question) -> Any:
        self.unsupported(question.oracle.name)

    def contains(self, target: str, point: Any, at: str) -> bool:
        self.unsupported(f"{at} in {target}")

    def span(self, vectors: list[Any], term: str) -> Any:
        """Any linear combination of the vectors."""
        self.unsupported("span")

    def ask(self, expr: Call, env: Env) -> Any:
        oracle, args = ORACLES[expr.name], expr.args
        subject = self.function(args[0], env)
        if oracle is VALUE or oracle is GRADIENT:
            point, at = self.value(args[1], env), self.term(args[1], env)
            if oracle is VALUE:
                return self.apply(subject, point, at)
            if len(args) == 2:
                return self.grad(subject, point, at, f"grad({label(subject)}, {at})")
            term, delta = self.term(expr, env), self.value(args[2], env)
            return self.inexact_grad(subject, point, at, term, delta, len(args) == 4)
        if not isinstance(oracle, Implicit):
            self.unsupported(oracle.name)
        values = tuple([self.value(arg, env) for arg in args[1:]])
        return self.answer(Question(oracle, subject, values, self.term(expr, env)))

    def function(self, expr: Expr, env: Env) -> Function:
        return (expr.name, self.index(expr.index, env)) if type(expr) is Element else (name_of(expr), None)

    def index(self, expr: Expr, env: Env) -> Any:
        if type(expr) is Name:
            return self.horizon if expr.id == "N" else env[expr.id]
        return expr.value.numerator if type(expr) is Num else whole(expr, self.horizon, env)

    def named(self, name: str) -> Any:
        if name not in self.known:
            if name in self.spec.constants:
                self.known[name] = self.value(self.spec.constants[name], {})
            elif name == "f_star":
                point = self.named("x_star")
                values = [self.apply((function, None), point, "x_star") for function in self.spec.objective]
                self.known[name] = sum(values[1:], values[0])
            else:
                self.known[name] = self.free(name, None)
        return self.known[name]

    def element(self, name: str, index: int) -> Any:
        if (found := self.known.get((name, index))) is not None:
            return found
        sequence = self.spec.sequences.get(name)
        if index < 0 or (index > self.horizon and not (sequence and sequence.static)):
            raise OutsideError(f"{name}[{index}] is outside the run")
        if sequence and index in sequence.initial:
            found = self.value(sequence.initial[index], {})
        elif sequence and sequence.rule and index >= sequence.first:
            if sequence.recursive:  # in order, to keep the recursion shallow
                for earlier in range(self._reached.get(name, sequence.first), index):
                    self._reached[name] = earlier
                    self.element(name, earlier)
            found = self._by_rule(name, index)
        else:
            found = self.free(name, index)
        self.known[name, index] = found
        return found

    def _by_rule(self, name: str, index: int) -> Any:
        """A failure at k = 0 names its line: a slip such as `1 / k` spoils every run."""
        sequence = self.spec.sequences[name]
        assert sequence.rule
        try:
            return self.value(sequence.rule, {"k": index - sequence.shift})
        except UndefinedError as error:
            if index == sequence.shift and not error.placed and not isinstance(error, OutsideError):
                line = f"{name}[k{'+1' * sequence.shift}] = {text(sequence.rule)}"
                error.args = (f"{error} at k = 0, in `{line}`",)
            error.placed = True
            raise

    def iterates(self) -> list[Any]:
        """x[0]..x[N], or nothing if the method defines no such run."""
        sequence = self.spec.sequences.get("x")
        return [self.element("x", n) for n in range(self.horizon + 1)] if sequence and sequence.rule else []

    def complete(self) -> None:
        """Evaluate what a run has even if no statement reads it: its recurrences, and the answers
        that it is assumed to get.
        """
        self.iterates()
        asking = _asking(self.spec)
        for name in filter(asking.__contains__, self.spec.constants):
            self.named(name)
        for name, sequence in self.spec.sequences.items():
            if name in asking or (sequence.recursive and sequence.rule):
                for n in range(self.horizon + 1 if sequence.rule else min(sequence.first, self.horizon + 1)):
                    if (name, n) not in self.known:
                        with suppress(OutsideError):  # a `name[k]` line need not exist at every k
                            self.element(name, n)

    def members(self, expr: Fold, env: Env) -> Iterator[Env]:
        for value in range(self.index(expr.start, env), self.index(expr.stop, env)):
            yield {**env, expr.var: value}

    def fold(self, expr: Fold, env: Env) -> Any:
        if expr.op in ("sum", "prod"):
            return self._accumulate(expr, env)
        values = self._values_in(expr, env)
        if expr.op == "span":
            return self.span(values, self.term(expr, env))
        if not values:
            raise UndefinedError(f"`{expr.op}` of an empty range")
        if expr.op != "argmax":
            return self.extremum(expr.op, values)
        best = 0
        for position in range(1, len(values)):
            if self.compare(">", values[position], values[best], False):
                best = position
        return self.index(expr.start, env) + best

    def _progress(self, expr: Fold, env: Env) -> tuple[list[Any], int, int]:
        """What is kept of a loop, so that a step that loops over the past costs one term; and its range."""
        start, stop = self.index(expr.start, env), self.index(expr.stop, env)
        token, outer = _identity(expr)
        return self._partial.setdefault((token, start, *map(env.get, outer)), []), start, stop

    def _values_in(self, expr: Fold, env: Env) -> list[Any]:
        values, start, stop = self._progress(expr, env)
        while (count := len(values)) < stop - start:
            term = self.value(expr.body, {**env, expr.var: start + count})
            if len(values) == count:  # evaluating the term may have extended this very list
                values.append(term)
        return values[: max(stop - start, 0)]

    def _accumulate(self, expr: Fold, env: Env) -> Any:
        partial, start, stop = self._progress(expr, env)
        if not partial:
            partial.append(self.zero() if expr.kind == VECTOR else self.number(int(expr.op == "prod")))
        while (count := len(partial)) <= stop - start:
            term = self.value(expr.body, {**env, expr.var: start + count - 1})
            total = partial[count - 1] + term if expr.op == "sum" else self.multiply(partial[count - 1], term)
            if len(partial) == count:  # evaluating the term may have extended this very sum
                partial.append(total)
        return partial[max(stop - start, 0)]

    def choice(self, expr: Expr, env: Env) -> Any:
        assert isinstance(expr, Choice)
        return self.value(expr.then if self.holds(expr.condition, env) else expr.otherwise, env)

    def holds(self, statement: Expr, env: Env) -> bool:
        """`and`, `or` and `implies` stop at the first part that settles them, as in Python."""
        if type(statement) is Compare:
            op, left, right = statement.op, statement.left, statement.right
            names = _index_names(statement)
            if names is not None and all(type(env.get(name)) is int for name in names):
                return bool(ORDER[op](self.index(left, env), self.index(right, env)))
            return self.compare(op, self.value(left, env), self.value(right, env), statement.vector)
        if type(statement) is Fold:
            return all(self.holds(statement.body, inner) for inner in self.members(statement, env))
        match statement:
            case Member(point, target):
                if target != "X_star" and target not in self.spec.sets:
                    return True
                at = point.id if isinstance(point, Name) else self.term(point, env)
                return self.contains(target, self.value(point, env), at)
            case Logic("and", parts):
                return all(self.holds(part, env) for part in parts)
            case Logic("or", parts):
                return any(self.holds(part, env) for part in parts)
            case Logic("not", (part,)):
                return not self.holds(part, env)
            case Logic("implies", (premise, conclusion)):
                return not self.holds(premise, env) or self.holds(conclusion, env)
        raise TypeError(statement)

    def parts(self, statement: Expr, env: Env) -> Iterator[tuple[Expr, Env]]:
        """The statements that must all hold: through `and`, `all`, and an `implies` whose premise holds."""
        match statement:
            case Compare():  # by far the commonest
                yield statement, env
            case Logic("and", parts):
                for part in parts:
                    yield from self.parts(part, env)
            case Logic("implies", (premise, conclusion)):
                if self.holds(premise, env):
                    yield from self.parts(conclusion, env)
            case Fold("all", body):
                for inner in self.members(statement, env):
                    yield from self.parts(body, inner)
            case _:
                yield statement, env


@cached_on_argument
def _asking(spec: Spec) -> frozenset[str]:
    """The names whose method lines assume that a question has an answer."""
    return frozenset(name_of(line.left) for line in spec.method if assumes_an_answer(line.right))


@cached_on_argument
def _identity(loop: Fold) -> tuple[object, frozenset[str]]:
    """A token that, unlike an `id`, can never pass to another loop; and the outer names that it reads."""
    return object(), free_names(loop.body) - {loop.var}


@cached_on_argument
def _index_names(statement: Compare) -> frozenset[str] | None:
    """The names that must be loop variables for both sides to be indices; None if that is not enough."""
    names = free_names(statement) - {"N"}
    return names if is_index(statement.left, names) and is_index(statement.right, names) else None
