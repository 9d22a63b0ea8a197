"""The kinds of explicit function, with their values, subgradients and proximal points."""

from dataclasses import dataclass, field
from functools import cached_property

from boundcheck.checks.arithmetic.points import (
    Point,
    Scalar,
    UnknownError,
    clip,
    dot,
    is_zero,
    least,
    minus,
    most,
    norm,
    plus,
    shown,
    sign,
    times,
)
from boundcheck.checks.explicit.choice import Lean
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.explicit.splines import Spline
from boundcheck.checks.explicit.terms import L1, L2, Term, leading


@dataclass(frozen=True)
class Pieces:
    """max(⟨slopes[j], x⟩ + intercepts[j] for every j) + mu/2 ‖x‖²."""

    slopes: list[Point]
    intercepts: list[Scalar]
    mu: Scalar = 0
    convex = True

    def faults(self) -> dict[str, bool]:
        return {
            "each slope needs one intercept": not self.slopes or len(self.slopes) != len(self.intercepts),
            "mu is negative": self.mu < 0,
        }

    def heights(self, x: Point) -> list[Scalar]:
        return [dot(a, x) + b for a, b in zip(self.slopes, self.intercepts, strict=True)]

    def value(self, x: Point) -> Scalar:
        return most(*self.heights(x)) + self.mu * dot(x, x) / 2

    def gradient(self, x: Point, lean: Lean) -> Point:
        return plus(leading(self.slopes, self.heights(x), lean), x, self.mu)

    def mixture(self, x: Point, weights: list[Scalar]) -> Point:
        """The subgradient with these convex weights on the pieces."""
        if len(weights) != len(self.slopes) or any(w < 0 for w in weights) or sign(sum(weights) - 1):
            raise UnknownError("there must be a weight for each piece, none negative, with sum 1")
        heights, total = self.heights(x), times(self.mu, x)
        top = most(*heights)
        for weight, slope, height in zip(weights, self.slopes, heights, strict=True):
            if sign(weight) and height < top:
                raise UnknownError("a piece with a positive weight is not the largest at that point")
            total = plus(total, slope, weight)
        return total

    def prox(self, step: Scalar, x: Point) -> Point:
        if len(self.slopes) > 1:
            raise UnknownError("the prox of several affine pieces is not known")
        return times(1 / (1 + step * self.mu), plus(x, self.slopes[0], -step))

    def __str__(self) -> str:
        pieces = zip(self.slopes, self.intercepts, strict=True)
        written = ", ".join(f"⟨{shown(a)}, x⟩{_added(b)}" for a, b in pieces)
        return f"max({written})" + (f" + {shown(self.mu)}·‖x‖²/2" if sign(self.mu) else "")


@dataclass(frozen=True)
class Bowl:
    """offset + φ(Σ terms(z) + ⟨tilt, x − centre⟩), where z is x less its projection on the box centre ± core.

    φ(0) = 0, and φ has slope 1 until each (level, slope) of `bends` changes it. It stays above 0.
    """

    centre: Point
    core: Point
    tilt: Point
    terms: list[Term]
    bends: list[list[Scalar]] = field(default_factory=list)
    offset: Scalar = 0

    def faults(self) -> dict[str, bool]:
        levels = [0, *[level for level, _ in self.bends]]
        return {
            "the core has a negative width": any(r < 0 for r in self.core),
            "the core is tilted": not is_zero(r * t for r, t in zip(self.core, self.tilt, strict=True)),
            "an askew term or a ridge cannot have a core": self.wide and not all(t.even for t in self.terms),
            "the bends' levels do not increase from 0": any(
                levels[n] >= levels[n + 1] for n in range(len(self.bends))
            ),
            "φ comes back to zero": self.rises[-1] < 0 or any(self.phi(level) <= 0 for level in levels[1:]),
        }

    @cached_property
    def wide(self) -> bool:
        return not is_zero(self.core)

    @cached_property
    def rises(self) -> list[Scalar]:
        """The slopes of φ."""
        return [1, *[slope for _, slope in self.bends]]

    @cached_property
    def increasing(self) -> bool:
        """Whether φ never falls."""
        return all(rise >= 0 for rise in self.rises)

    @cached_property
    def convex_inside(self) -> bool:
        """Whether the argument of φ is convex."""
        return all(term.least_curvature() >= 0 for term in self.terms)

    @cached_property
    def convex(self) -> bool:
        return self.convex_inside and all(self.rises[n] <= self.rises[n + 1] for n in range(len(self.bends)))

    @cached_property
    def least_chord(self) -> Scalar:
        """The infimum of φ(u) / u over u > 0."""
        return least(self.rises[-1], *[self.phi(level) / level for level, _ in self.bends])

    def phi(self, u: Scalar) -> Scalar:
        value = u
        for before, (level, slope) in zip(self.rises, self.bends, strict=False):
            value = value + (slope - before) * most(0, u - level)
        return value

    def outside(self, offset: Point) -> Point:
        """z, given x − centre."""
        if not self.wide:
            return offset
        return [t - clip(t, -r, r) for t, r in zip(offset, self.core, strict=True)]

    def inside(self, x: Point) -> Scalar:
        """The argument of φ."""
        offset = minus(x, self.centre)
        z = self.outside(offset)
        return sum([term.value(z) for term in self.terms], dot(self.tilt, offset))

    def value(self, x: Point) -> Scalar:
        return self.offset + self.phi(self.inside(x))

    def gradient(self, x: Point, lean: Lean) -> Point:
        offset = minus(x, self.centre)
        z, total = self.outside(offset), self.tilt
        for term in self.terms:
            part = term.gradient(z, lean)
            if self.wide:  # z[i] does not move with x[i] inside the core, and on its edge only outwards
                moves = zip(part, z, offset, self.core, strict=True)
                part = [
                    g * bool(sign(s) or not sign(r) or (abs(t) >= r and g * t > 0)) for g, s, t, r in moves
                ]
            total = plus(total, part)
        return times(self._rise(self.inside(x), lean), total) if self.bends else total

    def _rise(self, u: Scalar, lean: Lean) -> Scalar:
        for before, (level, slope) in zip(self.rises, self.bends, strict=False):
            if u < level:
                return before
            if u <= level:
                # Where a kink meets a bend that is concave or falling, the chain rule exceeds Clarke's set.
                if lean.asked and not 0 <= before <= slope:
                    raise UnknownError("the subgradients are not known where a kink meets a bend")
                return before + (slope - before) * (1 + clip(lean.ask()[0], -1, 1)) / 2
        return self.rises[-1]

    def prox(self, step: Scalar, x: Point) -> Point:
        offset = minus(plus(x, self.tilt, -step), self.centre)
        z = self.outside(offset)
        return plus(self.centre, plus(minus(offset, z), self._shrunk(step, z)))

    def _shrunk(self, step: Scalar, z: Point) -> Point:
        """The prox of the terms: any l1 terms and then one spline, or one round l2 term."""
        rest = [term for term in self.terms if not isinstance(term, L1)]
        for term in self.terms:
            if isinstance(term, L1):
                z = [t - clip(t, -step * w, step * w) for t, w in zip(z, term.weights, strict=True)]
        match rest if self.convex and not self.bends else None:
            case []:
                return z
            case [Spline() as spline]:
                return [
                    sign(t) * spline.undone(step * w, abs(t)) for t, w in zip(z, spline.weights, strict=True)
                ]
            case [L2(weights)] if is_zero(w - weights[0] for w in weights):
                return times(1 - step * weights[0] / most(step * weights[0], norm(z)), z)
        raise UnknownError("the prox of this function is not known")

    def __str__(self) -> str:
        moved = "x" if is_zero(self.centre) else f"x − {_bracketed(self.centre)}"
        parts = [*map(str, self.terms), *([] if is_zero(self.tilt) else [f"⟨{shown(self.tilt)}, {moved}⟩"])]
        formula, notes = " + ".join(parts) or "0", []
        if self.wide:
            notes.append(
                f"z is x less its nearest point in the box {shown(self.centre)} ± {shown(self.core)}"
            )
        elif moved == "x":
            formula = formula.replace("z", "x")
        elif self.terms:
            notes.append(f"z = {moved}")
        if self.bends:
            changes = ", ".join(f"{shown(slope)} from {shown(level)}" for level, slope in self.bends)
            formula = f"φ({formula})"
            notes.append(f"φ(0) = 0 and φ has slope 1, then {changes}")
        return formula + _added(self.offset) + (f", where {'; '.join(notes)}" if notes else "")


Formula = Pieces | Bowl


@dataclass(frozen=True)
class Pitted:
    """`base`, raised to a rim around each point p at which the oracle leans, unless p is in `spared`.

    Near p it is max(base(x), base(p) + min(s‖x − p‖, ε − s‖x − p‖)), where s is `steepness`, or more if the
    base is as steep there. That is a cone at p, so each vector no longer than s is a subgradient. It is never
    below the base, and differs from it only within a distance of the order of ε. A run has finitely many
    points, so for a small ε no rim touches another of them, or x_star, or the closed set `spared`.
    """

    base: Formula
    steepness: Scalar
    spared: Region | None = None
    convex = False

    def faults(self) -> dict[str, bool]:
        return {
            "the steepness is not positive": self.steepness <= 0,
            # A rim within the core would change the set of minimisers.
            "a bowl with a core cannot have pits": isinstance(self.base, Bowl) and self.base.wide,
        }

    def value(self, x: Point) -> Scalar:
        return self.base.value(x)

    def gradient(self, x: Point, lean: Lean) -> Point:
        direction = lean.ask()
        if is_zero(direction) or (self.spared and self.spared.contains(x)):
            return self.base.gradient(x, Lean(direction))
        return times(self.steepness / most(1, norm(direction)), direction)

    def __str__(self) -> str:
        where = f" outside {self.spared}" if self.spared else ""
        return f"{self.base}, with a tiny pit of slope {shown(self.steepness)} at each point asked{where}"


Explicit = Formula | Pitted


def unpitted(f: Explicit) -> Formula:
    """A function below f that has the same minimisers, and the same value at each point of the run."""
    return f.base if isinstance(f, Pitted) else f


def _added(number: Scalar) -> str:
    return f" {'−' if number < 0 else '+'} {shown(abs(number))}" if sign(number) else ""


def _bracketed(point: Point) -> str:
    return f"({shown(point)})" if shown(point).startswith("-") else shown(point)
