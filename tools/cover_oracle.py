"""`cover` against its oracle: on generated programs, and on library modules under CPython's tests.

python -m tools.cover_oracle [--programs N] [MODULE...]
"""

import argparse
import ast
import importlib.util
import os
import pickle
import subprocess
import sys
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

import pyregions
from tests.cover.recorded import covered
from tests.oracles.conditions import NOTE, compared, note_into, noting, program

from .timing import machine, table

ROOT = Path(__file__).resolve().parent.parent
MODULES = "argparse", "configparser", "difflib", "fractions", "ipaddress", "optparse", "pprint"
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONHASHSEED": "0"}
FUNCTIONS = 40

_NOTING_RUN = f"""
import atexit, builtins, pickle, runpy, sys
taken = set()
def note(span, value):
    taken.add((span, bool(value)))
    return value
builtins.{NOTE} = note
atexit.register(lambda: open("taken", "wb").write(pickle.dumps(taken)))
sys.modules.pop(sys.argv[1].removeprefix("test.test_"), None)
runpy.run_module("unittest", run_name="__main__", alter_sys=True)
"""


def library_text(module):
    return Path(importlib.util.find_spec(module).origin).read_text(encoding="utf-8")


def python(folder, *arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)


def of_module(module):
    """A copy of the module stands in front of the library's, once plain and once noting."""
    text, tests = library_text(module), f"test.test_{module}"
    tree, spans = noting(text)
    with tempfile.TemporaryDirectory() as plain, tempfile.TemporaryDirectory() as copy:
        Path(plain, f"{module}.py").write_text(text, encoding="utf-8")
        Path(copy, f"{module}.py").write_text(ast.unparse(tree), encoding="utf-8")
        # `-P`, or pyregions itself could import the copy.
        ours = python(plain, "-Pm", "pyregions", "cover", "run", "-m", "unittest", tests)
        theirs = python(copy, "-c", _NOTING_RUN, tests)
        for run in ours, theirs:
            if run.returncode:
                print(f"{module}: {run.stderr.splitlines()[-1]}", file=sys.stderr)
        with chdir(plain):
            (file,) = pyregions.condition_coverage().files
        taken = pickle.loads(Path(copy, "taken").read_bytes())
    return file, compared(file, text, spans, taken)


def of_program(seed):
    text, taken = program(seed, FUNCTIONS), set()
    tree, spans = noting(text)
    exec(compile(tree, "copy", "exec"), {NOTE: note_into(taken)})
    with tempfile.TemporaryDirectory() as folder:
        (file,) = covered(Path(folder), text).files
    return file, compared(file, text, spans, taken)


def row(name, results):
    conditions = sum(len(file.conditions) for file, _ in results)
    false, found, missed = (sum(len(sets[i]) for _, sets in results) for i in range(3))
    for _, (wrong, _, _) in results:
        for span, truth in sorted(wrong):
            print(f"{name}: false gap at {span}: {truth}", file=sys.stderr)
    return name, conditions, found + missed, found, false


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", default=MODULES)
    parser.add_argument("--programs", type=int, default=10, help=f"of {FUNCTIONS} functions each")
    options = parser.parse_args()
    warnings.simplefilter("ignore", SyntaxWarning)
    machine()
    rows = [row("generated", [of_program(seed) for seed in range(options.programs)])]
    if sys.platform != "emscripten":
        rows += [row(module, [of_module(module)]) for module in options.modules]
    header = "Code", "Conditions", "True gaps", "Reported", "False gaps"
    table("Gaps", header, rows)
    return any(false for *_, false in rows)


if __name__ == "__main__":
    sys.exit(main())
