"""The solvers behind one interface, and the choice between them."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from boundcheck.checks.adversary.sdp import conic, interior
from boundcheck.checks.adversary.sdp.problem import Answer, Problem

_SMALL = 15  # the order of Gram matrix up to which Clarabel is the faster
_ALL_ROWS = 1000  # as many as the interior-point method can bear to have in play at once


class Method(Protocol):
    """A solver. `careful` asks for more digits, and `allowance` is the work after which it may give up."""

    def __call__(self, problem: Problem, *, careful: bool, allowance: float) -> Answer: ...


METHODS: dict[str, Method] = {"Clarabel": conic.solve, "interior point": interior.solve}


@dataclass(frozen=True)
class Size:
    """The most that one program may take."""

    atoms: int
    fallback: int  # atoms, for Clarabel to be asked after the other method
    work: float


def solve(problem: Problem, size: Size, *, careful: bool) -> Answer:
    """Clarabel takes the small programs, and any that it can bear and the other method fails on."""
    order, spent = problem.rows.order, 0.0
    with np.errstate(all="ignore"):
        if order > _SMALL:
            answer = METHODS["interior point"](problem, careful=careful, allowance=size.work)
            if answer.unknowns is None and answer.work > size.work:
                return replace(answer, status="too large")
            if careful and answer.unknowns is None and len(problem.rows) <= _ALL_ROWS:
                # The likely rows alone may bound nothing, and the iterates then run away.
                whole = replace(problem, likely=np.ones(len(problem.rows), bool))
                again = METHODS["interior point"](whole, careful=True, allowance=size.work)
                answer = replace(again, work=answer.work + again.work)
            if answer.unknowns or order > size.fallback:
                return answer
            spent = answer.work
        answer = METHODS["Clarabel"](problem, careful=careful, allowance=size.work)
    return replace(answer, work=spent + answer.work)
