"""Our speed and memory, as ratios to compile(), bytecode, networkx and rustworkx in one run.

python -m tools.bench [stages|commands|graphs|scaling|startup|workers|editor ...]
"""

import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from functools import partial
from operator import attrgetter
from pathlib import Path
from statistics import median

from bytecode import Bytecode, ControlFlowGraph

from pyregions import core
from pyregions.analysis.loading import load_functions
from pyregions.analysis.statements.open_regions import open_regions
from pyregions.api.regions import regions_of
from pyregions.frontend.scopes import functions
from pyregions.report.json import function_entry
from pyregions.report.schema import encode
from tests.oracles.library import STDLIB

from .bench_editor import editor
from .timing import ENVIRONMENT, cpu_seconds, in_turns, machine, race, table

FILES = sorted(STDLIB.glob("*.py"))
PYREGIONS = [sys.executable, "-m", "pyregions"]
STAGES = {
    "flow graph": attrgetter("flow"),
    "control graph": attrgetter("control"),
    "structure tree": attrgetter("parts"),
    "APT": attrgetter("control.shape.apt"),
    "φ-placement and liveness": attrgetter("values.pruned_phis"),
    "conditions, quoted": lambda function: function.control_regions(),
    "renaming, joins and uses": attrgetter("joins", "uses"),
    "inputs, outputs and obstacles": regions_of,
    "statements and open regions": open_regions,
    "JSON": lambda function: encode(function_entry(function, regions_of(function))),
}


def compiled(path, content):
    return compile(content, path, "exec")


def each(action, items):
    for item in items:
        action(item)


def process(*argv):
    """Wall time, CPU time with that of its workers, and the peak memory of the largest, in MiB."""
    # A child starts with its parent's peak, so a small process stands between it and this one.
    watcher = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)"
    )
    output = subprocess.check_output([sys.executable, "-S", "-c", watcher, *argv], env=ENVIRONMENT)
    return [float(number) for number in output.split()]


def stages():
    seconds = Counter()
    for path in FILES:
        content, clock = path.read_bytes(), time.process_time
        start = clock()
        codes = functions(compiled(path, content), raw=True)
        seconds["compile()"] += clock() - start
        loaded = load_functions(str(path), content, "caught", False)
        for name, stage in STAGES.items():
            seconds[name] += cpu_seconds(partial(each, stage, loaded))
        rival = partial(
            each, lambda c: ControlFlowGraph.from_bytecode(Bytecode.from_code(c)), codes
        )
        seconds["`bytecode`, graphs only"] += cpu_seconds(rival)
    rows = [[name, value / seconds["compile()"]] for name, value in seconds.items()]
    table(f"Stages, on {len(FILES)} files", ["stage", "× compile()"], rows)


def commands():
    chores = [partial(compiled, path, path.read_bytes()) for path in FILES]
    runs = {
        "stats -j 1": ["stats", "-j1", *FILES],
        "show -j 1 --format json": ["show", "-j1", *FILES, "--format=json"],
        "show -j 1": ["show", "-j1", *FILES],
        "check -j 1 --no-cache": ["check", "-j1", "--no-cache", *FILES],
    }
    rows = []
    for name, argv in runs.items():
        peak = process(*PYREGIONS, *argv)[2]
        ratios = sorted(in_turns([*PYREGIONS, *argv], chores) for _ in range(7))
        rows.append([f"`{name}`", median(ratios), ratios[0], ratios[-1], peak])
    with tempfile.TemporaryDirectory() as cache:
        ENVIRONMENT["PYREGIONS_CACHE_DIR"] = cache
        check = [*PYREGIONS, "check", "-j1", *FILES]

        def cold():
            shutil.rmtree(cache)
            Path(cache).mkdir()
            return in_turns(check, chores)

        def warm():  # too short to take turns
            return process(*check)[1] / sum(map(cpu_seconds, chores))

        for name, run in ("cold", cold), ("warm", warm):
            ratios = sorted(run() for _ in range(7))
            rows.append([f"`check -j 1`, {name}", median(ratios), ratios[0], ratios[-1], ""])
    table("Whole processes, × compile()", ["command", "median", "least", "most", "peak MiB"], rows)


def graphs():
    import networkx
    import rustworkx

    loaded = (
        f for path in FILES for f in load_functions(str(path), path.read_bytes(), "caught", False)
    )
    ours = [function.control.graph for function in loaded if function.control.labels]
    in_networkx = [networkx.DiGraph(list(g.edges)) for g in ours]
    in_rustworkx = [rustworkx.PyDiGraph() for _ in ours]
    for g, digraph in zip(ours, in_rustworkx, strict=True):
        digraph.extend_from_edge_list(list(g.edges))
    times = race(
        {
            "dominators and frontiers": partial(each, core.dominance_frontiers, ours),
            "the same in networkx": partial(
                each, lambda g: networkx.dominance_frontiers(g, 0), in_networkx
            ),
            "the same in rustworkx": partial(
                each, lambda g: rustworkx.dominance_frontiers(g, 0), in_rustworkx
            ),
            "dominators": partial(each, core.dominators, ours),
            "cycle equivalence": partial(each, core.cycle_equivalence, ours),
        },
        rounds=7,
    )
    rows = [[name, value / times["dominators and frontiers"]] for name, value in times.items()]
    table(
        f"Graph algorithms, on the {len(ours):,} graphs that branch",
        ["work", "relative time"],
        rows,
    )


def scaling():
    def repeated(n, *templates, indent="    "):
        return "".join(indent + t.format(i=i) + "\n" for t in templates for i in range(n))

    def guarded(n, *templates):
        return f"    try:\n{repeated(n, *templates, indent=' ' * 8)}    except E:\n        pass\n"

    programs = {
        "consecutive ifs": lambda n: (
            "    x = 0\n" + repeated(n, "if a > {i}: x = {i}") + "    return x\n"
        ),
        "ifs that return": lambda n: repeated(n, "if a > {i}: return {i}"),
        "variables": lambda n: repeated(n, "v{i} = {i}", "if a: v{i} = a", "a(v{i})"),
        "statements in a try": lambda n: guarded(n, "x = a({i})") + "    return x\n",
        "variables in a try": lambda n: guarded(n, "v{i} = a()") + repeated(n, "a(v{i})"),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, body in programs.items():
            paths = {n: Path(folder, f"{n}.py") for n in (0, 1200, 12000)}
            for n, path in paths.items():
                path.write_text(f"def f(a):\n{body(n or 1)}")
            times = race(paths, clock=lambda path: process(*PYREGIONS, path, "--format=json")[1])
            bare = race({n: partial(compiled, p, p.read_bytes()) for n, p in paths.items()})
            net = (times[12000] - times[0]) / (times[1200] - times[0])
            rows.append([name, times[12000] / times[1200], net, bare[12000] / bare[1200]])
    table(
        "12,000 against 1,200, through to JSON",
        ["function of", "whole process", "less start-up", "compile() alone"],
        rows,
    )


def startup():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "small.py")
        path.write_text(
            "".join(
                f"def f{i}(a):\n    for b in a:\n        if b:\n            a = b\n    return a\n"
                for i in range(4)
            )
        )
        runs = {
            "import bytecode": [sys.executable, "-c", "import bytecode"],
            "a 20-line file, piped": [*PYREGIONS, path],
            "@annotate": [sys.executable, "-c", "import pyregions; pyregions.annotate(lambda: 0)"],
        }
        times = race(runs, rounds=25, clock=lambda argv: process(*argv)[0])
    table(
        "Start-up",
        ["command", "× import bytecode"],
        [[name, t / times["import bytecode"]] for name, t in times.items()],
    )


def workers():
    runs = {jobs: [*PYREGIONS, "stats", STDLIB, f"-j{jobs}"] for jobs in (1, 2)}
    times = race(runs, rounds=2, clock=lambda argv: process(*argv)[0])
    with tempfile.TemporaryDirectory() as folder:
        for copy in range(10):
            Path(folder, str(copy)).mkdir()
            for path in FILES:
                shutil.copy(path, Path(folder, str(copy)))
        once, tenfold = (
            process(*PYREGIONS, "stats", target)[2] for target in (Path(folder, "0"), folder)
        )
    rows = [
        ["speed of `-j 2` against `-j 1`", times[1] / times[2]],
        ["peak memory with ten times the files", tenfold / once],
    ]
    table("Workers", ["measure", "ratio"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    machine()
    parts = {
        part.__name__: part
        for part in (stages, commands, graphs, scaling, startup, workers, editor)
    }
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
