"""The bound against the runs and the worst case, over N."""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from boundcheck.checks.result import FROZEN, PROGRAM, RANDOM, Witness
from boundcheck.reports.statement import instance_of
from boundcheck.reports.svg import Axis, Figure
from boundcheck.reports.wording import number
from boundcheck.theorems.syntax.tree import Compare

_SERIES = {RANDOM: "runs", PROGRAM: "worst", FROZEN: "frozen"}
_LINEAR = 4.0  # a larger ratio makes the axis logarithmic, so that the bound stays visible
_LARGEST = 1e12


@dataclass(frozen=True)
class Plot:
    svg: Markup
    legend: list[tuple[str, str]]  # a style, and the search drawn in it
    clipped: bool


@dataclass(frozen=True)
class Breach:
    """Where a counterexample stands on the plot."""

    horizon: int | None  # None if the claim has no horizon
    ratio: float | None  # None if it cannot be drawn
    words: str  # what it reaches, or why it cannot be drawn


def breach(witness: Witness, has_horizon: bool) -> Breach:
    horizon, broken = witness["N"], instance_of(witness["statement"])[0]
    if not has_horizon:
        return Breach(None, None, "The claim has no horizon N, so there is no plot of its violation.")
    cannot = f"The violation at N = {horizon} cannot be plotted as a share of the bound:"
    if not isinstance(broken, Compare) or broken.op in ("==", "!="):
        return Breach(horizon, None, f"{cannot} the statement that fails is not an inequality.")
    smaller, larger = sorted((witness["left"], witness["right"]))
    if smaller <= 0:
        side = f"the side that should be the larger is {number(smaller, 4)}, which is not positive"
        return Breach(horizon, None, f"{cannot} {side}. The other side is {number(larger, 4)}.")
    ratio = min(larger / smaller, sys.float_info.max)
    factor = f"1 + {number(ratio - 1, 2)}" if ratio < 1.001 else number(ratio, 4)
    how = f"by a factor of {factor}" if ratio > 1 else "with sides that are equal in floating point"
    return Breach(horizon, ratio, f"The counterexample breaks the bound at N = {horizon}, {how}.")


def tightness_plot(samples: pd.DataFrame, broken: Breach | None) -> Plot | None:
    """Instances differ in scale by orders of magnitude, so each is drawn as a share of its own bound."""
    samples = samples[np.isfinite(samples["ratio"])]
    ratios = [*samples["ratio"], *([broken.ratio] if broken and broken.ratio else [])]
    if not ratios:
        return None
    shown, y = _shares(pd.Series(ratios))
    marked = [broken.horizon] if broken and broken.horizon is not None else []
    x = _horizons(sorted({*samples["N"], *marked}))
    figure = Figure(x, y, "The bound against the runs and the worst case")
    figure.lines([[(x.low, 1), (x.high, 1), (x.high, y.high), (x.low, y.high)]], "beyond")
    figure.lines([[(x.low, 1), (x.high, 1)]], "bound")
    legend = []
    drawn = samples.assign(shown=list(shown)[: len(samples)])
    for search, rows in drawn.sort_values("N", kind="stable").groupby("search"):
        style = _SERIES.get(str(search), "guided")
        legend.append((style, str(search)))
        if style != "runs":  # the best of a few random runs follows no curve
            figure.lines([list(zip(rows["N"], rows["shown"], strict=True))], f"line {style}")
        for horizon, ratio, height in zip(rows["N"], rows["ratio"], rows["shown"], strict=True):
            tip = f"N = {horizon}: {number(ratio, 5)}"
            figure.dot((horizon, height), style, tip, 3.6 if style == "runs" else 2.4)
    if broken and broken.ratio:
        figure.dot((marked[0], shown.iloc[-1]), "witness", broken.words, 5)
        legend.append(("witness", "the counterexample"))
    elif marked:
        figure.lines([[(marked[0], y.low), (marked[0], y.high)]], "line broken")
        legend.append(("broken", "the counterexample's N"))
    return Plot(figure.markup(), legend, list(shown) != ratios)


def _shares(ratios: pd.Series) -> tuple[pd.Series, Axis]:
    """The ratios, cut off where they would hide the rest, and an axis for them."""
    label = "share of the bound"
    if ratios.max() <= _LINEAR:
        shown = ratios.clip(lower=-1)
        return shown, Axis(min(shown.min() * 1.1, 0), max(shown.max(), 1.05) * 1.1, label)
    shown = ratios.clip(0.01, _LARGEST)
    low, high = min(shown.min(), 0.5) / 1.6, shown.max() * 1.6
    ticks = [10.0**p for p in range(-2, 13, 1 if high < 1e5 else 2) if low <= 10.0**p <= high]
    return shown, Axis(low, high, label, ticks, logarithmic=True)


def _horizons(horizons: list[int]) -> Axis:
    first, last = horizons[0], horizons[-1]
    if first > 0 and last > 12 * first:
        round_numbers = [d * 10**p for p in range(6) for d in ((1, 2, 5) if last <= 500 * first else (1,))]
        ticks = [tick for tick in round_numbers if first <= tick <= last]
        return Axis(first / 1.15, last * 1.15, "horizon N", ticks, logarithmic=True)
    margin = max((last - first) / 25, 0.4)
    return Axis(
        first - margin, last + margin, "horizon N", range(first, last + 1) if last - first < 12 else ()
    )
