import operator
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyregions import core
from pyregions.core.dataflow import bits
from pyregions.core.small import place_phis
from pyregions.core.ssa import (
    MAY_WRITE,
    READ,
    SSA,
    WRITE,
    live_before,
    prune,
    push_phis,
    summarise,
)

from . import definitions as slow
from .graphs import flow_graphs, repeat_until_nest, structured_graphs


def per_node(g, values):
    return st.lists(values, min_size=g.node_count, max_size=g.node_count)


def arrivals(g, source, blockers):
    """The nodes whose start is reached from the end of `source` without passing a blocker."""
    open_edges = [(u, v) for u, v in g.edges if u not in blockers]
    return set().union(*(slow.reach(open_edges, v) for u, v in g.edges if u == source))


masks = st.sampled_from([0, 0, 0, 1, 2, 3, 4, 6])


@given(flow_graphs(), st.sampled_from(core.SOLVERS), st.data())
def test_liveness(g, solver, data):
    reads, writes = data.draw(per_node(g, masks)), data.draw(per_node(g, masks))
    live = core.liveness(g, reads, writes, solver)
    for bit in 1, 2, 4:
        writers = {v for v in range(g.node_count) if writes[v] & bit}
        for v in range(g.node_count):
            later = any(reads[w] & bit for w in arrivals(g, v, writers))
            assert bool(live.after[v] & bit) == later
            assert bool(live.before[v] & bit) == bool(
                reads[v] & bit or (later and v not in writers)
            )


@given(flow_graphs(), st.sampled_from(core.SOLVERS), st.data())
def test_reaching_definitions(g, solver, data):
    pairs = st.tuples(st.integers(0, g.node_count - 1), st.integers(0, 2))
    definitions = data.draw(st.lists(pairs, max_size=6, unique=True))
    before = core.reaching_definitions(g, definitions, solver).before
    for i, (node, variable) in enumerate(definitions):
        writers = {v for v, other in definitions if other == variable}
        assert {v for v in range(g.node_count) if i in bits(before[v])} == arrivals(
            g, node, writers
        )


@given(flow_graphs(), st.booleans(), st.booleans(), masks, st.data())
def test_the_solvers_agree(g, backward, must, boundary, data):
    gen, kill = data.draw(per_node(g, masks)), data.draw(per_node(g, masks))
    problem = core.Problem.gen_kill(gen, kill, backward=backward, must=must, boundary=boundary)
    first, *others = (core.solve(g, problem, solver) for solver in core.SOLVERS)
    assert others == [first, first]
    tree = core.program_structure_tree(g)
    for solver in core.SOLVERS:
        assert core.solve(g, problem, solver, tree) == first


def test_a_tree_of_another_graph_is_refused():
    tree = core.program_structure_tree(repeat_until_nest(2))
    assert core.liveness(repeat_until_nest(2), [1] * 6, [0] * 6, "sparse", tree).before == [1] * 6
    with pytest.raises(ValueError, match="another graph"):
        core.liveness(repeat_until_nest(1), [1] * 4, [0] * 4, "sparse", tree)


@given(flow_graphs())
def test_a_must_problem_gives_dominators(g):
    nodes = range(g.node_count)
    problem = core.Problem.gen_kill([1 << v for v in nodes], [0 for _ in nodes], must=True)
    after = core.solve(g, problem, "elimination").after
    assert [set(bits(value)) for value in after] == slow.dominance(g.node_count, g.edges, g.start)


@given(flow_graphs(), st.booleans(), st.data())
def test_a_lattice_of_the_users_own(g, backward, data):
    counted = data.draw(st.sets(st.integers(0, g.node_count - 1), min_size=1, max_size=3))
    problem = core.Problem(0, 0, max, dict.fromkeys(counted, lambda n: min(n + 1, 3)), backward)
    assert core.solve(g, problem, "sparse") == core.solve(g, problem)
    with pytest.raises(ValueError, match="gen_kill"):
        core.solve(g, problem, "elimination")


def test_the_quick_propagation_graph_leaves_out_idle_regions():
    diamond = [(2, 3), (2, 4), (3, 5), (4, 5)]
    tree = core.program_structure_tree(core.FlowGraph(7, [(0, 2), *diamond, (5, 6), (6, 1)]))
    assert sorted(core.quick_propagation_graph(tree, [6])[1]) == [0, 1, 6]
    assert sorted(core.quick_propagation_graph(tree, [3])[1]) == [0, 1, 2, 3, 5]


@given(st.one_of(flow_graphs(), structured_graphs()), st.booleans(), st.data())
def test_the_quick_propagation_graph_joins_what_idle_paths_join(g, backward, data):
    active = data.draw(st.sets(st.integers(0, g.node_count - 1), max_size=3))
    tree = core.program_structure_tree(g)
    quick, nodes = core.quick_propagation_graph(tree, active)
    idle = set().union(*(r.nodes for r in tree.regions[1:] if not r.nodes & active))
    assert sorted(nodes) == sorted(set(range(g.node_count)) - idle)
    within = [(u, v) for u, v in g.edges if u in idle]
    expected = [(u, w) for u, v in g.edges if u not in idle for w in slow.reach(within, v) - idle]
    assert sorted((nodes[u], nodes[v]) for u, v in quick.edges) == sorted(expected)

    transfer = {v: lambda _, v=v: 1 << v for v in active}
    last_active = core.Problem(0, 0, operator.or_, transfer, backward)
    assert core.solve(g, last_active, "sparse", tree) == core.solve(g, last_active)


def test_the_quick_propagation_graph_does_not_look_at_what_it_bypasses():
    class Watched(tuple):
        def __getitem__(self, edge):
            looked_at.append(edge)
            return super().__getitem__(edge)

    g, looked_at = core.FlowGraph(100, pairwise(range(100)), 0, 99), []
    tree = core.program_structure_tree(g)
    core.quick_propagation_graph(tree, [])  # prepares the tree
    g.edges = Watched(g.edges)
    assert sorted(core.quick_propagation_graph(tree, [50])[1]) == [0, 50, 99]
    assert sorted(looked_at) == [0, 50]


@given(flow_graphs(), st.data())
def test_ssa_links_each_read_to_the_writes_that_reach_it(g, data):
    step = st.tuples(st.sampled_from([READ, READ, WRITE, WRITE, MAY_WRITE]), st.integers(0, 3))
    steps = data.draw(per_node(g, st.lists(step, max_size=3)))
    accesses = [[(*s, 3 * v + i) for i, s in enumerate(here)] for v, here in enumerate(steps)]
    # The same graph with three nodes in place of each, so that a site is a node.
    edges = [(3 * u + 2, 3 * v) for u, v in g.edges]
    edges += [(3 * v + i, 3 * v + i + 1) for v in range(g.node_count) for i in (0, 1)]
    fine = core.FlowGraph(3 * g.node_count, edges, 3 * g.start, 3 * g.end + 2)
    every = [access for here in accesses for access in here]

    tree, summary = core.dominators(g), summarise(accesses)
    minimal = push_phis(g, tree, summary.assigns)
    assert minimal == place_phis(g.edges, tree, summary.assigns)
    live = core.liveness(g, summary.reads, summary.kills).before
    assert live == live_before(g, summary.reads, summary.kills)
    ssa = SSA(g, tree, accesses, prune(minimal, live))
    least = ssa.least_labels(list(range(fine.node_count)), 2)
    for variable in range(4):
        sites = [
            {site for kind, other, site in every if (kind, other) == (wanted, variable)}
            for wanted in (READ, WRITE, MAY_WRITE)
        ]
        reads, writes, either = sites[0], sites[1], sites[1] | sites[2]
        for site in reads:
            expected = {write for write in either if site in arrivals(fine, write, writes)}
            assert ssa.sites_reaching([ssa.value_at[site]]) == expected
            assert least[ssa.value_at[site]] == tuple(sorted(expected)[:2])
            assert site in ssa.readers()[ssa.value_at[site]]
        open_edges = [(u, v) for u, v in edges if u not in writes]
        joins = slow.join_set(g, {site // 3 for site in either})
        live_joins = {v for v in joins if slow.reach(open_edges, 3 * v) & reads}
        assert {v for v, phis in ssa.phis.items() if variable in phis} == live_joins
