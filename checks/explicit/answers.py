"""Oracle answers. A witness stores the oracle's choice, and the answer is built so that it is a legal one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from boundcheck.checks.arithmetic.points import (
    Point,
    Scalar,
    UnknownError,
    dot,
    minus,
    most,
    plus,
    sign,
    times,
)
from boundcheck.checks.explicit.choice import Lean
from boundcheck.checks.explicit.formulas import Bowl, Explicit, Pieces, unpitted
from boundcheck.checks.explicit.regions import Region
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.oracles.records import Implicit
from boundcheck.theorems.syntax.tree import VECTOR


@dataclass(frozen=True)
class Answer:
    """What is left out is zero, or not used."""

    lean: Point | None = None  # at a kink, or among several minimisers
    weights: list[Scalar] | None = None  # on the pieces of a maximum, in place of a lean
    towards: Point | None = None  # a δ-subgradient moves towards the subgradient at this point ...
    share: Scalar = 1  # ... until it has used this share of δ,
    push: Point | None = None  # and then, relative to Q, adds as much of this vector as the rest allows

    def faults(self) -> dict[str, bool]:
        return {"a share of δ is from 0 to 1": not 0 <= self.share <= 1}


def subgradient(f: Explicit, x: Point, answer: Answer) -> tuple[Point, bool]:
    """A Clarke subgradient, and whether the oracle had a choice."""
    if answer.weights is not None:
        if not isinstance(f, Pieces):
            raise UnknownError("only a maximum of pieces takes weights")
        return f.mixture(x, answer.weights), True
    lean = Lean(answer.lean or times(0, x))
    return f.gradient(x, lean), lean.asked


def closed_form(
    oracle: Implicit, subject: Explicit | Region, args: Sequence[Any], answer: Answer
) -> tuple[Point, bool]:
    """The answer of an implicit oracle, and whether it had a choice. The subject's own method gives it."""
    if not hasattr(subject, oracle.method):
        raise UnsupportedError(f"`{oracle.name}` is not supported by the explicit functions and sets")
    compute = getattr(subject, oracle.method)
    if oracle.unique:
        return compute(*args), False
    point = next(arg for slot, arg in zip(oracle.slots[1:], args, strict=True) if slot.kind == VECTOR)
    lean = Lean(answer.lean or times(0, point))
    return compute(*args, lean), lean.asked


def inexact_subgradient(
    f: Explicit, x: Point, answer: Answer, delta: Scalar, region: Region
) -> tuple[Point, Scalar]:
    """A g with f(y) ≥ f(x) + ⟨g, y − x⟩ − δ for all y in the region, and how much of δ it needs."""
    if delta < 0:
        raise UnknownError("δ is negative")
    f = unpitted(f)
    if isinstance(f, Bowl) and not f.convex:
        return _from_below(f, x, answer, delta, region)
    g, used = subgradient(f, x, answer)[0], 0
    if answer.towards is not None:
        other = subgradient(f, answer.towards, answer)[0]
        error = f.value(x) - f.value(answer.towards) - dot(other, minus(x, answer.towards))
        part = _affordable(error, answer.share * delta)
        g, used = plus(g, minus(other, g), part), part * error
    if answer.push is not None and (error := region.support(answer.push, x)) is not None:
        part = _affordable(error, delta - answer.share * delta if answer.towards else delta)
        g, used = plus(g, answer.push, part), used + part * error
    return g, used


def _from_below(f: Bowl, x: Point, answer: Answer, delta: Scalar, region: Region) -> tuple[Point, Scalar]:
    """Where u ≥ 0, φ(u) ≥ c·u for the least chord c. If u is convex, δ first pays for the gap at x."""
    fall = region.support(times(-1, f.tilt), f.centre)
    if not (f.convex_inside and sign(f.least_chord)) or fall is None or fall > 0:
        raise UnknownError("no convex function is known to lie below this one")
    chord, inside = f.least_chord, f.inside(x)
    gap = f.phi(inside) - chord * inside
    if gap > delta:
        raise UnknownError("the function is more than δ above the convex one below it")
    g, used = inexact_subgradient(replace(f, bends=[]), x, answer, (delta - gap) / chord, region)
    return times(chord, g), gap + chord * used


def _affordable(cost: Scalar, budget: Scalar) -> Scalar:
    """The largest part, up to 1, whose cost is within the budget."""
    return budget / most(budget, cost) if sign(budget) else int(cost <= 0)
