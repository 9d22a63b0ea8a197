"""A cited spec gives its claim only where it is proved, and only where its hypotheses hold."""

from dataclasses import replace

import pytest
from proof.proving import left_open, stop, written

import boundcheck
from boundcheck.checks.proof.prove import prove
from boundcheck.theorems.errors import SpecError

BEST = "min(f(x[i]) for i in range(N)) - f_star"
COROLLARY = {
    "params": ["G > 0", "R > 0"],
    "assume": ["convex(f)", "lipschitz(f, G)", "norm(x[0] - x_star) <= R"],
    "method": ["x[k+1] = x[k] - R / G * grad(f, x[k])"],
    "claim": f"{BEST} <= G * R / (2 * N) + G * R / 2",
    "uses": [{"spec": "constant-step", "with": {"alpha": "R / G"}}],
}
DOUBLING = {
    "horizon": "N >= 3",
    "method": ["t[0] = 1", "t[k+1] = 2 * t[k]"],
    "claim": "t[N] >= 8",
    "invariant": "t[k] >= 8",
    "start": 3,
}
USER = {key: DOUBLING[key] for key in ("horizon", "method", "claim")} | {"uses": "lemma"}
FAILED = ("conclusion", "failed")


@pytest.fixture
def proof(tmp_path):
    def of(keys, **others):
        for name, content in {"main": keys, **others}.items():
            text = content if isinstance(content, str) else written(content)
            (tmp_path / f"{name}.thm.toml").write_text(text, encoding="utf-8")
        return prove(boundcheck.load(tmp_path / "main.thm.toml"))

    return of


def test_a_corollary_lists_what_it_cites_and_the_rules_behind_that(proof):
    found = proof(COROLLARY)
    assert found.accepted
    assert found.cited == ["constant-step"]
    assert "subgradient inequality" in found.trusted


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"method": ["x[k+1] = x[k] + R / G * grad(f, x[k])"]},
        {"method": ["x[k+1] = x[k] - 2 * R / G * grad(f, x[k])"]},
        {"method": ["x[k+1] = x[k] - (R / G if k < 3 else 0) * grad(f, x[k])"]},
        {"assume": ["convex(f)", "lipschitz(f, 2 * G)", "norm(x[0] - x_star) <= R"]},
        {"assume": ["convex(f)", "lipschitz(f, G)", "norm(x[0] - x_star) <= 2 * R"]},
        {
            "uses": [{"spec": "constant-step", "with": {"alpha": "R / G", "R": "0"}}],
            "claim": f"{BEST} <= G * R / 2",
        },
    ],
    ids=["ascent", "longer steps", "later steps", "steeper", "farther", "a value outside its range"],
)
def test_a_theorem_about_something_else_gives_nothing(proof, changes):
    assert stop(proof(COROLLARY | changes)) == FAILED


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"assume": COROLLARY["assume"][1:]}, "it assumes `convex"),
        ({"assume": [*COROLLARY["assume"], "closed_convex(Q)"]}, "over another set"),
    ],
)
def test_a_theorem_about_another_class_or_problem_fails_the_proof_and_says_why(proof, changes, cause):
    found = proof(COROLLARY | changes)
    assert not found.accepted
    assert cause in found.message


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"uses": "constant-step"}, "give its `alpha` a value"),
        ({"uses": "constant-stop"}, "cannot cite `constant-stop`"),
        ({"uses": [{"spec": "constant-step", "with": {"alpha": "x[0]"}}]}, "of this type"),
    ],
)
def test_a_citation_that_is_malformed_is_an_error_with_its_place(proof, changes, cause):
    with pytest.raises(SpecError, match=rf"main\.thm\.toml:\d+.*{cause}"):
        proof(COROLLARY | changes)


def test_a_lemma_holds_only_on_its_horizons_and_from_its_start(proof):
    assert proof(USER, lemma=DOUBLING).accepted
    assert stop(proof(USER | {"horizon": "N >= 2"}, lemma=DOUBLING)) == FAILED
    assert stop(proof(USER | {"method": ["t[0] = 1/2", "t[k+1] = 2 * t[k]"]}, lemma=DOUBLING)) == FAILED
    assert stop(proof(USER | {"method": ["t[0] = 1", "t[k+1] = t[k]"]}, lemma=DOUBLING)) == FAILED


@pytest.mark.parametrize("ending", ["", "[proof]\n"], ids=["no proof", "a failed proof"])
def test_a_lemma_that_is_not_proved_proves_nothing(proof, ending):
    lemma = f'expect = "proved"\nparams = "a"\nclaim = "a >= 0"\n{ending}'
    found = proof({"params": "a", "claim": "a >= 0", "uses": "lemma"}, lemma=lemma)
    assert not found.accepted
    assert "`lemma`, which is not proved" in found.message


def test_a_theorem_is_no_longer_proved_once_the_lemma_of_its_lemma_is_spoiled(proof):
    assert proof(USER | {"uses": "middle"}, middle=USER, lemma=DOUBLING).accepted
    spoiled = proof(USER | {"uses": "middle"}, lemma=DOUBLING | {"invariant": "t[k] >= 9"})
    assert "`lemma`, which is not proved" in spoiled.message


def test_a_proof_of_a_changed_copy_does_not_count_for_the_file(proof, tmp_path):
    false = {"params": "a", "claim": "a >= 0"}
    assert not proof(false | {"uses": "lemma"}, lemma=false).accepted
    lemma = boundcheck.load(tmp_path / "lemma.thm.toml")
    assert prove(replace(lemma, conditions=lemma.claims)).accepted
    assert not proof(false | {"uses": "lemma"}).accepted


def test_a_lemma_s_names_do_not_meet_the_values_given_to_them(proof):
    lemma = {"params": ["a > 1", "b > a"], "claim": "b^N > 1 or b > 1"}
    swapped = [{"spec": "lemma", "with": {"a": "b", "b": "a"}}]
    keys = {"params": ["a > 0", "b > 1", "b > a"], "claim": "a^N > 1 or a > 1", "uses": swapped}
    assert stop(proof(keys, lemma=lemma)) == FAILED


def test_a_value_with_k_does_not_follow_the_k_of_the_lemma_s_method(proof):
    lemma = {"params": "a", "method": ["t[0] = 0", "t[k+1] = t[k] + a"], "invariant": "t[k] == a * k"}
    lemma["claim"] = "t[N] == a * N"
    keys = {"method": ["t[0] = 0", "t[k+1] = t[k] + k"], "claim": "t[N] == 0 * t[0]"}
    assert stop(proof(keys | {"uses": [{"spec": "lemma", "with": {"a": "k"}}]}, lemma=lemma)) == FAILED


@pytest.mark.slow
def test_a_value_with_k_does_not_follow_the_k_of_the_lemma_s_losses(proof):
    def keys(constant, bound):
        claim = f"norm(grad(f[N], u)) <= {bound}"
        return {
            "params": f"{constant} > 0",
            "points": "u",
            "assume": f"lipschitz(f[k], {constant})",
            "claim": claim,
        }

    uses = [{"spec": "lemma", "with": {"G": "G[k]"}}]
    assert stop(proof(keys("G[k]", "G[0]") | {"uses": uses}, lemma=keys("G", "G"))) == FAILED


def test_first_members_past_the_horizon_must_agree_too(proof):
    lemma = {"method": ["t[0] = 1", "t[1] = 1", "t[2] = 1"], "horizon": "N == 1", "claim": "t[2] == 1"}
    keys = lemma | {"method": ["t[0] = 1", "t[1] = 1", "t[2] = 5"], "uses": "lemma"}
    assert proof(keys | {"method": lemma["method"]}, lemma=lemma).accepted
    assert stop(proof(keys, lemma=lemma)) in left_open("conclusion at N = 1")


@pytest.mark.parametrize(("defined", "used"), [("g", "g"), ("g[k]", "g[0]"), ("g[0]", "g[0]")])
def test_a_subgradient_that_only_the_lemma_asks_for_need_not_exist(proof, defined, used):
    keys = {"params": "d", "points": "u", "assume": "convex(f)", "claim": "d >= 0"}
    lemma = keys | {"method": f"{defined} = grad(f, u, d)", "steps": f"d + 0 * norm({used})^2 >= 0"}
    assert proof(lemma).accepted
    assert stop(proof(keys | {"uses": "lemma"}, lemma=lemma)) == FAILED


@pytest.mark.parametrize("cited", ["main", "lemma"])
def test_a_cycle_is_an_error(proof, cited):
    false = {"params": "a", "claim": "a >= 0"}
    with pytest.raises(SpecError, match="circular"):
        proof(false | {"uses": cited}, lemma=false | {"title": "Lemma", "uses": "main"})
