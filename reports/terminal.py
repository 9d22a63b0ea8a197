"""The tables and failures of a run, for a terminal. Cells are Text, so Rich reads no markup in them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from textwrap import shorten

import pandas as pd
from rich import box
from rich.console import Console, Group
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from boundcheck.checks.result import Result
from boundcheck.reports.document import Report
from boundcheck.reports.escape import one_line
from boundcheck.reports.explain import explain
from boundcheck.reports.tables import results_table, violations_table
from boundcheck.reports.wording import FALSE_AS_PRINTED, INTERRUPTED, number, summary
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_text

_STYLES = {"proved": "green", "tested": "cyan", FALSE_AS_PRINTED: "yellow"}
_PIPE_WIDTH, _INSTANCE = 120, 160  # characters


def print_report(report: Report, witness_files: Sequence[str | None]) -> None:
    console = Console()
    if not console.is_terminal:
        console.width = max(console.width, _PIPE_WIDTH)
    console.print(_results(report.results))
    for result in report.results:
        for caveat in result.caveats:
            console.print(Text(f"* {one_line(result.id)}: {one_line(caveat)}", "yellow"), soft_wrap=True)
    if not (violations := violations_table(report.results)).empty:
        console.print()
        console.print(_violations(violations))
    for result, file in zip(report.results, witness_files, strict=True):
        if not result.passed and result.message != INTERRUPTED:
            head, _, body = explain(replace(result, warnings=[]), file).partition("\n")
            console.print(Text.assemble("\n", (head, "bold red"), "\n", body), soft_wrap=True)
    if warnings := [warning for result in report.results for warning in result.warnings]:
        console.print()
        for warning in warnings:  # last, where a long run leaves them in sight
            console.print(Text.assemble(("warning: ", "bold yellow"), one_line(warning)), soft_wrap=True)
    passed = all(result.passed for result in report.results)
    console.print(Text(f"\n{summary(report.results)}", "bold" if passed else "bold red"), soft_wrap=True)


def _table(left: Sequence[str], right: Sequence[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for head in left:
        table.add_column(head, overflow="fold")
    for head in right:
        table.add_column(head, justify="right", no_wrap=True)
    return table


def _results(results: Sequence[Result]) -> Table:
    any_tested = any(result.verdict == "tested" for result in results)
    table = _table(("theorem", "verdict", "check"), ("runs", "tightness", *["searched"] * any_tested))
    for result, row in zip(results, results_table(results).to_dict("records"), strict=True):
        style = _STYLES.get(row["outcome"], "") if row["passed"] else "red"
        verdict = Text(row["verdict"] + " *" * bool(result.caveats), style)
        check = FALSE_AS_PRINTED if row["outcome"] == FALSE_AS_PRINTED else row["standing"]
        table.add_row(
            Text(one_line(row["id"])),
            verdict,
            Text(check, "" if row["passed"] else "bold red"),
            str(row["runs"]),
            number(row["tightness"], 4),
            *([_reach(result)] if result.verdict == "tested" else []),
        )
    return table


def _reach(result: Result) -> str:
    """How far in N the searches went, and how far one went that leaves no worse instance."""
    horizons = [(search.horizon or 0, search.exact) for search in result.searches if search.ran]
    furthest = max((horizon for horizon, _ in horizons), default=0)
    exact_to = max((horizon for horizon, exact in horizons if exact), default=None)
    manner = "not exact" if exact_to is None else "exact" if exact_to == furthest else f"exact to {exact_to}"
    with suppress(SpecError):
        if not load_text(result.spec, result.id).has_horizon:
            return manner
    return f"N ≤ {furthest}, {manner}"


def _violations(violations: pd.DataFrame) -> Table:
    """Only the first of each theorem, which is the simplest. Under its theorem, an instance has room."""
    table = _table(["theorem and instance"], list(violations.columns[2:]))
    for theorem, instance, horizon, *sides in violations.drop_duplicates("theorem").itertuples(index=False):
        below = Padding.indent(Text(shorten(one_line(instance), _INSTANCE), "dim"), 2)
        what = Group(Text(one_line(theorem)), below)
        table.add_row(what, str(horizon), *(number(side, 5) for side in sides))
    return table
