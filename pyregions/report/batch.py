"""Work through many files and functions in the order that runs fastest."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")
_FULL_COLLECTION_EVERY = 256
_BATCH = 64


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


def by_stages(items: list[T], stages: Sequence[Callable[[T], object]]) -> Iterator[T]:
    """Empty a list from the front, having run each stage on a batch before the next stage.

    The stages only fill caches, so an error is left for whoever asks again. Running one piece
    of code many times in a row suits the processor, and saves about a seventh of the time.
    """
    items.reverse()
    while items:
        batch = [items.pop() for _ in range(min(_BATCH, len(items)))]
        for stage in stages:
            with suppress(Exception):
                for item in batch:
                    stage(item)
        yield from batch
