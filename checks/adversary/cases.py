"""The worst case at one horizon and one set of parameters, over alternatives and frozen values."""

import random
from dataclasses import dataclass, replace

from boundcheck.checks.adversary import frozen
from boundcheck.checks.adversary.model.plan import Params, Plan
from boundcheck.checks.adversary.settle import settle
from boundcheck.checks.adversary.solution import Outcome
from boundcheck.checks.adversary.solve import Solver

_RANK = {"infeasible": 0, "failed": 1, "solved": 2, "unbounded": 3}


@dataclass(frozen=True)
class Case:
    outcome: Outcome
    restrictions: tuple[str, ...]  # how the programs were narrower than the spec
    is_frozen: bool
    is_whole: bool  # every alternative was solved
    is_settled: bool  # every answer passed its checks
    may_tie: bool  # in some alternative, a strict claim may fail by equality alone

    @property
    def setting(self) -> tuple[int, Params]:
        return self.outcome.trace.plan.horizon, self.outcome.trace.plan.params

    @property
    def exact(self) -> bool:
        return self.is_whole and self.is_settled and not self.restrictions and not self.is_frozen


def _worse(outcome: Outcome) -> tuple[int, float, float]:
    """Far below the bound every excess is about -1, so the sides themselves are compared there."""
    solution = outcome.solution
    if solution and outcome.excess < -0.5 and solution.large > 0:
        return _RANK[outcome.status], -0.5, solution.small / solution.large
    return _RANK[outcome.status], outcome.excess, 0.0


def _alternatives(
    solver: Solver, plan: Plan, until: float, rng: random.Random, careful: bool, ratio: bool
) -> tuple[list[Outcome], bool]:
    """Walks the tree of branches, the plan's own way first. Says too whether it reached every leaf."""
    outcomes: list[Outcome] = []
    waiting, met = [plan.choices], set[tuple[int, ...]]()
    while waiting and not (outcomes and solver.work > until):
        # The first and the last alternative are the likeliest: the first step, or the last.
        choices = waiting.pop(0 if len(outcomes) < 2 else rng.randrange(len(waiting)))
        first = solver.solve(replace(plan, choices=choices), ratio=ratio)
        is_frozen = first.trace.frozen_values  # its values are searched before anything is settled
        outcomes.append(first if is_frozen else settle(solver, first, ratio=ratio, careful=careful))
        way: tuple[int, ...] = ()
        for choice, count in outcomes[-1].trace.branches.values():
            if way not in met:
                met.add(way)
                waiting += [(*way, other) for other in range(count) if other != choice]
            way += (choice,)
    return outcomes, not waiting


def examine(
    solver: Solver, plan: Plan, until: float, rng: random.Random, *, careful: bool = False, ratio: bool = True
) -> Case:
    """Starts no alternative once the solver's work has reached `until`. Raises NotApplicableError."""
    outcomes, is_whole = _alternatives(solver, plan, until, rng, careful, ratio)
    with_frozen = [n for n, outcome in enumerate(outcomes) if outcome.trace.frozen_values]
    for done, n in enumerate(sorted(with_frozen, key=lambda n: -outcomes[n].excess)):
        if solver.work > until and (done or (plan.frozen and outcomes[n].solution)):
            break
        share = solver.work + (until - solver.work) / min(len(with_frozen) - done, 2)
        outcomes[n] = frozen.climb(solver, outcomes[n], share)
        if careful:
            outcomes[n] = settle(solver, outcomes[n], ratio=ratio, careful=True)
        if outcomes[n].status == "infeasible":
            message = "no frozen values were found that a run can have"
            outcomes[n] = replace(outcomes[n], status="failed", message=message)
    restrictions = tuple(dict.fromkeys(words for one in outcomes for words in one.trace.restrictions))
    is_whole = is_whole and all(outcome.status != "failed" for outcome in outcomes)
    is_settled = all(outcome.settled for outcome in outcomes)
    may_tie = any(outcome.solution.may_tie for outcome in outcomes if outcome.solution)
    return Case(max(outcomes, key=_worse), restrictions, bool(with_frozen), is_whole, is_settled, may_tie)
