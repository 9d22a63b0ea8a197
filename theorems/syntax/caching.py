"""A cache for what follows from a node or a spec alone, and that every run would otherwise work out again."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar

T = TypeVar("T")


class _Results(dict[tuple[Hashable, ...], Any]):
    def __reduce__(self) -> tuple[Any, ...]:
        """A spec that is pickled for a worker leaves these behind."""
        return _Results, ()


def cached_on_argument(derive: Callable[..., T]) -> Callable[..., T]:
    """Like `functools.cache`, but the results are kept on the first argument, and go when it does.

    That argument must never change. It is not hashed, which for a tree would cost as much as a walk.
    """

    @wraps(derive)
    def cached(owner: Any, *args: Hashable) -> T:
        try:
            found: T = owner.cached_results[derive, args]
        except (AttributeError, KeyError):
            found = derive(owner, *args)
            if not hasattr(owner, "cached_results"):
                object.__setattr__(owner, "cached_results", _Results())  # the owner may be frozen
            owner.cached_results[derive, args] = found
        return found

    return cached
