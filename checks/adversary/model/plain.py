"""Runs of a program on the plainest functions: quadratics and Huber functions of one variable.

They need no solver. Each is a lower bound on the worst case, and together they show how fast a run can
grow or decay.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from boundcheck.checks.adversary.model.forms import ONE, Dot, Extreme, Form, Root
from boundcheck.checks.adversary.model.program import Program, dense
from boundcheck.checks.adversary.model.quadratics import curvatures
from boundcheck.checks.adversary.model.trace import Trace
from boundcheck.checks.adversary.sdp.rows import Array, Mask, Rows, Units, stacked

LONGEST = 1e110  # a vector whose square leaves room to grow in floating point
_DECADES = 10.0 ** np.arange(-10, 10.5, 0.5)
_SHARES = np.append(2.0 ** -np.arange(1, 8), 1 - 2.0 ** -np.arange(2, 8))  # of a range of curvatures
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Runs:
    """A column for each run, of the program's scalars and atoms."""

    scalars: Array
    atoms: Array
    overflow: bool = False  # some run on smooth functions was left out, since it is past floating point

    def only(self, mask: Mask) -> "Runs":
        return replace(self, scalars=self.scalars[:, mask], atoms=self.atoms[:, mask])

    def at(self, rows: Rows) -> tuple[Array, Array]:
        """The value of each row in each run, and a bound on its rounding error."""
        left, right, sizes = rows.left @ self.atoms, rows.right @ self.atoms, np.abs(self.atoms)
        rounding = np.abs(left) * (np.abs(rows.right) @ sizes) + np.abs(right) * (np.abs(rows.left) @ sizes)
        starts = np.searchsorted(rows.owner, np.arange(len(rows) + 1))
        totals = sparse.csr_array((np.ones(len(left)), np.arange(len(left)), starts), (len(rows), len(left)))
        values = rows.linear @ self.scalars + totals @ (left * right)
        return values, _ROUNDING * (np.abs(rows.linear) @ np.abs(self.scalars) + totals @ rounding)


def _shapes(program: Program, units: Units, length: float) -> dict[str, Array]:
    """For each function, rows `least`, `more` and `cap`: its slope at x is least·x + clip(more·x, ±cap).

    Each function is varied in turn, with the others at either end of their ranges of curvature.
    """
    trace = program.trace
    sizes = dict(zip((trace.atoms[atom] for atom in program.atoms), units.atoms, strict=True))
    varied = {}
    for name, sampled in {name: sampled for (name, _), sampled in trace.functions.items()}.items():
        slopes = _DECADES * sizes.get(f"grad {name}", 1.0)
        least, most = curvatures(sampled.rules)
        span = most - least if most < np.inf else slopes[-1] / length
        more = np.concatenate([[0, span], span * _SHARES, slopes[slopes < span * length] / length])
        caps = np.append(np.full(len(more), np.inf), slopes)
        more = np.append(more, np.full(len(slopes), span))
        varied[name] = np.array([np.full(len(more), least), more, caps])
    columns: dict[str, list[Array]] = {name: [] for name in varied}
    for moving, shapes in varied.items():
        for end in (0, 1)[: len(varied)]:
            for name, own in varied.items():
                columns[name].append(shapes if name == moving else own[:, [end] * shapes.shape[1]])
    return {name: np.hstack(parts) for name, parts in columns.items()}


def _run(trace: Trace, shapes: dict[str, Array], length: float) -> tuple[Array, Array]:
    """The trace's atoms, and its symbols that are values. Each function is least at 0, and no set is met."""
    count = max((shape.shape[1] for shape in shapes.values()), default=1)
    atoms, values = np.zeros((len(trace.atoms), count)), np.zeros((len(trace.symbols), count))
    starts = [max(point.terms) for name, point in trace.points.items() if name != "x_star"]
    atoms[starts] = length * np.cos(2.0 * np.arange(len(starts)))[:, None]  # no two alike
    owned = {
        max(one.grad.terms): (name, one.point)
        for (name, _), sampled in trace.functions.items()
        for one in sampled.samples
        if list(one.grad.terms.values()) == [1.0]
    }
    order = sorted(owned)
    for atom, weights in zip(
        order, dense([owned[atom][1] for atom in order], range(len(atoms))), strict=True
    ):
        (least, more, cap), point = shapes[owned[atom][0]], weights @ atoms
        step = -weights[atom]  # of a prox, whose answer depends on its own slope
        slope = more / (1 + step * (least + more)) if step else more
        clipped = np.minimum(np.maximum(slope * point, -cap), cap)
        atoms[atom] = (least * point + clipped) / (1 + step * least)
    for (name, _), sampled in trace.functions.items():
        least, more, cap = shapes[name]
        distances = np.abs(dense([one.point for one in sampled.samples], range(len(atoms))) @ atoms)
        inner = np.minimum(distances, cap / more)
        heights = least * distances**2 / 2 + more * inner * (distances - inner / 2)
        heights[1:] -= heights[:1]  # as the trace measures them
        values[[max(one.value.terms) for one in sampled.samples][::-1]] = heights[::-1]
    return atoms, values


def _enlarged(program: Program, atoms: Array, values: Array, factors: Array) -> Runs:
    """With points and caps times the root of the factors, and each minimum, maximum or root worked out."""
    symbols = program.trace.symbols
    atoms, values = atoms * np.sqrt(factors), values * factors
    values[ONE] = 1

    def at(forms: Sequence[Form]) -> Array:
        used = sorted({number for form in forms for number in form.terms})
        for number in used:
            if isinstance(dot := symbols[number], Dot):
                values[number] = np.prod(dense([dot.left, dot.right], range(len(atoms))) @ atoms, axis=0)
        return dense(forms, used) @ values[used]

    for number, symbol in enumerate(symbols):
        if isinstance(symbol, Extreme):
            values[number] = getattr(np, symbol.op)(at(symbol.args), axis=0)
        elif isinstance(symbol, Root):
            values[number] = np.sqrt(at([symbol.square])[0])
    return Runs(values[program.scalars], atoms[program.atoms])


def plain_runs(program: Program, units: Units) -> Runs:
    """Those that meet every condition of the program, each as large as the conditions allow."""
    trace, rows, equations = program.trace, program.rows, program.equations
    if len(equations):
        rows = stacked([rows, equations, equations.times(-np.ones(len(equations)))])
    points = [trace.atoms[atom] == "point" for atom in program.atoms]
    length = float(units.atoms[points].max(initial=0)) or 1.0
    with np.errstate(all="ignore"):
        shapes = _shapes(program, units, length)
        atoms, values = _run(trace, shapes, length)
        vast = ~(np.abs(atoms).max(axis=0) < LONGEST)
        for (name, _), sampled in trace.functions.items():
            vast &= sampled.differentiable | (shapes[name][1] == 0)
        bounds = rows.only(rows.linear[:, 0] != 0)
        constants = bounds.linear[:, :1]
        slopes = _enlarged(program, atoms, values, np.ones(1)).at(bounds)[0] - constants
        most = np.where(slopes < 0, -constants / slopes, np.inf).min(axis=0, initial=np.inf)
        least = np.where(slopes > 0, -constants / slopes, 1).max(axis=0, initial=1)
        runs = _enlarged(program, atoms, values, np.where(most < np.inf, most, least))
        runs, (slacks, errors) = replace(runs, overflow=bool(vast.any())), runs.at(rows)
        return runs.only(np.logical_and.reduce((slacks >= -errors) & (errors < np.inf)))
