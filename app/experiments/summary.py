"""The findings as Markdown and as JSON."""

import json
from collections.abc import Mapping

from boundcheck.experiments.outcome import Outcome
from boundcheck.experiments.saving import MARK

_SMALL = "These are the small versions: their findings say nothing about the sources' own sizes."


def bounds_in_words(outcome: Outcome) -> str:
    broken = [f"{bound.spec} ({run})" for run, bound in outcome.bounds if not bound.held]
    if broken:
        return f"A run exceeds its bound: {'; '.join(broken)}."
    tightness = max(bound.tightness for _, bound in outcome.bounds)
    return f"Every run stays under its bounds; the closest comes to {100 * tightness:.3g}% of one."


def as_markdown(outcomes: Mapping[str, Outcome], small: bool) -> str:
    lines = [f"<!-- {MARK} -->", "# Experiments", "", *([_SMALL, ""] if small else [])]
    lines += [_row("experiment", "claims observed", "bounds"), _row(*["---"] * 3)]
    for name, outcome in outcomes.items():
        observed = f"{sum(finding.observed for finding in outcome.findings)} of {len(outcome.findings)}"
        cells = ("skipped", "") if outcome.skipped else (observed, "held" if outcome.held else "**exceeded**")
        lines.append(_row(f"[{name}](#{name})", *cells))
    for name, outcome in outcomes.items():
        lines += ["", f"## {name}", "", f"**{outcome.title}.** {outcome.source}.", ""]
        lines += [f"Skipped: {outcome.skipped}"] if outcome.skipped else _section(name, outcome)
    return "\n".join(lines) + "\n"


def _section(name: str, outcome: Outcome) -> list[str]:
    specs = ", ".join(f"`{spec}`" for spec in dict.fromkeys(bound.spec for _, bound in outcome.bounds))
    return [
        _row("claim", "finding", "criterion", "measured"),
        _row(*["---"] * 4),
        *(_row(f.claim, f"**{f.verdict}**", f.criterion, f.measured) for f in outcome.findings),
        "",
        f"![{outcome.title}]({name}.png)",
        "",
        f"{bounds_in_words(outcome)} The bounds are the claims of {specs}.",
        "",
        "Choices made here:",
        "",
        *(f"- {_escaped(choice)}" for choice in outcome.choices),
    ]


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell if cell.startswith("**") else _escaped(cell) for cell in cells) + " |"


def _escaped(text: str) -> str:
    return text.replace("|", r"\|").replace("*", r"\*")


def as_json(outcomes: Mapping[str, Outcome], small: bool) -> str:
    experiments = [
        {
            "name": name,
            "title": outcome.title,
            "source": outcome.source,
            "skipped": outcome.skipped or None,
            "choices": list(outcome.choices),
            "findings": [
                {
                    "claim": f.claim,
                    "observed": bool(f.observed),
                    "criterion": f.criterion,
                    "measured": f.measured,
                }
                for f in outcome.findings
            ],
            "bounds": [
                {
                    "run": run,
                    "spec": bound.spec,
                    "held": bound.held,
                    "N": bound.horizons.astype(int).tolist(),
                    "left": bound.left.tolist(),
                    "right": bound.right.tolist(),
                }
                for run, bound in outcome.bounds
            ],
        }
        for name, outcome in outcomes.items()
    ]
    content = {"generator": MARK, "format": 1, "small": small, "experiments": experiments}
    return json.dumps(content, ensure_ascii=False, indent=1) + "\n"
