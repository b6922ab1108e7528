from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyregions import core
from pyregions.core.comparison import bracket_lists
from pyregions.core.pst import collapse

from . import definitions as slow
from .graphs import flow_graphs, repeat_until_nest, structured_graphs


@given(flow_graphs())
def test_cycle_equivalence(g):
    classes = core.cycle_equivalence(g)
    assert len(classes) == len(g.edges) >= max(classes)
    assert slow.partition(classes) == slow.partition(bracket_lists.cycle_equivalence(g))
    for a, b in combinations(range(len(g.edges)), 2):
        assert (classes[a] == classes[b]) == slow.cycle_equivalent(g, a, b)


@given(flow_graphs(16))
def test_control_regions_are_the_classes_of_equal_dependences(g):
    cd = slow.control_dependences(g)
    conds = [tuple(v in nodes for nodes in cd) for v in range(g.node_count)]
    assert slow.partition(core.control_regions(g)) == slow.partition(conds)


@given(flow_graphs())
def test_the_tree_holds_the_canonical_regions_nested_by_containment(g):
    root, *regions = core.program_structure_tree(g).regions
    assert (root.entry, root.exit, root.parent, root.kind) == (None, None, None, "function")
    assert root.nodes == set(range(g.node_count))
    assert {(r.entry, r.exit): r.nodes for r in regions} == slow.canonical_regions(g)
    for region in regions:
        around = [r for r in (root, *regions) if region.nodes < r.nodes]
        assert region.parent is min(around, key=lambda r: len(r.nodes))


@given(st.one_of(flow_graphs(), structured_graphs()))
def test_regions_between_nodes(g):
    tree, nodes, pairs = core.node_regions(g), range(g.node_count), slow.node_regions(g)
    assert {(a, b) for a in nodes for b in nodes if tree.is_region(a, b)} == pairs
    canonical = {
        (a, b): slow.reach(g.edges, a, without=b) | {b}
        for a, b in pairs
        if not any((a, c) in pairs and (c, b) in pairs for c in nodes)
    }
    assert {(r.entry, r.exit): r.nodes for r in tree.regions} == canonical
    by_size = sorted(tree.regions, key=lambda r: len(r.nodes))
    for region in tree.regions[1:]:
        assert region.parent is next(r for r in by_size if region.nodes < r.nodes)
        assert region in region.parent.children
    for v in nodes:
        around = (r for r in by_size if v in r.nodes - {r.entry, r.exit})
        assert tree.region_of[v] is next(around, tree.regions[0])


@given(flow_graphs())
def test_kinds(g):
    tree = core.program_structure_tree(g)
    for region in tree.regions[1:]:
        local = collapse(tree, region)
        core.FlowGraph(local.node_count, local.edges, local.start, local.end)
        nodes = range(local.node_count)
        if any(v in slow.reach_strictly(local.edges, v, without=0) for v in nodes):
            assert region.kind == "cyclic"
        elif 0 in slow.reach_strictly(local.edges, 0):
            assert region.kind == "loop"
        else:
            forks = sum(len(targets) > 1 for targets in local.successors)
            assert region.kind == {0: "block", 1: "branch"}.get(forks, "dag")


def test_a_while_loop_is_not_split_by_a_capping_backedge():
    g = core.FlowGraph(4, [(0, 2), (2, 3), (3, 2), (2, 1)])
    assert slow.partition(bracket_lists.cycle_equivalence(g)) == [[0, 3], [1, 2]]
    # Here the search enters the header from END's side, and it gets two children.
    g = core.FlowGraph(5, [(0, 4), (4, 2), (2, 3), (3, 2), (2, 1)])
    assert slow.partition(bracket_lists.cycle_equivalence(g)) == [[0, 1, 4], [2, 3]]


def test_depth_needs_no_recursion():
    g = repeat_until_nest(3000)
    assert max(region.depth for region in core.program_structure_tree(g).regions) == 3000
    assert len(set(core.control_regions(g))) == 3001
    assert core.node_regions(g).regions[-1].depth == 3000
    assert len(core.control_dependence(g).conds(3001)) == 3001
    assert len(core.control_dependence(g, weak=True).conds(3001)) == 3001
    assert len(core.phi_placer(g).place([3001])) == 3000


@given(flow_graphs())
def test_factoring_keeps_every_path_and_closes_every_hammock(g):
    factored = core.factor_merges(g)
    core.FlowGraph(factored.node_count, factored.edges, g.start, g.end)
    for (u, v), (source, target) in zip(g.edges, factored.edges, strict=False):
        while target >= g.node_count:
            (target,) = factored.successors[target]
        assert (source, target) == (u, v)

    above = slow.dominance(factored.node_count, factored.edges, g.start)
    for head in range(g.node_count):
        inside = {v for v, nodes in enumerate(above) if head in nodes}
        leaving = [v for u, v in factored.edges if u in inside and v not in inside]
        assert len(leaving) < 2 or len(set(leaving)) > 1


@pytest.mark.parametrize(("options", "branches"), [({}, 2), ({"fixed_edges": {4}}, 0)])
def test_factoring_a_shared_merge(options, branches):
    g = core.FlowGraph(6, [(0, 2), (2, 3), (2, 5), (3, 4), (3, 5), (4, 5), (5, 1)])
    regions = core.program_structure_tree(core.factor_merges(g, **options)).regions
    assert [region.kind for region in regions].count("branch") == branches
