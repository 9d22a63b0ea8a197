"""The worst case of a spec at one horizon and given parameters."""

import math
import numbers
import random
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from boundcheck.checks.adversary.cases import Case, examine
from boundcheck.checks.adversary.model.plan import InfeasibleError, NotApplicableError, Plan, TooLargeError
from boundcheck.checks.adversary.model.trace import Trace
from boundcheck.checks.adversary.sdp.solvers import Size
from boundcheck.checks.adversary.solution import Solution
from boundcheck.checks.adversary.solve import Solver
from boundcheck.theorems import limits
from boundcheck.theorems.errors import suggestion
from boundcheck.theorems.spec import Spec

_SIZE = Size(atoms=210, fallback=45, work=80_000)
_WORK = 4000.0  # for alternatives and frozen values, in the solver's units
_ROUGH = 1e-5  # a relative error that is worth a warning
_USELESS = 0.05


@dataclass(frozen=True)
class WorstCase:
    """`worst` and `bound` are the claim's sides where their ratio, or else their difference, is worst.

    If `exact`, no instance is worse. Otherwise this is one that was found, and `message` says among which.
    """

    status: str  # solved, infeasible, unbounded, not applicable or failed
    worst: float | None = None
    bound: float | None = None
    ratio: float | None = None  # above 1 where the claim fails
    exact: bool = False
    message: str = ""


def worst_case(spec: Spec, values: Mapping[str, Any]) -> WorstCase:
    """Raises ValueError if a value is missing, unknown or outside its range."""
    plan = _plan(spec, values)
    try:
        Trace(spec, plan, _SIZE.atoms).check_ranges()
    except InfeasibleError as error:
        raise ValueError(str(error)) from None
    except ArithmeticError as error:
        raise ValueError(f"the assumptions are not defined at these values: {error}") from None
    try:
        case = examine(Solver(spec, _SIZE), plan, _WORK, random.Random(0), careful=True)
    except TooLargeError as error:
        return WorstCase("failed", message=str(error))
    except NotApplicableError as error:
        return WorstCase("not applicable", message=str(error))
    outcome, notes = case.outcome, _limits(case)
    if outcome.status == "solved" and outcome.solution:
        return _solved(outcome.solution, case.exact, notes)
    return WorstCase(outcome.status, exact=case.exact, message="; ".join([outcome.message, *notes]))


def _limits(case: Case) -> list[str]:
    notes = [f"only among {words}" for words in case.restrictions]
    if case.is_frozen:
        notes.append("the program is not linear in the run, so this comes from a local search")
    if not case.is_whole and case.outcome.status != "failed":
        notes.append("not every alternative of the claim was solved")
    elif case.outcome.settled and not case.is_settled:
        notes.append("not every alternative of the claim was solved accurately")
    if case.outcome.status == "solved" and case.outcome.message:
        notes.append(case.outcome.message)
    if case.may_tie:
        notes.append("the claim is strict, and its sides may be equal")
    return notes


def _solved(solution: Solution, exact: bool, notes: list[str]) -> WorstCase:
    (small, large), (small_varies, large_varies) = solution.sides, solution.program.varying
    error = solution.relative_error
    if error > _USELESS:
        if solution.pressure > solution.error:
            return WorstCase("failed", message="the worst case lies past the largest run that was solved for")
        if large_varies and (not small_varies if solution.is_ratio else small_varies):
            return WorstCase("failed", message="the sides are too small for the solver's accuracy")
        # What is left of the side that varies is noise.
        reach = (abs(solution.value) + 10 * solution.error) ** solution.program.goal.power
        constants = solution.program.sides.linear[:, 0].tolist()
        if small_varies:
            small = 0.0 if solution.is_ratio else constants[0]
        else:
            large = constants[1]
        notes = [f"too small for the solver's accuracy: the worst case is within {reach:.0e} of this", *notes]
    elif error > _ROUGH:
        notes = [f"the relative error is about {error:.0e}", *notes]
    if not solution.is_ratio:
        notes = [f"the largest difference of the sides is {small - large:.3g} ± {solution.error:.0e}", *notes]
    elif small_varies and large_varies:
        notes = ["both sides depend on the run, so only their ratio is the worst", *notes]
    worst, bound = (large, small) if large_varies and not small_varies else (small, large)
    ratio = small / large if solution.is_ratio and large > 0 else None
    return WorstCase("solved", worst, bound, ratio, exact, "; ".join(notes))


def _plan(spec: Spec, values: Mapping[str, Any]) -> Plan:
    known = ["N", *spec.params]
    for name in values:
        if name not in known:
            raise ValueError(f"`{name}` is not a parameter of {spec.id}{suggestion(name, known)}")
    if spec.least_horizon == spec.greatest_horizon:
        values = {"N": spec.least_horizon, **values}
    if missing := [name for name in known if name not in values]:
        raise ValueError(f"{spec.id} needs a value for {', '.join(missing)}")
    horizon = _number("N", values["N"])
    if horizon.denominator != 1 or horizon > limits.HORIZON or not spec.allows(int(horizon)):
        most = min(spec.greatest_horizon or limits.HORIZON, limits.HORIZON)
        raise ValueError(f"N must be a whole number from {spec.least_horizon} to {most}, not {values['N']}")
    params = {
        name: _sequence(name, values[name], int(horizon))
        if spec.free[name].indexed
        else _number(name, values[name])
        for name in spec.params
    }
    return Plan(int(horizon), params)


def _number(name: str, value: Any) -> Fraction:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not abs(value) < math.inf or int(abs(value)) > sys.float_info.max:
        raise ValueError(f"`{name}` must be a finite number, not {value!r}")
    return value if isinstance(value, Fraction) else Fraction(float(value))


def _sequence(name: str, value: Any, horizon: int) -> list[Fraction]:
    """One number stands for all members. The last, which few methods use, may be left out."""
    if not isinstance(value, Iterable) or isinstance(value, str):
        return [_number(name, value)] * (horizon + 1)
    members = [_number(name, member) for member in value]
    if not members or len(members) not in (horizon, horizon + 1):
        raise ValueError(
            f"`{name}` needs one number, or {horizon} or {horizon + 1} of them, not {len(members)}"
        )
    return [*members, members[-1]][: horizon + 1]
