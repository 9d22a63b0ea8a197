"""Turns a bowl into a function that keeps its classes and little else, or keeps them on Q alone."""

from dataclasses import replace

from boundcheck.checks.arithmetic.points import Point, dot, plus, times
from boundcheck.checks.explicit.constants import Setting, highest_on, slope
from boundcheck.checks.explicit.formulas import Bowl, Explicit, Pitted
from boundcheck.checks.explicit.regions import HalfSpace, Region
from boundcheck.checks.search.instances.families import ScaledDraws, Twist
from boundcheck.checks.search.instances.recipes import digits

_STEEP = 10.0  # how many times its usual tilt a hillside has


def twisted(twist: Twist, scaled: ScaledDraws, f: Bowl, region: Region) -> Explicit:
    match twist:
        case Twist.PITS | Twist.PITS_OUTSIDE:
            # Mostly just steeper than the bowl, so that they add little to a Lipschitz constant.
            margin = 1.01 + scaled.draws.size(f"{scaled.key} pits", 1.5) / 10
            steepness = digits(margin * slope(Setting(f, Region(), False)), 3)
            return Pitted(f, steepness, region if twist is Twist.PITS_OUTSIDE else None)
        case Twist.BENDS_OUTSIDE:
            return _bent_later(f, highest_on(f, region) or 0.0)
        case Twist.CLIFF:
            return _bent_later(f, (highest_on(f, region) or f.bends[0][0]) - f.bends[0][0])
        case Twist.HILLSIDE:
            return replace(f, tilt=times(_STEEP, f.tilt))
        case Twist.LEDGE:
            return _on_ledge(scaled, f, region)


def _bent_later(f: Bowl, by: float) -> Bowl:
    later = replace(f, bends=[[level + by, rise] for level, rise in f.bends])
    return f if any(later.faults().values()) else later


def _on_ledge(scaled: ScaledDraws, f: Bowl, region: Region) -> Bowl:
    """Tilts and moves a bowl with no terms, so that the first flat stretch of φ starts where the set does.

    That stretch then reaches past the old centre, which is one minimiser among many.
    """
    size = scaled.size("tilt") * scaled.height / scaled.length
    tilt: Point = [size * scaled.draws.choice(f"{scaled.key} side", (1, -1)), *times(0.0, f.centre[1:])]
    tilt = times(-size, region.normal) if isinstance(region, HalfSpace) else tilt
    fall = region.support(times(-1, tilt), f.centre) or 0.0
    (level, flat), *others = f.bends
    centre = plus(f.centre, tilt, -(level + fall) / dot(tilt, tilt))
    bends = [[level, flat], *[[later + fall, rise] for later, rise in others]]
    return replace(f, centre=centre, tilt=tilt, bends=bends)
