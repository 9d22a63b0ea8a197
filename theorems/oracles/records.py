"""What an entry for an oracle holds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from boundcheck.theorems.syntax.tree import SET, Expr

# Units, as powers of length and of height. Points are lengths, and the values of functions are heights.
LENGTH, HEIGHT, SLOPE = (1, 0), (0, 1), (-1, 1)


@dataclass(frozen=True)
class Slot:
    """An argument, or the answer."""

    kind: str
    unit: tuple[int, int] | None = None  # None if any will do
    positive: str = ""  # what it is called, if the answer is defined only where this is positive


@dataclass(frozen=True, kw_only=True)
class Oracle:
    """A question about a function or a set, which is its first argument."""

    name: str
    slots: tuple[Slot, ...]
    answer: Slot
    optional: int = 0  # how many of the last slots may be left out
    # Given a typesetter and the arguments: the operator in LaTeX, and what it is applied to.
    latex: Callable[..., tuple[str, Expr]]

    @property
    def of_set(self) -> bool:
        return self.slots[0].kind == SET


class Sample(NamedTuple):
    """A point of a graph. `element` is a subgradient of the function at `point`, or a normal of the set."""

    point: Any
    element: Any


@dataclass(frozen=True, kw_only=True)
class Implicit(Oracle):
    """An oracle that answers with a point, which is known by the sample that it adds to a graph.

    `sample` takes a fresh vector and the arguments after the first. It may only add and subtract vectors,
    and multiply a vector by a scalar on its right, so that it works in the arithmetic of every engine.
    """

    sample: Callable[..., Sample]
    fresh: str  # the part of the sample that the fresh vector is: "point" or "element"
    rule: str  # the name under which a proof takes the sample on trust
    method: str  # the name that implementations call, and that explicit functions or sets give a closed form
    unique: bool  # if not, each term has an answer of its own, and the fresh vector must be that point
    exact: bool  # any such sample is an answer; if not, the sample is only a relaxation
    requires: str = ""  # a trait without which the oracle is not defined
    exists_if: str = ""  # a trait without which there may be no answer; one that a method asks for is assumed
