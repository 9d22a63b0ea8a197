"""Guesses the frozen values at a horizon from the worst ones at shorter horizons, where solves are cheap."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from boundcheck.checks.adversary.frozen import climb
from boundcheck.checks.adversary.model.plan import InfeasibleError, NotApplicableError, Plan
from boundcheck.checks.adversary.moves import at_horizon
from boundcheck.checks.adversary.solve import Solver

SHORT = 5  # a horizon at which frozen values are found from nothing
_SHORTEST = 2


def extended(plans: Sequence[Plan], horizon: int) -> Plan:
    """The last plan, with its frozen values stretched over a longer run.

    Their size follows the power of N that the last two plans show, if those have the same parameters.
    """
    earlier, last = plans[-2:][0], plans[-1]
    alike = earlier.horizon < last.horizon and at_horizon(last, earlier.horizon).params == earlier.params
    frozen = {}
    for site, values in last.frozen.items():
        count = len(values) + horizon - last.horizon if len(values) > 1 else 1
        stretched = np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(values)), values)
        before, now = np.median(earlier.frozen.get(site, 0.0)), np.median(values)
        if alike and before * now > 0:
            power = math.log(now / before) / math.log(last.horizon / earlier.horizon)
            stretched *= (horizon / last.horizon) ** np.clip(power, -1, 1)
        frozen[site] = tuple(stretched.tolist())
    return replace(at_horizon(last, horizon), frozen=frozen)


def is_frozen(solver: Solver, plan: Plan) -> bool:
    with suppress(NotApplicableError, InfeasibleError, ArithmeticError):
        return bool(solver.build(at_horizon(plan, _SHORTEST)).trace.frozen_values)
    return False


def rehearsed(solver: Solver, plan: Plan, work: float) -> Plan:
    """The plan, with values from a quarter and a half of its horizon. The spec need not claim those."""
    found: list[Plan] = []
    for horizon in sorted({max(plan.horizon // 4, _SHORTEST), plan.horizon // 2}):
        start = extended(found, horizon) if found else at_horizon(plan, horizon)
        with suppress(NotApplicableError):
            until = solver.work + work / 2
            solution = climb(solver, solver.solve(replace(start, whole_space=True)), until).solution
            found += [solution.plan] if solution else []
    return replace(plan, frozen=extended(found, plan.horizon).frozen) if found else plan
