"""What the benchmarks share. A figure is the least of several rounds, and rivals take turns."""

import gc
import os
import platform
import time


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
