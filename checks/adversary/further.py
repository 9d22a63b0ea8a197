"""The horizons that are worth solving once the ladder has ended with no violation."""

import math
from collections.abc import Sequence

import numpy as np

from boundcheck.checks import trend
from boundcheck.checks.result import Sample
from boundcheck.theorems.classes.records import DIFFERENTIABLE
from boundcheck.theorems.spec import Spec

_NEAR = 0.9  # a ratio that is near enough to 1 to earn one more rung, wherever it is heading
_CREST = 0.6  # one that is high enough for the crests between the rungs to pass 1
_PAST = 1.08  # how far past the expected crossing to aim, so that the violation has room to be rounded


def limit(spec: Spec, ladder_end: int) -> int:
    """The programs of smooth functions soon take minutes to round, and explicit instances serve them well."""
    is_smooth = any(DIFFERENTIABLE in spec.classes[name].traits for name in spec.functions)
    furthest = ladder_end * 3 // 2 if is_smooth else ladder_end * 4
    return min(furthest, spec.greatest_horizon or furthest)


def outwards(samples: Sequence[Sample], ladder_end: int, limit: int) -> int | None:
    """The next horizon: at most twice the last, since a trend is soon wrong."""
    last, far = samples[-1].horizon, trend.crossing(samples)
    if far is not None and far <= limit and trend.is_escaping(samples):
        return min(max(math.ceil(_PAST * far), last + 3), 2 * last, limit)
    return min(last * 3 // 2, limit) if last == ladder_end and samples[-1].ratio >= _NEAR else None


def between(samples: Sequence[Sample]) -> list[int]:
    """If the ratios come in high waves, the horizons that were stepped over, the likeliest crests first."""
    if trend.highest_crest(samples) < _CREST:
        return []
    known, ratios = [sample.horizon for sample in samples], [sample.ratio for sample in samples]
    missing = [n for n in range(known[0], known[-1] + 4) if n not in known]
    return sorted(missing, key=lambda n: -float(np.interp(n, known, ratios)))
