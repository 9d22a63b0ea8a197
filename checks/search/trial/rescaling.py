"""Scales an instance to meet an assumption that no parameter can absorb, such as `smooth(f, 1)`."""

from typing import NamedTuple

from boundcheck.checks.arithmetic.floats import ROUNDING
from boundcheck.checks.arithmetic.rationals import simplest
from boundcheck.checks.parameters.conditions import Condition
from boundcheck.checks.search.instances.instance import Drawn
from boundcheck.checks.search.instances.units import is_number
from boundcheck.checks.search.trial.float_run import Trial
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.syntax.tree import Compare, free_names

_LENGTH = "length factor"
_SHORT = 1e-3  # how far inside its limit a factor may lie, so as to be a short fraction


class _Limit(NamedTuple):
    draw: str
    lengths: float  # the unit of the quantity that is limited
    heights: float
    ratio: float  # the number over the quantity
    side: int  # 1 if the number is an upper limit, -1 if a lower one, 0 if they must be equal


def rescaled(trial: Trial, instance: Drawn, failed: list[Condition], *, tighten: bool) -> dict[str, float]:
    """New values of the scale draws, at which a condition that fails, or else a slack one, just holds."""
    slack = trial.plan.pinned if tighten and instance.tight else []
    limits = [limit for condition in failed if (limit := _nearest_limit(trial, condition))]
    limits += [
        limit
        for condition in slack
        if condition not in failed
        and (limit := _nearest_limit(trial, condition))
        and abs(limit.ratio - 1) > _SHORT
    ]
    factors: dict[str, float] = {}
    stretch = 1.0
    # Lengths first: they change slopes too.
    for draw, lengths, heights, ratio, side in sorted(limits, key=lambda limit: limit.draw != _LENGTH):
        if draw not in factors:
            power, old = heights or lengths, instance.draws.read[draw].value
            new = old * (ratio / stretch**lengths) ** (1 / power)
            below, above = (_SHORT if side * power * way > 0 else ROUNDING / 100 for way in (1, -1))
            factors[draw] = float(simplest(new * (1 - below), new * (1 + above)))
            stretch = factors[draw] / old if draw == _LENGTH else stretch
    return factors


def _nearest_limit(trial: Trial, condition: Condition) -> _Limit | None:
    limits = [
        limit
        for part, env in trial.parts(condition.statement, {})
        if isinstance(part, Compare)
        and not part.vector
        and part.op != "!="
        and (limit := _limit(trial, part, env))
    ]
    return min(limits, key=lambda limit: limit.side * limit.ratio, default=None)


def _limit(trial: Trial, part: Compare, env: Env) -> _Limit | None:
    quantity, number, side = part.left, part.right, ("<" in part.op) - (">" in part.op)
    if is_number(quantity):
        quantity, number, side = number, quantity, -side
    if is_number(quantity) or not is_number(number):
        return None
    size, limit = trial.value(quantity, env), trial.value(number, env)
    lengths, heights = trial.plan.units.of(quantity, env)
    if size <= 0 or limit <= 0 or not (lengths or heights):
        return None
    named = sorted(free_names(quantity) & trial.spec.functions.keys())
    owner = named[0] if len(named) == 1 < len(trial.spec.functions) else "height"
    ratio = limit / size * (1 - side * _SHORT * (part.op in ("<", ">")))
    return _Limit(f"{owner} factor" if heights else _LENGTH, lengths, heights, ratio, side)
