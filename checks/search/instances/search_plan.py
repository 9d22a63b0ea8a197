"""What is worked out once for a spec, before any instance of it is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from random import Random

from boundcheck.checks.parameters.conditions import Condition, conditions_of
from boundcheck.checks.parameters.exact_values import draw_parameters
from boundcheck.checks.parameters.fitting import Adjustable, Fitter
from boundcheck.checks.search.instances.membership import Candidate, candidates
from boundcheck.checks.search.instances.premises import premise_fitters
from boundcheck.checks.search.instances.units import Units, is_number
from boundcheck.theorems import limits
from boundcheck.theorems.oracles import PROJECTION
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import (
    Binary,
    Call,
    Compare,
    Element,
    Expr,
    Member,
    Name,
    Property,
    conjuncts,
    free_names,
    integer,
    name_of,
    walk,
)

# Steps beyond the least horizon. One that is listed twice is twice as likely.
_FURTHER = {
    "quick": (0, 0, 0, 1, 1, 2, 4, 9),
    "default": (0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 4, 6, 9, 14, 19),
    "thorough": (0, 0, 0, 1, 1, 2, 3, 4, 6, 9, 14, 19, 29, 49, 79, 119),
}


@dataclass(frozen=True)
class Plan:
    spec: Spec
    conditions: list[Condition]
    claims: list[Expr]
    fitter: Fitter
    premise_fitters: list[Fitter]  # each also puts the parameters within one premise of the claim
    units: Units
    powers: Mapping[str, tuple[float, float]]  # of length and height, in each parameter and free point
    candidates: Mapping[str, list[Candidate]]
    horizons: tuple[int, ...]
    inside: Mapping[str, str]  # a free point or sequence, and the set that it is assumed to be in
    equal: Mapping[Expr, Expr]  # a free point, and what it is assumed to equal
    estimates: Mapping[str, Expr]  # a free sequence, and the gradient that it is assumed to be near
    pinned: list[Condition]  # those with a fixed number, as in `smooth(f, 1)`, met by scaling the instance
    rates: frozenset[str]  # parameters such as the alpha of relaxed sharpness, which f need meet only roughly
    relative: bool  # some class or δ-subgradient holds on Q alone, so thin sets are worth drawing
    uses_basis: bool

    @cached_property
    def has_parameters(self) -> bool:
        """Whether values can be drawn that meet what is assumed of the parameters alone."""
        return draw_parameters(self.spec, self.horizons[0], Random(0)) is not None


def plan_for(spec: Spec, effort: str) -> Plan:
    conditions = conditions_of(spec)
    units = Units(spec, [condition.statement for condition in conditions])
    assumed = [part for line in spec.assumptions for part in conjuncts(line.expr)]
    nodes = [node for expr in spec.expressions() for node in walk(expr)]
    calls = [node for c in conditions for node in walk(c.statement) if isinstance(node, Call)]
    names = [*spec.free, *spec.sequences]
    inside = {
        name_of(part.point): part.set
        for part in assumed
        if isinstance(part, Member) and isinstance(part.point, Name | Element)
    }
    asked = [node.args[1] for node in nodes if isinstance(node, Call) and node.name == "grad"]
    strays = "Q" in spec.sets and not all(_is_in_set(spec, point, inside) for point in asked)
    return Plan(
        spec,
        conditions,
        [line.closed for line in spec.claims],
        Fitter(spec, conditions),
        list(premise_fitters(spec, conditions)),
        units,
        {name: units.of(Name(name)) for name in names},
        {name: candidates(spec, conditions, name, strays=strays) for name in spec.functions},
        _horizons(spec, conditions, effort),
        inside,
        _equalities(spec, assumed),
        _estimates(spec, assumed),
        [c for c in conditions if c.measured and not c.direct and any(map(_has_limit, walk(c.statement)))],
        frozenset(
            arg.id
            for call in calls
            if call.name == "constant"
            for arg in call.args[2:]
            if isinstance(arg, Name)
        ),
        any(
            isinstance(node, Call | Property) and Name("Q") in node.args[1:] and node.name != "dist"
            for node in nodes
        ),
        any(isinstance(node, Call) and node.name == "basis" for node in nodes),
    )


def _is_in_set(spec: Spec, point: Expr, inside: Mapping[str, str]) -> bool:
    """Whether it is plain that a point is in Q: it is assumed to be, or it is a projection on Q."""
    if isinstance(point, Call):
        return point.name == PROJECTION.name and point.args[0] == Name("Q")
    if not isinstance(point, Name | Element):
        return False
    name = name_of(point)
    sequence = spec.sequences.get(name)
    lines = [line.right for line in spec.method if name_of(line.left) == name]
    is_free = name in spec.free or (sequence is not None and sequence.first > len(sequence.initial))
    return (name in inside or not is_free) and all(
        isinstance(right, Call) and _is_in_set(spec, right, inside) for right in lines
    )


def _has_limit(expr: Expr) -> bool:
    sides = (expr.left, expr.right) if isinstance(expr, Compare) else ()
    return any(is_number(side) and side != integer(0) for side in sides)


def _horizons(spec: Spec, conditions: list[Condition], effort: str) -> tuple[int, ...]:
    """They start at the least N that the assumptions on N alone allow."""
    own = [c.statement for c in conditions if free_names(c.statement) == {"N"} and not c.measured]
    greatest = limits.HORIZON if spec.greatest_horizon is None else spec.greatest_horizon

    def allowed(horizon: int) -> bool:
        try:
            return all(Adjustable(spec, horizon).holds(statement, {}) for statement in own)
        except ArithmeticError:
            return False

    least = next(filter(allowed, range(spec.least_horizon, min(greatest, 1000) + 1)), spec.least_horizon)
    return tuple(filter(allowed, (min(least + more, greatest) for more in _FURTHER[effort]))) or (least,)


def _equalities(spec: Spec, assumed: list[Expr]) -> dict[Expr, Expr]:
    """Only where the other side is built from points that are not themselves tied, so nothing is circular."""
    free = {name for name, kind in spec.free.items() if kind.vector and not kind.indexed}
    starts = {
        name for name, sequence in spec.sequences.items() if sequence.first and 0 not in sequence.initial
    }
    equal: dict[Expr, Expr] = {}
    for part in assumed:
        if isinstance(part, Compare) and part.vector:
            for point, other in ((part.left, part.right), (part.right, part.left)):
                leaves = {node for node in walk(other) if isinstance(node, Name | Element)}
                plain = [leaf for leaf in (point, *leaves) if _is_free(leaf, free, starts)]
                given = {
                    Name(name) for name in ("x_star", "X_star", *spec.functions, *spec.sets, *spec.params)
                }
                if point in plain and point not in leaves and leaves <= {*plain, *given} - equal.keys():
                    equal.setdefault(point, other)
                    break
    return equal


def _estimates(spec: Spec, assumed: list[Expr]) -> dict[str, Expr]:
    """From `norm(d[k] - grad(f, x[k]))`, where x[k] is found before d[k] is used."""
    found: dict[str, Expr] = {}
    for node in (node for part in assumed for node in walk(part)):
        match node:
            case Call("norm", (Binary("-", a, b),)):
                for pair in ((a, b), (b, a)):
                    match pair:
                        case Element(name, Name("k")), Call("grad", (_, Element(at, Name("k")))) as gradient:
                            if name in spec.free and at in spec.sequences and spec.sequences[at].shift:
                                found[name] = gradient
    return found


def _is_free(expr: Expr, free: set[str], starts: set[str]) -> bool:
    if isinstance(expr, Element):
        return expr.name in starts and expr.index == integer(0)
    return isinstance(expr, Name) and expr.id in free
