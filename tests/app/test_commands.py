"""Each command's output and exit status."""

import codecs
import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import catalogue, load

WITNESS = {
    "format": 1,
    "id": "square",
    "spec": 'params = "c > 0"\nclaim = "c^2 >= c"\n',
    "model": "explicit",
    "dimension": 1,
    "params": {"c": "1/2"},
}


@pytest.fixture
def witness():
    return WITNESS | {"N": load_text(WITNESS["spec"]).least_horizon}


def verdicts(text):
    return {result["id"]: result["verdict"] for result in json.loads(text)["results"]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "usage"),
        ("chek", "did you mean `check`?"),
        ("check --sed 1", "--sed"),
        ("check constant-stp", "did you mean `constant-step`?"),
        ("check --jobs 0", "1 or more"),
        ("check --seed -1", "0 or more"),
        ("check --timeout nan", "positive number of seconds"),
        ("check --effort hard", "thorough"),
        ("check --out=", "the path is empty"),
        ("check empty", "holds no *.thm.toml"),
        ("check true --out optimiser.py", "is not a folder"),
        ("check --implementation optimiser.py:run", "needs the spec"),
        ("check good --implementation optimiser.py", "FILE.py:NAME"),
        ("check good --implementation absent.py:run", "absent.py: no such file"),
        ("check good --implementation optimiser.py:rnu", "did you mean `run`?"),
        ("check good --implementation optimiser:os", "not a function"),
        ("show typo", "typo.thm.toml:2:10"),
        ("show empty", "this is a folder"),
        ("new true", "already exists"),
        ("new ..", "cannot name a spec"),
        ("new optimiser.py/demo", "optimiser.py is not a folder"),
        ("--json check true", "options go after the command"),
        ("check good --implementation optimiser.py::run", "FILE.py:NAME"),
        ("replay absent.json", "cannot read absent.json"),
        ("replay optimiser.py", "is not JSON"),
        ("worst-case tuned-step --set N", "NAME=VALUE"),
        ("worst-case tuned-step --set G=1/0", "NAME=VALUE"),
        ("worst-case tuned-step --set N=1 --set N=2", "twice"),
        ("worst-case tuned-step --set N=3 --set G=1", "R"),
        ("experiment absent", "absent"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(boundcheck, specs, arguments, message):
    (specs / "empty").mkdir()
    before = {path: path.read_bytes() for path in specs.glob("*.*")}
    run = boundcheck(*arguments.split())
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert {path: path.read_bytes() for path in specs.glob("*.*")} == before
    assert not (specs / "boundcheck-report").exists()


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["show", "constant-step"], ["new", "demo"]])
def test_quick_commands_import_nothing_heavy(here, arguments):
    script = (
        "import sys; from boundcheck import cli; cli.run(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    )
    run = subprocess.run(
        (sys.executable, "-c", script, *arguments), capture_output=True, text=True, check=True
    )
    assert not {"numpy", "sympy", "pandas", "rich", "z3", "hypothesis", "jinja2"} & set(run.stderr.split())


def test_list_names_every_catalogue_spec(boundcheck):
    lines = boundcheck("list").out.splitlines()
    assert sorted(line.split()[0] for line in lines if line[0] != "#") == sorted(catalogue())
    assert "constant-step proved Constant step size" in [" ".join(line.split()) for line in lines]


def test_show_prints_the_statement_and_the_invariant(boundcheck):
    shown = boundcheck("show", "constant-step").out
    for part in ("f is convex and G-Lipschitz", "x[k+1] = x[k] - alpha * g[k]", "Invariant"):
        assert part in shown


@pytest.mark.slow
def test_show_latex_has_the_checked_proof(boundcheck):
    document = boundcheck("show", "constant-step", "--latex").out
    assert document.startswith("\\documentclass")
    assert "\\subsection*{Proof}" in document
    assert "with weight" in document


@pytest.mark.parametrize("name", ["demo", "demo.thm.toml", "demo.toml"])
def test_new_writes_one_spec_whatever_the_suffix(boundcheck, here, name):
    assert boundcheck("new", name).status == 0
    assert [path.name for path in here.iterdir()] == ["demo.thm.toml"]
    assert load("demo").proof


def test_false_claim_exits_1_with_a_witness_that_replays(boundcheck, specs):
    run = boundcheck("check", "true", "--out", "out", "false.thm.toml", "--jobs", "1")
    assert run.status == 1
    assert "[2/2] false: refuted" in run.err
    assert "boundcheck replay out/witnesses/false.json" in run.out
    with open("out/results.csv", newline="") as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == ["tested", "refuted"]
    assert boundcheck("replay", "out/witnesses/false.json").status == 0
    assert boundcheck("replay", "out/results.json").status == 2


@pytest.mark.slow
def test_malformed_spec_exits_2_and_stops_no_other(boundcheck, specs):
    run = boundcheck("check", "typo", "absent", "true", "true.thm.toml", "--json", "--jobs", "1")
    assert run.status == 2
    assert verdicts(run.out) == {"typo": "error", "absent": "error", "true": "tested"}
    assert "typo.thm.toml:2:10" in run.err
    assert run.out == Path("boundcheck-report/results.json").read_text("utf-8")


@pytest.mark.slow
def test_wrong_implementation_is_a_mismatch_and_its_printing_stays_out_of_the_json(boundcheck, specs):
    run = boundcheck("check", "good", "--implementation", "optimiser.py:halved", "--json")
    assert (run.status, verdicts(run.out)) == (1, {"good": "mismatch"})
    assert "the optimiser was imported" in run.err


def test_worst_case_of_the_tuned_step_is_its_bound(boundcheck):
    run = boundcheck("worst-case", "tuned-step", "--set", "N=4", "--set", "G=3", "--set", "R=1/3", "--json")
    found = json.loads(run.out)
    assert run.status == 0
    assert (found["worst"], found["bound"]) == pytest.approx((0.5, 0.5), rel=1e-5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_replay_reads_a_witness_as_windows_saves_it(boundcheck, witness, encoding):
    Path("w.json").write_bytes(codecs.encode(json.dumps(witness, indent=1).replace("\n", "\r\n"), encoding))
    run = boundcheck("replay", "w.json")
    assert run.status == 0
    assert "1/4 < 1/2" in run.out


@pytest.mark.parametrize(
    "change", [{"params": {"c": 2}}, {"params": {"c": -1}}, {"params": [[]]}, {"spec": None}, {"left": 7}]
)
def test_replay_rejects_an_altered_witness(boundcheck, witness, change):
    Path("w.json").write_text(json.dumps(witness | change))
    run = boundcheck("replay", "w.json")
    assert run.status == 1
    assert run.out.startswith("rejected: ")


def test_replay_repeats_nothing_that_it_did_not_verify(boundcheck, witness):
    Path("w.json").write_text(json.dumps(witness | {"relation": "invented", "instance": "invented"}))
    run = boundcheck("replay", "w.json")
    assert run.status == 0
    assert "invented" not in run.out


GRADIENT_STEP = """\
params = ["L > 0"]
assume = ["convex(f)", "smooth(f, L)"]
method = ["x[k+1] = x[k] - grad(f, x[k]) / L"]
horizon = "N <= 3"
"""
SPACED = 'params = "c > 0"\nclaim = "c / 2*c >= 0"\n'  # true, and with a warning


@pytest.mark.slow
def test_slips_are_warned_of_beside_any_verdict_and_a_hint_leaves_a_false_claim_false(boundcheck, here):
    bound = 'claim = "f(x[N]) - f_star <= L * norm(x[0] - x_star)^2 / 8N"'
    Path("hinted.thm.toml").write_text(GRADIENT_STEP + bound)
    hint = boundcheck("show", "hinted").err.split("`")[1]
    files = {
        "hinted.thm.toml": GRADIENT_STEP + bound.replace("/ 8N", hint),
        "joined.thm.toml": GRADIENT_STEP + 'claim = """\nf(x[N]) <= f(x[0])\n-f(x[N]) <= -f_star\n"""',
        "start.thm.toml": GRADIENT_STEP + 'points = "x_0"\nclaim = "f(x[N]) <= f(x_0)"',
        "spaced.thm.toml": SPACED,
        "zero.thm.toml": GRADIENT_STEP.replace("/ L", "/ k") + 'claim = "f(x[N]) <= f(x[0])"',
        "misnamed.toml": SPACED,
    }
    for name, content in files.items():
        Path(name).write_text(content)
    run = boundcheck("check", ".", "--jobs", "1", "--effort", "quick")
    results = {r["id"]: r for r in json.loads(Path("boundcheck-report/results.json").read_bytes())["results"]}
    assert {name: (r["verdict"], len(r["warnings"])) for name, r in results.items()} == {
        "hinted": ("refuted", 0),
        "joined": ("refuted", 1),
        "spaced": ("tested", 1),
        "start": ("refuted", 1),
        "zero": ("untested", 1),
    }
    assert "division by zero at k = 0, in `x[k+1] = x[k] - grad(f, x[k]) / k`" in results["zero"]["message"]
    for shown in (run.out, Path("boundcheck-report/report.md").read_text("utf-8")):
        assert [shown.count(one) for r in results.values() for one in r["warnings"]] == [1] * 4
    assert "warning: misnamed.toml: this looks like a spec and was skipped" in run.err
    assert "is not `x[0]`" in boundcheck("replay", "boundcheck-report/witnesses/start.json").out


@pytest.mark.parametrize("arguments", ["check spaced --json", "show spaced", "worst-case spaced --set c=1"])
def test_a_warning_goes_to_standard_error_once(boundcheck, arguments):
    Path("spaced.thm.toml").write_text(SPACED)
    assert boundcheck(*arguments.split()).err.count("warning: spaced.thm.toml:2:15: this divides by `2`") == 1


def test_a_folder_of_only_misnamed_specs_names_them(boundcheck):
    Path("mine.thm").write_text(SPACED)
    run = boundcheck("check", ".")
    assert run.status == 2 and "mine.thm: this looks like a spec" in run.err


def test_a_run_of_only_malformed_specs_keeps_the_last_report(boundcheck, specs):
    boundcheck("check", "false", "--effort", "quick")
    before = {path: path.read_bytes() for path in Path("boundcheck-report").rglob("*.*")}
    run = boundcheck("check", "typo", "absent")
    assert run.status == 2 and "typo.thm.toml:2:10" in run.out and "Report:" not in run.out
    assert {path: path.read_bytes() for path in Path("boundcheck-report").rglob("*.*")} == before
    assert len(before) == 6


@pytest.mark.parametrize(
    ("number", "status"), [("0.99999999999999999999", 0), ("1.0", 1), ("1e" + "9" * 30, 2)]
)
def test_replay_reads_a_decimal_exactly(boundcheck, witness, number, status):
    Path("w.json").write_text(json.dumps(witness).replace('"1/2"', number))
    assert boundcheck("replay", "w.json").status == status
