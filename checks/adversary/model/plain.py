"""Runs of a program on the plainest functions: quadratics and Huber functions of one variable.

They need no solver. Each is a lower bound on the worst case, and together they show how fast a run can
grow or decay.
"""

from dataclasses import dataclass

import numpy as np

from boundcheck.checks.adversary.model.forms import Combination, Dot, Extreme, Root
from boundcheck.checks.adversary.model.program import Program
from boundcheck.checks.adversary.model.quadratics import curvatures
from boundcheck.checks.adversary.sdp.rows import Array, Mask, Rows, Units, stacked

_DECADES = 10.0 ** np.arange(-10, 10.5, 0.5)
_SHARES = 2.0 ** -np.arange(1, 8)  # of a range of curvatures, from either end
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Runs:
    """A column for each run, of the program's scalars and atoms."""

    scalars: Array
    atoms: Array

    def only(self, mask: Mask) -> "Runs":
        return Runs(self.scalars[:, mask], self.atoms[:, mask])

    def at(self, rows: Rows) -> tuple[Array, Array]:
        """The value of each row in each run, and a bound on its rounding error."""
        left, right, sizes = rows.left @ self.atoms, rows.right @ self.atoms, np.abs(self.atoms)
        rounding = np.abs(left) * (np.abs(rows.right) @ sizes) + np.abs(right) * (np.abs(rows.left) @ sizes)
        values, errors = rows.linear @ self.scalars, np.abs(rows.linear) @ np.abs(self.scalars)
        owners, starts = np.unique(rows.owner, return_index=True)
        if len(owners):
            values[owners] += np.add.reduceat(left * right, starts)
            errors[owners] += np.add.reduceat(rounding, starts)
        return values, _ROUNDING * errors


def _shapes(program: Program, units: Units) -> dict[str, Array]:
    """For each function, rows `least`, `more` and `cap`: its slope at x is least·x + clip(more·x, ±cap).

    Each function is varied in turn, with the others at either end of their ranges of curvature.
    """
    trace = program.trace
    sizes = dict(zip((trace.atoms[atom] for atom in program.atoms), units.atoms, strict=True))
    varied = {}
    for (name, _), sampled in trace.functions.items():
        slope = sizes.get(f"grad {name}", 1.0)
        least, most = curvatures(sampled.rules)
        span = min(most - least, _DECADES[-1] * slope / sizes.get("point", 1.0))
        more = np.concatenate([[0, span], span * _SHARES, span * (1 - _SHARES)])
        steep = np.minimum(_DECADES * slope / sizes.get("point", 1.0), span)
        more = np.unique(np.append(more, steep))
        caps = np.append(np.full(len(more), np.inf), _DECADES * slope)
        more = np.append(more, np.full(len(_DECADES), span))
        varied[name] = np.array([np.full(len(more), least), more, caps])
    columns: dict[str, list[Array]] = {name: [] for name in varied}
    for moving, shapes in varied.items():
        for end in (0, -len(_DECADES) - 1)[: len(varied)]:
            for name, own in varied.items():
                columns[name].append(shapes if name == moving else own[:, [end] * shapes.shape[1]])
    return {name: np.hstack(parts) for name, parts in columns.items()}


def _run(program: Program, shapes: dict[str, Array], scale: Array, length: float) -> Runs:
    """Every function is least at x_star, and no set is ever met. `scale` enlarges points and caps alike."""
    trace = program.trace
    atoms, values = np.zeros((len(trace.atoms), len(scale))), np.zeros((len(trace.symbols), len(scale)))
    values[0] = 1

    def at(combination: Combination, table: Array) -> Array:
        return np.array(list(combination.terms.values())) @ table[list(combination.terms)]

    starts = [max(point.terms) for name, point in trace.points.items() if name != "x_star"]
    atoms[starts] = np.cos(2.0 * np.arange(len(starts)))[:, None] * length * scale
    if "x_star" in trace.points:
        atoms[0] = 0
    samples = [(name, one) for (name, _), sampled in trace.functions.items() for one in sampled.samples]
    for name, sample in sorted(samples, key=lambda pair: max(pair[1].grad.terms, default=0)):
        (least, more, cap), point = shapes[name], at(sample.point, atoms)
        cap = cap * scale
        if list(sample.grad.terms.values()) == [1.0] and not atoms[atom := max(sample.grad.terms)].any():
            step = -sample.point.terms.get(atom, 0.0)  # of a prox, whose answer depends on its own slope
            clipped = np.clip(more * point / (1 + step * (least + more)), -cap, cap)
            point = (point - step * clipped) / (1 + step * least)
            atoms[atom] = least * point + clipped
        inner = np.where(np.abs(more * point) > cap, cap / more, np.abs(point))
        values[max(sample.value.terms)] = least * point**2 / 2 + more * inner * (np.abs(point) - inner / 2)
    for sampled in trace.functions.values():  # values are measured from the first
        for number in {max(one.value.terms) for one in sampled.samples} - sampled.level.terms.keys():
            values[number] -= at(sampled.level, values)
    if any(isinstance(symbol, Extreme | Root) for symbol in trace.symbols):
        for number, symbol in enumerate(trace.symbols):
            match symbol:
                case Dot(left, right) if min(*left.terms, *right.terms) >= 0:  # not of a rule's formal points
                    values[number] = at(left, atoms) * at(right, atoms)
                case Extreme(op, args):
                    values[number] = getattr(np, op)([at(arg, values) for arg in args], axis=0)
                case Root(square):
                    values[number] = np.sqrt(at(square, values))
    return Runs(values[program.scalars], atoms[program.atoms])


def plain_runs(program: Program, units: Units) -> Runs:
    """Those that meet every condition of the program, each as large as the conditions allow."""
    trace, equations = program.trace, program.equations
    rows = stacked([program.rows, equations, equations.times(-np.ones(len(equations)))])
    points = [trace.atoms[atom] == "point" for atom in program.atoms]
    length = float(units.atoms[points].max(initial=0)) or 1.0
    with np.errstate(all="ignore"):
        shapes = _shapes(program, units)
        count = max((shape.shape[1] for shape in shapes.values()), default=1)
        bounds = rows.only(rows.linear[:, 0] != 0)
        constants = bounds.linear[:, :1]
        slopes = _run(program, shapes, np.ones(count), length).at(bounds)[0] - constants
        most = np.where(slopes < 0, -constants / slopes, np.inf).min(axis=0, initial=np.inf)
        least = np.where(slopes > 0, -constants / slopes, 1).max(axis=0, initial=1)
        runs = _run(program, shapes, np.sqrt(np.where(most < np.inf, most, least)), length)
        values, errors = runs.at(rows)
        return runs.only(np.logical_and.reduce((values >= -errors) & (errors < np.inf)))
