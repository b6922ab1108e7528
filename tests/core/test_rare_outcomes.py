"""Outcomes of conditions that small random graphs do not reach, as `pyregions cover` shows."""

import operator

import pytest

from pyregions import core
from pyregions.core import small
from pyregions.core.forest import Forest

LINE = core.FlowGraph(3, [(0, 2), (2, 1)])


def merges(graph, factored, edge):
    """The new nodes that an edge passes on the way to its old target."""
    nodes = [factored.edges[edge][1]]
    while nodes[-1] >= graph.node_count:
        nodes += factored.successors[nodes[-1]]
    assert nodes.pop() == graph.edges[edge][1]
    return nodes


def test_arms_that_go_round_a_loop_merge_apart_from_the_ways_into_it():
    entering, arms = [(2, 3), (2, 3)], [(5, 3), (6, 3)]
    g = core.FlowGraph(7, [*entering, *arms, (0, 2), (3, 4), (3, 1), (4, 5), (4, 6)])
    factored = core.factor_merges(g)
    first, second, left, right = (merges(g, factored, edge) for edge in range(4))
    assert first == second != []
    assert left == right != []
    assert not set(first) & set(left)


def test_an_inner_hammock_merges_before_the_outer_one_that_has_the_same_end():
    inner, outer = [(4, 6), (5, 6)], [(2, 6)]
    g = core.FlowGraph(7, [*inner, *outer, (0, 2), (0, 6), (2, 3), (3, 4), (3, 5), (6, 1)])
    factored = core.factor_merges(g)
    left, right, skipping = (merges(g, factored, edge) for edge in range(3))
    assert left == right == [left[0], *skipping]
    assert skipping


def test_a_wide_merge_passes_over_variables_that_have_no_phi_there():
    arms = range(3, 15)
    g = core.FlowGraph(15, [*((0, arm) for arm in arms), *((arm, 2) for arm in arms), (2, 1)])
    form = core.ssa_form(g, {2: list(arms)}, {arm: [arm, "dead"] for arm in arms}, pruned=True)
    assert set(form.phis[2]) == set(arms)
    for variable, operands in form.phis[2].items():
        assert [each.node for each in operands] == [
            arm if arm == variable else g.start for arm in g.predecessors[2]
        ]


def test_small_dominators_pass_over_edges_that_the_root_does_not_reach():
    tree = small.dominator_tree(5, [(3, 4), (4, 2), (4, 3), (0, 2), (2, 1)], 0)
    assert (tree.order, tree.parent[:3]) == ([0, 2, 1], [None, 2, 0])


def test_reducibility_goes_by_the_dominators_that_it_is_given():
    tangled = core.FlowGraph(4, [(0, 2), (0, 3), (2, 3), (3, 2), (3, 1)])
    assert not core.is_reducible(tangled, core.dominators(tangled))
    assert core.is_reducible(LINE, core.dominators(LINE))


def test_a_node_may_be_any_kind_of_integer():
    class Node(int):
        pass

    dependence = core.control_dependence(LINE)
    assert dependence.conds(Node(2)) == dependence.conds(2) == {0}
    with pytest.raises(TypeError):
        dependence.conds(2.0)


def test_bad_arguments_are_refused():
    on_bits = core.Problem(bottom=0, boundary=1, join=operator.or_, transfer={2: abs})
    for call, message in (
        (lambda: core.FlowGraph(2, [(0, 1)], start=1, end=1), "both START and END"),
        (lambda: Forest([None, 2]), "parent of node 1 is not in the forest"),
        (lambda: core.generalized_control_dependence(LINE, Forest([None])), "does not fit"),
        (lambda: core.solve(LINE, on_bits, solver="fastest"), "no solver 'fastest'"),
        (lambda: core.solve(LINE, on_bits, solver="elimination"), "Problem.gen_kill"),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    with pytest.raises(TypeError, match="must be a collection of variables"):
        core.ssa_form(LINE, {2: 7}, {})


def test_the_ends_of_a_networkx_graph():
    networkx = pytest.importorskip("networkx")
    ring = networkx.DiGraph(["ab", "bc", "ca"])
    entered = core.from_networkx(ring, start="b")
    assert [entered.labels[v] for v in entered.successors[entered.start]] == ["b"]
    for graph, ends, message in (
        (networkx.Graph(ring), {}, "is directed"),
        (ring, {"end": "c"}, "needs a start node"),
        (ring, {"start": "a", "end": "z"}, "'z' is not in the graph"),
    ):
        with pytest.raises(ValueError, match=message):
            core.from_networkx(graph, **ends)
