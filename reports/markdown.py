"""report.md: a summary for a CI job, with the failures first."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from boundcheck.reports.document import Report
from boundcheck.reports.escape import fenced, markdown
from boundcheck.reports.explain import explain
from boundcheck.reports.tables import results_table, violations_table
from boundcheck.reports.wording import FALSE_AS_PRINTED, counted, headline, number, tally

MARK = "<!-- written by boundcheck -->"
_OPEN_ROWS = 20  # a longer table starts folded


def as_markdown(report: Report, witness_files: Sequence[str | None]) -> str:
    results = report.results
    table, violations = results_table(results), violations_table(results)
    counts = ", ".join(f"{count} {name}" for name, count in tally(results))
    blocks = [MARK, f"# boundcheck: {headline(results).lower()}"]
    blocks.append(f"{counts}. Seed {report.seed}, {report.effort} effort.")
    if report.implementation:
        blocks.append(f"Implementation: {markdown(report.implementation)}")
    if report.interrupted:
        blocks.append("**The run was interrupted.** The specs that it did not finish are marked as errors.")

    if warnings := [warning for result in results for warning in result.warnings]:
        blocks += ["## Warnings", "These specs may not say what was meant.", fenced("\n".join(warnings))]
    if caveats := [f"{result.id}: {caveat}" for result in results for caveat in result.caveats]:
        blocks += ["## Tested, with a caveat", fenced("\n".join(caveats))]
    pairs = zip(results, witness_files, strict=True)
    if failures := [explain(replace(r, warnings=[]), file) for r, file in pairs if not r.passed]:
        blocks += ["## Failed", *map(fenced, failures)]
    if not (errata := table[table["outcome"] == FALSE_AS_PRINTED]).empty:
        blocks += ["## False as printed", "These pass because their specs expect a refutation."]
        rows = errata[["id", "title", "message"]].itertuples(index=False)
        blocks.append(_table(("theorem", "title", "witness"), "lll", rows))

    cells = [
        (row["id"], row["outcome"], row["standing"], str(row["runs"]), number(row["tightness"], 4))
        for row in table.to_dict("records")
    ]
    heads = ("theorem", "verdict", "check", "runs", "tightness")
    blocks += ["## Results", _folded(_table(heads, "lllrr", cells), len(cells))]
    if not violations.empty:
        found = [
            (theorem, instance, str(horizon), *map(number, sides))
            for theorem, instance, horizon, *sides in violations.itertuples(index=False)
        ]
        blocks += ["## Violations", _folded(_table(list(violations.columns), "llrrrr", found), len(found))]
    return "\n\n".join(blocks) + "\n"


def _table(heads: Sequence[str], alignment: str, rows: Iterable[Iterable[str]]) -> str:
    rules = ["--:" if side == "r" else "---" for side in alignment]
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, rules, *(map(markdown, r) for r in rows)))


def _folded(table: str, rows: int) -> str:
    if rows <= _OPEN_ROWS:
        return table
    return f"<details><summary>{counted(rows, 'row')}</summary>\n\n{table}\n\n</details>"
