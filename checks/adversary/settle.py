"""Checks a solver's answer, and solves again in units that follow the run until the answer can be believed.

A solver is accurate only where the unknowns are near 1, and a run may grow or decay by a factor at every
step. An answer is believed if the solver finished, the bound from its dual is close, no box of ours holds it
back, and no plain run beats it. The dual speaks only for runs that are not far larger than the units, so
wherever the units are in doubt, they are also widened to the largest runs that are nearly as bad.
"""

from dataclasses import replace

import numpy as np

from boundcheck.checks.adversary.model.landmarks import Landmarks, Sizes
from boundcheck.checks.adversary.model.plain import LONGEST, Runs, plain_runs
from boundcheck.checks.adversary.model.plan import TooLargeError
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.model.scaling import balanced
from boundcheck.checks.adversary.sdp.rows import Array, Units
from boundcheck.checks.adversary.solution import Outcome, Solution
from boundcheck.checks.adversary.solve import BOXES, CAUSES, VAST, Solver, has_ratio

SETTLED = 1e-4  # the largest relative error of an answer that is believed
_WANTED = 3e-6  # the relative error past which it is worth solving again, if care is asked for
_FAR = 1e3  # a run this large in its units puts them in doubt
_STEEP = 0.05  # the share of its value that a run must gain from a doubled box, to count as held back
_ENDLESS = 4  # boxes, each 10⁴ times the last, that the same vectors fill in an unbounded program
_SHRINK = 1e-3  # the most that one solution shortens a vector
_HUGE = 1e280  # near the end of floating point
_ROUNDS = 12
_WIDENINGS = 6
_GROSS = 1e-2  # an excess for which a witness is a better use of the work


def _range(solution: Solution) -> tuple[float, float]:
    """In which the largest ratio or difference lies, by this solution, with room to spare."""
    low, high = (
        solution.small - 10 * solution.error,
        solution.small + 10 * (solution.error + solution.pressure),
    )
    if solution.is_ratio:
        return low / max(solution.large, 1e-300), high / max(solution.large, 1e-300)
    return low - solution.large, high - solution.large


def _width(solution: Solution) -> float:
    return (solution.error + solution.pressure) / (max(solution.large, 1e-300) if solution.is_ratio else 1)


def _is_held(solution: Solution) -> bool:
    return solution.pressure > max(_STEEP * abs(solution.value), 10 * solution.error)


class _Settling:
    """Some run is known to reach `floor`. `best` is the most accurate solution that does not deny that.

    It `is_disputed` if a solution that seemed more accurate still came out lower.
    """

    def __init__(self, solver: Solver, program: Program, default: Units, ratio: bool, careful: bool) -> None:
        self.solver, self.program, self.default = solver, program, default
        self.ratio, self.careful = ratio, careful
        self.best: Solution | None = None
        self.is_disputed = False
        runs = plain_runs(program, self.default)
        self.overflow = runs.overflow
        (small, large), errors = runs.at(program.sides)
        scores = small / large if ratio else small - large
        doubt = (errors[0] + errors[1] * np.abs(scores)) / large if ratio else errors.sum(axis=0)
        usable = np.isfinite(scores - doubt) & (large > 0 if ratio else True)
        self.floor = float((scores - doubt)[usable].max(initial=-np.inf))
        usable &= np.abs(runs.atoms).max(axis=0) < LONGEST
        self.runs = self._comparable(runs.only(usable), scores[usable], large[usable])

    def _comparable(self, runs: Runs, scores: Array, large: Array) -> Runs | None:
        """Each scaled down to near the smallest of the worst, since the conditions may allow any size."""
        rows, sides = self.program.rows, self.program.sides
        factors = np.ones(len(scores))
        if not self.ratio:
            scores = scores - sides.total(1, -1).linear[0, 0]
        elif not rows.linear[:, 0].any() and not sides.linear[:, 0].any():
            factors = np.sqrt(sides.total(0, 1).in_units(self.default).sizes / large)
        extents = factors * np.abs(runs.atoms / self.default.atoms[:, None]).max(axis=0)
        if not 0 < extents.max(initial=0) < np.inf:
            return None
        worst = (scores >= scores.max() - abs(scores.max()) / 2) & (extents > 0)
        factors *= np.minimum(1, 3 * extents[worst].min(initial=extents.max()) / extents)
        return Runs(runs.scalars * factors**2, runs.atoms * factors)

    def offer(self, solution: Solution | None) -> bool:
        """Keeps it if it is the best so far. Says whether the best is now accurate enough."""
        if solution and solution.is_ratio == self.ratio and not solution.ran_out:
            # In units too large for it, a run gains more by missing its conditions than its error shows.
            is_in_scale = solution.units.follow_a_run or solution.extent > _FAR
            if solution.relative_error < (_GROSS if is_in_scale else _WANTED):
                self.floor = max(self.floor, _range(solution)[0])
            known = [one for one in (self.best, solution) if one and _range(one)[1] >= self.floor]
            best = min(known, key=_width, default=None)
            is_overruled = best is not None and _width(solution) < _width(best) and not solution.pressure
            self.is_disputed = is_overruled or (self.is_disputed and best is self.best)
            self.best = best
        return self.error() < (_WANTED if self.careful else SETTLED)

    def error(self) -> float:
        """Of `best`. Without care, a side that is far below the other needs no digits of its own."""
        if self.best is None:
            return np.inf
        beside = self.best.noise if self.best.pressure <= self.best.error and not self.careful else np.inf
        return min(self.best.relative_error, beside)

    def status(self) -> str:
        if self.offer(None) and self.best:
            plain = self.runs.atoms / self.default.atoms[:, None] if self.runs else 0
            if max(self.best.extent, np.square(plain).max()) < (_FAR if self.careful else VAST):
                return "solved"
        marks = Landmarks(self.program, self.default)
        sizes = marks.in_runs(self.runs) if self.runs else None
        if self.best and self.best.extent > _FAR and self.best.relative_error < _GROSS:
            seen = marks.at(self.best.found, self.best.units)
            sizes = seen.at_least(sizes or marks.in_units(self.default))
        for _ in range(_WIDENINGS):
            status = "solved" if self.offer(None) else self._rescale(marks, sizes)
            if status != "solved" or not (sizes := self._widen(marks)):
                return status
        return "failed"

    def _rescale(self, marks: Landmarks, least: Sizes | None) -> str:
        """Solves until `best` is accurate or stops improving, in units that are never below `least`.

        They follow the last solution, or if there was none in sight, the worst run within a box. `filled`
        has the vectors that grew in each of the latest boxes, for as long as these hold the run back. In a
        run that only diverges, ever earlier vectors join in, until the assumptions on its start stop it.
        """
        units = marks.units(least) if least else self.default
        sizes = least or marks.in_units(units)
        filled: list[list[bool]] = []
        stalls = 0
        for _ in range(_ROUNDS):
            found, width = None, _width(self.best) if self.best else np.inf
            if not filled:
                outcome = self.solver.maximise(self.program, units, None, ratio=self.ratio, careful=True)
                if outcome.status == "infeasible" and self.floor == -np.inf and not self.best:
                    return "infeasible"
                found = outcome.solution
            if self.offer(found):
                break
            if found and found.extent < _FAR:
                sizes = marks.at(found.found, units).at_least(least or marks.in_units(units).times(_SHRINK))
            else:
                found = self._boxed(units)
                if not found or self.offer(found):
                    break
                grown, is_held = self._grown(marks, sizes, found)
                filled = [*filled, (grown.vectors > 3 * sizes.vectors).tolist()] if is_held else []
                if len(filled) >= _ENDLESS and filled[-1] == filled[-2] == filled[-3]:
                    return "unbounded"
                sizes = grown
            stalls += not filled and not (self.best and _width(self.best) < width / 3)
            if stalls > 2 or not sizes.largest < _HUGE or found.rounding > found.error / 2:
                break
            units = marks.units(sizes)
        return "solved" if self.offer(None) or (self.best and not filled) else "failed"

    def _boxed(self, units: Units) -> Solution | None:
        """In the large box, unless that holds nothing back and only costs accuracy."""
        large = self.solver.maximise(self.program, units, BOXES[1], ratio=self.ratio).solution
        if self.offer(large) or (large and _is_held(large)):
            return large
        small = self.solver.maximise(self.program, units, BOXES[0], ratio=self.ratio).solution
        return large if not small or (large and _width(large) < _width(small)) else small

    def _grown(self, marks: Landmarks, sizes: Sizes, boxed: Solution) -> tuple[Sizes, bool]:
        """The sizes that a solution in a box needs, and whether it is sure that the box holds it back."""
        # A solver leaves a vector that nothing depends on far out in the box, so ask for short ones.
        loss = max(boxed.pressure / 2, 10 * boxed.error, 1e-3 * abs(boxed.value))
        short = self.solver.near(boxed, loss, BOXES[1] * len(boxed.units.basis), longest=False)
        grown = marks.at(short or boxed.found, boxed.units).at_least(sizes)
        # Growth that may be mere rounding does not overrule an answer that was in plain sight.
        is_open = not self.best or _is_held(self.best) or self.best.extent > _FAR
        constant = max(boxed.found.scalars[0], 1)  # where this grows, the larger side shrinks instead
        return grown.times(constant**-0.5), bool(short and is_open and _is_held(boxed))

    def _widen(self, marks: Landmarks) -> Sizes | None:
        """Enlarges the units while nearly worst runs stick out of them, and the solver still copes.

        Returns the sizes at which a worse run turned up, if it has yet to be solved for accurately.
        """
        solution = self.best
        for _ in range(_WIDENINGS if self.careful else 2):
            if not solution or not solution.error < _GROSS * abs(solution.value):
                break
            size, units = max(BOXES[1], 10 * solution.extent), solution.units
            loss = 0.1 * abs(solution.value) + 10 * solution.error
            long = self.solver.near(solution, loss, size, longest=True)
            if not long or long.gram.max() < _FAR:
                break
            sizes = marks.at(long, units).at_least(marks.in_units(units))
            units = marks.units(sizes)
            solution = self.solver.maximise(self.program, units, BOXES[0], ratio=self.ratio).solution
            before = self.best
            if not self.offer(solution) and before and _range(before)[1] < self.floor:
                return sizes
        return None


def settle(solver: Solver, first: Outcome, *, ratio: bool, careful: bool) -> Outcome:
    """`careful` asks for more digits, and for the worst case even where the claim is plainly false."""
    program = first.program
    if program is None:
        return first
    ratio = ratio and has_ratio(program)
    units = first.solution.units if first.solution else balanced(program)
    with np.errstate(all="ignore"):
        settling = _Settling(solver, program, units, ratio, careful)
        if not settling.offer(first.solution) and first.excess > _GROSS and not careful:
            return first
        try:
            if ratio and not (
                first.solution and first.solution.is_ratio
            ):  # it may have been too vast to round
                settling.offer(solver.maximise(program, units, None, ratio=True).solution)
            status = settling.status()
        except TooLargeError:  # the first solve was within the effort, and a further one is not
            status = "solved" if settling.best else "failed"
    if settling.overflow and status != "infeasible" and not settling.error() < SETTLED:
        return replace(first, status="failed", message="the run grows past the range of floating point")
    is_quotient = ratio and program.varying[1]
    if status in ("infeasible", "failed") and is_quotient:  # the larger side may never be positive
        difference = settle(solver, first, ratio=False, careful=careful)
        if status == "infeasible" or (difference.status == "solved" and difference.settled):
            return difference
    if status == "infeasible":
        return Outcome(status, first.trace, CAUSES[status], settled=True)
    if status == "unbounded":
        message = "the ratio of the sides has no bound" if is_quotient else CAUSES[status]
        return replace(first, status=status, message=message, settled=True)
    if status == "solved" and (best := settling.best):
        message = "solves in different units disagree" if settling.is_disputed else ""
        return Outcome(
            status, first.trace, message, best, program, settling.error() < SETTLED and not message
        )
    message = first.message if first.status == "failed" else "no answer of the solver passed its checks"
    return replace(first, status="failed", message=message)
