"""How `argmin` and `diameter` are read, and that they take no name from a spec."""

import numpy as np
import pytest
from textbook import spec_of

from boundcheck import SpecError
from boundcheck.checks.arithmetic.floats import Floats
from boundcheck.checks.verdict import judge
from boundcheck.reports.typeset import latex
from boundcheck.theorems.evaluate import UndefinedError
from boundcheck.theorems.loading.vocabulary import RESERVED
from boundcheck.theorems.syntax.printer import text

SETTING = {"params": "a", "points": ["u", "v", "p[k]"], "assume": ["convex(f)", "closed_convex(Q)"]}
U, V, A = np.array([1.0, 2.0]), np.array([-3.0, 5.0]), 7.0


class Slopes(Floats):
    """Answers each argmin with its slope. p[k] is k * v."""

    def __init__(self, spec):
        super().__init__(spec, 3, 2)
        self.terms = []

    def free(self, name, index):
        return index * V if name == "p" else {"a": A, "u": U, "v": V}[name]

    def answer(self, question):
        self.terms.append(question.term)
        return question.args[0]


def stating(vector, **keys):
    return spec_of(SETTING, method=f"s = {vector}", claim="s in Q and a == a", **keys)


@pytest.mark.parametrize(
    ("objective", "slope"),
    [
        ("dot(u, y)", U),
        ("dot(y, u)", U),
        ("-dot(u, y)", -U),
        ("dot(u, v - y) + a", -U),
        ("a - dot(u, 2 * y - v) / 4", -U / 2),
        ("dot(u, y) * a - dot(y / a, v)", A * U - V / A),
        ("dot(u, y + y * a)", (1 + A) * U),
        ("dot(dot(u, y) * v, v)", (V @ V) * U),
        ("sum(i * dot(p[i], y) for i in range(N))", 5 * V),
        ("dot(u, sum(i * y for i in range(N)))", 3 * U),
        ("sum(i * sum(dot(p[i], y) for i in range(2)) for i in range(N))", 3 * V),
        ("dot(argmin(dot(v, y) for y in Q), y)", V),
        ("lin(u, y) + lin(lowest(v), y)", U + V),
    ],
)
def test_the_slope_of_an_affine_objective_is_its_gradient(objective, slope):
    define = ["lin(c, y) = dot(c, y)", "lowest(c) = argmin(lin(c, y) for y in Q)"]
    assert Slopes(stating(f"argmin({objective} for y in Q)", define=define)).named("s") == pytest.approx(
        slope
    )


def test_an_argmin_is_defined_only_where_its_whole_objective_is():
    with pytest.raises(UndefinedError):
        Slopes(stating("argmin(dot(u, y) + 1 / (a - 7) for y in Q)")).named("s")


def test_no_minimiser_is_assumed_past_the_run():
    with pytest.raises(SpecError, match="outside the run"):
        spec_of(SETTING, method="s[k] = norm(argmin(dot(basis(k), y) for y in Q))", claim="s[N+1] >= a")


def test_two_questions_are_the_same_if_they_differ_only_in_their_variable():
    parts = ["dot(u, y) for y", "dot(u, z) for z", "dot(y, u) for y", "dot(u, y - v) for y"]
    run = Slopes(stating(" + ".join(f"argmin({part} in Q)" for part in parts)))
    run.named("s")
    assert run.terms[0] == run.terms[1] == "argmin(dot(u, y) for y in Q)"
    assert len(set(run.terms)) == 3


def test_a_point_named_y_is_not_mistaken_for_the_variable():
    spec = stating("argmin(dot(y, z) for z in Q)", points=["u", "y"])
    assert Slopes(spec).term(spec.constants["s"], {}) == "argmin(dot(y, y1) for y1 in Q)"


def test_it_is_shown_as_it_was_written():
    found = stating("argmin(dot(u, p - p[0]) for p in Q)").constants["s"]
    assert text(found) == "argmin(dot(u, p - p[0]) for p in Q)"
    assert latex(found) == r"\mathrm{arg}\,\min_{p \in Q}{( {\langle u, p - p_{0} \rangle} )}"


@pytest.mark.parametrize(
    ("vector", "cause"),
    [
        ("argmin(dot(y, y) for y in Q)", "`dot(y, y)` is not linear in `y`"),
        ("argmin(dot(u, y) + f(y) for y in Q)", "`f(y)` is not linear in `y`"),
        ("argmin(1 / dot(u, y) for y in Q)", "is not linear"),
        ("argmin(max(dot(u, y), 0) for y in Q)", "is not linear"),
        ("argmin(dot(u, v) for y in Q)", "does not depend on `y`"),
        ("argmin(y for y in Q)", "expected a scalar, but `y` is a vector"),
        ("argmin(dot(u, v) for v in Q)", "`v` is already in use"),
        ("argmin(dot(u, y) for y in C)", "unknown set `C`"),
        ("argmin(dot(u, y) for y in X_star)", "over `X_star` is not supported"),
        ("argmin(dot(u, y) for y in space)", "over `space` is not supported"),
        ("argmin(f(p[i]) for i in range(N))", "is over a closed convex set"),
        ("u * min(dot(u, y) for y in Q)", "over a set there is `argmin"),
        ("argmin(Q, u)", "write `argmin(dot(c, y) for y in Q)`"),
        ("argmin(dot(y, argmin(dot(u, z - y) for z in Q)) for y in Q)", "depends on the `y` of another"),
        ("argmin(dot(y, shifted(y)) for y in Q)", "depends on the `y` of another"),
    ],
)
def test_what_is_not_a_linear_minimisation_is_refused_by_name(vector, cause):
    with pytest.raises(SpecError) as caught:
        stating(vector, define="shifted(c) = argmin(dot(u, y - c) for y in Q)")
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("diameter(Q)", "write `diameter(Q, D)`"),
        ("diameter(C, 1)", "assume `closed_convex(C)`"),
        ("diameter(f, 1)", "`f` is not one"),
        ("diameter(X_star, 1)", "not of `X_star`"),
        ("diameter(Q, u)", "expected a scalar"),
        ("diameter(Q, 1) or a > 0", "a line of its own"),
    ],
)
def test_a_malformed_diameter_is_refused_by_name(line, cause):
    with pytest.raises(SpecError) as caught:
        stating("u", assume=[*SETTING["assume"], line])
    assert cause in caught.value.cause


@pytest.mark.parametrize("word", ["argmin", "diameter"])
@pytest.mark.parametrize(
    "keys",
    [
        {"params": "W > 0", "claim": "W + 1 > 1"},
        {"points": "W", "claim": "norm(W) >= 0"},
        {"method": ["W[0] = 1", "W[k+1] = 2 * W[k]"], "claim": "W[N] >= 1", "invariant": "W[k] >= 1"},
        {"points": "u", "assume": ["convex(W)"], "method": "c = W(u)", "claim": "c >= W(prox(W, 1, u))"},
        {"points": "u", "define": "W(p, D) = norm(p) <= D", "assume": "W(u, 1)", "claim": "norm(u) <= 2"},
    ],
)
def test_a_spec_keeps_a_new_word_as_a_name_of_its_own(word, keys):
    def renamed(value):
        return list(map(renamed, value)) if isinstance(value, list) else value.replace("W", word)

    spec = spec_of({key: renamed(value) for key, value in keys.items()}, steps=[])
    assert judge(spec, effort="quick").verdict == "proved"


def test_the_reserved_names_are_those_of_the_first_release():
    first = """N k range sum prod min max argmax span all sqrt log ln exp abs norm dot grad proj prox dist
        basis convex strongly_convex lipschitz smooth quasiconvex weakly_quasiconvex sharp polyak_lojasiewicz
        lipschitz_hessian curvature_at_minimum closed_convex x_star f_star X_star"""
    assert set(first.split()) == RESERVED
