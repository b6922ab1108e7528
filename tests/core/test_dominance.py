import networkx
from hypothesis import given

from pyregions import core

from . import definitions as slow
from .graphs import flow_graphs


@given(flow_graphs(16))
def test_dominators_and_postdominators(g):
    above = slow.dominance(g.node_count, g.edges, g.start)
    tree = core.dominators(g)
    assert tree.parent == slow.parents(above) == core.dominators_by_region(g).parent
    nodes = range(g.node_count)
    assert [{w for w in nodes if tree.dominates(w, v)} for v in nodes] == above
    below = slow.postdominance(g.node_count, g.edges, g.end)
    assert core.postdominators(g).parent == slow.parents(below)


@given(flow_graphs())
def test_loop_postdominators(g):
    relation = slow.loop_postdominance(g.node_count, g.edges, g.end)
    assert core.loop_postdominators(g).parent == slow.parents(relation)


@given(flow_graphs())
def test_crowns_and_the_sibling_connectivity_graph(g):
    below = slow.postdominance(g.node_count, g.edges, g.end)
    parent, nodes = slow.parents(below), range(g.node_count)
    assert core.crowns(g) == {v for v in nodes if v in slow.reach_strictly(g.edges, v, parent[v])}
    assert core.sibling_connectivity_graph(g) == [
        {y for u, v in g.edges if u == x for y in below[v] if parent[y] == parent[x]} for x in nodes
    ]


@given(flow_graphs())
def test_frontiers(g):
    above, nodes = slow.dominance(g.node_count, g.edges, g.start), range(g.node_count)
    edges = [
        {e for e, (u, v) in enumerate(g.edges) if w in above[u] and w not in above[v] - {v}}
        for w in nodes
    ]
    assert core.edge_frontiers(g) == edges
    frontiers = [{g.edges[e][1] for e in frontier} for frontier in edges]
    assert core.dominance_frontiers(g) == frontiers
    parent = slow.parents(above)
    assert core.omega_df_graph(g) == [
        {v for v in frontiers[w] if parent[v] == parent[w]} for w in nodes
    ]


def assert_networkx_agrees(g):
    digraph = networkx.DiGraph(list(g.edges))
    theirs = networkx.immediate_dominators(digraph, g.start)
    assert all(theirs[v] == p for v, p in enumerate(core.dominators(g).parent) if v != g.start)
    frontiers = networkx.dominance_frontiers(digraph, g.start)
    assert core.dominance_frontiers(g) == [frontiers[v] for v in range(g.node_count)]


@given(flow_graphs(24))
def test_networkx_agrees(g):
    assert_networkx_agrees(g)
