"""The named choices and numbers that an instance is built from, so that it can be varied and shrunk."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from random import Random
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
Source = Callable[[int, int], int]  # gives a whole number between two limits, of which 0 is the simplest
CHOICE, SIZE, SIGNED = "choice", "size", "signed"
AXIS = "@"  # the name of a draw of one coordinate ends with this and its number
# Round numbers make ties and land on kinks, which arbitrary ones never do.
_ROUND_SIZES = (1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 0.5, 0.5, 3.0, 1.5, 0.25, 4.0)
_ROUND_SIGNED = (1.0, 1.0, 1.0, -1.0, -1.0, 0.0, 2.0, -2.0, 0.5, -0.5)
# Other numbers lie on a grid with this many steps either way. From 100 on, Hypothesis would mix in the
# constants of whichever modules happen to be imported.
_GRID = 99


class Recipe:
    """The draws in `fixed` have those values. The source is asked for any other, once.

    A whole number as the source is the seed of plain random draws. With none, each draw is the simplest.
    """

    def __init__(self, source: Source | int | None, fixed: Mapping[str, float] | None = None) -> None:
        self.fixed = fixed or {}
        self._source = Random(source).randint if isinstance(source, int) else source
        self._asked: dict[tuple[str, int, int], int] = {}  # shared with the recipes changed from this one

    def changed(self, values: Mapping[str, float]) -> "Recipe":
        other = copy(self)
        other.fixed = {**self.fixed, **values}
        return other

    def number(self, key: str, low: int, high: int) -> int:
        if self._source is None or low == high:
            return 0
        if (found := self._asked.get((key, low, high))) is None:
            found = self._asked[key, low, high] = self._source(low, high)
        return found


class Draw(NamedTuple):
    kind: str
    value: float  # of a choice, its position among the options
    options: Sequence[Any] = ()

    @property
    def plain_value(self) -> float:
        """Of an option that is listed twice, its first position."""
        return self.options.index(self.options[int(self.value)]) if self.kind == CHOICE else self.value


def digits(value: float, count: int) -> float:
    return float(f"{value:.{count}g}")


class Draws:
    """Reads a recipe, and keeps what was read. The first option and a size of 1 are the simplest."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.read: dict[str, Draw] = {}
        self._round = recipe.number("round numbers", 0, 4) < 2

    def _position(self, key: str, options: Sequence[Any]) -> int:
        return self.recipe.number(key, 0, len(options) - 1)

    def _on_grid(self, key: str) -> float:
        """From -1 to 1."""
        return self.recipe.number(key, -_GRID, _GRID) / _GRID

    def choice(self, key: str, options: Sequence[T]) -> T:
        """An option that is listed twice is twice as likely."""
        position = self.recipe.fixed.get(key)
        position = self._position(key, options) if position is None else int(position) % len(options)
        self.read[key] = Draw(CHOICE, position, options)
        return options[position]

    def chance(self, key: str, one_in: int) -> bool:
        return self.choice(key, (False,) * (one_in - 1) + (True,))

    def size(self, key: str, decades: float = 0.7) -> float:
        """A positive number, drawn within that many decades of 1."""
        if (value := self.recipe.fixed.get(key)) is None:
            if not decades:
                value = 1.0
            elif self._round and decades <= 1:
                value = _ROUND_SIZES[self._position(key, _ROUND_SIZES)]
            else:
                value = digits(10 ** (decades * self._on_grid(key)), 2)
        self.read[key] = Draw(SIZE, value)
        return value

    def signed(self, key: str) -> float:
        if (value := self.recipe.fixed.get(key)) is None:
            if self._round:
                value = _ROUND_SIGNED[self._position(key, _ROUND_SIGNED)]
            else:
                value = round(1.5 * self._on_grid(key), 2)
        self.read[key] = Draw(SIGNED, value)
        return value

    def direction(self, key: str, dimension: int, scale: float = 1.0) -> list[float]:
        return [scale * self.signed(f"{key} {AXIS}{i}") for i in range(dimension)]
