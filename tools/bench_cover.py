"""The CPU time of `cover run` and of `coverage run --branch`, in multiples of a plain run's.

    python -m tools.bench_cover [--rounds N] [MODULE...]

Each library module is copied to a folder, and measured there under CPython's tests of it.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from .cover_oracle import ROOT, library_text
from .timing import ENVIRONMENT, machine, race, table

MODULES = "argparse", "configparser", "difflib", "tarfile", "statistics"
RUNNERS = {
    "plain": [],
    "cover": ["-Pm", "pyregions", "cover", "run"],
    "coverage": ["-Pm", "coverage", "run", "--branch", "--source=."],
}
LOOP = """
def count(limit):
    total = 0
    for n in range(limit):
        if n < 0:
            raise ValueError
        if n % 3 == 0 and n % 5 or n is None:
            total += 1
    return total
count(8_000_000)
"""
"""The worst case: nothing but jumps, half of which only ever go one way."""


def children_seconds(action):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = used()
    action()
    return used() - start


def row(name, text, program, rounds):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{name}.py").write_text(text, encoding="utf-8")
        run = partial(
            subprocess.run,
            cwd=folder,
            env={**ENVIRONMENT, "PYTHONPATH": os.fspath(ROOT)},
            capture_output=True,
            check=True,
        )
        actions = {
            runner: partial(run, [sys.executable, *arguments, *program])
            for runner, arguments in RUNNERS.items()
        }
        plain, cover, coverage = race(actions, rounds, children_seconds).values()
    return name, plain, cover / plain, coverage / plain


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", default=[*MODULES, "loop"])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    machine()
    rows = []
    for name in options.modules:
        if name == "loop":
            rows.append(row(name, LOOP, ["loop.py"], options.rounds))
        else:
            tests = ["-m", "unittest", f"test.test_{name}"]
            rows.append(row(name, library_text(name), tests, options.rounds))
    table("Recording", ("Module", "Plain run, s", "cover run", "coverage run --branch"), rows)


if __name__ == "__main__":
    main()
