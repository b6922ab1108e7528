"""Share items among worker processes, and outlive the loss of any of them.

A `ProcessPoolExecutor` breaks as a whole when one worker dies, and cannot say which item did
it. Here each worker has one item at a time, so that item alone is lost. A thread waits for
each worker, since Windows can wait on only about 60 pipes at once.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import TypeVar

from .workers import Worker, WorkerLost

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD = 32
"""For each worker, how many items may be drawn while an earlier one is not finished."""


def run_in_workers(
    task: Callable[[Item], Result],
    items: Iterable[Item],
    count: int,
    lost: Callable[[Item, str], Result],
) -> Iterator[Result]:
    workers: list[Worker[Item, Result]] = []
    idle: SimpleQueue[Worker[Item, Result]] = SimpleQueue()
    starting, is_over = threading.Lock(), False

    def start() -> Worker[Item, Result]:
        workers.append(Worker(task, workers))
        return workers[-1]

    def perform(item: Item) -> Result:
        worker = idle.get()
        try:
            return worker.ask(item)
        except WorkerLost as loss:
            with starting:
                if not is_over:
                    worker = start()
            return lost(item, f"its worker died ({loss})")
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(count)
    pending: deque[Future[Result]] = deque()
    is_finished = False
    try:
        for _ in range(count):  # before any thread begins, so that they can be forked
            idle.put(start())
        for item in items:
            pending.append(threads.submit(perform, item))
            while pending and (pending[0].done() or len(pending) > _AHEAD * count):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
        is_finished = True
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        with starting:
            is_over = True
        if not is_finished:
            for worker in workers:
                worker.kill()
        threads.shutdown()
        for worker in workers:
            worker.close()
