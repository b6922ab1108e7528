"""Run one task on many items on a Dask cluster. Each item travels with it, so no disk is shared."""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from ..extras import require
from ..version import __version__

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS, _PATIENCE_SECONDS = 15, 60
_AHEAD = 8


class ClusterError(OSError):
    """The cluster cannot be used. The message names the scheduler."""


def _build() -> str:
    return f"CPython {sys.version_info[0]}.{sys.version_info[1]} with pyregions {__version__}"


def _remotely(task: Callable[[Item], Result], item: Item, expected: str) -> Result:
    """A worker that joins late has not been checked, so each task checks."""
    if _build() != expected:
        raise ClusterError(f"a worker runs {_build()}, and this command needs {expected}")
    return task(item)


def run_on_cluster(
    task: Callable[[Item], Result],
    items: Iterable[Item],
    lost: Callable[[Item, str], Result],
    address: str,
) -> Iterator[Result]:
    """As `run_all`."""
    distributed = require("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(f"{address}: cannot reach the scheduler: {error}") from None
    with client:
        window = _AHEAD * max(_check_workers(client, address), 2)
        pending: deque[tuple[Item, Any]] = deque()

        def finish() -> Result:
            item, future = pending.popleft()
            try:
                result: Result = _result(client, address, future)
            except distributed.KilledWorker:
                return lost(item, "its workers died")
            return result

        for item in items:
            pending.append((item, client.submit(_remotely, task, item, _build(), pure=False)))
            if len(pending) > window:
                yield finish()
        while pending:
            yield finish()


def _check_workers(client: Any, address: str) -> int:
    """Refuse another CPython, whose bytecode would be measured. Gives the number of threads."""
    for name, versions in client.get_versions()["workers"].items():
        theirs = ".".join(versions["host"]["python"].split(".")[:2])
        ours = f"{sys.version_info[0]}.{sys.version_info[1]}"
        if theirs != ours:
            raise ClusterError(
                f"{address}: worker {name} runs Python {theirs}, and this command {ours}"
            )
    threads: int = sum(client.nthreads().values())
    return threads


def _result(client: Any, address: str, future: Any) -> Any:
    from distributed import KilledWorker

    staffed = time.monotonic()
    while True:
        try:
            return future.result(timeout=2)
        except TimeoutError:
            if client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _PATIENCE_SECONDS:
                raise ClusterError(f"{address}: the cluster has no workers") from None
        except KilledWorker:
            raise
        except Exception as error:
            raise ClusterError(
                f"{address}: the cluster cannot run the task ({error}); "
                "its scheduler and its workers all need pyregions"
            ) from None
