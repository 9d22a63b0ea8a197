"""The worst case of the tuned subgradient step, by boundcheck and by PEPit with its faster free solver.

python benchmarks/beside_pepit.py [N ...]

The answer is known, G R / sqrt(N). Each solver of PEPit gets the loosest tolerance at which it comes within
1e-6 of that, relatively, and boundcheck must come as close with its defaults. A time is the least CPU time
of some rounds, on one thread, from the statement of the problem to its value. The last column also
counts the parsing and checking of the spec's text, which is done once for any number of worst cases.
"""

import argparse
import math
import os
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

ACCURACY = 1e-6
TOLERANCES = (1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
SETTINGS = {"CLARABEL": ("tol_gap_abs", "tol_gap_rel", "tol_feas"), "SCS": ("eps_abs", "eps_rel")}
SPEC = """
params = ["G > 0", "R > 0"]
assume = ["convex(f)", "lipschitz(f, G)", "norm(x[0] - x_star) <= R"]
method = ["x[k+1] = x[k] - R / (G * sqrt(N)) * grad(f, x[k])"]
claim  = "min(f(x[i]) for i in range(N)) - f_star <= G * R / sqrt(N)"
"""


def by_boundcheck(spec: Any, horizon: int) -> float:
    import boundcheck

    return boundcheck.worst_case(spec, N=horizon, G=1, R=1).worst or math.nan


def by_pepit(horizon: int, solver: str, tolerance: float) -> float:
    from PEPit import PEP
    from PEPit.functions import ConvexLipschitzFunction

    problem = PEP()
    f = problem.declare_function(ConvexLipschitzFunction, M=1)
    x_star, x = f.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((x - x_star) ** 2 <= 1)
    for _ in range(horizon):
        g, value = f.oracle(x)
        problem.set_performance_metric(value - f(x_star))
        x = x - g / math.sqrt(horizon)
    return problem.solve(verbose=0, solver=solver, **dict.fromkeys(SETTINGS[solver], tolerance)) or math.nan


def error(value: float, horizon: int) -> float:
    return abs(value * math.sqrt(horizon) - 1)


def timed(job: Callable[[], Any]) -> tuple[float, Any]:
    """Milliseconds of CPU time, and the result."""
    started = time.process_time()
    result = job()
    return 1000 * (time.process_time() - started), result


def rivals(horizon: int) -> dict[str, Callable[[], float]]:
    """The solvers that may be the faster, each at the loosest tolerance that is accurate."""
    found: dict[str, Callable[[], float]] = {}
    fastest = math.inf
    for solver in SETTINGS:
        by_pepit(2, solver, TOLERANCES[0])  # so that imports are not timed
        for tolerance in TOLERANCES:
            spent, value = timed(solve := partial(by_pepit, horizon, solver, tolerance))
            if spent > 1.5 * fastest:  # a tighter tolerance is slower still
                break
            if error(value, horizon) <= ACCURACY:
                found[solver], fastest = solve, min(spent, fastest)
                break
    return found


def compare(horizon: int) -> str:
    from boundcheck.theorems.loading.loader import load_text

    jobs: dict[str, Callable[[], Any]] = {
        "ours": partial(by_boundcheck, load_text(SPEC), horizon),
        "load": partial(load_text.__wrapped__, SPEC),  # past its cache
    }
    pepit = rivals(horizon)
    # The jobs take turns, so that a change in the machine's load falls on all alike.
    rounds = [
        {name: timed(job) for name, job in (jobs | pepit).items()} for _ in range(max(2, 100 // horizon))
    ]
    least = {name: min(one[name][0] for one in rounds) for name in rounds[0]}
    errors = {name: error(rounds[0][name][1], horizon) for name in ("ours", *pepit)}
    if not pepit or not errors["ours"] <= ACCURACY:
        raise SystemExit(f"at N = {horizon}, one side did not come within {ACCURACY:g}: {errors}")
    rival = min(pepit, key=least.__getitem__)
    times = [f"{least[name]:14.1f}{errors[name]:7.0e}" for name in ("ours", rival)]
    ratios = least[rival] / least["ours"], least[rival] / (least["ours"] + least["load"])
    return f"{horizon:3}{''.join(times)}{rival:>10}{ratios[0]:14.1f}{ratios[1]:14.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the worst-case program beside PEPit.")
    parser.add_argument("horizons", metavar="N", type=int, nargs="*", default=[5, 10, 20, 40])
    horizons = parser.parse_args().horizons
    # The numerical libraries read these when they are imported.
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1"))
    warnings.simplefilter("ignore")
    print("  N boundcheck ms  error      PEPit ms  error    solver  times faster  with loading")
    for horizon in horizons:
        print(compare(horizon), flush=True)


if __name__ == "__main__":
    main()
