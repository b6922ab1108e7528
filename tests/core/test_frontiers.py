"""The queries for one node's frontier: on the augmented dominator tree and the merge forest."""

from hypothesis import given
from hypothesis import strategies as st

from pyregions import core

from . import definitions as slow
from .graphs import flow_graphs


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
