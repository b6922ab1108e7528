"""Run the study behind docs/study.md, and rewrite its tables and plots.

python -m tools.download_corpus && python -m tools.study
"""

import sys
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path

import pyregions
from pyregions import core
from pyregions.analysis.loading import load_functions
from pyregions.core.dataflow import bits
from pyregions.sources.targets import files_of
from pyregions.study.markdown import as_markdown
from pyregions.study.plots import plot
from tests.oracles.library import STDLIB

from .download_corpus import DOWNLOADS
from .timing import cpu_seconds, table

DOCS = Path(__file__).resolve().parent.parent / "docs"
EXCLUDED = ["test", "tests", "idle_test"]
BETAS = (1 / 1024, 1 / 4, 1, 4, 1024)


def time_placers(targets):
    """Every algorithm on every function that has a merge, in turns, file by file."""
    rivals = {name: partial(core.phi_placer, algorithm=name) for name in core.PHI_ALGORITHMS}
    del rivals["lazy-pushing"]
    rivals |= {
        f"lazy-pushing, β = {beta:.4g}": partial(core.phi_placer, beta=beta) for beta in BETAS
    }
    seconds, count = Counter(), 0
    for file in (file for target in targets for file in files_of(str(target), EXCLUDED)):
        problems = []
        for function in load_functions(file.path, file.content, "caught", False):
            if function.values.minimal_phis:
                assigned = {}
                for node, variables in enumerate(function.values.summary.assigns):
                    for variable in bits(variables):
                        assigned.setdefault(variable, []).append(node)
                graph = function.values.shape.graph
                problems.append((core.FlowGraph(graph.node_count, graph.edges), assigned.values()))
        count += len(problems)
        for name, make in rivals.items() if problems else ():
            seconds[name] += cpu_seconds(partial(place_all, make, problems))
    rows = [[name, t / seconds["lazy-pushing, β = 1"]] for name, t in seconds.most_common()[::-1]]
    table(f"φ-placement on {count:,} functions", ["algorithm", "relative time"], rows)


def place_all(make, problems):
    for graph, variables in problems:
        with suppress(ValueError):  # no merge forest: the time to find that out still counts
            placer = make(graph)
            for nodes in variables:
                placer.place(nodes)


def main():
    targets = [*sorted(DOWNLOADS.glob("*.whl")), STDLIB]
    data = pyregions.stats(targets, full=True, exclude=EXCLUDED)
    data["libraries"][-1]["name"] = f"stdlib {data['python']}"
    text = as_markdown(data).replace(f"{DOWNLOADS}/", "").replace(f"{STDLIB}/", "stdlib/")
    heading = (
        "# Tables of the study\n\n"
        "Written by `python -m tools.study`. [The study](study.md) reads them.\n\n"
    )
    (DOCS / "study-tables.md").write_text(
        heading + text.replace("-py3-none-any.whl", ""), encoding="utf-8"
    )
    (DOCS / "study.png").write_bytes(plot(data, "png"))
    print("variables by tenth of regions examined:", data["totals"]["variables_by_tenth_examined"])
    time_placers(targets)
    return int(bool(data["failures"]))


if __name__ == "__main__":
    sys.exit(main())
