"""Data that describe no function, no set or no witness are rejected with a reason, and never crash."""

import copy
import json
from contextlib import suppress
from decimal import Decimal
from functools import partial

import pytest
from textbook import spec_of
from witness.forging import ABS, ball, bowl, box, half_space, pieces, rejection, term, witness

import boundcheck
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import certify, replay, verify

SPEC = spec_of(
    params=["c[k] > 0", "delta > 0"],
    assume=["convex(f)", "convex(h)", "closed_convex(Q)"],
    method="x[k+1] = proj(Q, x[k] - c[k] * grad(f, x[k], delta, Q) - grad(h, x[k]))",
    claim="f(x[N]) < f_star",
)
RIDGE = {"kind": "ridge", "slopes": [[1]], "drops": [1]}
DATA = witness(
    Q=box([-2], [2]),
    x0=[1],
    params={"c": [1, 1], "delta": "1/2"},
    functions={
        "f": bowl(term("spline", 1, knots=[[1, 2]]), RIDGE, centre=[0], bends=[[1, 2]], offset=1),
        "h": pieces([[1], [-1]], [0, 0], mu=1),
    },
    answers={
        "grad(f, x[0], delta, Q)": {"towards": [0], "share": "1/2", "push": [1], "lean": [0]},
        "grad(h, x[0])": {"weights": [1, 0]},
    },
    optimality={"f": {"lean": [0]}},
)
SAVED = certify(SPEC, DATA, "by hand")[0]
JUNK = [
    None,
    True,
    "",
    "x",
    "1/0",
    "1e5",
    "١",
    float("nan"),
    float("inf"),
    Decimal("nan"),
    10**400,
    -1,
    [],
    [[]],
    {},
    {"0": 1},
]


@pytest.mark.parametrize(
    ("f", "reason"),
    [
        (pieces([], []), "one intercept"),
        (pieces([[1], [2]], [0]), "one intercept"),
        (pieces([[1]], [0], mu=-1), "mu is negative"),
        (pieces([[1, 2]], [0]), "list of 1 number"),
        (bowl(term("l1", -1)), "weight is not positive"),
        (bowl(term("l2", 0)), "weight is not positive"),
        (bowl(term("spline", -1)), "weight is not positive"),
        (ABS | {"core": [-1]}, "negative width"),
        (ABS | {"core": [1], "tilt": [1]}, "core is tilted"),
        (bowl(RIDGE, core=[1]), "ridge cannot have a core"),
        (bowl(RIDGE | {"drops": [-1]}), "drop is negative"),
        (bowl(RIDGE | {"drops": []}), "one drop"),
        (ABS | {"bends": [[0, 2]]}, "levels do not increase"),
        (ABS | {"bends": [[2, 2], [1, 3]]}, "levels do not increase"),
        (ABS | {"bends": [[1, "-1/1000"]]}, "comes back to zero"),
        (ABS | {"bends": [[1, -1], [2, 1]]}, "comes back to zero"),
        (ABS | {"bends": [[1]]}, "pairs"),
        (bowl(term("spline", 1, knots=[[0, 2]])), "knots do not increase"),
        (bowl(term("spline", 1, knots=[[1, -1]])), "falls for ever"),
        (bowl(term("spline", 1, knots=[[1, -1], ["5/2", 0]])), "falls for ever"),
        (bowl(term("spline", 1, knots=[[1, -1], [4, 1]])), "comes back to zero"),
        (bowl(term("spline", 1, knots=[[1, -1], [3, 1]])), "comes back to zero"),
        (ABS | {"convex": True}, "keys among"),
        (bowl(term("l1", 1, definite=True)), "keys among"),
        ({"kind": "sine"}, "one of pieces, bowl"),
        ([ABS], "kind"),
    ],
)
def test_data_that_are_no_function_of_their_kind_are_rejected(f, reason):
    assert reason in rejection(SPEC, DATA | {"functions": DATA["functions"] | {"f": f}})


@pytest.mark.parametrize(
    ("Q", "reason"),
    [(box([1], [0]), "empty"), (ball([0], -1), "radius"), (half_space([0], -1), "normal is zero")],
)
def test_an_empty_set_is_rejected(Q, reason):
    assert reason in rejection(SPEC, DATA | {"sets": {"Q": Q}})


@pytest.mark.parametrize("junk", [junk for junk in JUNK if junk not in (10**400, -1)], ids=ascii)
def test_only_a_number_is_read_as_one(junk):
    assert "not a number" in rejection(SPEC, DATA | {"params": {"c": [1, 1], "delta": junk}})


@pytest.mark.parametrize(
    "change",
    [
        {"format": 2},
        {"spec": "claim = 1 <="},
        {"spec": None},
        {"model": "sampled"},
        {"dimension": 0},
        {"dimension": 10**9},
        {"N": 10**9},
        {"left": SAVED["left"] + 1},
        {"right": "1"},
    ],
    ids=str,
)
def test_a_saved_witness_with_a_wrong_head_is_rejected(change):
    replay(SAVED)
    with pytest.raises(RejectedError):
        replay(SAVED | change)


@pytest.mark.parametrize("dimension", [0, -1, 2_001, 1.0, True])
def test_the_dimension_is_checked_even_if_no_vector_is_read(dimension):
    assert "dimension" in rejection(spec_of(claim="0 > 1"), witness() | {"dimension": dimension})


def test_sides_that_json_cannot_hold_are_not_certified():
    with pytest.raises(RejectedError, match="too large"):
        certify(spec_of(params="c", claim="exp(c) <= 1"), witness(params={"c": 1000}), "by hand")


def saved_with(number, claim, folder, sides=""):
    """The file of a witness whose one parameter is `number`, digit for digit."""
    head = {
        "format": 1,
        "spec": f'params = "c"\nclaim = "{claim}"',
        "model": "explicit",
        "N": 1,
        "dimension": 1,
    }
    path = folder / "witness.json"
    path.write_text(f'{json.dumps(head)[:-1]}, {sides} "params": {{"c": {number}}}}}')
    return path


@pytest.mark.parametrize(
    ("number", "false", "true"),
    [
        ("0.99999999999999999999", "c >= 1", "c < 1"),
        ("1.00000000000000000001", "c <= 1", "c > 1"),
        ("9.9999999999999999999e-1", "c >= 1", "c < 1"),
        ("9007199254740993e0", "c <= 2^53", "c == 2^53 + 1"),
        ("1e-400", "c <= 0", "c > 0"),
        ("1E+400", "1 / c <= 0", "1 / c > 0"),
        ("0.1", "10 * c != 1", "10 * c == 1"),
        ("0e-99999999", "c != 0", "c == 0"),
    ],
)
def test_a_decimal_in_a_file_keeps_every_digit(number, false, true, tmp_path):
    assert boundcheck.replay(saved_with(number, false, tmp_path)).statement == false
    with pytest.raises(RejectedError, match="the claim holds"):
        boundcheck.replay(saved_with(number, true, tmp_path))


@pytest.mark.parametrize("number", ["1e999999999", "1e-999999999", "0." + "3" * 2_001], ids=lambda n: n[:12])
def test_a_decimal_too_long_to_compute_with_is_rejected(number, tmp_path):
    with pytest.raises(RejectedError, match="over 2,000 digits"):
        boundcheck.replay(saved_with(number, "c == 0", tmp_path))


def test_sides_that_print_alike_are_said_to_differ(tmp_path):
    found = boundcheck.replay(saved_with("0.99999999999999999999", "c >= 1", tmp_path))
    assert found.relation == "1 < 1, past the digits shown"


def test_sides_given_as_decimals_need_only_be_close(tmp_path):
    assert boundcheck.replay(saved_with("1", "c / 3 <= 0", tmp_path, '"left": 0.33333333333333331,')).left > 0
    with pytest.raises(RejectedError, match="the left side"):
        boundcheck.replay(saved_with("1", "c / 3 <= 0", tmp_path, '"left": 0.3334,'))


def places(table):
    """Each (table, key) in a JSON value."""
    for key in list(table) if isinstance(table, dict) else range(len(table)):
        yield table, key
        if isinstance(table[key], dict | list):
            yield from places(table[key])


def test_no_part_of_a_witness_can_be_replaced_or_removed_so_that_replay_crashes():
    saved = copy.deepcopy(SAVED)
    for table, key in list(places(saved)):
        kept = copy.copy(table)
        read = replay if table is saved else partial(verify, SPEC)  # loading the spec is the slow part
        for junk in JUNK[::2] if isinstance(table, list) else JUNK:
            table[key] = junk
            with suppress(RejectedError):
                read(saved)
        del table[key]
        with suppress(RejectedError):
            read(saved)
        table.clear()
        table.update(kept) if isinstance(table, dict) else table.extend(kept)
    for junk in JUNK:
        with pytest.raises(RejectedError):
            replay(junk)
