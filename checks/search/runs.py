"""Random runs: Hypothesis draws instances, and each is checked against the claim and the implementation."""

from collections import Counter
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from boundcheck.checks.result import RANDOM, REQUIRED_RUNS, Findings, Search
from boundcheck.checks.search.counterexample.plainest import plain_failure
from boundcheck.checks.search.counterexample.refuting import refute
from boundcheck.checks.search.implementation.mismatches import at_extremes, find_mismatch, subject_for
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.trial.attempts import Outcome, Unmet
from boundcheck.checks.search.trial.coverage import features
from boundcheck.checks.search.trial.drawing import missing_family
from boundcheck.checks.search.trial.exploring import Enough, Exploration
from boundcheck.checks.search.trial.tally import Tally
from boundcheck.theorems.spec import Spec

_RUNS = {"quick": REQUIRED_RUNS, "default": REQUIRED_RUNS, "thorough": 1_000}
_EXAMPLES = 2.4  # for each run wanted. Some repeat, and the runs wanted should come before the steered half
_PATIENCE = 60  # instances for each run wanted, where few meet the assumptions


class _Runs:
    """Collects the runs of an exploration. It goes on after a failure, to find the largest."""

    def __init__(self, wanted: int, steered: bool) -> None:
        self.wanted = wanted
        self.goes_on = steered  # past the runs wanted, until one breaks the claim
        self.outcomes: dict[tuple[float, ...], Outcome] = {}  # an instance that is drawn twice counts once
        self.unmet = 0
        self.reasons: Counter[str] = Counter()

    def record(self, found: Outcome | Unmet) -> None:
        if isinstance(found, Unmet):
            self.unmet += 1
            self.reasons.update([] if found.at_premise else [found.reason])
        else:
            self.outcomes.setdefault(tuple(draw.plain_value for draw in found.draws.values()), found)
            self.goes_on &= not found.broken
        is_done = len(self.outcomes) >= self.wanted and not self.goes_on
        if is_done or self.unmet > _PATIENCE * self.wanted:
            raise Enough

    def shortfall(self) -> str:
        """Why there are too few, if there are."""
        if len(self.outcomes) >= REQUIRED_RUNS:
            return ""
        if not self.reasons:
            return "the instances drawn were too much alike"
        reason, times = self.reasons.most_common(1)[0]
        return f"in {times} of {self.reasons.total() + len(self.outcomes)} instances drawn, {reason}"


def random_runs(
    spec: Spec,
    *,
    seed: int = 0,
    effort: str = "default",
    implementation: Callable[..., Any] | None = None,
    proved: bool = False,
) -> Findings:
    """Unless the claim is `proved`, more examples follow, which are steered towards breaking it."""
    plan = plan_for(spec, effort)
    subject = subject_for(spec, implementation)
    if note := missing_family(plan):
        return Findings([Search(RANDOM, False, note=note)])

    exploration = Exploration(plan, seed, round(_EXAMPLES * _RUNS[effort]), steered=not proved)
    runs = _Runs(_RUNS[effort], exploration.steered)
    exploration.run(runs.record)
    outcomes = list(runs.outcomes.values())

    tally = Tally(RANDOM)
    for outcome in outcomes:
        tally.add(outcome)
    coverage = Counter(feature for outcome in outcomes for feature in features(outcome))
    suspects = [outcome for outcome in outcomes if outcome.suspect]
    simplest = None if proved else plain_failure(plan)
    if not simplest and any(outcome.broken for outcome in suspects):
        simplest = exploration.shrunk(attrgetter("broken"))
    evidence = refute(sorted(filter(None, [simplest, *suspects]), key=attrgetter("size")))
    compared = [*outcomes, *at_extremes(plan, outcomes)] if implementation else outcomes
    return Findings(
        [Search(RANDOM, True, tally.horizon, runs.shortfall())],
        len(outcomes),
        tally.samples(refuted=evidence.witness is not None),
        evidence.witness,
        evidence.violations,
        dict(sorted(coverage.items(), key=lambda item: (item[0].startswith("family"), item[0]))),
        find_mismatch(subject, compared, exploration) if subject else None,
        evidence.doubt,
    )
