"""A theorem as the checks see it: parsed, typed and immutable."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property

from boundcheck.theorems.classes.resolved import Assumed, Classes
from boundcheck.theorems.errors import Place
from boundcheck.theorems.syntax import printer
from boundcheck.theorems.syntax.tree import (
    VECTOR,
    Binary,
    Expr,
    Fold,
    Name,
    Property,
    free_names,
    integer,
    name_of,
    walk,
    whole_run,
)

VERDICTS = ("proved", "tested", "refuted", "unproved", "untested", "mismatch", "error")


@dataclass(frozen=True)
class Line:
    """One statement. With a free k it holds for k = first..N - back, the k at which its indices exist."""

    text: str  # as written
    expr: Expr
    place: Place
    has_k: bool = False
    first: int = 0
    back: int = 0

    @property
    def closed(self) -> Expr:
        """The statement with its k bound."""
        if not self.has_k:
            return self.expr
        return Fold(
            "all", self.expr, "k", integer(self.first), Binary("+", Name("N"), integer(1 - self.back))
        )


@dataclass(frozen=True)
class Free:
    """A parameter or a point: anything that meets the assumptions. A sequence has members 0..N."""

    vector: bool
    indexed: bool


@dataclass(frozen=True)
class Sequence:
    """`name[n]` is initial[n], else `rule` at k = n - shift if n >= first, else free (as x[0] is)."""

    vector: bool
    initial: Mapping[int, Expr]
    rule: Expr | None
    shift: int
    first: int
    recursive: bool  # has shift 1, or depends on its own earlier members
    static: bool  # a scalar that no vector affects, so it goes on past N


@dataclass(frozen=True)
class Definition:
    """A method line or a `define` line, typed, in the order written."""

    left: Expr
    right: Expr
    place: Place


@dataclass(frozen=True)
class Step:
    """A statement to prove on the way; with `weights`, by way of those (weight, statement) pairs."""

    line: Line
    weights: tuple[tuple[Expr, Line], ...] = ()


@dataclass(frozen=True)
class Use:
    """A cited spec or a named rule, with its names replaced as in `values`."""

    spec: str
    rule: str
    values: Mapping[str, Expr]
    place: Place


@dataclass(frozen=True)
class Proof:
    invariants: tuple[Line, ...]
    start: int | None
    steps: tuple[Step, ...]
    uses: tuple[Use, ...]
    without: frozenset[str]  # rules that the proof forgoes
    definitions: tuple[Definition, ...]  # its `let` lines
    constants: Mapping[str, Expr]  # the method's and the proof's together
    sequences: Mapping[str, Sequence]


@dataclass(frozen=True)
class Spec:
    id: str
    title: str
    source: str
    path: str = field(repr=False)
    text: str = field(repr=False)  # the decoded file
    expect: str | None = field(repr=False)
    note: str = field(repr=False)
    erratum: str = field(repr=False)
    repair: str | None = field(repr=False)
    differs: str = field(repr=False)  # how the statement departs from the one in its source
    implementation: str | None = field(repr=False)
    free: Mapping[str, Free] = field(repr=False)  # in the order declared
    ranges: tuple[Line, ...] = field(repr=False)  # the statements under `params`
    functions: Mapping[str, bool] = field(repr=False)  # true for online losses, f[k]
    sets: tuple[str, ...] = field(repr=False)  # each closed, convex and not empty
    assumed: tuple[Assumed, ...] = field(repr=False)  # the lines of `assume` that give a class
    classes: Mapping[str, Classes] = field(repr=False)  # of each function and each set
    conditions: tuple[Line, ...] = field(repr=False)  # the rest of `assume`
    explicit: tuple[Definition, ...] = field(repr=False)  # `define` lines, for display: uses are expanded
    method: tuple[Definition, ...] = field(repr=False)
    constants: Mapping[str, Expr] = field(repr=False)
    sequences: Mapping[str, Sequence] = field(repr=False)
    claims: tuple[Line, ...] = field(repr=False)
    least_horizon: int = field(repr=False)
    greatest_horizon: int | None = field(repr=False)  # equal to the least where nothing depends on N
    has_horizon: bool = field(repr=False)
    objective: tuple[str, ...] = field(repr=False)  # empty if the spec names no minimiser
    proof: Proof | None = field(repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)  # likely slips, each with its place

    @property
    def params(self) -> tuple[str, ...]:
        return tuple(name for name, free in self.free.items() if not free.vector)

    @property
    def properties(self) -> tuple[Property, ...]:
        return tuple(one.line for one in self.assumed)

    @property
    def assumptions(self) -> tuple[Line, ...]:
        return self.ranges + self.conditions

    @cached_property
    def domains(self) -> tuple[tuple[str, Expr], ...]:
        """What the constants of the classes must meet to have a meaning: in words, and as a statement."""
        return tuple(
            (f"`{printer.text(one.line)}` needs {written}", whole_run(condition))
            for one in self.assumed
            for written, condition in one.domain.items()
        )

    def is_unconstrained_objective(self, function: str) -> bool:
        return self.objective == (function,) and "Q" not in self.sets

    @cached_property
    def _beyond_parameters(self) -> frozenset[str]:
        """The names of vectors, functions and sets, and of the scalars that are computed from any of them."""
        names = {"x_star", "f_star", "X_star", *self.functions, *self.sets}
        names |= {name for name, one in self.free.items() if one.vector}
        names |= {name for name, one in self.sequences.items() if one.vector}
        while new := {name_of(line.left) for line in self.method if _involves(line.right, names)} - names:
            names |= new
        return frozenset(names)

    def is_parametric(self, expr: Expr) -> bool:
        """Whether `expr` depends on the parameters, N and indices alone, and not on the instance."""
        return not _involves(expr, self._beyond_parameters)

    def allows(self, horizon: int) -> bool:
        return self.least_horizon <= horizon and (
            self.greatest_horizon is None or horizon <= self.greatest_horizon
        )

    def expressions(self) -> Iterator[Expr]:
        """Every expression of the statement; the proof is no part of it."""
        yield from self.properties
        yield from (definition.right for definition in self.method)
        yield from (line.expr for line in self.assumptions + self.claims)


def _involves(expr: Expr, names: Set[str]) -> bool:
    return not names.isdisjoint(free_names(expr)) or any(node.kind == VECTOR for node in walk(expr))
