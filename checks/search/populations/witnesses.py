"""Turns a member that breaks the claim in floats into a short, plain run that the verifier accepts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from boundcheck.checks.result import GUIDED, Sample, Violation, Witness
from boundcheck.checks.search.counterexample.writing import described
from boundcheck.checks.search.implementation.witnessed import trial_of
from boundcheck.checks.search.populations.functions import Shape
from boundcheck.checks.search.populations.genes import PLAIN, Array, Genes
from boundcheck.checks.search.populations.population import Population, Rules
from boundcheck.checks.search.trial.attempts import floating
from boundcheck.checks.search.trial.claims import TIE, readings
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import certify, confirm

BROKEN = 1e-6  # a fitness that rounding does not explain
AMPLE = 0.05  # one that leaves room for short numbers
_DIGITS = (1, 2, 3, 5, Genes.digits)
_PLAINER = (PLAIN, 1.0, 0.0)
_PLAIN_STEPS = 1_500  # of the method, spent on making genes plain


@dataclass(frozen=True)
class Members:
    """Some members of one population, the fittest first, at one horizon."""

    rules: Rules
    shape: Shape
    genes: Genes
    horizon: int
    margin: float = BROKEN  # the fitness that counts as breaking the claim

    def fitness(self) -> Array:
        return Population(self.rules, self.shape, self.genes, self.horizon).fitness()

    def having(self, table: Array) -> "Members":
        return replace(self, genes=replace(self.genes, table=table))

    def rounded(self, digits: int) -> "Members":
        return replace(self, genes=replace(self.genes, digits=digits))

    def failing(self) -> "Members":
        fitness = self.fitness()
        order = np.argsort(-fitness, kind="stable")
        return self.having(self.genes.table[:, order[fitness[order] > self.margin]])

    def first(self) -> Population:
        first = Population(self.rules, self.shape, self.having(self.genes.table[:, :1]).genes, self.horizon)
        first.fitness()
        return first


def witness(members: Members) -> tuple[Witness, Violation] | None:
    plan = members.rules.plan
    for candidate in _candidates(members):
        with suppress(RejectedError, ArithmeticError):
            first = candidate.first()
            data, names = first.witness_data(), [f.name for f in first.functions.values()]
            return certify(plan.spec, data, described(trial_of(plan, data), data, names))
    return None


def _candidates(members: Members) -> Iterator[Members]:
    """The plainest first. Round numbers make ties that intervals cannot decide, so the others follow."""
    margin = float(np.clip(members.fitness().max() / 2, BROKEN, AMPLE / 2))
    members = _shortened(replace(members, margin=margin).failing())
    for one in islice(_roundings(members), 1):
        yield from islice(_roundings(_plainer(one)), 2)
    yield from _roundings(members)


def _roundings(members: Members) -> Iterator[Members]:
    for digits in _DIGITS if members.genes.size else ():
        if (rounded := members.rounded(digits).failing()).genes.size:
            yield rounded


def _shortened(members: Members) -> Members:
    """Bisects for a horizon at which some still break the claim, and one step before which none does."""
    below = members.rules.plan.horizons[0] - 1
    while members.genes.size and members.horizon - below > 1:
        middle = (below + members.horizon) // 2
        shorter = replace(members, horizon=middle).failing()
        below, members = (below, shorter) if shorter.genes.size else (middle, members)
    return members


def _plainer(members: Members) -> Members:
    """The first, with as many genes as can be at their middle or at an end."""
    best, count = members.genes.table[:, :1], len(members.genes.rows)
    for _ in range(max(_PLAIN_STEPS // (2 * members.horizon + 30), 2)):
        changes = [
            (row, gene)
            for gene in _PLAINER
            for row in range(count)
            if best[row, 0] not in _PLAINER[: _PLAINER.index(gene) + 1]
        ]
        singly = np.repeat(best, len(changes), axis=1)
        for n, (row, gene) in enumerate(changes):
            singly[row, n] = gene
        fits = members.having(singly).fitness() > members.margin if changes else []
        harmless = dict(reversed([change for change, fit in zip(changes, fits, strict=True) if fit]))
        if not harmless:
            break
        # Together they may be too much: keep the longest run of them that is not.
        together = np.repeat(best, len(harmless), axis=1)
        for n, (row, gene) in enumerate(harmless.items()):
            together[row, n:] = gene
        best = together[:, np.flatnonzero(members.having(together).fitness() > members.margin)[-1:]]
    return members.having(best)


def sample(members: Members) -> Sample | None:
    """The ratio in the exact run of the fittest, if that meets the assumptions and the claim's first line."""
    plan = members.rules.plan
    with suppress(RejectedError, ArithmeticError):
        confirm(plan.spec, data := members.first().witness_data())
        with floating():
            parts = [one for one in readings(trial_of(plan, data)) if one.line == 0 and one.ordered]
        if parts := [one for one in parts if one.large > 0 and one.small >= 0 and one.score <= TIE]:
            top = max(parts, key=lambda one: one.score)
            return Sample(GUIDED, members.horizon, top.small, top.large, min(top.small / top.large, 1))
    return None
