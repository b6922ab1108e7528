"""What the benchmarks share. A figure is the least of several rounds, and rivals take turns."""

import gc
import os
import platform
import signal
import subprocess
import time
from contextlib import suppress
from itertools import cycle
from statistics import mean

TURN_SECONDS = 0.05
ENVIRONMENT = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}


def cpu_seconds(action):
    gc.collect(0)
    gc.disable()
    try:
        start = time.process_time()
        action()
        return time.process_time() - start
    finally:
        gc.enable()


def race(actions, rounds=3, clock=cpu_seconds):
    """The least time of each named action."""
    times = {name: [] for name in actions}
    for _ in range(rounds):
        for name, action in actions.items():
            times[name].append(clock(action))
    return {name: min(values) for name, values in times.items()}


def in_turns(argv, chores):
    """The CPU time of a command, with its workers, in multiples of that of doing each chore once.

    A virtual core's speed drifts from second to second. So the command is stopped many times a
    second, and the chores go on in this process, on the same core.
    """
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    times = [[] for _ in chores]
    turns = cycle(zip(chores, times, strict=True))
    child = subprocess.Popen(argv, stdout=subprocess.DEVNULL, env=ENVIRONMENT, process_group=0)
    try:
        while True:
            time.sleep(TURN_SECONDS)
            done, status, used = os.wait4(child.pid, os.WNOHANG)
            if done:
                break
            os.killpg(child.pid, signal.SIGSTOP)
            end = time.perf_counter() + TURN_SECONDS
            while time.perf_counter() < end:
                chore, spent = next(turns)
                spent.append(cpu_seconds(chore))
            os.killpg(child.pid, signal.SIGCONT)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        os.sched_setaffinity(0, cores)
    if os.waitstatus_to_exitcode(status) not in (0, "check" in argv):  # 1 for findings
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), argv)
    return (used.ru_utime + used.ru_stime) / sum(map(mean, times))


def table(title, header, rows):
    print(f"\n### {title}\n")
    for row in header, ["---"] + ["--:"] * (len(header) - 1), *rows:
        print(
            "|",
            " | ".join(f"{c:,.2f}" if isinstance(c, float) else str(c) for c in row),
            "|",
            flush=True,
        )


def machine():
    print(f"CPython {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
