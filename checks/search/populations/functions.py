"""A function for each member of a population, built so as to be in the classes that the spec assumes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from boundcheck.checks.search.populations.genes import Array, Genes, factor, share

_KNOTS = 3  # on each side of the minimiser
_PIECES = 4
_FLATTEST = 1e-4  # curvature at the minimiser, as a part of the greatest
_UNEQUAL = 4  # losses in a period that have slopes of their own; the last of them fills the period
_LONGEST_PERIOD = 64


@dataclass(frozen=True)
class Limits:
    """What the classes ask of a function, under the names of its constants, and the scales of the run."""

    length: Array
    reach: Array  # how far Q goes from the origin
    least_curvature: Array = None
    smoothness: Array = None
    slope: Array = None
    sharpness: Array = None
    dominance: Array = None


@dataclass(frozen=True)
class Shape:
    """What the members of one population have in common."""

    family: Callable[[Genes, str, Limits, "Shape"], "Functions"]
    dimension: int
    count: int = 1  # of the directions of splines


class Functions(ABC):
    """Each is least at the origin, where it is 0, unless it is an online loss."""

    name: str

    @abstractmethod
    def value(self, x: Array, k: int) -> Array: ...

    @abstractmethod
    def gradient(self, x: Array, k: int) -> Array: ...

    @abstractmethod
    def written(self) -> Any:
        """That of the first member, as a witness has it but in floats."""


class Splines(Functions):
    """A sum of piecewise quadratics of ⟨a, x⟩, over directions a with Σ aaᵀ = I.

    Its curvature therefore stays between the least and the greatest of theirs. With three directions in
    the plane, they lie askew to the axes of every Hessian.
    """

    name = "piecewise quadratic"

    def __init__(self, genes: Genes, key: str, limits: Limits, shape: Shape) -> None:
        count = shape.count
        self.directions = _directions(genes, key, shape.dimension, count)
        products = np.abs(np.einsum("jap,jbp->abp", self.directions, self.directions))
        sums = products.sum(axis=1)  # rounding the directions moves these from 1
        narrowest = (2 * np.einsum("aap->ap", products) - sums).min(axis=0)
        widest, least = sums.max(axis=0), limits.least_curvature
        most = genes.short(_smoothness(genes, key, limits) / widest, -1)
        least = -most if least is None else genes.short(least / narrowest, 1)
        cap = np.inf if limits.slope is None else genes.short(limits.slope / np.sqrt(widest * count), -1)

        def sides(name: str, number: int) -> Array:
            own = genes.several(f"{key} {name}", number, 2, count)
            return np.where(genes.read(f"{key} even") >= 0.5, own[:, :1], own)

        scale = limits.length * factor(genes.read(f"{key} scale"), 2.5) / 2
        knots = np.sort(genes.short(scale * factor(sides("knot", _KNOTS), 1.5)), axis=0)
        self.starts = np.concatenate([np.zeros_like(knots[:1]), knots])
        self.curvatures = genes.between(least, most, share(sides("curvature", _KNOTS + 1), 0.3))
        self.curvatures[0] = np.maximum(self.curvatures[0], genes.short(_FLATTEST * most))
        self.widths = np.diff(self.starts, axis=0, append=np.inf)
        # The slopes along three directions may cancel, so only curvature makes their sum dominant.
        mu = 0.0 if limits.dominance is None else genes.short(limits.dominance / narrowest, 1)
        if count > shape.dimension and limits.dominance is not None:
            self.curvatures = np.maximum(self.curvatures, mu)
        self._keep_slopes(genes, mu, cap)
        self.curvatures[-1] = np.maximum(self.curvatures[-1], mu) * (limits.slope is None)
        outside = (self.curvatures < least) | (self.curvatures > most) | (self.curvatures[-1] < mu)
        self.curvatures[..., outside.any(axis=(0, 1, 2))] = np.nan

    def _keep_slopes(self, genes: Genes, mu: Array, cap: Array) -> None:
        """Changes the curvatures until, at each knot, ψ′ > 0 and √(2 mu ψ) ≤ ψ′ ≤ cap."""
        value = slope = 0.0
        for n, width in enumerate(self.widths[:-1]):
            half = mu * width / 2
            lowest = np.maximum(half + np.sqrt(half**2 + mu * (2 * value + slope * width)), slope / 100)
            low, high = genes.short((lowest - slope) / width, 1), genes.short((cap - slope) / width, -1)
            self.curvatures[n] = np.fmin(np.fmax(self.curvatures[n], low), high)
            gain = self.curvatures[n] * width
            value, slope = value + width * (slope + gain / 2), slope + gain

    def _past(self, x: Array) -> Array:
        """How far each ⟨a, x⟩ is past the start of each segment."""
        along = np.einsum("jap,ap->jp", self.directions, x)
        return np.maximum(np.array([along, -along]) - self.starts, 0)

    def value(self, x: Array, k: int) -> Array:
        covered = np.minimum(past := self._past(x), self.widths)
        return np.einsum("nsjp,nsjp->p", self.curvatures, covered * (past - covered / 2))

    def gradient(self, x: Array, k: int) -> Array:
        above, below = np.einsum("nsjp,nsjp->sjp", self.curvatures, np.minimum(self._past(x), self.widths))
        return np.einsum("jap,jp->ap", self.directions, above - below)

    def written(self) -> Any:
        above, below = (
            [
                _profile(self.starts[:, side, j, 0], self.curvatures[:, side, j, 0])
                for j in range(len(self.directions))
            ]
            for side in (0, 1)
        )
        term = {
            "kind": "askew",
            "directions": self.directions[..., 0].tolist(),
            "above": above,
            "below": below,
        }
        if len(above) == 1 and above == below:
            (_, weight), *rest = above[0]
            term = {"kind": "spline", "weights": [weight], "knots": [[t, c / weight] for t, c in rest]}
        return {"kind": "bowl", "terms": [term]}


def _smoothness(genes: Genes, key: str, limits: Limits) -> Array:
    if limits.smoothness is not None:
        return limits.smoothness
    mu, condition = _curvature(limits), factor(genes.read(f"{key} smoothness"))
    return np.where(mu > 0, mu * (1 + condition), condition)


def _directions(genes: Genes, key: str, dimension: int, count: int) -> Array:
    """In the plane, the columns of two rows of a rotation of space."""
    if dimension == 1:
        return np.ones((1, 1, genes.size))
    turn = np.pi * (genes.read(f"{key} turn") - 0.5)
    tip = np.pi / 2 * genes.read(f"{key} tip") if count > 2 else 0 * turn
    cos, sin = np.cos(turn), np.sin(turn)
    rows = [[np.cos(tip) * cos, -sin], [np.cos(tip) * sin, cos], [-np.sin(tip), 0 * tip]]
    return genes.short(np.round(rows[:count], 14))


def _profile(starts: Array, curvatures: Array) -> list[list[float]]:
    """Without the knots that change nothing."""
    pairs = list(dict(zip(starts.tolist(), curvatures.tolist(), strict=True)).items())
    return [list(pair) for n, pair in enumerate(pairs) if not n or pair[1] != pairs[n - 1][1]]


def _slopes(genes: Genes, key: str, limits: Limits, dimension: int, count: int, used: Array = 0.0) -> Array:
    """Vectors that keep the function Lipschitz, beside its quadratic and other terms of slope `used`."""
    if limits.slope is None:
        steepest = factor(genes.read(f"{key} steepest"))
    else:
        mu = _curvature(limits)
        steepest = limits.slope - used - np.where(mu > 0, mu * limits.reach, 0)
        steepest = np.where(steepest >= 0, steepest, np.nan)
    sizes = genes.between(0, steepest, share(genes.several(f"{key} slope", count), 0.1))
    ways = genes.several(f"{key} way", count)
    if dimension == 1:
        return (sizes * np.where(ways >= 0.5, 1, -1))[:, None]
    slopes = sizes[:, None] * np.round(np.stack([np.cos(2 * np.pi * ways), np.sin(2 * np.pi * ways)], 1), 14)
    return genes.short(slopes, -slopes)


def _curvature(limits: Limits) -> Array:
    return 0.0 if limits.least_curvature is None else limits.least_curvature


class Ridges(Functions):
    """The largest of 0 and some affine functions, plus as much of ‖x‖ and of ‖x‖²/2 as the classes need."""

    name = "maximum of affine pieces"

    def __init__(self, genes: Genes, key: str, limits: Limits, shape: Shape) -> None:
        self.mu = _curvature(limits) + np.zeros(genes.size)
        self.cone = (0.0 if limits.sharpness is None else limits.sharpness) + np.zeros(genes.size)
        slopes = _slopes(genes, key, limits, shape.dimension, _PIECES, self.cone)
        dropped = genes.several(f"{key} drop", _PIECES)
        drops = limits.length * np.abs(slopes).sum(axis=1) * np.maximum(2 * dropped - 1, 0) ** 3
        self.slopes = np.concatenate([np.zeros_like(slopes[:1]), slopes])
        self.drops = np.concatenate([np.zeros_like(drops[:1]), genes.short(drops)])

    def _heights(self, x: Array) -> Array:
        return np.einsum("jap,ap->jp", self.slopes, x) - self.drops

    def value(self, x: Array, k: int) -> Array:
        square = (x * x).sum(axis=0)
        return self._heights(x).max(axis=0) + self.cone * np.sqrt(square) + self.mu * square / 2

    def gradient(self, x: Array, k: int) -> Array:
        leading = self.slopes[self._heights(x).argmax(axis=0), :, np.arange(x.shape[1])].T
        return leading + x * (self.mu + self.cone / np.maximum(np.sqrt((x * x).sum(axis=0)), 1e-300))

    def written(self) -> Any:
        ridge = {
            "kind": "ridge",
            "slopes": self.slopes[1:, :, 0].tolist(),
            "drops": self.drops[1:, 0].tolist(),
        }
        weights = {"l2": self.cone[0], "spline": self.mu[0]}
        others = [{"kind": kind, "weights": [w] * self.slopes.shape[1]} for kind, w in weights.items() if w]
        return {"kind": "bowl", "terms": [ridge, *others]}


class Losses(Functions):
    """Linear losses that repeat, a few of unequal sizes and then many alike, plus the least quadratic."""

    name = "periodic linear losses"

    def __init__(self, genes: Genes, key: str, limits: Limits, shape: Shape) -> None:
        self.mu = _curvature(limits) + np.zeros(genes.size)
        self.slopes = _slopes(genes, key, limits, shape.dimension, _UNEQUAL)
        self.period = (_LONGEST_PERIOD ** genes.read(f"{key} period") + 0.5).astype(int)
        self.phase = (self.period * np.maximum(2 * genes.read(f"{key} phase") - 1, 0)).astype(int)
        self.members = np.arange(genes.size)

    def _slope(self, k: int) -> Array:
        return self.slopes[np.minimum((k + self.phase) % self.period, _UNEQUAL - 1), :, self.members].T

    def value(self, x: Array, k: int) -> Array:
        return ((self._slope(k) + self.mu / 2 * x) * x).sum(axis=0)

    def gradient(self, x: Array, k: int) -> Array:
        return self._slope(k) + self.mu * x

    def written(self) -> Any:
        quadratic = {"mu": self.mu[0]} if self.mu[0] else {}
        return [
            {"kind": "pieces", "slopes": [self._slope(k)[:, 0].tolist()], "intercepts": [0], **quadratic}
            for k in range(self.period[0])
        ]
