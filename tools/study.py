"""Run the study behind docs/study.md, and rewrite its tables and plots.

python -m tools.download_corpus && python -m tools.study
"""

import sys
from collections import Counter, defaultdict
from contextlib import suppress
from functools import partial
from pathlib import Path

from pyregions import core
from pyregions.analysis.loading import load_functions
from pyregions.core.dataflow import bits
from pyregions.sources.targets import files_of
from pyregions.study.api import run_study
from pyregions.study.markdown import as_markdown
from pyregions.study.openness import kind_counts, openness
from pyregions.study.plots import plot
from pyregions.study.task import Settings
from tests.oracles.library import STDLIB

from .download_corpus import DOWNLOADS
from .timing import cpu_seconds, table

DOCS = Path(__file__).resolve().parent.parent / "docs"
EXCLUDED = ["test", "tests", "idle_test"]
BETAS = (1 / 1024, 1 / 4, 1, 4, 1024)
HEADING = """# Tables of the study

These are the figures behind [the study](study.md), as `python -m tools.study` writes them.
[Studies](studies.md#measures) explains each column.

"""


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
        if problems:
            for name, make in rivals.items():
                seconds[name] += cpu_seconds(partial(place_all, make, problems))
    rows = [[name, t / seconds["lazy-pushing, β = 1"]] for name, t in seconds.most_common()[::-1]]
    table(f"φ-placement on {count:,} functions", ["algorithm", "relative time"], rows)


def place_all(make, problems):
    for graph, variables in problems:
        with suppress(ValueError):  # no merge forest: the time to find that out still counts
            placer = make(graph)
            for nodes in variables:
                placer.place(nodes)


def count_functions(counts, library, outcome):
    """What the totals do not hold: how many whole functions have each property."""
    for _, measured in outcome.rows:
        groups = {
            "with a compound statement": measured.costly.statements > 0,
            "of 16 blocks or more": measured.measures.blocks >= 16,
        }
        opened = openness(kind_counts(measured.exits))
        for group in filter(groups.get, groups):
            counts[group].update(
                functions=1,
                canonical=measured.canonical.measures.structured,
                reported=measured.measures.structured,
                plain=opened.open_regions == opened.open_only_return_or_raise,
            )


def print_further_figures(totals, counts):
    rows = []
    for group, count in counts.items():
        shares = (count[key] / count["functions"] for key in ("canonical", "reported", "plain"))
        rows.append([group, f"{count['functions']:,}", *(f"{share:.1%}" for share in shares)])
    header = ["functions", "how many", "structured", "as reported", "left only by return or raise"]
    table("Whole functions", header, rows)
    print("\nvariables by tenth of regions examined:", totals["variables_by_tenth_examined"])


def main():
    targets = [*map(str, sorted(DOWNLOADS.glob("*.whl"))), str(STDLIB)]
    settings, counts = (
        Settings("caught", raw=False, full=True, keep_rows=True),
        defaultdict(Counter),
    )
    data = run_study(targets, settings, EXCLUDED, None, None, partial(count_functions, counts))
    data["libraries"][-1]["name"] = f"stdlib {data['python']}"
    text = as_markdown(data).replace(f"{DOWNLOADS}/", "").replace(f"{STDLIB}/", "stdlib/")
    text = text.replace("-py3-none-any.whl", "")
    (DOCS / "study-tables.md").write_text(HEADING + text, encoding="utf-8")
    (DOCS / "study.png").write_bytes(plot(data, "png"))
    print_further_figures(data["totals"], counts)
    time_placers(targets)
    return int(bool(data["failures"]))


if __name__ == "__main__":
    sys.exit(main())
