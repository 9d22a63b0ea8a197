"""The small version of every experiment, and what it leaves in its folder."""

import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from boundcheck import experiments
from boundcheck.experiments import bounds
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import load

MANUAL = Path(__file__).parents[2] / "docs" / "experiments.md"


def summary(folder):
    content = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    return {entry["name"]: entry for entry in content["experiments"]}


@pytest.mark.slow
@pytest.mark.parametrize("name", experiments.EXPERIMENTS)
def test_runs_stay_under_bounds_that_the_catalogue_proves(name, tmp_path):
    if name == "real-data":
        pytest.importorskip("sklearn")
    assert experiments.run([name], tmp_path, True) is True

    assert {path.name for path in tmp_path.iterdir()} == {f"{name}.png", "summary.md", "summary.json"}
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    entry = summary(tmp_path)[name]
    assert entry["findings"] and entry["choices"] and entry["bounds"]
    for bound in entry["bounds"]:
        assert all(left <= right for left, right in zip(bound["left"], bound["right"], strict=True))
    assert {load(spec).expect for spec in {bound["spec"] for bound in entry["bounds"]}} == {"proved"}
    page = (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert page.count("**not observed**") == sum(not finding["observed"] for finding in entry["findings"])
    assert "small versions" in page


def test_a_claim_that_is_not_observed_is_said_to_be_so(tmp_path, capsys):
    experiments.run(["inexact-projection"], tmp_path, True)
    few_steps, exact = summary(tmp_path)["inexact-projection"]["findings"]
    assert few_steps["observed"] and not exact["observed"]
    assert f"not observed  {exact['claim']}" in capsys.readouterr().out


def test_a_run_above_its_bound_fails_and_is_named(tmp_path, monkeypatch):
    spec = load("sharp-theorem-2")
    false = load_text(spec.text.replace("2 * Delta^2 / (alpha^2 * beta^2)", "0"), spec.id)
    monkeypatch.setattr(bounds, "load", lambda _: replace(spec, claims=false.claims))
    assert experiments.run(["common-point"], tmp_path, True) is False
    assert "exceeds its bound: sharp-theorem-2" in (tmp_path / "summary.md").read_text(encoding="utf-8")


def test_without_scikit_learn_the_real_data_are_skipped_and_the_rest_go_on(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    assert experiments.run(["real-data", "inexact-projection"], tmp_path, True)
    entries = summary(tmp_path)
    assert "pip install scikit-learn" in entries["real-data"]["skipped"]
    assert entries["inexact-projection"]["findings"]


def test_an_unknown_name_lists_the_known_ones_before_anything_is_written(tmp_path):
    with pytest.raises(ValueError, match="did you mean `lasso`") as error:
        experiments.run(["wolfe", "laso"], tmp_path / "out", True)
    assert all(name in str(error.value) for name in experiments.EXPERIMENTS)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["summary.md", "summary.json", "wolfe.png"])
def test_someone_elses_file_is_never_replaced(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(ValueError, match="not written by boundcheck"):
        experiments.run(["wolfe"], tmp_path, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_a_second_run_gives_the_same_files_and_leaves_the_others(tmp_path):
    (tmp_path / "notes.md").write_text("mine")
    experiments.run(["inexact-projection"], tmp_path, True)
    first = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    experiments.run(["inexact-projection"], tmp_path, True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == first
    assert first["notes.md"] == b"mine"


def test_the_manual_lists_every_experiment():
    table = MANUAL.read_text(encoding="utf-8").partition("## Findings")[0]
    assert re.findall(r"(?m)^\| `([a-z-]+)` \|", table) == list(experiments.EXPERIMENTS)
