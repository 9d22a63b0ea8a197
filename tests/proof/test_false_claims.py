"""False claims and broken proofs, most of them a small change to a proof that is accepted."""

import pytest
from proof.proving import left_open, report, stop
from textbook import spec_of
from witness.forging import SQUARE, witness

from boundcheck.checks.witness.verify import verify

BEST = "min(f(x[i]) for i in range(N)) - f_star"
GAPS = "sum(f(x[i]) - f_star for i in range(k))"
INVARIANT = f"norm(x[k] - x_star)^2 + 2 * alpha * {GAPS} <= R^2 + k * alpha^2 * G^2"
BOUND = "R^2 / (2 * alpha * N) + alpha * G^2 / 2"
START = "norm(x[0] - x_star) <= R"
SUBGRADIENT = {
    "params": ["G > 0", "R > 0", "alpha > 0"],
    "assume": ["convex(f)", "lipschitz(f, G)", START],
    "method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - alpha * g[k]"],
    "claim": f"{BEST} <= {BOUND}",
    "invariant": INVARIANT,
}
DESCENT = {
    "params": ["0 < mu <= L", "0 < h <= 1 / L"],
    "assume": ["strongly_convex(f, mu)", "smooth(f, L)"],
    "method": "x[k+1] = x[k] - h * grad(f, x[k])",
    "claim": "norm(x[N] - x_star)^2 <= (1 - h * mu)^N * norm(x[0] - x_star)^2",
    "invariant": "norm(x[k] - x_star)^2 <= (1 - h * mu)^k * norm(x[0] - x_star)^2",
}
PROJECTED = SUBGRADIENT | {
    "assume": [*SUBGRADIENT["assume"], "closed_convex(Q)", "x[0] in Q"],
    "method": ["g[k] = grad(f, x[k])", "x[k+1] = proj(Q, x[k] - alpha * g[k])"],
}
COUNTER = {"method": ["t[0] = 0", "t[k+1] = t[k] + 1"], "claim": "t[N] == N", "invariant": "t[k] == k"}
ONE_STEP = "norm(x[k+1] - x_star)^2 <= norm(x[k] - x_star)^2 - 2 * alpha * (f(x[k]) - f_star) + alpha^2 * G^2"
FACTS = ["f_star >= f(x[k]) + dot(g[k], x_star - x[k])", "norm(g[k])^2 <= G^2"]


def weighted(weights, facts=FACTS, show=ONE_STEP):
    return SUBGRADIENT | {"steps": [{"show": show, "weights": weights, "facts": facts}]}


def both(keys, old, new):
    """The same slip in the claim and in the invariant."""
    assert old in keys["claim"] + keys["invariant"]
    return keys | {name: keys[name].replace(old, new) for name in ("claim", "invariant")}


def tautology(expr):
    return f"{expr} >= {expr}"


TRUE = {
    "subgradient": SUBGRADIENT,
    "descent": DESCENT,
    "projected": PROJECTED,
    "counter": COUNTER,
    "weights": weighted(["2 * alpha", "alpha^2"]),
    "from N = 2": COUNTER | {"horizon": "N >= 2", "claim": "t[N] >= 2"},
    "up to N = 1000": COUNTER | {"horizon": "N <= 1000", "claim": "t[N] <= 1000"},
    "two steps written out": {key: SUBGRADIENT[key] for key in SUBGRADIENT if key != "invariant"}
    | {"horizon": "N == 2"},
    "past a first member": {"method": ["a[0] = 5", "a[k] = 0"], "horizon": "N >= 2", "claim": "a[N-1] == 0"},
    "a later start": COUNTER | {"invariant": "t[k] / k == 1", "start": 1},
    "defined by the invariant itself": {
        "method": ["t[0] = 1", "t[k+1] = 2 * t[k]"],
        "claim": "t[N] >= 0",
        "invariant": "sqrt(t[k]) >= 0",
    },
}

FALSE = {
    # Wrong constants
    "half the first term": SUBGRADIENT | {"claim": f"{BEST} <= R^2 / (4 * alpha * N) + alpha * G^2 / 2"},
    "a millionth too small": SUBGRADIENT | {"claim": f"{BEST} <= 0.999999 * ({BOUND})"},
    "too small by 1e-40": SUBGRADIENT | {"claim": f"{BEST} <= {BOUND} - 1e-40"},
    "strict where equality is reached": SUBGRADIENT | {"claim": f"{BEST} < {BOUND}"},
    "R unsquared": both(SUBGRADIENT, "R^2", "R"),
    "G unsquared": both(SUBGRADIENT, "G^2", "G"),
    "a faster contraction": both(DESCENT, "h * mu", "2 * h * mu"),
    "the last iterate": SUBGRADIENT | {"claim": f"f(x[N]) - f_star <= {BOUND}"},
    "the worst iterate": SUBGRADIENT | {"claim": SUBGRADIENT["claim"].replace("min", "max")},
    "the reverse inequality": SUBGRADIENT | {"claim": f"{BEST} >= {BOUND}"},
    # Wrong invariants
    "an invariant that is not kept": SUBGRADIENT | {"invariant": INVARIANT.replace(" + k *", " + 0 *")},
    "an invariant that does not start": COUNTER | {"invariant": "t[k] == k + 1", "claim": "t[N] == N + 1"},
    "an invariant that is never true": SUBGRADIENT | {"invariant": "k < 0"},
    "two invariants that lean on each other": COUNTER
    | {"invariant": ["t[k] <= 0", "t[k] < 1"], "claim": "t[N] <= 0"},
    "an invariant that starts late on nothing": COUNTER
    | {"invariant": "t[k] == k + 1", "start": 3, "horizon": "N >= 3", "claim": "t[N] == N + 1"},
    "a true invariant that is too weak": SUBGRADIENT | {"invariant": "norm(x[k] - x_star) >= 0"},
    "no invariant": SUBGRADIENT | {"invariant": []},
    "the claim as a step": SUBGRADIENT | {"claim": f"{BEST} <= 0", "steps": [f"{BEST} <= 0"]},
    "the next invariant as a step": COUNTER
    | {"invariant": "t[k] <= 0", "steps": ["t[k+1] <= 0"], "claim": "t[N] <= 0"},
    # Missing assumptions
    "not convex": SUBGRADIENT | {"assume": ["lipschitz(f, G)", START]},
    "only quasiconvex": SUBGRADIENT | {"assume": ["quasiconvex(f)", "lipschitz(f, G)", START]},
    "not Lipschitz": SUBGRADIENT | {"assume": ["convex(f)", START]},
    "Lipschitz on the set only": PROJECTED
    | {"assume": [line.replace("f, G", "f, G, Q") for line in PROJECTED["assume"]]},
    "any start": SUBGRADIENT | {"assume": ["convex(f)", "lipschitz(f, G)"]},
    "a step of any sign": SUBGRADIENT | {"params": ["G > 0", "R > 0", "alpha != 0"]},
    "a step of any length": DESCENT | {"params": ["0 < mu <= L", "0 < h"]},
    "a bound on the first subgradient only": SUBGRADIENT
    | {"assume": ["convex(f)", START, "norm(g[0]) <= G"]},
    "a start outside the set": PROJECTED | {"assume": PROJECTED["assume"][:-1], "claim": "f(x[0]) >= f_star"},
    "ascent": SUBGRADIENT | {"method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] + alpha * g[k]"]},
    "a constant of a class that may be negative": {
        "params": "mu",
        "points": ["u", "v"],
        "assume": "strongly_convex(f, mu)",
        "claim": "f(v) >= f(u) + dot(grad(f, u), v - u)",
    },
    "a constant of a class that only its own rules show to be positive": {
        "params": "mu",
        "points": ["u", "v"],
        "assume": ["strongly_convex(f, mu)", "f(v) < f(u) + dot(grad(f, u), v - u)"],
        "claim": "mu >= 0",
    },
    "a δ-subgradient that an empty sum does not ask for": {
        "params": "d",
        "points": "u",
        "assume": "convex(f)",
        "claim": "d + 0 * sum(norm(grad(f, u, d))^2 for i in range(N - 1)) >= 0",
    },
    "a δ-subgradient past the range of an assumption": {
        "params": "d[k]",
        "points": "u",
        "assume": ["convex(f)", "all(norm(grad(f, u, d[i])) >= 0 for i in range(N))"],
        "claim": "d[k] >= 0",
    },
    # Quantities that may be undefined
    "a step of zero": SUBGRADIENT | {"params": ["G > 0", "R > 0", "alpha >= 0"]},
    "a quotient that cancels": {"params": "a", "claim": "a / a == 1"},
    "zero times a quotient": {"params": "a", "claim": "0 * (1 / a) == 0"},
    "a subgradient that may vanish": {
        "assume": "convex(f)",
        "method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - g[k] / norm(g[k])"],
        "claim": "norm(x[N] - x[N-1]) <= 1",
    },
    "a recurrence that reaches a pole": {
        "method": ["t[0] = 1", "t[k+1] = t[k] + 1 / (k - 2000)"],
        "claim": tautology("t[N]"),
    },
    "a term with a pole": {"claim": tautology("sum(1 / (i - 2000) for i in range(N))")},
    "a root of any number": {"params": "a", "claim": "sqrt(a) >= 0"},
    "a logarithm of zero": {"params": "a >= 0", "claim": "log(a) <= a - 1"},
    "a power of a negative number": {"params": ["a", "b"], "claim": tautology("a^b")},
    "a definition that divides": {
        "params": "a",
        "let": "b = 1 / a",
        "steps": "a * b == 1",
        "claim": "a != 0",
    },
    "an invariant whose empty sum hides a pole": COUNTER
    | {"params": "a", "invariant": tautology("sum(1 / a for i in range(k))"), "claim": "a != 0 or N < 0"},
    "an invariant whose first power hides a root": COUNTER
    | {"params": "a", "invariant": tautology("a^(k / 2)"), "claim": "a >= 0 or N < 0"},
    "an invariant that reads a first member": {
        "method": ["a[0] = 5", "a[k] = 0", "t[0] = 0", "t[k+1] = t[k] + (1 if k == 1 else 0)"],
        "invariant": ["t[k] <= 0", "a[k-1] >= 0"],
        "claim": "t[N] <= 0",
    },
    "an invariant that looks ahead": COUNTER | {"invariant": "t[k+1] == k + 1", "claim": "t[N] <= 0"},
    # Weights
    "a weight of the wrong sign": {
        "params": "a >= 0",
        "claim": "a <= 0",
        "steps": [{"show": "a <= 0", "weights": ["-1"], "facts": ["a >= 0"]}],
    },
    "a weight that may have the wrong sign": {
        "params": ["a >= 0", "w"],
        "claim": "w * a >= 0",
        "steps": [{"show": "w * a >= 0", "weights": ["w"], "facts": ["a >= 0"]}],
    },
    "wrong weights for a true step": weighted(["alpha", "alpha^2"]),
    "a false fact": weighted(["2 * alpha", "alpha^2"], [FACTS[0], "norm(g[k])^2 <= 0"]),
    # Indices off by one
    "the best from one": SUBGRADIENT | {"claim": SUBGRADIENT["claim"].replace("range(N)", "range(1, N + 1)")},
    "one step more in the bound": SUBGRADIENT
    | {"claim": f"{BEST} <= R^2 / (2 * alpha * (N + 1)) + alpha * G^2 / 2"},
    "one term more in the invariant": SUBGRADIENT | {"invariant": INVARIANT.replace("(k)", "(k + 1)")},
    "one factor more": DESCENT | {"claim": DESCENT["claim"].replace("^N", "^(N + 1)")},
    "the iterate before the last": DESCENT | {"claim": DESCENT["claim"].replace("x[N]", "x[N-1]")},
    "a sum one term longer": {"claim": "sum(i for i in range(N)) == N * (N + 1) / 2"},
    "a strict sum that may be empty": {
        "params": "a[k]",
        "assume": "a[k] > 1",
        "claim": "sum(a[i] for i in range(N - 1)) > N - 1",
    },
    "a sum of facts that hold only where its terms are defined": {
        "params": "a[k] >= 0",
        "assume": "a[k] > 0 implies 1 / a[k] >= 2",
        "claim": "sum(1 / a[i] for i in range(N)) >= 2 * N",
    },
    "a backward range": {"claim": "sum(1 for i in range(5, N)) == N - 5"},
    "a line that stops short of N": {
        "params": "a[k]",
        "assume": "all(a[i] >= 0 for i in range(N))",
        "claim": "a[N] >= 0",
    },
    "a line that starts at 1": {"params": "a[k]", "assume": "a[k] >= 1 + 0 * a[k-1]", "claim": "a[0] >= 1"},
    "a first member that overrides its rule": {"method": ["a[0] = 5", "a[k] = 0"], "claim": "a[N-1] == 0"},
    "a first member that overrides its rule, in a loop": {
        "method": ["a[0] = 5", "a[k] = 0"],
        "claim": "all(a[i] == 0 for i in range(N)) or sum(a[i] for i in range(N)) == 0",
    },
    # False at few horizons
    "false at N = 1 only": COUNTER | {"claim": "t[N] >= 2"},
    "false at N = 1, before the start": COUNTER
    | {"claim": "t[N] >= 2", "invariant": "t[k] >= 2", "start": 2},
    "false at k = 0, before the start": COUNTER
    | {"claim": "t[k] >= 1", "invariant": "t[k] >= 1", "start": 1},
    "false at k = N only": COUNTER | {"claim": "t[k] < N"},
    "false at the last horizon only": COUNTER | {"horizon": "N <= 6", "claim": "t[N] <= 5", "invariant": []},
    "false past N = 1000": COUNTER | {"claim": "t[N] <= 1000"},
    "false at N = 1001 only": COUNTER | {"claim": "t[N] != 1001"},
    "a bound that fails past N = 2000": SUBGRADIENT | {"claim": f"{BEST} <= ({BOUND}) * 2000 / N"},
    "a method that turns at k = 5000": SUBGRADIENT
    | {"method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - (alpha if k < 5000 else 2 * alpha) * g[k]"]},
    # Numbers too large to work with
    "beyond floats": {
        "points": ["u", "v"],
        "method": "c = 1e300",
        "claim": "c * c * norm(u)^2 + norm(v)^2 >= 3 * c * dot(u, v)",
    },
    "a huge exponent": {
        "params": "a > 0",
        "method": ["t[0] = 2", "t[k+1] = t[k]^2"],
        "horizon": "N == 8",
        "claim": "a^t[N] >= 1",
    },
    "a huge member": {"method": ["t[0] = 3", "t[k+1] = t[k]^2"], "horizon": "N >= 60", "claim": "t[60] <= 0"},
    # Things that are not unique
    "one subgradient at a point": {
        "points": "u",
        "assume": "convex(f)",
        "method": "v = u",
        "claim": "grad(f, u) == grad(f, v)",
    },
    "a minimiser after one step": {
        "params": "L > 0",
        "assume": ["convex(f)", "smooth(f, L)"],
        "method": ["x[k+1] = prox(f, 1, x[k])", "y[k] = x[k] - grad(f, x[k]) / L"],
        "claim": "dist(x_star, X_star) == dist(y[0], X_star)",
    },
    "one minimiser": {"points": "u", "assume": ["convex(f)", "f(u) == f_star"], "claim": "u == x_star"},
    "one nearest minimiser": {
        "points": "u",
        "assume": "lipschitz(f, 1)",
        "method": "v = u",
        "claim": "proj(X_star, u) == proj(X_star, v)",
    },
    "one answer to questions that print alike": {
        "points": "a[k]",
        "claim": "all(span(a[i] for k in range(1)) == span(a[k] for k in range(1)) for i in range(k, k + 1))",
    },
    "one online loss": {"points": "u", "assume": "convex(f[k])", "claim": "f[0](u) == f[N](u)"},
    "one dimension": {"points": ["u", "v"], "claim": "dot(u, v)^2 == norm(u)^2 * norm(v)^2"},
    "one index for two loops": {
        "params": "a[k]",
        "claim": "sum(sum(a[i] * a[j] for j in range(N)) for i in range(N))"
        " == N * sum(a[i]^2 for i in range(N))",
    },
}

# Where each proof must stop, if that is not at the conclusion.
STOPS = {
    "class": [
        "a constant of a class that may be negative",
        "a constant of a class that only its own rules show to be positive",
    ],
    "base": [
        "R unsquared",
        "an invariant that does not start",
        "an invariant that is never true",
        "an invariant that starts late on nothing",
        "any start",
        "one term more in the invariant",
    ],
    "step: defined": [
        "a subgradient that may vanish",
        "a recurrence that reaches a pole",
        "an invariant whose empty sum hides a pole",
        "an invariant whose first power hides a root",
    ],
    "step": [
        "G unsquared",
        "a faster contraction",
        "an invariant that is not kept",
        "two invariants that lean on each other",
        "not convex",
        "only quasiconvex",
        "not Lipschitz",
        "Lipschitz on the set only",
        "a step of any sign",
        "a step of any length",
        "a bound on the first subgradient only",
        "ascent",
        "an invariant that reads a first member",
        "a method that turns at k = 5000",
    ],
    "intermediate step: defined": ["a definition that divides"],
    "intermediate step": [
        "the claim as a step",
        "the next invariant as a step",
        "a weight of the wrong sign",
        "a weight that may have the wrong sign",
        "a false fact",
    ],
    "remainder": ["wrong weights for a true step"],
    "conclusion: defined": [
        "a δ-subgradient that an empty sum does not ask for",
        "a step of zero",
        "a quotient that cancels",
        "zero times a quotient",
        "a term with a pole",
        "a root of any number",
        "a logarithm of zero",
        "a power of a negative number",
        "a sum of facts that hold only where its terms are defined",
        "a first member that overrides its rule",
    ],
    "conclusion at N = 1": ["false at N = 1, before the start"],
    "conclusion at N = 6": ["false at the last horizon only"],
    "conclusion at N = 8": ["a huge exponent"],
}
OBLIGATION = dict.fromkeys(FALSE, "conclusion") | {name: at for at, names in STOPS.items() for name in names}
# The checker finds no values at which these fail, so a witness shows that they do.
WITNESSES = {
    "a weight of the wrong sign": witness(params={"a": 1}),
    "false at N = 1, before the start": witness(N=1),
    "false at the last horizon only": witness(N=6),
    "beyond floats": witness(u=[1], v=[str(10**300)]),
    "a minimiser after one step": witness(SQUARE, params={"L": 2}, x0=[1]),
}
TOO_LARGE = {"a huge exponent": "an exponent is above", "a huge member": "digits"}


@pytest.mark.parametrize("name", TRUE)
def test_the_proofs_that_the_false_ones_come_from_are_accepted(name):
    found = report(TRUE[name])
    assert found.accepted, found.message


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in OBLIGATION if name not in WITNESSES | TOO_LARGE])
def test_a_false_claim_or_a_broken_proof_fails_at_the_obligation_that_it_breaks(name):
    assert stop(report(FALSE[name])) == (OBLIGATION[name], "failed")


@pytest.mark.parametrize("name", WITNESSES)
def test_a_claim_that_a_witness_refutes_is_left_open_at_the_obligation_that_it_breaks(name):
    verify(spec_of(FALSE[name]), WITNESSES[name])
    assert stop(report(FALSE[name])) in left_open(OBLIGATION[name])


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_number_too_large_to_work_with_stops_the_proof_and_is_named(name):
    found = report(FALSE[name])
    assert stop(found) == (OBLIGATION[name], "too large")
    assert TOO_LARGE[name] in found.obligations[-1].message
