"""The CPU time of `cover run` and of `coverage run --branch`, in multiples of a plain run's.

    python -m tools.bench_cover [--rounds N] [MODULE...]

Each library module is copied to a folder, and measured there under CPython's tests of it. A first
run has an empty cache; a later one has what the first left there.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from .cover_oracle import ROOT, library_text
from .timing import ENVIRONMENT, machine, race, table

MODULES = "argparse", "configparser", "difflib"
RUNNERS = {
    "plain": [],
    "first": ["-Pm", "pyregions", "cover", "run"],
    "later": ["-Pm", "pyregions", "cover", "run"],
    "coverage": ["-Pm", "coverage", "run", "--branch", "--source=."],
}
GUARDED = """
def count(limit):
    total = 0
    for n in range(limit):
        if n < 0:
            raise ValueError
        if n % 3 == 0 and n % 5:
            total += 1
    return total
count(10_000_000)
"""
LOOPS = {"guarded": GUARDED, "one_way": GUARDED.replace("n % 3 == 0", "n >= 0")}
"""Nothing but jumps. The second is the worst case: no line shows that `n >= 0` is false."""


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
        cache = os.path.join(folder, ".cache")
        environment = {**ENVIRONMENT, "PYTHONPATH": os.fspath(ROOT), "PYREGIONS_CACHE_DIR": cache}

        def run(runner):
            if runner == "first":
                shutil.rmtree(cache, ignore_errors=True)
            command = [sys.executable, *RUNNERS[runner], *program]
            subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)

        actions = {runner: partial(run, runner) for runner in RUNNERS}
        plain, *others = race(actions, rounds, children_seconds).values()
    return name, plain, *(seconds / plain for seconds in others)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", default=[*MODULES, *LOOPS])
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    machine()
    rows = []
    for name in options.modules:
        if name in LOOPS:
            rows.append(row(name, LOOPS[name], [f"{name}.py"], options.rounds))
        else:
            tests = ["-m", "unittest", f"test.test_{name}"]
            rows.append(row(name, library_text(name), tests, options.rounds))
    header = "Program", "Plain run, s", "cover, first run", "cover, later", "coverage --branch"
    table("Recording", header, rows)


if __name__ == "__main__":
    main()
