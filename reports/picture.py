"""Draws a witness that has one or two dimensions: the function, the feasible set, the run and its points."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
from markupsafe import Markup

from boundcheck.checks.arithmetic.exact import precise
from boundcheck.checks.arithmetic.points import Vector
from boundcheck.checks.witness.explicit_model import ExplicitModel
from boundcheck.checks.witness.model import Model, RejectedError
from boundcheck.reports.svg import BOTTOM, LEFT, RIGHT, TOP, Axis, Figure, Point
from boundcheck.reports.wording import vector
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.loading.typecheck import Scope
from boundcheck.theorems.oracles import PROJECTION
from boundcheck.theorems.run import Question
from boundcheck.theorems.spec import Definition
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import SCALAR, VECTOR, Apply, Name

Coordinates = tuple[float, ...]
Height = Callable[[Coordinates], float]
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉", "[]")
_GRID = 37, 23
_LABELLED = 4  # iterates; after these, only the last
_NO_FUNCTION: tuple[str, Height] = "", lambda _: 0.0


@dataclass(frozen=True)
class Picture:
    svg: Markup
    caption: str


@dataclass(frozen=True)
class _Scene:
    model: Model
    run: list[Coordinates]
    points: dict[str, Coordinates]  # those that are not iterates
    region: str  # the set to draw, if any
    name: str  # of the function; empty if there is none to draw
    height: Height


def picture(model: Model) -> Picture | None:
    if model.dimension > 2:
        return None
    # The function may be undefined, or too large, somewhere in view.
    with (
        suppress(ArithmeticError, LineError, RejectedError, ValueError),
        precise(model.horizon),
        np.errstate(all="raise"),
    ):
        run = list(map(_floats, model.iterates()))
        points = {
            key if isinstance(key, str) else f"{key[0]}[{key[1]}]": _floats(value)
            for key, value in model.known.items()
            if isinstance(value, Vector) and _is_point(model, key)
        }
        points = {name: point for name, point in points.items() if not (run and name == "x[0]")}
        if not run and not points:
            return None
        explicit = isinstance(model, ExplicitModel)  # other witnesses answer only at the points of the run
        region = min(model.spec.sets, key="Q".__ne__, default="") if explicit else ""
        scene = _Scene(model, run, points, region, *(_function(model) if explicit else _NO_FUNCTION))
        if model.dimension == 2:
            return _map(scene)
        return _graph(scene) if scene.name else _timeline(scene)
    return None


def _is_point(model: Model, key: str | tuple[str, int]) -> bool:
    """Free vectors and the minimiser are places. Other vectors, such as gradients, are directions."""
    return key in ("x_star", ("x", 0)) or (key if isinstance(key, str) else key[0]) in model.spec.free


def _floats(point: Vector) -> Coordinates:
    return tuple(map(float, point))


def _exact(point: Coordinates) -> Vector:
    return Vector(Fraction(float(t)) for t in point)


def _function(model: Model) -> tuple[str, Height]:
    """The objective; else the first function that has a class; else the first that has a formula."""
    spec = model.spec
    names = spec.objective or [name for name, online in spec.functions.items() if not online][:1]
    if names:
        return " + ".join(names), lambda p: sum(float(model.apply((n, None), _exact(p), "")) for n in names)
    match spec.explicit:
        case (Definition(Apply(head, (Name(argument),)), body), *_):
            with suppress(LineError):  # it takes a scalar, or gives a vector
                typed = _scope(model, argument).check(body, SCALAR)[0]
                return text(head), lambda p: float(model.value(typed, {argument: _exact(p)}))
    return _NO_FUNCTION


def _scope(model: Model, argument: str) -> Scope:
    spec = model.spec
    scope = Scope(functions=dict(spec.functions), sets=list(spec.sets))
    for name, free in spec.free.items():
        (scope.sequences if free.indexed else scope.values)[name] = VECTOR if free.vector else SCALAR
    scope.sequences |= {name: VECTOR if one.vector else SCALAR for name, one in spec.sequences.items()}
    scope.values |= {
        name: VECTOR if isinstance(model.named(name), Vector) else SCALAR for name in spec.constants
    }
    scope.values[argument] = VECTOR
    return scope


def _span(values: list[float], margin: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    room = (high - low or abs(high) * 5 or 4) * margin
    return low - room, high + room


def _mark(figure: Figure, scene: _Scene, place: Callable[[Coordinates], Point]) -> None:
    if scene.run:
        figure.lines([list(map(place, scene.run))], "line worst")
    marks = [(name, point, "guided", 4.5) for name, point in scene.points.items()]
    marks += [(f"x[{k}]", point, "worst", 3) for k, point in enumerate(scene.run)]
    for name, point, style, radius in marks:
        figure.dot(place(point), style, f"{name} = {vector(point)}", radius)
    unlabelled = {f"x[{k}]" for k in range(_LABELLED, len(scene.run) - 1)}
    for name, point, _, _ in marks:
        if name not in unlabelled:
            figure.label(place(point), _label(name))


def _label(name: str) -> str:
    return name.replace("_star", "*").translate(_SUBSCRIPTS)


def _caption(scene: _Scene, function: str) -> str:
    parts = [function] * bool(scene.name) + ["the run in orange"] * bool(scene.run)
    parts += [f"the set {scene.region} in blue"] * bool(scene.region)
    caption = ", ".join(parts) or "the points of the counterexample"
    return f"{caption[0].upper()}{caption[1:]}."


def _projected(scene: _Scene, point: Coordinates) -> Coordinates:
    return _floats(scene.model.answer(Question(PROJECTION, (scene.region, None), (_exact(point),), "")))


def _timeline(scene: _Scene) -> Picture:
    """With no one function to draw: the run against k, and each other point as a level."""
    y = Axis(*_span([point[0] for point in (*scene.run, *scene.points.values())], 0.2), "x")
    last = max(len(scene.run) - 1, 1)
    x = Axis(-last / 12, last * 13 / 12, "k", range(0, last + 1, max(1, last // 6)))
    figure = Figure(x, y, "The counterexample")
    for name, (level,) in scene.points.items():
        figure.lines([[(x.low, level), (x.high, level)]], "line guided")
        figure.label((last / 2, level), _label(name))
    steps = [(k, point[0]) for k, point in enumerate(scene.run)]
    figure.lines([steps] if steps else [], "line worst")
    for k, position in steps:
        figure.dot((k, position), "worst", f"x[{k}] = {vector([position])}")
    return Picture(figure.markup(), "The run against k, in orange." if steps else "The points on their line.")


def _graph(scene: _Scene) -> Picture:
    marked = [point[0] for point in (*scene.run, *scene.points.values())]
    low, high = _span(marked, 0.3)
    curve = [(t, scene.height((t,))) for t in sorted({*np.linspace(low, high, 97).tolist(), *marked})]
    y = Axis(*_span([height for _, height in curve], 0.14), scene.name)
    figure = Figure(Axis(low, high, "x"), y, "The counterexample")
    if scene.region:
        start, end = (_projected(scene, (t,))[0] for t in (2 * low - high, 2 * high - low))
        figure.area([(start, y.low), (end, y.low), (end, y.high), (start, y.high)], "region")
    figure.lines([curve], "line graph")
    _mark(figure, scene, lambda point: (point[0], scene.height(point)))
    return Picture(figure.markup(), _caption(scene, f"the graph of {scene.name}"))


def _map(scene: _Scene) -> Picture:
    marked = np.array([*scene.run, *scene.points.values()])
    shape = np.array([RIGHT - LEFT, BOTTOM - TOP])
    centre = (marked.min(axis=0) + marked.max(axis=0)) / 2
    # One scale for both axes, so that a ball is round and a projection meets the set at a right angle.
    half = shape * (0.8 * (np.ptp(marked, axis=0) / shape).max() or (abs(centre).max() or 1) / shape[1])
    (left, bottom), (right, top) = (centre - half).tolist(), (centre + half).tolist()
    figure = Figure(
        Axis(left, right, "first coordinate"), Axis(bottom, top, "second coordinate"), "The counterexample"
    )
    if scene.region:
        angles = np.linspace(0, 2 * np.pi, 120, endpoint=False)
        ring = centre + 1.5 * np.hypot(*half) * np.column_stack([np.cos(angles), np.sin(angles)])
        outline = dict.fromkeys(_projected(scene, tuple(point)) for point in ring)
        figure.area([(x, y) for x, y in outline], "region")
    if scene.name:
        xs, ys = np.linspace(left, right, _GRID[0]).tolist(), np.linspace(bottom, top, _GRID[1]).tolist()
        figure.lines(_levels(scene.height, xs, ys), "level")
    _mark(figure, scene, lambda point: (point[0], point[1]))
    return Picture(figure.markup(), _caption(scene, f"level lines of {scene.name}"))


def _levels(height: Height, xs: list[float], ys: list[float]) -> Iterator[list[Point]]:
    """Marching squares: in each cell, join the places where a level crosses its edges."""
    heights = {point: height(point) for point in product(xs, ys)}
    levels = np.quantile(list(heights.values()), [0.03, 0.12, 0.27, 0.47, 0.7, 0.9]).tolist()
    for (x0, x1), (y0, y1) in product(pairwise(xs), pairwise(ys)):
        edges = list(pairwise([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]))
        for level in levels:
            crossings = []
            for a, b in edges:
                if (heights[a] < level) != (heights[b] < level):
                    t = (level - heights[a]) / (heights[b] - heights[a])
                    crossings.append((a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])))
            yield from (crossings[n : n + 2] for n in range(0, len(crossings), 2))
