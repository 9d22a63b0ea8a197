"""Warns of a declared name, such as `x_0` or `f_opt`, that looks like something the language already has.

Such a name is a free point or number, so what is assumed of it says nothing about the run. There is no
warning if the spec ties the two together, as `x[0] = x_0` does.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from boundcheck.theorems.loading.slips import Slip
from boundcheck.theorems.loading.table import Text
from boundcheck.theorems.loading.vocabulary import MINIMISER_NAMES
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Binary, Compare, Element, Expr, Name, free_names, integer, walk

_OPTIMAL = re.compile(r"(\w+?)_?(?:star|ast|opt|optimal|optimum|min|minimi[sz]er|sol|(?<=^[xf])s|(?<=_)s)")
_MEMBER = re.compile(r"(\w+?)_?(\d+|[kN]|(?<=[_x])[tnTK]|init|initial|start|zero|final|last)")
_INDICES = {
    **dict.fromkeys(("init", "initial", "start", "zero"), "0"),
    **dict.fromkeys(("final", "last", "n", "T", "K"), "N"),
    "t": "k",
}
_COUNTERS = ("T", "K", "n")


def look_alikes(spec: Spec, lines: Iterable[tuple[Text, Expr]]) -> Iterator[Slip]:
    """`lines` are those that may declare a name, as parsed. A warning stands at the name's first use."""
    mentions = defaultdict(list)  # the nodes of each assumption and method line that has the name
    for sides in [[one.expr] for one in spec.assumptions] + [[one.left, one.right] for one in spec.method]:
        nodes = [node for expr in sides for node in walk(expr)]
        for name in {node.id for node in nodes if isinstance(node, Name)}:
            mentions[name].append(nodes)
    declared = (*spec.free, *spec.sets, *spec.constants)
    causes = {name: cause for name in declared if (cause := _cause(spec, name, mentions[name]))}
    for line, expr in lines:
        for node in walk(expr):
            if isinstance(node, Name) and node.id in causes:
                yield line.place_of(node.at), causes.pop(node.id)


def _cause(spec: Spec, name: str, mentions: list[list[Expr]]) -> str:
    if name in spec.constants:
        kind = "a constant of its own"
    elif name in spec.sets:
        kind = "any closed convex set"
    else:
        kind = "a free point" if spec.free[name].vector else "a free number"
    meant = _minimiser(spec, name, mentions) or _member(spec, name, mentions) or _counter(spec, name)
    if not meant and name in spec.free and re.fullmatch(r"\w+_[kt]", name):
        steps = any(isinstance(line[0], Element) and Name("k") in line for line in mentions)
        fix = f"write `{name[:-2]}[k]` for one that changes, or else rename it"
        return f"`{name}` is {kind}, the same at every step: {fix}" * steps
    if not meant:
        return ""
    fix = f"define `{meant}`" if name in spec.constants else f"write `{meant}`, which needs no declaration"
    return f"`{name}` is {kind}, and is not `{meant}`. If you mean that, {fix}; if not, rename `{name}`"


def _minimiser(spec: Spec, name: str, mentions: list[list[Expr]]) -> str:
    if name in spec.constants or not (found := _OPTIMAL.fullmatch(name.lower())):
        return ""
    nodes = [node for line in mentions for node in line]
    kin = {"f_star"} if name in spec.params else MINIMISER_NAMES
    if any(free_names(line[0]) & kin for line in mentions):  # an assumption relates the two
        return ""
    if name in spec.sets:
        return "X_star" * (found[1] == "x")
    if spec.free[name].vector:
        runs = {"x", *(one.lower() for one, sequence in spec.sequences.items() if sequence.vector)}
        # An equation, such as `grad(f, xs) == 0`, is the writer's own account of the point.
        equations = (node for node in nodes if isinstance(node, Compare) and node.op == "==")
        return "x_star" * (found[1] in runs and not any(name in free_names(node) for node in equations))
    functions = {
        *spec.objective,
        *spec.functions,
        *(text(one.left).partition("(")[0] for one in spec.explicit),
    }
    is_bound = any(
        isinstance(node, Compare) and Name(name) in (node.left, node.right) and free_names(node) & functions
        for node in nodes
    )
    return "f_star" * (found[1] == "f" and bool(functions & {"f", "F"}) and not is_bound)


def _member(spec: Spec, name: str, mentions: list[list[Expr]]) -> str:
    if name in spec.sets or not (found := _MEMBER.fullmatch(name)):
        return ""
    base, index = "x" if found[1] == "X" else found[1], _INDICES.get(found[2], found[2])
    sequence, free = spec.sequences.get(base), spec.free.get(base)
    used = [node for line in mentions for node in line if isinstance(node, Element)]
    if name in spec.constants:  # a definition says what it is, unless it was meant to set the start
        is_free = sequence and sequence.rule and 0 not in sequence.initial and sequence.first > 0
        return f"{base}[0]" * bool(index == "0" and is_free and Element(base, integer(0)) not in used)
    vector = spec.free[name].vector
    if base == "f" and not vector and base in spec.functions and index in ("0", "N"):
        tied = any(Name("f") in line and not isinstance(line[0], Element) for line in mentions)
        return f"f(x[{index}])" * (_uses(spec, "x") and not tied)
    one = sequence or free
    if not one or (free and not free.indexed) or one.vector != vector or not _uses(spec, base):
        return ""
    # A scalar rule may take it as a constant, as `h[k] = h0 / (k + 1)` does.
    same = {index, "0"} if index.isdigit() else {index} - {"k"}
    tied = any(node.name == base and (not vector or text(node.index) in same) for node in used)
    return f"{base}[{index}]" * (not tied)


def _uses(spec: Spec, name: str) -> bool:
    """Whether the spec uses this sequence. Every spec has an `x`, even a lemma about two points."""
    return any(name in free_names(expr) for expr in (*spec.expressions(), *(one.left for one in spec.method)))


def _counter(spec: Spec, name: str) -> str:
    """A parameter T that the claim divides by, and nothing else uses, was meant to count the steps."""
    if (
        name not in _COUNTERS
        or name not in spec.params
        or not any(one.rule for one in spec.sequences.values())
    ):
        return ""
    others = [*spec.properties, *(one.expr for one in spec.conditions), *(one.right for one in spec.method)]
    others += [one.expr for one in spec.ranges if len(free_names(one.expr)) > 1]
    nodes = (node for one in spec.claims for node in walk(one.expr))
    rates = (node.right for node in nodes if isinstance(node, Binary) and node.op in "/^")
    is_rate = any(name in free_names(rate) for rate in rates)
    return "N" * (is_rate and not any(name in free_names(expr) for expr in others))
