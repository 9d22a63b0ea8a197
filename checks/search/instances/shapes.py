"""Draws a convex set around a minimiser, and the tilt that pushes the minimiser against its boundary."""

import math

from boundcheck.checks.arithmetic.points import Point, dot, is_zero, minus, plus, times
from boundcheck.checks.explicit.regions import Ball, Box, HalfSpace, Region
from boundcheck.checks.search.instances.families import Mould
from boundcheck.checks.search.instances.recipes import AXIS

_SIDES = ("wide", "wide", "wide", "wide", "touching", "thin", "flat")


def draw_region(
    mould: Mould, centre: Point, core: Point, binding: bool, *, thin: bool = False
) -> tuple[Region, Point]:
    """The set has `centre` in it, and ⟨tilt, x − centre⟩ ≥ 0 on it. A binding set must have no core."""
    shape = mould.genes.choice(
        f"{mould.key} shape", (_box, _ball, _half_space, *[_slab] * (5 if thin else 1))
    )
    region, inward = shape(mould, centre, core, binding)
    return region, times(mould.size("tilt") * mould.height / mould.length if binding else 0.0, inward)


def _box(mould: Mould, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    sides = [
        mould.genes.choice(f"{mould.key} side {AXIS}{i}", _SIDES if i else _SIDES[:5])
        for i in range(len(centre))
    ]
    if binding and sides[-1] == "wide":
        sides[-1] = "touching"
    return _box_with(mould, centre, sides)


def _slab(mould: Mould, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    """Thin across its last coordinate. What holds only on such a set says little about subgradients."""
    if len(centre) == 1:
        return _box(mould, centre, core, binding)
    last = mould.genes.choice(f"{mould.key} across", ("thin", "flat"))
    return _box_with(mould, centre, ["wide"] * (len(centre) - 1) + ["flat" if binding else last])


def _box_with(mould: Mould, centre: Point, sides: list[str]) -> tuple[Region, Point]:
    low, high, inward = [], [], []
    for i, (middle, side) in enumerate(zip(centre, sides, strict=True)):
        width = mould.length * {"thin": 0.02, "flat": 0.0}.get(side, 2.0)
        low.append(
            middle if side in ("touching", "flat") else middle - width * mould.size(f"below {AXIS}{i}")
        )
        high.append(middle if side == "flat" else middle + width * mould.size(f"above {AXIS}{i}"))
        inward.append(float(side in ("touching", "flat")))
    return Box(low, high), inward


def _ball(mould: Mould, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    room = mould.length * mould.size("radius")
    slanted = len(centre) > 1 and mould.genes.chance(f"{mould.key} slanted", 2)
    inward = [*([0.6, 0.8] if slanted else [1.0]), *[0.0] * len(centre)][: len(centre)]
    if binding:
        return Ball(plus(centre, inward, room), room), inward
    shift = mould.length * mould.genes.signed(f"{mould.key} shift")
    return Ball(plus(centre, inward, shift), abs(shift) + sum(core) + room), inward


def _half_space(mould: Mould, centre: Point, core: Point, binding: bool) -> tuple[Region, Point]:
    normal = mould.genes.direction(f"{mould.key} normal", len(centre))
    normal = [1.0, *normal[1:]] if is_zero(normal) else normal
    room = 0.0 if binding else dot([abs(t) for t in normal], core) + mould.length * mould.size("room") / 2
    return HalfSpace(normal, dot(normal, centre) + room), times(-1.0, normal)


def pulled_into(region: Region, point: Point) -> Point:
    """The projection; on a ball, where that is irrational, a short point just inside."""
    nearest = region.project(point)
    if not isinstance(region, Ball) or nearest is point or len(point) == 1:
        return nearest
    offset = minus(nearest, region.centre)
    return plus(region.centre, [math.trunc(100 * t / region.radius) / 100 for t in offset], region.radius)
