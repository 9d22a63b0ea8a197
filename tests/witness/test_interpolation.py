"""False interpolation data against true theorems: each rule of the verifier must stop its own."""

import random
import re
from dataclasses import replace

import pytest
import textbook

from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.classes.of_functions import INTERPOLABLE_FUNCTIONS, OF_FUNCTIONS


def spec_of(assume, claim, **more):
    points = sorted(set(re.findall(r"\b[uv]\b", " ".join([*assume, claim]))))
    return textbook.spec_of({"assume": assume, "claim": claim, "points": points}, **more)


def on_a_line(points, answers):
    """A witness in one dimension. Function values are the answers whose terms start with f or h."""
    answers = {term: value if term[0] in "fh" else [value] for term, value in answers.items()}
    points = {name: [value] for name, value in points.items()}
    return {"model": "interpolation", "N": 1, "dimension": 1, "points": points, "answers": answers}


def data(*, more=(), **samples):
    """Each sample of f is (point, value, subgradient); x_star's subgradient is the optimal one."""
    answers = dict(more)
    for name, (_, value, grad) in samples.items():
        answers |= {f"f({name})": value, f"grad(f, {name})": grad}
        if name == "x_star":
            answers["optimal(f)"] = grad
    return on_a_line({name: sample[0] for name, sample in samples.items()}, answers)


def rejected(spec, witness, reason):
    with pytest.raises(RejectedError, match=reason):
        verify(spec, witness)


ORIGIN, HAIR = (0, 0, 0), "0.000000000000000000000000000001"
SLOPE = "dot(grad(f, u) - grad(f, v), u - v)"

# rule: (classes, left side, its true bound, data that attain it, data that pass it and break this rule alone)
RULES = {
    "subgradient inequality": (
        ["convex(f)"],
        "f(u) - f(v) - dot(grad(f, u), u - v)",
        "0",
        ((1, 1, 1), ORIGIN),
        ((1, 1.01, 1), ORIGIN),
    ),
    "strong convexity": (
        ["strongly_convex(f, 2)"],
        f"2 * norm(u - v)^2 - {SLOPE}",
        "0",
        ((1, 1, 2), ORIGIN),
        ((1, 1, 1.99), ORIGIN),
    ),
    "bounded subgradients": (
        ["convex(f)", "lipschitz(f, 3)"],
        "f(u) - f(v)",
        "3 * norm(u - v)",
        ((1, 3, 3), ORIGIN),
        ((1, 3.01, 3.01), ORIGIN),
    ),
    # The gradients are 2-Lipschitz here; it is the values that no function can join.
    "smooth interpolation": (
        ["smooth(f, 2)"],
        "f(u) - f(v) - dot(grad(f, u) + grad(f, v), u - v) / 2",
        "norm(u - v)^2 / 2",
        ((1, 0.5, 0), ORIGIN),
        ((1, 0.51, 0), ORIGIN),
    ),
    # These data meet convexity and the descent lemma both ways.
    "cocoercivity": (
        ["convex(f)", "smooth(f, 2)"],
        "f(v) - f(u) + dot(grad(f, v), u - v) + norm(grad(f, u) - grad(f, v))^2 / 4",
        "0",
        ((1, 0.25, 1), ORIGIN),
        ((1, 0.24, 1), ORIGIN),
    ),
    # These meet strong convexity and cocoercivity.
    "smooth strongly convex interpolation": (
        ["strongly_convex(f, 1)", "smooth(f, 3)"],
        "f(v) - f(u) + dot(grad(f, v), u - v) + norm(u - v)^2 / 2"
        " + norm(grad(f, u) - grad(f, v) - u + v)^2 / 4",
        "0",
        ((1, 0.75, 2), ORIGIN),
        ((1, 0.74, 2), ORIGIN),
    ),
}


def test_every_exact_rule_has_a_test():
    def line(name):
        return f"{name}({', '.join(['f', *'1' * len(OF_FUNCTIONS[name].args)])})"

    specs = [spec_of(list(map(line, names)), "f(u) <= 0") for names in INTERPOLABLE_FUNCTIONS]
    used = {typed.rule.name for spec in specs for typed in spec.classes["f"].interpolable.rules}
    assert used == {rule.name for one in OF_FUNCTIONS.values() for rule in one.rules if rule.exact}
    assert used == {*RULES, "gradient step", "order of curvatures"}


@pytest.mark.parametrize("rule", RULES)
def test_data_just_past_a_rule_are_rejected(rule):
    classes, left, right, _, (u, v) = RULES[rule]
    rejected(spec_of(classes, f"{left} <= {right}"), data(u=u, v=v), f"rule `{rule}`")


@pytest.mark.parametrize("rule", RULES)
def test_data_at_the_edge_of_a_rule_refute_only_a_stronger_claim(rule):
    classes, left, right, (u, v), _ = RULES[rule]
    verify(spec_of(classes, f"{left} <= {right} - {HAIR}"), data(u=u, v=v))
    rejected(spec_of(classes, f"{left} <= {right}"), data(u=u, v=v), "the claim holds")


def test_no_breach_is_too_small_to_be_seen():
    spec = spec_of(["convex(f)"], "f(u) - f(v) <= dot(grad(f, u), u - v)")
    rejected(spec, data(u=(1, HAIR, 0), v=ORIGIN), "subgradient inequality")


def test_a_stationary_point_that_no_smooth_function_has_as_its_minimiser_is_rejected():
    spec = spec_of(["smooth(f, 2)"], "norm(grad(f, u))^2 <= 4 * (f(u) - f_star)")
    rejected(spec, data(u=(100, 0.24, 1), x_star=ORIGIN), "gradient step")
    rejected(
        spec_of(["smooth(f, 2)"], "f(u) >= f_star"), data(u=(100, -1, 0), x_star=ORIGIN), "gradient step"
    )


def test_a_function_cannot_curve_more_than_it_is_smooth():
    spec = spec_of(["strongly_convex(f, 3)", "smooth(f, 2)"], "f(u) <= 0")
    rejected(spec, data(u=(0, 1, 0)), "order of curvatures")


def test_values_are_checked_where_the_two_curvatures_agree():
    spec = spec_of(["strongly_convex(f, 2)", "smooth(f, 2)"], "f(u) - f_star <= norm(u - x_star)^2")
    rejected(spec, data(u=(1, 1.01, 2), x_star=ORIGIN), "strong convexity")


@pytest.mark.parametrize("classes", [["smooth(f, 1)", "smooth(f, 5)"], ["smooth(f, 5)", "smooth(f, 1)"]])
def test_a_class_stated_twice_binds_with_both_constants(classes):
    spec = spec_of(["convex(f)", *classes], "norm(grad(f, u) - grad(f, v)) <= norm(u - v)")
    rejected(spec, data(u=(1, 1, 2), v=ORIGIN), "cocoercivity")


@pytest.mark.parametrize(
    "classes", [["convex(f)"], ["smooth(f, 1)"], ["lipschitz(f, 1)"], ["quasiconvex(f)"]]
)
def test_one_point_under_two_names_has_one_value(classes):
    rejected(spec_of([*classes, "u == v"], "f(u) == f(v)"), data(u=(0, 1, 0), v=ORIGIN), "breaks the rule")


def test_only_a_kink_has_two_subgradients():
    witness, claim = data(u=(0, 0, 1), v=ORIGIN), "grad(f, u) == grad(f, v)"
    verify(spec_of(["convex(f)", "u == v"], claim), witness)
    rejected(spec_of(["smooth(f, 1)", "u == v"], claim), witness, "smooth interpolation")


# Classes whose conditions at the given points are necessary, and not sufficient.


@pytest.mark.parametrize(
    ("classes", "claim", "witness"),
    [
        (["lipschitz(f, 1)"], "f(u) - f(v) <= norm(u - v)", data(u=(1, 2, 0), v=ORIGIN)),
        (["lipschitz(f, 1)", "smooth(f, 100)"], "f(u) - f(v) <= norm(u - v)", data(u=(1, 2, 0), v=ORIGIN)),
        (
            ["lipschitz(f, 1, Q)", "closed_convex(Q)", "u in Q", "v in Q"],
            "f(u) - f(v) <= norm(u - v)",
            data(u=(1, 2, 2), v=ORIGIN),
        ),
        # These meet the inequality at both points, but it forces quadratic growth between them.
        (
            ["polyak_lojasiewicz(f, 1)", "smooth(f, 9)"],
            "f(u) - f_star >= dist(u, X_star)^2 / 2",
            data(u=(10, 1, 2), x_star=ORIGIN),
        ),
        (
            ["weakly_quasiconvex(f, 1)"],
            "f(u) - f_star <= dot(grad(f, u), u - x_star)",
            data(u=(1, 2, 1), x_star=ORIGIN),
        ),
        (
            ["quasiconvex(f)"],
            "f(u) <= max(f(v), f(2 * u - v))",
            data(u=(1, 1, 0), v=ORIGIN, more={"f(2 * u - v)": 0, "grad(f, 2 * u - v)": 0}),
        ),
    ],
)
def test_a_class_with_no_exact_conditions_is_held_to_those_of_a_subclass(classes, claim, witness):
    rejected(spec_of(classes, claim), witness, "breaks the rule")


@pytest.mark.parametrize(
    "classes",
    [
        ["strongly_convex(f, 1)", "lipschitz(f, 9)"],
        ["strongly_convex(f, 1)", "lipschitz(f, 9)", "smooth(f, 9)"],
        ["strongly_convex(f, 1)", "lipschitz(f, 9, Q)", "closed_convex(Q)"],
        ["polyak_lojasiewicz(f, 1)", "lipschitz(f, 9)"],
        ["convex(f)", "sharp(f, 1)"],
        ["smooth(f, 9)", "sharp(f, 1)"],
        ["convex(f)", "sharp(f, 1, 1, f_star)"],
        ["convex(f)", "lipschitz_hessian(f, 1)"],
        ["convex(f)", "curvature_at_minimum(f, 1, 2)"],
    ],
)
def test_data_cannot_certify_classes_that_have_no_interpolation_theorem(classes):
    rejected(spec_of(classes, "f(u) <= f_star"), data(u=(1, 1, 2), x_star=ORIGIN), "data alone cannot")


def test_a_function_that_the_claim_never_mentions_must_exist_too():
    spec = spec_of(["convex(f)", "strongly_convex(h, 1)", "lipschitz(h, 1)"], "f(u) <= 0")
    rejected(spec, data(u=(0, 1, 0)), "data alone cannot")


def test_each_online_loss_is_held_to_its_own_constant():
    spec = spec_of(["convex(f[k])", "lipschitz(f[k], 2 - k)"], "norm(grad(f[1], u)) <= 1", horizon="N == 1")
    rejected(spec, on_a_line({"u": 0}, {"f[1](u)": 0, "grad(f[1], u)": 2}), "bounded subgradients")


# Minimisers


def test_a_minimiser_with_a_slope_is_rejected():
    rejected(spec_of(["convex(f)"], "f(u) >= f_star"), data(u=(-1, -1, 1), x_star=(0, 0, 1)), "sum to zero")


def test_the_optimal_subgradient_must_be_a_subgradient():
    witness = data(u=(-1, -1, 1), x_star=(0, 0, 1))
    witness["answers"]["optimal(f)"] = [0]
    rejected(spec_of(["convex(f)"], "f(u) >= f_star"), witness, "optimal")


FALLING = {"h(x_star)": 0, "grad(h, x_star)": -1, "optimal(h)": -1, "h(u)": 1, "grad(h, u)": -1}  # at u = -1


def test_the_subgradients_of_a_sum_must_cancel():
    spec = spec_of(["convex(f)", "convex(h)"], "f(u) + h(u) >= f_star", objective="f + h")
    rejected(spec, data(more=FALLING, u=(-1, -2, 2), x_star=(0, 0, 2)), "sum to zero")


def test_a_stationary_point_of_a_nonconvex_sum_is_no_minimiser():
    """f is concave and h linear, so the sum is stationary at its maximum."""
    spec = spec_of(["smooth(f, 2)", "convex(h)"], "f(u) + h(u) >= f_star", objective="f + h")
    rejected(spec, data(more=FALLING, u=(-1, -2, 3), x_star=(0, 0, 1)), "not convex")


def test_a_stationary_point_on_a_set_is_no_minimiser_of_a_nonconvex_function():
    spec = spec_of(["smooth(f, 8)", "closed_convex(Q)", "u in Q"], "f(u) >= f_star")
    rejected(spec, data(u=(1, -1, -3), x_star=(0, 0, 1)), "not convex")


def test_a_minimiser_on_a_set_may_be_beaten_only_outside_it():
    witness = data(u=(-1, -1, 1), x_star=(0, 0, 1))
    verify(spec_of(["convex(f)", "closed_convex(Q)"], "f(u) >= f_star"), witness)
    rejected(spec_of(["convex(f)", "closed_convex(Q)", "u in Q"], "f(u) >= f_star"), witness, "no convex set")
    rejected(
        spec_of(["convex(f)", "closed_convex(Q)"], "u in Q implies f(u) >= f_star"), witness, "no convex set"
    )


def test_the_minimiser_is_in_its_set():
    spec = spec_of(["convex(f)", "closed_convex(Q)"], "dist(x_star, Q) <= 0")
    rejected(spec, data(x_star=ORIGIN, more={"normal(proj(Q, x_star))": 1}), "no convex set")


def test_a_point_above_the_minimum_is_not_among_the_minimisers():
    spec = spec_of(["convex(f)", "u in X_star"], "f(u) <= f_star")
    rejected(spec, data(u=(1, 1, 1), x_star=ORIGIN), "assumption")


def test_a_point_outside_the_set_is_not_among_the_minimisers():
    spec = spec_of(["convex(f)", "closed_convex(Q)", "u in X_star"], "dist(u, Q) <= 0")
    rejected(spec, data(u=(1, 0, 0), x_star=ORIGIN, more={"normal(proj(Q, u))": 1}), "no convex set")


@pytest.mark.parametrize("classes", [["convex(f)"], ["convex(f)", "smooth(f, 1)"], ["smooth(f, 1)"]])
def test_x_star_is_not_the_nearest_minimiser_where_there_is_another(classes):
    spec = spec_of(classes, "f(u) == f_star implies dist(u, X_star) <= 0")
    rejected(spec, data(u=(1, 0, 0), x_star=ORIGIN), "only minimiser")


@pytest.mark.parametrize("classes", [["convex(f)", "smooth(f, 1)"], ["smooth(f, 1)"]])
def test_a_minimiser_that_the_data_force_elsewhere_is_not_overlooked(classes):
    """The gradient step from u reaches the minimum at 1, which is not among the data."""
    assume = [*classes, "norm(grad(f, u))^2 == 2 * (f(u) - f_star)"]
    spec = spec_of(assume, "dist(u, X_star) <= norm(grad(f, u))")
    rejected(spec, data(u=(2, 0.5, 1), x_star=ORIGIN), "only minimiser")


def test_a_constant_function_has_more_than_one_minimiser():
    spec = spec_of(["convex(f)", "lipschitz(f, 0)"], "dist(u, X_star) <= 0")
    rejected(spec, data(u=(1, 0, 0), x_star=ORIGIN), "only minimiser")


def test_data_with_room_in_every_rule_give_the_distance_to_the_minimisers():
    spec = spec_of(["convex(f)", "smooth(f, 1)"], "dist(u, X_star) <= norm(grad(f, u))")
    assert verify(spec, data(u=(2, 0.6, 1), x_star=ORIGIN)).left == 2


# Sets


def test_projections_cannot_expand():
    spec = spec_of(["closed_convex(Q)"], "norm(proj(Q, u) - proj(Q, v)) <= norm(u - v)")
    normals = {"normal(proj(Q, u))": -0.01, "normal(proj(Q, v))": 0}
    rejected(spec, on_a_line({"u": 1, "v": 0}, normals), "no convex set")


def test_a_member_is_no_nearer_than_the_projection():
    spec = spec_of(["closed_convex(Q)", "v in Q"], "dist(u, Q) <= norm(u - v)")
    rejected(spec, on_a_line({"u": 1, "v": 0}, {"normal(proj(Q, u))": -2}), "no convex set")


def test_a_set_holds_the_points_between_its_members():
    spec = spec_of(["closed_convex(Q)", "u in Q", "v in Q"], "dist((u + v) / 2, Q) <= 0")
    rejected(spec, on_a_line({"u": 1, "v": -1}, {"normal(proj(Q, (u + v) / 2))": 0.5}), "no convex set")


def test_data_cannot_put_a_point_outside_a_set():
    rejected(
        spec_of(["closed_convex(Q)"], "proj(Q, u) in Q"),
        on_a_line({"u": 1}, {"normal(proj(Q, u))": 1}),
        "holds",
    )


def test_each_set_has_its_own_members():
    witness = on_a_line({"u": 1}, {"normal(proj(A, u))": 1, "normal(proj(B, u))": 1})
    assume = ["closed_convex(A)", "closed_convex(B)", "u in B"]
    verify(spec_of(assume, "dist(u, A) <= 0"), witness)
    rejected(spec_of(assume, "dist(u, B) <= 0"), witness, "no convex set B")


# Proximal steps and δ-subgradients

PROX = {"f(prox(f, 1, u))": 1, "grad(f, prox(f, 1, u))": -1}


def test_a_prox_cannot_climb():
    rejected(
        spec_of(["convex(f)"], "f(prox(f, 1, u)) <= f(u)"),
        data(u=ORIGIN, more=PROX),
        "subgradient inequality",
    )


def test_a_stationary_point_is_no_prox_of_a_nonconvex_function():
    """The loader refuses such a spec, and the verifier does not rely on that."""
    smooth = spec_of(["smooth(f, 100)"], "f(u) <= 0")
    spec = replace(
        spec_of(["convex(f)"], "f(prox(f, 1, u)) <= f(u)"), assumed=smooth.assumed, classes=smooth.classes
    )
    rejected(spec, data(u=ORIGIN, more=PROX), "not convex")


def test_a_prox_with_a_negative_step_is_undefined():
    spec = spec_of(["convex(f)"], "f(prox(f, t, u)) <= f(u)", params="t")
    witness = data(u=(0, 0, 1), more={"f(prox(f, t, u))": 1, "grad(f, prox(f, t, u))": 1})
    rejected(spec, witness | {"params": {"t": -1}}, "not defined")


def inexact(term, slope, base, value):
    return {term: slope, f"base({term})": base, f"f(base({term}))": value}


INEXACT = "f(v) >= f(u) + dot(grad(f, u, 1), v - u) - 1"


def test_a_delta_subgradient_may_use_its_delta_and_no_more():
    def witness(slope):
        return data(u=ORIGIN, v=(1, 0, 0), more=inexact("grad(f, u, 1)", slope, 1, 0))

    verify(spec_of(["convex(f)"], INEXACT.replace(">=", ">")), witness(1))
    rejected(spec_of(["convex(f)"], INEXACT), witness(1.01), "not shown to be a δ-subgradient")


def test_the_tangent_behind_a_delta_subgradient_must_be_a_tangent():
    witness = data(u=ORIGIN, v=(1, 0, 0), more=inexact("grad(f, u, 1)", 5, 0, 0))
    rejected(spec_of(["convex(f)"], INEXACT), witness, "subgradient inequality")


def test_a_tangent_of_a_nonconvex_function_is_no_delta_subgradient():
    witness = data(u=(0, 0, 5), v=(1, 0, 0), more=inexact("grad(f, u, 1)", 5, 0, 0))
    rejected(spec_of(["smooth(f, 100)"], INEXACT), witness, "not convex")


def test_the_base_of_a_delta_subgradient_may_be_a_second_minimiser():
    spec = spec_of(["convex(f)"], "dist(u, X_star) <= norm(grad(f, u, 1))")
    verify(spec, data(u=(2, 1, 1), x_star=ORIGIN, more=inexact("grad(f, u, 1)", 1, 2, 1)))
    rejected(spec, data(u=(2, 1, 1), x_star=ORIGIN, more=inexact("grad(f, u, 1)", 1, 1, 0)), "only minimiser")


# Malformed and random data


@pytest.mark.parametrize(
    "answers",
    [
        None,
        [],
        {},
        {"f(u)": 1},
        {"f(u)": "one", "grad(f, u)": [0]},
        {"f(u)": 1, "grad(f, u)": [0, 0]},
        {"f(u)": float("nan"), "grad(f, u)": [0]},
    ],
)
def test_missing_and_malformed_answers_are_rejected(answers):
    rejected(spec_of(["convex(f)"], "f(u) <= 0"), data(u=ORIGIN) | {"answers": answers}, None)


class Drawn(dict):
    """Has a small whole number, or a vector of one, for whatever it is asked."""

    def __init__(self, rng):
        self.rng = rng

    def __contains__(self, term):
        return True

    def __missing__(self, term):
        number = self.rng.choice((-2, -1, 0, 0, 0, 1, 1, 2))
        return self.setdefault(term, number if term[:2] in ("f(", "h(") else [number])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("assume", "claim", "more"),
    [
        (["smooth(f, 2)"], "f(u) - f_star <= dist(u, X_star)^2", {}),
        (["smooth(f, 1)", "closed_convex(Q)"], "f(proj(Q, u)) >= f_star", {}),
        (["convex(f)", "closed_convex(Q)"], "u in X_star implies dist(u, X_star) <= 0", {}),
        (["convex(f)", "lipschitz(f, 1)"], "dist(prox(f, 1, u), X_star) <= dist(u, X_star)", {}),
        (["convex(f)"], "grad(f, u) == 0 implies dist(u, X_star) <= 0", {}),
        (["convex(f)"], "prox(f, 1, u) == u implies dist(u, X_star) <= 0", {}),
        (["convex(f)"], "grad(f, u, 0) == 0 implies dist(u, X_star) <= 0", {}),
        (["convex(f)", "closed_convex(Q)", "u in Q"], "dot(grad(f, u, 1, Q), u - x_star) >= -1", {}),
        (["polyak_lojasiewicz(f, 1)"], "f(u) - f_star >= dist(u, X_star)^2 / 2", {}),
        (
            ["convex(f)", "convex(h)"],
            "f(u) + h(u) <= f_star implies dist(u, X_star) <= 0",
            {"objective": "f + h"},
        ),
    ],
)
def test_no_small_whole_numbers_refute_a_true_lemma(assume, claim, more):
    """Small whole numbers meet the rules with equality often, and that is where an argument may fail."""
    spec, rng = spec_of(assume, claim, **more), random.Random(0)
    for _ in range(1000):
        rejected(spec, on_a_line({}, {}) | {"points": Drawn(rng), "answers": Drawn(rng)}, None)
