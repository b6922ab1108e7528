"""Run a study's tasks in local processes, and give the outcomes in the order of the files.

A pool from `concurrent.futures` breaks as a whole when one worker dies, and cannot say which
task did it. Here each worker has one file at a time, so that file alone is lost.
"""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from ..sources.targets import File
from ..study.task import Outcome, Settings, failed, study_file
from .memory import collecting_between

_AHEAD = 128
"""How many files may be finished while an earlier one is not. This bounds memory."""


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(connection: Connection, inherited: list[Connection], settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    for other in inherited:  # or a killed parent would leave its workers waiting for each other
        other.close()
    gc.freeze()
    with suppress(EOFError, OSError):
        for file in collecting_between(iter(connection.recv, None)):
            connection.send(study_file(file, settings))


class _Worker:
    def __init__(self, settings: Settings, others: list[Connection]):
        # Forking is quick and imports nothing again, but is only safe without other threads.
        forks = sys.platform == "linux" and threading.active_count() == 1
        context = (
            multiprocessing.get_context("fork") if forks else multiprocessing.get_context("spawn")
        )
        self.connection, theirs = context.Pipe()
        inherited = [self.connection, *others] if forks else []
        self.process = context.Process(
            target=_serve, args=(theirs, inherited, settings), daemon=True
        )
        self.process.start()
        theirs.close()
        self.number, self.path = -1, ""

    def give(self, number: int, file: File) -> None:
        self.number, self.path = number, file.path
        with suppress(OSError):  # if it is dead, that shows when its answer is read
            self.connection.send(file)

    def stop(self) -> str:
        """End the process, and say how it ended."""
        self.connection.close()
        self.process.kill()
        self.process.join()
        code = self.process.exitcode or 0
        return (
            (signal.strsignal(-code) or f"signal {-code}").lower() if code < 0 else f"status {code}"
        )


def run_locally(files: Iterable[File], settings: Settings, jobs: int) -> Iterator[Outcome]:
    waiting = enumerate(files)
    upcoming = next(waiting, None)
    idle: list[_Worker] = []
    busy: dict[object, _Worker] = {}
    done: dict[int, Outcome] = {}
    due = 0
    try:
        while upcoming or busy or done:
            while upcoming and len(busy) < jobs and upcoming[0] < due + _AHEAD * jobs:
                worker = (
                    idle.pop() if idle else _Worker(settings, [w.connection for w in busy.values()])
                )
                busy[worker.connection] = worker
                worker.give(*upcoming)
                upcoming = next(waiting, None)
            while due in done:
                yield done.pop(due)
                due += 1
            for connection in wait([w.connection for w in busy.values()]) if busy else ():
                worker = busy[connection]
                try:
                    done[worker.number] = worker.connection.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    done[worker.number] = failed(worker.path, f"its worker died ({worker.stop()})")
                del busy[connection]
    finally:
        for worker in (*idle, *busy.values()):
            worker.stop()
