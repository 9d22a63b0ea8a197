"""The names under which a spec's `implementation` key finds a method."""

from collections.abc import Mapping
from types import MappingProxyType

from . import gradient, linesearch, polyak, subgradient
from .protocol import Method

_METHODS: tuple[Method, ...] = (
    subgradient.given_steps,
    subgradient.constant_step,
    subgradient.tuned_step,
    subgradient.diminishing_step,
    subgradient.strongly_convex_step,
    subgradient.normalized_step,
    subgradient.normalized_given_steps,
    subgradient.oracle_step,
    subgradient.online_descent,
    polyak.polyak_step,
    polyak.sharp_adaptive_step,
    polyak.sharp_clipped_step,
    polyak.sharp_fixed_step,
    polyak.quasiconvex_step,
    polyak.quasiconvex_estimate_step,
    polyak.quasiconvex_unprojected_step,
    polyak.inexact_step,
    polyak.inexact_estimate_step,
    gradient.gradient_descent,
    gradient.gradient_descent_smooth,
    gradient.gradient_descent_balanced,
    gradient.proximal_gradient,
    gradient.frank_wolfe,
    linesearch.exact_line_search,
)

REGISTRY: Mapping[str, Method] = MappingProxyType({method.__name__: method for method in _METHODS})
