"""The page of errata is complete, and every witness on it holds."""

import re
import runpy
from pathlib import Path

import pytest

import boundcheck
from boundcheck.theorems.loading.lookup import catalogue

DOCS = Path(__file__).parents[2] / "docs"
REFUTED = [spec for spec in map(boundcheck.load, catalogue()) if spec.expect == "refuted"]


@pytest.mark.parametrize("spec", REFUTED, ids=lambda spec: spec.id)
def test_an_erratum_has_a_witness_a_reason_and_a_repair(spec):
    assert boundcheck.replay(DOCS / "errata" / f"{spec.id}.json").model.spec.text == spec.text
    assert spec.erratum
    assert boundcheck.load(spec.repair).expect in ("proved", "tested")


def test_the_page_is_what_the_catalogue_and_the_witnesses_give():
    page = runpy.run_path(str(DOCS / "errata" / "write.py"))["page"]()
    assert (DOCS / "errata.md").read_text(encoding="utf-8") == page, "run `python docs/errata/write.py`"
    assert {path.stem for path in (DOCS / "errata").glob("*.json")} == {spec.id for spec in REFUTED}


def test_every_repair_says_what_was_changed():
    assert [spec.repair for spec in REFUTED if not boundcheck.load(spec.repair).differs] == []


def test_each_work_is_named_in_one_way_and_only_a_number_follows_it():
    number = r", (\(\d+\)|(Theorem|Lemma|Corollary|Example|Remark|property|section) \d+)$"
    works = {re.sub(number, "", spec.source) for spec in map(boundcheck.load, catalogue())}
    assert sorted(work.split()[0].rstrip(",") for work in works) == [
        "Ablaev",
        "Course",
        "Malkovsky",
        "Merkulov",
    ]
