"""Which classes can supply an attribute. A class is any key: its definition, or its name."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Class = TypeVar("Class", bound=Hashable)


def providers(
    start: Iterable[Class], has: Callable[[Class], bool], bases: Callable[[Class], Iterable[Class]]
) -> list[Class]:
    """On each way up from `start`, the nearest class that `has` the attribute.

    Python takes one of them. Asking all to agree spares us the order of resolution.
    """
    return [each for each in closure(start, lambda c: () if has(c) else bases(c)) if has(each)]


def closure(start: Iterable[Class], related: Callable[[Class], Iterable[Class]]) -> list[Class]:
    """The classes of `start`, those related to them, and so on. A cycle does no harm."""
    found = list(dict.fromkeys(start))
    seen = set(found)
    for each in found:
        for other in related(each):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found
