"""The Hypothesis strategy for instances: it supplies each choice and number as an instance asks for it."""

import random
from collections.abc import Callable
from typing import TypeVar

from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.strategies import SearchStrategy

from boundcheck.checks.search.instances.instance import DIMENSIONS
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.trial.attempts import Outcome, Unmet, attempt
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import name_of

T = TypeVar("T")
_MOST_DRAWS = 2_000  # of one example; Hypothesis discards one of about twice as many


class Direct(SearchStrategy[T]):
    """A strategy that draws from Hypothesis directly.

    Given a strategy for each number, Hypothesis spends four examples in five on copying one number to the
    place of another, which in an instance has another meaning.
    """

    def __init__(self, name: str, draw: Callable[[ConjectureData], T]) -> None:
        super().__init__()
        self._name, self._draw = name, draw

    def __repr__(self) -> str:
        return self._name

    def do_draw(self, data: ConjectureData) -> T:
        return self._draw(data)


def missing_family(plan: Plan) -> str:
    """Why no instance can be drawn, if some function of the spec has no family."""
    for name, families in plan.candidates.items():
        if not families:
            classes = [f"`{text(one)}`" for one in plan.spec.properties if name_of(one.subject) == name]
            return f"no function that boundcheck can draw is {' and '.join(classes)}"
    return ""


def draw_attempt(data: ConjectureData, plan: Plan, tries: int = 1) -> Outcome | Unmet:
    """The first instance that meets the assumptions, or why the last does not."""
    source, limits = _Source(data), _limits(data, plan)
    for turn in range(tries):
        data.start_span(turn)
        found = attempt(plan, Recipe(source.number))
        if isinstance(found, Outcome):
            found = _cut(found, limits)
        data.stop_span(discard=isinstance(found, Unmet))
        if isinstance(found, Outcome):
            break
    source.data = None
    return found


def _limits(data: ConjectureData, plan: Plan) -> dict[str, int]:
    """On the horizon and the dimension, as positions among their options. They are for shrinking.

    Lowering the dimension itself shifts every later draw to another meaning, so the failure is mostly lost.
    Lowering its limit keeps each number under its name. When an example is first drawn, neither binds.
    """
    lasts = {"horizon": len(plan.horizons) - 1, "dimension": len(DIMENSIONS) - 1}
    return {key: data.draw_integer(0, last, weights={last: 0.999}) for key, last in lasts.items() if last}


def _cut(outcome: Outcome, limits: dict[str, int]) -> Outcome:
    draws = outcome.draws
    lower = {key: limit for key, limit in limits.items() if key in draws and limit < draws[key].value}
    found = outcome.again(lower) if lower else None
    return found if isinstance(found, Outcome) else outcome


class _Source:
    """The numbers of one example. Once it is drawn, any more that its instance is asked for are 0."""

    def __init__(self, data: ConjectureData) -> None:
        self.data: ConjectureData | None = data
        self._drawn: list[int] = []
        self._rest: random.Random | None = None

    def number(self, low: int, high: int) -> int:
        if self.data is None:
            return 0
        if len(self._drawn) < _MOST_DRAWS:
            self._drawn.append(self.data.draw_integer(low, high))
            return self._drawn[-1]
        # A run of thousands of steps with a choice at each: the rest follow from those drawn.
        self._rest = self._rest or random.Random(str(self._drawn))
        return self._rest.randint(low, high)
