"""Draws a convex set around a minimiser, a tilt that pushes that against its boundary, and walls along it."""

import math

from boundcheck.checks.arithmetic.points import Point, dot, is_zero, minus, plus, times
from boundcheck.checks.explicit.regions import Ball, Box, HalfSpace, Region
from boundcheck.checks.explicit.terms import Ridge
from boundcheck.checks.search.instances.families import ScaledDraws
from boundcheck.checks.search.instances.recipes import AXIS

_SIDES = ("wide", "wide", "wide", "wide", "touching", "thin", "flat")


def draw_region(
    scaled: ScaledDraws,
    centre: Point,
    core: Point,
    binding: bool,
    *,
    thin: bool = False,
    bounded: bool = False,
) -> tuple[Region, Point]:
    """The set has `centre` in it, and ⟨tilt, x − centre⟩ ≥ 0 on it. A binding set must have no core."""
    shapes = (*[_box, _ball] * 3, _point) if bounded else (_box, _ball, _half_space)
    shape = scaled.draws.choice(f"{scaled.key} shape", (*shapes, *[_slab] * (5 if thin else 1)))
    region, inward = shape(scaled, centre, core, binding)
    return region, times(scaled.size("tilt") * scaled.height / scaled.length if binding else 0.0, inward)


def _point(scaled: ScaledDraws, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    """A single point, which is the only set of diameter 0."""
    return _box_with(scaled, centre, ["flat"] * len(centre))


def _box(scaled: ScaledDraws, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    sides = [
        scaled.draws.choice(f"{scaled.key} side {AXIS}{i}", _SIDES if i else _SIDES[:5])
        for i in range(len(centre))
    ]
    if binding and sides[-1] == "wide":
        sides[-1] = "touching"
    return _box_with(scaled, centre, sides)


def _slab(scaled: ScaledDraws, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    """Thin across its last coordinate. What holds only on such a set says little about subgradients."""
    if len(centre) == 1:
        return _box(scaled, centre, core, binding)
    last = scaled.draws.choice(f"{scaled.key} across", ("thin", "flat"))
    return _box_with(scaled, centre, ["wide"] * (len(centre) - 1) + ["flat" if binding else last])


def _box_with(scaled: ScaledDraws, centre: Point, sides: list[str]) -> tuple[Region, Point]:
    low, high, inward = [], [], []
    for i, (middle, side) in enumerate(zip(centre, sides, strict=True)):
        width = scaled.length * {"thin": 0.02, "flat": 0.0}.get(side, 2.0)
        low.append(
            middle if side in ("touching", "flat") else middle - width * scaled.size(f"below {AXIS}{i}")
        )
        high.append(middle if side == "flat" else middle + width * scaled.size(f"above {AXIS}{i}"))
        inward.append(float(side in ("touching", "flat")))
    return Box(low, high), inward


def _ball(scaled: ScaledDraws, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    room = scaled.length * scaled.size("radius")
    slanted = len(centre) > 1 and scaled.draws.chance(f"{scaled.key} slanted", 2)
    inward = [*([0.6, 0.8] if slanted else [1.0]), *[0.0] * len(centre)][: len(centre)]
    if binding:
        return Ball(plus(centre, inward, room), room), inward
    shift = scaled.length * scaled.draws.signed(f"{scaled.key} shift")
    return Ball(plus(centre, inward, shift), abs(shift) + sum(core) + room), inward


def _half_space(scaled: ScaledDraws, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    normal = scaled.draws.direction(f"{scaled.key} normal", len(centre))
    normal = [1.0, *normal[1:]] if is_zero(normal) else normal
    room = 0.0 if binding else dot([abs(t) for t in normal], core) + scaled.length * scaled.size("room") / 2
    return HalfSpace(normal, dot(normal, centre) + room), times(-1.0, normal)


def draw_walls(scaled: ScaledDraws, region: Region, centre: Point) -> list[Ridge]:
    """A term, or none, that is 0 on the set and rises steeply from planes that touch it.

    It keeps a Lipschitz constant on the set, and gives long subgradients on the boundary and beyond.
    """
    axes = range(len(centre))
    outwards: dict[str, Point] = {
        f"{side} {AXIS}{j}": [way * (i == j) for i in axes]
        for j in axes
        for side, way in (("above", 1.0), ("below", -1.0))
    }
    if isinstance(region, HalfSpace):
        outwards = {"face": region.normal}
    steepness = 100 * scaled.size("wall") * scaled.height / scaled.length
    slopes = [
        times(steepness, normal)
        for face, normal in outwards.items()
        if scaled.draws.choice(f"{scaled.key} wall {face}", (False, *[True] * 7))
    ]
    drops = [max(0.0, region.support(slope, centre) or 0.0) for slope in slopes]
    return [Ridge(slopes, drops)] if slopes else []


def outward(region: Region, x: Point) -> Point:
    """A direction that leaves the set at once if x is on its boundary, and that is 0 deep inside a box."""
    match region:
        case Box(low, high):
            return [float(t >= b) - float(t <= a) for t, a, b in zip(x, low, high, strict=True)]
        case Ball(centre, radius):
            return times(1 / radius, minus(x, centre))
        case HalfSpace(normal):
            return normal
    return times(0.0, x)


def pulled_into(region: Region, point: Point) -> Point:
    """The projection; on a ball, where that is irrational, a short point just inside."""
    nearest = region.project(point)
    if not isinstance(region, Ball) or nearest is point or len(point) == 1:
        return nearest
    offset = minus(nearest, region.centre)
    return plus(region.centre, [math.trunc(100 * t / region.radius) / 100 for t in offset], region.radius)
