"""The seed alone decides the results."""

import json

import pytest

SPECS = ("basic-bound-unsquared", "false", "basic-bound-best-from-one")


@pytest.mark.slow
def test_jobs_order_and_ci_change_no_result(boundcheck, specs, monkeypatch):
    def results(*arguments):
        run = boundcheck("check", *arguments, "--seed", "3", "--effort", "quick", "--json")
        return {result["id"]: result for result in json.loads(run.out)["results"]}

    monkeypatch.delenv("CI", raising=False)
    alone = results(*SPECS, "--jobs", "1")
    monkeypatch.setenv("CI", "true")
    monkeypatch.setenv("PYTHONHASHSEED", "99")
    assert results(*reversed(SPECS), "--jobs", "2") == alone
    assert all(result["witness"] for result in alone.values())
