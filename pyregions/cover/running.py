"""Run the user's program in a process of its own, as the shell would have."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress

_PASSED_ON = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2")
_FROM_KEYS = ("SIGINT", "SIGQUIT")
"""A terminal sends these to the program as well as to us."""


def run_python(arguments: Sequence[str], environment: Mapping[str, str]) -> int:
    """Its status: negative if a signal ended it. Signals that are sent to us go on to it."""
    process = subprocess.Popen([sys.executable, *arguments], env=environment, close_fds=False)

    def pass_on(number: int, frame: object) -> None:
        if signal.Signals(number).name not in _FROM_KEYS or not _is_in_foreground():
            process.send_signal(number)

    earlier = {}
    with suppress(ValueError):  # only the main thread has handlers
        for name in _PASSED_ON:
            if hasattr(signal, name):
                earlier[signal.Signals[name]] = signal.signal(signal.Signals[name], pass_on)
    try:
        return process.wait()
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _is_in_foreground() -> bool:
    if os.name != "posix":
        return True
    try:
        with open("/dev/tty", "rb", buffering=0) as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False


def end_by_signal(number: int) -> int:
    """End as the program did. If the signal does not end us, give the shell's status for it."""
    with suppress(OSError, ValueError):
        signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    return 128 + number
