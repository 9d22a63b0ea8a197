"""An instance in floats: its functions and sets, and everything else that a run is free to choose."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from boundcheck.checks.arithmetic.floats import ROUNDING
from boundcheck.checks.arithmetic.points import Point, UnknownError, minus, norm, plus, times
from boundcheck.checks.explicit.answers import Answer, subgradient
from boundcheck.checks.explicit.constants import Setting, sharpness
from boundcheck.checks.explicit.formulas import Bowl, Explicit
from boundcheck.checks.explicit.minimisers import minimisers
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.parameters.ranges import INSIDE, NATURAL, OPPOSITE, TIGHT, Place
from boundcheck.checks.search.instances.families import Family, ScaledDraws, Twist
from boundcheck.checks.search.instances.recipes import Draws, digits
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.instances.shapes import draw_region, draw_walls, outward, pulled_into
from boundcheck.checks.search.instances.twists import twisted
from boundcheck.theorems.classes.records import BOUNDED

SCALES = (1.0, 1.0, 10.0, 0.1, 100.0, 0.01, 1000.0, 0.001)
DIMENSIONS = (1, 1, 2, 2, 2, 3, 4, 5)
_MOST_DIMENSIONS = 10  # for a family that wants one for each step
_FAR = 100.0  # a point this many times as far out is mostly beyond Q, and is pulled back to its boundary
_POSITIONS = ("diagonal",) * 3 + ("anywhere",) * 11 + ("on an axis", "on an axis", "repeated", "central")
_ENDS = (TIGHT,) * 5 + (INSIDE,) * 3 + (NATURAL, OPPOSITE)


class Instance(ABC):
    horizon: int
    dimension: int
    functions: Mapping[str, list[Explicit]]  # online losses repeat
    sets: Mapping[str, Region]

    @abstractmethod
    def point(self, name: str, term: str) -> Point: ...

    def estimate(self, name: str, term: str, exact: Point) -> Point:
        """A free point that is assumed to be near `exact`."""
        return self.point(name, term)

    @abstractmethod
    def lean(self, term: str) -> Point:
        """The oracle's choice among several right answers."""

    def lean_at(self, term: str, function: str, x: Point) -> Point:
        """Its choice of a subgradient at a kink."""
        return self.lean(term)

    @abstractmethod
    def inexact(self, term: str, on_set: bool) -> Answer:
        """How the oracle spends its δ."""

    @abstractmethod
    def coefficients(self, term: str, lengths: list[float]) -> list[float]:
        """Of a `span` of vectors with these lengths."""

    @abstractmethod
    def minimisers(self) -> Region: ...

    @property
    def feasible(self) -> Region:
        return self.sets.get("Q", Region())


class Drawn(Instance):
    """The objective is least at `centre` by construction. Unusable draws raise ArithmeticError."""

    def __init__(self, plan: Plan, draws: Draws, least_dimension: int = 1, stop: int | None = None) -> None:
        self.plan, self.draws, spec = plan, draws, plan.spec
        self.horizon = draws.choice("horizon", plan.horizons) if stop is None else stop
        chosen = {name: draws.choice(f"{name} family", plan.candidates[name]) for name in spec.functions}
        self.families = {name: candidate.family for name, candidate in chosen.items()}
        on_a_line = any(candidate.on_a_line for candidate in chosen.values())
        drawn_dimension = 1 if on_a_line else draws.choice("dimension", DIMENSIONS)
        self.dimension = max(drawn_dimension, least_dimension, self.horizon * plan.uses_basis)
        self._twists = {family.twist for family in self.families.values()}
        # A hillside needs a direction along Q and one across. On a line, a pit cannot turn a run aside.
        if Twist.HILLSIDE in self._twists or (Twist.PITS in self._twists and draws.chance("pits aside", 2)):
            self.dimension = max(self.dimension, 2)
        if any(family.wants_dimensions for family in self.families.values()) and draws.chance("roomy", 2):
            self.dimension = max(self.dimension, min(self.horizon, _MOST_DIMENSIONS))
        self.length = draws.choice("length", SCALES) * draws.size("length factor", 0)
        self.height = draws.choice("height", SCALES) * draws.size("height factor", 0)
        self.zero = [0.0] * self.dimension
        self.shifted = draws.chance("shifted", 2)
        self.centre = (
            draws.direction("centre", self.dimension, 2 * self.length) if self.shifted else self.zero
        )

        flat = [
            name for name, candidate in chosen.items() if candidate.may_be_flat and draws.chance("flat", 4)
        ]
        cores = {name: self._core(name) if name in flat else self.zero for name in spec.functions}
        core = cores[spec.objective[0]] if spec.objective else self.zero
        self.binding = Twist.HILLSIDE in self._twists or (
            bool(spec.objective) and "Q" in spec.sets and not any(core) and draws.chance("binding", 2)
        )
        self.walled = [
            name
            for name, candidate in chosen.items()
            if candidate.may_be_walled
            and name not in flat
            and draws.choice(f"{name} walled", (False, True, True))
        ]
        drawn = {name: self._set(name, core) for name in spec.sets}
        self.sets = {name: region for name, (region, _) in drawn.items()}
        self.functions = {name: self._losses(name, cores[name]) for name in spec.functions}
        if spec.objective:
            self._tilt_objective(drawn["Q"][1] if "Q" in drawn else self.zero)
        self.functions = {
            name: [self._twisted(name, f) for f in losses] for name, losses in self.functions.items()
        }
        self._points: dict[str, Point] = {"x_star": self.centre}
        self.tight = not draws.chance("slack", 2)
        self._decades = 2.5 if draws.chance("far apart", 6) else 1.0
        fitters = [plan.fitter, *plan.premise_fitters]
        self.fitter = draws.choice("premise", fitters) if plan.premise_fitters else plan.fitter

    def _scaled(self, key: str, factor: float = 1.0) -> ScaledDraws:
        return ScaledDraws(self.draws, key, self.dimension, self.length, self.height * factor)

    def _near(self, key: str) -> Point:
        if not self.draws.chance(f"{key} apart", 2):
            return self.centre
        return plus(self.centre, self.draws.direction(f"{key} centre", self.dimension, self.length))

    def _core(self, name: str) -> Point:
        return [abs(t) for t in self.draws.direction(f"{name} core", self.dimension, self.length / 4)]

    def _set(self, name: str, core: Point) -> tuple[Region, Point]:
        needs_an_end = name == "Q" and bool(self._twists & {Twist.BENDS_OUTSIDE, Twist.CLIFF})
        bounded = needs_an_end or BOUNDED in self.plan.spec.classes[name].traits
        draw = partial(draw_region, self._scaled(name), bounded=bounded)
        if name == "Q" and self.plan.spec.objective:
            return draw(self.centre, core, self.binding, thin=self.plan.relative)
        return draw(self._near(name), self.zero, False)

    def _losses(self, name: str, core: Point) -> list[Explicit]:
        family, factor = self.families[name], self.draws.size(f"{name} factor", 0)
        if not self.plan.spec.functions[name]:
            return [self._function(name, family, self._scaled(name, factor), core)]
        count = min(self.draws.choice(f"{name} period", (1, 2, 3, 7)), self.horizon + 1)
        return [
            self._function(name, family, self._scaled(f"{name}[{k}]", factor), core) for k in range(count)
        ]

    def _function(self, name: str, family: Family, scaled: ScaledDraws, core: Point) -> Bowl:
        objective, key = self.plan.spec.objective, scaled.key
        tilt = self.zero
        if name not in objective[:1] and (not family.terms or self.draws.chance(f"{key} tilted", 3)):
            slopes = self.draws.direction(f"{key} tilt", self.dimension, scaled.height / self.length)
            tilt = [0.0 if width else rise for rise, width in zip(slopes, core, strict=True)]
        terms = [term(scaled) for term in family.terms]
        offset = 2 * scaled.height * self.draws.signed(f"{key} offset") if self.shifted else 0.0
        f = Bowl(self.centre, core, tilt, terms, family.bends(scaled), offset)
        if name not in objective or (name != objective[0] and f.convex):
            f = replace(f, centre=self._near(key))
        if name in self.walled:
            f = replace(f, terms=[*terms, *draw_walls(scaled, self.feasible, f.centre)])
        if any(f.faults().values()) or any(any(term.faults().values()) for term in terms):
            raise UnknownError("the function drawn is malformed")
        return f

    def _tilt_objective(self, normal: Point) -> None:
        """The first summand cancels the subgradients of the others at the centre, up to a normal of Q."""
        first, *others = self.plan.spec.objective
        for name in others:
            normal = minus(normal, subgradient(self.functions[name][0], self.centre, Answer())[0])
        f = self.functions[first][0]
        assert isinstance(f, Bowl)
        self.functions = {**self.functions, first: [replace(f, tilt=normal)]}

    def _twisted(self, name: str, f: Explicit) -> Explicit:
        if not (twist := self.families[name].twist):
            return f
        assert isinstance(f, Bowl)
        return twisted(twist, self._scaled(name, self.draws.size(f"{name} factor", 0)), f, self.feasible)

    def minimisers(self) -> Region:
        objective = [(self.functions[name][0], None) for name in self.plan.spec.objective]
        return minimisers(list(objective), self.feasible, self.centre)

    def scale(self, name: str) -> float:
        """The natural size of a parameter or a point."""
        if name in self.plan.rates:
            f = self.functions[self.plan.spec.objective[0]][0]
            if rate := float(sharpness(Setting(f, self.feasible, True))):
                return rate
        lengths, heights = self.plan.powers[name]
        scale = float(self.length**lengths * self.height**heights)
        return scale if lengths % 1 == heights % 1 == 0 else digits(scale, 2)

    def place(self, name: str, index: int | None) -> Place:
        """Where a parameter lies in its range. A sequence is constant, falls as 1/k, or has no pattern."""
        draws, key, fall = self.draws, name, 1
        if index is not None:
            pattern = draws.choice(f"{name} pattern", ("constant", "falling", "none", "none"))
            key = f"{name}[{index}]" if pattern == "none" else name
            fall = index + 1 if pattern == "falling" else 1
        if name in self.plan.rates and draws.choice(f"{name} natural", (True, True, False)):
            return Place(NATURAL, draws.size(f"{name} size") if draws.chance(f"{name} off", 2) else 1.0)
        limits = self.fitter.owned[name]
        # A constant that bounds the instance is mostly exact: slack in it hides a false claim.
        exact = self.tight and name in self.plan.fitter.bounds - self.plan.rates
        end = TIGHT if exact or not limits else draws.choice(f"{key} end", _ENDS)
        sign = 1 if limits else draws.choice(f"{key} sign", (1, 1, 1, -1, -1, -1, 0))
        # A height is mostly a tolerance, and a bound says most where its tolerance is small.
        small = 0.1 if self.plan.powers[name] == (0, 1) and draws.choice(f"{name} small", (0, 1, 1)) else 1
        return Place(end, sign * small * draws.size(f"{key} size", self._decades) / fall)

    def point(self, name: str, term: str) -> Point:
        if term not in self._points:
            is_place = self.plan.powers[name] == (1, 0)
            origin = self.centre if is_place else self.zero
            point = self._position(term, origin, self.scale(name))
            if target := self.plan.inside.get(name):
                has_edge = self.walled or self._twists & {Twist.CLIFF, Twist.LEDGE}
                if target == "Q" and has_edge and self.draws.chance(f"{term} at a wall", 2):
                    point = plus(origin, minus(point, origin), _FAR)
                region = self.minimisers() if target == "X_star" else self.sets[target]
                inside = pulled_into(region, point)
                # From the far side of a set that binds, every point would land on the minimiser.
                point = inside if inside != origin else pulled_into(region, minus(times(2, origin), point))
            elif is_place and any(twist and twist.outside for twist in self._twists):
                point = self._stray(term, point)
            self._points[term] = point
        return self._points[term]

    def _stray(self, term: str, point: Point) -> Point:
        """Mostly a point outside Q: the given one, its mirror image, or one of those moved outwards."""
        if self.draws.chance(f"{term} may be inside", 8):
            return point
        offset = minus(point, self.centre)
        tried = (plus(self.centre, offset, way * 2.0**n) for n in range(8) for way in (1, -1))
        return next((one for one in tried if not self.feasible.contains(one)), point)

    def _position(self, term: str, origin: Point, scale: float) -> Point:
        position = self.draws.choice(f"{term} position", _POSITIONS)
        if position == "central":
            return origin
        if position == "repeated":
            return next(reversed(self._points.values()))
        reach = scale * self.draws.size(f"{term} reach")
        if position == "anywhere":
            return plus(origin, self.draws.direction(term, self.dimension, reach))
        return plus(origin, [float(position == "diagonal" or not i) for i in range(self.dimension)], reach)

    def estimate(self, name: str, term: str, exact: Point) -> Point:
        size = norm(exact) if self.draws.choice(f"{name} relative", (True, True, False)) else self.scale(name)
        size *= self.draws.size(f"{name} error") / 4
        error = self.draws.direction(f"{self._oracle_key(term)} error", self.dimension, size)
        return [digits(t, 3) for t in plus(exact, error)]

    def _oracle_key(self, term: str) -> str:
        return term if self.draws.chance("oracle varies", 2) else "oracle"

    def lean(self, term: str) -> Point:
        if not self.draws.choice("oracle leans", (False, True, True, True, True, True)):
            return self.zero
        return self.draws.direction(f"{self._oracle_key(term)} lean", self.dimension, 2.0)

    def lean_at(self, term: str, function: str, x: Point) -> Point:
        """Against a wall, the oracle mostly gives the wall's slope."""
        spares_set = self.families[function].twist is Twist.PITS_OUTSIDE
        if spares_set and norm(minus(x, self.feasible.project(x))) <= ROUNDING * (self.length + norm(x)):
            return self.zero  # rounding alone may have put a projected point outside Q
        if function in self.walled and self.draws.choice("oracle leans on walls", (False, *[True] * 7)):
            return plus(outward(self.feasible, x), self.lean(term), 0.25)
        return self.lean(term)

    def inexact(self, term: str, on_set: bool) -> Answer:
        draws, key = self.draws, self._oracle_key(term)
        manner = draws.choice(
            "oracle errs", ("tangent", "across", "across", "push", "both") if on_set else ("",)
        )
        if on_set and Twist.HILLSIDE in self._twists and draws.choice("oracle levels", (False, True, True)):
            f = self.functions[self.plan.spec.objective[0]][0]
            assert isinstance(f, Bowl)
            return Answer(push=times(-1, f.tilt))  # below Q, it costs nothing to leave the tilt out
        push = None
        if manner in ("across", "push", "both"):
            size = self.height / self.length * draws.size(f"{key} push size", 1.2) * 10
            push = draws.direction(f"{key} push", self.dimension, size)
            push = [*self.zero[1:], push[-1]] if manner == "across" else push
        if manner in ("across", "push"):
            return Answer(push=push)
        towards = plus(self.centre, draws.direction(f"{key} towards", self.dimension, 4 * self.length))
        return Answer(towards=towards, share=0.5 if push else 1, push=push)

    def coefficients(self, term: str, lengths: list[float]) -> list[float]:
        key, step = self._oracle_key(term), -self.length * self.draws.size("span reach")
        return [
            digits(step * self.draws.signed(f"{key} coefficient {n}") / length, 2) if length else 0.0
            for n, length in enumerate(lengths)
        ]
