"""The conditions of a trace, as rows over its scalar unknowns and the Gram matrix of its atoms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from boundcheck.checks.adversary.model.forms import Combination, Dot, Form, Point
from boundcheck.checks.adversary.model.plan import TooLargeError
from boundcheck.checks.adversary.model.quadratics import Quadratic
from boundcheck.checks.adversary.model.samples import Region, Sampled
from boundcheck.checks.adversary.model.trace import Goal, Trace
from boundcheck.checks.adversary.sdp.rows import Array, Indices, Mask, Rows, stacked

_NEGLIGIBLE = 1e-13


@dataclass(frozen=True)
class Program:
    """rows >= 0 and equations == 0. The claim is sides[0] <= sides[1]."""

    trace: Trace
    goal: Goal
    scalars: list[int]  # the symbol of each scalar; the first is the constant
    atoms: list[int]  # the atom of each row of the Gram matrix
    rows: Rows
    likely: Mask  # the rows that a proof is likely to use
    equations: Rows
    families: list[str]  # of each row, then of each equation
    sides: Rows
    frozen_values: Rows  # the top and the bottom of each, in turn
    eliminated: list[tuple[int, Array]]  # an atom, and the combination of others that it equals

    @cached_property
    def varying(self) -> tuple[bool, bool]:
        """Whether each side depends on the run."""
        small, large = self.sides.linear[:, 1:].any(axis=1) | (np.bincount(self.sides.owner, minlength=2) > 0)
        return bool(small), bool(large)


@dataclass(frozen=True)
class _Block:
    """Row r is linear[r] · values + Σ_t <left[r, t], right[r, t]>."""

    family: str
    values: list[Form]
    linear: Array
    left: Array
    right: Array
    likely: Mask


def dense(items: Sequence[Combination], columns: Sequence[int]) -> Array:
    """Terms outside the columns are left out."""
    position = {symbol: column for column, symbol in enumerate(columns)}
    matrix = np.zeros((len(items), len(columns)))
    for row, item in enumerate(items):
        for symbol, weight in item.terms.items():
            if symbol in position:
                matrix[row, position[symbol]] = weight
    return matrix


def _combined(weights: Array, stack: Array) -> Array:
    """Combinations of each stack of vectors, with what is left of a cancellation set to zero."""
    total = weights @ stack
    total[np.abs(total) <= _NEGLIGIBLE * (np.abs(weights) @ np.abs(stack))] = 0
    return total


def _neighbours(p: Indices, q: Indices) -> Mask:
    """Most proofs compare a point only with the first, often x_star, and with the one before."""
    return (np.minimum(p, q) == 0) | (p == q) | (p == q + 1)


def _pairs(rule: Quadratic, count: int) -> tuple[Indices, Indices]:
    """The samples that stand for p and for q in each instance of a rule."""
    same = np.eye(count, dtype=bool)
    apart = np.tril(~same) if rule.rule.symmetric else ~same
    p, q = np.nonzero(apart if rule.points == 2 else same)
    return p, q


class _Assembly:
    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.eliminated: list[tuple[int, Array]] = []
        for point in trace.vanishing:
            (weights,) = self.coordinates([point])
            if len(used := np.flatnonzero(np.abs(weights) > _NEGLIGIBLE * np.abs(weights).max(initial=0))):
                others = -weights / weights[used[-1]]
                others[used[-1] :] = 0
                self.eliminated.append((int(used[-1]), others))

    def coordinates(self, points: Sequence[Point]) -> Array:
        matrix = dense(points, range(len(self.trace.atoms)))
        for atom, others in self.eliminated:
            matrix += np.outer(matrix[:, atom], others)
            matrix[:, atom] = 0
        return matrix

    def function(self, name: str, sampled: Sampled) -> Iterator[_Block]:
        samples = sampled.samples
        if not samples:
            return
        if len(samples) > 2 * self.trace.largest:
            raise TooLargeError(f"at N = {self.trace.horizon} the run asks about too many points")
        vectors = self.coordinates([v for one in samples for v in (one.point, one.grad)])
        vectors = vectors.reshape(len(samples), 2, -1)
        each = np.eye(len(samples))
        for rule in sampled.rules:
            if rule.points == 0 or (rule.rule.unconstrained and not sampled.optimum):
                continue
            p, q = _pairs(rule, len(samples))
            # The optimum, if there is one, is the first sample.
            linear = rule.values[0] * each[p] + rule.values[1] * each[q] + rule.values[2] * each[0]
            stack = np.concatenate([vectors[p], vectors[q]], axis=1)
            yield _Block(
                f"{name}: {rule.rule.name}",
                [Form({0: rule.constant}), *(one.value for one in samples)],
                np.hstack([np.ones((len(p), 1)), linear]),
                _combined(rule.left, stack),
                _combined(rule.right, stack),
                _neighbours(p, q),
            )

    def region(self, name: str, region: Region) -> Iterator[_Block]:
        """Each normal has <normal, foot - member> >= 0, and the members meet the rules of the classes."""
        members = self.coordinates(list(region.members.values()))
        if region.normals:
            feet, normals = (self.coordinates(part) for part in zip(*region.normals, strict=True))
            p, q = np.indices((len(feet), len(members))).reshape(2, -1)
            gaps = _combined(np.array([[1.0, -1.0]]), np.stack([feet[p], members[q]], axis=1))
            own = np.array([list(region.members).index(foot.key) for foot, _ in region.normals])
            yield _Block(name, [], np.zeros((len(p), 0)), normals[p, None], gaps, _neighbours(own[p], q))
        for rule in region.rules if len(members) > 1 else ():
            p, q = _pairs(rule, len(members))
            stack = np.stack([members[p], 0 * members[p], members[q], 0 * members[q]], axis=1)
            yield _Block(
                f"{name}: {rule.rule.name}",
                [Form({0: rule.constant})],
                np.ones((len(p), 1)),
                _combined(rule.left, stack),
                _combined(rule.right, stack),
                _neighbours(p, q),
            )

    def block(self, block: _Block, scalars: list[int]) -> Rows:
        count, terms, width = block.left.shape
        left, right = block.left.reshape(-1, width), block.right.reshape(-1, width)
        kept = left.any(axis=1) & right.any(axis=1)
        linear = _combined(block.linear, dense(block.values, scalars))
        return Rows(linear, np.arange(count).repeat(terms)[kept], left[kept], right[kept])

    def forms(self, forms: list[Form], scalars: list[int]) -> Rows:
        dots = [
            (row, weight, dot)
            for row, form in enumerate(forms)
            for number, weight in form.terms.items()
            if isinstance(dot := self.trace.symbols[number], Dot)
        ]
        owner = np.array([row for row, _, _ in dots], dtype=np.intp)
        left = self.coordinates([dot.left * weight for _, weight, dot in dots])
        right = self.coordinates([dot.right for _, _, dot in dots])
        kept = left.any(axis=1) & right.any(axis=1)
        for row in np.flatnonzero(np.bincount(owner[kept]) > 1):  # an identity leaves nothing
            own = owner == row
            total = left[own].T @ right[own]
            if (
                np.abs(total + total.T).max()
                <= _NEGLIGIBLE * np.abs(left[own]).max() * np.abs(right[own]).max()
            ):
                kept &= ~own
        return Rows(dense(forms, scalars), owner[kept], left[kept], right[kept])


def assemble(trace: Trace) -> Program:
    """Unknowns that nothing mentions are left out; they are zero in a witness."""
    assert trace.goal
    if not trace.atoms:
        trace.atom("point")
    assembly = _Assembly(trace)
    blocks = [block for (name, _), one in trace.functions.items() for block in assembly.function(name, one)]
    blocks += [block for name, region in trace.regions.items() for block in assembly.region(name, region)]
    forms = [form for _, form in trace.rows + trace.equations] + [trace.goal.small, trace.goal.large]
    forms += [form for one in trace.frozen_values for form in (one.top, one.bottom)]
    symbols = [number for number, symbol in enumerate(trace.symbols) if not isinstance(symbol, Dot)]
    whole = stacked([*(assembly.block(block, symbols) for block in blocks), assembly.forms(forms, symbols)])

    scalars = np.append(True, whole.linear[:, 1:].any(axis=0))
    atoms = np.asarray(whole.left.any(axis=0) | whole.right.any(axis=0))
    atoms[0] |= not atoms.any()  # a Gram matrix needs a row, though at a short horizon all vectors may cancel
    whole = Rows(whole.linear[:, scalars], whole.owner, whole.left[:, atoms], whole.right[:, atoms])
    likely = np.concatenate([*(block.likely for block in blocks), np.ones(len(trace.rows), bool)])
    part = np.repeat(range(4), [len(likely), len(trace.equations), 2, 2 * len(trace.frozen_values)])
    families = [block.family for block in blocks for _ in block.likely]
    return Program(
        trace,
        trace.goal,
        [symbol for symbol, used in zip(symbols, scalars, strict=True) if used],
        np.flatnonzero(atoms).tolist(),
        whole.only(part == 0),
        likely,
        whole.only(part == 1),
        families + [family for family, _ in trace.rows + trace.equations],
        whole.only(part == 2),
        whole.only(part == 3),
        assembly.eliminated,
    )
