"""Solves the program of one plan, for the largest ratio of the claim's sides or else their difference."""

from dataclasses import dataclass, field, replace

import numpy as np

from boundcheck.checks.adversary.model.forms import Variable
from boundcheck.checks.adversary.model.plan import InfeasibleError, Plan, TooLargeError
from boundcheck.checks.adversary.model.program import Program, assemble
from boundcheck.checks.adversary.model.scaling import balanced
from boundcheck.checks.adversary.model.trace import Trace
from boundcheck.checks.adversary.sdp import solvers
from boundcheck.checks.adversary.sdp.problem import Answer, Problem
from boundcheck.checks.adversary.sdp.rows import Array, Rows, Units, Unknowns, stacked
from boundcheck.checks.adversary.sdp.solvers import Size
from boundcheck.checks.adversary.solution import Outcome, Solution
from boundcheck.theorems.evaluate import UndefinedError
from boundcheck.theorems.spec import Spec

BOXES = (1e2, 1e4)  # bounds on the unknowns, where the program has none of its own
VAST = 1e6  # a solution this large in its units may be only the way to infinity
CAUSES = {
    "infeasible": "no run meets the assumptions",
    "unbounded": "the assumptions do not bound the claim",
}
_FLOOR = 1e-11  # no solve is trusted beyond this, in the units of the program
_SAME = 1e-12  # rows that differ by less differ by rounding


@dataclass(frozen=True)
class Freedom:
    """Further unknowns, each at most `radius` in size, and the slopes of the program along them."""

    slopes: Array  # of the rows, then the equations, then the sides
    radius: float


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


def has_ratio(program: Program) -> bool:
    """Not if a side cannot be positive, or if adding a constant to a function changes both."""
    linear = program.sides.linear
    symbols = [program.trace.symbols[number] for number in program.scalars]
    levels = [isinstance(symbol, Variable) and symbol.group.startswith("level") for symbol in symbols]
    if not program.goal.is_bound or linear[1, levels].any():
        return False
    return all(varies or constant > 0 for varies, constant in zip(program.varying, linear[:, 0], strict=True))


def _with_fixed(problem: Problem, large: Rows) -> Problem:
    """The conditions are a cone in which the constant is an unknown, so the larger side can be fixed.

    The constant then becomes the last scalar, unless nothing mentions it.
    """
    others = np.arange(len(problem.equations)) < len(problem.equations) - 1
    one, equations = problem.equations.only(~others), problem.equations.only(others)
    objective, rows, large = problem.objective, problem.rows, large.normalised()
    if any(part.linear[:, 0].any() for part in (objective, rows, equations, large)):
        problem = problem.with_rows(one)
        one = one.widened(np.zeros((1, 1)))
        objective, rows, equations, large = (
            replace(part, linear=part.linear * (np.arange(problem.width) > 0)).widened(part.linear[:, :1])
            for part in (objective, problem.rows, equations, large)
        )
    targets = np.append(np.zeros(len(equations)), [1.0, 1.0])
    return Problem(objective, rows, problem.likely, stacked([equations, one, large]), targets)


def _posed(
    program: Program, units: Units, ratio: bool, freedom: Freedom | None
) -> tuple[Problem, Rows, float]:
    """The problem, the two sides in its units, and the unit of its objective."""
    problem, sides = scaled(program, units, freedom)
    objective = sides.total(1, 0 if ratio else -1)
    if not ratio:
        objective.linear[0, 0] = 0
    problem = replace(problem, objective=objective.normalised())
    if ratio and (program.varying[1] or sides.linear[1, 1:].any()):
        problem = _with_fixed(problem, sides.total(0, 1))
    return problem, sides, float(objective.sizes[0]) or 1.0


def _rounding(program: Program, units: Units, gram: Array, weights: Array) -> float:
    """How far cancellation in the rows moves the objective, at the prices that their multipliers give."""
    sizes = program.rows.in_units(units).sizes
    moved = program.rows.rounding(units, gram)[sizes > 0] / sizes[sizes > 0]
    return float(np.abs(weights[: len(moved)]) @ moved)


def _in_order(unknowns: Unknowns, width: int) -> Unknowns:
    """Puts the constant back in front, if `_with_fixed` moved it."""
    if len(unknowns.scalars) == width:
        return unknowns
    return replace(unknowns, scalars=np.append(unknowns.scalars[-1], unknowns.scalars[1:-1]))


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
        ratio: bool,
        careful: bool = False,
        freedom: Freedom | None = None,
    ) -> Outcome:
        """The ratio of the sides or their difference, within a box if there is a `size`."""
        problem, sides, unit = _posed(program, units, ratio, freedom)
        count = len(problem.rows)
        if size:
            problem = problem.with_rows(box(problem, size))
        answer = self.run(problem, careful)
        if answer.unknowns is None or answer.weights is None:
            message = CAUSES.get(answer.status, f"the solver said {answer.solver}")
            return Outcome(answer.status, program.trace, message, program=program)
        found = _in_order(answer.unknowns, sides.linear.shape[1])
        unknowns = found.with_unit_constant()
        small, large = sides.at(unknowns).tolist()
        unit /= max(float(found.scalars[0]), 1e-12)
        rounding = 0.0
        if units.follow_a_run:
            of_small, of_large = program.sides.rounding(units, unknowns.gram).tolist()
            rounding = of_small + of_large * (abs(small / large) if ratio and large else 1)
            rounding += _rounding(program, units, found.gram, answer.weights) * unit
        solution = Solution(
            program,
            units,
            found,
            small,
            large,
            error=(answer.error + _FLOOR * found.extent) * unit + rounding,
            rounding=rounding,
            is_ratio=ratio,
            moves=unknowns.scalars[len(units.scalars) :] * (freedom.radius if freedom else 0),
            pressure=float(answer.weights[count : len(problem.rows)].sum()) * unit,
            ran_out=answer.ran_out,
        )
        return Outcome("solved", program.trace, solution=solution, program=program)

    def near(self, solution: Solution, loss: float, size: float, *, longest: bool) -> Unknowns | None:
        """The shortest or the longest vectors that come within `loss` of a solution's value, in its units."""
        problem, sides, unit = _posed(solution.program, solution.units, solution.is_ratio, None)
        order, close = problem.rows.order, problem.objective.times(np.ones(1))
        close.linear[0, 0] -= (solution.value - loss) * max(solution.found.scalars[0], 1e-12) / unit
        each = np.eye(order)
        limits = Rows(np.eye(1, problem.width).repeat(order, 0), np.arange(order), each / -size, each)
        scalars = _within(np.eye(problem.width)[1:] / (size * order), order)
        lengths = Rows(0 * close.linear, np.zeros(order, np.intp), each if longest else -each, each)
        problem = problem.with_rows(stacked([close.normalised(), limits, scalars]))
        found = self.run(replace(problem, objective=lengths.times(np.full(1, 1 / order)))).unknowns
        return found and _in_order(found, sides.linear.shape[1])

    def solve(self, plan: Plan, *, ratio: bool = True) -> Outcome:
        """A first answer, which `settle` checks. Raises NotApplicableError.

        Where the ratio has no maximum in sight, it is the largest difference within a box.
        """
        trace = Trace(self.spec, plan, self.size.atoms)
        try:
            program = self._assembled(trace)
        except InfeasibleError as error:
            return Outcome("infeasible", trace, str(error), settled=True)
        except ArithmeticError as error:
            return Outcome("failed", trace, f"the run is not defined: {error}")
        units = balanced(program)
        if ratio and has_ratio(program):
            found = self.maximise(program, units, None, ratio=True)
            if found.solution:
                if found.excess < 0.5 or found.solution.found.with_unit_constant().extent < VAST:
                    return found
            elif found.status == "infeasible" and not program.varying[1]:
                return found
        for size in BOXES:
            if (boxed := self.maximise(program, units, size, ratio=False)).solution:
                break
        return boxed
