"""Solves the program of one plan, for the largest ratio of the claim's sides or else their difference."""

from dataclasses import dataclass, field, replace

import numpy as np

from boundcheck.checks.adversary.model.forms import Variable
from boundcheck.checks.adversary.model.plan import InfeasibleError, Plan, TooLargeError
from boundcheck.checks.adversary.model.program import Program, assemble
from boundcheck.checks.adversary.model.scaling import balanced, fitted
from boundcheck.checks.adversary.model.trace import Trace
from boundcheck.checks.adversary.sdp import solvers
from boundcheck.checks.adversary.sdp.problem import Answer, Problem
from boundcheck.checks.adversary.sdp.rows import Array, Rows, Units, Unknowns, stacked
from boundcheck.checks.adversary.sdp.solvers import Size
from boundcheck.theorems.evaluate import UndefinedError
from boundcheck.theorems.spec import Spec

VIOLATED = 1e-7  # an excess that is worth rounding
_ACCURATE = 1e-6  # relative error of a ratio, past which a solve is worth repeating
_FLOOR = 1e-11  # no solve is trusted beyond this, in the units of the program
_BOXES = (1e2, 1e4)  # bounds on the unknowns, where the program has none of its own
_VAST = 1e6
_SAME = 1e-12  # rows that differ by less differ by rounding
_CAUSES = {
    "infeasible": "no run meets the assumptions",
    "unbounded": "the assumptions do not bound the claim",
}


@dataclass(frozen=True)
class Freedom:
    """Further unknowns, each at most `radius` in size, and the slopes of the program along them."""

    slopes: Array  # of the rows, then the equations, then the sides
    radius: float


@dataclass(frozen=True)
class Solution:
    """`small` and `large` are the goal's forms at `unknowns`; `error` is an estimate of that in `small`."""

    program: Program
    units: Units
    unknowns: Unknowns
    small: float
    large: float
    error: float
    is_ratio: bool
    moves: Array  # the values of the unknowns of a Freedom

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

    @property
    def excess(self) -> float:
        return self.solution.excess if self.solution else -np.inf


def scaled(program: Program, units: Units, freedom: Freedom | None) -> tuple[Problem, Rows]:
    """The conditions in given units, with no empty rows and the constant fixed at 1; and the two sides."""
    rows, equations, sides = (
        part.in_units(units) for part in (program.rows, program.equations, program.sides)
    )
    kept, stated = rows.sizes > 0, equations.sizes > 0
    if freedom:
        slopes = np.split(freedom.slopes * freedom.radius, [len(rows), len(rows) + len(equations)])
        rows, equations, sides = (
            rows.widened(slopes[0]),
            equations.widened(slopes[1]),
            sides.widened(slopes[2]),
        )
    width = rows.linear.shape[1]
    one = Rows.plain(np.eye(1, width), rows.order)
    equations = stacked([equations.normalised().only(stated), one])
    targets = np.eye(len(equations))[-1]
    problem = Problem(one, rows.normalised().only(kept), program.likely[kept], equations, targets)
    if freedom:
        problem = problem.with_rows(_within(np.eye(width)[len(units.scalars) :], rows.order))
    return problem, sides


def _within(linear: Array, order: int) -> Rows:
    """Rows that keep each of these combinations of the scalars between -1 and 1."""
    both = np.vstack([linear, -linear])
    both[:, 0] = 1
    return Rows.plain(both, order)


def box(problem: Problem, size: float) -> Rows:
    """Rows that keep the scalars and the mean squared length of the atoms within `size`."""
    order = problem.rows.order
    lengths = Rows(
        np.eye(1, problem.width), np.zeros(order, np.intp), np.eye(order) / -(size * order), np.eye(order)
    )
    return stacked([_within(np.eye(problem.width)[1:] / size, order), lengths])


def is_constant(side: Rows) -> bool:
    return not (len(side.owner) or side.linear[:, 1:].any())


def has_ratio(program: Program) -> bool:
    """Not if the larger side cannot be positive, or if adding a constant to a function changes both."""
    large = program.sides.total(0, 1)
    symbols = [program.trace.symbols[number] for number in program.scalars]
    levels = [isinstance(symbol, Variable) and symbol.group.startswith("level") for symbol in symbols]
    if not program.goal.is_bound or large.linear[0, levels].any():
        return False
    return not is_constant(large) or bool(large.linear[0, 0] > 0)


def _with_fixed(problem: Problem, large: Rows, sides: Rows) -> Problem:
    """The conditions are a cone in which the constant is an unknown, so the larger side can be fixed."""
    others = np.arange(len(problem.equations)) < len(problem.equations) - 1
    one, equations = problem.equations.only(~others), problem.equations.only(others)
    if any(part.linear[:, 0].any() for part in (problem.rows, equations, sides)):
        return replace(problem.with_rows(one), equations=stacked([equations, large.normalised()]))
    equations = stacked([problem.equations, large.normalised()])
    return replace(problem, equations=equations, targets=np.append(problem.targets, 1.0))


@dataclass
class Solver:
    """Counts its work, in about a millisecond each, so that a budget does not depend on the clock."""

    spec: Spec
    size: Size
    work: float = field(default=0.0, init=False)
    distinct: int = field(default=0, init=False)  # problems solved
    _answers: dict[tuple[int, ...], list[tuple[Array, Answer]]] = field(default_factory=dict, init=False)

    def build(self, plan: Plan) -> Program:
        """Raises NotApplicableError, InfeasibleError or ArithmeticError."""
        return self._assembled(Trace(self.spec, plan, self.size.atoms))

    def _assembled(self, trace: Trace) -> Program:
        try:
            trace.record()
        finally:
            self.work += 0.3 + len(trace.symbols) / 30
        with np.errstate(all="ignore"):
            program = assemble(trace)
            self.work += 0.5 + len(trace.functions) / 5 + program.rows.left.size / 10_000
            if not all(
                part.sizes.max(initial=0) < 1e100 for part in (program.sides, program.rows, program.equations)
            ):
                raise UndefinedError("its numbers overflow")
        return program

    def run(self, problem: Problem, careful: bool = False) -> Answer:
        """Parameters that differ only in their units give the same problem, which is solved once."""
        mark = problem.fingerprint()
        shape = careful, problem.width, problem.rows.order, len(problem.rows), len(problem.equations)
        alike = self._answers.setdefault(shape, [])
        for other, answer in alike:
            if np.abs(mark - other).max() <= _SAME:
                return answer
        answer = solvers.solve(problem, self.size, careful=careful)
        self.work += answer.work
        if answer.status == "too large":
            raise TooLargeError(f"a program of {problem.rows.order} vectors is too large at this effort")
        alike.append((mark, answer))
        self.distinct += 1
        return answer

    def maximise(
        self,
        program: Program,
        units: Units,
        size: float | None,
        *,
        careful: bool = False,
        freedom: Freedom | None = None,
    ) -> Outcome:
        """The ratio; with a `size`, the difference within a box."""
        problem, sides = scaled(program, units, freedom)
        if size:
            problem = problem.with_rows(box(problem, size))
        elif not is_constant(large := sides.total(0, 1)):
            problem = _with_fixed(problem, large, sides)
        objective = sides.total(1, -1 if size else 0)
        if size:
            objective.linear[0, 0] = 0
        unit = float(objective.sizes[0]) or 1.0
        answer = self.run(replace(problem, objective=objective.normalised()), careful)
        if answer.unknowns is None:
            return Outcome(
                answer.status, program.trace, _CAUSES.get(answer.status, f"the solver said {answer.solver}")
            )
        constant = max(float(answer.unknowns.scalars[0]), 1e-12)
        unknowns = Unknowns(answer.unknowns.scalars / constant, answer.unknowns.gram / constant)
        unknowns.scalars[0] = 1
        small, large_value = sides.at(unknowns).tolist()
        error = (answer.error / constant + _FLOOR * _extent(unknowns)) * unit
        moves = unknowns.scalars[len(units.scalars) :] * (freedom.radius if freedom else 0)
        solution = Solution(
            program, units, units.outward(unknowns), small, large_value, error, not size, moves
        )
        return Outcome("solved", program.trace, solution=solution)

    def _boxed(self, program: Program, units: Units, careful: bool) -> Outcome:
        """The difference of the sides; it is unbounded if it keeps growing with the box."""
        first = self.maximise(program, units, _BOXES[0], careful=careful)
        near = first.solution
        if near and (not careful or _extent(units.inward(near.unknowns)) < 0.99 * _BOXES[0]):
            return first
        second = self.maximise(program, units, _BOXES[1], careful=careful)
        if not near:
            return second
        gap, far = near.small - near.large, second.solution
        if far and far.small - far.large > gap + abs(gap) / 2 + 100 * (far.error + near.error):
            found = first if near.excess > 0 else second
            return replace(found, status="unbounded", message=_CAUSES["unbounded"])
        return first

    def solve(self, plan: Plan, *, retry: bool = False, ratio: bool = True) -> Outcome:
        """With `retry`, a doubtful answer is checked by further solves. Raises NotApplicableError."""
        trace = Trace(self.spec, plan, self.size.atoms)
        try:
            program = self._assembled(trace)
        except InfeasibleError as error:
            return Outcome("infeasible", trace, str(error))
        except ArithmeticError as error:
            return Outcome("failed", trace, f"the run is not defined: {error}")
        units = balanced(program)
        if not (ratio and has_ratio(program)):
            return self._boxed(program, units, retry)
        found = self.maximise(program, units, None)
        if retry and (found.status == "failed" or (found.solution and found.solution.noise > _ACCURATE)):
            better = fitted(program, units, found.solution.unknowns) if found.solution else units
            again = self.maximise(program, better, None, careful=True)
            if not found.solution or (again.solution and again.solution.noise < found.solution.noise):
                found = again
        if found.solution:
            if found.excess < 0.5 or _extent(units.inward(found.solution.unknowns)) < _VAST:
                return found
        elif found.status == "infeasible" and is_constant(program.sides.total(0, 1)):
            return found
        boxed = self._boxed(program, units, retry)
        if found.status == "unbounded" and boxed.status == "solved":
            return replace(boxed, status="unbounded", message="the ratio of the sides has no bound")
        return found if found.solution and boxed.status != "unbounded" else boxed


def _extent(unknowns: Unknowns) -> float:
    return float(max(np.abs(unknowns.scalars).max(), np.abs(unknowns.gram).max()))
