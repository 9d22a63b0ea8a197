"""The one call of Clarabel, the conic solver behind the worst-case program and the finder of weights."""

from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

_STATUSES = {"Solved": "solved", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}


@dataclass(frozen=True)
class ConicAnswer:
    status: str  # solved, infeasible, unbounded or failed
    said: str  # the solver's own words
    primal: Any = None
    dual: Any = None
    ran_out: bool = False  # of iterations; Clarabel may still call its last iterate almost solved


def minimise(
    cost: Any, matrix: Any, offset: Any, cones: list[Any], *, ridge: float = 0.0, **options: object
) -> ConicAnswer:
    """Of cost · x + ridge/2 ‖x‖², where offset − matrix · x lies in the cones. `options` are Clarabel's."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.chordal_decomposition_enable = False, 1, False
    for name, value in options.items():
        setattr(settings, name, value)
    size = len(cost)
    quadratic = sparse.identity(size, format="csc") * ridge if ridge else sparse.csc_matrix((size, size))
    try:
        found = clarabel.DefaultSolver(
            quadratic, cost, sparse.csc_matrix(matrix), offset, cones, settings
        ).solve()
    except BaseException as error:
        # A panic in Rust is no Exception, and its class cannot be imported. A time limit must get through.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        return ConicAnswer("failed", f"{type(error).__name__}: {error}")
    said = str(found.status)
    status = _STATUSES.get(said.removeprefix("Almost"), "failed")
    return ConicAnswer(
        status, said, np.array(found.x), np.array(found.z), found.iterations >= settings.max_iter
    )
