"""What each format says, and that text from a spec stays text in it."""

import csv
import json
import math
import re
from dataclasses import replace
from html import unescape

import pytest
from markdown_it import MarkdownIt

from boundcheck.checks.result import GUIDED, PROGRAM, RANDOM, Result, Sample, Search
from boundcheck.checks.witness.verify import certify
from boundcheck.reports import escape
from boundcheck.reports.document import Report, as_json
from boundcheck.reports.explain import explain
from boundcheck.reports.html import as_fragment
from boundcheck.reports.markdown import as_markdown
from boundcheck.reports.tables import results_table, violations_table
from boundcheck.reports.terminal import print_report
from boundcheck.theorems.loading.lookup import load

OUR_TAGS = "h1 h2 p pre code table thead tbody tr th td"


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html.partition("</style>")[2])).split())


def test_json_has_the_keys_that_scripts_rely_on(written):
    document = json.loads((written / "results.json").read_text("utf-8"))
    assert (document["format"], document["seed"], document["passed"]) == (1, 7, False)
    expected = {"id": "basic-bound", "verdict": "proved", "expect": "proved", "passed": True, "runs": 200}
    expected |= {"tightness": 1.0, "witness": None, "message": "the proof holds"}
    assert expected.items() <= document["results"][0].items()
    entry = document["results"][1]
    assert json.loads((written / entry["witness_file"]).read_text("utf-8")) == entry["witness"]


def test_json_has_null_for_the_numbers_that_json_lacks(proved):
    document = as_json(Report([replace(proved, tightness=math.inf)]), [None])
    assert json.loads(document)["results"][0]["tightness"] is None


def test_violations_csv_gives_both_sides_and_the_excess(written):
    [row] = read_csv(written / "violations.csv")
    assert list(row.values()) == ["basic-bound-unsquared", "f(x) = |x|", "1", "4.0", "2.5", "1.5"]


def test_empty_tables_keep_their_columns_and_types():
    assert list(violations_table([])) == ["theorem", "instance", "N", "left", "right", "excess"]
    assert results_table([]).dtypes[["passed", "runs", "tightness"]].tolist() == ["bool", "int64", "float64"]


def test_csv_has_a_row_for_each_result_and_starts_no_formula(written):
    rows = read_csv(written / "results.csv")
    assert [row["passed"] for row in rows] == ["True", "True", "False", "False", "False", "False"]
    assert (rows[4]["id"], rows[4]["title"][:5]) == ("'@<b>id", "'=1+1")


@pytest.mark.parametrize("text", ["=A1", "+A1", "-A1", "@A1", "\t=A1", "\r\n=A1", "a;=A1", "a; =A1", "＝A1"])
def test_no_spreadsheet_cell_starts_a_formula(text):
    assert all(part.strip()[0] in "'a" for part in escape.cell(text).split(";"))


def test_markdown_puts_failures_first_and_obeys_no_markup_from_a_spec(written, refuted, marked_up):
    text = (written / "report.md").read_text("utf-8")
    assert re.findall("^#+ (.*)", text, re.MULTILINE) == [
        *("boundcheck: 4 of 6 checks failed", "Failed", "False as printed", "Results", "Violations")
    ]
    erratum = replace(refuted, id=marked_up.id, title=marked_up.title, message=marked_up.message)
    text = as_markdown(Report([erratum, marked_up]), [None, None])
    html = MarkdownIt("commonmark").enable("table").render(text)
    assert set(re.findall(r"<(\w+)", html)) == set(OUR_TAGS.split())
    assert html.count("[red]a[/] [b](#c) | **d**") == text.count("document.title") > 2


def test_terminal_shows_markup_as_text_and_passes_on_no_control_code(report, capsys):
    print_report(report, [None] * 6)
    shown = capsys.readouterr().out
    assert "[red]a[/]" in shown
    assert not re.search("[\x1b\u202e]", shown)
    assert re.search(r"basic-bound-unsquared +refuted +false as printed", shown)
    assert shown.endswith(
        "4 of 6 checks failed: 1 proved, 1 false as printed, 2 unproved, 1 mismatch, 1 error\n"
    )


def test_failed_proof_is_explained_by_its_obligation_and_values(unproved):
    text = explain(unproved)
    for part in ("expected proved", "`step` failed", "norm(x[k+1] - x_star)^2 <= R^2", "alpha = 2.5"):
        assert part in text


def test_refutation_is_explained_by_its_numbers_and_the_replay_command(refuted):
    text = explain(refuted, "my report/w.json")
    for part in ("R = 4", "x[0] = 4", "x[1] = 3", "4 > 5/2", "boundcheck replay 'my report/w.json'"):
        assert part in text


def test_mismatch_is_explained_by_its_step_and_both_iterates(mismatch):
    assert re.search(
        r"step +3\s+expected +\(0.5\)\s+came +\(0.75\)\s+the bound +still held", explain(mismatch)
    )


def test_theorem_s_card_has_its_source_proof_trust_searches_and_plot(proved):
    html = as_fragment(proved)
    for part in (
        *(proved.source, "convexity", "bounded subgradients", "Taken on trust: least ≤ weighted mean"),
        *("up to N = 20", "the steps are fixed", "active projections 17", "N = 5: 0.2", "worst-case program"),
    ):
        assert part in words(html)
    assert "<p>sum#1 &lt;= &lt;R^2&gt;</p>" in html


def test_refutation_s_card_has_the_witness_its_picture_and_the_repair(written):
    card = (written / "report.html").read_text("utf-8").partition('id="spec-basic-bound-unsquared"')[2]
    card = card.partition("</article>")[0]
    for part in ("False as printed.", "4 &gt; 5/2", "<title>x[1] = (3)</title>", 'href="#spec-basic-bound"'):
        assert part in card
    assert "boundcheck replay witnesses/basic-bound-unsquared.json" in card


@pytest.mark.parametrize("ratios", [[0.0], [1e300, -1e300], [math.nan, 0.5], [math.inf, 0.5]])
def test_plot_stays_in_its_frame_whatever_the_ratios(proved, ratios):
    samples = [Sample("random runs", n, ratio, 1.0, ratio) for n, ratio in enumerate(ratios)]
    dots = re.findall(r'cx="(.*?)" cy="(.*?)"', as_fragment(replace(proved, samples=samples)))
    assert dots
    assert all(0 < float(x) < 400 and 0 < float(y) < 250 for x, y in dots)


def test_online_witness_is_drawn_against_k(refuted):
    """Two steps of size 4 on |x| from u = 1: the regret is (1 + 3) - (1 + 1)."""
    spec = load("regret-as-printed")
    data = {"model": "explicit", "N": 2, "dimension": 1, "params": {"G": 1, "alpha": 4}}
    data |= {"points": {"x[0]": [1], "u": [1]}, "functions": refuted.witness["functions"]}
    html = as_fragment(replace(refuted, spec=spec.text, witness=certify(spec, data, "|x|")[0]))
    assert "The run against k" in html
    assert "<title>x[1] = (-3)</title>" in html


def test_plot_of_a_refuted_claim_has_the_counterexample_above_the_bound(refuted):
    """The witness has 4 against 5/2, and no search left a sample above the bound."""
    html = as_fragment(replace(refuted, samples=[Sample("random runs", 5, 0.5, 1.0, 0.5)]))
    [bound] = re.findall(r'<path class="bound" d="M\S+ (\S+)', html)
    [run], [witness] = (
        re.findall(f'<circle class="{one}" cx=".*?" cy="(.*?)"', html) for one in ("runs", "witness")
    )
    assert (float(bound) - float(witness)) / (float(run) - float(bound)) == pytest.approx(0.6 / 0.5, abs=0.01)
    assert "breaks the bound at N = 1, by a factor of 1.6" in words(html)


@pytest.mark.parametrize(
    ("claim", "said"),
    [
        ("c * N <= -c", "should be the larger is -2, which is not positive"),
        ("c * N - c >= 1", "should be the larger is 0, which is not positive"),
        ("c * N == 1", "is not an inequality"),
        ("c <= 1", "has no horizon N"),
        ("c * N >= 3", "by a factor of 1.5"),
        ("c * N <= c - 1e-6", "by a factor of 1 + 5e-07"),
    ],
)
def test_refuted_card_plots_the_violation_or_says_why_it_cannot(refuted, save, claim, said):
    spec = load(save("mine", claim=claim))
    witness, _ = certify(spec, {"model": "explicit", "N": 1, "dimension": 1, "params": {"c": 2}}, "c = 2")
    html = as_fragment(replace(refuted, spec=spec.text, witness=witness))
    assert said in words(html)
    assert ('<circle class="witness"' in html) == ("factor" in said)


@pytest.mark.parametrize(("verdict", "runs"), [("proved", 0), ("proved", 110), ("untested", 0), ("error", 0)])
@pytest.mark.parametrize("expected", [True, False])
def test_card_with_an_accepted_proof_shows_the_result_s_message(proved, verdict, runs, expected):
    message = "3 instances were constructed"
    result = replace(
        proved, verdict=verdict, runs=runs, expect=verdict if expected else None, message=message
    )
    assert words(as_fragment(result)).count(message) == 1


def test_terminal_says_how_far_a_tested_verdict_reaches_and_marks_a_caveat(capsys):
    def tested(name, *searches, spec="constant-step", caveats=()):
        found = [Search(RANDOM, True, 20), *searches]
        return Result(name, "tested", spec=load(spec).text, searches=found, caveats=list(caveats))

    exact = Search(PROGRAM, True, 20, exact=True)
    results = [
        tested("whole", exact),
        tested("further", exact, Search(GUIDED, True, 250), caveats=["the ratio was still rising"]),
        tested("sampled", Search(PROGRAM, False)),
        tested("timeless", spec="calculus-l2-norm"),
    ]
    print_report(Report(results), [None] * 4)
    shown = capsys.readouterr().out
    assert re.search(r"whole +tested +pass +0 +N ≤ 20, exact\n", shown)
    assert re.search(r"further +tested \* +pass +0 +N ≤ 250, exact to 20\n", shown)
    assert re.search(r"sampled +tested +pass +0 +N ≤ 20, not exact\n", shown)
    assert re.search(r"timeless +tested +pass +0 +not exact\n", shown)
    assert "* further: the ratio was still rising" in shown
    assert "further: the ratio was still rising" in as_markdown(Report(results), [None] * 4)
    assert "may yet be false:</b> the ratio was still rising" in as_fragment(results[1])
