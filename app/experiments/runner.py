"""Runs the experiments by name, shows their progress and writes what they found."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.text import Text

from boundcheck.experiments import (
    balls,
    classification,
    lasso,
    real_data,
    saving,
    sharp,
    smallest_ball,
    wolfe,
)
from boundcheck.experiments.outcome import Outcome
from boundcheck.experiments.panels import as_png
from boundcheck.experiments.summary import as_json, as_markdown, bounds_in_words
from boundcheck.theorems.errors import suggestion

# Each takes `small`.
EXPERIMENTS: Mapping[str, Callable[[bool], Outcome]] = MappingProxyType(
    {
        "lasso": lasso.experiment,
        "logistic": classification.logistic,
        "svm": classification.svm,
        "wolfe": wolfe.experiment,
        "real-data": real_data.experiment,
        "enclosing-ball": smallest_ball.experiment,
        "sharp-examples": sharp.experiment,
        "inexact-projection": balls.inexact_projection,
        "common-point": balls.common_point,
    }
)


def run(names: Sequence[str], out: str | Path, small: bool = False) -> bool:
    """Run the named experiments, or all, and say whether every run stayed under its bounds.

    A source's claim that is not observed is a finding, not a failure. An unknown name, or a file in
    the way that boundcheck did not write, is a ValueError, raised before anything runs.
    """
    for name in names:
        if name not in EXPERIMENTS:
            known = f"The experiments are {', '.join(EXPERIMENTS)}."
            raise ValueError(f"unknown experiment `{name}`{suggestion(name, EXPERIMENTS) or '.'} {known}")
    chosen, out = list(dict.fromkeys(names or EXPERIMENTS)), Path(out)
    saving.prepare(out, ["summary.md", "summary.json", *(f"{name}.png" for name in chosen)])

    console = Console(highlight=False)
    outcomes: dict[str, Outcome] = {}
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("", total=len(chosen))
        for position, name in enumerate(chosen, 1):
            progress.update(task, description=name)
            outcomes[name] = outcome = EXPERIMENTS[name](small)
            files = {f"{name}.png": as_png(outcome)} if outcome.panels else {}
            files["summary.md"] = as_markdown(outcomes, small).encode()
            files["summary.json"] = as_json(outcomes, small).encode()
            saving.write(out, files)
            console.print(_in_brief(f"[{position}/{len(chosen)}] {name}", outcome), soft_wrap=True)
            progress.advance(task)
    console.print(Text(f"Plots and summary: {out / 'summary.md'}"), soft_wrap=True)
    return all(outcome.held for outcome in outcomes.values())


def _in_brief(heading: str, outcome: Outcome) -> Text:
    lines = Text.assemble((heading, "bold"), f": {outcome.title}\n")
    if outcome.skipped:
        return lines.append(f"  skipped: {outcome.skipped}", "yellow")
    for finding in outcome.findings:
        lines.append(f"  {finding.verdict:<14}", "green" if finding.observed else "yellow")
        lines.append(f"{finding.claim}\n")
    return lines.append(f"  {bounds_in_words(outcome)}", "" if outcome.held else "bold red")
