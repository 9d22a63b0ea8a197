"""The largest ratio of a claim's two sides that a search has seen at each horizon."""

from collections import defaultdict

from boundcheck.checks.result import Sample
from boundcheck.checks.search.trial.attempts import Outcome, floating
from boundcheck.checks.search.trial.claims import TIE, Reading, noise
from boundcheck.checks.search.trial.float_run import Trial

_RESOLVED = 1e-4  # a ratio counts if rounding cannot move it by more than this


class Tally:
    """It follows the first line of the claim. A ratio has a meaning if the bound is never negative."""

    def __init__(self, search: str) -> None:
        self.search = search
        self.horizon: int | None = None
        self._meaningful = True
        self._seen: dict[int, list[tuple[Reading, Trial]]] = defaultdict(list)

    def add(self, outcome: Outcome) -> None:
        horizon = outcome.trial.horizon
        self.horizon = max(self.horizon or 0, horizon)
        parts = [reading for reading in outcome.readings if reading.line == 0 and reading.ordered]
        if any(reading.large < 0 and reading.score < -TIE for reading in parts):
            self._meaningful = False
        parts = [reading for reading in parts if reading.large > 0 and reading.small >= 0]
        if self._meaningful and parts:
            self._seen[horizon].append((max(parts, key=lambda part: part.score), outcome.trial))

    def samples(self, *, refuted: bool) -> list[Sample]:
        """A ratio above 1 is given only if the claim is known to be false."""
        samples = []
        for horizon in sorted(self._seen) if self._meaningful else ():
            for reading, trial in sorted(self._seen[horizon], key=lambda pair: -_ratio(pair[0])):
                if (refuted or reading.score <= TIE) and _is_resolved(reading, trial):
                    samples.append(
                        Sample(self.search, horizon, reading.small, reading.large, _ratio(reading))
                    )
                    break
        return samples


def _ratio(reading: Reading) -> float:
    ratio = reading.small / reading.large
    return ratio if reading.score > TIE else min(ratio, 1.0)


def _is_resolved(reading: Reading, trial: Trial) -> bool:
    with floating():
        doubt = noise(trial, reading, shakes=2) if reading.small else 0
    explained = reading.score > TIE and doubt >= reading.excess
    return doubt <= _RESOLVED * reading.large and not explained and _ratio(reading) < 1e300
