"""How hard the adversary searches at each effort, and at which horizons."""

from dataclasses import dataclass

from boundcheck.checks.adversary.sdp.solvers import Size
from boundcheck.theorems.spec import Spec

_LADDER = (5, 7, 10, 14, 20, 30, 40, 60, 80)


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How hard to search. Work is the solver's own count, in units of about a millisecond."""

    horizon: int  # the longest on the ladder
    size: Size
    first: float  # work allowed at the first horizon
    each: float  # work allowed at each later horizon
    ends: float  # work allowed for parameters at the ends of their ranges, which are tried early and late
    outwards: float  # work allowed past the longest horizon, for a ratio that is near 1 or rising
    between: float  # work allowed between the horizons, for a ratio that comes in waves
    roundings: int  # how many violations may fail to round before most are passed over
    frozen_sets: int  # past this horizon, a search of frozen values takes sets to be the whole space


EFFORTS = {
    "quick": Effort(
        horizon=10,
        size=Size(atoms=50, fallback=25, work=3000),
        first=50,
        each=8,
        ends=15,
        outwards=500,
        between=100,
        roundings=2,
        frozen_sets=3,
    ),
    "default": Effort(
        horizon=20,
        size=Size(atoms=130, fallback=25, work=15_000),
        first=130,
        each=22,
        ends=80,
        outwards=15_000,
        between=700,
        roundings=5,
        frozen_sets=7,
    ),
    "thorough": Effort(
        horizon=80,
        size=Size(atoms=210, fallback=45, work=100_000),
        first=1500,
        each=600,
        ends=1500,
        outwards=100_000,
        between=10_000,
        roundings=12,
        frozen_sets=20,
    ),
}


def horizons(spec: Spec, reach: int) -> list[int]:
    """The first few, then a ladder. A range that starts late or ends a little later is followed there."""
    least, greatest = spec.least_horizon, spec.greatest_horizon
    wanted = {least, *(n for n in (least + 1, least + 2, *_LADDER) if n <= reach)}
    if greatest is not None and greatest <= 2 * reach:
        wanted.add(greatest)
    return sorted(filter(spec.allows, wanted))
