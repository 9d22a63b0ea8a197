"""The pytest plugin, in a folder with no configuration."""

import json
import subprocess
import sys
from pathlib import Path

import pytest


def pytest_here(*arguments):
    run = subprocess.run(
        (sys.executable, "-m", "pytest", *arguments), capture_output=True, text=True, timeout=300
    )
    return run.returncode, run.stdout + run.stderr


def saved():
    return json.loads(Path("out/results.json").read_text("utf-8"))


@pytest.mark.slow
def test_new_spec_passes_under_xdist_and_every_result_is_in_the_report(boundcheck):
    boundcheck("new", "demo")
    Path("more").mkdir()
    Path("more/square.thm.toml").write_text('params = "c"\nclaim = "c^2 >= 0"')
    status, output = pytest_here("-n", "2", "--boundcheck-report", "out")
    assert status == 0, output
    assert [(r["id"], r["verdict"]) for r in saved()["results"]] == [("demo", "proved"), ("square", "tested")]


def test_failure_shows_the_witness_or_the_place_and_no_traceback(specs):
    Path("false.thm.toml").write_text('params = "c > 0"\nclaim = ["c^2 >= c", "c / 2*c >= 0"]')
    status, output = pytest_here("false.thm.toml", "typo.thm.toml", "true.thm.toml")
    assert status == 1
    for part in ("2 failed, 1 passed", "the claim  c^2 >= c", "typo.thm.toml:2:10", "this divides by `2`"):
        assert part in output
    assert ".py:" not in output


@pytest.mark.slow
def test_report_of_a_run_that_stopped_early_does_not_leave_out_the_rest(specs):
    pytest_here("-x", "typo.thm.toml", "true.thm.toml", "--boundcheck-report", "out")
    assert saved()["interrupted"]
    assert [(r["id"], r["passed"]) for r in saved()["results"]] == [("true", False), ("typo", False)]


def test_run_with_no_specs_imports_only_the_plugin(here):
    Path("test_modules.py").write_text(
        "import sys\n"
        "def test():\n"
        "    assert {m for m in sys.modules if 'boundcheck.' in m} == {'boundcheck.plugin'}\n"
        "    assert 'numpy' not in sys.modules\n"
    )
    status, output = pytest_here()
    assert status == 0, output


@pytest.mark.slow
def test_a_pass_shows_its_warnings_and_a_malformed_spec_keeps_the_last_report(here):
    Path("spaced.thm.toml").write_text('params = "c > 0"\nclaim = "c / 2*c >= 0"')
    Path("misnamed.toml").write_text('claim = "1 <= 2"')
    status, output = pytest_here("--boundcheck-report", "out")
    assert status == 0 and "1 passed, 2 warnings" in output
    assert "spaced.thm.toml:2:15: this divides by `2`" in output and "misnamed.toml: this looks" in output
    Path("spaced.thm.toml").write_text('claim = "1 <="')
    assert pytest_here("--boundcheck-report", "out")[0] == 1
    assert saved()["passed"]
