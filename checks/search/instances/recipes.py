"""The named choices and numbers that an instance is built from, so that it can be varied and shrunk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
CHOICE, SIZE, SIGNED = "choice", "size", "signed"
AXIS = "@"  # the name of a draw of one coordinate ends with this and its number
# Round numbers make ties and land on kinks, which arbitrary ones never do.
_ROUND_SIZES = (1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 0.5, 0.5, 3.0, 1.5, 0.25, 4.0)
_ROUND_SIGNED = (1.0, 1.0, 1.0, -1.0, -1.0, 0.0, 2.0, -2.0, 0.5, -0.5)


@dataclass(frozen=True)
class Recipe:
    """The draws in `fixed` have those values; any other follows from the seed and its own name.

    With no seed, any other has its plainest value: the first option, or 1.
    """

    seed: int | None
    fixed: Mapping[str, float] = field(default_factory=dict)

    def changed(self, values: Mapping[str, float]) -> "Recipe":
        return Recipe(self.seed, {**self.fixed, **values})


class Draw(NamedTuple):
    kind: str
    value: float  # of a choice, its position among the options
    options: Sequence[Any] = ()


def digits(value: float, count: int) -> float:
    return float(f"{value:.{count}g}")


class Draws:
    """Reads a recipe, and keeps what was read. The first option, a size of 1 and a 0 are the simplest."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.read: dict[str, Draw] = {}
        self._round = self._uniform("round numbers") < 0.4

    def _uniform(self, key: str) -> float:
        if self.recipe.seed is None:
            return 0.0
        return int.from_bytes(blake2b(f"{self.recipe.seed} {key}".encode(), digest_size=6).digest()) / 2**48

    def choice(self, key: str, options: Sequence[T]) -> T:
        """An option that is listed twice is twice as likely."""
        position = self.recipe.fixed.get(key)
        position = int(self._uniform(key) * len(options) if position is None else position) % len(options)
        self.read[key] = Draw(CHOICE, position, options)
        return options[position]

    def chance(self, key: str, one_in: int) -> bool:
        return self.choice(key, (False,) * (one_in - 1) + (True,))

    def size(self, key: str, decades: float = 0.7) -> float:
        """A positive number, drawn within that many decades of 1."""
        if (value := self.recipe.fixed.get(key)) is None:
            u = self._uniform(key)
            if self.recipe.seed is None or (self._round and 0 < decades <= 1):
                value = _ROUND_SIZES[int(u * len(_ROUND_SIZES))]
            else:
                value = digits(10 ** (decades * (2 * u - 1)), 2)
        self.read[key] = Draw(SIZE, value)
        return value

    def signed(self, key: str) -> float:
        if (value := self.recipe.fixed.get(key)) is None:
            u = self._uniform(key)
            value = _ROUND_SIGNED[int(u * len(_ROUND_SIGNED))] if self._round else round(3 * u - 1.5, 2)
        self.read[key] = Draw(SIGNED, value)
        return value

    def direction(self, key: str, dimension: int, scale: float = 1.0) -> list[float]:
        return [scale * self.signed(f"{key} {AXIS}{i}") for i in range(dimension)]
