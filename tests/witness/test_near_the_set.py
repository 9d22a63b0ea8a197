"""What lies outside Q does not count against a class on Q, and what lies in Q, however thinly, does."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from textbook import spec_of
from witness.forging import ABS, ball, bowl, box, half_space, pieces, pitted, rejection, term, witness

from boundcheck.checks.arithmetic.exact import real
from boundcheck.checks.explicit.regions import Box
from boundcheck.checks.witness.verify import verify

HAIR = Fraction(1, 10**30)
UNIT = box([-1], [1])


def assuming(*classes):
    """Any witness that meets the assumptions refutes this."""
    assume = [*classes, "closed_convex(Q)", "f(u) == f(u)"]
    return spec_of(points="u", assume=assume, claim="norm(grad(f, u)) + f_star < f_star")


def at(u, f, Q, lean=None, **keys):
    return witness(f, Q, u=u, answers={"grad(f, u)": {"lean": lean}} if lean else {}, **keys)


def ridged(drop, Q):
    """The steep piece 100 x2 − drop, beside |x1|. Neither of ±x1 alone is above it where x2 is drop / 100."""
    f = pieces([[1, 0], [-1, 0], [0, 100]], [0, 0, str(-drop)])
    return at([0, 0], f, Q, optimality={"f": {"weights": ["1/2", "1/2", 0]}})


@pytest.mark.parametrize("Q", [box([-5, -1], [5, 1]), half_space([0, 1], 1), ball([0, -4], 5)])
def test_a_piece_counts_only_where_it_exceeds_all_the_others_together(Q):
    spec = assuming("lipschitz(f, 1, Q)")
    assert verify(spec, ridged(100, Q))
    assert "slope_on_set is 100" in rejection(spec, ridged(100 - HAIR, Q))


def test_a_ridge_too_loses_a_piece_that_two_others_hide():
    def ridge(drop):
        return bowl({"kind": "ridge", "slopes": [[1, 0], [-1, 0], [3, 100]], "drops": [0, 0, drop]})

    spec, Q = assuming("lipschitz(f, 1, Q)"), box([-5, -1], [5, 1])
    assert verify(spec, at([0, 0], ridge(110), Q))
    assert "needs slope_on_set" in rejection(spec, at([0, 0], ridge(109), Q))


def test_a_box_enters_a_polyhedron_just_when_a_linear_program_finds_room():
    rng, entered = random.Random(0), 0
    for _ in range(150):
        size = rng.randint(1, 3)
        faces = [([rng.randint(-2, 2) for _ in range(size)], rng.randint(-2, 2)) for _ in range(3)]
        ends = [(rng.choice((-2, 0)), rng.choice((0, 1))) for _ in range(size)]
        rows, levels = [[*a, 1] for a, _ in faces], [b for _, b in faces]
        room = -linprog([0] * size + [-1], rows, levels, bounds=[*ends, (None, 1)]).fun
        region = Box(*([real(end) for end in side] for side in zip(*ends, strict=True)))
        found = region.enters([([real(t) for t in a], real(b)) for a, b in faces], size)
        assert found == (room > 1e-6), (faces, ends)
        entered += found
    assert 20 < entered < 130


def test_sharpness_ignores_a_coordinate_only_if_the_set_is_flat_in_it():
    f, spec = bowl(term("max", 1, "1/2")), assuming("sharp(f, 1)")
    assert verify(spec, at([0, 0], f, box([-2, 0], [2, 0])))
    assert "needs alpha <= sharpness" in rejection(spec, at([0, 0], f, box([-2, 0], [2, str(HAIR)])))


@pytest.mark.parametrize("assumed", ["sharp(f, 1)", "sharp(f, 1, 0, f_star)", "weakly_quasiconvex(f, 1)"])
def test_a_bend_counts_unless_it_is_beyond_the_set(assumed):
    def capped(level):
        return at([0], bowl(term("l1", 1), bends=[[str(level), 0]]), UNIT)

    assert verify(assuming(assumed), capped(1 + HAIR))
    assert assumed in rejection(assuming(assumed), capped(1 - HAIR))


def test_a_bend_on_the_boundary_counts_against_a_class_that_speaks_of_subgradients():
    """At 1, min(|x|, 1) has the subgradient 0."""
    f = bowl(term("l1", 1), bends=[[1, 0]])
    assert "needs beta" in rejection(assuming("weakly_quasiconvex(f, 1/2)"), at([0], f, UNIT))


def test_a_point_on_a_ledge_is_a_minimiser_only_if_the_whole_set_is_on_or_above_it():
    def on(Q, rise=1):
        return at([1], bowl(tilt=[1], bends=[[1, 0], [3, rise], [4, 1]]), Q, x_star=[2])

    assert verify(assuming(), on(box([1], [9])))
    assert verify(assuming(), on(half_space([-1], -1)))
    for data in (on(box([str(1 - HAIR)], [9])), on(half_space([1], 3)), on(box([1], [9]), "-1/2")):
        assert "not certified to be a minimiser" in rejection(assuming(), data)
    assert "X_star cannot be certified" in rejection(assuming("dist(u, X_star) >= 0"), on(box([1], [9])))


def test_a_pit_gives_any_subgradient_up_to_its_steepness_but_not_in_the_set_that_it_spares():
    spec = spec_of(points="u", assume=["lipschitz(f, 2)", "closed_convex(Q)"], claim="norm(grad(f, u)) < 0")

    def answer(u, lean, **keys):
        return (
            verify(spec, at([u], pitted(ABS, 2, **keys), UNIT, [lean])).model.given["grad(f, u)"][0].fraction
        )

    assert [answer(1, -7), answer(1, "-1/4"), answer(1, 0)] == [-2, Fraction(-1, 2), 1]
    assert [answer(1, -7, spared=UNIT), answer(str(1 + HAIR), -7, spared=UNIT)] == [1, -2]


@pytest.mark.parametrize(
    "assumed",
    [
        *("convex(f)", "quasiconvex(f)", "smooth(f, 99)", "polyak_lojasiewicz(f, 0)", "lipschitz(f, 99)"),
        *("lipschitz_hessian(f, 99)", "curvature_at_minimum(f, 0, 99)", "weakly_quasiconvex(f, 1 / 99)"),
    ],
)
def test_pits_take_a_quadratic_out_of_its_classes(assumed):
    assert f"`{assumed}`" in rejection(assuming(assumed), at([1], pitted(bowl(term("spline", 1)), 2), UNIT))


@pytest.mark.parametrize("assumed", ["weakly_quasiconvex(f, 1)", "lipschitz(f, 1, Q)"])
def test_pits_count_against_a_class_on_the_set_unless_they_spare_it(assumed):
    assert verify(assuming(assumed), at([2], pitted(ABS, 5, spared=UNIT), UNIT))
    for other in (box([-1], [str(1 - HAIR)]), half_space([-1], 1), ball([-1], 1)):
        assert assumed in rejection(assuming(assumed), at([2], pitted(ABS, 5, spared=other), UNIT))


@pytest.mark.parametrize(
    ("f", "cause"),
    [
        (pitted(ABS, 1), "no steeper than the function"),
        (pitted(ABS, 3, spared=UNIT), "slope is 3"),
        (pitted(ABS, -2), "steepness is not positive"),
        (pitted(bowl(term("l1", 1), core=[1]), 2), "cannot have pits"),
        (pitted(pitted(ABS, 2), 2), "must be one of pieces, bowl"),
    ],
)
def test_pits_that_no_lipschitz_function_has_are_rejected(f, cause):
    assert cause in rejection(assuming("lipschitz(f, 2)"), at([1], f, UNIT))


def test_a_function_with_pits_exists_with_the_constants_that_the_verifier_gives_it():
    """|x| with pits of slope 1.1 at three points, written out with ε = 1/1000, and sampled finely."""
    points, steepness, x = np.array([-0.5, 0.25, 1.0]), 1.1, np.linspace(-2, 2, 400_001)

    def f(t):
        apart = steepness * abs(t[:, None] - points)
        return np.maximum(abs(t), (abs(points) + np.minimum(apart, 1e-3 - apart)).max(axis=1))

    assert np.abs(np.diff(f(x)) / np.diff(x)).max() == pytest.approx(steepness)
    assert (f(x) >= abs(x)).all() and f(np.array([0, *points])) == pytest.approx(abs(np.array([0, *points])))
    for step in (1e-5, -1e-5):
        assert (f(points + step) - f(points)) / abs(step) == pytest.approx(steepness)
