"""The papers' model experiments:  python -m tools.bench_papers"""

from functools import partial

from pyregions import core
from pyregions.core.comparison import bracket_lists
from tests.core.graphs import conditionals, lattice, repeat_until_nest

from .timing import machine, race, table

TRADE_OFFS = (1 / 1024, 1 / 32, 1 / 4, 1, 4, 32, 1024)


def shown(value):
    return f"{value:g}" if value >= 1 else f"1/{1 / value:g}"


def against_dominators():
    """Fig. 6 of "Finding Regions Fast", and the like claim of "The Program Structure Tree"."""
    graphs = {f"lattice of {n:,}": lattice(n) for n in (1000, 8000)}
    graphs |= {f"nest of {n:,}": repeat_until_nest(n) for n in (1000, 8000)}
    pairs = {
        "control regions ÷ postdominators": (core.control_regions, core.postdominators),
        "cycle equivalence ÷ dominators": (core.cycle_equivalence, core.dominators),
        "the same by bracket lists": (bracket_lists.cycle_equivalence, core.dominators),
    }
    rows = []
    for name, g in graphs.items():
        times = race({f: partial(f, g) for pair in pairs.values() for f in pair}, 25)
        rows.append([name, *(times[ours] / times[rival] for ours, rival in pairs.values())])
    table("Ratios of times on graphs with quadratic control dependence", ["graph", *pairs], rows)


def solvers():
    """Liveness of one variable at a time, each written and then read a few statements on."""
    rows = []
    for count in 10, 100, 1000:
        g = conditionals(count)
        problems = []
        for node in range(2, g.node_count - 6, g.node_count // 10):
            reads, writes = [0] * g.node_count, [0] * g.node_count
            writes[node] = reads[node + 6] = 1
            problems.append(core.Problem.gen_kill(reads, writes, backward=True))
        tree = core.program_structure_tree(g)
        rivals = {
            "iterative": partial(solve_each, g, problems, "iterative", None),
            "sparse": partial(solve_each, g, problems, "sparse", None),
            "sparse, given the tree": partial(solve_each, g, problems, "sparse", tree),
            "elimination, given the tree": partial(solve_each, g, problems, "elimination", tree),
        }
        times = race(rivals, 5)
        plain = times.pop("iterative")
        rows.append([f"{count:,}", *(seconds / plain for seconds in times.values())])
    table("Time for one variable's liveness ÷ that of iteration", ["conditionals", *times], rows)


def solve_each(g, problems, solver, tree):
    for problem in problems:
        core.solve(g, problem, solver, tree)


def against_alpha():
    g, rows = repeat_until_nest(100), []
    for alpha in TRADE_OFFS:
        apt = core.control_dependence(g, alpha=alpha)
        work = max(map(apt.query_work, range(g.node_count)))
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
        "regions between nodes": core.node_regions,
        "APT": lambda g: core.control_dependence(g).conds(innermost(g)),
        "weak APT": lambda g: core.control_dependence(g, weak=True).conds(innermost(g)),
        "lazy pushing": lambda g: core.phi_placer(g).place([innermost(g)]),
        "ADT": lambda g: core.augmented_dominator_tree(g).edge_frontier(innermost(g)),
        "merge forest": lambda g: core.merge_forest(g).frontier(innermost(g)),
        "SSA form": lambda g: core.ssa_form(g, {g.end: ["x"]}, {innermost(g): ["x"]}),
    }
    nests = {n: repeat_until_nest(n) for n in (3000, 30_000)}
    rows = []
    for name, action in work.items():
        times = race({n: partial(action, g) for n, g in nests.items()}, 5)
        rows.append([name, times[30_000] / times[3000]])
    table("A nest 30,000 deep against one 3,000 deep", ["algorithm", "ratio of times"], rows)


if __name__ == "__main__":
    machine()
    for experiment in against_dominators, against_alpha, against_beta, solvers, growth:
        experiment()
