"""Turns method lines, given in any order, into typed constants and sequences."""

from collections.abc import Mapping
from dataclasses import dataclass

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError, SpecError
from boundcheck.theorems.loading.table import Text
from boundcheck.theorems.loading.typecheck import Scope
from boundcheck.theorems.loading.vocabulary import MINIMISER_NAMES, RESERVED
from boundcheck.theorems.oracles import assumes_an_answer
from boundcheck.theorems.spec import Definition, Sequence
from boundcheck.theorems.syntax.notation import GIVEN
from boundcheck.theorems.syntax.parser import parse_definition
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    SCALAR,
    VECTOR,
    Apply,
    Binary,
    Element,
    Expr,
    Name,
    Neg,
    Num,
    free_names,
    integer,
    walk,
)

_SHIFTS: dict[Expr, int] = {
    Name("k"): 0,
    Binary("+", Name("k"), integer(1)): 1,
    Binary("+", integer(1), Name("k")): 1,
}


@dataclass(frozen=True)
class Written:
    """A definition as parsed: of a constant, of the member `index`, or of the members k + `shift`."""

    source: Text
    name: str
    left: Expr
    right: Expr
    index: int | None = None
    shift: int | None = None


def read_definitions(lines: list[Text]) -> list[Written]:
    if len(lines) > limits.DEFINITIONS:
        raise SpecError(lines[-1].place, f"a spec has at most {limits.DEFINITIONS} definitions")
    written = []
    for line in lines:
        with line.blame():
            left, right = parse_definition(line.value)
            match left:
                case Name("x") if "x" in free_names(right):
                    raise LineError(
                        "a line defines and does not assign: write `x[k+1] = x[k] - ...`", left.at
                    )
                case Name(name):
                    written.append(Written(line, name, left, right))
                case Element(name, Num(value)) if value.denominator == 1 and value <= limits.DEFINITIONS:
                    written.append(Written(line, name, left, right, index=int(value)))
                case Element(name, index) if index in _SHIFTS:
                    written.append(Written(line, name, left, right, shift=_SHIFTS[index]))
                case Element(name, Neg()):
                    raise LineError(
                        f"a run starts at 0: write out the first step, `{name}[1] = ...`", left.at
                    )
                case Element(name, index) if other := sorted(free_names(index) - {"k", "N"}):
                    cause = f"the step's index is always called `k`: write `k` for `{other[0]}`"
                    raise LineError(cause, index.at if isinstance(index, Name) else left.at)
                case Binary(_, Name(name)) if name.endswith(("_k", "_t", "_n")):
                    raise LineError(f"write an index in square brackets: `{name[:-2]}[k+1]`", left.at)
                case Apply(Name(name)):
                    cause = f"a formula `{name}(...) = ...` goes under `define`; a sequence is `{name}[k]`"
                    raise LineError(cause, left.at)
                case _:
                    raise LineError("a line defines `name`, `name[0]`, `name[k]` or `name[k+1]`", left.at)
    return written


def declare(scope: Scope, name: str, at: int) -> None:
    """Refuse a name that is taken."""
    if name in RESERVED:
        fix = (
            f"{GIVEN}, or rename it if it is something else"
            if name in MINIMISER_NAMES
            else "choose another name"
        )
        fix = 'to fix it, write `horizon = "N == 5"`' if name == "N" else fix
        raise LineError(f"`{name}` is part of the language: {fix}", at)
    if name in scope.names():
        raise LineError(f"`{name}` already has another meaning in this spec", at)


def define(
    scope: Scope, written: list[Written], free_starts: frozenset[str], known: Mapping[str, Sequence]
) -> tuple[tuple[Definition, ...], dict[str, Expr], dict[str, Sequence]]:
    """Add the definitions to `scope`. `free_starts` are the vector sequences whose member 0 may be free."""
    groups: dict[str, list[Written]] = {}
    for line in written:
        with line.source.blame():
            group = groups.setdefault(line.name, [])
            if any(_clash(line, other) for other in group):
                raise LineError(f"`{text(line.left)}` is defined twice", line.left.at)
            if not group and line.name not in free_starts:
                declare(scope, line.name, line.left.at)
                _table(scope, line)[line.name] = SCALAR
            elif line.name in free_starts and isinstance(line.left, Name):
                raise LineError(f"`{line.name}` is a sequence: define `{line.name}[k+1]`", line.left.at)
            group.append(line)

    typed: dict[int, Expr] = {}
    for line in {id(line): line for line in _find_vectors(scope, written) + written}.values():
        with line.source.blame():
            kind = _table(scope, line)[line.name]
            typed[id(line)] = scope.check(line.right, kind, () if line.shift is None else ("k",))[0]

    uses = {
        name: set().union(*(free_names(typed[id(line)]) for line in group)) for name, group in groups.items()
    }
    for name, through in uses.items():  # Warshall's transitive closure
        for used in uses.values():
            if name in used:
                used |= through
    vectors = {name for name, kind in (scope.values | scope.sequences).items() if kind == VECTOR}
    moving = vectors | scope.functions.keys() | {name for name in known if not known[name].static}
    moving |= {line.name for line in written if assumes_an_answer(typed[id(line)])}  # assumed only up to N

    constants = {line.name: typed[id(line)] for line in written if isinstance(line.left, Name)}
    sequences = {name: Sequence(True, {}, None, 1, 1, True, False) for name in free_starts}
    for name, group in groups.items():
        if name in constants:
            continue
        initial = {line.index: typed[id(line)] for line in group if line.index is not None}
        rule = next((line for line in group if line.shift is not None), None)
        shift = rule.shift or 0 if rule else 1
        recursive = shift == 1 or _refers_back(name, groups, typed)
        # `x[k] = x[k-1] - ...` leaves x[0] free, as `x[k+1] = x[k] - ...` does.
        first = max(shift, max(initial, default=-1) + 1, int(recursive and name in free_starts))
        missing = set(range(name in free_starts, first)) - initial.keys()
        if missing:
            cause = f"`{name}[{min(missing)}]` is not defined: add a line `{name}[{min(missing)}] = ...`"
            if name in vectors and min(missing) == 0:
                cause += f', or list "{name}[0]" under `points`'
            raise SpecError(group[0].source.place, cause)
        static = not (uses[name] | {name}) & moving
        body = typed[id(rule)] if rule else None
        sequences[name] = Sequence(name in vectors, initial, body, shift, first, recursive, static)
    return (
        tuple(Definition(line.left, typed[id(line)], line.source.place) for line in written),
        constants,
        sequences,
    )


def _table(scope: Scope, line: Written) -> dict[str, str]:
    return scope.values if isinstance(line.left, Name) else scope.sequences


def _clash(line: Written, other: Written) -> bool:
    return isinstance(line.left, Name) or isinstance(other.left, Name) or line.index == other.index


def _refers_back(name: str, groups: dict[str, list[Written]], typed: dict[int, Expr]) -> bool:
    """Whether `name[k]` reaches its own members through `[k]` definitions alone."""
    seen: set[str] = set()
    stack = [name]
    while stack:
        for line in groups.get(stack.pop(), ()):
            if line.shift == 0:
                used = {node.name for node in walk(typed[id(line)]) if isinstance(node, Element)}
                stack.extend(used - seen)
                seen |= used
    return name in seen


def _find_vectors(scope: Scope, written: list[Written]) -> list[Written]:
    """A name is a scalar until one of its lines shows it to be a vector, as a literal 0 may be either.

    Returns those lines in the order found, so that a faulty one is checked before the lines that use it.
    """
    bodies = {}
    for line in written:
        with line.source.blame():
            bodies[id(line)] = scope.expand(line.right)
            scope.count(bodies[id(line)])
    found: list[Written] = []
    while new := [
        line
        for line in written
        if _table(scope, line)[line.name] == SCALAR and scope.is_vector(bodies[id(line)])
    ]:
        for line in new:
            _table(scope, line)[line.name] = VECTOR
        found += new
    return found
