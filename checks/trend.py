"""Where the worst ratio of a claim's two sides is heading, past the horizons at which it is known."""

import math
from collections.abc import Sequence
from itertools import pairwise

from boundcheck.checks.result import Sample

_NOISE = 1e-5  # a relative change that the solver's error can explain
_WAVE = 0.02  # one that is more than the effect of rounding a parameter
_FURTHEST = 1e12
_CLEARLY = 1.15  # a ratio that seems to tend to less than this may well tend to 1
_UNBOUNDED = 0.8  # a ratio that must yet grow fivefold to reach its limit is not known to have one
_SOON = 2  # times the last horizon; a crossing that near is believed, whatever the limit
_IN_SIGHT, _BRISK = 10, 0.25  # past so many times the last horizon, it takes growth as that power of N
_RECEDING = (
    1.1  # from one rung to the next, a crossing that is only the error of a continuation moves further
)


def crossing(samples: Sequence[Sample], level: float = 1.0) -> int | None:
    """The horizon at which the last three ratios would reach `level`, if they are rising towards it.

    They are continued geometrically, or as a power of N, if their growth in that sense does not slow down.
    Otherwise the form is 1 / (a + b N^-p), as in the N / (N + c) with which true bounds often become tight.
    """
    last = samples[-3:]
    if len(last) < 3 or not all(sample.horizon and 0 < sample.ratio < level for sample in last):
        return None
    if not all(_rises(*pair) for pair in pairwise(last)):
        return None
    end, room = last[2], math.log(level / last[2].ratio)
    rates = [math.log(b.ratio / a.ratio) / (b.horizon - a.horizon) for a, b in pairwise(last)]
    powers = [math.log(b.ratio / a.ratio, b.horizon / a.horizon) for a, b in pairwise(last)]
    further: float | None
    if rates[1] >= 0.95 * rates[0]:
        further = math.log(1 + room / rates[1] / end.horizon)
    else:
        further = _slowing(last, level) if powers[1] < 0.999 * powers[0] else None
    further = room / powers[1] if further is None else further
    return math.ceil(end.horizon * math.exp(further)) if further < math.log(_FURTHEST / end.horizon) else None


def _slowing(last: Sequence[Sample], level: float) -> float | None:
    """The logarithm of the factor by which N must grow for 1 / (a + b N^-p) to reach the level.

    None if its limit is so far above the ratios that it may only be an effect of lower-order terms.
    """
    end = last[2]
    (first, early), (second, late) = ((end.horizon / s.horizon, end.ratio / s.ratio - 1) for s in last[:2])
    low, high = -8.1, 16.0
    for _ in range(40):  # the left side grows with p
        power = (low + high) / 2
        low, high = (power, high) if (first**power - 1) / (second**power - 1) < early / late else (low, power)
    moving = late / (second**power - 1)  # the part of 1 / ratio that is b N^-p
    left = 1 - (1 - end.ratio / level) / moving
    if left > 100 * _NOISE:
        return -math.log(left) / power
    return None if moving > _UNBOUNDED else math.inf


def is_escaping(samples: Sequence[Sample]) -> bool:
    """Whether the ratio is on its way past 1, and not only up to it."""
    far, before = crossing(samples), crossing(samples[:-1])
    if far is None:
        return False
    previous, end = samples[-2:]
    is_firm = before is not None and before / _RECEDING <= far <= before * _RECEDING
    is_brisk = end.ratio / previous.ratio > (end.horizon / previous.horizon) ** _BRISK
    is_clear = crossing(samples, _CLEARLY) is not None and (is_brisk or far <= _IN_SIGHT * end.horizon)
    return is_firm or is_clear or far <= _SOON * end.horizon


def is_at_peak(samples: Sequence[Sample]) -> bool:
    """Whether the last ratio is above all before it, and so may go higher."""
    return bool(samples) and all(_rises(before, samples[-1]) for before in samples[:-1])


def highest_crest(samples: Sequence[Sample]) -> float:
    """The greatest ratio that a rise led to, if a fall comes after some rise; else 0."""
    steps = list(pairwise(samples))
    first_rise = next((n for n, step in enumerate(steps) if _rises(*step, _WAVE)), len(steps))
    if not any(_rises(after, before, _WAVE) for before, after in steps[first_rise:]):
        return 0.0
    return max(after.ratio for before, after in steps if _rises(before, after))


def caveat(samples: Sequence[Sample], greatest: float | None) -> str:
    """What to say beside `tested` if a search ended with these ratios, short of the greatest horizon."""
    far = crossing(samples)
    if far is None or far > (greatest or math.inf) or not is_escaping(samples):
        return ""
    return (
        f"the ratio of its sides was still rising when the search ended, with {samples[-1].ratio:.4g} at"
        f" N = {samples[-1].horizon}, and may pass 1 near N = {float(f'{far:.2g}'):,.0f}"
    )


def _rises(before: Sample, after: Sample, least: float = _NOISE) -> bool:
    return after.ratio > before.ratio * (1 + least)
