"""A violation is rounded without breaking the equations among the assumptions."""

import pytest
from textbook import spec_of

from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.witness.verify import replay

LINE_SEARCH = {
    "params": ["0 < mu <= L", "h[k] >= 0"],
    "assume": ["strongly_convex(f, mu)", "smooth(f, L)", "dot(g[k+1], g[k]) == 0"],
    "method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - h[k] * g[k]"],
}
RATE = "f(x[N]) - f_star <= ((L - mu) / (L + mu))^({} * N) * (f(x[0]) - f_star)"


def found(keys):
    return adversary(spec_of(keys), seed=0, effort="default", earlier={}).witness


@pytest.mark.slow
def test_too_fast_a_rate_for_exact_line_search_is_refuted_and_the_true_one_is_not():
    """The exponent 2 N is tight (de Klerk, Glineur and Taylor)."""
    assert replay(found(LINE_SEARCH | {"claim": RATE.format(3)}))
    assert found(LINE_SEARCH | {"claim": RATE.format(2)}) is None


def test_points_on_spheres_with_no_rational_point_in_the_plane_are_found():
    assume = ["norm(u)^2 == 7", "norm(v)^2 == 3", "norm(u - v)^2 == 6"]
    refutation = replay(found({"points": ["u", "v"], "assume": assume, "claim": "norm(u + v)^2 <= 13"}))
    assert refutation.left == 14  # by the parallelogram law
