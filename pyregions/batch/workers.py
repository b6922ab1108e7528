"""A process that performs a task on one item at a time. It imports nothing of the user's.

`multiprocessing` cannot promise that where it does not fork: it starts Python with the current
folder on the path, so that a `signal.py` there is run, and it imports the main script again.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from .memory import collecting_between

Item = TypeVar("Item")
Result = TypeVar("Result")
_END = StopIteration


class WorkerLost(Exception):
    """The message says how the process ended."""


class _Fork:
    """A copy of this process, with as much of `Popen` as a worker needs."""

    def __init__(self, task: Callable[[Any], Any], inherited: list[IO[bytes]]):
        (requests, to_child), (from_child, replies) = os.pipe(), os.pipe()
        self.stdin: IO[bytes] = open(to_child, "wb")  # noqa: SIM115
        self.stdout: IO[bytes] = open(from_child, "rb")  # noqa: SIM115
        self._status: int | None = None
        self.pid = os.fork()
        if not self.pid:
            try:
                # Or a killed parent would leave its workers waiting for each other.
                ends: list[IO[bytes]] = [self.stdin, self.stdout, *inherited]
                for pipe in ends:
                    pipe.close()
                serve(requests, replies, task)
            finally:
                os._exit(1)
        os.close(requests)
        os.close(replies)

    def kill(self) -> None:
        if self._status is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        if self._status is None:
            try:
                self._status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
            except ChildProcessError:  # the program ignores SIGCHLD
                self._status = 0
        return self._status


def _spawn() -> Any:
    """A new Python. Our path but for its first entry and the current folder follows its own."""
    import subprocess

    here = os.path.dirname(os.path.abspath(__file__))
    try:
        path = [entry for entry in map(os.path.abspath, sys.path[1:]) if entry != os.getcwd()]
    except FileNotFoundError:  # the current folder has been deleted
        path = list(filter(os.path.isabs, sys.path[1:]))
    options = []
    if sys.flags.ignore_environment:
        options.append("-E")
    if sys.flags.no_user_site:
        options.append("-s")
    if "no_debug_ranges" in sys._xoptions:
        options.append("-Xno_debug_ranges")
    argv = [sys.executable, "-P", *options, os.path.join(here, "spawned.py"), *path]
    return subprocess.Popen(argv, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


class Worker(Generic[Item, Result]):
    def __init__(self, task: Callable[[Item], Result], others: Iterable[Worker[Item, Result]]):
        # Forking is quick and imports nothing again, but is only safe without other threads.
        if sys.platform == "linux" and threading.active_count() == 1:
            self._unsent: list[object] = []
            self._process = _Fork(task, [pipe for other in others for pipe in other._pipes])
        else:
            self._unsent = [task]
            self._process = _spawn()
        self._pipes: tuple[IO[bytes], IO[bytes]] = self._process.stdin, self._process.stdout

    def ask(self, item: Item) -> Result:
        """The task's result, or its exception raised again here."""
        requests, replies = self._pipes
        messages, self._unsent = [*self._unsent, item], []
        result: Result
        try:
            requests.write(b"".join(map(pickle.dumps, messages)))
            requests.flush()
            result, error = pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.kill()
            code = self._process.wait()
            ending = signal.strsignal(-code) if code < 0 else None
            raise WorkerLost(ending.lower() if ending else f"status {code}") from None
        if error:
            raise error
        return result

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        """Ask it to end, and wait. A fork that the program made since may hold its pipe open."""
        requests, replies = self._pipes
        with suppress(OSError), requests, replies:
            requests.write(pickle.dumps(_END))
        self._process.wait()


def serve(requests: int, replies: int, task: Callable[[Any], Any] | None = None) -> None:
    """The worker's side, on two file descriptors. Without a task, the first request is one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    with suppress(EOFError, OSError), open(requests, "rb") as inbox, open(replies, "wb") as outbox:
        messages = _messages(inbox)
        if not (task := task or next(messages, None)):
            return
        gc.freeze()
        for item in collecting_between(messages):
            try:
                reply = pickle.dumps((task(item), None))
            except Exception as error:
                reply = pickle.dumps((None, error))
            outbox.write(reply)
            outbox.flush()


def _messages(stream: IO[bytes]) -> Iterator[Any]:
    while (message := pickle.load(stream)) is not _END:
        yield message
