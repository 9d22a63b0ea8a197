"""Finds what each name of a spec is: a formula, a function, a set, a point or a parameter."""

from collections import Counter

from boundcheck.theorems.classes.of_sets import OF_SETS
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.loading.definitions import Written, declare
from boundcheck.theorems.loading.table import Table, Text
from boundcheck.theorems.loading.typecheck import Scope
from boundcheck.theorems.loading.unknown import run_together
from boundcheck.theorems.loading.vocabulary import CLASS_NAMES, MINIMISER_NAMES, RESERVED
from boundcheck.theorems.spec import Definition, Free
from boundcheck.theorems.syntax.parser import parse, parse_definition
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.products import ProductError
from boundcheck.theorems.syntax.tree import (
    SCALAR,
    VECTOR,
    Apply,
    Binary,
    Element,
    Expr,
    Member,
    Name,
    conjuncts,
    free_names,
    integer,
    name_of,
    walk,
)

Parsed = list[tuple[Text, Expr]]


def parse_all(lines: list[Text]) -> Parsed:
    found = []
    for line in lines:
        with line.blame():
            found.append((line, parse(line.value)))
    return found


def class_name(scope: Scope, expr: Expr) -> str | None:
    """A class whose name is not reserved gives way to a formula of that name."""
    match expr:
        case Apply(Name(name)) if name in CLASS_NAMES and name not in scope.macros:
            return name
    return None


def split_classes(scope: Scope, expr: Expr) -> list[Expr]:
    parts = list(conjuncts(expr))
    return parts if any(class_name(scope, part) for part in parts) else [expr]


def declare_macros(scope: Scope, lines: list[Text]) -> tuple[Definition, ...]:
    explicit = []
    for line in lines:
        with line.blame():
            left, right = parse_definition(line.value)
            match left:
                case Apply(Name(name), args) if all(isinstance(arg, Name) for arg in args):
                    declare(scope, name, left.at)
                    names = tuple(map(text, args))
                    if len(set(names)) < len(names) or (RESERVED - {"k", "N"}) & set(names):
                        raise LineError("each argument needs a name of its own", left.at)
                    if "k" in free_names(right) - set(names):
                        raise LineError("`k` has no meaning here: pass it as an argument", left.at)
                    for node in walk(right):
                        match node:
                            case Element(used) | Member(_, used) if used in names:
                                cause = "an argument is a scalar, a vector or an index"
                                raise LineError(f"`{used}` is used as a sequence or a set: {cause}", node.at)
                    scope.add_macro(name, names, right)
                    explicit.append(Definition(left, right, line.place))
                case _:
                    raise LineError(
                        "a `define` line has the form `F(p) = ...`; others go under `method`", left.at
                    )
    return tuple(explicit)


def read_objective(table: Table) -> tuple[str, ...]:
    def terms(expr: Expr) -> tuple[str, ...]:
        match expr:
            case Name(name) if name not in RESERVED:
                return (name,)
            case Binary("+", left, right) if not free_names(left) & free_names(right):
                return terms(left) + terms(right)
        raise LineError('the objective is a function or a sum of different ones, such as "f + h"', expr.at)

    table.string("objective")
    for line, expr in parse_all(table.strings("objective")):
        with line.blame():
            return terms(expr)
    return ("f",)


def declare_functions(
    scope: Scope, assume: Parsed, objective: tuple[str, ...], everything: list[Expr]
) -> None:
    for line, expr in assume:
        if class_name(scope, expr) in (None, *OF_SETS):
            continue
        with line.blame():
            match expr:
                case Apply(Name("closed_convex"), (Name(name),)):
                    if name not in scope.sets:
                        declare(scope, name, expr.at)
                        scope.sets.append(name)
                case Apply(Name("closed_convex")):
                    raise LineError("write `closed_convex(Q)`", expr.at)
                case Apply(Name(kind), (_, Name(name), *_)) if name in objective:
                    raise LineError(f"the function comes first: write `{kind}({name}, ...)`", expr.at)
                case Apply(_, ((Name(name) | Element(name)) as function, *_)):
                    if name not in scope.functions and name not in scope.macros:
                        declare(scope, name, function.at)
                        scope.functions[name] = isinstance(function, Element)
    # The objective needs no class: without one it is any function.
    nodes = [node for expr in everything for node in walk(expr)]
    named = any(isinstance(node, Name) and node.id in MINIMISER_NAMES for node in nodes)
    for name in objective:
        uses = [node for node in nodes if isinstance(node, Name | Element) and name == name_of(node)]
        if name not in scope.names() and (uses or named):
            scope.functions[name] = any(isinstance(node, Element) for node in uses)


def declare_points(
    scope: Scope, lines: list[Text], written: list[Written]
) -> tuple[dict[str, Free], frozenset[str]]:
    free = {}
    starts = set()
    for line, expr in parse_all(lines):
        with line.blame():
            match expr:
                case Name(name):
                    declare(scope, name, expr.at)
                    scope.values[name], free[name] = VECTOR, Free(vector=True, indexed=False)
                case Element(name, index) if index in (Name("k"), integer(0)):
                    declare(scope, name, expr.at)
                    scope.sequences[name] = VECTOR
                    if index == Name("k"):
                        free[name] = Free(vector=True, indexed=True)
                    else:
                        starts.add(name)
                case _:
                    cause = "a point is a name `u`, a sequence `a[k]` or a start `y[0]`"
                    raise LineError(f"{cause}; what is known of it goes under `assume`", expr.at)
    if "x" not in scope.names() and not any(line.left == Name("x") for line in written):
        scope.sequences["x"] = VECTOR
        starts.add("x")
    return free, frozenset(starts)


def declare_params(scope: Scope, params: Parsed, defined: set[str]) -> dict[str, Free]:
    free = {}
    for line, expr in params:
        with line.blame():
            expr = scope.expand(expr)
            heads = [node.head for node in walk(expr) if isinstance(node, Apply)]
            new = free_names(expr) - scope.names() - RESERVED - defined - set(map(text, heads))
            for node in walk(expr):
                match node:
                    case Name(name) | Element(name) if name in new and name not in free:
                        indexed = isinstance(node, Element)
                        (scope.sequences if indexed else scope.values)[name] = SCALAR
                        free[name] = Free(vector=False, indexed=indexed)
            if isinstance(expr, Name | Element) and not new:
                raise LineError(f"`{text(expr)}` already has another meaning in this spec", expr.at)
    return free


def refuse_misspelt_params(scope: Scope, params: Parsed, everything: list[Expr]) -> None:
    """Any new name under `params` is a parameter, so a slip in `αL <= 1` would drop that condition."""
    lines = Counter(name for expr in everything for name in free_names(expr))
    lonely = {name for name, kind in scope.values.items() if kind == SCALAR and lines[name] == 1} - RESERVED
    used = (scope.names() | {"N"}) - lonely
    by_letters = {name.lower(): name for name in sorted(used)}
    for line, expr in params:
        names = [node for node in walk(expr) if isinstance(node, Name)]
        for node in (node for node in names if node.id in lonely):
            cause = f"`{node.id}` is used nowhere else; did you mean {{}}?"
            with line.blame():
                if parts := run_together(node.id, used, used, most=2):
                    raise ProductError(cause, node.at, parts)
                if len(names) > 1 and node.id.lower() in by_letters:
                    raise LineError(cause.format(f"`{by_letters[node.id.lower()]}`"), node.at)
