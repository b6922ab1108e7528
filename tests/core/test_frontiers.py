"""The queries for one node's frontier: on the augmented dominator tree and the merge forest."""

from hypothesis import given
from hypothesis import strategies as st

from pyregions import core

from . import definitions as slow
from .graphs import flow_graphs, structured_graphs
from .test_phi import merge_relation_is_a_forest


def assert_frontiers(g, index):
    expected = slow.edge_frontiers(g)
    assert [index.edge_frontier(w) for w in range(g.node_count)] == expected
    frontiers = [frozenset(g.edges[e][1] for e in edges) for edges in expected]
    assert [index.frontier(w) for w in range(g.node_count)] == frontiers
    return frontiers


@given(flow_graphs(), st.sampled_from([0.01, 1, 2.5, 100]))
def test_the_augmented_dominator_tree_and_its_bounds(g, beta):
    adt = core.augmented_dominator_tree(g, beta)
    assert_frontiers(g, adt)
    assert adt.storage <= len(g.edges) + g.node_count / beta
    for w in range(g.node_count):
        assert len(adt.subzone(w)) <= beta * len(adt.edge_frontier(w)) + 1


def assert_merge_forest(g):
    found, merges = core.merge_forest(g), core.merge_sets(g)
    frontiers = assert_frontiers(g, found)
    assert slow.partition(found.frontier_classes()) == slow.partition(frontiers)
    assert found.forest.parent == slow.parents([members | {w} for w, members in enumerate(merges)])
    assert found.self_loops == {w for w, members in enumerate(merges) if w in members}
    return found


@given(structured_graphs())
def test_the_stack_builds_the_merge_forest_of_every_structured_graph(g):
    assert assert_merge_forest(g).is_linear


@given(flow_graphs(8))
def test_any_merge_forest(g):
    if merge_relation_is_a_forest(core.merge_sets(g)):
        assert_merge_forest(g)


def test_loops_that_overlap_are_beyond_the_stack():
    g = core.FlowGraph(6, [(0, 2), (2, 3), (3, 4), (4, 5), (5, 1), (4, 2), (5, 3)])
    assert not assert_merge_forest(g).is_linear
