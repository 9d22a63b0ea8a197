"""A spec's assumptions and class tests as separate conditions, each with the names that it depends on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from boundcheck.theorems.classes.resolved import Assumed
from boundcheck.theorems.spec import Line, Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Call,
    Element,
    Expr,
    Name,
    conjuncts,
    free_names,
    name_of,
    rebuild,
    substitute,
    walk,
)


@dataclass(frozen=True, eq=False)
class Condition:
    label: str  # the line of the spec that it comes from
    statement: Expr  # with k bound, and scalar constants of the method written out
    direct: frozenset[str]  # the parameters that it names
    through: frozenset[str]  # every name that its other quantities are computed from
    measured: bool  # it speaks of vectors or functions
    dynamic: bool  # it speaks of the run


def reached(spec: Spec, names: frozenset[str]) -> frozenset[str]:
    """`names`, and every name that the method computes them from."""
    found, stack = set(names), sorted(names)
    while stack:
        name = stack.pop()
        for line in spec.method:
            if name_of(line.left) == name:
                new = free_names(line.right) - found
                found |= new
                stack += new
    return frozenset(found)


def conditions_of(spec: Spec) -> list[Condition]:
    """In a class test, a known constant is Call("constant", (name, function or set, *arguments))."""
    lines = [*spec.assumptions, *(line for one in spec.assumed for line in _class_lines(spec, one))]
    return [
        _condition(spec, line.text, replace(line, expr=part).closed if "k" in free_names(part) else part)
        for line in lines
        for part in conjuncts(_written_out(spec, line.expr))
    ]


def _class_lines(spec: Spec, assumed: Assumed) -> Iterator[Line]:
    statements, subject = list(assumed.domain.values()), assumed.line.subject
    for test in assumed.member.values():
        # A constant may depend on the class's arguments that its test does not name.
        hidden = [arg for name, arg in assumed.args.items() if name not in free_names(test)]
        known = free_names(test) - assumed.args.keys() - {"f_star"}
        constants = {name: Call("constant", (Name(name), subject, *hidden)) for name in known}
        statements.append(substitute(test, {**assumed.args, **constants}))
    for statement in statements:
        yield Line(text(assumed.line), statement, spec.claims[0].place, has_k=isinstance(subject, Element))


def _written_out(spec: Spec, expr: Expr) -> Expr:
    if isinstance(expr, Name) and expr.id in spec.constants:
        return _written_out(spec, spec.constants[expr.id])
    return rebuild(expr, lambda child: _written_out(spec, child))


def _condition(spec: Spec, label: str, statement: Expr) -> Condition:
    direct = free_names(_without_constants(statement)) & frozenset(spec.params)
    moving = {
        node.name
        for node in walk(statement)
        if isinstance(node, Element) and node.name in spec.sequences and not _is_start(spec, node)
    }
    hidden = [arg for node in walk(statement) if _is_constant(node) for arg in map(free_names, _args(node))]
    through = reached(spec, frozenset(moving).union(*hidden)) | (free_names(statement) - direct)
    static = {name for name, sequence in spec.sequences.items() if sequence.static}
    return Condition(
        label, statement, direct, through, not spec.is_parametric(statement), bool(moving - static)
    )


def _is_start(spec: Spec, node: Element) -> bool:
    sequence = spec.sequences[node.name]
    return text(node.index) == "0" and sequence.first > 0 and 0 not in sequence.initial


def _is_constant(expr: Expr) -> bool:
    return isinstance(expr, Call) and expr.name == "constant"


def _args(expr: Expr) -> tuple[Expr, ...]:
    assert isinstance(expr, Call)
    return expr.args[2:]


def _without_constants(expr: Expr) -> Expr:
    return Call("zero", ()) if _is_constant(expr) else rebuild(expr, _without_constants)


def fitting_order(spec: Spec, conditions: list[Condition]) -> Mapping[str, list[Condition]]:
    """The parameters in the order of choosing. A condition goes with the last parameter that it names.

    Bounds on the instance, such as L, come first; then step sizes; then bounds on the run itself.
    """
    stepping = frozenset().union(*(free_names(line.right) for line in spec.method))
    order: list[str] = []

    def urgency(name: str) -> tuple[bool, ...]:
        others = frozenset(spec.params) - {name, *order}
        own = [condition for condition in conditions if condition.measured and name in condition.direct]
        ready = any(not (condition.direct | condition.through) & others for condition in own)
        waits = any(condition.through & others for condition in own)
        needed = any(name in condition.through for condition in conditions)
        return (ready and (name in stepping or not waits), name in stepping and not waits, needed, not waits)

    while len(order) < len(spec.params):
        order.append(max((name for name in spec.params if name not in order), key=urgency))
    owned: dict[str, list[Condition]] = {name: [] for name in order}
    for condition in conditions:
        if names := condition.direct or (() if condition.measured else condition.through & set(order)):
            owned[max(names, key=order.index)].append(condition)
    return owned
