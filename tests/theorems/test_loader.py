"""What the loader makes of each key."""

import re
from pathlib import Path

import pytest

from boundcheck.theorems import limits
from boundcheck.theorems.classes import CLASSES, OF_SETS
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import catalogue, in_folder, load
from boundcheck.theorems.loading.resolving import template
from boundcheck.theorems.spec import Free
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import free_names

MANUAL = (Path(__file__).parents[2] / "docs" / "language.md").read_text(encoding="utf-8")


def test_a_claim_alone_is_a_spec_with_no_run_and_no_minimiser():
    loaded = load_text('claim = "1 <= 2"', "small")
    assert (loaded.title, loaded.has_horizon, loaded.objective, loaded.proof) == ("small", False, (), None)


def test_a_line_of_params_declares_the_names_that_are_new(spec):
    loaded = spec(params=["0 < alpha <= 1 / L", "R", "w[k] >= sqrt(L)"], points=["u", "a[k]"])
    assert loaded.params == ("alpha", "L", "R", "w")
    assert [loaded.free[name] for name in "wua"] == [Free(False, True), Free(True, False), Free(True, True)]
    assert [line.text for line in loaded.ranges] == ["0 < alpha <= 1 / L", "w[k] >= sqrt(L)"]


@pytest.mark.parametrize(
    ("horizon", "ends"),
    [
        (None, (1, None)),
        ("N == 5", (5, 5)),
        ("2 <= N <= 9", (2, 9)),
        ("9 > N > 2", (3, 8)),
        ("N >= 0", (0, None)),
    ],
)
def test_the_horizon_has_its_ends(horizon, ends, spec):
    loaded = spec(horizon=horizon)
    assert (loaded.least_horizon, loaded.greatest_horizon) == ends


@pytest.mark.parametrize(
    ("claim", "steps"),
    [
        ("f(x[k]) <= 1", "range(N + 1)"),
        ("f(x[k+1]) <= f(x[k])", "range(N + 0)"),
        ("f(x[k]) <= f(x[k-1])", "range(1, N + 1)"),
        ("min(f(x[i]) for i in range(k)) <= 1", "range(1, N + 1)"),
        ("f(x[k]) <= 1 / k", "range(N + 1)"),
    ],
)
def test_a_line_with_k_stands_wherever_its_indices_exist(claim, steps, spec):
    assert text(spec(claim=claim).claims[0].closed) == f"all({claim} for k in {steps})"


def test_a_minimiser_is_assumed_only_where_one_is_named(spec):
    assert spec().objective == ("f",)
    assert spec(assume=["smooth(f, L)"], claim="f(x[N]) <= f(x[0])").objective == ()
    assert spec(assume=["polyak_lojasiewicz(f, L)"], claim="f(x[N]) <= f(x[0])").objective == ("f",)


def test_strong_convexity_brings_convexity(spec):
    classes = spec(assume=["strongly_convex(f, L / 2)"]).classes["f"].stated
    assert [(one.name, *map(text, one.args.values())) for one in classes] == [
        ("strongly_convex", "L / 2"),
        ("convex",),
    ]


def test_a_formula_may_take_k_and_N(spec):
    loaded = spec(define=["V(k) = k * f(x[k])", "B(N) = L / N"], claim="V(N) <= V(0) + B(N + 1)")
    assert text(loaded.claims[0].expr) == "N * f(x[N]) <= 0 * f(x[0]) + L / (N + 1)"


def test_prox_needs_a_convex_function(written, refusal):
    assert (
        "assume `convex(f)`" in refusal(written(assume="smooth(f, L)", method="x[k+1] = prox(f, 1, x[k])"))[0]
    )


def test_a_feasible_set_under_another_name_is_not_silently_ignored(written, refusal):
    content = written(assume=["convex(f)", "closed_convex(C)"], method="x[k+1] = proj(C, x[k])")
    assert "rename `C` to `Q`" in refusal(content)[0]


def test_online_losses_have_no_minimiser(written, refusal):
    content = written(assume="convex(f[k])", method="x[k+1] = grad(f[k], x[k])", claim="norm(x_star) <= R")
    assert "compare with a point `u`" in refusal(content)[0]


@pytest.mark.parametrize("name", CLASSES)
def test_the_rules_of_a_class_use_only_its_own_arguments(name):
    kind = CLASSES[name]
    assert f"`{name.partition('/')[0]}({', '.join(('Q' if name in OF_SETS else 'f', *kind.args))})`" in MANUAL
    for rule in kind.rules:
        given = CLASSES[rule.given].args if rule.given else ()
        allowed = {"f", "p", "q", "Q", "f_star", "X_star", *kind.args, *given, *"t" * rule.on_request}
        assert free_names(template(rule.statement)) <= allowed


def test_the_catalogue_loads_and_each_repair_is_in_it():
    specs = {name: load(name) for name in catalogue()}
    assert all(spec.id == name for name, spec in specs.items())
    assert {spec.repair for spec in specs.values()} - {None} <= specs.keys()


def test_a_folder_is_searched_except_for_hidden_folders_and_environments(tmp_path):
    for name in (
        "b.thm.toml",
        "in/a.thm.toml",
        "other.toml",
        ".git/c.thm.toml",
        "build/__editable__.mine/c.thm.toml",
        "env/d.thm.toml",
        "env/pyvenv.cfg",
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert in_folder(tmp_path) == [tmp_path / "b.thm.toml", tmp_path / "in" / "a.thm.toml"]


EXAMPLES = re.findall(r"(?s)```toml\n(.*?)```", MANUAL)


@pytest.mark.parametrize("content", EXAMPLES, ids=[content.split('"')[1] for content in EXAMPLES])
def test_an_example_of_the_manual_loads(content):
    assert load_text(content).title == content.split('"')[1]


def test_the_manual_shows_a_real_error(refusal):
    claim, message = re.search(r'    (claim = ".*")\n    mine.thm.toml:1:(.*)\n', MANUAL).groups()
    cause, rest = refusal(claim)
    assert message == f"{len(claim) - len(rest) + 1}: {cause}"


def test_the_manual_states_every_limit():
    stated = re.findall(r"(?m)\| ([\d,]+|1e\d+) \|$", MANUAL.partition("## Limits")[2])
    actual = [value for name, value in vars(limits).items() if name.isupper()]
    assert [float(number.replace(",", "")) for number in stated] == actual
