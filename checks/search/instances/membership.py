"""Which families can stand for a function of a spec, found by asking a member of each for its constants."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from boundcheck.checks.arithmetic.points import UnknownError
from boundcheck.checks.explicit.answers import Answer, closed_form
from boundcheck.checks.explicit.constants import Setting, constant, slope_on_set
from boundcheck.checks.explicit.formulas import Bowl, Pitted, unpitted
from boundcheck.checks.explicit.minimisers import minimisers
from boundcheck.checks.explicit.regions import Box, Region
from boundcheck.checks.explicit.terms import Ridge
from boundcheck.checks.parameters.conditions import Condition
from boundcheck.checks.search.instances.families import FAMILIES, Family, ScaledDraws, Twist
from boundcheck.checks.search.instances.recipes import Draws, Recipe
from boundcheck.theorems.oracles import implicit_calls, is_inexact
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import (
    VECTOR,
    Call,
    Compare,
    Expr,
    Name,
    Num,
    free_names,
    name_of,
    walk,
)


class Candidate(NamedTuple):
    family: Family
    may_be_flat: bool  # it is still in the classes with a box of minimisers
    may_be_walled: bool  # its slope is limited on Q, and it is still in the classes if it is steep beyond
    on_a_line: bool  # it is in the classes in one dimension only

    @property
    def traps(self) -> bool:
        """Whether a run can come to rest, or nearly, above the minimum, or be thrown from wall to wall."""
        return self.family.traps or self.on_a_line or self.may_be_walled


def candidates(spec: Spec, conditions: list[Condition], name: str, *, strays: bool) -> list[Candidate]:
    """Empty if no family has the constants that the classes of the function need."""
    nodes = [node for expr in spec.expressions() for node in walk(expr)]
    tests = list(_class_tests(conditions, name))
    found = []
    for family in FAMILIES:
        if name in spec.objective and len(spec.objective) > 1 and family.rises:
            continue  # its minimiser could not be certified
        if spec.objective == (name,) and not family.terms and "Q" not in spec.sets:
            continue  # it would be constant
        if family.twist:
            if (strays or not family.twist.outside) and _suits_twisted(spec, name, family, nodes, tests):
                found.append(Candidate(family, False, False, family.twist in (Twist.LEDGE, Twist.CLIFF)))
            continue
        for dimension in (2, 1):
            member = _member(family, 0.0, dimension)
            if _suits(spec, name, member, nodes, tests):
                flat = _member(family, 0.5, dimension)
                sound = not any(flat.faults().values()) and (
                    name not in spec.objective or len(spec.objective) == 1
                )
                may_be_flat = sound and _suits(spec, name, flat, nodes, tests)
                walled = replace(member, terms=[*member.terms, Ridge([[1.0] * dimension], [dimension])])
                may_be_walled = _is_limited_on_set(tests) and _suits(spec, name, walled, nodes, tests)
                found.append(Candidate(family, may_be_flat, may_be_walled, dimension == 1))
                break
    return found


def _member(family: Family, core: float, dimension: int) -> Bowl:
    """The simplest, whose first bend is within the set that it is tried on."""
    scaled = ScaledDraws(Draws(Recipe(None)), "f", dimension, 1.0, 1.0)
    terms = [term(scaled) for term in family.terms]
    return Bowl([0.0] * dimension, [core] * dimension, [0.0] * dimension, terms, family.bends(scaled))


def _suits_twisted(
    spec: Spec, name: str, family: Family, nodes: list[Expr], tests: list[tuple[str, bool]]
) -> bool:
    f = _member(family, 0.0, 2)
    if family.twist is not Twist.PITS and "Q" not in spec.sets:
        return False
    if family.twist is Twist.LEDGE:
        tilted = replace(f, tilt=[1.0, 0.0])
        return spec.objective == (name,) and _suits(spec, name, tilted, nodes, tests, centred=False)
    if family.twist is Twist.CLIFF:
        return _is_limited_on_set(tests) and _suits(spec, name, f, nodes, tests)
    if family.twist is Twist.HILLSIDE:
        return spec.objective == (name,) and _suits(spec, name, f, nodes, tests)
    # Only an exact subgradient shows these: a δ-subgradient comes from a convex function below.
    asks = [node for node in nodes if isinstance(node, Call) and node.name == "grad" and not is_inexact(node)]
    pitted = Pitted(f, 100.0, _region(spec, 2) if family.twist is Twist.PITS_OUTSIDE else None)
    member = f if family.twist is Twist.BENDS_OUTSIDE else pitted
    return any(name_of(node.args[0]) == name for node in asks) and _suits(spec, name, member, nodes, tests)


def _is_limited_on_set(tests: list[tuple[str, bool]]) -> bool:
    return any(known == slope_on_set.__name__ for known, _ in tests)


def _region(spec: Spec, dimension: int) -> Region:
    return Box([-1.0] * dimension, [1.0] * dimension) if "Q" in spec.sets else Region()


def _class_tests(conditions: list[Condition], name: str) -> Iterator[tuple[str, bool]]:
    """Each constant that is asked of the function, and whether it has to be positive."""
    comparisons = [node for c in conditions for node in walk(c.statement) if isinstance(node, Compare)]
    ordered = [(c.left, c.op, c.right) if "<" in c.op else (c.right, c.op, c.left) for c in comparisons]

    def positive(expr: Expr) -> bool:
        if isinstance(expr, Num):
            return expr.value > 0
        lower = [(small, op) for small, op, large in ordered if large == expr and isinstance(small, Num)]
        return not isinstance(expr, Name) or any(len(op) == 1 or positive(small) for small, op in lower)

    for small, _, large in ordered:
        for node in (*walk(small), *walk(large)):
            match node:
                case Call("constant", (Name(known), function, *_)) if name_of(function) == name:
                    yield known, node is large and positive(small)


def _suits(
    spec: Spec,
    name: str,
    f: Bowl | Pitted,
    nodes: list[Expr],
    tests: list[tuple[str, bool]],
    *,
    centred: bool = True,
) -> bool:
    bowl = unpitted(f)
    assert isinstance(bowl, Bowl)
    ones, region = [1.0] * len(bowl.centre), _region(spec, len(bowl.centre))
    setting = Setting(f, region, centred and spec.objective == (name,))
    inexact = [node for node in nodes if isinstance(node, Call) and is_inexact(node)]
    bounded_below = centred and bowl.convex_inside and bowl.least_chord  # by a convex function
    if not bounded_below and any(name_of(node.args[0]) == name for node in inexact):
        return False
    try:
        for oracle, subject in dict.fromkeys(implicit_calls(spec.expressions())):
            if subject == name:
                closed_form(
                    oracle, f, [ones if s.kind == VECTOR else 1.0 for s in oracle.slots[1:]], Answer()
                )
        if spec.objective == (name,) and any("X_star" in free_names(expr) for expr in spec.expressions()):
            minimisers([(f, None)], region, bowl.centre)
        return all(constant(known, setting, lambda _: 1e-6) > 0 or not needed for known, needed in tests)
    except UnknownError:
        return False
