"""A proof says truly which engine closed each obligation, and which rules it took on trust."""

import os
import signal
import threading

import pytest
import z3
from proof.proving import report, written
from sympy.polys.rings import PolyElement

import boundcheck
from boundcheck.checks.proof.finding.closing import find
from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.knowledge import Knowledge
from boundcheck.checks.proof.obligations import accepted, induction
from boundcheck.checks.proof.prove import prove
from boundcheck.theorems.loading.loader import load_text

UV = {"points": ["u", "v"]}
SUBGRADIENT = "subgradient inequality"
CONVEX = UV | {"assume": "convex(f)", "claim": "f(v) >= f(u) + dot(grad(f, u), v - u)"}
BY_SYMPY = {
    "an identity": UV | {"claim": "norm(u + v)^2 == norm(u)^2 + 2 * dot(u, v) + norm(v)^2"},
    "of vectors": UV | {"params": "t", "claim": "u + t * (v - u) == (1 - t) * u + t * v"},
    "of fractions": {"params": "a > 0", "claim": "1 / a - 1 / (a + 1) == 1 / (a * (a + 1))"},
    "of sums": {"claim": "sum(2 * i + 1 for i in range(N)) == N^2"},
    "in a loop": {"params": "a[k]", "claim": "all((a[i] + 1)^2 > 2 * a[i] for i in range(N))"},
    "behind a premise": {"params": "a", "claim": "a > 1 implies (a + 1) * (a - 1) == a^2 - 1"},
    "a plain sign": {"params": "a > 0", "claim": "(a + 1)^2 >= 1 + 2 * a"},
    "lengths": UV | {"claim": "norm(u - v) <= norm(v - u)"},
    "weighted facts": CONVEX | {"claim": "dot(grad(f, u) - grad(f, v), u - v) >= 0"},
}


@pytest.fixture
def failing_sympy(monkeypatch):
    """No polynomial equals another any more."""

    def fail():
        monkeypatch.setattr(PolyElement, "__eq__", lambda *_: False)
        accepted.forget()

    yield fail
    accepted.forget()


def engines(proof):
    return {obligation.engine for obligation in proof.obligations}


@pytest.mark.parametrize("name", BY_SYMPY)
def test_what_says_sympy_shows_an_identity_and_needs_sympy(name, failing_sympy):
    found = report(BY_SYMPY[name])
    assert found.accepted and engines(found) == {"sympy"}
    assert all(obligation.identities for obligation in found.obligations)
    failing_sympy()
    assert "sympy" not in engines(report(BY_SYMPY[name]))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["constant-step", "sharp-lemma-2", "calculus-conjugate", "lower-bound"])
def test_no_obligation_of_the_catalogue_says_sympy_once_its_check_fails(name, failing_sympy):
    assert "sympy" in engines(prove(boundcheck.load(name)))
    failing_sympy()
    assert "sympy" not in engines(prove(boundcheck.load(name)))


def test_sympy_catches_a_fault_in_the_checker_s_own_expansion(monkeypatch):
    """With this fault, an inner product drops its mixed terms."""

    def diagonal(knowledge, a, b):
        terms = (a.parts[n] * b.parts[n] * knowledge.inner(n, n) for n in a.parts.keys() & b.parts.keys())
        return sum(terms, knowledge.table.number(0))

    monkeypatch.setattr(Knowledge, "dot", diagonal)
    found = report(UV | {"claim": "norm(u + v)^2 == norm(u)^2 + norm(v)^2"})
    assert not found.accepted and "SymPy does not confirm" in found.obligations[-1].message


@pytest.mark.parametrize(
    ("keys", "engine"),
    [
        (UV | {"assume": "closed_convex(Q)", "claim": "proj(Q, u) in Q"}, "evaluation"),
        (UV | {"assume": ["closed_convex(Q)", "u in Q"], "claim": "u in Q"}, "z3"),
        ({"params": "a > 0", "claim": "a + 1 / a >= 2"}, "z3"),
    ],
)
def test_an_obligation_with_no_identity_does_not_say_sympy(keys, engine):
    found = report(keys)
    assert found.accepted and engines(found) == {engine}


def test_rules_that_leave_no_fact_behind_are_listed():
    keys = {"params": "L > 0", "points": "u", "assume": "smooth(f, L)", "method": "v = u"}
    keys |= {"claim": ["grad(f, u) == grad(f, v)", "grad(f, x_star) == 0"]}
    found = report(keys | {"without": ["descent lemma", "smooth interpolation", "gradient step"]})
    assert found.accepted and found.trusted == ["Fermat's rule", "uniqueness of the gradient"]


def test_a_rule_that_was_stated_and_not_needed_is_not_listed():
    assert report(CONVEX | {"assume": ["convex(f)", "lipschitz(f, 1)"]}).trusted == [SUBGRADIENT]


def test_a_proof_cannot_name_a_rule_that_it_forgoes():
    keys = CONVEX | {"uses": [{"rule": SUBGRADIENT, "with": {"p": "u", "q": "v"}}]}
    assert report(keys).accepted
    found = report(keys | {"without": SUBGRADIENT})
    assert not found.accepted and "`without` forgoes" in found.message


def test_a_proof_cannot_get_a_forgone_subgradient_as_an_inexact_one():
    keys = CONVEX | {"claim": "2 * f((u + v) / 2) <= f(u) + f(v)", "let": "d = grad(f, (u + v) / 2, 0)"}
    keys |= {"steps": "f(u) >= f((u + v) / 2) + dot(d, u - v) / 2"}
    assert report(keys).accepted and not report(keys | {"without": SUBGRADIENT}).accepted


def test_a_proof_cannot_reach_a_rule_that_it_forgoes_through_citations(tmp_path):
    specs = {"lemma": CONVEX, "middle": CONVEX | {"uses": "lemma"}, "free": CONVEX | {"uses": "middle"}}
    for name, keys in (specs | {"bound": specs["free"] | {"without": SUBGRADIENT}}).items():
        (tmp_path / f"{name}.thm.toml").write_text(written(keys), encoding="utf-8")
    assert prove(boundcheck.load(tmp_path / "free.thm.toml")).accepted
    found = prove(boundcheck.load(tmp_path / "bound.thm.toml"))
    assert not found.accepted and f"not proved without `{SUBGRADIENT}`" in found.message


def test_optimality_of_prox_is_no_fact_of_a_function_that_is_not_convex():
    """On −L‖x‖²/2, a stationary point of the prox with step 1 / L would need grad(f, u) == 0."""
    assume = ["smooth(f, L)", "grad(f, v) - grad(f, u) == -L * (v - u)", "norm(v - u) > 0"]
    keys = UV | {"params": "L > 0", "assume": assume, "claim": "dot(grad(f, u), v - u) == 0"}
    uses = [{"rule": "smooth interpolation", "with": {"p": "prox(f, 1 / L, u)", "q": "u"}}]
    spec = load_text(written(keys | {"uses": uses}))
    proof = induction.check_proof(spec, find)
    task, _ = proof.obligations[-1].unclosed
    assert proof.fault and not any("optimality of prox" in fact.trusted for fact in task.facts(2))


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_during_z3_is_raised_and_leaves_no_answer_in_the_cache(monkeypatch):
    """Ten pigeons in nine holes keep z3 busy until its steps run out."""
    holes = [[f"b{pigeon}{hole}" for hole in range(9)] for pigeon in range(10)]
    script = "".join(f"(declare-const {name} Bool)" for row in holes for name in row)
    script += "".join(f"(assert (or {' '.join(row)}))" for row in holes)
    for n, row in enumerate(holes):
        script += "".join(
            f"(assert (not (and {a} {b})))" for other in holes[:n] for a, b in zip(row, other, strict=True)
        )
    check, timers = z3.Solver.check, []

    def interrupted(solver):
        timers.append(threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT)))
        timers[-1].start()
        try:
            return check(solver)
        finally:
            timers[-1].join()

    monkeypatch.setattr(z3.Solver, "check", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    smt._ask.cache_clear()
    try:
        with pytest.raises(KeyboardInterrupt):
            smt._ask(script, 5 * smt.STEPS)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert (len(timers), smt._ask.cache_info().currsize) == (1, 0)
