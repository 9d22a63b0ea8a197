"""Draws an outcome's panels. A run is a solid line, and its bounds are broken lines of its colour."""

import io
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from boundcheck.experiments.outcome import Outcome, Panel, Plane, Sweep
from boundcheck.experiments.saving import MARK

_COLOURS = ("#0072b2", "#d55e00", "#009e73")  # Okabe and Ito's, which colour-blind readers can tell apart
_WIDTHS = (2.6, 1.8, 1.2)  # so that runs that coincide all stay visible


def as_png(outcome: Outcome) -> bytes:
    count = len(outcome.panels)
    columns = count if count <= 3 else 2
    rows = math.ceil(count / columns)
    width, height = max(6.2 * columns, 7), 4.5 * rows + 0.4
    figure = Figure(figsize=(width, height))
    # Margins in inches. Measuring them, as a layout engine does, would take as long as the drawing.
    figure.subplots_adjust(1.05 / width, 1.15 / height, 1 - 0.4 / width, 1 - 0.8 / height, 0.2, 0.48)
    figure.suptitle(outcome.title, y=1 - 0.15 / height, fontweight="bold")
    for position, panel in enumerate(outcome.panels, 1):
        axes = figure.add_subplot(rows, columns, position)
        match panel:
            case Panel():
                _runs(axes, panel)
            case Sweep():
                _sweep(axes, panel)
            case Plane():
                _plane(axes, panel)
        axes.set_title(panel.title, fontsize=10.5)
        axes.spines[["top", "right"]].set_visible(False)
        across = len(panel.curves) if isinstance(panel, Panel) else 3  # a run above its bounds
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.15),
            ncols=across,
            fontsize=7.5,
            handlelength=2.6,
            frameon=False,
            columnspacing=0.8,
        )
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110, metadata={"Software": MARK})
    return image.getvalue()


def _runs(axes: Axes, panel: Panel) -> None:
    first = int(panel.logarithmic_steps)  # step 0 has no place on a logarithmic axis

    def draw(steps: np.ndarray | None, values: np.ndarray, **style: object) -> None:
        steps = np.arange(len(values)) if steps is None else steps
        shown = steps >= first
        axes.plot(steps[shown], np.maximum(values[shown], panel.floor))[0].set(**style)

    for position, curve in enumerate(panel.curves):
        colour = _COLOURS[position]
        styles = ((3 * position, (4, 5)), ":")  # staggered dashes, for bounds that coincide
        if curve.behind is not None:
            draw(None, curve.behind, color=colour, alpha=0.2, linewidth=0.7, zorder=1)
        draw(curve.steps, curve.values, color=colour, linewidth=_WIDTHS[position], label=curve.label)
        for bound, broken in zip(curve.bounds, styles, strict=False):
            label = f"bound: {bound.spec}"
            draw(bound.horizons, bound.right, color=colour, linestyle=broken, linewidth=1.3, label=label)
    if panel.level:
        lines = [axes.axhline(level, color="0.35", linestyle="-.", linewidth=0.9) for level in panel.level[1]]
        lines[0].set_label(panel.level[0])
    clipped = any(curve.values.min() < panel.floor for curve in panel.curves)
    axes.set(xlabel="step", yscale="log")
    axes.set_ylabel(panel.quantity + (f", cut off at {panel.floor:g}" if clipped else ""))
    if panel.logarithmic_steps:
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    if axes.get_ylim()[1] > 30 * axes.get_ylim()[0]:  # otherwise the minor ticks carry the labels
        axes.minorticks_off()
    axes.grid(color="0.92")


def _sweep(axes: Axes, sweep: Sweep) -> None:
    for curve, colour, marker in zip(sweep.curves, _COLOURS, "os^", strict=False):
        assert curve.steps is not None
        axes.semilogx(curve.steps, curve.values, color=colour, marker=marker, label=curve.label)
        axes.set_xticks(curve.steps, [f"{value:g}" for value in curve.steps])
    axes.set(xlabel=sweep.parameter, ylabel=sweep.quantity, ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(color="0.92")


def _plane(axes: Axes, plane: Plane) -> None:
    points = np.vstack([path for _, path in plane.paths])
    u, v = np.linspace(points.min(axis=0) - 0.4, points.max(axis=0) + 0.4, 120).T
    heights = np.array([[plane.function(np.array([a, b])) for a in u] for b in v])
    axes.contour(u, v, heights, levels=18, colors="0.8", linewidths=0.7, linestyles="solid")
    for (label, path), colour in zip(plane.paths, _COLOURS, strict=False):
        axes.plot(*np.transpose(path), color=colour, marker="o", markersize=2.5, linewidth=1, label=label)
    axes.plot(*plane.minimiser, "k*", markersize=10, label="minimiser")
    axes.set(xlabel="u", ylabel="v")
