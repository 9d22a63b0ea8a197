"""One false claim of each kind that short random runs miss, and true claims that must raise no alarm."""

import json
import tomllib
from pathlib import Path

import pytest

from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.result import PROGRAM, Findings, Sample, Search
from boundcheck.checks.search.guided import guided_search
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.populations.search import breed
from boundcheck.checks.trend import crossing, highest_crest, is_escaping
from boundcheck.checks.verdict import judge
from boundcheck.checks.witness.verify import replay
from boundcheck.theorems.loading.loader import load_text

HARD = tomllib.loads((Path(__file__).parents[2] / "benchmarks/hard_claims.toml").read_text(encoding="utf-8"))


def spec_of(name, **changes):
    keys = {key: value for key, value in HARD[name].items() if key not in ("kind", "true")} | changes
    return load_text("\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items()), name)


def replayed(findings):
    replay(json.loads(json.dumps(findings.witness)))
    return findings.witness


def ratios(formula, horizons=(7, 10, 14, 20)):
    return [Sample(PROGRAM, n, formula(n), 1, formula(n)) for n in horizons]


@pytest.mark.parametrize(
    ("formula", "first_above_one"),
    [
        (lambda n: n / 100.5, 101),
        (lambda n: (n / 10**6) ** 0.5, 10**6),
        (lambda n: 1.1**n / 1000, 73),
        (lambda n: 4.02 * n / (4 * n + 2.01), 101),
    ],
)
def test_a_ratio_that_will_pass_one_is_continued_to_where_it_does(formula, first_above_one):
    assert is_escaping(ratios(formula))
    assert crossing(ratios(formula)) == pytest.approx(first_above_one, rel=0.01)


@pytest.mark.parametrize(
    "formula",
    [
        lambda n: n / (n + 1),
        lambda n: n / (n + 30),
        lambda n: n * n / (n + 2) ** 2,
        lambda n: 1 - 0.5 / n**0.5,
        lambda n: 1 / n,
        lambda n: 1.0,
        lambda n: 1 - 1e-7 + n * 4e-9,
    ],
)
def test_a_ratio_that_stays_below_one_raises_no_alarm(formula):
    assert not is_escaping(ratios(formula)) and not highest_crest(ratios(formula))


def test_the_program_follows_a_rising_ratio_and_reports_how_far_it_went():
    found = adversary(spec_of("last-iterate-with-no-logarithm"), seed=0, effort="default", earlier={})
    assert replayed(found)["N"] == found.searches[0].horizon > 20


def test_a_crest_between_two_horizons_of_the_ladder_is_found():
    # The worst case is L R² / (4N + 2), and the bound is below that at N = 4 alone.
    claim = "f(x[N]) - f_star <= L * R^2 / (4 * N + 2) * (0.99 + abs(N - 4) / 10)"
    spec = spec_of("descent-that-is-tight-at-first", claim=claim)
    assert replayed(adversary(spec, seed=0, effort="quick", earlier={}))["N"] == 4


@pytest.mark.slow
def test_a_ratio_that_is_rising_when_the_search_ends_is_told_beside_the_verdict():
    # The worst case is L R² / (4N + 2), which passes this bound near N = 400,000.
    claim = "f(x[N]) - f_star <= 100000 * L * R^2 / N^2"
    result = judge(spec_of("descent-that-is-tight-at-first", claim=claim), effort="quick")
    assert result.verdict == "tested" and "still rising" in result.message and len(result.caveats) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least_horizon"),
    [
        ("heavy-ball-tuned-to-20", 100),
        ("adam-with-a-short-memory", 21),
        ("long-barzilai-borwein-step", 12),
        ("polyak-step-in-a-narrow-valley", 12),
        ("gradients-under-gradient-dominance-with-a-constant", 1),
    ],
)
def test_populations_refute_what_random_runs_miss(name, least_horizon):
    assert replayed(breed(plan_for(spec_of(name), "default"), 0, "default"))["N"] >= least_horizon


def test_an_instance_is_carried_out_to_where_a_geometric_ratio_passes_one():
    found = breed(plan_for(spec_of("contraction-that-is-slightly-too-fast"), "quick"), 0, "quick")
    assert replayed(found)["N"] >= 308  # where (0.9 / 0.88)^N passes 1000


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", ["exact-line-search-with-a-cubed-rate", "steps-that-halve-the-slope"])
def test_steps_that_meet_an_equation_are_found_and_rounded_without_breaking_it(name, seed):
    replayed(adversary(spec_of(name), seed=seed, effort="default", earlier={}))


AMSGRAD = [
    "g[k] = grad(f[k], x[k])",
    "v[0] = norm(g[0])^2",
    "v[k+1] = max(v[k], norm(g[k+1])^2)",
    "x[k+1] = proj(Q, x[k] - D / sqrt(k + 1) * g[k] / sqrt(v[k]))",
]
TWINS = {
    **{name: {"claim": table["true"]} for name, table in HARD.items() if "true" in table},
    # With steps that never grow, the regret is at most 3/2 G D √N.
    "rmsprop": {"method": AMSGRAD},
    # The one function of this class is a quadratic, on which the method converges like (7 / 11)^N.
    "heavy-ball-tuned-to-20": {"assume": ["strongly_convex(f, 81)", "smooth(f, 81)"]},
}


@pytest.mark.parametrize("name", TWINS)
def test_populations_find_nothing_against_a_true_twin(name):
    found = breed(plan_for(spec_of(name, **TWINS[name]), "quick"), 0, "quick")
    assert found.runs and not found.witness and not found.caveat


def test_a_claim_that_is_proved_is_not_searched_further():
    spec = spec_of("last-iterate-with-no-logarithm")
    exact = {PROGRAM: Findings([Search(PROGRAM, True, 20, exact=True)], samples=ratios(lambda n: n / 30))}
    assert not guided_search(spec, earlier=exact, proved=True).runs
    assert guided_search(spec, earlier={}, proved=True).searches[0].horizon <= 20
    assert adversary(spec, seed=0, effort="default", earlier={}, proved=True).searches[0].horizon == 20


def test_equal_seeds_breed_equal_witnesses():
    plan = plan_for(spec_of("long-barzilai-borwein-step"), "quick")
    assert breed(plan, 3, "quick").witness == breed(plan, 3, "quick").witness is not None


@pytest.mark.slow
def test_an_instance_that_gains_on_its_bound_is_run_for_longer():
    """Thrown from wall to wall, a run stays G D above the minimum. The bound is less from N = 29."""
    witness = replayed(guided_search(spec_of("last-iterate-thrown-across-the-set"), earlier={}))
    assert witness["N"] >= 29 and witness["dimension"] == 1
