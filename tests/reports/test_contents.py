"""Specs are shown by source and number, and a repair says what it repairs."""

import re
import shutil
from dataclasses import replace
from html import unescape

import pytest

from boundcheck import cli
from boundcheck.reports.citations import cited
from boundcheck.reports.document import Report
from boundcheck.reports.html import as_fragment, as_html
from boundcheck.reports.repairs import printed_versions
from boundcheck.reports.wording import outcome, summary
from boundcheck.theorems.loading.lookup import catalogue, load, locate


def page(*results):
    return as_html(Report(results), [None] * len(results))


def part(html, start, end):
    return html[html.index(start) :].partition(end)[0]


def card(html, anchor):
    return part(html, f'<article id="{anchor}"', "</article>")


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", "", html)).split())


def order(html):
    cards = re.findall('<article id="spec-(.*?)"', html)
    assert re.findall('<tr[^>]* data-card="spec-(.*?)"', html) == cards
    return cards


@pytest.mark.parametrize(
    ("source", "work", "number"),
    [
        ("Beck, First-Order Methods, 2017, Thm. 10.21", "Beck, First-Order Methods, 2017", "Theorem 10.21"),
        ("Lemma A.2 of Smith (2020)", "Smith (2020)", "Lemma A.2"),
        ("Smith (2020), section 3, theorem 2", "Smith (2020)", "Theorem 2"),
        ("Smith, notes, (30), after Jones", "Smith, notes", "Equation (30)"),
        ("Smith, notes, eq. (4.1)", "Smith, notes", "Equation (4.1)"),
        ("Smith, notes, a companion to Theorem 5", "Smith, notes", "Theorem 5"),
        ("Smith [Prop 3]", "Smith", "Proposition 3"),
        ("Smith, (2020)", "Smith, (2020)", "None"),
        ("A theorem of Smith, 1983", "A theorem of Smith, 1983", "None"),
        ("Theorem 2", "", "Theorem 2"),
        ("", "", "None"),
    ],
)
def test_source_is_read_as_a_work_and_a_number(source, work, number):
    assert (cited(source).work, str(cited(source).number)) == (work, number)


def test_list_opens_on_the_rates_then_theorems_1_to_8_then_the_lower_bounds(capsys):
    cli.run(["list"])
    lines = capsys.readouterr().out.splitlines()
    ids = [line.split()[0] for line in lines]
    landmarks = ["constant-step", *(f"sharp-theorem-{n}" for n in range(1, 9)), "lower-bound", "calculus-kkt"]
    assert [one for one in ids if one in landmarks] == landmarks
    assert lines[ids.index("sharp-theorem-3") - 1] == "## Theorem 3"
    specs = [load(one) for one in ids if one in catalogue()]
    for position, spec in enumerate(specs):
        if spec.repair:
            assert next(later.id for later in specs[position:] if not later.repair) == spec.repair


def test_stranger_s_specs_are_grouped_by_source_and_number_with_each_repair_beside_its_statement(
    save, unchecked
):
    paths = [
        save("loose"),
        save("ten", source="Smith, Theorem 10"),
        save("fixed"),
        save("other", source="Jones, Theorem 1"),
        save("lemma", source="Lemma 1 of Smith"),
        save("two", source="Smith, Thm 2", expect="refuted", erratum="A sign is lost.", repair="fixed"),
    ]
    html = page(*map(unchecked, paths))
    assert order(html) == ["two", "fixed", "ten", "lemma", "other", "loose"]
    assert [words(one) for one in re.findall('<h2 class="work">(.*?)</h2>', html, re.S)] == [
        *("Smith", "Jones", "No source given")
    ]
    assert "Smith Theorem 2 two A sign is lost." in words(part(html, '<section id="errata"', "</section>"))


def test_specs_that_name_each_other_or_themselves_as_repairs_are_each_shown_once(save, unchecked):
    paths = [save("a", repair="b"), save("b", repair="a"), save("c", repair="c"), save("d", repair="none")]
    assert sorted(order(page(*map(unchecked, paths)))) == ["a", "b", "c", "d"]


def test_repair_checked_alone_says_what_is_false_and_what_changed_and_links_to_the_statement(unchecked):
    repair, printed = load("sharp-theorem-4"), load("sharp-theorem-4-as-printed")
    html = page(unchecked(repair.id))
    for shown in (card(html, "spec-sharp-theorem-4"), part(html, '<table class="index"', "</table>")):
        for expected in ("Theorem 4, repaired", printed.title, "false as printed", repair.differs):
            assert expected in words(shown)
        assert 'href="#repaired-sharp-theorem-4-as-printed"' in shown
    assert "<math>" in part(html, 'id="repaired-sharp-theorem-4-as-printed"', "</details>")
    assert printed.erratum in words(as_fragment(unchecked(repair.id)))


def test_repair_links_to_the_card_of_the_statement_that_was_refuted(proved, refuted):
    shown = card(page(proved, refuted), "spec-basic-bound")
    assert (
        '<a href="#spec-basic-bound-unsquared">basic-bound-unsquared</a>), which is false as printed' in shown
    )


def test_statement_that_survived_the_run_is_not_called_false_by_its_repair(save, unchecked):
    doubted = save("doubted", expect="refuted", erratum="It looks wrong.", repair="fixed")
    html = page(unchecked(doubted, verdict="tested"), unchecked(save("fixed")))
    assert "which is not refuted in this run" in words(card(html, "spec-fixed"))
    assert "false as printed" not in words(html.partition("</style>")[2]).lower()


def test_printed_versions_are_those_whose_repair_is_this_very_spec(save, tmp_path):
    save("one", repair="fixed")
    save("two", repair="fixed.thm.toml")
    save("broken", repair="fixed", claim="c >=")
    save("unrelated", repair="fixed-more")
    assert [spec.id for spec in printed_versions(load(save("fixed")))] == ["one", "two"]
    assert printed_versions(load(save("elsewhere/fixed"))) == []
    assert printed_versions(load(save("regret"))) == []
    copy = shutil.copy(locate("regret"), tmp_path / "elsewhere")
    assert [spec.id for spec in printed_versions(load(copy))] == ["regret-as-printed"]


def test_expected_refutation_with_no_erratum_was_printed_by_nobody(save, refuted):
    mine = replace(refuted, id="mine", title="", spec=save("mine", expect="refuted").read_text())
    assert (outcome(mine), summary([mine])) == (
        "refuted as expected",
        "1 check passed: 1 refuted as expected",
    )
    assert "as printed" not in words(page(mine).partition("</style>")[2]).lower()


def test_card_of_any_spec_says_how_it_differs_from_its_source(save, unchecked):
    html = as_fragment(unchecked(save("mine", differs="The start lies in Q.")))
    assert "Differs from its source. The start lies in Q." in words(html)
    assert "repair" not in words(html.partition("</style>")[2])


@pytest.mark.parametrize(("here", "shown"), [(".", "{}/specs/fixed"), ("away", "…/{}/specs/fixed")])
def test_two_specs_of_one_id_show_their_folders_and_keep_their_own_links(
    save, unchecked, tmp_path, monkeypatch, here, shown
):
    (tmp_path / here).mkdir(exist_ok=True)
    monkeypatch.chdir(tmp_path / here)
    first, second = save("old/specs/fixed"), save("new/specs/fixed")
    false = save("new/specs/false", repair="fixed")
    warned = unchecked(first, warnings=[f"{first}:2:1: a slip"], verdict="error", message=f"{first}: late")
    html = page(warned, unchecked(second), unchecked(false))
    assert f"<code>{shown.format('old')}</code>" in card(html, "spec-fixed")
    assert f'The repair is <a href="#spec-fixed_">{shown.format("new")}</a>' in card(html, "spec-false")
    assert "This is a repair" not in card(html, "spec-fixed")
    assert str(tmp_path) not in html
