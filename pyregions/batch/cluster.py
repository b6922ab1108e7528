"""Run a study's tasks on a Dask cluster. A task carries its file, so no disk is shared."""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from .. import __version__
from ..extras import require
from ..sources.targets import File
from ..study.task import Outcome, Settings, failed, study_file

_CONNECT_SECONDS, _PATIENCE_SECONDS = 15, 60
_AHEAD = 8


class ClusterError(OSError):
    """The cluster cannot be used. The message names the scheduler."""


def _build() -> str:
    return f"CPython {sys.version_info[0]}.{sys.version_info[1]} with pyregions {__version__}"


def _study_remotely(file: File, settings: Settings, expected: str) -> Outcome:
    """A worker that joins late has not been checked, so each task checks."""
    if _build() != expected:
        raise ClusterError(f"a worker runs {_build()}, and this study needs {expected}")
    return study_file(file, settings)


def run_on_cluster(files: Iterable[File], settings: Settings, address: str) -> Iterator[Outcome]:
    distributed = require("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(f"{address}: cannot reach the scheduler: {error}") from None
    with client:
        window = _AHEAD * max(_check_workers(client, address), 2)
        pending: deque[tuple[str, Any]] = deque()
        for file in files:
            future = client.submit(_study_remotely, file, settings, _build(), pure=False)
            pending.append((file.path, future))
            if len(pending) > window:
                yield _outcome(client, address, *pending.popleft())
        while pending:
            yield _outcome(client, address, *pending.popleft())


def _check_workers(client: Any, address: str) -> int:
    """Refuse another CPython, whose bytecode would be measured. Gives the number of threads."""
    for name, versions in client.get_versions()["workers"].items():
        theirs = ".".join(versions["host"]["python"].split(".")[:2])
        ours = f"{sys.version_info[0]}.{sys.version_info[1]}"
        if theirs != ours:
            raise ClusterError(
                f"{address}: worker {name} runs Python {theirs}, and this study {ours}"
            )
    threads: int = sum(client.nthreads().values())
    return threads


def _outcome(client: Any, address: str, path: str, future: Any) -> Outcome:
    from distributed import KilledWorker

    staffed = time.monotonic()
    while True:
        try:
            outcome: Outcome = future.result(timeout=2)
            return outcome
        except TimeoutError:
            if client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _PATIENCE_SECONDS:
                raise ClusterError(f"{address}: the cluster has no workers") from None
        except KilledWorker:
            return failed(path, "its workers died")
        except Exception as error:
            raise ClusterError(f"{address}: the cluster cannot run the study: {error}") from None
