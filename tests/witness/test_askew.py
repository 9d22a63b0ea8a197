"""The constants of a sum of piecewise quadratics along skew directions, and the long runs made on them."""

import json
from itertools import pairwise

import numpy as np
import pytest

from boundcheck.checks.explicit.choice import Lean
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.explicit.splines import Askew
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.loading.loader import load_text

TURNED = [["3/5", "4/5"], ["-4/5", "3/5"]]
DOUBLED = [["6/5", "8/5"], ["-8/5", "6/5"]]
PLAIN = [[0, 3]]
CAPPED = [[0, 3], [1, 0]]
# ψ′ rises to 4 at 1 and falls to 2 at 2, where ψ = 5: there t ψ′ / ψ = 4/5 and ψ′² / 2ψ = 2/5.
DENTED = [[0, 4], [1, -2], [2, 1]]


def askew(directions, above, below):
    return {"kind": "askew", "directions": directions, "above": above, "below": below}


def check(assumption, term, method=(), claim="f(x[0]) < f_star", horizon=1, **bowl):
    keys = {"assume": assumption, "method": list(method) or ["x[k+1] = x[k]"], "claim": claim}
    spec = load_text("\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items()), "askew")
    size = len(term["directions"][0])
    data = {
        "model": "explicit",
        "N": max(horizon, spec.least_horizon),
        "dimension": size,
        "points": {"x[0]": ["33/10"] * size, "x_star": [0] * size},
        "functions": {"f": {"kind": "bowl", "terms": [term], **bowl}},
    }
    return verify(spec, data)


@pytest.mark.parametrize(
    ("form", "term", "true", "false"),
    [
        ("smooth(f, {})", askew(TURNED, [PLAIN, PLAIN], [PLAIN, [[0, 1], [1, 5]]]), 5, 4.99),
        ("smooth(f, {})", askew(DOUBLED, [PLAIN, PLAIN], [PLAIN, PLAIN]), 12, 11.99),
        ("smooth(f, {})", askew([[1, 0], [0, 1], [1, 1]], [PLAIN] * 3, [PLAIN] * 3), 9, 8.99),
        ("strongly_convex(f, {})", askew(TURNED, [PLAIN, [[0, 3], [2, 1]]], [PLAIN, PLAIN]), 1, 1.01),
        ("strongly_convex(f, {})", askew([[1, 0], [0, 1], [1, 1]], [PLAIN] * 3, [PLAIN] * 3), 3, 3.01),
        ("lipschitz(f, {})", askew(DOUBLED, [CAPPED, CAPPED], [CAPPED, [[0, 4], [1, 0]]]), 10, 9.99),
        ("weakly_quasiconvex(f, {})", askew(TURNED, [PLAIN, PLAIN], [DENTED, PLAIN]), 0.8, 0.81),
        ("polyak_lojasiewicz(f, {})", askew(DOUBLED, [PLAIN, PLAIN], [DENTED, PLAIN]), 1.6, 1.61),
    ],
)
def test_a_constant_is_accepted_at_its_true_value_and_not_beyond(form, term, true, false):
    check([form.format(true)], term)
    with pytest.raises(RejectedError, match="needs"):
        check([form.format(false)], term)


@pytest.mark.parametrize(
    ("assumption", "term", "bowl", "cause"),
    [
        ("convex(f)", askew([[1]], [PLAIN], [DENTED]), {}, "not convex"),
        ("lipschitz(f, 1000)", askew([[1]], [CAPPED], [PLAIN]), {}, "cannot be certified"),
        ("lipschitz_hessian(f, 1000)", askew([[1]], [PLAIN], [[[0, 1]]]), {}, "Hessian"),
        ("sharp(f, 0.01)", askew([[1]], [PLAIN], [PLAIN]), {}, "needs"),
        ("convex(f)", askew([[1, 1]], [PLAIN], [PLAIN]), {}, "diagonal"),
        ("convex(f)", askew([[1]], [PLAIN], []), {}, "one profile"),
        ("convex(f)", askew([[1]], [[[1, 1]]], [PLAIN]), {}, "start at 0"),
        ("convex(f)", askew([[1]], [[[0, 0]]], [PLAIN]), {}, "positive curvature"),
        ("convex(f)", askew([[1]], [[]], [PLAIN]), {}, "start at 0"),
        ("convex(f)", askew([[1]], [3], [PLAIN]), {}, "must be a list"),
        ("smooth(f, 9)", askew([[1]], [PLAIN], [[[0, 1], [1, -1]]]), {}, "falls for ever"),
        ("convex(f)", askew([[1]], [PLAIN], [PLAIN]), {"core": [1]}, "core"),
    ],
)
def test_what_is_malformed_or_outside_its_class_is_rejected(assumption, term, bowl, cause):
    with pytest.raises(RejectedError, match=cause):
        check([assumption], term, **bowl)


@pytest.mark.parametrize("seed", range(40))
def test_the_constants_hold_between_sampled_points(seed):
    rng = np.random.default_rng(seed)
    count, flattest, capped = 2 + seed % 2, (-0.4, 0.2)[seed // 2 % 2], seed % 5 == 0

    def side():
        first, last = rng.uniform(1, 3), 0.0 if capped else rng.uniform(0.2, 3)
        return [[0.0, first], [rng.uniform(0.5, 1), rng.uniform(flattest, 3)], [rng.uniform(1.1, 1.6), last]]

    directions = np.linalg.qr(rng.normal(size=(count, 2))).Q * 1.5 + rng.uniform(-0.2, 0.2, (count, 2))
    f = Askew(directions.tolist(), *([side() for _ in range(count)] for _ in range(2)))
    assert not any(f.faults().values())
    samples = [
        (p, f.value(p.tolist()), np.array(f.gradient(p.tolist(), Lean([])))) for p in rng.normal(size=(60, 2))
    ]
    for (p, at_p, g), (q, at_q, h) in pairwise(samples):
        above_tangent, half_square = at_q - at_p - g @ (q - p), (q - p) @ (q - p) / 2
        assert (
            f.least_curvature() * half_square - 1e-9 <= above_tangent <= f.smoothness() * half_square + 1e-9
        )
        assert np.linalg.norm(g - h) <= f.smoothness() * np.linalg.norm(p - q) + 1e-9
        assert g @ p >= f.star_convexity() * at_p - 1e-9
        assert g @ g >= 2 * f.dominance() * at_p - 1e-9
        assert not capped or np.linalg.norm(g) <= f.slope(Region(), [0, 0]) + 1e-9


def test_intervals_follow_a_cycle_for_a_thousand_steps():
    # Lessard, Recht and Packard's function. The root makes every iterate an interval.
    term = askew([[1]], [[[0, 25], [1, 1], [2, 25]]], [[[0, 25]]])
    step = "grad(f, x[{}]) / sqrt(81 + 1 / 1000)"
    method = [
        f"x[1] = x[0] - {step.format(0)}",
        f"x[k+1] = x[k] - {step.format('k')} + 4 / 9 * (x[k] - x[k-1])",
    ]
    classes = ["strongly_convex(f, 1)", "smooth(f, 25)"]
    assert check(classes, term, method, "norm(x[N] - x_star) <= 1 / 2", horizon=1000).left > 0.5
