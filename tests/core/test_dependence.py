import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyregions import core

from . import definitions as slow
from .graphs import flow_graphs, lattice, repeat_until_nest

alphas = st.sampled_from([0.01, 0.5, 1, 2.5, float("inf")])


def assert_answers(g, apt, cd):
    nodes = range(g.node_count)
    conds = [{e for e, members in enumerate(cd) if v in members} for v in nodes]
    assert [apt.cd(e) for e in range(len(g.edges))] == cd
    assert [apt.conds(v) for v in nodes] == conds
    assert [apt.cdequiv(v) for v in nodes] == [{w for w in nodes if conds[w] == c} for c in conds]
    assert slow.partition(apt.classes) == slow.partition(map(frozenset, conds))
    assert apt.size == sum(map(len, cd))


@given(flow_graphs(14), st.booleans(), alphas)
def test_queries(g, weak, alpha):
    assert_answers(g, core.control_dependence(g, weak, alpha), slow.control_dependences(g, weak))


@given(flow_graphs(), alphas, st.data())
def test_any_forest(g, alpha, data):
    parent = [data.draw(st.sampled_from([*reversed(range(v)), None])) for v in range(g.node_count)]
    above = []
    for v, p in enumerate(parent):
        above.append({v} if p is None else {v} | above[p])
    apt = core.generalized_control_dependence(g, core.Forest(parent), alpha)
    assert_answers(g, apt, slow.dependences(g.edges, above))


@pytest.mark.parametrize("n", [1, 2, 3, 10, 100])
def test_the_nest_has_linear_edges_and_quadratic_dependences(n):
    g = repeat_until_nest(n)
    assert len(g.edges) + 1 == 3 * n + 2  # the paper counts its edge START→END
    apt = core.control_dependence(g)
    assert apt.size == sum(len(apt.cd(e)) for e in range(len(g.edges))) == n * (n + 3)


def test_the_lattice_has_quadratic_dependences():
    sizes = [core.control_dependence(lattice(n)).size for n in (10, 20, 30)]
    assert sizes[2] - 2 * sizes[1] + sizes[0] == 10 * 10


@given(st.one_of(flow_graphs(20), st.integers(1, 60).map(repeat_until_nest)), st.booleans(), alphas)
def test_storage_and_subzone_bounds(g, weak, alpha):
    apt = core.control_dependence(g, weak, alpha)
    routes = sum(bool(apt.cd(e)) for e in range(len(g.edges)))
    assert apt.storage == sum(map(len, apt._chariots.lists)) <= routes + g.node_count / alpha
    for node in range(g.node_count):
        answer = len(apt.conds(node))
        assert len(apt.subzone(node)) <= (alpha * answer if answer else 0) + 1


@given(flow_graphs(24))
def test_cycle_equivalence_gives_cdequiv(g):
    apt = core.control_dependence(g)
    classes = map(apt.cdequiv, range(g.node_count))
    assert slow.partition(core.control_regions(g)) == slow.partition(classes)
