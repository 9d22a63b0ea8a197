"""Writes the rounded unknowns of a program as a witness, with formulas or as interpolation data."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from boundcheck.checks.adversary.model.forms import Form, Point
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.model.quadratics import curvature
from boundcheck.checks.adversary.model.samples import Sampled
from boundcheck.checks.arithmetic.rationals import fraction
from boundcheck.checks.result import Witness

Coordinates = list[Fraction]


def dot(a: Coordinates, b: Coordinates) -> Fraction:
    return sum((s * t for s, t in zip(a, b, strict=True) if s and t), Fraction(0))


def _text(value: Any) -> Any:
    """A decimal where there is a short one, since people read those more easily than fractions."""
    if isinstance(value, list):
        return [_text(member) for member in value]
    places = next((n for n in range(20) if 10**n % value.denominator == 0), 0)
    if not places:
        return str(value)
    digits = str(abs(int(value * 10**places))).zfill(places + 1)
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"


@dataclass(frozen=True)
class Instance:
    program: Program
    atoms: list[Coordinates]
    scalars: list[Fraction]
    grid: Fraction  # to which a function's intercepts may be rounded

    @property
    def dimension(self) -> int:
        return len(self.atoms[0])

    @cached_property
    def _vectors(self) -> dict[int, Coordinates]:
        vectors = dict(zip(self.program.atoms, self.atoms, strict=True))
        for atom, others in reversed(self.program.eliminated):
            vectors[atom] = self._combination(dict(enumerate(others.tolist())), vectors)
        return vectors

    def _combination(self, weights: dict[int, float], vectors: dict[int, Coordinates]) -> Coordinates:
        total = [Fraction(0)] * self.dimension
        for atom, weight in weights.items():
            if weight and atom in vectors:
                factor = fraction(weight)
                total = [s + factor * t if t else s for s, t in zip(total, vectors[atom], strict=True)]
        return total

    def vector(self, point: Point) -> Coordinates:
        return self._combination(point.terms, self._vectors)

    def value(self, form: Form) -> Fraction:
        """Of a function, which is a sum of scalar unknowns."""
        scalars = zip(self.program.scalars, self.scalars, strict=True)
        return sum((value for symbol, value in scalars if symbol in form.terms), Fraction(0))

    def common(self, model: str) -> Witness:
        trace = self.program.trace
        return {
            "model": model,
            "N": trace.horizon,
            "dimension": self.dimension,
            "params": {name: _text(value) for name, value in trace.plan.params.items()},
            "points": {term: _text(self.vector(point)) for term, point in trace.points.items()},
        }

    def words(self, what: str) -> str:
        return f"{what} in dimension {self.dimension}, from the worst-case program"


def interpolation(instance: Instance) -> tuple[Witness, str]:
    trace = instance.program.trace
    answers = {term: _text(instance.value(form)) for term, form in trace.values.items()}
    answers |= {term: _text(instance.vector(point)) for term, point in trace.answers.items()}
    what = "interpolation data" if answers else "points"
    return instance.common("interpolation") | {"answers": answers}, instance.words(what)


def _pieces(instance: Instance, sampled: Sampled | None) -> dict[str, Any]:
    """The maximum of the tangents, which the margin keeps from tying at any point of the run."""
    if sampled is None or not sampled.samples:
        return {"kind": "pieces", "slopes": [[0] * instance.dimension], "intercepts": [0], "mu": 0}
    mu, slopes, intercepts = fraction(curvature(sampled.rules)), [], []
    for sample in sampled.samples:
        point, slope = instance.vector(sample.point), instance.vector(sample.grad)
        if mu:
            slope = [g - mu * t for g, t in zip(slope, point, strict=True)]
            if sample is not sampled.optimum:
                step = Fraction(10) ** (len(str(int(1e15 * max(map(abs, slope))))) - 26)
                slope = [round(t / step) * step for t in slope]
        intercept = instance.value(sample.value) - dot(slope, point) - mu * dot(point, point) / 2
        slopes.append(slope)
        intercepts.append(round(intercept / instance.grid) * instance.grid)
    return {"kind": "pieces", "slopes": _text(slopes), "intercepts": _text(intercepts), "mu": _text(mu)}


def explicit(instance: Instance) -> tuple[Witness, str] | None:
    """None if the run needs a smooth function, or a set that is not the whole space."""
    trace = instance.program.trace
    spec = trace.spec
    if not spec.functions or trace.regions or any(one.differentiable for one in trace.functions.values()):
        return None
    functions: dict[str, Any] = {}
    for name, online in spec.functions.items():
        indices = range(trace.horizon + 1) if online else [None]
        written = [_pieces(instance, trace.functions.get((name, k))) for k in indices]
        functions[name] = written if online else written[0]
    data = instance.common("explicit") | {"functions": functions}
    if spec.objective:  # the optimum is the first sample
        data["optimality"] = {
            name: {"weights": [1] + [0] * (len(functions[name]["slopes"]) - 1)} for name in spec.objective
        }
    if spec.sets:
        points = [value for value in trace.known.values() if isinstance(value, Point)]
        reach = max((abs(t) for point in points for t in instance.vector(point)), default=Fraction(0))
        side = 10 ** len(str(int(10 * reach)))
        cube = {"kind": "box", "low": [-side] * instance.dimension, "high": [side] * instance.dimension}
        data["sets"] = dict.fromkeys(spec.sets, cube)
    curved = any(curvature(one.rules) for one in trace.functions.values())
    return data, instance.words("a maximum of affine functions" + " plus a quadratic" * curved)
