"""Everything that must be fixed before the worst case of a spec is one semidefinite program."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from boundcheck.checks.adversary.model.forms import Site

Params = Mapping[str, Fraction | list[Fraction]]


class NotApplicableError(Exception):
    """The spec has no worst-case program; the message says why."""


class TooLargeError(NotApplicableError):
    """The program at this horizon is past the size allowed."""


class InfeasibleError(Exception):
    """The plan breaks an assumption whatever the functions are."""


@dataclass(frozen=True)
class Plan:
    """`choices` picks one alternative at each branch, in the order met; by default the last.

    `frozen` has the value of each quantity that is used nonlinearly, by site and in the order met;
    the last value of a site stands for any later ones. Unless `enforced`, the run need not agree with them.
    If `pinned`, a root must have the value at which its tangent is taken.

    With `whole_space`, every set is the whole space, if the spec allows that. With `complete`, the run
    also asks the questions of the alternatives that it does not take, since a witness must answer them.
    """

    horizon: int
    params: Params
    choices: tuple[int, ...] = ()
    frozen: Mapping[Site, tuple[float, ...]] = field(default_factory=dict)
    enforced: bool = True
    pinned: bool = False
    whole_space: bool = False
    complete: bool = False
