"""report.html, one file that needs no network, and the same card for a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from boundcheck.checks.result import Result
from boundcheck.reports import mathml, wording
from boundcheck.reports.document import Report
from boundcheck.reports.escape import printable
from boundcheck.reports.explain import mismatch_facts
from boundcheck.reports.picture import Picture, picture
from boundcheck.reports.plot import Plot, tightness_plot
from boundcheck.reports.statement import instance_of, outline, statement
from boundcheck.reports.tables import results_table, samples_table, violations_table
from boundcheck.reports.witness import Described, describe
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.spec import Spec


@dataclass(frozen=True)
class _Card:
    """Everything that the page says of one theorem."""

    anchor: str
    row: dict[Any, Any]  # of the results table
    result: Result
    spec: Spec | None
    plot: Plot | None
    violations: list[dict[Any, Any]]
    witness: Described | None
    picture: Picture | None
    witness_file: str | None

    @property
    def tone(self) -> str:
        if not self.result.passed:
            return "failed"
        return {"proved": "proved", "tested": "tested", "refuted": "false"}.get(self.result.verdict, "other")


def as_html(report: Report, witness_files: Sequence[str | None]) -> str:
    cards = _cards(report.results, witness_files)
    anchors = {card.result.id: card.anchor for card in reversed(cards)}
    return _templates().get_template("report.html").render(report=report, cards=cards, anchors=anchors)


def as_fragment(result: Result) -> str:
    return _templates().get_template("notebook.html").render(card=_cards([result], [None])[0], anchors={})


def _cards(results: Sequence[Result], witness_files: Sequence[str | None]) -> list[_Card]:
    cards = []
    anchors: set[str] = set()
    for result, row, file in zip(
        results, results_table(results).to_dict("records"), witness_files, strict=True
    ):
        anchor = "spec-" + "".join(c if c.isascii() and c.isalnum() else "-" for c in result.id)
        while anchor in anchors:
            anchor += "_"
        anchors.add(anchor)
        spec = _spec(result)
        witness = describe(result.witness) if result.witness else None
        refuted_at = result.witness["N"] if result.witness else None
        cards.append(
            _Card(
                anchor=anchor,
                row=row,
                result=result,
                spec=spec,
                plot=tightness_plot(samples_table([result]), refuted_at)
                if spec and spec.has_horizon
                else None,
                violations=violations_table([result]).to_dict("records") if result.violations else [],
                witness=witness,
                picture=picture(witness.model) if witness and witness.model else None,
                witness_file=file,
            )
        )
    return cards


def _spec(result: Result) -> Spec | None:
    try:
        return load_text(result.spec, result.id)
    except SpecError:
        return None


def _finalize(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("boundcheck.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"phrase": mathml.phrase, "math": mathml.written, "number": wording.number}
    templates.tests["missing"] = pd.isna
    templates.globals |= {
        "wording": wording,
        "statement": statement,
        "outline": outline,
        "instance_of": instance_of,
        "mismatch_facts": mismatch_facts,
    }
    return templates
