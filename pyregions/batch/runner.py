"""Run one task on many items, on every core, and give the results in the order of the items."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TypeVar

from .memory import collecting_between

Item = TypeVar("Item")
Result = TypeVar("Result")

LITTLE_WORK = 64 * 1024
"""In bytes of source: about a tenth of a second, which starting workers would not win back."""

_LEAST_SIZE = 512


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    task: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int | None,
    lost: Callable[[Item, str], Result],
    size: Callable[[Item], int],
) -> Iterator[Result]:
    """Items are drawn as the work goes on, so memory does not grow with their number.

    Little work, by `size`, is done in this process. The rest goes to at most `jobs` workers,
    so the task, items and results must pickle. If an item kills its worker, its result is
    `lost(item, cause)`, and the others go on.
    """
    jobs = jobs or core_count()
    waiting, first, work = iter(items), [], 0
    for item in waiting:
        first.append(item)
        work += max(size(item), _LEAST_SIZE)
        if work > LITTLE_WORK and len(first) >= jobs:
            break
    if work <= LITTLE_WORK or sys.platform in ("emscripten", "wasi"):
        yield from collecting_between(map(task, chain(first, waiting)))
        return
    from .pool import run_in_workers

    count = min(jobs, len(first))
    yield from collecting_between(run_in_workers(task, chain(first, waiting), count, lost))
