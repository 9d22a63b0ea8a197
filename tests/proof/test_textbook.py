"""Textbook theorems from outside the catalogue are proved from their invariants alone."""

import pytest
from proof.proving import report
from textbook import having, keys_of


@pytest.mark.slow
@pytest.mark.parametrize("name", having("invariant"))
def test_the_invariant_is_the_whole_proof(name):
    found = report(keys_of(name))
    assert found.accepted, found.message
