"""report.html in headless Chromium."""

import os
import shutil
from types import SimpleNamespace

import pytest

from boundcheck.reports.html import as_fragment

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


def test_sorting_is_by_number_and_keeps_missing_values_last(tab):
    tab.click("th:has-text('Tightness')")
    assert rows(tab)[:3] == ["constant-step", "basic-bound", "basic-bound-unsquared"]
    tab.click("th:has-text('Tightness')")
    assert rows(tab)[:3] == ["basic-bound-unsquared", "basic-bound", "constant-step"]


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
