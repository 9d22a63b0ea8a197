"""Warns of text that is a valid spec, and probably not the one that its writer meant."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from boundcheck.theorems.errors import Place
from boundcheck.theorems.loading.table import Text
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.notation import SEPARATE
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Apply,
    Binary,
    Call,
    Compare,
    Expr,
    Logic,
    Name,
    Neg,
    Num,
    integer,
    walk,
)

Slip = tuple[Place, str]

_SIGN_AND_SPACE = re.compile(r".\s")
_LOOSE_SLASH = re.compile(r"(?<=\s)/\s")
_TIGHT_STAR = re.compile(r"(?<=\S).(?=\S)")


def in_lines(lines: Iterable[tuple[Text, Expr]]) -> Iterator[Slip]:
    """Where the layout of a line says one thing, and the precedence of its operators another."""
    for line, expr in lines:
        for node in walk(expr):
            for at, cause in (*_joined(line, node), *_unbracketed(line.value, node)):
                yield line.place_of(at), cause


def in_objective(spec: Spec, claims: list[Text]) -> Iterator[Slip]:
    """For a spec with no `objective` key, whose claim is about a sum of f and another function."""
    for line, claim in zip(claims, spec.claims, strict=True) if spec.objective else ():
        for node in walk(claim.expr):
            match node:
                case Binary("+", Call("value", (Name(a), p)), Call("value", (Name(b), q))) if p == q:
                    if a != b and "f" in (a, b):
                        fix = f'write `objective = "{a} + {b}"`, or `objective = "f"` if that is meant'
                        yield line.place_of(node.at), f"`x_star` and `f_star` are of `f` alone: {fix}"
                        return


def _joined(line: Text, node: Expr) -> Iterator[tuple[int, str]]:
    """In `a <= b`, line break, `-c <= d`, the second statement's sign is read as a subtraction from b."""
    for first, second in pairwise(node.args) if isinstance(node, Logic) else ():
        if not (isinstance(first, Compare) and isinstance(second, Compare) and first.right is second.left):
            continue
        part = first.right
        while isinstance(part, Binary) and part.op in "+-":
            if _opens_a_line(line, part):
                chain = f"{text(first)} {second.op} {text(second.right, 7)}"
                yield part.at, f"two lines are read as one chain, `{chain}`. If they are two, {SEPARATE}"
                break
            part = part.left


def _opens_a_line(line: Text, sign: Binary) -> bool:
    """A sign that continues a line is inside brackets, or has a space after it and is `+` or indented."""
    before = line.value[: sign.at]
    if "\n" not in before[len(before.rstrip()) :] or before.count("(") > before.count(")"):
        return False
    start, here = line.place_of(len(before) - len(before.lstrip())), line.place_of(sign.at)
    indented = before.endswith(" ") if here.line == start.line else here.column > start.column
    return not (_SIGN_AND_SPACE.match(line.value, sign.at) and (indented or sign.op == "+"))


def _unbracketed(line: str, node: Expr) -> Iterator[tuple[int, str]]:
    match node:
        case Binary("/", Binary("*" | "/", _, Binary("^") as power) | (Binary("^") as power), Num() as below):
            touching = line[node.at - 1] == "1" and not line[node.at + 1].isspace()
            if touching and power.right in (integer(1), Neg(integer(1))):
                meant = text(Binary("^", power.left, Binary("/", power.right, below)))
                yield (
                    node.at,
                    f"this is read as `({text(power)}) / {text(below)}`: for a root, write `{meant}`",
                )
        case Binary("*", Binary("/", _, Num() | Name() as first) as quotient, second):
            plain = isinstance(second, Name) or (isinstance(second, Apply) and second.head == Name("sqrt"))
            if plain and _LOOSE_SLASH.match(line, quotient.at) and _TIGHT_STAR.match(line, node.at):
                both = f"{text(first)} * {text(second)}"
                fix = f"write `/ ({both})` to divide by both, or `/ {both}` if that is meant"
                yield node.at, f"this divides by `{text(first)}` and multiplies by `{text(second)}`: {fix}"
