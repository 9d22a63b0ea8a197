"""How near a run comes to breaking a claim, and whether rounding alone could explain it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from boundcheck.checks.arithmetic.floats import length
from boundcheck.checks.search.trial.float_run import Trial
from boundcheck.theorems.evaluate import Env, UndefinedError
from boundcheck.theorems.syntax.tree import Compare, Expr

TIE = 1e-9  # sides that are this close, relatively, are equal as far as a run in floats can tell
_SHAKE = 1e-11


@dataclass(frozen=True)
class Reading:
    """One part of a claim, as `small <= large`. An equation has the gap between its sides, and their size."""

    statement: Expr
    env: Env
    line: int
    small: float
    large: float

    @property
    def ordered(self) -> bool:
        return isinstance(self.statement, Compare) and self.statement.op not in ("==", "!=")

    @property
    def excess(self) -> float:
        return self.small - self.large if self.ordered else self.small

    @property
    def score(self) -> float:
        """From -1 to 1, and positive where the claim fails."""
        size = abs(self.small) + abs(self.large)
        return self.excess / size if size and (self.ordered or self.small > TIE * size) else -1.0

    @property
    def tied(self) -> bool:
        """A strict inequality with equal sides: only exact arithmetic can tell whether it fails."""
        strict = isinstance(self.statement, Compare) and self.statement.op in ("<", ">")
        return strict and abs(self.excess) <= TIE * abs(self.large)


def readings(trial: Trial) -> Iterator[Reading]:
    for line, claim in enumerate(trial.plan.claims):
        for statement, env in trial.parts(claim, {}):
            yield _read(trial, statement, env, line)


def _read(trial: Trial, statement: Expr, env: Env, line: int) -> Reading:
    if not isinstance(statement, Compare) or statement.op == "!=":
        return Reading(statement, env, line, float(not trial.holds(statement, env)), 0.0)
    left, right = trial.value(statement.left, env), trial.value(statement.right, env)
    if statement.op == "==":
        size = length if statement.vector else abs
        left, right = size(left - right), size(left) + size(right)
    if not math.isfinite(left - right):
        raise UndefinedError("overflow")
    return Reading(statement, env, line, *((right, left) if ">" in statement.op else (left, right)))


def noise(trial: Trial, reading: Reading, amount: float = _SHAKE, shakes: int = 3) -> float:
    """A generous estimate of how far rounding may have moved the excess."""
    spread = 0.0
    for seed in range(shakes):
        try:
            with trial.shaken(seed, amount):
                other = _read(trial, reading.statement, reading.env, reading.line)
        except ArithmeticError:  # at the edge of a domain, such as the root of an exact 0
            continue
        spread = max(spread, abs(other.excess - reading.excess))
    return 10 * spread


def is_broken(trial: Trial, reading: Reading, amount: float = _SHAKE) -> bool:
    """Whether the claim fails by more than rounding."""
    return reading.score > max(TIE, amount) and reading.excess > noise(trial, reading, amount)
