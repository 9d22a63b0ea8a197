"""The pages on optimisers and witnesses say what the code does."""

import json
import re
from dataclasses import fields
from pathlib import Path

import pytest
from hypothesis import seed

from boundcheck.checks.explicit.answers import Answer
from boundcheck.checks.witness.reading import FUNCTIONS, SETS, TERMS
from boundcheck.checks.witness.verify import replay

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    found = re.findall(
        rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), flags=re.DOTALL
    )
    assert found
    return found


@pytest.mark.slow
def test_the_examples_of_checking_an_optimiser_run_and_their_assertions_hold():
    names = {}
    exec("\n".join(blocks("optimisers.md", "python")), names)
    seed(0)(names["test_diminishing"])()


def test_the_witness_that_is_shown_replays():
    (shown,) = blocks("witnesses.md", "json")
    assert replay(json.loads(shown)).relation == "2 > 1"


def test_every_kind_and_key_of_a_witness_is_described():
    page, kinds = (DOCS / "witnesses.md").read_text(encoding="utf-8"), FUNCTIONS | SETS | TERMS
    keys = [field.name for kind in (Answer, *kinds.values()) for field in fields(kind)]
    assert all(f"`{name}`" in page for name in (*kinds, *keys))
