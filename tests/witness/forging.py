"""Builds witnesses by hand for the tests of the verifier."""

import pytest

from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import verify


def bowl(*terms, **keys):
    return {"kind": "bowl", "terms": list(terms), **keys}


def term(kind, *weights, **keys):
    return {"kind": kind, "weights": list(weights), **keys}


def pieces(slopes, intercepts, **keys):
    return {"kind": "pieces", "slopes": slopes, "intercepts": intercepts, **keys}


def pitted(base, steepness, **keys):
    return {"kind": "pitted", "base": base, "steepness": steepness, **keys}


def box(low, high):
    return {"kind": "box", "low": low, "high": high}


def ball(centre, radius):
    return {"kind": "ball", "centre": centre, "radius": radius}


def half_space(normal, level):
    return {"kind": "half-space", "normal": normal, "level": level}


ABS = bowl(term("l1", 1))
SQUARE = bowl(term("spline", 1))  # x²/2


def witness(f=None, Q=None, *, N=1, params=None, dimension=None, x0=None, **keys):
    """Other keywords that hold a list are points. x_star is the origin unless it is given."""
    points = {name: keys.pop(name) for name in list(keys) if isinstance(keys[name], list)}
    points |= {"x[0]": x0} if x0 else {}
    dimension = dimension or max(map(len, points.values()), default=1)
    return {
        **{"model": "explicit", "N": N, "dimension": dimension, "params": params or {}},
        **{"points": {"x_star": [0] * dimension} | points, "functions": {"f": f}, "sets": {"Q": Q}},
        **keys,
    }


def rejection(spec, data):
    with pytest.raises(RejectedError) as caught:
        verify(spec, data)
    return str(caught.value)
