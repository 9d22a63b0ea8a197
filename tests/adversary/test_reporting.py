"""A worst case says what it is, and a check says which searches ran."""

import json
import math
import subprocess
import sys

import clarabel
import pytest
from adversary.settings import BEST, DESCENT, LAST, LIPSCHITZ, SMOOTH, START, TUNED
from textbook import spec_of, statement, tight

from boundcheck import worst_case
from boundcheck.checks.adversary.rounding import rounding
from boundcheck.checks.adversary.sdp.problem import Answer
from boundcheck.checks.adversary.sdp.solvers import METHODS
from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.result import Findings
from boundcheck.checks.verdict import judge
from boundcheck.theorems.loading.lookup import load


def searches(spec, earlier=()):
    return {one.name: one for one in adversary(spec, seed=0, effort="quick", earlier=dict(earlier)).searches}


@pytest.mark.parametrize(("G", "R"), [(1, 1), (1e3, 1e-3), (1e-3, 1e-3), (7e5, 300)])
@pytest.mark.parametrize("N", [1, 6, 18])
def test_the_worst_case_is_accurate_at_any_scale(N, G, R):
    found = worst_case(tight("tuned-step", "2"), N=N, G=G, R=R)
    assert (found.status, found.exact) == ("solved", True)
    assert found.worst == pytest.approx(G * R / math.sqrt(N), rel=1e-6)
    assert found.bound == pytest.approx(2 * G * R / math.sqrt(N), rel=1e-12)
    assert found.ratio == pytest.approx(0.5, rel=1e-6)


@pytest.mark.parametrize("N", [3, 18])
def test_contradictory_assumptions_are_infeasible(N):
    assume = [*LIPSCHITZ["assume"], "f(x[0]) - f_star >= 2 * G * R"]
    spec = spec_of(LIPSCHITZ, assume=assume, method=TUNED, claim=f"{BEST} <= G * R")
    found = worst_case(spec, N=N, G=1, R=1)
    assert (found.status, found.worst) == ("infeasible", None)


def test_a_check_says_that_its_programs_were_infeasible():
    assume = [*LIPSCHITZ["assume"], "f(x[0]) - f_star >= 2 * G * R"]
    spec = spec_of(LIPSCHITZ, assume=assume, method=TUNED, claim=f"{BEST} <= G * R", horizon="N == 2")
    search = searches(spec)["worst-case program"]
    assert not search.ran
    assert search.note.startswith("infeasible")


@pytest.mark.parametrize("N", [3, 18])
def test_a_missing_assumption_is_unbounded(N):
    spec = spec_of(SMOOTH, assume=["convex(f)", "smooth(f, L)"], method=DESCENT, claim=f"{LAST} <= L * R^2")
    found = worst_case(spec, N=N, L=1, R=1)
    assert (found.status, found.worst) == ("unbounded", None)
    assert adversary(spec, seed=0, effort="quick", earlier={}).witness


def test_a_solver_that_fails_gives_no_number(monkeypatch):
    for name in METHODS:
        monkeypatch.setitem(METHODS, name, lambda *_, **__: Answer("failed", "NumericalError", work=5))
    found = worst_case(tight("tuned-step"), N=3, G=1, R=1)
    assert (found.status, found.worst, found.exact) == ("failed", None, False)
    assert "NumericalError" in found.message
    search = searches(tight("tuned-step"))["worst-case program"]
    assert not search.ran
    assert "NumericalError" in search.note


def test_a_panic_in_the_solver_is_a_failure(monkeypatch):
    class PanicException(BaseException):
        pass

    def panic(*_):
        raise PanicException("index out of bounds")

    monkeypatch.setattr(clarabel, "DefaultSolver", panic)
    found = worst_case(tight("tuned-step"), N=3, G=1, R=1)
    assert found.status == "failed"
    assert "index out of bounds" in found.message


class Overtime(BaseException):
    pass


@pytest.mark.parametrize("signal", [Overtime, KeyboardInterrupt])
def test_a_time_limit_or_ctrl_c_inside_the_solver_is_not_swallowed(monkeypatch, signal):
    def ring(*_):
        raise signal

    monkeypatch.setattr(clarabel, "DefaultSolver", ring)
    with pytest.raises(signal):
        worst_case(tight("tuned-step"), N=3, G=1, R=1)


def test_a_violation_that_cannot_be_rounded_neither_refutes_nor_passes(monkeypatch, blind_runs):
    monkeypatch.setattr(rounding, "witness", lambda *_: rounding.Rounded(has_room=True))
    result = judge(tight("last-iterate-with-linear-decay", "0.99", "N == 10"), effort="quick")
    assert (result.verdict, result.witness) == ("untested", None)
    assert "could not be rounded" in result.message


def contraction(mu, horizon):
    return spec_of(
        {"params": "L > 0", "assume": [f"strongly_convex(f, {mu} * L)", "smooth(f, L)"], "method": DESCENT},
        claim=f"norm(x[N] - x_star)^2 <= (1 - {mu})^(2 * N) * norm(x[0] - x_star)^2",
        horizon=f"N == {horizon}",
    )


def test_a_fast_rate_is_found_to_be_tight():
    findings = adversary(contraction(0.8, 10), seed=0, effort="quick", earlier={})
    assert findings.searches[0].exact
    assert [sample.ratio for sample in findings.samples] == pytest.approx([1], rel=1e-4)


def test_a_rate_past_the_digits_of_floating_point_is_not_called_exact():
    spec = contraction(0.99, 12)
    found = worst_case(spec, L=1)
    assert not found.exact
    assert "accuracy" in found.message
    findings = adversary(spec, seed=0, effort="quick", earlier={})
    assert (findings.samples, findings.doubt, findings.searches[0].exact) == ([], "", False)
    assert "accuracy" in findings.searches[0].note


@pytest.mark.parametrize(
    ("claim", "exact"),
    [
        ("norm(x[N] - x_star) < norm(x[0] - x_star)", False),  # equal where x[0] is x_star
        ("norm(x[N] - x_star) < R / 2^N", False),  # equal on the flattest quadratic
        ("-norm(x[N] - x_star) > -R / 2^N", False),
        ("norm(x[N] - x_star) <= R / 2^N", True),
        ("norm(x[N] - x_star) < R", True),
    ],
)
def test_a_strict_claim_that_may_fail_by_equality_is_not_searched_exactly(claim, exact):
    assume = ["strongly_convex(f, L / 2)", "smooth(f, L)", START]
    search = searches(spec_of(SMOOTH, assume=assume, method=DESCENT, claim=claim, horizon="N <= 3"))
    assert search["worst-case program"].exact == exact
    assert ("strict" in search["worst-case program"].note) != exact


def test_two_runs_that_keep_their_distance_leave_a_strict_claim_to_other_searches():
    assert not searches(statement("two-starts", "false"))["worst-case program"].exact


def test_a_search_that_leaves_out_some_steps_of_a_claim_is_not_exact():
    spec = spec_of(SMOOTH, method=DESCENT, claim="f(x[k]) - f_star <= L * R^2", horizon="N == 10")
    search = searches(spec)["worst-case program"]
    assert not search.exact
    assert "some alternatives" in search.note


def test_a_horizon_at_which_every_vector_cancels_does_not_end_the_search():
    jensen = statement("weights-that-sum-to-one")
    assert worst_case(jensen, N=1, w=1).status == "solved"
    assert searches(jensen)["worst-case program"].horizon == 10


def test_a_program_that_is_too_large_is_refused():
    found = worst_case(tight("tuned-step"), N=5000, G=1, R=1)
    assert found.status == "failed"
    assert "vectors" in found.message


def test_a_class_with_no_program_says_so():
    spec = spec_of(LIPSCHITZ, assume=["sharp(f, G)", START], method=TUNED, claim=f"{BEST} <= G * R")
    assert worst_case(spec, N=2, G=1, R=1).status == "not applicable"
    search = searches(spec)["worst-case program"]
    assert not search.ran
    assert "interpolation conditions" in search.note


def test_a_worst_case_over_a_subclass_is_not_exact():
    assume = ["quasiconvex(f)", "lipschitz(f, G)", START]
    found = worst_case(
        spec_of(LIPSCHITZ, assume=assume, method=TUNED, claim=f"{BEST} <= G * R"), N=4, G=1, R=1
    )
    assert (found.status, found.exact) == ("solved", False)
    assert "convex" in found.message


def test_a_worst_case_over_frozen_steps_is_not_exact():
    found = worst_case("normalized-step", N=4, G=3, R=1, gamma=0.5)
    assert (found.status, found.exact) == ("solved", False)
    assert found.worst == pytest.approx(1.5, rel=1e-4)


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"N": 3, "G": 1}, "R"),
        ({"N": 3, "G": 1, "R": 1, "L": 1}, "`L`"),
        ({"N": 3, "G": -1, "R": 1}, "G > 0"),
        ({"N": 0, "G": 1, "R": 1}, "N must"),
        ({"N": 2.5, "G": 1, "R": 1}, "N must"),
        ({"N": 10**400, "G": 1, "R": 1}, "finite"),
        ({"N": 3, "G": math.nan, "R": 1}, "finite"),
    ],
)
def test_bad_values_are_named(values, named):
    with pytest.raises(ValueError, match=named):
        worst_case(tight("tuned-step"), **values)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "ran"), [("tuned-step", "worst-case program"), ("normalized-step", "frozen steps")]
)
def test_a_result_says_which_searches_ran_and_why_the_others_did_not(name, ran):
    found = {search.name: search for search in judge(load(name)).searches}
    assert found.keys() == {"random runs", "worst-case program", "frozen steps", "guided instances"}
    assert found[ran].ran
    assert found[ran].horizon >= 20
    assert all(search.horizon if search.ran else search.note for search in found.values())


def test_a_refuted_claim_is_not_searched_again():
    found = searches(tight("tuned-step"), {"random runs": Findings([], witness={"N": 1})})
    assert not any(search.ran for search in found.values())


@pytest.mark.slow
def test_the_command_prints_the_worst_case():
    settings = [word for setting in ("N=16", "G=2", "R=3") for word in ("--set", setting)]
    command = [sys.executable, "-m", "boundcheck", "worst-case", "tuned-step", *settings, "--json"]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (found["status"], found["exact"]) == ("solved", True)
    assert (found["worst"], found["bound"]) == pytest.approx((1.5, 1.5), rel=1e-6)
