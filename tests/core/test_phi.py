import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyregions import core

from . import definitions as slow
from .graphs import flow_graphs


def subsets(g):
    return st.lists(st.integers(0, g.node_count - 1), max_size=4)


def merge_relation_is_a_forest(merges):
    """Nothing merges both ways, and of two merges of a node, one is a merge of the other."""
    return all(
        w not in merges[a] and (a == b or a in merges[b] or b in merges[a])
        for w, members in enumerate(merges)
        for a in members - {w}
        for b in members - {w}
    )


@given(flow_graphs(), st.data())
def test_every_algorithm_gives_the_join_set(g, data):
    queries = [data.draw(subsets(g)) for _ in range(3)]
    expected = [slow.join_set(g, nodes) for nodes in queries]
    for algorithm in core.PHI_ALGORITHMS:
        if algorithm == "merge-forest" and not merge_relation_is_a_forest(core.merge_sets(g)):
            with pytest.raises(ValueError, match=r"no forest.*node \d"):
                core.phi_placer(g, algorithm)
        else:
            assert list(map(core.phi_placer(g, algorithm).place, queries)) == expected, algorithm


@given(flow_graphs(14), st.sampled_from([0.01, 1, 3, float("inf")]), st.data())
def test_lazy_pushing_at_any_beta_and_with_crowded_merges(g, beta, data):
    others = st.sampled_from([v for v in range(g.node_count) if v != g.start])
    sources = st.sampled_from([v for v in range(g.node_count) if v != g.end])
    target = data.draw(others)
    crowd = [(u, target) for u in data.draw(st.lists(sources, max_size=4))] * 5
    g = core.FlowGraph(g.node_count, [*g.edges, *crowd], g.start, g.end)
    nodes = data.draw(subsets(g))
    assert core.phi_placer(g, beta=beta).place(nodes) == slow.join_set(g, nodes)


@given(flow_graphs())
def test_the_merge_relation_is_the_iterated_frontier(g):
    frontier = [(w, v) for w, members in enumerate(core.dominance_frontiers(g)) for v in members]
    for w, members in enumerate(core.merge_sets(g)):
        assert members == slow.join_set(g, [w]) == slow.reach_strictly(frontier, w)


@given(flow_graphs())
def test_the_merge_graph_has_a_cycle_exactly_when_the_graph_is_irreducible(g):
    merges = core.merge_sets(g)
    cyclic = any(w in merges[v] for w, members in enumerate(merges) for v in members - {w})
    assert slow.is_reducible(g) == core.is_reducible(g) == (not cyclic)


@given(flow_graphs())
def test_omega_order_sorts_the_merges_of_the_reduced_graph(g):
    reduced, image = core.m_reduction(g)
    order = core.omega_order(reduced)
    assert sorted(order) == list(range(reduced.node_count))
    for w, members in enumerate(core.merge_sets(g)):
        assert all(order.index(image[w]) <= order.index(image[v]) for v in members)
