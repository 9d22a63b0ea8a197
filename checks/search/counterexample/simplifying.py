"""The last pass over a failing instance: each draw is made rounder or plainer, so that a person can check it.

Hypothesis shrinks a number towards 1 only as far as the claim still fails, which leaves it at 1.07 and not
at 2. And it cannot start from an instance that another search has found.
"""

from collections.abc import Callable, Iterator, Mapping

from boundcheck.checks.search.instances.instance import DIMENSIONS
from boundcheck.checks.search.instances.recipes import AXIS, CHOICE, SIZE, Draw, digits
from boundcheck.checks.search.trial.attempts import Outcome

_STEPS = 2_000  # of the method, over all the attempts
_FIRST = ("horizon", "dimension", "family", "length", "height", "shifted", "flat", "slack")
_SIZES = (1.0, 2.0, 0.5, 3.0, 4.0, 0.25, 10.0, 0.1)
_SIGNED = (0.0, 1.0, -1.0, 2.0, -2.0, 0.5, -0.5)


def simplify(start: Outcome, fails: Callable[[Outcome], object]) -> list[Outcome]:
    """Ever simpler outcomes that fail, beginning with `start`."""
    trail, budget = [start], _STEPS + 10 * start.trial.horizon
    for _ in range(3):
        reached = len(trail)
        for key in sorted(trail[-1].draws, key=_urgency):
            for change in _changes(trail[-1].draws, key):
                if (budget := budget - trail[-1].trial.horizon - 3) < 0:
                    return trail
                found = trail[-1].again(change)
                if isinstance(found, Outcome) and found.draws != trail[-1].draws and fails(found):
                    trail.append(found)
                    break
        if len(trail) == reached:
            break
    return trail


def _urgency(key: str) -> int:
    return next((n for n, word in enumerate(_FIRST) if key.endswith(word)), len(_FIRST))


def _changes(draws: Mapping[str, Draw], key: str) -> Iterator[dict[str, float]]:
    if key not in draws:
        return
    yield from ({key: value} for value in _simpler(draws[key]))
    if key == "dimension" and (last := DIMENSIONS[int(draws[key].value)] - 1):
        # That drops the last coordinate, which may be the one that matters: let it replace another.
        ending = {
            name.removesuffix(str(last)): draw.value
            for name, draw in draws.items()
            if name.endswith(f"{AXIS}{last}")
        }
        for axis in range(last):
            yield {f"{stem}{axis}": value for stem, value in ending.items()} | {key: DIMENSIONS.index(last)}


def _simpler(draw: Draw) -> Iterator[float]:
    if draw.kind == CHOICE:
        earlier = draw.options[: int(draw.plain_value)]
        yield from [n for n, option in enumerate(earlier) if earlier.index(option) == n][:4]
        return
    plain = _SIZES if draw.kind == SIZE else _SIGNED
    if draw.value in plain:
        yield from plain[: min(plain.index(draw.value), 3)]
        return
    nearest = min(plain, key=lambda value: abs(value - draw.value))
    rounded = (*plain[:3], nearest, digits(draw.value, 1), digits(draw.value, 2))
    yield from (value for value in dict.fromkeys(rounded) if value != draw.value)
