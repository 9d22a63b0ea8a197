"""Formulas over polynomial inequalities and opaque propositions."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from boundcheck.checks.proof.kernel.polynomials import NOTHING, Scalar, Scope

Label = Callable[[bool], str]  # writes an atom, or its negation, as the spec would


@dataclass(frozen=True)
class Atom:
    """The numerator of `value` is at least 0. The denominator is never negative, and only for display."""

    key: str
    value: Scalar = field(compare=False)
    label: Label | None = field(default=None, compare=False)
    scale: Scalar | None = field(default=None, compare=False)  # `value` over the label's gap, if not 1

    def __hash__(self) -> int:
        return hash(self.key)  # twice as fast as a dataclass's own


@dataclass(frozen=True)
class Prop:
    """A statement such as `p in Q`. Only the facts that mention it give it a meaning."""

    number: int
    name: str = field(compare=False)
    scope: Scope = field(compare=False)


@dataclass(frozen=True)
class Not:
    part: Atom | Prop


@dataclass(frozen=True)
class And:
    parts: tuple["Formula", ...]


@dataclass(frozen=True)
class Or:
    parts: tuple["Formula", ...]


Literal = Atom | Prop | Not
Formula = Literal | And | Or
TRUE, FALSE = And(()), Or(())


def atom(value: Scalar, label: Label | None = None, scale: Scalar | None = None) -> Atom:
    return Atom(value.num.direction, value, label, scale)


def _joined(kind: type[And] | type[Or], parts: Iterable[Formula]) -> Formula:
    flat: dict[Formula, None] = {}
    for part in parts:
        if isinstance(part, kind):
            flat.update(dict.fromkeys(part.parts))
        elif isinstance(part, And | Or) and not part.parts:
            return part
        else:
            flat[part] = None
    if any(isinstance(part, Not) and part.part in flat for part in flat):
        return FALSE if kind is And else TRUE
    return next(iter(flat)) if len(flat) == 1 else kind(tuple(flat))


def both(*parts: Formula) -> Formula:
    return _joined(And, parts)


def either(*parts: Formula) -> Formula:
    return _joined(Or, parts)


def negation(formula: Formula) -> Formula:
    match formula:
        case And(parts):
            return Or(tuple(map(negation, parts)))
        case Or(parts):
            return And(tuple(map(negation, parts)))
        case Not(part):
            return part
    return Not(formula)


def implies(premise: Formula, conclusion: Formula) -> Formula:
    return either(negation(premise), conclusion)


def met(conditions: Iterable[Formula]) -> Formula:
    """All of a set of conditions, in an order that does not depend on hashing."""
    return both(*sorted(conditions, key=_order))


def _order(formula: Formula) -> str:
    match formula:
        case Atom(key):
            return key
        case Prop(number):
            return f"#{number}"
        case Not(part):
            return "!" + _order(part)
    return type(formula).__name__ + ",".join(map(_order, formula.parts))


def literals(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, And | Or):
        for part in formula.parts:
            yield from literals(part)
    else:
        yield formula


def leaf(literal: Literal) -> Atom | Prop:
    return literal.part if isinstance(literal, Not) else literal


def atoms(formula: Formula) -> Iterator[Atom]:
    return (found for found in map(leaf, literals(formula)) if isinstance(found, Atom))


def scope_of(formula: Formula) -> Scope:
    leaves = map(leaf, literals(formula))
    return NOTHING.union(*(one.value.scope if isinstance(one, Atom) else one.scope for one in leaves))


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, And) else (formula,)


def written(formula: Formula) -> str:
    match formula:
        case Atom(_, value, label):
            return label(True) if label else f"{value} >= 0"
        case Not(Atom(_, value, label)):
            return label(False) if label else f"{-value} > 0"
        case Prop(_, name):
            return name
        case Not(part):
            return f"not {written(part)}"
    parts = (f"({written(part)})" if isinstance(part, And | Or) else written(part) for part in formula.parts)
    return (" and " if isinstance(formula, And) else " or ").join(parts) or str(formula == TRUE).lower()
