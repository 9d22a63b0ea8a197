"""Differential evolution, which suits fitness that is ragged: a run may jump at every knot and kink."""

from collections.abc import Callable

import numpy as np

from boundcheck.checks.search.populations.genes import MOST, Array, Genes

SIZE = 400
_ELITE = 0.1  # the part of the population that the others are drawn towards
_SHAKE = 0.6  # the part of the children that are moved at random
_COPY = 0.03  # the part that start from one of the elite, and not from their own parent


class Breed:
    """A population and its fitness. A child competes for one place only, so rivals survive long."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.table = rng.random((MOST, SIZE))
        self.rows: dict[str, int] = {}
        self.fitness = np.full(SIZE, -np.inf)

    @property
    def best(self) -> float:
        return float(self.fitness.max())

    def fittest(self, count: int) -> Array:
        return self.table[:, np.argsort(-self.fitness, kind="stable")[:count]]

    def judge(self, measure: Callable[[Genes], Array]) -> None:
        self.fitness = measure(Genes(self.table, self.rows))

    def renew(self, part: float) -> None:
        """Fresh members take the place of that part, the least fit. Any child will replace them."""
        weakest = np.argsort(self.fitness, kind="stable")[: int(part * SIZE)]
        self.table[:, weakest], self.fitness[weakest] = self.rng.random((MOST, len(weakest))), -np.inf

    def generation(self, measure: Callable[[Genes], Array]) -> None:
        children = self.table.copy()
        children[: len(self.rows)] = self._children(self.table[: len(self.rows)])
        fitness = measure(Genes(children, self.rows))
        better = fitness >= self.fitness
        self.table[:, better], self.fitness[better] = children[:, better], fitness[better]

    def _children(self, parents: Array) -> Array:
        """Some genes of each go towards one of the elite, and along the gap between two other members.

        The rest of the children have a few genes moved at random, by a stride of any size.
        """
        rng, order = self.rng, np.argsort(-self.fitness, kind="stable")
        elite = parents[:, order[(rng.random(SIZE) ** 2 * _ELITE * SIZE).astype(int)]]
        one, other = parents[:, rng.permutation(SIZE)], parents[:, rng.permutation(SIZE)]
        drawn = parents + rng.uniform(0.3, 1, SIZE) * (elite - parents + one - other)
        kind = rng.random(SIZE)
        start = np.where(kind < _COPY, elite, parents)
        shaken = start + 10 ** rng.uniform(-2.3, -0.2, SIZE) * rng.standard_normal(parents.shape)
        changed = rng.random(parents.shape) < rng.uniform(0.1, 1, SIZE) ** 2 + 0.5 / len(parents)
        return np.clip(np.where(changed, np.where(kind < _SHAKE, shaken, drawn), start), 0, 1)
