"""Extract runs from real code, and see what its own tests, ruff and mypy say of the result.

    python -m tools.extractions [--count 25] [--seed 1] [--together] [MODULE...]
    python -m tools.extractions [--count 25] [--seed 1] --project FOLDER...
    python -m tools.extractions [--random] --messages PACKAGE...

The first form takes random runs from the standard library, and runs CPython's tests for them.
Each edit is made on a copy in a temporary folder. If rope is installed, it gets the same ranges.
With `--together`, a module gets all its edits, one after another, and its tests run once.

`--project` does the same for unpacked source distributions. `--messages` applies the best
suggestion, or a random run, in each file of an installed package, and counts new complaints.
"""

import argparse
import ast
import importlib.util
import json
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
from collections import Counter
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import Path
from random import Random

import pyregions

from . import extraction_messages, extraction_projects

LIBRARY = Path(sysconfig.get_path("stdlib"))
MODULES = [
    *("base64", "calendar", "configparser", "contextlib", "csv", "dataclasses", "difflib"),
    *("fractions", "gettext", "graphlib", "ipaddress", "optparse", "plistlib", "pprint", "shlex"),
    "textwrap",
]
# It lists the frames of a traceback by name, so no tool could add one.
IGNORED = {"test.test_contextlib.TestExitStack.test_exit_exception_traceback"}
SECONDS = 120

# Runs in a process of its own. With a third argument, it prints the lines of the copy that ran.
RUNNER = """
import io, json, os, resource, sys, unittest
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
name, path, *traced = sys.argv[1:]
lines = set()
def trace(frame, event, argument):
    if frame.f_code.co_filename == path:
        lines.add(frame.f_lineno)
        return trace
assert __import__(name).__file__ == path, "the tests would not see the copy"
tests = __import__("test.test_" + name, fromlist="*")
suite = unittest.defaultTestLoader.loadTestsFromModule(tests)
sys.settrace(trace if traced else None)
result = unittest.TextTestRunner(stream=io.StringIO()).run(suite)
sys.settrace(None)
failed = sorted(test.id() for test, _ in result.failures + result.errors)
print("\\n" + json.dumps({"failed": failed, "lines": sorted(lines - {None})}), file=sys.__stdout__)
"""


def random_range(text, random):
    """From any statement of a function, but a docstring or an `elif`, to any in its suite."""
    functions = (ast.FunctionDef, ast.AsyncFunctionDef)
    runs, work = [], [(ast.parse(text), False)]
    for node, is_inside in work:
        is_inside = isinstance(node, functions) or (is_inside and type(node) is not ast.ClassDef)
        for field in ("body", "handlers", "cases", "orelse", "finalbody"):
            suite = getattr(node, field, [])
            work += [(each, is_inside) for each in suite]
            is_elif = field == "orelse" and suite and suite[0].col_offset == node.col_offset
            if is_inside and field not in ("handlers", "cases") and not is_elif:
                skip = isinstance(node, functions) and ast.get_docstring(node) is not None
                runs += [suite[index:] for index in range(skip, len(suite))]
    run = random.choice(runs)
    first = min(node.lineno for node in (run[0], *getattr(run[0], "decorator_list", ())))
    return first, random.choice(run).end_lineno


def run_tests(module, text, traced=False):
    """The tests that fail with this text as the module, and the lines that ran."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder).resolve() / f"{module}.py"
        path.write_text(text, encoding="utf-8")
        command = [sys.executable, "-S", "-c", RUNNER, module, str(path), *["traced"] * traced]
        settings = {"cwd": folder, "env": os.environ | {"PYTHONPATH": folder}, "timeout": SECONDS}
        try:
            done = subprocess.run(command, capture_output=True, input=b"", check=True, **settings)
        except subprocess.SubprocessError as error:
            return {type(error).__name__}, set()
    report = json.loads(done.stdout.splitlines()[-1])
    return set(report["failed"]) - IGNORED, set(report["lines"])


def with_pyregions(text, first, last, name):
    """The new text, or the reason for a refusal as a ValueError."""
    return pyregions.analyze_source(text)[0].extract(first, last, name).text


def with_rope(text, first, last, name):
    from rope.base.project import Project
    from rope.refactor.extract import ExtractMethod

    lines = re.findall(r".*\n", text)
    start = sum(map(len, lines[:first])) - len(lines[first - 1].lstrip())
    end = sum(map(len, lines[:last])) - 1
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "subject.py").write_text(text, encoding="utf-8")
        project = Project(folder, ropefolder=None)
        try:
            with redirect_stdout(sys.stderr):  # it prints some of its errors
                changes = ExtractMethod(project, project.get_file("subject.py"), start, end)
                return changes.get_changes(name).changes[0].new_contents
        except Exception as error:
            raise ValueError(str(error)) from error
        finally:
            project.close()


def source_of(module):
    return (LIBRARY / f"{module}.py").read_text(encoding="utf-8")


def one_by_one(module, count, seed, tools):
    """For each range and tool: the tool's name, the outcome, and what to say of it."""
    text, random = source_of(module), Random(f"{module} {seed}")
    failing, executed = run_tests(module, text)[0], run_tests(module, text, traced=True)[1]
    if not executed:
        raise SystemExit(f"the tests of {module} do not run here")
    for _ in range(count):
        first, last = random_range(text, random)
        place = f"{module}.py:{first}-{last}"
        for name, tool in tools.items():
            try:
                edited = tool(text, first, last, "_extracted")
            except ValueError as refusal:
                yield name, "refused", f"{place}: {refusal}"
                continue
            if broken := run_tests(module, edited)[0] - failing:
                yield name, "broken", f"{place}: {min(broken)}"
            else:
                ran = executed.intersection(range(first, last + 1))
                yield name, "passed" if ran else "passed, not run", place


def together(module, count, seed):
    """How many edits were made, and the tests that they broke."""
    text, random, made = source_of(module), Random(f"{module} {seed}"), 0
    for number in range(count):
        try:
            text = with_pyregions(text, *random_range(text, random), f"_extracted_{number}")
            made += 1
        except pyregions.Refusal:
            pass
    failed = run_tests(module, text)[0]
    return made, failed and failed - run_tests(module, source_of(module))[0]


def any_split(seed, path, text):
    """None if the file has no statement in a function."""
    with suppress(IndexError):
        return random_range(text, Random(f"{path.name} {seed}"))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("modules", nargs="*", metavar="MODULE", default=MODULES)
    parser.add_argument("--count", type=int, default=25, help="ranges for each module or project")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--together", action="store_true")
    parser.add_argument("--project", nargs="+", metavar="FOLDER")
    parser.add_argument("--messages", nargs="+", metavar="PACKAGE")
    parser.add_argument("--random", action="store_true", help="with --messages")
    options = parser.parse_args()
    if options.project:
        broken = extraction_projects.report(
            options.project, options.count, options.seed, random_range
        )
        return int(bool(broken))
    if options.messages:
        choose = (
            partial(any_split, options.seed) if options.random else extraction_messages.best_split
        )
        extraction_messages.report(options.messages, choose)
        return 0
    if options.together:
        status = 0
        for module in options.modules:
            made, broken = together(module, options.count, options.seed)
            print(f"{module}: {made} of {options.count} made; broken: {sorted(broken)}", flush=True)
            status |= bool(broken)
        return status
    tools = {"pyregions": with_pyregions}
    if importlib.util.find_spec("rope"):
        tools["rope"] = with_rope
    totals = Counter()
    for module in options.modules:
        for tool, outcome, remark in one_by_one(module, options.count, options.seed, tools):
            totals[tool, outcome] += 1
            if outcome in ("refused", "broken"):
                print(f"{tool} {outcome} {remark}", file=sys.stderr, flush=True)
    outcomes = ("refused", "broken", "passed", "passed, not run")
    print("| | " + " | ".join(outcomes) + " |\n|---|--:|--:|--:|--:|")
    for tool in tools:
        print(f"| {tool} | " + " | ".join(str(totals[tool, each]) for each in outcomes) + " |")
    return int(bool(totals["pyregions", "broken"]))


if __name__ == "__main__":
    sys.exit(main())
