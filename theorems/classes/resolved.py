"""The classes of one function or set as a Spec holds them: typed, and with their arguments in place."""

from collections.abc import Mapping
from dataclasses import dataclass

from boundcheck.theorems.classes.records import Rule
from boundcheck.theorems.syntax.tree import Expr, Property


@dataclass(frozen=True)
class Stated:
    """A class, with the expression that each of its arguments stands for. These may mention k."""

    name: str
    args: Mapping[str, Expr]


@dataclass(frozen=True)
class Assumed:
    """One line of `assume` that gives a class. Its conditions are keyed by the text of the class's entry."""

    line: Property
    args: Mapping[str, Expr]
    domain: Mapping[str, Expr]  # with the arguments written in
    member: Mapping[str, Expr]  # over the names of the arguments, and of the known constants


@dataclass(frozen=True)
class TypedRule:
    """A rule for one function or set. Its slots are the points p and q."""

    rule: Rule
    args: Mapping[str, Expr]
    statement: Expr
    over_samples: Expr  # with the names fp, fq, gp and gq for f(p), f(q), grad(f, p) and grad(f, q)
    points: tuple[str, ...]  # the slots that it uses,
    sloped: tuple[str, ...]  # those at which it takes a subgradient,
    distant: tuple[str, ...]  # those whose distance from the minimisers it takes,
    minimising: tuple[str, ...]  # and those that must be minimisers
    slack: Expr | None  # what it says is not negative, over samples, if it is one inequality


@dataclass(frozen=True)
class Classes:
    """All that is assumed of one function or set."""

    stated: tuple[Stated, ...] = ()  # with those that they imply
    rules: tuple[TypedRule, ...] = ()
    traits: frozenset[str] = frozenset()
    # Classes within these, with their exact rules alone, such that data which meet the rules extend to a
    # member. None if no interpolation theorem is known.
    interpolable: "Classes | None" = None
