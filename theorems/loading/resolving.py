"""The classes' rules and tests as typed expressions, and which of them a function has."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from boundcheck.theorems.classes.of_functions import CLASSES, Rule
from boundcheck.theorems.loading.typecheck import RESERVED, Scope
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.tree import (
    SCALAR,
    STATEMENT,
    VECTOR,
    Apply,
    Call,
    Expr,
    Name,
    Property,
    free_names,
    name_of,
    rebuild,
    walk,
)


@dataclass(frozen=True)
class Stated:
    """A class of one function, with the expression that each of its arguments stands for."""

    name: str
    args: Mapping[str, Expr]


@cache
def template(statement: str) -> Expr:
    """A line of classes.py, typed: p and q are points, and any other new name is a scalar."""
    expr = parse(statement)
    heads = {node.head.id for node in walk(expr) if isinstance(node, Apply) and isinstance(node.head, Name)}
    scope = Scope(functions={"f": False}, sets=["Q"])
    for name in free_names(expr) - scope.names() - RESERVED - heads:
        scope.values[name] = VECTOR if name in ("p", "q") else SCALAR
    return scope.check(expr, STATEMENT)[0]


@cache
def sampled(statement: str) -> Expr:
    """A rule over given data: f(p), f(q), grad(f, p) and grad(f, q) become the names fp, fq, gp and gq."""

    def rewrite(expr: Expr) -> Expr:
        match expr:
            case Call("value" | "grad" as kind, (_, Name(point))):
                return Name(("f" if kind == "value" else "g") + point)
        return rebuild(expr, rewrite)

    return rewrite(template(statement))


def stated(prop: Property) -> Stated:
    pairs = zip(CLASSES[prop.name].args, prop.args, strict=True)
    return Stated(prop.name, {name: arg for name, arg in pairs if name != "Q"})


def with_implied(classes: Iterable[Stated]) -> list[Stated]:
    found: list[Stated] = []
    for given in classes:
        for one in (given, *(Stated(name, {}) for name in CLASSES[given.name].implies)):
            if one not in found:
                found.append(one)
    return found


def classes_of(spec: Spec, function: str) -> list[Stated]:
    """The classes that the spec gives a function, and those that they imply. Arguments may mention k."""
    return with_implied(stated(prop) for prop in spec.properties if name_of(prop.function) == function)


def rules_of(classes: list[Stated]) -> Iterator[tuple[Rule, Mapping[str, Expr]]]:
    """Each rule that holds for a function in all these classes, with its arguments."""
    for first in classes:
        for rule in CLASSES[first.name].rules:
            for second in [other for other in classes if other.name == rule.given] if rule.given else [first]:
                yield rule, {**first.args, **second.args}
