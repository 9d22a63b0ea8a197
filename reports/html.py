"""report.html, one file that needs no network, and the same card for a notebook."""

from collections.abc import Sequence
from functools import cache

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from boundcheck.checks.result import REQUIRED_RUNS, Result
from boundcheck.reports import citations, mathml, proof_text, wording
from boundcheck.reports.cards import cards_of
from boundcheck.reports.contents import arranged
from boundcheck.reports.document import Report
from boundcheck.reports.escape import printable
from boundcheck.reports.explain import mismatch_facts
from boundcheck.reports.statement import instance_of, outline, statement


def as_html(report: Report, witness_files: Sequence[str | None]) -> str:
    cards = cards_of(report.results, witness_files)
    groups = [
        (group, [(entry, cards[entry.position]) for entry in group.entries])
        for group in arranged([card.header for card in cards])
    ]
    return _templates().get_template("report.html").render(report=report, cards=cards, groups=groups)


def as_fragment(result: Result) -> str:
    return _templates().get_template("notebook.html").render(card=cards_of([result], [None])[0])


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
        "proof_text": proof_text,
        "citations": citations,
        "REQUIRED_RUNS": REQUIRED_RUNS,
        "statement": statement,
        "outline": outline,
        "instance_of": instance_of,
        "mismatch_facts": mismatch_facts,
    }
    return templates
