"""The numbers from 0 to 1 that the members of a population are built from, and what they stand for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

Array = Any  # its last axis runs over the members; a number that they all share may stand in for it
MOST = 96  # genes in a member
PLAIN = 0.5  # the gene of a factor of 1


@dataclass(frozen=True)
class Genes:
    """A gene gets its row when it is first read. `rows` is shared by all generations, so it keeps it.

    What is built from the genes is rounded to `digits`, so a witness can write the very instance that ran.
    """

    table: Array
    rows: dict[str, int]
    digits: int = 8

    @property
    def size(self) -> int:
        return int(self.table.shape[1])

    def read(self, key: str) -> Array:
        return self.table[self.rows.setdefault(key, len(self.rows)) % MOST]

    def several(self, key: str, *shape: int) -> Array:
        read = [self.read(f"{key} {n}") for n in range(int(np.prod(shape)))]
        return np.reshape(read, (*shape, self.size))

    def short(self, value: Array, way: Array = 0) -> Array:
        """Rounded up where `way` is positive, down where it is negative, and else to the nearest."""
        unit = 10.0 ** (np.floor(np.log10(np.abs(value))) + 1 - self.digits)
        rounded = unit * np.round(value / unit + np.sign(way) * (0.5 - 10.0 ** (self.digits - 14)))
        return np.where(np.isfinite(rounded), rounded, value)

    def between(self, low: Array, high: Array, share: Array) -> Array:
        """The ends are kept as they are, since the worst instances mostly lie there."""
        inside = np.clip(self.short(low + (high - low) * share), low, high)
        return np.where(share <= 0, low, np.where(share >= 1, high, inside))


def share(gene: Array, ends: float = 0.2) -> Array:
    """From 0 to 1, dense near both, and equal to each for the part `ends` of all genes."""
    return np.sin(np.pi / 2 * np.clip((gene - ends) / (1 - 2 * ends), 0, 1)) ** 2


def factor(gene: Array, decades: float = 3.0) -> Array:
    """Within that many decades of 1, and mostly within a third of them."""
    signed = 2 * gene - 1
    return 10.0 ** (decades * (signed + 2 * signed**3) / 3)
