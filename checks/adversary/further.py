"""The horizons that are worth solving once the ladder has ended with no violation."""

import math
from collections.abc import Sequence

import numpy as np

from boundcheck.checks import trend
from boundcheck.checks.result import Sample

_NEAR = 0.9  # a ratio that is near enough to 1 to earn one more rung, wherever it is heading
_CREST = 0.6  # one that is high enough for the crests between the rungs to pass 1
_PAST = 1.08  # how far past the expected crossing to aim, so that the violation has room to be rounded


def outwards(samples: Sequence[Sample], ladder_end: int) -> int | None:
    """The next horizon: at most twice the last, since a trend is soon wrong and a program soon dear."""
    last, far = samples[-1].horizon, trend.crossing(samples)
    if far is not None and (far <= 2 * last or (trend.is_escaping(samples) and far <= 5 * ladder_end)):
        return min(max(math.ceil(_PAST * far), last + 3), 2 * last)
    if last == ladder_end and (samples[-1].ratio >= _NEAR or trend.is_escaping(samples)):
        return last * 3 // 2
    return None


def between(samples: Sequence[Sample]) -> list[int]:
    """If the ratios come in high waves, the horizons that were stepped over, the likeliest crests first."""
    if trend.highest_crest(samples) < _CREST:
        return []
    known, ratios = [sample.horizon for sample in samples], [sample.ratio for sample in samples]
    missing = [n for n in range(known[0], known[-1] + 4) if n not in known]
    return sorted(missing, key=lambda n: -float(np.interp(n, known, ratios)))
