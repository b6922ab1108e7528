"""Keep memory cheap while working through many files and functions."""

import gc
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
_FULL_COLLECTION_EVERY = 256


def collecting_between(items: Iterable[T]) -> Iterator[T]:
    """Yield the items with the collector paused, and collect what each one left behind.

    An analysis makes many containers that all live until its file is done, so the
    collector's own passes find nothing, and cost about a quarter of the time.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        for count, item in enumerate(items, 1):
            yield item
            gc.collect(0 if count % _FULL_COLLECTION_EVERY else 2)
    finally:
        if enabled:
            gc.enable()


def draining(items: list[T]) -> Iterator[T]:
    """Empty a list from the front. Each item's memory is then used again while it is cached."""
    items.reverse()
    while items:
        yield items.pop()
