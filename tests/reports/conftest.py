"""Results built by hand, so that the reports are tested apart from the checks."""

import json
from dataclasses import replace

import pytest

from boundcheck.checks.result import Identity, Mismatch, Obligation, ProofReport, Result, Sample, Search, Term
from boundcheck.checks.witness.verify import certify
from boundcheck.reports import folder
from boundcheck.reports.document import Report
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import load

MARKUP = (
    "=1+1 <script>document.title='ran'</script><img src=data:, onerror=console.error(1)>"
    " [red]a[/] [b](#c) | **d**"
    " \\undefined{ $ % & # _ ^ ~ ``` {{ 7 * 7 }} \x1b[2J \u202e é Ж ≤ 漢"
)


def _result(spec, verdict, message, **evidence):
    facts = {"title": spec.title, "source": spec.source, "spec": spec.text, "runs": 200} | evidence
    return Result(spec.id, verdict, spec.expect, message, **facts)


@pytest.fixture(scope="session")
def proved():
    terms = [
        Term("2 * alpha", "convexity", "f(x[k]) + dot(g[k], x_star - x[k]) <= f_star"),
        Term("alpha^2", "bounded subgradients", "norm(g[k])^2 <= G^2"),
        Term("1", "hypothesis", "sum#1 <= <R^2>"),
    ]
    obligations = [
        Obligation("base", "norm(x[0] - x_star)^2 <= R^2", "closed", "z3"),
        Obligation("step", "d[k+1] <= d[k]", "closed", "sympy", [Identity("d[k+1] <= d[k]", terms, "0")]),
        Obligation("claim: defined", "2 * alpha * N != 0", "closed", "z3"),
    ]
    return _result(
        load("basic-bound"),
        "proved",
        "the proof holds",
        tightness=1.0,
        proof=ProofReport(True, obligations, ["least ≤ weighted mean"], []),
        searches=[Search("random runs", True, 20), Search("frozen steps", False, note="the steps are fixed")],
        samples=[
            Sample(search, n, ratio, 1.0, ratio)
            for n in (1, 2, 5, 20)
            for search, ratio in (("random runs", 1 / n), ("worst-case program", 1.0))
        ],
        coverage={"active projections": 17},
    )


@pytest.fixture(scope="session")
def refuted():
    """|x| from 4 with one step of size 1: f(x[0]) = 4, and the bound is (4 + 1) / 2."""
    spec = load("basic-bound-unsquared")
    data = {
        "model": "explicit",
        "N": 1,
        "dimension": 1,
        "params": {"G": 1, "R": 4, "alpha": [1, 1]},
        "points": {"x[0]": [4], "x_star": [0]},
        "functions": {"f": {"kind": "pieces", "slopes": [[1], [-1]], "intercepts": [0, 0]}},
        "optimality": {"f": {"weights": ["1/2", "1/2"]}},
    }
    witness, violation = certify(spec, data, "f(x) = |x|")
    return _result(spec, "refuted", "4 > 5/2", tightness=1.6, witness=witness, violations=[violation])


@pytest.fixture(scope="session")
def unproved():
    step = Obligation("step", "norm(x[k+1] - x_star)^2 <= R^2", "failed", values={"alpha": 2.5, "G": 0.125})
    proof = ProofReport(False, [step], [], [], "the step fails")
    return _result(load("constant-step"), "unproved", proof.message, proof=proof, tightness=0.25)


@pytest.fixture(scope="session")
def mismatch():
    found = Mismatch("departs", "f(x) = |x|", 3, [0.5], [0.75], False, "x[3] is not the method's")
    return _result(load("tuned-step"), "mismatch", found.message, mismatch=found)


@pytest.fixture(scope="session")
def marked_up():
    """Every text that a spec's author controls holds the markup of every format."""
    lines = [
        f"{key} = {json.dumps(MARKUP, ensure_ascii=False)}"
        for key in ("title", "source", "note", "erratum", "repair")
    ]
    spec = load_text("\n".join([*lines, 'params = "c"', 'claim = "c^2 >= 0"', "[proof]"]), "@<b>id")
    identity = Identity(MARKUP, [Term(MARKUP, MARKUP, MARKUP)], MARKUP)
    obligation = Obligation(MARKUP, MARKUP, "failed", "", [identity], {MARKUP: 1.0}, MARKUP)
    proof = ProofReport(False, [obligation], [MARKUP], [MARKUP], MARKUP)
    return _result(spec, "unproved", MARKUP, proof=proof, searches=[Search(MARKUP, True, 1, MARKUP)])


@pytest.fixture(scope="session")
def report(proved, refuted, unproved, mismatch, marked_up):
    malformed = Result("broken", "error", message="broken.thm.toml:1:9: unknown name `y`", malformed=True)
    return Report([proved, refuted, unproved, mismatch, marked_up, malformed], seed=7)


@pytest.fixture(scope="session")
def written(report, tmp_path_factory):
    """The folder of `report`. Tests only read it."""
    out = tmp_path_factory.mktemp("report")
    folder.write(report, out)
    return out


@pytest.fixture(scope="session")
def unchecked():
    """Makes the result that a spec file expects, with no evidence."""

    def result(id_or_path, **changes):
        spec = load(id_or_path)
        made = _result(spec, spec.expect or "tested", "", path=spec.path)
        return replace(made, **changes)

    return result


@pytest.fixture
def save(tmp_path):
    """Writes a one-line theorem with the given prose."""

    def spec(name, **prose):
        path = tmp_path / f"{name}.thm.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        keys = {"params": "c", "claim": "c^2 >= 0"} | prose
        path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
        return path

    return spec


@pytest.fixture(scope="session")
def long_formulas():
    """Each construct of the language, around something too wide for a phone."""
    wide = " + ".join(f"{n} * alpha^{n} * M[k+{n}]" for n in range(2, 9))
    product = " * ".join(f"W[k+{n}]" for n in range(14))
    forms = (
        *("({0}) / 2", "2 / ({0})", "({0}) / ({0})", "sqrt({0})", "norm({0})^2", "abs(({0}) / L)", "-({0})"),
        *("dot({0}, {0})", "max({0}, 1)", "exp({0})", "(1 - mu / L)^({0})", "x[{0}]", "basis({0})"),
        *("sum({0} for i in range(N))", "sum(a[i] for i in range({0}))", "min(a[i] for i in range({0}))"),
        *(
            "prox(h, {0}, y)",
            "grad(f, {0}, {0})",
            "proj(Q, {0})",
            "argmin(dot({0}, y) for y in Q)",
            "f[k]({0})",
        ),
        *("({0}) if {0} > 0 else 1", "not ({0} > 0) or {0} in Q", "all({0} > 0 for i in range(N))"),
        *("(" * 20 + "{0}" + ")^2" * 20, "sqrt(1 + sqrt(1 + norm(1 / (1 + {0}))^2))"),
    )
    atoms = ["9" * 60, "M" * 60, "_".join("W" * 30), " + ".join([wide] * 9)]
    atoms.append("(" + " + ".join(["sum(a[i] for i in range(2 * N - k - j + 1))"] * 3) + ") / 2")
    return [form.format(inner) for form in forms for inner in (wide, product)] + atoms
