"""An interior-point method for large programs, whose rows are of low rank and mostly not needed.

It follows the central path with Nesterov–Todd scaling and Mehrotra's corrector. A general solver factorises
a matrix over all n²/2 entries of the Gram matrix. This one factorises a matrix over the rows in play,
which start as the likely ones and are joined by any that an iterate breaks. It detects neither
infeasibility nor unboundedness: it only fails to converge.
"""

from dataclasses import dataclass, replace

import numpy as np

from boundcheck.checks.adversary.sdp.problem import Answer, Problem, solved
from boundcheck.checks.adversary.sdp.rows import Array, Indices, Rows, Unknowns, stacked
from boundcheck.checks.adversary.sdp.schur import Schur

_ITERATIONS = 100
_STALLED = 15  # iterations without progress
_TO_BOUNDARY = 0.9
_PULL = 0.1  # a penalty on the trace, in units of mu, holds back vectors that nothing else bounds
_ACCEPTABLE = 1e-5
_DIVERGED = 1e13


@dataclass(frozen=True)
class _State:
    """Primal and dual variables, or a change in them. The weights of the equations come first."""

    scalars: Array
    gram: Array
    slacks: Array
    weights: Array
    dual: Array

    @property
    def unknowns(self) -> Unknowns:
        return Unknowns(self.scalars, self.gram)

    @property
    def signed(self) -> Array:
        """The weights of the inequalities."""
        return self.weights[len(self.weights) - len(self.slacks) :]

    @property
    def gap(self) -> float:
        return float(np.vdot(self.gram, self.dual) + self.slacks @ self.signed)

    def moved(self, change: "_State", forward: float, backward: float) -> "_State":
        return _State(
            self.scalars + forward * change.scalars,
            self.gram + forward * change.gram,
            self.slacks + forward * change.slacks,
            self.weights + backward * change.weights,
            self.dual + backward * change.dual,
        )


def _reach(least: float) -> float:
    """How far to go, if the fastest falling variable changes by this multiple of itself."""
    return _TO_BOUNDARY / max(-least, _TO_BOUNDARY)


def _step(playing: Rows, now: _State, primal: Array, free: Array, dual: Array, least_gap: float) -> _State:
    """One predictor and corrector. `primal`, `free` and `dual` are the residuals. Raises LinAlgError."""
    lower = np.linalg.cholesky(now.gram)
    squares, axes = np.linalg.eigh(lower.T @ now.dual @ lower)
    if not squares[0] > 0:
        raise np.linalg.LinAlgError("the dual matrix is not definite")
    spectrum = np.sqrt(squares)
    basis = lower @ axes / np.sqrt(spectrum)  # in which both matrices are diag(spectrum)
    rows = replace(playing, left=playing.left @ basis, right=playing.right @ basis)
    centre, whiten = np.diag(spectrum), 1 / np.sqrt(np.outer(spectrum, spectrum))
    fixed, ratios = len(rows) - len(now.slacks), now.slacks / now.signed
    system = Schur(rows, np.concatenate([np.zeros(fixed), ratios]))

    def direction(wanted: Array, wanted_slacks: Array, residual: Array) -> tuple[_State, float, float]:
        residual = basis.T @ residual @ basis
        side = primal - rows.products(wanted - residual)
        side[fixed:] += wanted_slacks
        weights, scalars = system.solve(side, free)
        dual_change = residual - rows.matrix(weights)
        change = _State(
            scalars, wanted - dual_change, wanted_slacks - ratios * weights[fixed:], weights, dual_change
        )
        least = np.linalg.eigvalsh(np.array([change.gram, change.dual]) * whiten)[:, 0]
        forward = _reach((change.slacks / now.slacks).min(initial=least[0]))
        return change, forward, _reach((change.signed / now.signed).min(initial=least[1]))

    guess, forward, backward = direction(-centre, -now.slacks, dual)
    gap, hoped = now.gap, replace(now, gram=centre, dual=centre).moved(guess, forward, backward).gap
    mu = max(min(1.0, hoped / gap) ** 2 * gap, min(least_gap, 0.7 * gap)) / (len(spectrum) + len(ratios))
    second, dual = guess.gram @ guess.dual, dual + _PULL * mu * np.eye(len(dual))
    wanted = np.diag(mu / spectrum - spectrum) - (second + second.T) / (spectrum[:, None] + spectrum)
    change, forward, backward = direction(
        wanted, (mu - guess.slacks * guess.signed) / now.signed - now.slacks, dual
    )
    gram = basis @ change.gram @ basis.T
    change = replace(change, gram=(gram + gram.T) / 2, dual=dual - playing.matrix(change.weights))
    return now.moved(change, forward, backward)


def _admitted(values: Array, numbers: Indices, below: float, most: int) -> Indices:
    """The rows not yet in play that are broken worst."""
    outside = values.copy()
    outside[numbers] = np.inf
    broken = np.flatnonzero(outside < below)
    return np.sort(broken[np.argsort(outside[broken], kind="stable")[:most]])


def solve(problem: Problem, *, careful: bool, allowance: float) -> Answer:
    """Gives up when its work passes the allowance."""
    order, fixed, tolerance = problem.rows.order, len(problem.equations), 1e-9 if careful else 1e-7
    numbers = np.flatnonzero(problem.likely)
    playing = stacked([problem.equations, problem.rows.only(problem.likely)])
    ones = np.ones(len(numbers))
    now = _State(
        np.zeros(problem.width),
        np.eye(order),
        ones,
        np.append(np.zeros(fixed), ones / 10),
        np.eye(order) / 10,
    )
    cost, costs = problem.objective.matrix(np.ones(1)), problem.objective.linear[0]
    best, least, waited = (now, numbers), np.inf, 0
    work, ran_out = 0.0, False
    for _ in range(_ITERATIONS):
        values, gap = problem.rows.at(now.unknowns), now.gap
        primal = np.append(problem.targets - problem.equations.at(now.unknowns), now.slacks - values[numbers])
        # A row that is broken by less than the iterate is off anyway may yet mend itself.
        new = _admitted(values, numbers, -max(tolerance, np.abs(primal).max(), gap / 10), 8 * order)
        if len(new):
            mu = gap / (order + len(numbers))
            slacks = np.maximum(-values[new] / 10, np.sqrt(mu))
            playing = stacked([playing, problem.rows.only(np.bincount(new, minlength=len(values)) > 0)])
            now = replace(
                now, slacks=np.append(now.slacks, slacks), weights=np.append(now.weights, mu / slacks)
            )
            numbers, primal, waited = np.append(numbers, new), np.append(primal, slacks - values[new]), 0
        free, dual = -costs - now.weights @ playing.linear, -cost - playing.matrix(now.weights) - now.dual
        size = max(abs(costs @ now.scalars + np.vdot(cost, now.gram)), 1e-2)
        unmet = max(np.abs(primal).max(), -values.min(initial=0))
        error = max(gap / size, unmet, np.abs(free).max(), np.abs(dual).max())
        waited = 0 if error < 0.9 * least else waited + 1
        if error < least:
            best, least = (now, numbers), error
        if least < tolerance or waited > (2 if least < _ACCEPTABLE else _STALLED):
            break
        work += (
            0.8 + order**3 / 1.5e5 + len(playing.owner) ** 2 * (order + 20) / 2.2e6 + len(playing) ** 3 / 1e8
        )
        if (ran_out := work > allowance) or not error < _DIVERGED:
            break
        try:
            now = _step(playing, now, primal, free, dual, size * unmet)
        except np.linalg.LinAlgError:
            break
    else:
        ran_out = True
    if least > _ACCEPTABLE:
        return Answer("failed", "that it did not converge", work=work)
    (now, numbers), weights = best, np.zeros(len(problem.rows))
    weights[numbers] = now.signed
    return solved(problem, "Solved", now.unknowns, np.append(weights, now.weights[:fixed]), work, ran_out)
