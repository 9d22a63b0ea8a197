"""Small changes to a spec's statement. Its proof stays as it is."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Binary, Compare, Element, Expr, Fold, Name, Num, rebuild, walk

_ONE = Num(Fraction(1))
Change = Callable[[Expr], Expr | None]


@dataclass(frozen=True)
class Mutant:
    kind: str
    change: str
    spec: Spec

    @property
    def key(self) -> str:
        """Tells it from the other mutants of its spec."""
        return self.change if self.kind == "assumption" else self.kind


def _constant(node: Expr) -> Expr | None:
    """Scales the right side by a hundredth, towards the left."""
    if isinstance(node, Compare) and node.op != "!=":
        factor = Fraction(99 if node.op[0] == "<" else 101, 100)
        return replace(node, right=Binary("*", Num(factor), node.right))
    return None


def _exponent(node: Expr) -> Expr | None:
    if isinstance(node, Binary) and node.op == "^":
        return (
            node.left
            if node.right == Num(Fraction(2))
            else replace(node, right=Binary("+", node.right, _ONE))
        )
    return None


def _index(node: Expr) -> Expr | None:
    match node:
        case Element(index=Name("N")):
            return replace(node, index=Binary("-", node.index, _ONE))
        case Fold(start=start, stop=stop):
            step = "+" if stop == Name("N") else "-"
            return replace(node, start=Binary(step, start, _ONE), stop=Binary(step, stop, _ONE))
    return None


# The first place where each applies; for exponents the last, which is in the bound.
_CHANGES: dict[str, tuple[Change, int]] = {
    "constant": (_constant, 0),
    "exponent": (_exponent, -1),
    "index": (_index, 0),
}


def _changed(line: str, change: Change, which: int) -> str | None:
    expr = parse(line)
    places = [node for node in walk(expr) if change(node)]

    def rewrite(node: Expr) -> Expr:
        return change(node) or node if node is places[which] else rebuild(node, rewrite)

    return text(rewrite(expr)) if places else None


def _variants(keys: dict[str, list[str]]) -> Iterator[tuple[str, str, dict[str, list[str]]]]:
    first, *others = keys["claim"]
    for kind, (change, which) in _CHANGES.items():
        if line := _changed(first, change, which):
            yield kind, line, keys | {"claim": [line, *others]}
    for key in ("assume", "params"):
        for line in keys.get(key, []):
            yield "assumption", f"without {line}", keys | {key: [one for one in keys[key] if one != line]}


def mutants(spec: Spec) -> Iterator[Mutant]:
    """Those that load: dropping the line that declares a name leaves no statement."""
    proof = re.split(r"(?m)^(?=\[+proof)", spec.text, maxsplit=1)[1]
    data = tomllib.loads(spec.text)
    fixed = {key: data[key] for key in ("objective", "horizon") if key in data}
    lists = ("params", "points", "define", "assume", "method", "claim")
    keys = {key: [data[key]] if isinstance(data[key], str) else data[key] for key in lists if key in data}
    for kind, change, variant in _variants(keys):
        written = "".join(f"{key} = {json.dumps(value)}\n" for key, value in (fixed | variant).items())
        try:
            yield Mutant(kind, change, load_text(written + proof, spec.id))
        except SpecError:
            continue
