"""Prove, test and refute convergence theorems of first-order optimisation.

>>> import boundcheck
>>> boundcheck.check("constant-step").verdict
'proved'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from boundcheck.api import Result, check, replay, table, violations, worst_case
    from boundcheck.checks.witness.model import RejectedError
    from boundcheck.theorems.errors import SpecError
    from boundcheck.theorems.loading.lookup import load
    from boundcheck.theorems.spec import Spec

    __version__: str

__all__ = [
    "RejectedError",
    "Result",
    "Spec",
    "SpecError",
    "__version__",
    "check",
    "load",
    "replay",
    "table",
    "violations",
    "worst_case",
]

# Every pytest run imports this package for its plugin, so each name is imported when it is first used.
_HOMES = {
    **dict.fromkeys(("Result", "check", "replay", "table", "violations", "worst_case"), "api"),
    "RejectedError": "checks.witness.model",
    "Spec": "theorems.spec",
    "SpecError": "theorems.errors",
    "load": "theorems.loading.lookup",
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for an attribute

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name == "strategies":
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
