"""The oracles: what a method may ask of a function or a set. Each is one record, which every engine reads."""

from collections.abc import Iterable, Iterator

from boundcheck.theorems.oracles.argmin import ARGMIN
from boundcheck.theorems.oracles.gradient import GRADIENT, VALUE, is_inexact
from boundcheck.theorems.oracles.projection import PROJECTION
from boundcheck.theorems.oracles.prox import PROX
from boundcheck.theorems.oracles.records import Implicit, Oracle
from boundcheck.theorems.syntax.tree import Call, Expr, name_of, walk

ORACLES: dict[str, Oracle] = {oracle.name: oracle for oracle in (VALUE, GRADIENT, PROX, PROJECTION, ARGMIN)}


def implicit_calls(expressions: Iterable[Expr]) -> Iterator[tuple[Implicit, str]]:
    """Each call of an implicit oracle, with the name of the function or set that it asks about."""
    for node in (node for expr in expressions for node in walk(expr)):
        if isinstance(node, Call) and isinstance(oracle := ORACLES.get(node.name), Implicit):
            yield oracle, name_of(node.args[0])


def assumes_an_answer(expr: Expr) -> bool:
    """Whether `expr` asks a question that may have no answer, as that for a δ-subgradient may not."""
    for call in (node for node in walk(expr) if isinstance(node, Call)):
        oracle = ORACLES.get(call.name)
        if is_inexact(call) or (isinstance(oracle, Implicit) and oracle.exists_if):
            return True
    return False
