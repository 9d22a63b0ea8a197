"""Random runs: Hypothesis draws instances, and each is checked against the claim and the implementation."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from boundcheck.checks.result import RANDOM, REQUIRED_RUNS, Findings, Search
from boundcheck.checks.search.counterexample.plainest import plain_failure
from boundcheck.checks.search.counterexample.refuting import refute
from boundcheck.checks.search.drawing import BATCH, search
from boundcheck.checks.search.implementation.mismatches import Auditor, auditor_for
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.search.trial.attempts import Outcome, attempt
from boundcheck.checks.search.trial.coverage import features
from boundcheck.checks.search.trial.tally import Tally
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import name_of

Size = tuple[int, int]  # the horizon and the dimension

_RUNS = {"quick": REQUIRED_RUNS, "default": REQUIRED_RUNS, "thorough": 1_000}
_REDRAWS = 12  # of an instance that misses an assumption
_PATIENCE = 5  # recipes for each run wanted, where few instances meet the assumptions
_SHRINKS = 25  # new instances that Hypothesis may try while it shrinks


class Runs:
    """Each recipe is run once, however often Hypothesis offers it."""

    def __init__(self, plan: Plan, auditor: Auditor | None) -> None:
        self.plan, self.auditor = plan, auditor
        self.count = 0
        self.tally = Tally(RANDOM)
        self.coverage: Counter[str] = Counter()
        self.reasons: Counter[str] = Counter()
        self.suspects: dict[int | None, Outcome] = {}  # by the seed of the recipe
        self.failed: list[tuple[Size, int]] = []  # of each run that broke the claim, with its batch
        self.seen: set[int | None] = set()

    def first_valid(self, recipe: Recipe) -> Outcome | None:
        """The shape that was drawn gets two tries, since it may be what breaks the assumption."""
        for redraw in range(_REDRAWS):
            seed = (recipe.seed or 0) * _REDRAWS + redraw
            found = attempt(self.plan, Recipe(seed, recipe.fixed if redraw < 2 else {}))
            if isinstance(found, Outcome):
                return found
            self.reasons[found.reason] += 1
        return None

    def record(self, batch: int, recipe: Recipe) -> bool:
        """Never stops Hypothesis: the runs go on after a failure, to find the largest."""
        if recipe.seed not in self.seen and (outcome := self.first_valid(recipe)):
            self.count += 1
            self.tally.add(outcome)
            self.coverage.update(features(outcome))
            if outcome.suspect:
                self.suspects[recipe.seed] = outcome
            if outcome.broken:
                self.failed.append((_size(outcome), batch))
            if self.auditor:
                self.auditor.audit(outcome)
        self.seen.add(recipe.seed)
        return False

    def simplest_first(self) -> list[Outcome]:
        """Has Hypothesis draw a batch again, and shrink the recipe in it that broke the claim."""
        broken = {key: outcome for key, outcome in self.suspects.items() if outcome.broken}
        limit = len(self.seen) + _SHRINKS

        def fails(recipe: Recipe) -> bool:
            if recipe.seed not in self.seen and len(self.seen) < limit:
                self.seen.add(recipe.seed)
                if (outcome := self.first_valid(recipe)) and outcome.broken:
                    broken[recipe.seed] = outcome
            return recipe.seed in broken

        shrunk = search(self.plan, min(self.failed)[1], fails) if broken else None
        found = [broken[shrunk.seed]] if shrunk else []
        found += [outcome for outcome in self.suspects.values() if all(outcome is not one for one in found)]
        return sorted(found, key=_size)


def _size(outcome: Outcome) -> Size:
    return outcome.trial.horizon, outcome.trial.dimension


def batches(seed: int, effort: str) -> list[int]:
    """The seed of each batch that may be drawn."""
    return [seed << 16 | batch for batch in range(_PATIENCE * _RUNS[effort] // BATCH)]


def random_runs(
    spec: Spec, *, seed: int = 0, effort: str = "default", implementation: Callable[..., Any] | None = None
) -> Findings:
    plan = plan_for(spec, effort)
    auditor = auditor_for(plan, implementation)
    for name, families in plan.candidates.items():
        if not families:
            classes = " and ".join(f"`{text(p)}`" for p in spec.properties if name_of(p.subject) == name)
            note = f"no function that boundcheck can draw is {classes}"
            return Findings([Search(RANDOM, False, note=note)])

    runs = Runs(plan, auditor)
    for batch in batches(seed, effort):
        search(plan, batch, partial(runs.record, batch))
        hopeless = len(runs.seen) >= REQUIRED_RUNS and runs.count * 2 * _PATIENCE < len(runs.seen)
        if runs.count >= _RUNS[effort] or hopeless:
            break

    note = ""
    if runs.count < REQUIRED_RUNS:
        reason, times = runs.reasons.most_common(1)[0]
        note = f"in {times} of {runs.reasons.total() + runs.count} instances drawn, {reason}"
    plain = plain_failure(plan)
    evidence = refute(plan, [plain, *runs.suspects.values()] if plain else runs.simplest_first())
    return Findings(
        [Search(RANDOM, True, runs.tally.horizon, note)],
        runs.count,
        runs.tally.samples(refuted=evidence.witness is not None),
        evidence.witness,
        evidence.violations,
        dict(sorted(runs.coverage.items(), key=lambda item: (item[0].startswith("family"), item[0]))),
        auditor.mismatch() if auditor else None,
        evidence.doubt,
    )
