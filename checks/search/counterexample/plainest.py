"""The instances that a person would try first: |x| from x[0] = 1, and that with one number changed."""

from collections.abc import Iterator, Mapping

from boundcheck.checks.parameters.ranges import INSIDE
from boundcheck.checks.search.instances.recipes import SIZE, Draw, Recipe
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.trial.attempts import Outcome, attempt

_MOST = 16  # changes that are tried


def plain_failure(plan: Plan) -> Outcome | None:
    """The first of them that breaks the claim. Random runs seldom have only one constant that is slack."""
    plainest = attempt(plan, Recipe(None, {"slack": 1}))
    if not isinstance(plainest, Outcome):  # it may land on the minimiser, where a step needs some slope
        plainest = attempt(plan, Recipe(None, {"slack": 1, "oracle leans": 1}))
    if not isinstance(plainest, Outcome):
        return None
    if plainest.broken:
        return plainest
    for change in list(_changes(plan, plainest.draws))[:_MOST]:
        found = plainest.again(change)
        if isinstance(found, Outcome) and found.broken:
            return found
    return None


def _changes(plan: Plan, draws: Mapping[str, Draw]) -> Iterator[dict[str, float]]:
    """Each parameter off the end of its range, then each scale doubled and halved."""
    for name in plan.spec.params:
        if (key := f"{name} end") in draws:
            yield {key: draws[key].options.index(INSIDE)}
    for key, draw in draws.items():
        if draw.kind == SIZE and key.endswith(("height factor", " reach")):
            yield from ({key: 2.0}, {key: 0.5})
