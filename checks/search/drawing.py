"""Hypothesis draws the shape of each instance, and shrinks the shape of one that fails.

It draws only Booleans. For other types, Hypothesis mixes in constants from whichever modules happen to
be imported and caches them in the working directory, so one seed would not always give the same instances.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from random import Random

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import Plan

Bits = tuple[bool, ...]
# Past this many examples, Hypothesis mostly varies one bit of an earlier example, so batches cover more.
BATCH = 11
_SEED_BITS = 4


def _layout(plan: Plan) -> dict[str, int]:
    """The draws that Hypothesis chooses, with the number of bits for each."""
    return {
        **({"horizon": 4} if len(set(plan.horizons)) > 1 else {}),
        "dimension": 3,
        **{f"{name} family": 6 for name in islice(plan.spec.functions, 2)},
        **{"length": 3, "height": 3, "shifted": 1, "slack": 1},
    }


def _recipe(layout: dict[str, int], bits: Bits, seed: int) -> Recipe:
    def number(digits: Bits) -> int:
        return sum(bit << place for place, bit in enumerate(reversed(digits)))

    stream = iter(bits)
    fixed = {key: number(tuple(islice(stream, count))) for key, count in layout.items()}
    return Recipe(seed << len(bits) | number(bits), fixed)


def search(plan: Plan, seed: int, fails: Callable[[Recipe], bool]) -> Recipe | None:
    """The simplest recipe that fails, if one of a batch does. The same seed offers the same recipes."""
    layout = _layout(plan)
    bits = st.tuples(*[st.booleans()] * (sum(layout.values()) + _SEED_BITS))
    # Each setting is given, since the defaults follow the environment and the user's own profile.
    chosen = settings(
        max_examples=BATCH,
        derandomize=False,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
        print_blob=False,
        backend="hypothesis",
    )
    with suppress(NoSuchExample):
        found = find(
            bits, lambda drawn: fails(_recipe(layout, drawn, seed)), settings=chosen, random=Random(seed)
        )
        return _recipe(layout, found, seed)
    return None
