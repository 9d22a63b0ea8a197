"""Runs the proof checker alone, with no search."""

from textbook import text_of

from boundcheck.checks.proof.prove import NOT_IMPLIED, prove
from boundcheck.theorems.loading.loader import load_text


def written(keys):
    return text_of(keys, proof=True)


def report(keys):
    return prove(load_text(written(keys), "example"))


def stop(found):
    """The obligation at which a proof is rejected, and why: failed, undecided or too large.

    It has failed if the facts hold together with its negation. Only a search can give values that show it.
    """
    assert not found.accepted
    last = found.obligations[-1]
    if last.message == NOT_IMPLIED:
        return last.name, "failed"
    return last.name, "too large" if last.message.startswith("too large") else last.status


def left_open(obligation):
    """The stops within the limits. As `undecided` is one, a test must also show what causes it."""
    return {(obligation, "failed"), (obligation, "undecided")}
