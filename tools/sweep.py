"""The long forms of the checks in tests/oracles. Each prints its figures, and fails on a miss.

python -m tools.sweep source|runtime|wide|slices|extraction [--count N]
python -m tools.sweep trace|executed|opinion|graphs|decoding
python -m tools.sweep versions PYTHON PYTHON...
python -m tools.sweep forms PYTHON PYTHON... [--count N]

A PYTHON may be a command such as "node tools/pyodide.mjs .cache/check/pyodide-3.15".
"""

import argparse
import importlib
import io
import json
import shlex
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from random import Random

import pyregions
from tests.oracles import grammar, library, tracing

TRACED_SUITES = "asyncgen contextlib contextlib_async coroutines except_star generators patma with"


def library_files(root=library.STDLIB, tests=False):
    skipped = {"site-packages"} | (set() if tests else {"test", "tests", "idle_test"})
    for path in sorted(root.rglob("*.py")):
        if skipped.isdisjoint(path.relative_to(root).parts):
            try:
                library.compiled(path)
            except (SyntaxError, ValueError):
                continue
            yield path


def generated(options):
    oracle = importlib.import_module(f"tests.oracles.{options.check}")
    results = []
    for seed in range(options.count):
        text = oracle.write_function(Random(seed), 1 + seed % 3)
        if text.count("\n") <= 80:  # the slow analyses are cubic
            results.append(oracle.check(text))
    print(f"{sum(map(bool, results))} functions, {sum(results)} checks, no miss")


def trace(options):
    def action():
        tracing.workload()
        unittest.TextTestRunner(io.StringIO()).run(suite)

    names = [f"test.test_{name}" for name in TRACED_SUITES.split()]
    suite = unittest.defaultTestLoader.loadTestsFromNames(names)
    steps, missed = tracing.check(action)
    print(*missed, f"{steps} distinct steps, {len(missed)} not in the graph", sep="\n")
    return bool(missed)


def executed(options):
    from tests.oracles.executed import SUITES, check

    tests, functions, ran = check(" ".join(options.arguments) or SUITES, library_files())
    print(*ran, f"{tests} tests entered {functions} functions with unreachable lines", sep="\n")
    print(f"{len(ran)} of those lines ran")
    return bool(ran)


def opinion(options):
    results = [library.unchecked_doubts(path) for path in library_files()]
    unchecked = [doubt for _, doubts in results for doubt in doubts]
    print(*unchecked, f"{sum(n for n, _ in results)} doubts, {len(unchecked)} unchecked", sep="\n")
    return bool(unchecked)


def graphs(options):
    from tests.frontend.test_library import assert_algorithms_agree

    print(sum(map(assert_algorithms_agree, library_files())), "distinct graphs agree")


def decoding(options):
    from tests.frontend.test_listing import assert_decoding_agrees

    print(sum(map(assert_decoding_agrees, library_files())), "code objects agree")


def summarise(options):
    """One interpreter's half of `versions`."""
    root, output = map(Path, options.arguments)
    found = {}
    for path in library_files(root):
        summaries = library.summaries(path).items()
        found.update({f"{path.relative_to(root)}::{name}": value for name, value in summaries})
    output.write_text(json.dumps(found))


def versions(options):
    return _agreement(options.arguments, library.STDLIB) < 0.99


def forms(options):
    """`versions` on the wide grammar, where constants that only some versions fold are common."""
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(options.count):
            text = grammar.write_program(
                Random(seed), 1 + seed % 2, without={"annotation"}, version=(3, 11)
            )
            Path(folder, f"p{seed}.py").write_text(text)
        return _agreement(options.arguments, Path(folder)) < 0.95


def _agreement(pythons, root):
    """The share of the functions under a folder that have the same conditions and joins."""
    answers = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "answers.json")
        for python in pythons:
            command = [*shlex.split(python), "-m", "tools.sweep", "summarise", root, output]
            subprocess.run(command, check=True)
            answers.append(json.loads(output.read_text()))
    names = [
        name
        for name in answers[0]
        if all(name in other for other in answers) and any(a[name]["branches"] for a in answers)
    ]
    kinds = {name: library.difference([a[name] for a in answers]) for name in names}
    for name, kind in kinds.items():
        if kind:
            print(kind, name)
    counts = Counter(kinds.values())
    same = 1 - (counts["conditions"] + counts["joins"]) / len(names)
    print(f"{len(names)} functions branch; {same:.2%} have the same conditions and joins")
    print(f"{counts.pop(None) / len(names):.2%} also agree in quotations and lines; {dict(counts)}")
    return same


def main():
    checks = dict.fromkeys(("source", "runtime", "wide", "slices", "extraction"), generated)
    checks |= {
        f.__name__: f
        for f in (trace, executed, opinion, graphs, decoding, summarise, versions, forms)
    }
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--count", type=int, default=5000)
    options = parser.parse_args()
    print(f"pyregions {pyregions.__version__} on {sys.version.split()[0]}", file=sys.stderr)
    return int(bool(checks[options.check](options)))


if __name__ == "__main__":
    sys.exit(main())
