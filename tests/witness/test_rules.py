"""For each rule of the verifier, a witness that breaks that rule and no other is rejected.

Most specs here claim `0 > 1`, so a witness is accepted exactly when its data meet the assumptions.
"""

from fractions import Fraction

import pytest
from textbook import spec_of
from witness.forging import ABS, SQUARE, ball, bowl, box, half_space, pieces, rejection, term, witness

from boundcheck.checks.explicit.constants import CONSTANTS, PARAMETRIC
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.classes import CLASSES

HAIR = Fraction(1, 10**30)
VEE = pieces([[1], [-1]], [0, 0])
HUBER = bowl(term("spline", 2, knots=[[1, 0]]))
CONCAVE = bowl(term("l1", 1), bends=[[1, "1/2"]])  # |x| up to 1, then half as steep
DENTED = bowl(term("spline", 1, knots=[[1, "-1/2"], [2, 1]]))  # at 2 it is 5/4 high, with slope 1/2
WAVY = bowl(term("spline", 1, knots=[[1, -1], ["5/2", 1]]))  # it falls from 2 to 3
CAPPED = bowl(term("l1", 1), bends=[[1, 0]])
RING = bowl(term("l1", 1), bends=[[2, -3], ["5/2", 1]])  # it falls from 2 to 1/2, which it reaches at 5/2
CUBIC = bowl(term("spline", 1, 3), term("cubic", 2, 5))
SLOPE = bowl(tilt=[1])
WALLED = pieces([[1], [-1], [100]], [0, 0, -99])  # |x| up to 1, then 100 times as steep
CORNER = pieces([[1, 0], [4, 3]], [0, -5])
RIDGED = bowl(term("l1", 1), {"kind": "ridge", "slopes": [[10]], "drops": [20]}, centre=[5])  # steep from 7
STEEPENED = bowl(term("l1", 1), bends=[[2, 50]])
STIFFENED = bowl(term("spline", 1, knots=[[1, 50]]))


def assuming(*lines, **keys):
    return spec_of(assume=list(lines), claim="0 > 1", **keys)


def dimension_of(f):
    return len((f.get("slopes") or [f["terms"][0]["weights"]])[0])


def on(f, Q=None, **keys):
    return witness(f, Q, dimension=dimension_of(f), **keys)


# The class with a constant c, a function and a set, the best c, and the side on which c is false
EDGES = [
    ("diameter(Q, c)", bowl(term("l1", 1, 1)), box([-1, 0], [2, 4]), 5, -1),
    ("diameter(Q, c)", bowl(term("l1", 1, 1)), ball([7, 1], 3), 6, -1),
    ("lipschitz(f, c)", pieces([[3, 4], [1, 0]], [0, 0]), None, 5, -1),
    ("lipschitz(f, c)", bowl(term("l1", 3, 4)), None, 5, -1),
    ("lipschitz(f, c)", bowl(term("l2", 3, 4)), None, 4, -1),
    ("lipschitz(f, c)", bowl(term("max", 3, 4)), None, 4, -1),
    ("lipschitz(f, c)", bowl(term("l1", 1), tilt=[2]), None, 3, -1),
    ("lipschitz(f, c)", bowl(term("l1", 1), bends=[[1, 3], [2, 1]]), None, 3, -1),
    ("lipschitz(f, c)", bowl(term("l1", 1), {"kind": "ridge", "slopes": [[2]], "drops": [9]}), None, 3, -1),
    ("lipschitz(f, c)", HUBER, None, 2, -1),
    ("lipschitz(f, c)", RING, None, 3, -1),
    ("lipschitz(f, c, Q)", SQUARE, box([-1], [3]), 3, -1),
    ("lipschitz(f, c, Q)", pieces([[1]], [0], mu=2), ball([1], 2), 7, -1),
    ("lipschitz(f, c, Q)", bowl(term("cubic", 2)), box([0], [3]), 9, -1),
    ("lipschitz(f, c, Q)", bowl(term("l1", 3, 4)), box([0, 0], [1, 0]), 3, -1),
    ("lipschitz(f, c, Q)", WALLED, box([-10], [1]), 1, -1),
    ("lipschitz(f, c, Q)", WALLED, box([-10], [str(1 + HAIR)]), 100, -1),
    ("lipschitz(f, c, Q)", WALLED, ball([-1], 2), 1, -1),
    ("lipschitz(f, c, Q)", WALLED, ball([-1], str(2 + HAIR)), 100, -1),
    ("lipschitz(f, c, Q)", WALLED, half_space([2], 2), 1, -1),
    ("lipschitz(f, c, Q)", WALLED, half_space([-1], 0), 100, -1),
    ("lipschitz(f, c)", WALLED, box([-10], [1]), 100, -1),
    # Two copies of a piece, or two pieces that agree on Q, must not excuse each other.
    ("lipschitz(f, c, Q)", pieces([[9], [9], [0]], [0, 0, 0]), box([0], [1]), 9, -1),
    ("lipschitz(f, c, Q)", pieces([[9, 1], [9, -1], [0, 0]], [0, 0, 0]), box([0, 0], [1, 0]), 9, -1),
    # The steep piece leads only in a corner of the square, which the disc inside it misses.
    ("lipschitz(f, c, Q)", CORNER, box([-1, -1], [1, 1]), 5, -1),
    ("lipschitz(f, c, Q)", CORNER, ball([0, 0], 1), 1, -1),
    ("lipschitz(f, c, Q)", RIDGED, box([0], [7]), 1, -1),
    ("lipschitz(f, c, Q)", RIDGED, box([0], [str(7 + HAIR)]), 11, -1),
    ("lipschitz(f, c, Q)", STEEPENED, box([-2], [2]), 1, -1),
    ("lipschitz(f, c, Q)", STEEPENED, box([str(-2 - HAIR)], [1]), 50, -1),
    ("lipschitz(f, c, Q)", STEEPENED, box([3], [4]), 50, -1),
    ("lipschitz(f, c, Q)", STEEPENED, half_space([1], 0), 50, -1),
    ("lipschitz(f, c, Q)", STIFFENED, box([-1], [1]), 1, -1),
    ("lipschitz(f, c, Q)", STIFFENED, box([-2], [1]), 51, -1),
    ("lipschitz(f, c, Q)", bowl(term("spline", 3, 4, knots=[[1, 0]])), box([0, 0], [2, 2]), 5, -1),
    ("lipschitz(f, c, Q)", DENTED, box([0], [2]), 1, -1),
    ("strongly_convex(f, c)", pieces([[1], [-1]], [0, 0], mu=2), None, 2, 1),
    ("strongly_convex(f, c)", bowl(term("spline", 2, 3)), None, 2, 1),
    ("strongly_convex(f, c)", bowl(term("spline", 2, knots=[[1, "1/4"]])), None, "1/2", 1),
    ("strongly_convex(f, c)", bowl(term("spline", 1), core=[1]), None, 0, 1),
    ("strongly_convex(f, c)", HUBER, None, 0, 1),
    ("smooth(f, c)", bowl(term("spline", 2, 3)), None, 3, -1),
    ("smooth(f, c)", bowl(term("spline", 1, knots=[[1, -4], ["9/8", 1]])), None, 4, -1),
    ("smooth(f, c)", pieces([[1]], [0], mu=2), None, 2, -1),
    ("weakly_quasiconvex(f, c)", CONCAVE, None, "1/2", 1),
    ("weakly_quasiconvex(f, c)", DENTED, None, "4/5", 1),
    ("weakly_quasiconvex(f, c)", ABS, None, 1, 1),
    ("sharp(f, c)", bowl(term("l1", 2, 3)), None, 2, 1),
    ("sharp(f, c)", bowl(term("l2", 2, 3)), None, 2, 1),
    ("sharp(f, c)", bowl(term("max", 3, 4)), None, "12/5", 1),
    ("sharp(f, c)", CONCAVE, None, "1/2", 1),
    ("sharp(f, c)", bowl(term("l1", 1), bends=[[1, "1/4"], [3, 9]]), None, "1/2", 1),
    ("sharp(f, c)", SQUARE, None, 0, 1),
    ("sharp(f, c)", CAPPED, None, 0, 1),
    ("sharp(f, c)", RING, None, "1/5", 1),
    ("sharp(f, 1, c, 0)", RING, box([-1], ["5/2"]), 2, -1),
    ("sharp(f, 2, c, 0)", SQUARE, None, 2, -1),
    ("sharp(f, 2, c, 0)", ABS, box([-1], [3]), 3, -1),
    ("sharp(f, 2, c, 0)", bowl(term("l1", 1), bends=[[5, 4]]), None, 5, -1),
    ("sharp(f, c, 9, 0)", ABS, None, 1, 1),
    ("sharp(f, 1, 2, c)", ABS, None, 2, 1),
    ("sharp(f, 1, 2, c)", ABS, None, 0, -1),
    ("polyak_lojasiewicz(f, c)", bowl(term("spline", 2, 3), core=[1, 0]), None, 2, 1),
    ("polyak_lojasiewicz(f, c)", DENTED, None, "1/10", 1),
    ("polyak_lojasiewicz(f, c)", WAVY, None, 0, 1),
    ("polyak_lojasiewicz(f, c)", HUBER, None, 0, 1),
    ("lipschitz_hessian(f, c)", CUBIC, None, 5, -1),
    ("curvature_at_minimum(f, c, 9)", CUBIC, None, 1, 1),
    ("curvature_at_minimum(f, 0, c)", CUBIC, None, 3, -1),
]

OUTSIDERS = [
    *[("convex(f)", f) for f in (CONCAVE, DENTED, WAVY)],
    ("strongly_convex(f, 0)", CONCAVE),
    ("lipschitz(f, 10^9)", SQUARE),
    ("lipschitz(f, 10^9)", bowl(term("cubic", 1))),
    ("lipschitz(f, 10^9)", pieces([[1]], [0], mu="1/1000")),
    *[("smooth(f, 10^9)", f) for f in (ABS, VEE, bowl(term("cubic", 1)))],
    ("smooth(f, 10^9)", bowl(term("spline", 1), bends=[[1, 2]])),
    ("quasiconvex(f)", WAVY),
    ("quasiconvex(f)", RING),
    *[("weakly_quasiconvex(f, 1e-9)", f) for f in (CAPPED, RING, WAVY | {"bends": [[2, -1], [3, 1]]})],
    ("quasiconvex(f)", bowl(term("spline", 1, 1, knots=[[1, "-1/2"], [2, 0]]))),
    ("quasiconvex(f)", DENTED | {"tilt": ["-3/4"]}),
    ("weakly_quasiconvex(f, 1e-9)", WAVY),
    ("sharp(f, 1e-9, 0, 0)", SQUARE),
    *[("lipschitz_hessian(f, 10^9)", f) for f in (ABS, HUBER, SQUARE | {"core": [1]})],
    *[("curvature_at_minimum(f, 0, 10^9)", f) for f in (ABS, SQUARE | {"core": [1]})],
]


@pytest.mark.parametrize(("line", "f", "Q", "best", "side"), EDGES)
def test_a_class_constant_is_accepted_at_its_best_and_not_a_hair_beyond(line, f, Q, best, side):
    spec = assuming(line, *["closed_convex(Q)"] * bool(Q), params="c")
    verify(spec, on(f, Q, params={"c": best}))
    assert line in rejection(spec, on(f, Q, params={"c": str(Fraction(best) + side * HAIR)}))


@pytest.mark.parametrize(("line", "f"), OUTSIDERS)
def test_a_function_outside_a_class_is_rejected(line, f):
    assert line.partition("(")[0] in rejection(assuming(line), on(f))


def test_every_class_and_constant_has_a_false_witness_here():
    tried = {row[0].partition("(")[0] for row in EDGES + OUTSIDERS}
    assert tried == {name.partition("/")[0] for name in CLASSES}
    tests = " ".join(test for kind in CLASSES.values() for test in kind.member)
    assert all(name in tests for name in CONSTANTS | PARAMETRIC)


@pytest.mark.parametrize("line", ["strongly_convex(f, -1)", "weakly_quasiconvex(f, 0)", "sharp(f, -1)"])
def test_a_constant_outside_the_domain_of_its_class_is_rejected(line):
    assert "needs" in rejection(assuming(line), on(ABS))


def test_every_online_loss_must_be_in_its_class():
    spec = assuming("lipschitz(f[k], G[k])", params="G[k] > 0")
    losses = [ABS, bowl(term("l1", 2))]
    verify(spec, witness(losses, N=3, params={"G": [1, 2, 1, 2]}))
    assert "lipschitz" in rejection(spec, witness(losses, N=3, params={"G": [1, 2, 1, 1]}))


def test_sharpness_is_not_measured_to_minimisers_that_the_set_cuts_off():
    spec, f = assuming("sharp(f, 1)", "closed_convex(Q)"), bowl(term("l2", 1, 1), core=[1, 1])
    verify(spec, on(f, ball([0, 0], 2)))
    assert "cuts" in rejection(spec, on(f, ball([0, 0], 1)))
    assert "cuts" in rejection(spec, on(f, half_space([1, 1], 1)))


def test_sharpness_about_a_centre_outside_the_set_is_not_sharpness_on_the_set():
    """On the line x₁ = 1, the norm rises from its minimum as x₂²/2."""
    spec, norm = assuming("sharp(f, 1)", "closed_convex(Q)"), bowl(term("l2", 1, 1))
    assert "not centred" in rejection(spec, witness(norm, half_space([-1, 0], -1), x_star=[1, 0]))


def test_no_curvature_is_certified_where_the_minimiser_may_not_be_unique():
    assert "not unique" in rejection(assuming("curvature_at_minimum(f, 0, 1)"), witness(bowl()))


# The set, a point of its boundary, the way out there, and a point that projects on it
SETS = [
    (box([0, 0], [1, 2]), [1, 1], [1, 0], [5, 1]),
    (box([0, 0], [1, 2]), [0, 0], [0, -1], [-1, -1]),
    (ball([1, 0], 5), [4, 4], [1, 0], [7, 8]),
    (half_space([1, 2], 5), [1, 2], [0, 1], [2, 4]),
]


@pytest.mark.parametrize(("Q", "edge", "out", "far"), SETS)
def test_a_point_a_hair_outside_a_set_is_not_in_it(Q, edge, out, far):
    spec = assuming("closed_convex(Q)", "u in Q", points="u")
    verify(spec, witness(Q=Q, u=edge))
    outside = [str(t + HAIR * step) for t, step in zip(edge, out, strict=True)]
    assert "u in Q" in rejection(spec, witness(Q=Q, u=outside))


@pytest.mark.parametrize(("Q", "edge", "out", "far"), SETS)
def test_a_projection_is_the_nearest_point(Q, edge, out, far):
    spec = spec_of(points=["u", "v"], assume="closed_convex(Q)", claim=["proj(Q, u) == v", "proj(Q, v) == v"])
    assert "the claim holds" in rejection(spec, witness(Q=Q, u=far, v=edge))


def test_an_irrational_projection_is_in_its_own_set_and_in_no_other():
    sets = {"A": ball([0, 0], 1), "B": box([0, 0], [0, 0])}
    data = witness(u=[1, 1], sets=sets)
    verify(assuming("closed_convex(A)", "closed_convex(B)", "proj(A, u) in A", points="u"), data)
    spec = assuming("closed_convex(A)", "closed_convex(B)", "proj(A, u) in B", points="u")
    assert "does not hold" in rejection(spec, data)


# The function, the set, a minimiser, and a point that is not one
MINIMISERS = [
    (ABS, None, [0], [str(HAIR)]),
    (SQUARE | {"core": [1]}, None, [1], [str(1 + HAIR)]),
    (SQUARE, box([1], [2]), [1], [0]),
    (SQUARE, box([1], [2]), [1], [2]),
    (SLOPE, ball([0], 1), [-1], [0]),
    (bowl(tilt=[1, 1]), half_space([-1, -1], 0), [1, -1], [1, 0]),
    (WAVY, None, [0], [3]),  # a local minimum
    (CONCAVE | {"tilt": [2]}, box([0], [1]), [0], [1]),
]


@pytest.mark.parametrize(("f", "Q", "good", "bad"), MINIMISERS)
def test_x_star_must_be_a_minimiser(f, Q, good, bad):
    spec = assuming("f(x_star) == f_star", *["closed_convex(Q)"] * bool(Q))
    verify(spec, witness(f, Q, x_star=good))
    assert "minimiser" in rejection(spec, witness(f, Q, x_star=bad))


@pytest.mark.parametrize(
    ("f", "Q"),
    [
        (SLOPE, None),
        (SLOPE, half_space([1], 0)),
        (bowl(tilt=[1, 2]), half_space([-1, -1], 0)),
        (ABS | {"tilt": [2]}, None),
    ],
)
def test_a_function_that_falls_for_ever_has_no_minimiser(f, Q):
    spec = assuming("f(x_star) == f_star", *["closed_convex(Q)"] * bool(Q))
    assert "minimiser" in rejection(spec, witness(f, Q, dimension=len(f["tilt"])))


def test_x_star_must_minimise_the_whole_sum():
    spec = assuming("f(x_star) <= f_star + 9", "convex(h)", objective="f + h")
    functions = {"f": SQUARE | {"centre": [3]}, "h": ABS}
    verify(spec, witness(x_star=[2], functions=functions))
    for x_star in ([0], [3]):
        assert "minimiser" in rejection(spec, witness(x_star=x_star, functions=functions))


def test_tilts_do_not_cancel_through_a_bend():
    """f = φ(x) is x/2 + 1/2 past 1, so f − x falls for ever."""
    spec = assuming("f(x_star) <= f_star + 9", "convex(h)", objective="f + h")
    functions = {"f": bowl(tilt=[1], bends=[[1, "1/2"]]), "h": bowl(tilt=[-1])}
    assert "minimiser" in rejection(spec, witness(functions=functions))


def test_the_certificate_of_a_minimiser_must_be_a_subgradient():
    spec, halves = assuming("f(x_star) == f_star"), {"f": {"weights": ["1/2", "1/2"]}}
    verify(spec, witness(VEE, optimality=halves))
    assert "not the largest" in rejection(spec, witness(VEE, x_star=[1], optimality=halves))


def test_the_distance_to_the_minimisers_is_to_all_of_them_in_the_set():
    spec = spec_of(points="u", assume="closed_convex(Q)", claim="dist(u, X_star) < 0")
    flat = ABS | {"core": [2]}
    assert verify(spec, witness(flat, box([-9], [9]), u=[5])).left == 3
    assert verify(spec, witness(flat, box([-9], [1]), u=[5])).left == 4
    shelf = pieces([[0], [1]], [0, 0])
    assert "not known" in rejection(spec, witness(shelf, box([-9], [9]), u=[-5]))


def answer_of(f, u, answer, arguments="", Q=None):
    """The first coordinate of what the oracle says."""
    question = f"grad(f, u{arguments})"
    spec = spec_of(
        points="u", assume=["f(u) == f(u)", "closed_convex(Q)"], claim=f"dot({question}, basis(0)) > 10^9"
    )
    return spec, witness(f, Q or box([-9] * len(u), [9] * len(u)), u=u, answers={question: answer})


@pytest.mark.parametrize(
    ("f", "u", "lean", "expected"),
    [
        (ABS, [0], [100], 1),
        (ABS, [str(HAIR)], [-1], 1),
        (ABS | {"core": [1]}, ["1/2"], [1], 0),
        (ABS | {"core": [1]}, [1], [-1], 0),
        (ABS | {"core": [1]}, [1], [1], 1),
        (bowl(term("l2", 1, 1)), [0, 0], [30, 40], 0.6),
        (bowl(term("max", 1, 1)), [0, 0], [3, 1], 0.75),
        (bowl(term("max", 1, 1)), [1, 1], [-3, 1], 0.75),
        (bowl(term("max", 1, 1)), [1, 2], [1, 0], 0),
        (VEE, [1], [-1], 1),
        (CONCAVE, [1], [100], 0.5),
        (CONCAVE, [1], [-100], 1),
    ],
)
def test_no_lean_takes_an_answer_out_of_the_subdifferential(f, u, lean, expected):
    assert verify(*answer_of(f, u, {"lean": lean})).left == pytest.approx(expected)


@pytest.mark.parametrize(
    ("f", "u", "weights"),
    [(VEE, [0], [2, -1]), (VEE, [0], [1, 1]), (VEE, [0], [1]), (VEE, [str(HAIR)], [0, 1]), (ABS, [0], [1])],
)
def test_weights_that_give_no_subgradient_are_rejected(f, u, weights):
    assert "cannot be certified" in rejection(*answer_of(f, u, {"weights": weights}))


@pytest.mark.parametrize("bends", [[[1, "1/2"]], [["3/4", -1], [1, 1]]], ids=["concave", "falling"])
def test_the_chain_rule_is_not_trusted_where_a_kink_meets_a_bend(bends):
    f = bowl(term("l1", 1, 1), bends=bends)
    assert "kink meets a bend" in rejection(*answer_of(f, [1, 0], {"lean": [1, 1]}))


@pytest.mark.parametrize(
    ("f", "answer", "arguments", "expected"),
    [
        (ABS, {"towards": [-5]}, ", 1 / 4", 0.75),  # the δ-subdifferential of |x| at 1 is [1 − δ, 1]
        (ABS, {"towards": [-5]}, ", 0", 1),
        (ABS, {"push": [100]}, ", 1 / 4", 1),
        (ABS, {"push": [100]}, ", 1 / 4, Q", 1.125),  # on [−9, 3] it reaches 1 + δ/2
        (ABS, {"push": [100], "towards": [1]}, ", 1 / 4, Q", 1),
        (CONCAVE, {}, ", 1 / 2", 0.5),  # any steeper line crosses the function
    ],
)
def test_an_inexact_answer_spends_no_more_than_its_delta(f, answer, arguments, expected):
    assert verify(*answer_of(f, [1], answer, arguments, box([-9], [3]))).left == pytest.approx(expected)


@pytest.mark.parametrize(
    ("f", "answer", "arguments", "reason"),
    [
        (ABS, {}, ", -1", "negative"),
        (ABS, {"towards": [-5], "share": 2}, ", 1", "share"),
        (ABS, {"towards": [1], "push": [9], "share": -1}, ", 1, Q", "share"),
        (CONCAVE, {}, ", 49/100", "more than δ"),
        (CONCAVE | {"tilt": [2]}, {}, ", 99", "no convex function"),
        (WAVY, {}, ", 1/100", "no convex function"),
    ],
)
def test_an_inexact_answer_that_may_not_exist_is_rejected(f, answer, arguments, reason):
    assert reason in rejection(*answer_of(f, [1], answer, arguments))


PROX = spec_of(params="t", points=["u", "v"], assume="convex(f)", claim="prox(f, t, u) == v")


@pytest.mark.parametrize(
    ("f", "u", "v"),
    [
        (ABS, [5], [3]),
        (ABS, [-1], [0]),
        (ABS | {"core": [1]}, [2], [1]),
        (ABS | {"centre": [1], "tilt": [1]}, [9], [5]),
        (SQUARE, [6], [2]),
        (HUBER, [9], [5]),
        (bowl(term("l1", 1), term("spline", 1)), [5], [1]),
        (bowl(term("l2", 1, 1)), [6, 8], ["24/5", "32/5"]),
        (pieces([[1]], [0], mu=1), [8], [2]),
    ],
)
def test_a_prox_is_the_minimiser_of_its_problem(f, u, v):
    assert "the claim holds" in rejection(PROX, witness(f, u=u, v=v, params={"t": 2}))


@pytest.mark.parametrize(
    ("f", "step"),
    [(ABS, 0), (ABS, -1), (VEE, 1), (CONCAVE, 1), (DENTED, 1), (ABS | {"bends": [[1, 2]]}, 1)],
)
def test_a_prox_that_is_undefined_or_unknown_is_rejected(f, step):
    assert "prox" in rejection(PROX, witness(f, u=[5], v=[99], params={"t": step}))


@pytest.mark.parametrize(
    ("line", "inside", "outside"),
    [
        ("c > 0", str(HAIR), 0),
        ("0 < c <= 1", 1, str(1 + HAIR)),
        ("c != 2", 1, 2),
        ("c^2 < 2", "1.41", "1.42"),
    ],
)
def test_a_parameter_must_be_in_its_range(line, inside, outside):
    spec = assuming(params=line)
    verify(spec, witness(params={"c": inside}))
    assert line in rejection(spec, witness(params={"c": outside}))


@pytest.mark.parametrize("horizon", [1, 10, -1, 2.0, "2", True, None])
def test_the_horizon_must_be_one_that_is_claimed(horizon):
    spec = spec_of(horizon="2 <= N <= 9", claim="N < 0")
    verify(spec, witness(N=9))
    assert "horizon" in rejection(spec, witness(N=horizon))


def test_an_assumption_with_k_must_hold_at_the_last_step_too():
    spec = assuming("norm(x[k]) <= 4", method="x[k+1] = 2 * x[k]")
    verify(spec, witness(N=2, x0=[1]))
    assert "norm(x[k]) <= 4" in rejection(spec, witness(N=3, x0=[1]))


def test_a_start_that_the_method_sets_cannot_be_overridden():
    spec = spec_of(method=["x[0] = 0", "x[k+1] = 2 * x[k]"], claim="x[N] == 0")
    assert "the claim holds" in rejection(spec, witness(x0=[1], **{"x[1]": [1]}))


def test_a_run_that_divides_by_zero_is_no_counterexample():
    spec = assuming("convex(f)", method="x[k+1] = x[k] - grad(f, x[k]) / norm(grad(f, x[k]))")
    verify(spec, witness(ABS, x0=[1]))
    assert "not defined" in rejection(spec, witness(ABS, N=2, x0=[1]))


def test_a_span_stays_in_the_span_and_a_basis_vector_must_exist():
    spec = spec_of(points="a[k]", claim="dot(span(a[i] for i in range(N)), basis(1)) == 0")
    spans = {"span(a[i] for i in range(0, 1))": [7, 7]}
    assert "the claim holds" in rejection(spec, witness(spans=spans, **{"a[0]": [1, 0], "a[1]": [0, 1]}))
    assert "basis(1)" in rejection(spec, witness(spans=spans, **{"a[0]": [1]}))


@pytest.mark.parametrize("claim", ["c <= 1", "c == 1", "c >= 1", "c > 2 implies c < 0", "c < 0 or c < 2"])
def test_a_claim_that_holds_is_not_refuted(claim):
    assert "the claim holds" in rejection(spec_of(params="c", claim=claim), witness(params={"c": 1}))


def test_a_violation_far_below_floating_point_is_accepted():
    verify(spec_of(params="c", claim="c <= 1"), witness(params={"c": str(1 + HAIR)}))


@pytest.mark.parametrize("op", ["<", "<=", "==", "!=", ">=", ">"])
def test_sides_within_the_width_of_their_intervals_decide_nothing(op):
    tie, data = f"sqrt(c) * sqrt(3) {op} sqrt(3 * c)", witness(params={"c": 2})
    assert "undecided" in rejection(spec_of(params="c > 0", claim=tie), data)
    assert "undecided" in rejection(assuming(tie, params="c > 0"), data)


def test_an_undecided_line_does_not_hide_a_false_one():
    spec = spec_of(params="c > 0", claim=["sqrt(c) * sqrt(c) <= c", "c < 1"])
    assert verify(spec, witness(params={"c": 2})).relation == "2 >= 1"


def test_a_capped_function_has_no_inexact_subgradient_from_below():
    assert "no convex function" in rejection(*answer_of(CAPPED, [2], {}, ", 9"))
