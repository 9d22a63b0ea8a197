"""The parameters of a plan: a likely start, and moves by a factor or to an end of a range."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from boundcheck.checks.adversary.model.plan import Plan
from boundcheck.checks.arithmetic.rationals import near, simplest
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import free_names

_FAR = Fraction(32)  # the factor that stands for an end at zero or at infinity
_OCTAVES = 12
_HALVINGS = 20
_JUST_INSIDE = 1e-3  # an end that is open or irrational, relatively


def steps_of(spec: Spec) -> list[str]:
    """The parameters that no class or condition on the run mentions. They are usually step sizes."""
    conditions = [line.expr for line in spec.conditions if not spec.is_parametric(line.expr)]
    bounds = [*(arg for prop in spec.properties for arg in prop.args), *conditions]
    return [name for name in spec.params if not any(name in free_names(expr) for expr in bounds)]


def tuned(spec: Spec, horizon: int) -> Plan:
    """Constants of 1 and steps near 1 / sqrt(N), where the bounds of nonsmooth methods are tight."""
    steps, step = steps_of(spec), near(max(horizon, 1) ** -0.5, 0.02)
    values = {name: step if name in steps else Fraction(1) for name in spec.params}
    return Plan(
        horizon, {name: [v] * (horizon + 1) if spec.free[name].indexed else v for name, v in values.items()}
    )


def times(plan: Plan, name: str, factor: Fraction) -> Plan:
    value = plan.params[name]
    value = [factor * member for member in value] if isinstance(value, list) else factor * value
    return replace(plan, params={**plan.params, name: value})


def levelled(plan: Plan) -> Plan:
    """Each sequence is held at its first member: equal steps attain most bounds."""
    params = plan.params.items()
    return replace(plan, params={name: v[:1] * len(v) if isinstance(v, list) else v for name, v in params})


def swept(plan: Plan, steps: list[str]) -> Iterator[Plan]:
    """With all the steps equal, on ever finer grids of sizes that spread out from 1."""
    for offset in (0, 0.5, 0.25, 0.75):
        for power in sorted(range(-_OCTAVES, _OCTAVES + 1), key=abs):
            size = near(2 ** (power + offset), 0.03)
            own = {name: plan.params[name] for name in steps}
            sizes = {name: [size] * len(v) if isinstance(v, list) else size for name, v in own.items()}
            yield replace(plan, params={**plan.params, **sizes})


def at_horizon(plan: Plan, horizon: int) -> Plan:
    """A sequence is cut short, or its last member is repeated."""
    params = {
        name: (value + value[-1:] * horizon)[: horizon + 1] if isinstance(value, list) else value
        for name, value in plan.params.items()
    }
    return replace(plan, horizon=horizon, params=params)


def to_end(plan: Plan, name: str, outward: bool, admits: Callable[[Plan], bool]) -> Plan:
    """As far from zero as is admitted, or as near to it. A sequence keeps its shape."""
    value = plan.params[name]
    size = max(map(abs, value)) if isinstance(value, list) else abs(value)
    if not size:
        return plan

    def at(wanted: Fraction | float) -> Plan:
        return times(plan, name, Fraction(wanted) / size)

    far = size * _FAR if outward else size / _FAR
    if admits(at(far)):
        return at(far)
    inside, outside = float(size), float(far)
    for _ in range(_HALVINGS):
        middle = (inside * outside) ** 0.5
        inside, outside = (middle, outside) if admits(at(middle)) else (inside, middle)
    step = -_JUST_INSIDE if outward else _JUST_INSIDE
    for bracket in ((inside, outside), (inside * (1 + step / 2), inside * (1 + step))):
        if admits(found := at(simplest(*sorted(bracket)))):
            return found
    return plan
