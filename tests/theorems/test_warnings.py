"""A valid spec that is probably a slip gets a warning at its place, and a deliberate one gets none."""

import re
from pathlib import Path

import pytest
from textbook import TEXTBOOK, keys_of, spec_of

from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import catalogue, in_folder, load, skipped_in

ROOT = Path(__file__).parents[2]
PARAMS = ["L > 0", "R > 0", "alpha > 0"]


def only_warning(content):
    """Its cause, and the rest of the line from its place."""
    (warning,) = load_text(content, "mine").warnings
    line, column, cause = re.fullmatch(r"mine\.thm\.toml:(\d+):(\d+): (.*)", warning).groups()
    return cause, content.split("\n")[int(line) - 1][int(column) - 1 :]


def test_no_theorem_that_we_ship_has_a_warning():
    specs = [load(path) for path in (*catalogue().values(), *in_folder(ROOT / "examples"))]
    specs += [spec_of(keys_of(name)) for name in TEXTBOOK]
    assert len(specs) > 100 and [warning for spec in specs for warning in spec.warnings] == []


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        *((name, "x[0]") for name in ("x_0", "x0", "X0", "x_init")),
        *((name, "x[N]") for name in ("x_N", "xN", "x_T")),
        *((name, "x_star") for name in ("xstar", "x_opt", "xs", "x_min", "X_Star")),
        ("x_k", "x[k]"),
        ("x1", "x[1]"),
        ("g0", "g[0]"),
    ],
)
def test_a_point_that_looks_like_one_of_the_run(name, meant, written):
    cause, rest = only_warning(written(points=name, assume=["convex(f)", f"norm({name}) <= R"]))
    assert f"`{name}` is a free point, and is not `{meant}`" in cause and rest.startswith(name)


@pytest.mark.parametrize(
    ("name", "meant"), [("fstar", "f_star"), ("f_opt", "f_star"), ("f0", "f(x[0])"), ("T", "N")]
)
def test_a_parameter_that_looks_like_a_value_of_the_run(name, meant, written):
    cause, rest = only_warning(written(params=[*PARAMS, f"{name} > 0"], claim=f"f(x[N]) <= 1 / {name}"))
    assert f"`{name}` is a free number, and is not `{meant}`" in cause and rest.startswith(name)


def test_a_parameter_that_was_meant_to_change_with_k(written):
    cause, rest = only_warning(written("y[k] = h_k * x[k]", params=[*PARAMS, "h_k > 0"]))
    assert "the same at every step" in cause and "`h[k]`" in cause and rest.startswith("h_k > 0")


def test_a_sum_of_functions_beside_the_minimum_of_one(written, spec):
    keys = {"assume": ["convex(f)", "convex(h)"], "claim": "f(x[N]) + h(x[N]) - f_star <= R"}
    cause, rest = only_warning(written(**keys))
    assert 'objective = "f + h"' in cause and rest.startswith("+ h")
    assert spec(**keys, objective="f + h").warnings == spec(**keys, objective="f").warnings == ()


def test_a_constant_that_was_meant_to_set_the_start(written):
    cause, rest = only_warning(written("x_0 = 0"))
    assert "is not `x[0]`" in cause and rest.startswith("x_0 = 0")


@pytest.mark.parametrize(
    ("lines", "keys"),
    [
        (["x[0] = x0"], {"points": "x0"}),
        (["x[0] = proj(Q, x_0)"], {"points": "x_0", "assume": "closed_convex(Q)"}),
        (["x0 = x[0]", "x_opt = proj(X_star, x0)", "f_min = min(f(x[i]) for i in range(N))"], {}),
        (["h[k] = h0 / (k + 1)"], {"params": [*PARAMS, "h0 > 0"]}),
        ([], {"points": "x_opt", "assume": "x_opt in X_star"}),
        ([], {"points": "xs", "assume": "grad(f, xs) == 0"}),
        ([], {"params": [*PARAMS, "f_min"], "assume": "f(x[k]) >= f_min"}),
        ([], {"params": [*PARAMS, "f0"], "assume": "f(x[0]) <= f0"}),
        ([], {"params": [*PARAMS, "L0", "L_min", "f_bar", "xi"], "points": ["x_bar", "u0"]}),
        ([], {"params": [*PARAMS, "T > 0"], "assume": "N * alpha >= T", "claim": "f(x[N]) <= 1 / T"}),
        ([], {"points": ["x0", "x1"], "method": None, "assume": "convex(f)", "claim": "f(x0) <= f(x1)"}),
    ],
)
def test_a_look_alike_that_the_spec_accounts_for_has_no_warning(lines, keys, spec):
    assert spec(*lines, **keys).warnings == ()


@pytest.mark.parametrize(
    "second", ["-f(x[N]) <= -f_star", "- f(x[N]) <= - f_star", "  -2 * f(x[N]) + 1 <= L"]
)
@pytest.mark.parametrize("key", ["claim", "assume", "invariant"])
def test_two_lines_read_as_one_chain(key, second, written):
    lines = f'{key} = """\nf(x[k]) <= f(x[0])\n{second.replace("N", "k")}\n"""\n'
    cause, rest = only_warning(written(proof=lines) if key == "invariant" else written(**{key: None}) + lines)
    assert "two lines are read as one chain" in cause and rest.startswith("-")


@pytest.mark.parametrize(
    "claim",
    [
        "0 <= f(x[N])\n  - f_star <= R",
        "0 <= (f(x[N])\n-f_star) <= R",
        "0 <= f(x[N])\n+ L <= R",
        "0\n<= f(x[N]) - f_star\n<= R",
        "f(x[N]) <= R\n-L",
    ],
)
def test_one_statement_over_several_lines_has_no_warning(claim, written):
    assert load_text(written(claim=None) + f'claim = """\n{claim}\n"""').warnings == ()


@pytest.mark.parametrize(
    ("bound", "fix"), [("R / 2*N", "`/ (2 * N)`"), ("L * N^1/2", "`N^(1 / 2)`"), ("N^-1/2", "`N^(-1 / 2)`")]
)
def test_spacing_that_stands_for_brackets(bound, fix, written):
    assert fix in only_warning(written(claim=f"f(x[N]) <= {bound}"))[0]


@pytest.mark.parametrize("bound", ["R/2*N", "R / 2 * N", "R^2/2", "L / 2*norm(x[0])^2", "N^-1 / 2"])
def test_even_spacing_has_no_warning(bound, spec):
    assert spec(claim=f"f(x[N]) <= {bound}").warnings == ()


STEP = "x[k+1] = x[k] - h[k] * grad(f, x[k])"


@pytest.mark.parametrize(
    ("keys", "there", "when"),
    [
        ({"method": [STEP, "h[k] = 1 / k"]}, "/ k", "k = 0"),
        ({"method": [STEP, "h[k] = R / (L * sqrt(k))"]}, "/ (L", "k = 0"),
        ({"method": [STEP, "h[k] = R / k^alpha"]}, "/ k", "k = 0"),
        ({"method": [STEP, "h[k] = k^-alpha"]}, "^-", "k = 0"),
        ({"method": [STEP, "h[k] = 1 / log(k + 1)"]}, "/ log", "k = 0"),
        ({"method": [STEP, "h[k] = 1 / sum(f(x[i])^2 for i in range(k))"]}, "/ sum", "k = 0"),
        ({"method": [STEP, "h[k] = 1 / t[k]", "t[0] = 0", "t[k+1] = t[k] + 1"]}, "/ t", "k = 0"),
        ({"method": [STEP, "h[k] = 1 / (k - 1)"]}, "/ (k", "k = 1"),
        ({"method": [STEP, "h[k] = H(k)"], "define": "H(i) = 1 / i"}, "H(k)", "k = 0"),
        ({"method": [STEP, "h[k] = 1 / k"], "horizon": "N == 500"}, "/ k", "k = 0"),
        ({"claim": "f(x[k]) <= R / k"}, "/ k", "k = 0"),
        ({"claim": "f(x[N]) <= R / (N - 1)"}, "/ (N", "N = 1"),
    ],
)
def test_a_division_by_zero_that_every_run_meets(keys, there, when, written):
    cause, rest = only_warning(written(**keys))
    assert "divides by" in cause and f"zero at {when}" in cause and rest.startswith(there)


@pytest.mark.parametrize(
    "keys",
    [
        {"method": [STEP, "h[k] = 1 / k", "h[0] = 1"]},
        {"method": [STEP.replace("h[k]", "h[k+1]"), "h[k] = 1 / k"]},
        {"method": [STEP, "h[k] = 1 / k if k >= 1 else 1"]},
        {"method": [STEP, "h[k] = 1 / (L * k) if L * k > 0 else 1"]},
        {"method": [STEP, "h[k] = 1 / max(k, 1)"]},
        {"method": [STEP, "h[k] = 1 / (N - k)"]},
        {"claim": "k >= 1 implies f(x[k]) <= R / k"},
        {"claim": "f(x[k]) <= f(x[k-1]) + R / k"},
        {"claim": "f(x[N]) <= R / (N - 1)", "params": [*PARAMS, "N >= 2"]},
    ],
)
def test_a_division_that_no_run_meets_has_no_warning(keys, spec):
    assert spec(**keys).warnings == ()


@pytest.mark.parametrize("command", ["tau", "theta", "nu", "nabla", "rho", "beta", "frac", "eta"])
def test_a_latex_command_is_never_a_name_of_other_letters(command, refusal):
    cause, rest = refusal(f'title = "Step $\\tau$"\nparams = ["\\{command} > 0"]\nclaim = "1 <= 2"')
    assert "a backslash as an escape, and this is not LaTeX" in cause and rest.startswith(f"\\{command}")


@pytest.mark.parametrize("key", ["title", "source", "note", "erratum", "differs"])
@pytest.mark.parametrize(
    "words", [r"Step $\tau$ on $\nabla f$", r"\frac{1}{2} \rho \times \bar x \neq \nu", r"$\nrm x$, \tfoo{a}"]
)
def test_latex_in_prose_is_kept_as_written(key, words):
    content = f'claim = "1 <= 2"\n{key} = "{words}"'
    assert getattr(load_text(content), key) == words and load_text(content).text == content
    cause, rest = only_warning(content)
    assert "single quotes" in cause and rest.startswith("\\")
    assert load_text(content.replace('"', "'")).warnings == ()


def test_an_escape_that_is_meant_keeps_its_meaning():
    mine = load_text(
        r'note = "One\nnote\nequal\ne.g.\r\na\tb \u03c4 \\tau"' + "\n" + r'claim = "1 <=\nsqrt(2)"'
    )
    assert (mine.note, mine.warnings) == ("One\nnote\nequal\ne.g.\r\na\tb τ \\tau", ())


def test_a_tab_that_may_be_an_unknown_command_is_not_silent():
    cause, rest = only_warning('params = "\\tstep > 0"\nclaim = "1 <= 2"')
    assert "read as a tab" in cause and rest.startswith("\\tstep")


def test_files_that_look_like_specs_are_found_and_no_others(tmp_path):
    spec = '# mine\nparams = "c"\nclaim = "c^2 >= 0"\n'
    skipped = ["a.toml", "b.thm", "c.thm.toml.txt", "D.THM.TOML", "e.thm.tml", "f_thm.toml", "in/g.txt"]
    files = dict.fromkeys([*skipped, "h.thm.toml", "h.thm.toml~", "._h.thm.toml", "notes.md"], spec)
    files |= {"pyproject.toml": '[tool.mine]\nclaim = "a"\n', "algorithm.toml": "steps = 3\n"}
    (tmp_path / "in").mkdir()
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    assert set(skipped_in(tmp_path)) == {tmp_path / name for name in skipped}


def test_each_row_of_the_manual_on_lines_with_k_is_true(spec, written, refusal):
    section = (ROOT / "docs" / "language.md").read_text("utf-8").split("## Lines with k")[1].split("\n## ")[0]
    rows = re.findall(r"(?m)^\| `(.*?)` \| (\d), \.\.\., N( − 1)? \|", section)
    params = [*PARAMS, "G", "a[k]"]
    assert len(rows) == 6
    for claim, first, short in rows:
        (line,) = spec(params=params, claim=claim).claims
        assert (line.first, line.back) == (int(first), int(bool(short))), claim
    *refused, mended = re.findall(r"`((?:f|all)\(.*?)`", section.partition("are refused")[2])
    assert len(refused) == 3 and spec(claim=mended)
    for claim in refused:
        assert re.search("leave out k|outside the run", refusal(written(params=params, claim=claim))[0])
