import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyregions import core

from . import definitions as slow
from .graphs import flow_graphs, repeat_until_nest


def reaching(g, variable, writers, phis):
    """What reaches the start and the end of each node, over all paths, once φs count as writes."""
    before = [set() for _ in range(g.node_count)]
    after = [set() for _ in range(g.node_count)]
    states = [(g.start, (variable, g.start, "entry"))]
    for node, last in states:
        if node in phis:
            last = variable, node, "phi"
        before[node].add(last)
        if node in writers:
            last = variable, node, "write"
        after[node].add(last)
        states += [(v, last) for u, v in g.edges if u == node and (v, last) not in states]
    return before, after


@given(flow_graphs(), st.booleans(), st.data())
def test_one_definition_reaches_each_read_and_each_operand(g, pruned, data):
    nodes = range(g.node_count)
    by_node = st.dictionaries(st.sampled_from(nodes), st.sampled_from([["x"], ["y"], ["y", "x"]]))
    reads, writes = data.draw(by_node), data.draw(by_node)
    form = core.ssa_form(g, reads, writes, pruned)
    assert [set(uses) for uses in form.uses] == [set(reads.get(v, ())) for v in nodes]
    for variable in "xy":
        readers = {v for v in reads if variable in reads[v]}
        writers = {v for v in writes if variable in writes[v]}
        phis = slow.join_set(g, writers)
        if pruned:
            open_edges = [(u, v) for u, v in g.edges if u not in writers]
            phis = {v for v in phis if slow.reach(open_edges, v) & readers}
        assert {v for v in nodes if variable in form.phis[v]} == phis
        before, after = reaching(g, variable, writers, phis)
        for v in readers:
            assert {form.uses[v][variable]} == before[v]
        for v in phis:
            assert [{d} for d in form.phis[v][variable]] == [after[u] for u in g.predecessors[v]]


@pytest.mark.parametrize(
    ("reads", "error", "message"),
    [
        ([["x"]] * 4, TypeError, "reads must be a mapping"),
        ({2: "total"}, TypeError, r"reads\[2\] must be a collection of variables: \['total'\]"),
        ({4: ["x"]}, ValueError, "node 4 is not in"),
    ],
)
def test_bad_accesses_are_named(reads, error, message):
    with pytest.raises(error, match=message):
        core.ssa_form(repeat_until_nest(1), reads, {})
