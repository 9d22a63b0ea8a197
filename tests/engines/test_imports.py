"""The import contract fails when code that accepts imports code that finds."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("importlinter")

ROOT = Path(__file__).parents[2]
CONTRACT = "What accepts a proof or a witness imports no finder"


@pytest.mark.parametrize(
    ("file", "finder", "outcome"),
    [
        ("checks/witness/verify.py", "checks.result", "KEPT"),
        ("checks/witness/verify.py", "checks.search.runs", "BROKEN"),
        ("checks/explicit/regions.py", "checks.adversary.sdp.rows", "BROKEN"),
        ("checks/proof/kernel/identity.py", "checks.proof.finding.split", "BROKEN"),
        ("checks/proof/obligations/goals.py", "checks.proof.finding.closing", "BROKEN"),
    ],
)
def test_an_import_of_a_finder_breaks_the_contract(file, finder, outcome, tmp_path):
    package, ignore = tmp_path / "boundcheck", shutil.ignore_patterns("__pycache__", "catalogue")
    shutil.copytree(ROOT / "app", package, ignore=ignore)
    for folder in ("checks", "methods", "reports", "theorems"):
        shutil.copytree(ROOT / folder, package / folder, ignore=ignore)
    with (package / file).open("a", encoding="utf-8") as source:
        source.write(f"\n\ndef later():\n    import boundcheck.{finder}\n")
    command = "from importlinter.cli import lint_imports_command; lint_imports_command()"
    done = subprocess.run(
        [sys.executable, "-c", command, "--config", ROOT / "pyproject.toml", "--no-cache"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert f"{CONTRACT} {outcome}" in done.stdout
    assert (done.returncode == 0) == (outcome == "KEPT")
