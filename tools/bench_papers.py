"""The papers' model experiments:  python -m tools.bench_papers"""

from functools import partial

from pyregions import core
from tests.core.graphs import lattice, repeat_until_nest

from .timing import machine, race, table

TRADE_OFFS = (1 / 1024, 1 / 32, 1 / 4, 1, 4, 32, 1024)


def shown(value):
    return f"{value:g}" if value >= 1 else f"1/{1 / value:g}"


def cycles_against_dominators():
    graphs = {f"lattice {n} × {n}": lattice(n) for n in (30, 150)}
    graphs |= {f"nest of {n:,}": repeat_until_nest(n) for n in (300, 10_000)}
    rows = []
    for name, g in graphs.items():
        times = race({f: partial(f, g) for f in (core.cycle_equivalence, core.dominators)}, 7)
        rows.append([name, times[core.cycle_equivalence] / times[core.dominators]])
    table("Cycle equivalence against dominators", ["graph", "ratio of times"], rows)


def against_alpha():
    g, rows = repeat_until_nest(100), []
    for alpha in TRADE_OFFS:
        apt = core.control_dependence(g, alpha=alpha)
        work = max(len(apt.conds(v)) + 2 * (len(apt.subzone(v)) - 1) for v in range(g.node_count))
        rows.append([shown(alpha), f"{apt.storage:,}", work])
    table("The APT of a nest of 100, against α", ["α", "routes stored", "worst query work"], rows)


def against_beta():
    g = repeat_until_nest(200)

    def place_each(beta):
        placer = core.phi_placer(g, beta=beta)
        for node in range(g.node_count):
            placer.place([node])

    times = race({beta: partial(place_each, beta) for beta in TRADE_OFFS})
    rows = [[shown(beta), seconds / times[1]] for beta, seconds in times.items()]
    table(
        "φ-placement for each node of a nest of 200, against β", ["β", "× the time at β = 1"], rows
    )


def growth():
    def innermost(g):
        return g.node_count // 2

    work = {
        "program structure tree": core.program_structure_tree,
        "control regions": core.control_regions,
        "APT": lambda g: core.control_dependence(g).conds(innermost(g)),
        "weak APT": lambda g: core.control_dependence(g, weak=True).conds(innermost(g)),
        "lazy pushing": lambda g: core.phi_placer(g).place([innermost(g)]),
    }
    nests = {n: repeat_until_nest(n) for n in (3000, 30_000)}
    rows = []
    for name, action in work.items():
        times = race({n: partial(action, g) for n, g in nests.items()}, 7)
        rows.append([name, times[30_000] / times[3000]])
    table("A nest 30,000 deep against one 3,000 deep", ["algorithm", "ratio of times"], rows)


if __name__ == "__main__":
    machine()
    for experiment in cycles_against_dominators, against_alpha, against_beta, growth:
        experiment()
