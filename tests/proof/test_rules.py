"""Each rule that the checker takes on trust proves a true claim, and does not prove a false one beside it."""

import re
from pathlib import Path

import pytest
from proof.proving import left_open, report, stop
from textbook import spec_of
from witness.forging import box, witness

from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.classes import CLASSES

UV = {"points": ["u", "v"]}
A = {"params": "a[k]"}
SET = "closed_convex(Q)"
LINEAR = "f(u) + dot(grad(f, u), v - u)"
SUM = "sum(a[i] for i in range(N))"
MEAN = "sum(p[i] for i in range(N)) / N"
LOWEST = "argmin(dot(u, y) for y in Q)"
FIRST = "basis(argmax(a[i] for i in range(N)))"


def of(*assume, params=(), **keys):
    return UV | {"assume": list(assume), "params": list(params)} | keys


# rule, spec, a true claim, and a false claim or the changes to the spec that make the claim false
CASES = [
    ("square", UV, "norm(u - v)^2 >= 0", "norm(u - v)^2 > 0"),
    ("root", {"params": "a >= 0"}, "sqrt(a) <= (1 + a) / 2", "sqrt(a) <= a"),
    ("root", {"params": "a >= 0"}, "sqrt(a^2) == a", {"params": "a"}),
    ("cases", {"params": ["a", "b"]}, "max(a, b) + min(a, b) == a + b", "max(a, b) == a"),
    ("cases", {"params": "a"}, "(a if a > 0 else -a) >= 0", "(a if a > 0 else -a) > 0"),
    ("Cauchy–Schwarz", UV, "dot(u, v) <= norm(u) * norm(v)", "dot(u, v) <= norm(u) * norm(v) / 2"),
    ("zero vector", of("u == 0"), "dot(u, v)^3 == 0", {"assume": "norm(u) <= 1"}),
    ("tangent of log", {"params": "a > 0"}, "log(a) <= a - 1", "log(a) >= a - 1"),
    ("tangent of exp", {"params": "a"}, "exp(a) >= 1 + a", "exp(a) <= 1 + a + a^2"),
    ("tangent of exp", {"params": "0 < a <= 1"}, "(1 - a)^N <= exp(-a * N)", {"params": "a > 0"}),
    ("tangent of exp", {"params": ["a > 0", "b >= log(a)"]}, "exp(b) >= a", "exp(b) > a"),
    (
        "tangent of exp",
        {"params": ["0 < a <= 1", "b > 0", "a * N >= log(b)"]},
        "(1 - a)^N <= 1 / b",
        "(1 - a)^N <= b",
    ),
    ("sign of exp", {"params": "a"}, "exp(a) > 0", "exp(a) > 1"),
    ("sign of exp", {"params": ["a", "b >= 0"]}, "b / exp(a) >= 0", {"params": ["a", "b"]}),
    ("sign of an even power", {"params": "a"}, "a^(2 * N) >= 0", "a^(2 * N + 1) >= 0"),
    ("sign of an even power", {"params": ["a", "b >= a^(2 * N)"]}, "b >= 0", "b > 0"),
    ("sign of a power", {"params": "a > 0"}, "a^N > 0", {"params": "a >= 0"}),
    (
        "sign of a product",
        {"params": "a[k] > 0"},
        "prod(a[i] for i in range(N)) > 0",
        {"params": "a[k] >= 0"},
    ),
    ("square", {"params": "a"}, "a^2 + 1 > 0", "a^3 + 1 > 0"),
    ("square", UV, "norm(u)^2 >= 0", "dot(u, v) >= 0"),
    ("square", UV, "2 * dot(u, v) <= norm(u)^2 + norm(v)^2", "3 * dot(u, v) <= norm(u)^2 + norm(v)^2"),
    ("minimum", UV, "f(x_star) == f_star", "f(u) == f_star"),
    ("root", UV, "norm(u) + norm(v) >= 0", "norm(u) + norm(v) > 0"),
    ("cases", {"params": "a"}, "abs(a) >= 0", "abs(a) > 0"),
    ("cases", {"params": "a"}, "max(a, a + 1) == a + 1", "max(a, a + 1) == a"),
    ("tangent of log", {}, "log(1) == 0", "log(2) == 0"),
    ("tangent of exp", {}, "exp(0) == 1", "exp(1) == 1"),
    ("projection", of(SET), "proj(Q, u) in Q", "u in Q"),
    ("projection", of(SET), "f(proj(Q, u)) >= f_star", "f(u) >= f_star"),
    ("linear minimisation", of(SET), f"{LOWEST} in Q", f"2 * {LOWEST} in Q"),
    ("minimum", of(SET), "x_star in Q", "u in Q or u == x_star"),
    ("nearest minimiser", UV, "f(proj(X_star, u)) == f_star", "f(u) == f_star"),
    ("Fermat's rule", of("smooth(f, 1)"), "grad(f, x_star) == 0", {"assume": "convex(f)"}),
    (
        "uniqueness of the gradient",
        of("smooth(f, 1)", method="w = u"),
        "grad(f, u) == grad(f, w)",
        {"assume": "convex(f)"},
    ),
    ("sign of a power", {"params": "a <= 1"}, "(1 - a)^N >= 0", {"params": "a <= 2"}),
    ("sign of a power", {"params": "a < 1"}, "(1 - a)^N > 0", {"params": "a <= 1"}),
    ("unfolding of a power", {"params": "a"}, "a^(N + 1) == a * a^N", "a^(N + 2) == a * a^N"),
    ("power of a power", {"params": "a > 0"}, "a^(-N) * a^N == 1", "a^(-2 * N) * a^N == 1"),
    ("power of a power", {"params": ["a > 0", "b"]}, "(a^2)^b == (a^b)^2", "(a^2)^b == a^b"),
    ("power of a power", {"params": "a > 0"}, "(a^2)^(N / 2) == a^N", {"params": "a"}),
    ("order of powers", {"params": "0 <= a <= b"}, "a^N <= b^N", {"params": ["a", "a <= b"]}),
    ("order of powers", {"params": "0 < a <= 1"}, "a^N <= 1", "a^(-N) <= 1"),
    ("Bernoulli's inequality", {"params": "a >= -1"}, "(1 + a)^N >= 1 + N * a", {"params": "a"}),
    (
        "Bernoulli's inequality",
        {"params": "a >= 0"},
        "a^N >= 1 + N * (a - 1)",
        "a^(N/2) >= 1 + N/2 * (a - 1)",
    ),
    (
        "empty sum",
        A,
        "N == 1 implies sum(a[i] for i in range(1, N)) == 0",
        "N == 2 implies sum(a[i] for i in range(1, N)) == 0",
    ),
    (
        "shift of a sum",
        A,
        f"sum(a[i + 1] for i in range(N)) == {SUM} + a[N] - a[0]",
        f"sum(a[i + 1] for i in range(N)) == {SUM} + a[N]",
    ),
    (
        "inner product of a sum",
        {"points": ["p[k]", "u"], "assume": "dot(p[k], u) >= 1"},
        f"dot({MEAN}, u) >= 1",
        f"dot({MEAN}, u) >= N",
    ),
    ("least term", A, f"min(a[i] for i in range(N)) <= {SUM} / N", "min(a[i] for i in range(N)) <= a[N]"),
    (
        "least term",
        {"params": ["a[k]", "w[k] >= 0"]},
        "min(a[i] for i in range(N)) * sum(w[i] for i in range(N)) <= sum(w[i] * a[i] for i in range(N))",
        {"params": ["a[k]", "w[k]"]},
    ),
    ("greatest term", A, "max(a[i] for i in range(N)) >= a[0]", "max(a[i] for i in range(1, N + 1)) >= a[0]"),
    (
        "attained extremum",
        {"params": "a[k] <= 1"},
        "max(a[i] for i in range(N)) <= 1",
        "max(a[i] for i in range(N)) <= a[0]",
    ),
    (
        "first maximal index",
        A | {"assume": "a[k] <= a[0]"},
        f"dot({FIRST}, basis(0)) == 1",
        {"assume": "a[k] <= a[N-1]", "claim": f"dot({FIRST}, basis(N - 1)) == 1"},
    ),
    (
        "sign of a product",
        {"params": "a[k] <= 1"},
        "prod(1 - a[i] for i in range(N)) >= 0",
        {"params": "a[k] <= 2"},
    ),
    (
        "span",
        {"points": ["p[k]", "u"], "assume": "all(dot(p[i], u) == 0 for i in range(N))"},
        "dot(span(p[i] for i in range(N)), u) == 0",
        "dot(span(p[i] for i in range(N + 1)), u) == 0",
    ),
    ("orthonormal basis", {}, "dot(basis(0), basis(N)) == 0", "dot(basis(1), basis(N)) == 0"),
    (
        "orthonormal basis",
        {},
        "dot(sum(basis(i) for i in range(N)), basis(N - 1)) == 1",
        "dot(sum(basis(i) for i in range(N)), basis(N)) == 1",
    ),
    ("projection", of(SET, "v in Q"), "norm(proj(Q, u) - v) <= norm(u - v)", {"assume": SET}),
    ("linear minimisation", of(SET, "v in Q"), f"dot(u, {LOWEST}) <= dot(u, v)", {"assume": SET}),
    (
        "linear minimisation",
        of(SET, "v in Q"),
        f"dot(u, {LOWEST}) <= dot(u, v)",
        f"dot(u, {LOWEST}) >= dot(u, v)",
    ),
    (
        "existence of argmin",
        of(SET, "diameter(Q, 1)", "v in Q", steps=f"dot(u, {LOWEST}) <= dot(u, v)"),
        "1 >= 0",
        {"assume": [SET, "v in Q"]},
    ),
    ("diameter", of(SET, "diameter(Q, 2)", "u in Q", "v in Q"), "norm(u - v) <= 2", "norm(u - v) <= 1.99"),
    (
        "diameter",
        of(SET, "diameter(Q, 2)", "u in Q"),
        "norm(u - proj(Q, v)) <= 2",
        "norm(u - v) <= 2",
    ),
    ("convex combination", of(SET, "u in Q", "v in Q"), "(u + v) / 2 in Q", "2 * u - v in Q"),
    ("convex combination", of(SET, "u in Q", "v in Q"), "u / 3 + 2 * v / 3 in Q", "u / 3 + v / 3 in Q"),
    (
        "convex combination",
        {"points": "p[k]", "assume": [SET, "p[k] in Q"]},
        f"{MEAN} in Q",
        f"N * {MEAN} in Q",
    ),
    ("minimum", of(SET, "u in Q"), "f(u) >= f_star", {"assume": SET}),
    ("nearest minimiser", UV, "dist(u, X_star) <= norm(u - x_star)", "dist(u, X_star) >= norm(u - x_star)"),
    (
        "optimality",
        of("smooth(f, 1)", SET, "u in Q"),
        "dot(grad(f, x_star), u - x_star) >= 0",
        "dot(grad(f, x_star), v - x_star) >= 0",
    ),
    (
        "Fermat's rule",
        of("smooth(f, 1)"),
        "f(u) - f_star <= norm(u - x_star)^2 / 2",
        {"assume": ["smooth(f, 1)", SET, "u in Q"]},
    ),
    (
        "Fermat's rule",
        of("strongly_convex(f, 2)"),
        "f(u) - f_star >= norm(u - x_star)^2",
        "grad(f, x_star) == 0",
    ),
    (
        "optimality of prox",
        of("convex(f)", params=["h > 0"], method="p = prox(f, h, u)"),
        "f(v) >= f(p) + dot(u - p, v - p) / h",
        "grad(f, p) == (u - p) / h",
    ),
    (
        "δ-subgradient",
        of("convex(f)", params=["d >= 0"]),
        "f(v) >= f(u) + dot(grad(f, u, d), v - u) - d",
        "f(v) >= f(u) + dot(grad(f, u, d), v - u)",
    ),
    (
        "δ-subgradient",
        of("convex(f)", SET, "v in Q", params=["d >= 0"]),
        "f(v) >= f(u) + dot(grad(f, u, d, Q), v - u) - d",
        {"assume": ["convex(f)", SET]},
    ),
    (
        "δ-subgradient",
        of("convex(f)", let="g = grad(f, u, 1)", steps="f(v) >= f(u) + dot(g, v - u) - 1"),
        "f(u) == f(u)",
        {"assume": "lipschitz(f, 1)"},
    ),
    ("subgradient inequality", of("convex(f)"), f"f(v) >= {LINEAR}", f"f(v) <= {LINEAR}"),
    (
        "strong convexity",
        of("strongly_convex(f, 2)"),
        f"f(v) >= {LINEAR} + norm(u - v)^2",
        {"assume": "strongly_convex(f, 1.99)"},
    ),
    (
        "chord",
        of(
            "strongly_convex(f, 2)",
            params=["0 <= s <= 1"],
            uses=[{"rule": "chord", "with": {"p": "u", "q": "v", "t": "s"}}],
            without=["strong convexity", "subgradient inequality"],
        ),
        "f(s * u + (1 - s) * v) <= s * f(u) + (1 - s) * f(v) - s * (1 - s) * norm(u - v)^2",
        {"params": "0 <= s <= 2"},
    ),
    ("bounded subgradients", of("lipschitz(f, 2)"), "norm(grad(f, u)) <= 2", "norm(grad(f, u, 1)) <= 1"),
    (
        "bounded subgradients",
        of("lipschitz(f, 2)", SET, "u in Q"),
        "norm(grad(f, u)) <= 2",
        {"assume": ["lipschitz(f, 2, Q)", SET, "u in Q"]},
    ),
    (
        "Lipschitz inequality",
        of("lipschitz(f, 2)"),
        "f(u) - f(v) <= 2 * norm(u - v)",
        "f(u) - f(v) <= norm(u - v)",
    ),
    (
        "Lipschitz inequality on Q",
        of("lipschitz(f, 2, Q)", SET, "u in Q", "v in Q"),
        "f(u) - f(v) <= 2 * norm(u - v)",
        {"assume": ["lipschitz(f, 2, Q)", SET, "u in Q"]},
    ),
    ("descent lemma", of("smooth(f, 2)"), f"f(v) <= {LINEAR} + norm(u - v)^2", {"assume": "smooth(f, 2.01)"}),
    ("smooth interpolation", of("smooth(f, 2)"), f"f(v) >= {LINEAR} - norm(u - v)^2", f"f(v) >= {LINEAR}"),
    (
        "gradient step",
        of("smooth(f, 1)"),
        "norm(grad(f, u))^2 <= 2 * (f(u) - f_star)",
        {"assume": ["smooth(f, 1)", SET, "u in Q"]},
    ),
    (
        "gradient step",
        of("smooth(f, 1)"),
        "norm(grad(f, u))^2 <= 2 * (f(u) - f_star)",
        {"assume": ["smooth(f, 1)", "convex(h)"], "objective": "f + h"},
    ),
    (
        "cocoercivity",
        of("smooth(f, 1)", "convex(f)"),
        "dot(grad(f, u) - grad(f, v), u - v) >= norm(grad(f, u) - grad(f, v))^2",
        {"assume": ["smooth(f, 1)", "convex(h)"]},
    ),
    (
        "smooth strongly convex interpolation",
        of("smooth(f, 3)", "strongly_convex(f, 1)"),
        "4 * dot(grad(f, u) - grad(f, v), u - v) >= 3 * norm(u - v)^2 + norm(grad(f, u) - grad(f, v))^2",
        {"assume": ["smooth(f, 3)", "strongly_convex(f, 0.99)"]},
    ),
    (
        "order of curvatures",
        {"params": ["mu > 0", "L > 0"], "assume": ["smooth(f, L)", "strongly_convex(f, mu)"], "points": "u"},
        "mu <= L + 0 * f(u)",
        "mu < L + 0 * f(u)",
    ),
    (
        "quasiconvexity",
        of("quasiconvex(f)"),
        "f(v) < f(u) implies dot(grad(f, u), v - u) <= 0",
        "f(v) < f(u) implies dot(grad(f, u), v - u) < 0",
    ),
    (
        "weak quasiconvexity",
        of("weakly_quasiconvex(f, 0.5)", SET, "u in Q"),
        "f(u) - f_star <= 2 * dot(grad(f, u), u - x_star)",
        {"assume": ["weakly_quasiconvex(f, 0.5)", SET]},
    ),
    (
        "weak quasiconvexity",
        of("weakly_quasiconvex(f, 1)", "v in X_star"),
        "f(u) - f_star <= dot(grad(f, u), u - v)",
        {"assume": "weakly_quasiconvex(f, 1)"},
    ),
    (
        "sharpness",
        of("sharp(f, 2)"),
        "f(u) - f_star >= 2 * dist(u, X_star)",
        "f(u) - f_star >= norm(u - x_star)",
    ),
    (
        "relaxed sharpness",
        of("sharp(f, 2, 1, b)", params=["b"]),
        "f(u) - b >= 2 * dist(u, X_star) - 1",
        {"assume": ["sharp(f, 2, 1, b)", SET]},
    ),
    ("estimate of the minimum", of("sharp(f, 2, 1, b)", params=["b"]), "b >= f_star", "b <= f_star"),
    (
        "Polyak–Łojasiewicz inequality",
        of("polyak_lojasiewicz(f, 1)"),
        "norm(grad(f, u))^2 >= 2 * (f(u) - f_star)",
        "norm(grad(f, u))^2 >= 3 * (f(u) - f_star)",
    ),
]
NAMES = [case[0] for case in CASES]
# The checker finds no values at which these false claims fail, so a witness shows that they do.
WITNESSES = {
    "u in Q": witness(Q=box([0], [1]), u=[2], v=[0]),
    "2 * u - v in Q": witness(Q=box([0], [1]), u=[1], v=[0]),
    "u / 3 + v / 3 in Q": witness(Q=box([1], [2]), u=[1], v=[1]),
}


@pytest.mark.parametrize(("rule", "keys", "true", "_"), CASES, ids=NAMES)
def test_a_proof_that_needs_a_rule_lists_it(rule, keys, true, _):
    found = report(keys | {"claim": true})
    assert found.accepted, found.message
    assert rule in found.trusted
    assert set(found.trusted) <= set(NAMES)


@pytest.mark.parametrize(("rule", "keys", "true", "false"), CASES, ids=NAMES)
def test_a_false_claim_cannot_use_a_rule(rule, keys, true, false):
    changes = false if isinstance(false, dict) else {"claim": false}
    keys = keys | {"claim": true} | changes
    if data := WITNESSES.get(keys["claim"]):
        verify(spec_of(keys), data)
        assert stop(report(keys)) in left_open("conclusion")
    elif rule == "existence of argmin":  # no values can show this; with a diameter, the same step is accepted
        assert stop(report(keys)) in left_open("intermediate step: defined")
    else:
        # The other case with a step asks there for a δ-subgradient that need not exist.
        obligation = "intermediate step: defined" if "steps" in keys else "conclusion"
        assert stop(report(keys)) == (obligation, "failed")


def test_a_rule_that_a_proof_forgoes_is_not_used():
    found = report(of("convex(f)", claim=f"f(v) >= {LINEAR}", without="subgradient inequality"))
    assert stop(found) == ("conclusion", "failed")


def test_every_rule_is_tested_and_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "proofs.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| ([^|]+) \|", manual.partition("## Rules taken on trust")[2], re.MULTILINE)
    assert set(listed) - {"rule"} == set(NAMES)
    assert {rule.name for kind in CLASSES.values() for rule in kind.rules} <= set(NAMES)
