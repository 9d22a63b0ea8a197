"""report.html in headless Chromium."""

import os
import re
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from boundcheck.checks.proof.prove import prove
from boundcheck.checks.result import Identity, Obligation, ProofReport, Term
from boundcheck.reports.document import Report
from boundcheck.reports.html import as_fragment, as_html
from boundcheck.theorems.loading.lookup import catalogue, in_folder, load

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is in the `test` extra")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")]


@pytest.fixture(scope="module")
def browser():
    root = hasattr(os, "geteuid") and os.geteuid() == 0
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(
            executable_path=CHROMIUM, chromium_sandbox=not root, args=["--disable-gpu", "--disable-quic"]
        )
        yield chromium
        chromium.close()


@pytest.fixture
def tab(browser, written):
    """The open report. Whatever a test does with it must cause no error and no request."""
    page = browser.new_page()
    seen = SimpleNamespace(errors=[], requests=[])
    page.on("console", lambda message: seen.errors.append(message.text))
    page.on("pageerror", lambda error: seen.errors.append(str(error)))
    page.on("request", lambda request: seen.requests.append(request.url))
    page.goto((written / "report.html").as_uri())
    yield page
    page.close()
    assert seen.errors == []
    assert seen.requests == [(written / "report.html").as_uri()]


@pytest.fixture
def view(browser, tmp_path):
    """Opens a report of the given results from a file."""
    page = browser.new_page()

    def opened(results):
        (tmp_path / "report.html").write_text(as_html(Report(results), [None] * len(results)), "utf-8")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    page.close()


def rows(tab):
    return tab.locator(".index tbody tr:visible td:first-child > a").all_inner_texts()


def test_filter_narrows_the_table_and_the_theorems_and_a_link_undoes_it(tab):
    assert len(rows(tab)) == 6
    tab.fill("#filter", "BASIC bound")
    assert rows(tab) == ["basic-bound-unsquared", "basic-bound"]
    assert tab.locator("article:visible").count() == 2
    tab.select_option("#outcome", "false as printed")
    assert rows(tab) == ["basic-bound-unsquared"]
    tab.click("#spec-basic-bound-unsquared a[href='#spec-basic-bound']")
    assert tab.is_visible("#spec-basic-bound")
    tab.select_option("#outcome", "failed")
    assert rows(tab) == ["constant-step", "tuned-step", "@<b>id", "broken"]


def test_filter_by_number_gives_that_number_only(view, save, unchecked):
    sources = {
        "one": "Smith (2022), Theorem 1",
        "two": "Smith (2022), Theorem 2",
        "short": "Jones, Thm. 2",
        "twenty": "Smith (2022), Theorem 20",
        "dotted": "Smith (2022), Theorem 2.1",
        "lemma": "Smith, A theorem on sums, Lemma 2",
    }
    tab = view([unchecked(save(name, source=source)) for name, source in sources.items()])
    for typed, expected in {
        "Theorem 2": {"two", "short"},
        "smith thm 2": {"two"},
        "theorem 2.1": {"dotted"},
        "Theorem 3": set(),
        "20": {"twenty"},
        "(2022)": {"one", "two", "twenty", "dotted"},
    }.items():
        tab.fill("#filter", typed)
        assert set(rows(tab)) == expected, typed
        assert tab.locator("article:visible").count() == len(expected)
    assert tab.locator("h2.work:visible").all_inner_texts() == ["Smith (2022)"]


def test_filter_is_one_tab_away_and_survives_reload_and_back(view, report):
    tab = view(report.results)
    tab.keyboard.press("Tab")
    tab.keyboard.type("basic")
    tab.select_option("#outcome", "false as printed")
    tab.reload()
    assert (tab.input_value("#filter"), rows(tab)) == ("basic", ["basic-bound-unsquared"])
    tab.click("#spec-basic-bound-unsquared a[href='#spec-basic-bound']")
    playwright.expect(tab.locator("#spec-basic-bound h3")).to_be_in_viewport()
    tab.go_back()
    playwright.expect(tab.locator("#count")).to_have_text("1 of 6")
    tab.goto("about:blank")
    tab.go_back()
    assert (tab.input_value("#outcome"), rows(tab)) == ("false as printed", ["basic-bound-unsquared"])


def test_warning_is_on_the_card_and_marked_in_the_index(view, proved, unproved):
    tab = view([unproved, replace(proved, warnings=["a.thm.toml:2:1: `x0` is not x[0]"])])
    tab.select_option("#outcome", "with warnings")
    assert rows(tab) == ["basic-bound"]
    assert "1 warning" in tab.inner_text(".index")
    assert "`x0` is not x[0]" in tab.inner_text("#spec-basic-bound")


# The cards in which something scrolls sideways, or a formula sticks out of the block that holds it.
CUT_OFF = """() => {
  document.querySelectorAll("details").forEach((details) => (details.open = true));
  const cut = [...document.querySelectorAll("article :is(p, dd, div, table, math, code)")].filter((part) => {
    const own = part.getBoundingClientRect();
    const room = part.parentNode.closest("p, dd, div, li, article").getBoundingClientRect();
    const scrolls = getComputedStyle(part).overflowX !== "visible" && part.scrollWidth > part.clientWidth + 1;
    return scrolls || own.right > room.right + 1 || own.left < room.left - 1;
  });
  return cut.map((part) => `${part.closest("article").id}: ${part.textContent.slice(0, 80)}`);
}"""


def test_no_formula_is_cut_off_on_a_desktop_or_a_phone(view, unchecked, proved, refuted, long_formulas):
    examples = Path(__file__).parents[2] / "examples"
    results = [unchecked(path) for path in (*catalogue().values(), *in_folder(examples))]
    long_proofs = re.compile("sharp-theorem-[1278]|lower-bound|nesterov-strongly-convex")
    results = [replace(r, proof=prove(load(r.path))) if long_proofs.fullmatch(r.id) else r for r in results]
    identity = Identity("", [Term(line, "a fact with a long name", line) for line in long_formulas], "0")
    step = Obligation("step", long_formulas[0], "closed", "sympy", [identity])
    results.append(replace(proved, proof=ProofReport(True, [step], [], [])))
    results.append(replace(refuted, violations=refuted.violations * 2))
    tab = view(results)
    assert tab.locator("#spec-basic-bound_ .identity math").count() > 10 * len(long_formulas)
    for width in (1280, 390):
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate(CUT_OFF) == []
        assert tab.evaluate("document.documentElement.scrollWidth") <= width


def test_sorting_is_by_number_and_keeps_missing_values_last(tab):
    tab.click("th:has-text('Tightness')")
    assert rows(tab)[:3] == ["constant-step", "basic-bound", "basic-bound-unsquared"]
    tab.click("th:has-text('Tightness')")
    assert rows(tab)[:3] == ["basic-bound-unsquared", "basic-bound", "constant-step"]
    tab.click("th:has-text('Tightness')")
    assert rows(tab)[:4] == ["basic-bound-unsquared", "basic-bound", "constant-step", "tuned-step"]
    assert tab.locator("tr.work:visible").count() > 1


def test_expected_refutation_does_not_look_like_a_theorem(tab):
    true, false = (
        tab.locator(f"#spec-{name} .badge").first for name in ("basic-bound", "basic-bound-unsquared")
    )
    assert (true.inner_text(), false.inner_text()) == ("proved", "false as printed")
    red, green, _ = false.evaluate("badge => getComputedStyle(badge).color.match(/\\d+/g).map(Number)")
    assert red > green


def test_markup_in_a_spec_is_shown_and_not_run(tab):
    assert tab.title() == "boundcheck: 4 of 6 checks failed"
    assert (tab.locator("script").count(), tab.locator("img").count()) == (1, 0)
    assert "<script>document.title='ran'</script>" in tab.inner_text("#spec---b-id h3")


def test_page_does_not_scroll_sideways_on_a_phone(tab):
    tab.set_viewport_size({"width": 360, "height": 720})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360


def test_notebook_card_renders_and_leaves_the_notebook_s_own_style_alone(browser, refuted):
    page = browser.new_page()
    style = (
        "getComputedStyle(document.querySelector('h3')).cssText + document.querySelector('h3').offsetHeight"
    )
    page.set_content("<h3>notebook</h3>")
    before = page.evaluate(style)
    page.set_content("<h3>notebook</h3>" + as_fragment(refuted))
    assert page.evaluate(style) == before
    assert page.locator("math").first.bounding_box()["width"] > 0
    assert page.is_visible("figure svg")
