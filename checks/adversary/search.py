"""The adversary of every check: worst cases over horizons and parameters, until one rounds to a witness."""

import random
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from boundcheck.checks import trend
from boundcheck.checks.adversary import continuation, further, moves
from boundcheck.checks.adversary.account import samples, searches
from boundcheck.checks.adversary.cases import Case, examine
from boundcheck.checks.adversary.effort import EFFORTS, Effort, horizons
from boundcheck.checks.adversary.model.plan import NotApplicableError, Params, Plan
from boundcheck.checks.adversary.model.trace import Trace
from boundcheck.checks.adversary.rounding import rounding
from boundcheck.checks.adversary.solution import VIOLATED, Solution
from boundcheck.checks.adversary.solve import Solver
from boundcheck.checks.parameters.exact_values import draw_parameters
from boundcheck.checks.result import FROZEN, PROGRAM, Findings, Sample, Search, Violation, Witness
from boundcheck.theorems.spec import Spec

_LAST_WITH_SETS = 40  # past this horizon, the normals of a set make the program too large
_FACTORS = (Fraction(2), Fraction(4, 3), Fraction(11, 10))  # by which a parameter is moved, in turn
_CLEAR = 1e-4
_GROSS = 1e-2
_TOLERANCE = 1e-6
_ALIKE = 5  # settings that give one program, after which the parameters are taken to be units alone
_MISSES = 3  # draws that find no parameters, after which there are no more
_GLANCE = 0.06  # the part of the work outwards that is allowed for a ratio that is only near 1
_SWEEP = 10  # times the work at the first horizon, for steps that an equation holds in a narrow range
_DEARER = 3.5  # the power of N with which the work on a program grows
_DRAW = 1.0  # the work of drawing parameters


def _is_clear(solution: Solution, has_room: bool) -> bool:
    """Whether a violation is more than the solver's error.

    With no room inside the conditions, that error can be the root of the tolerance, and a violation may
    owe everything to a strict inequality that was taken as a weak one.
    """
    trace = solution.program.trace
    if trace.frozen_values or solution.excess < _CLEAR:
        return False
    size = solution.program.sides.in_units(solution.units).sizes.max()
    doubtful = min(_GROSS * size, 10 * (solution.error * size) ** 0.5)
    gross = solution.excess > _GROSS and solution.small - solution.large > doubtful
    return has_room or (gross and not trace.closure and not trace.restrictions)


def _is_a_lead(solution: Solution) -> bool:
    """A difference of zero is often that of a run which stands still, and says nothing of the parameters."""
    return solution.is_ratio or abs(solution.small - solution.large) > 10 * solution.error


def _unrounded(solution: Solution) -> str:
    small, large = solution.sides
    return (
        f"at N = {solution.plan.horizon} the worst-case program breaks the claim ({small:.6g} > {large:.6g}),"
        " but its solution could not be rounded to an exact witness"
    )


class _Hunt:
    """Goes up a ladder of horizons, and at each tries parameters until its share of the work is spent.

    `cases` keeps every outcome, by horizon. `best` is the worst solution at the horizon in hand, and
    `leads` are the worst plans of earlier horizons, from which the next one starts. `found` is only ever
    set to a witness that the verifier accepted, and ends the hunt. `doubt` records a clear violation that
    gave no witness, and `obstacle` why the program stopped applying.
    """

    def __init__(self, spec: Spec, seed: int, effort: Effort, proved: bool) -> None:
        self.spec, self.effort, self.rng, self.proved = spec, effort, random.Random(seed), proved
        self.solver = Solver(spec, effort.size)
        self.steps = moves.steps_of(spec)
        self.cases: dict[int, list[Case]] = {}
        self.best: Solution | None = None  # at the horizon in hand
        self.leads: list[Plan] = []  # the worst plan at each horizon before
        self.extra: list[int] = []  # the horizons that were tried off the ladder
        self.is_frozen = False
        self.found: tuple[Witness, Violation] | None = None
        self.cost = 0.0  # the work on the first plan at the horizon in hand
        self.failures = 0
        self.doubt = self.obstacle = ""
        self._seen: list[tuple[int, Params, tuple[int, ...], bool]] = []

    def run(self) -> None:
        below, ladder = self.spec.least_horizon - 1, horizons(self.spec, self.effort.horizon)
        affordable = True
        for horizon in ladder:
            is_late = self.effort.horizon / 2 < horizon < ladder[-1]
            if self.proved and is_late and not trend.is_at_peak(self.ratios()):
                continue
            try:
                self._explore(horizon, self.effort.each if self.cases else self.effort.first)
                dear = self.cost > self.effort.ends / 2
                is_first = horizon == ladder[0] or (horizon == ladder[1] and not self.leads)
                if is_first or (affordable and (dear or horizon == ladder[-1])):
                    self._follow(self._ends(), self.solver.work + self.effort.ends, hasty=True)
                affordable &= not dear and not self.is_frozen
            except NotApplicableError as error:
                self.obstacle = str(error)
                return
            if self.found:
                return self._shorten(below, horizon)
            below = horizon
            self._keep_lead()
        if not self.proved and self.leads:
            with suppress(NotApplicableError):
                self._leave_ladder(ladder[-1])

    def ratios(self) -> list[Sample]:
        return list(samples(self.cases, bool(self.found)))

    def caveat(self) -> str:
        """Why the claim may yet be false, although no witness was found."""
        for case in (case for horizon in self.extra for case in self.cases.get(horizon, [])):
            if (
                case.is_settled
                and not case.is_frozen
                and (solution := case.outcome.solution)
                and solution.excess > _CLEAR
            ):
                return _unrounded(solution)
        ratios = self.ratios()
        return "" if trend.highest_crest(ratios[-4:]) else trend.caveat(ratios, self.spec.greatest_horizon)

    def _keep_lead(self) -> None:
        self.leads += [self.best.plan] if self.best and _is_a_lead(self.best) else []

    def _leave_ladder(self, end: int) -> None:
        """Fills in any waves, and then follows the ratio outwards while the next program is affordable.

        The ratios of a local search are ragged, so only a clear rise counts there.
        """
        ratios, cost, until = self.ratios(), self.cost, self.solver.work + self.effort.between
        for horizon in filter(self.spec.allows, [] if self.is_frozen else further.between(ratios)):
            if self.found or self.solver.work > until:
                break
            nearest = min(self.leads, key=lambda lead: abs(lead.horizon - horizon))
            self._try_off_ladder(moves.at_horizon(nearest, horizon))
        start, limit = self.solver.work, further.limit(self.spec, end)
        while ratios and not (self.found or self.failures) and (aim := further.outwards(ratios, end, limit)):
            last, spent = ratios[-1].horizon, self.solver.work - start
            allowed = self.effort.outwards * (
                1 if trend.is_escaping(ratios) else _GLANCE * (not self.is_frozen)
            )
            affordable = int(last * (max(allowed - spent, 0) / max(cost, 1)) ** (1 / _DEARER))
            if (horizon := min(aim, affordable)) <= last:
                break
            self._try_off_ladder(continuation.extended(self.leads, horizon))
            self._keep_lead()
            if not (new := [sample for sample in self.ratios() if sample.horizon == horizon]):
                break
            ratios, cost = ratios + new, self.solver.work - start - spent

    def _try_off_ladder(self, plan: Plan) -> None:
        """Other parameters are sought only if these do not suit the horizon."""
        self.extra.append(plan.horizon)
        self.best = None
        if self._admits(plan):
            self._try(plan, self.solver.work + self.effort.each)
        else:
            self._explore(plan.horizon, self.effort.each)

    def _explore(self, horizon: int, work: float) -> None:
        """Half the work goes on fresh parameters, and the rest on moving the worst, if it is a lead."""
        start, distinct, self.best = self.solver.work, self.solver.distinct, None
        for count, plan in enumerate(self._starts(horizon)):
            if not self.cases and horizon > continuation.SHORT and continuation.is_frozen(self.solver, plan):
                plan = continuation.rehearsed(self.solver, plan, self.effort.ends)
                self.is_frozen, start = True, self.solver.work
            self._try(plan, start + work / 2 if count else start + work)
            if self.best and len(self.cases) == 1 and self.best.program.varying[1]:
                self._try(plan, start + work / 2, ratio=False)  # a ratio misses a bound that is negative
            if not count:
                distinct, self.cost = self.solver.distinct, self.solver.work - start
            if distinct == self.solver.distinct and self._solved(horizon) >= _ALIKE:
                return
            # With no lead, only other parameters can show anything, so a few are tried while they are cheap.
            enough = self.best and (_is_a_lead(self.best) or self.cost > 2 * work)
            if self.found or (self.solver.work > start + work / 2 and (enough or count > 2)):
                break
        if len(self.cases) == 1 and self.steps and self.best and self.best.program.trace.equations:
            self._follow(self._sweep(horizon), self.solver.work + _SWEEP * work, hasty=True)
            start = self.solver.work - work / 2
        if self.best and _is_a_lead(self.best):
            self._follow(self._moves(), start + work)

    def _follow(self, plans: Iterator[Plan], until: float, hasty: bool = False) -> None:
        """Try each until the work is spent. If `hasty`, solve only the alternative that a plan names."""
        while not self.found and self.solver.work <= until and (plan := next(plans, None)):
            self._try(plan, self.solver.work if hasty else until)

    def _solved(self, horizon: int) -> int:
        """At how many settings of the parameters."""
        solutions = [case.outcome.solution for case in self.cases.get(horizon, [])]
        return len({repr(solution.plan.params) for solution in solutions if solution})

    def _starts(self, horizon: int) -> Iterator[Plan]:
        """The worst plan so far, then simple parameters, which make the plainest witness, then any."""
        if self.leads:
            yield continuation.extended(self.leads, horizon)
        if self._admits(plan := moves.tuned(self.spec, horizon)):
            yield plan
        misses = 0
        for count in range(1000 if self.spec.params else 1):
            self.solver.work += _DRAW * (1 + horizon / 10)
            params = draw_parameters(self.spec, horizon, self.rng, unit=count % 3 == 0)
            if params is not None:
                plan = Plan(horizon, params)
                yield level if count % 3 == 0 and self._admits(level := moves.levelled(plan)) else plan
            elif (misses := misses + 1) == _MISSES:
                return

    def _moves(self) -> Iterator[Plan]:
        """Each parameter up and down from the worst plan so far, again while that helps."""
        names = self.rng.sample(self.spec.params, len(self.spec.params))
        names.sort(key=lambda name: name not in self.steps)
        for factor in _FACTORS:
            for name in names:
                for step in (factor, 1 / factor):
                    before = None
                    while self.best and self.best is not before and abs(self.best.excess) > _CLEAR:
                        before = self.best
                        yield moves.times(before.plan, name, step)

    def _sweep(self, horizon: int) -> Iterator[Plan]:
        """Steps of every size, until there is a lead.

        An equation such as that of a line search holds only for steps in a narrow range, or for a run that
        stands still. Constants that are equal would close that range.
        """

        def variety(plan: Plan) -> int:
            return len({repr(value) for name, value in plan.params.items() if name not in self.steps})

        plans = [case.outcome.trace.plan for case in self.cases[horizon] if case.outcome.solution]
        for plan in moves.swept(max(plans, key=variety), self.steps):
            if self.proved or (self.best and _is_a_lead(self.best)):
                return
            yield plan

    def _ends(self) -> Iterator[Plan]:
        """The last step of each line of the claim, then each parameter at the ends of its range.

        A bound is often tight over most of a range and fails at its end, where no gradual move leads.
        """
        lines = len(self.spec.claims)
        for choices in [(line,) for line in reversed(range(lines))] if lines > 1 else [()]:
            if self.best and not all(case.is_whole for case in self.cases[self.best.plan.horizon]):
                yield replace(self.best.plan, choices=choices, frozen={})
        # Frozen values do not survive a large change in the constants of the problem.
        is_tuned = self.is_frozen and self.best and _is_a_lead(self.best)
        others = [] if is_tuned else [name for name in self.spec.params if name not in self.steps]
        for outward in (True, False):
            for name in self.steps + others:
                if self.best:
                    yield moves.to_end(self.best.plan, name, outward, self._admits)

    def _admits(self, plan: Plan) -> bool:
        self.solver.work += _DRAW / 10
        return Trace(self.spec, plan, self.effort.size.atoms).claims_something()

    def _try(self, plan: Plan, until: float, ratio: bool = True) -> None:
        if self.found or (plan.horizon, plan.params, plan.choices, ratio) in self._seen:
            return
        self._seen.append((plan.horizon, plan.params, plan.choices, ratio))
        last_with_sets = self.effort.frozen_sets if self.is_frozen else _LAST_WITH_SETS
        plan = replace(plan, whole_space=plan.horizon > last_with_sets)
        case = examine(self.solver, plan, until, self.rng, ratio=ratio)
        self.cases.setdefault(plan.horizon, []).append(case)
        self.is_frozen |= case.is_frozen
        solution = case.outcome.solution
        if solution is None:
            return
        is_sound = solution.excess <= VIOLATED or self._round(solution) or solution.is_ratio
        if ratio and (self.best is None or (is_sound and solution.excess > self.best.excess + _TOLERANCE)):
            self.best = solution

    def _round(self, solution: Solution) -> bool:
        """Try for a witness, and say whether the violation is more than an effect of the solver's tolerance.

        Once several have failed, only the first violation at a horizon is tried.
        """
        if self.failures >= self.effort.roundings and len(self.cases[solution.plan.horizon]) > 1:
            return False
        rounded = rounding.witness(self.solver, solution)
        self.found = rounded.found or self.found
        self.failures += rounded.found is None
        if not self.found and not self.doubt and _is_clear(solution, rounded.has_room):
            self.doubt = _unrounded(solution)
        return rounded.has_room or rounded.found is not None

    def _shorten(self, below: int, horizon: int) -> None:
        """Bisect for the first horizon at which these parameters break the claim."""
        while self.best and self.found and horizon - below > 1:
            middle, kept, plan = (below + horizon) // 2, self.found, self.best.plan
            self.found = None
            with suppress(NotApplicableError):
                self._try(moves.at_horizon(plan, middle), self.solver.work)
            below, horizon = (below, middle) if self.found else (middle, horizon)
            self.found = self.found or kept


def adversary(
    spec: Spec, *, seed: int, effort: str, earlier: Mapping[str, Findings], proved: bool = False
) -> Findings:
    if any(findings.witness for findings in earlier.values()):
        return Findings(
            [Search(name, False, note="the claim is already refuted") for name in (PROGRAM, FROZEN)]
        )
    budget = EFFORTS[effort]
    if proved:  # all that is left to find is how tight the claim is
        budget = replace(budget, first=budget.first / 3, each=budget.each / 7, ends=budget.ends / 5)
    hunt = _Hunt(spec, seed, budget, proved)
    hunt.run()
    unrounded, ratios = bool(hunt.failures and not hunt.found), hunt.ratios()
    findings = Findings(searches(hunt.cases, hunt.obstacle, unrounded, hunt.extra), samples=ratios)
    if hunt.found:
        return replace(findings, witness=hunt.found[0], violations=[hunt.found[1]])
    return replace(findings, doubt=hunt.doubt, caveat="" if proved else hunt.caveat())
