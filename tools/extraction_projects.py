"""Extract random runs from a project, and run the project's own tests on the result.

This is the `--project` mode of `tools.extractions`. A project is an unpacked source distribution
with its package under `src/`, and tests for pytest. All the edits of a round are made on one copy.
If that breaks a test, the first edit to do so is found by bisection.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from bisect import bisect_left
from collections import Counter
from pathlib import Path
from random import Random
from typing import NamedTuple

import pyregions

NAME = "_extracted"
EDITS_IN_A_ROUND = 100
SECONDS = 600

# Runs in a process of its own. It prints the failures, and the new functions that were called.
RUNNER = f"""
import json, sys, pytest
failed, called, passed = set(), set(), []
class Recorder:
    def pytest_runtest_logreport(self, report):
        if report.failed:
            failed.add(report.nodeid)
        elif report.when == "call":
            passed.append(report.nodeid)
    def pytest_collectreport(self, report):
        if report.failed:
            failed.add(report.nodeid)
def profile(frame, event, argument):
    if event == "call" and frame.f_code.co_name.startswith({NAME!r}):
        called.add(frame.f_code.co_name)
sys.setprofile(profile)
pytest.main(["-q", "--tb=no", "-p", "no:cacheprovider", "tests"], plugins=[Recorder()])
sys.setprofile(None)
report = dict(failed=sorted(failed), called=sorted(called), passed=len(passed))
print("\\n" + json.dumps(report), file=sys.__stdout__)
"""


class Made(NamedTuple):
    """`text` is that of the file with this edit and all before it."""

    file: Path
    text: str
    place: str


def run_tests(project, edits):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(project, Path(folder, "project")))
        for edit in edits:
            (copy / edit.file).write_text(edit.text, encoding="utf-8")
        settings = {"cwd": copy, "env": os.environ | {"PYTHONPATH": str(copy / "src")}}
        command = [sys.executable, "-c", RUNNER]
        try:
            done = subprocess.run(
                command, capture_output=True, input=b"", check=True, timeout=SECONDS, **settings
            )
        except subprocess.SubprocessError as error:
            return {"failed": [type(error).__name__], "called": [], "passed": 0}
    return json.loads(done.stdout.splitlines()[-1])


def edits_of_a_round(project, count, random, random_range):
    """A file is chosen as often as it has `def`s."""
    files = sorted(path.relative_to(project) for path in project.glob("src/**/*.py"))
    texts = {file: (project / file).read_text(encoding="utf-8") for file in files}
    weights = [text.count("def ") for text in texts.values()]
    edits = []
    for file in random.choices(files, weights, k=count):
        first, last = random_range(texts[file], random)
        place = f"{file}:{first}-{last}"
        module = pyregions.analyze_source(texts[file])[0]
        try:
            texts[file] = module.extract(first, last, f"{NAME}_{len(edits)}").text
        except pyregions.Refusal as refusal:
            print(f"refused {place}: {refusal.reason}", file=sys.stderr, flush=True)
        else:
            edits.append(Made(file, texts[file], place))
    return edits


def measure(project, count, seed, random_range):
    before = run_tests(project, [])
    if not before["passed"]:
        raise SystemExit(f"the tests of {project} do not run here")

    def newly_failing(report):
        return set(report["failed"]) - set(before["failed"])

    totals = Counter(tests=before["passed"])
    for start in range(0, count, EDITS_IN_A_ROUND):
        size, random = min(EDITS_IN_A_ROUND, count - start), Random(f"{seed} {start}")
        edits = edits_of_a_round(project, size, random, random_range)
        report = run_tests(project, edits)
        totals.update(refused=size - len(edits), made=len(edits), called=len(report["called"]))
        if broken := newly_failing(report):
            totals["broken"] += 1
            culprit = bisect_left(
                range(len(edits) - 1),
                True,
                key=lambda n, made=edits: bool(newly_failing(run_tests(project, made[: n + 1]))),
            )
            print(f"broken by {edits[culprit].place}: {min(broken)}", file=sys.stderr, flush=True)
    return totals


def report(projects, count, seed, random_range):
    """Gives the number of rounds that broke a test."""
    print("| Project | Its tests | Refused | Made | Run by the tests | Rounds that broke a test |")
    print("|---|--:|--:|--:|--:|--:|")
    broken = 0
    for project in map(Path, projects):
        totals = measure(project.resolve(), count, seed, random_range)
        cells = (str(totals[each]) for each in ("tests", "refused", "made", "called", "broken"))
        print(f"| {project.resolve().name} | {' | '.join(cells)} |", flush=True)
        broken += totals["broken"]
    return broken
