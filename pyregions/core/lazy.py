"""Attributes that are worked out on first use."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

Owner = TypeVar("Owner")
T = TypeVar("T")

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy:
        """`functools.cached_property` without its lock, which on 3.11 cost 4% of a study."""

        def __init__(self, compute: Callable[[Any], Any]):
            self._compute = compute
            self._name = compute.__name__
            self.__doc__ = compute.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = self._compute(instance)
            setattr(instance, self._name, value)
            return value


def remembered(compute: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """`lazy` for a function outside the class: the result is kept on its one argument."""
    key = f"{compute.__module__}.{compute.__name__}"

    @wraps(compute)
    def recall(owner: Owner) -> T:
        kept = vars(owner)
        if key not in kept:
            kept[key] = compute(owner)
        result: T = kept[key]
        return result

    return recall


__all__ = ["lazy", "remembered"]
