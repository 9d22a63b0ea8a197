"""Turns the class lines of a spec into typed rules and traits, which the Spec then holds."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from boundcheck.theorems.classes import CLASSES
from boundcheck.theorems.classes.of_functions import INTERPOLABLE_FUNCTIONS
from boundcheck.theorems.classes.of_sets import INTERPOLABLE_SETS
from boundcheck.theorems.classes.records import Rule
from boundcheck.theorems.classes.resolved import Assumed, Classes, Stated, TypedRule
from boundcheck.theorems.loading.typecheck import Scope
from boundcheck.theorems.loading.vocabulary import RESERVED
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.tree import (
    SCALAR,
    STATEMENT,
    VECTOR,
    Apply,
    Binary,
    Call,
    Compare,
    Expr,
    Member,
    Name,
    Property,
    free_names,
    name_of,
    rebuild,
    substitute,
    walk,
)


@cache
def template(statement: str) -> Expr:
    """A line of a class's entry, typed: p and q are points, and any other new name is a scalar."""
    expr = parse(statement)
    heads = {node.head.id for node in walk(expr) if isinstance(node, Apply) and isinstance(node.head, Name)}
    scope = Scope(functions={"f": False}, sets=["Q"])
    for name in free_names(expr) - scope.names() - RESERVED - heads:
        scope.values[name] = VECTOR if name in ("p", "q") else SCALAR
    return scope.check(expr, STATEMENT)[0]


def assumed(line: Property) -> Assumed:
    entry = CLASSES[line.name]
    args = {name: arg for name, arg in zip(entry.args, line.args, strict=True) if name != "Q"}
    domain = {condition: substitute(template(condition), args) for condition in entry.domain}
    return Assumed(line, args, domain, {test: template(test) for test in entry.member})


def resolve(scope: Scope, lines: Iterable[Assumed]) -> dict[str, Classes]:
    """For each function and each set."""
    given: dict[str, list[Stated]] = {name: [] for name in (*scope.functions, *scope.sets)}
    for one in lines:
        given[name_of(one.line.subject)].append(Stated(one.line.name, one.args))
    return {
        name: replace(_classes(stated), interpolable=_interpolable(stated, is_set=name in scope.sets))
        for name, stated in given.items()
    }


def _classes(given: Iterable[Stated]) -> Classes:
    stated: list[Stated] = []
    for first in given:
        for one in (first, *(Stated(name, {}) for name in CLASSES[first.name].implies)):
            if one not in stated:
                stated.append(one)
    rules = tuple(replace(_typed(rule), args=args) for rule, args in _rules(stated))
    return Classes(tuple(stated), rules, frozenset(t for one in stated for t in CLASSES[one.name].traits))


def _interpolable(given: list[Stated], *, is_set: bool) -> Classes | None:
    """Each class gives way to its subclass; a function may be taken to be convex as well."""
    narrowed = [Stated(CLASSES[one.name].subclass or one.name, one.args) for one in given]
    known = INTERPOLABLE_SETS if is_set else INTERPOLABLE_FUNCTIONS
    for classes in map(_classes, (narrowed, [*narrowed, Stated("convex", {})])):
        if frozenset(one.name for one in classes.stated) in known:
            exact = [typed for typed in classes.rules if typed.rule.exact]
            replaced = {name for typed in exact for name in typed.rule.replaces}
            return replace(classes, rules=tuple(typed for typed in exact if typed.rule.name not in replaced))
    return None


def _rules(classes: list[Stated]) -> Iterator[tuple[Rule, Mapping[str, Expr]]]:
    """Each rule that holds in all these classes together, with its arguments."""
    for first in classes:
        for rule in CLASSES[first.name].rules:
            for second in [other for other in classes if other.name == rule.given] if rule.given else [first]:
                yield rule, {**first.args, **second.args}


@cache
def _typed(rule: Rule) -> TypedRule:
    expr = _over_samples(template(rule.statement))
    names, nodes = free_names(expr), list(walk(expr))
    distances = [node.args[0] for node in nodes if isinstance(node, Call) and node.name == "dist"]
    members = [node.point for node in nodes if isinstance(node, Member) and node.set == "X_star"]
    slack = None
    match expr:
        case Compare(">=", large, small) | Compare("<=", small, large):
            slack = Binary("-", large, small)
    return TypedRule(
        rule,
        args={},
        statement=template(rule.statement),
        over_samples=expr,
        points=tuple(point for point in "pq" if names & {point, "f" + point, "g" + point}),
        sloped=tuple(point for point in "pq" if "g" + point in names),
        distant=tuple(point for point in "pq" if Name(point) in distances),
        minimising=tuple(point for point in "pq" if Name(point) in members),
        slack=slack,
    )


def _over_samples(expr: Expr) -> Expr:
    match expr:
        case Call("value" | "grad" as asked, (_, Name(point))):
            return Name(("f" if asked == "value" else "g") + point, kind=expr.kind)
    return rebuild(expr, _over_samples)
