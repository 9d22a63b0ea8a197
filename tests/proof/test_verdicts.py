"""How a proof, the runs and a witness combine into a verdict."""

import pytest
from proof.proving import stop, written

from boundcheck.checks.result import ProofReport
from boundcheck.checks.verdict import judge
from boundcheck.theorems.loading.loader import load_text

TRUE = {"params": "a > 0", "claim": "a + 1 / a >= 2"}
FALSE = {"params": "a > 0", "claim": "a + 1 / a >= 3"}


def verdict(text):
    return judge(load_text(text, "example")).verdict


@pytest.mark.slow
@pytest.mark.parametrize("expect", ["proved", "refuted"])
def test_a_verdict_follows_the_evidence_whatever_is_expected(expect):
    keys = {"expect": expect}
    assert verdict(written(keys | TRUE)) == "proved"
    assert verdict(written(keys | TRUE).removesuffix("[proof]\n")) == "tested"
    broken = judge(load_text(written(keys | TRUE | {"steps": "a >= 1"}), "example"))
    assert (broken.verdict, stop(broken.proof)) == ("unproved", ("intermediate step", "failed"))
    assert verdict(written(keys | FALSE)) == "refuted"


@pytest.mark.parametrize(
    "assume", [["strongly_convex(f, 1)", "lipschitz(f, 1)"], ["convex(f)", "f(x[0]) < f_star"]], ids=str
)
def test_a_proof_from_contradictory_assumptions_is_untested(assume):
    keys = {"assume": assume, "method": "x[k+1] = x[k] - grad(f, x[k])", "claim": "f(x[N]) >= f_star"}
    assert verdict(written(keys)) == "untested"


def test_a_proof_and_a_witness_together_are_an_error(monkeypatch):
    monkeypatch.setattr("boundcheck.checks.proof.prove.prove", lambda _: ProofReport(True, [], [], []))
    assert verdict(written(FALSE)) == "error"


def test_a_refuted_claim_never_shows_slack():
    def judged(claim):
        return judge(load_text(written({"params": "a", "claim": claim}), "example"))

    negative, exceeded = judged("a <= 2 * a"), judged("2 * a^2 <= a^2")
    assert (negative.verdict, negative.tightness) == ("refuted", None)
    assert (exceeded.verdict, exceeded.tightness) == ("refuted", pytest.approx(2))
