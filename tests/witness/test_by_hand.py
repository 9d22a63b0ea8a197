"""Counterexamples that were worked out on paper are accepted with their sides, and not once altered."""

import copy
import json
import math

import pytest
from witness.forging import ABS, SQUARE, ball, bowl, box, pieces, rejection, term, witness

from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import certify, replay, verify
from boundcheck.theorems.loading.lookup import load

NORM, STRIP = bowl(term("l2", 1, 1)), box([-2, "-1/40"], [2, "1/40"])
LONG = {"grad(f, x[0], delta, Q)": {"push": [0, "24/7"]}}
SHARP = {"alpha": 2, "Delta": 1, "f_bar": 0}

# id: the witness and its two sides
BY_HAND = {
    "basic-bound-best-from-one": (
        witness(ABS, x0=[1], params={"G": 1, "R": 1, "alpha": [3, 3]}),
        (2, 5 / 3),
    ),
    "basic-bound-unsquared": (witness(ABS, x0=[4], params={"G": 1, "R": 4, "alpha": [1, 1]}), (4, 5 / 2)),
    "diminishing-step-as-printed": (witness(ABS, x0=[1], params={"G": 1, "R": 2}), (1, math.sqrt(1 / 2))),
    "sharp-theorem-1-as-printed": (
        witness(
            bowl(term("l1", 1, 1)),
            ball([0, 0], 1),
            x0=[1, 0],
            params=SHARP | {"beta": 1},
            answers={"grad(f, x[0])": {"lean": [0, 1]}},
        ),
        (1 / 2, 1 / 4),
    ),
    "sharp-lemma-1-as-printed": (
        witness(
            pieces([[1, "3/4"]], [0]),
            box([0, 0], [1, 0]),
            u=[1, 0],
            params={"M": 1},
        ),
        (1, 4 / 5),
    ),
    "sharp-theorem-4-as-printed": (
        witness(
            ABS, box([-1], [1]), x0=[1], params=SHARP | {"M": 1}, answers={"grad(f, x[1])": {"lean": [1]}}
        ),
        (0, -1 / 2),
    ),
    "sharp-theorem-5-as-printed": (
        witness(
            bowl(term("l1", 2)), x0=[1], params={"alpha": 2, "M": 2}, answers={"grad(f, x[1])": {"lean": [1]}}
        ),
        (1, 1 / 2),
    ),
    "sharp-theorem-6-as-printed": (
        witness(NORM, STRIP, x0=[1, 0], params={"alpha": 1, "M": 1, "delta": "1/10"}, answers=LONG),
        (0.560129, 0.52),
    ),
    "sharp-theorem-7-as-printed": (
        witness(
            NORM,
            STRIP,
            x0=[1, 0],
            params={"alpha": 1, "M": 1, "delta": "1/10", "Delta": "1/100", "f_bar": 0},
            answers=LONG,
        ),
        (0.560129, 0.5242),
    ),
    "weighted-average-adaptive-distance-as-printed": (
        witness(SQUARE, box(["-1/4"], ["1/4"]), x0=["1/4"], params={"mu": 1}),
        (1 / 4, 1 / 16),
    ),
    "gradient-descent-strongly-convex-as-printed": (
        witness(SQUARE, x0=["1/2"], params={"mu": 1, "L": 1, "eta": "1/2", "R": "1/2"}),
        (1 / 4, 1 / 8),
    ),
    "regret-as-printed": (witness(ABS, N=2, x0=[1], u=[1], params={"G": 1, "alpha": 3}), (1, 0)),
    "lower-bound-as-printed": (
        witness(params={"G": 1, "R": 1}, spans={"span(g[i] for i in range(0, 1))": [-2]}),
        (0, 1 / 4),
    ),
    "sharp-example-3-as-printed": (
        witness(params={"mu": 1, "p": 2, "epsilon": 5, "d": 2, "gap": 4}),
        (4, 5),
    ),
    "sharp-example-6-as-printed": (
        witness(u=["1/2"], v=[0], params={"gamma": "1/100", "R": 1}, sets={"S": box(["-1/2"], ["1/2"])}),
        (-3 / 400, 49 / 100),
    ),
    "calculus-signed-combination-as-printed": (
        witness(
            u=[0],
            v=[1],
            params={"a": 1, "b": -1},
            functions={"f": ABS, "h": ABS},
            answers={"grad(f, u)": {"lean": [1]}},
        ),
        (0, 1),
    ),
    "calculus-kkt-as-printed": (witness(pieces([[1]], [0]), u=[0], params={"L": 1, "lambda": 7}), (1, 0)),
}

# id, the path to a number, its new value, and what is then wrong
ALTERED = [
    ("basic-bound-best-from-one", ("params", "alpha", 0), 2, "the claim holds"),
    ("basic-bound-best-from-one", ("params", "alpha", 0), -3, "alpha[k] > 0"),
    ("basic-bound-best-from-one", ("params", "alpha", 1), 0, "alpha[k] > 0"),
    ("basic-bound-best-from-one", ("params", "G"), "99/100", "lipschitz"),
    ("basic-bound-best-from-one", ("params", "R"), "99/100", "norm(x[0] - x_star) <= R"),
    ("basic-bound-best-from-one", ("points", "x_star", 0), "1/100", "minimiser"),
    ("basic-bound-best-from-one", ("N",), 0, "horizon"),
    ("basic-bound-unsquared", ("params", "R"), 7, "the claim holds"),
    ("diminishing-step-as-printed", ("params", "R"), 3, "the claim holds"),
    ("sharp-theorem-1-as-printed", ("params", "Delta"), "99/100", "sharp"),
    ("sharp-theorem-1-as-printed", ("sets", "Q", "radius"), "101/100", "sharp"),
    ("sharp-theorem-1-as-printed", ("sets", "Q", "radius"), "99/100", "x[0] in Q"),
    ("sharp-lemma-1-as-printed", ("sets", "Q", "high", 1), "1/100", "lipschitz"),
    ("sharp-theorem-4-as-printed", ("params", "f_bar"), "-1/100", "f_bar >= f_star"),
    ("sharp-theorem-5-as-printed", ("answers", "grad(f, x[1])", "lean", 0), 0, "norm(g[k]) > 0"),
    ("sharp-theorem-6-as-printed", ("sets", "Q", "high", 1), 1, "the claim holds"),
    ("sharp-theorem-7-as-printed", ("params", "alpha"), "101/100", "sharp"),
    ("weighted-average-adaptive-distance-as-printed", ("params", "mu"), "101/100", "strongly_convex"),
    ("gradient-descent-strongly-convex-as-printed", ("params", "R"), 1, "the claim holds"),
    ("sharp-example-3-as-printed", ("params", "gap"), 3, "gap >= mu * d^p"),
]


@pytest.mark.parametrize("name", BY_HAND)
def test_it_is_accepted_with_the_sides_found_on_paper(name):
    data, sides = BY_HAND[name]
    found = verify(load(name), data)
    assert (found.left, found.right) == pytest.approx(sides, abs=1e-6)


@pytest.mark.parametrize("name", BY_HAND)
def test_it_replays_from_json_and_says_nothing_against_the_repair(name):
    spec, (data, _) = load(name), BY_HAND[name]
    saved = json.loads(json.dumps(certify(spec, data, "by hand")[0]))
    assert replay(saved).relation == saved["relation"]
    with pytest.raises(RejectedError):
        replay(saved | {"spec": load(spec.repair).text})


@pytest.mark.parametrize(("name", "path", "value", "reason"), ALTERED)
def test_it_is_rejected_with_one_number_altered(name, path, value, reason):
    data = table = copy.deepcopy(BY_HAND[name][0])
    for key in path[:-1]:
        table = table[key]
    table[path[-1]] = value
    assert reason in rejection(load(name), data)
