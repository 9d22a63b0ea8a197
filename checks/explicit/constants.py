"""The constants that the classes' `member` tests name, worked out from a function's data.

Each is a bound on the safe side. One that is infinite or not known raises UnknownError.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from boundcheck.checks.arithmetic.exact import UndecidedError
from boundcheck.checks.arithmetic.points import (
    Point,
    Scalar,
    UnknownError,
    clip,
    is_zero,
    least,
    minus,
    most,
    norm,
    plus,
    sign,
    times,
)
from boundcheck.checks.explicit.formulas import Bowl, Explicit, Formula, Pieces, Pitted, unpitted
from boundcheck.checks.explicit.regions import Box, Region
from boundcheck.checks.explicit.terms import slope_of_maximum


@dataclass(frozen=True)
class Setting:
    function: Explicit
    region: Region  # Q
    # The function is a bowl and the whole objective, its core meets Q, and its tilt is not negative on Q.
    centred: bool

    def everywhere(self) -> Formula:
        """The function, for a constant that speaks of the whole space."""
        if isinstance(self.function, Pitted):
            raise UnknownError("the function has pits")
        return self.function

    def near_set(self) -> Formula:
        """A function that agrees with this one on an open set around Q, so in its subgradients on Q too."""
        f = self.function
        f = unpitted(f) if self.spares_set() else self.everywhere()
        if isinstance(f, Bowl) and f.bends and (highest := highest_on(f, self.region)) is not None:
            for n, (level, _) in enumerate(f.bends):
                if _is_surely_below(highest, level):  # from here on φ is free, and steep spoils no constant
                    return replace(f, bends=[*f.bends[:n], [level, most(*f.rises)]])
        return f

    def spares_set(self) -> bool:
        """Whether the function has pits, and none of them in Q."""
        f = self.function
        return isinstance(f, Pitted) and f.spared is not None and f.spared.is_same(self.region)

    def unpitted(self) -> "Setting":
        """For a constant that bounds the values from below, which pits cannot spoil."""
        return replace(self, function=unpitted(self.function))

    def bowl(self) -> Bowl:
        """The function near Q, with its minimisers at its core."""
        f = self.near_set()
        if not (self.centred and isinstance(f, Bowl)):
            raise UnknownError("the function is not centred on its minimisers")
        # The constants measure the distance to the core, so Q must not make the minimisers harder to reach.
        self.region.meet(Box(minus(f.centre, f.core), plus(f.centre, f.core)))
        return f


def highest_on(f: Bowl, region: Region) -> Scalar | None:
    """A bound on the argument of φ over Q, from its value at one point and its slope."""
    try:
        start = region.project(f.centre)
        return region.reach(start) * _inner_slope(f, region) + f.inside(start)
    except (UnknownError, UndecidedError):
        return None


def _inner_slope(f: Bowl, region: Region) -> Scalar:
    return sum([term.slope(region, f.centre) for term in f.terms], norm(region.moving(f.tilt)))


def _is_surely_below(value: Scalar, level: Scalar) -> bool:
    try:
        return bool(value < level)
    except UndecidedError:
        return False


def least_curvature(setting: Setting) -> Scalar:
    f = setting.everywhere()
    if isinstance(f, Pieces):
        return f.mu
    if not f.convex:
        raise UnknownError("the function is not convex")
    return 0 if f.wide else sum([term.least_curvature() for term in f.terms])


def slope(setting: Setting) -> Scalar:
    return slope_on_set(Setting(setting.function, Region(), False))


def slope_on_set(setting: Setting) -> Scalar:
    """Pieces, knots and bends beyond Q do not count, so a subgradient on its boundary may be longer."""
    f, region = setting.function, setting.region
    if isinstance(f, Pitted):
        if setting.spares_set():
            return slope_on_set(setting.unpitted())
        # Were the base as steep as a rim, the rim would never come down to it.
        if f.steepness <= slope(setting.unpitted()):
            raise UnknownError("the pits are no steeper than the function")
        return f.steepness
    if isinstance(f, Pieces):
        origin = times(0, f.slopes[0])
        steepest = slope_of_maximum(f.slopes, f.intercepts, origin, region)
        return steepest + f.mu * region.reach(origin) if sign(f.mu) else steepest
    highest = highest_on(f, region) if f.bends else None
    try:
        rises = [rise for level, rise in f.bends if highest is None or level < highest]
    except UndecidedError:
        rises = f.rises
    return _inner_slope(f, region) * most(1, *map(abs, rises))


def smoothness(setting: Setting) -> Scalar:
    f = setting.everywhere()
    if isinstance(f, Pieces) and len(f.slopes) == 1:
        return f.mu
    return sum([term.smoothness() for term in _unbent(f).terms])


def hessian_slope(setting: Setting) -> Scalar:
    return sum([term.hessian_slope() for term in _narrow(setting.everywhere()).terms])


def least_curvature_at_minimum(setting: Setting) -> Scalar:
    return least(*_hessian(setting))


def greatest_curvature_at_minimum(setting: Setting) -> Scalar:
    return most(*_hessian(setting))


def quasiconvexity(setting: Setting) -> Scalar:
    """0 for an increasing function of a convex one, or for one of one variable that falls and then rises."""
    f = setting.everywhere()
    if isinstance(f, Pieces) or (f.increasing and f.convex_inside):
        return 0
    on_a_line = len(f.centre) == 1 and is_zero(f.tilt)
    if f.increasing and on_a_line and all(term.star_convexity() >= 0 for term in f.terms):
        return 0
    raise UnknownError("the function is not quasiconvex")


def weak_quasiconvexity(setting: Setting) -> Scalar:
    if setting.function.convex or setting.near_set().convex:
        return 1
    f = setting.bowl()
    if not f.increasing:
        raise UnknownError("the function falls away from its minimisers")
    inner = least(1, *[term.star_convexity() for term in f.terms])
    # u φ′(u) / φ(u) moves towards 1 along a segment, so it is least just after a bend.
    return inner * least(1, *[level * rise / f.phi(level) for level, rise in f.bends])


def sharpness(setting: Setting) -> Scalar:
    f = setting.unpitted().bowl()
    return sum([term.sharpness(setting.region) for term in f.terms]) * f.least_chord


def sharpness_defect(setting: Setting, alpha: Scalar) -> Scalar:
    """Bounds alpha·d − φ(a·d + q·d²/2) over the distances d to the core that occur in Q."""
    f = setting.unpitted().bowl()
    a = sum([term.sharpness(setting.region) for term in f.terms])
    q = 0 if f.bends else sum([most(0, term.least_curvature()) for term in f.terms])
    if not f.increasing:  # a bound on its argument is then no bound on φ, so its least chord stands in
        f, a = replace(f, bends=[]), a * f.least_chord
    candidates = [(alpha - a) / q] if sign(q) else [level / a for level, _ in f.bends if sign(a)]
    try:
        reach = setting.region.reach(f.centre)
        candidates = [reach, *[clip(d, 0, reach) for d in candidates]]
    except UnknownError:
        if not sign(q) and alpha > a * f.rises[-1]:
            raise UnknownError("the function grows more slowly than its sharpness says") from None
    return most(0, *[alpha * d - f.phi(d * (a + q * d / 2)) for d in candidates if d > 0])


def gradient_dominance(setting: Setting) -> Scalar:
    f = setting.everywhere()
    if isinstance(f, Bowl) and setting.centred and not f.bends and is_zero(f.tilt):
        match f.terms:
            case [term]:
                return term.dominance()
    return least_curvature(setting)


CONSTANTS: dict[str, Callable[..., Scalar]] = {
    constant.__name__: constant
    for constant in (
        *(least_curvature, slope, slope_on_set, smoothness, hessian_slope, quasiconvexity),
        *(least_curvature_at_minimum, greatest_curvature_at_minimum),
        *(weak_quasiconvexity, sharpness, gradient_dominance),
    )
}
# These depend on one argument of their class.
PARAMETRIC: dict[str, tuple[Callable[..., Scalar], str]] = {"sharpness_defect": (sharpness_defect, "alpha")}


def constant(name: str, setting: Setting, arguments: Callable[[str], Scalar]) -> Scalar:
    if name in PARAMETRIC:
        compute, argument = PARAMETRIC[name]
        return compute(setting, arguments(argument))
    if name not in CONSTANTS:
        raise UnknownError(f"explicit functions have no known `{name}`")
    return CONSTANTS[name](setting)


def set_constant(name: str, region: Region) -> Scalar:
    """A set gives each of its constants by a method of that name."""
    if not hasattr(region, name):
        raise UnknownError(f"explicit sets have no known `{name}`")
    return getattr(region, name)()


def _unbent(f: Formula) -> Bowl:
    if isinstance(f, Pieces) or f.bends:
        raise UnknownError("the function is not smooth")
    return f


def _narrow(f: Formula) -> Bowl:
    if _unbent(f).wide:
        raise UnknownError("the function is not twice differentiable on the edge of its core")
    return _unbent(f)


def _hessian(setting: Setting) -> Point:
    if not any(term.definite for term in setting.bowl().terms):
        raise UnknownError("the minimiser is not unique")
    diagonals = [term.hessian_at_zero() for term in _narrow(setting.bowl()).terms]
    return [sum(column) for column in zip(*diagonals, strict=True)]
