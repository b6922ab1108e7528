"""The short paths for small graphs, whatever the order of the edges."""

from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from pyregions.core import small
from pyregions.core.pst import skeleton
from pyregions.core.traversal import reachable_along

from . import definitions as slow
from .graphs import flow_graphs


@given(flow_graphs(16), st.data())
def test_dominators(g, data):
    tree = small.dominator_tree(g.node_count, data.draw(st.permutations(g.edges)), g.start)
    assert tree.parent == slow.parents(slow.dominance(g.node_count, g.edges, g.start))
    assert sorted(tree.order) == list(range(g.node_count))
    assert all(tree.parent[v] in tree.order[:i] for i, v in enumerate(tree.order) if i)


@given(flow_graphs())
def test_cycle_equivalence(g):
    classes = small.cycle_equivalence(g)
    for a, b in combinations(range(len(g.edges)), 2):
        assert (classes[a] == classes[b]) == slow.cycle_equivalent(g, a, b)


@given(flow_graphs(16))
def test_the_skeleton_gives_the_reversed_edges_and_the_control_regions(g):
    flat = skeleton(g, small.cycle_equivalence(g))
    assert sorted(flat.retreat) == sorted((v, u) for u, v in g.edges)
    cd = slow.control_dependences(g)
    nodes = [v for v in range(g.node_count) if 1 in (len(g.successors[v]), len(g.predecessors[v]))]
    nodes = [v for v in nodes if v not in (g.start, g.end)]
    conds = [tuple(v in dependent for dependent in cd) for v in nodes]
    assert slow.partition([flat.node_classes[v] for v in nodes]) == slow.partition(conds)


@given(flow_graphs(16), st.data())
def test_reachability_along_a_list_of_edges(g, data):
    edges, root = data.draw(st.permutations(g.edges)), data.draw(st.integers(0, g.node_count - 1))
    seen = reachable_along(g.node_count, edges, [root])
    assert {v for v in range(g.node_count) if seen[v]} == slow.reach(edges, root)
