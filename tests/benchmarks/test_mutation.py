"""The mutation benchmark cannot pass with a false survivor, or with a label that is out of date."""

import importlib
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("outcome", "label", "fault"),
    [
        ("neither", "true: plainly", None),
        ("neither", "open: nobody knows", None),
        ("refuted", None, None),
        ("neither", "false: at N = 300", "labelled false"),
        ("neither", None, "no label"),
        ("refuted", "true: plainly", "stale"),
        (None, "open: nobody knows", "no such mutant"),
        ("both", None, "both a proof and a witness"),
    ],
)
def test_only_a_survivor_labelled_true_or_open_passes(monkeypatch, outcome, label, fault):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    name = ("descent", "constant")
    outcomes, labels = {name: outcome} if outcome else {}, {name: label} if label else {}
    found = [words for _, words in importlib.import_module("mutation").faults(outcomes, labels)]
    assert len(found) == bool(fault) and all(fault in words for words in found)
