"""Runs the proof checker alone, with no search."""

from textbook import text_of

from boundcheck.checks.proof.prove import prove
from boundcheck.theorems.loading.loader import load_text


def written(keys):
    return text_of(keys, proof=True)


def report(keys):
    return prove(load_text(written(keys), "example"))
