"""What solving the program of one plan gives, and how accurately."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from boundcheck.checks.adversary.model.forms import ONE
from boundcheck.checks.adversary.model.plan import Plan
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.model.trace import Trace
from boundcheck.checks.adversary.sdp.rows import Array, Units, Unknowns

VIOLATED = 1e-7  # an excess that is worth rounding


@dataclass(frozen=True)
class Solution:
    """`small` and `large` are the goal's forms at `unknowns`; `error` is an estimate of that in `value`."""

    program: Program
    units: Units
    found: Unknowns  # as the solver gave them: in `units`, and for a ratio times any positive factor
    small: float
    large: float
    error: float
    rounding: float  # the part of the error that is in the program's own numbers, and that no solver mends
    is_ratio: bool
    moves: Array  # the values of the unknowns of a Freedom
    pressure: float  # what `value` would gain, at most, from a box twice as large
    ran_out: bool  # of iterations

    @cached_property
    def unknowns(self) -> Unknowns:
        return self.units.outward(self.found.with_unit_constant())

    @property
    def value(self) -> float:
        """What was maximised, which for a difference leaves out its constant term."""
        if self.is_ratio:
            return self.small
        sides = self.program.sides.total(1, -1).in_units(self.units)
        sides.linear[0, 0] = 0
        return float(sides.at(replace(self.found, scalars=self.found.scalars[: len(self.units.scalars)]))[0])

    @property
    def relative_error(self) -> float:
        """Of `value`. Where that is the difference of two sides that vary, it is relative to their unit."""
        if not any(self.program.varying):
            return 0.0
        size, error = abs(self.value), self.error + self.pressure
        if not self.is_ratio and all(self.program.varying):
            size = max(size, float(self.program.sides.in_units(self.units).sizes.max()))
        return error / max(size, error)

    @property
    def extent(self) -> float:
        return self.found.extent

    @property
    def plan(self) -> Plan:
        return self.program.trace.plan

    @property
    def noise(self) -> float:
        return self.error / max(abs(self.small), abs(self.large), self.error)

    @property
    def excess(self) -> float:
        """By how much the claim fails beyond all doubt of accuracy, relative to its sides."""
        return (self.small - self.large) / max(abs(self.small), abs(self.large), self.error) - 10 * self.noise

    @property
    def may_tie(self) -> bool:
        """Whether a strict claim may fail by equality alone. A ratio is blind where both sides are 0."""
        goal = self.program.goal
        if not goal.is_strict or self.excess > VIOLATED:
            return False
        is_positive = ONE in goal.large.terms and self.program.trace.is_square(goal.large)
        return (self.is_ratio and not is_positive) or self.large - self.small <= 10 * self.error

    @property
    def sides(self) -> tuple[float, float]:
        """The side that the claim calls smaller, and the other, as the spec writes them."""
        power = self.program.goal.power
        if power == 1:
            return self.small, self.large
        return max(self.small, 0.0) ** power, max(self.large, 0.0) ** power


@dataclass(frozen=True)
class Outcome:
    status: str  # solved, infeasible, unbounded or failed
    trace: Trace
    message: str = ""
    solution: Solution | None = None  # of an unbounded program, the worst within a box
    program: Program | None = None  # if there was one to solve
    settled: bool = False  # the status has been checked, and so has a solution's claim to be the worst

    @property
    def excess(self) -> float:
        return self.solution.excess if self.solution else -np.inf
