import subprocess
import sys

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyregions import core
from pyregions.core.traversal import strong_components

from . import definitions as slow
from .graphs import flow_graphs

digraphs = st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=16)


@pytest.mark.parametrize(
    ("count", "edges", "message"),
    [
        (3, [(0, 1), (2, 1)], "node 2 cannot be reached from START"),
        (3, [(0, 1), (0, 2)], "node 2 cannot reach END"),
        (3, [(0, 2), (2, 0), (2, 1)], r"START \(node 0\) has an edge from node 2"),
        (3, [(0, 1), (1, 2), (2, 1)], r"END \(node 1\) has an edge to node 2"),
        (2, [(0, 5)], "node 5 is not in"),
        (2, [(0, -1)], "node -1 is not in"),
        (2, [], "node 1 cannot be reached"),
    ],
)
def test_an_illegal_graph_names_the_node(count, edges, message):
    with pytest.raises(ValueError, match=message):
        core.FlowGraph(count, edges)


@pytest.mark.parametrize("value", [0, -1, float("nan"), "1", None, True])
def test_alpha_and_beta_are_validated(value):
    g = core.FlowGraph(2, [(0, 1)])
    with pytest.raises(ValueError, match="alpha"):
        core.control_dependence(g, alpha=value)
    with pytest.raises(ValueError, match="beta"):
        core.phi_placer(g, beta=value)


def test_queries_refuse_what_is_not_in_the_graph():
    g = core.FlowGraph(2, [(0, 1)])
    apt = core.control_dependence(g)
    for query in apt.cd, apt.conds, apt.cdequiv, lambda v: core.phi_placer(g).place([v]):
        with pytest.raises(ValueError, match="-1 is not in"):
            query(-1)
    with pytest.raises(ValueError, match="choose from"):
        core.phi_placer(g, "fastest")
    with pytest.raises(ValueError, match="cycle"):
        core.Forest([1, 0])


@given(digraphs)
def test_strong_components(edges):
    components = strong_components([[v for u, v in edges if u == node] for node in range(8)])
    assert sorted(v for component in components for v in component) == list(range(8))
    done = set()
    for component in components:
        reached = slow.reach(edges, component[0])
        assert set(component) == {v for v in reached if component[0] in slow.reach(edges, v)}
        done.update(component)
        assert reached <= done


@given(digraphs)
def test_any_digraph_becomes_a_flow_graph(edges):
    named = [(f"n{u}", f"n{v}") for u, v in edges]
    g = core.make_flow_graph(named, nodes=["alone"])
    assert [(g.labels[u], g.labels[v]) for u, v in g.edges[: len(edges)]] == named
    assert list(g.virtual_edges) == list(range(len(edges), len(g.edges)))
    for edge in g.virtual_edges:
        with pytest.raises(ValueError, match="reach"):
            core.FlowGraph(g.node_count, slow.without_edges(g.edges, edge), g.start, g.end)


def test_the_empty_graph_and_named_entries():
    assert core.make_flow_graph([]).edges == ((0, 1),)
    g = core.make_flow_graph([("a", "b"), ("b", "a")], entries=["b"])
    assert g.successors[g.start] == [g.ids["b"]]


@given(flow_graphs())
def test_networkx_round_trip(g):
    back = core.from_networkx(core.to_networkx(g))
    assert (sorted(back.edges), back.start, back.end) == (sorted(g.edges), g.start, g.end)


def test_networkx_labels():
    digraph = networkx.DiGraph([("in", (1, 2)), ((1, 2), "out"), ("in", "out")])
    g = core.from_networkx(digraph, "in", "out")
    assert g.labels[core.dominators(g).parent[g.ids["out"]]] == "in"
    assert set(core.to_networkx(g).edges()) == set(digraph.edges)
    digraph.add_edge("in", "stuck")
    with pytest.raises(ValueError, match="node 'stuck' cannot reach END"):
        core.from_networkx(digraph, "in", "out")
    assert len(core.from_networkx(digraph).virtual_edges) == 3


def test_every_public_name_exists():
    assert all(getattr(core, name) for name in core.__all__)


def test_comparison_algorithms_are_not_imported_on_the_main_path():
    program = (
        "import sys, pyregions; from pyregions import core;"
        "core.phi_placer(core.FlowGraph(2, [(0, 1)])).place([0]);"
        "pyregions.analyze(lambda a: a or 1).to_dict();"
        "print([m for m in sys.modules if 'comparison' in m or 'networkx' in m])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
