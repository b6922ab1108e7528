"""Data flow on the quick propagation graph ("The Program Structure Tree", §6.2).

A region in which no node changes the value can be bypassed by a single edge. What is left of
the graph is the quick propagation graph, and any solver will do for it.

Regions that follow one another, each one's exit the next one's entry, form a chain. A run of
them is bypassed in one step, so that the graph costs its own size and a sort of the regions
that it keeps. The tree is prepared for that once, in O(|V|).
"""

from __future__ import annotations

from collections.abc import Iterable
from operator import attrgetter, itemgetter
from typing import NamedTuple, TypeVar

from .dataflow import Problem, Solution, iterate
from .graph import FlowGraph, trusted_graph
from .lazy import remembered
from .pst import ProgramStructureTree

T = TypeVar("T")


class _Landing(NamedTuple):
    """The node that a bypass leads to, and the position at which the bypassed nodes stop."""

    node: int
    stop: int


class _Bypass(NamedTuple):
    """An edge of the quick propagation graph, and the positions of the nodes that it skips."""

    source: int
    target: int
    first: int
    stop: int


class _Layout:
    """An order of the nodes in which each run of regions is a range of positions."""

    def __init__(self, tree: ProgramStructureTree):
        sizes = [len(region.own_nodes) for region in tree.regions]
        for region in reversed(tree.regions):
            if region.parent is not None:
                sizes[region.parent] += sizes[region]

        self.position = [0] * tree.graph.node_count
        self.past_chain: dict[int, _Landing] = {}
        """For the class of edges that bounds each chain, where its last edge leads."""
        firsts = [0] * len(sizes)
        for region in tree.regions:
            free = firsts[region]
            for node in region.own_nodes:
                self.position[node] = free
                free += 1
            for child in region.children:  # those of a chain are listed together, in order
                firsts[child] = free
                free += sizes[child]
                assert child.exit is not None, "only the root has no exit"
                after = tree.graph.edges[child.exit][1]
                self.past_chain[tree.edge_classes[child.exit]] = _Landing(after, free)
        self.by_node = itemgetter(*self.position)


_layout = remembered(_Layout)


def quick_propagation_graph(
    tree: ProgramStructureTree, active: Iterable[int]
) -> tuple[FlowGraph, list[int]]:
    """The graph without the regions that hold no active node, and its nodes' old ids."""
    quick, nodes, _ = _bypass_idle_regions(tree, tree.graph.check_nodes(active))
    return quick, nodes


def _bypass_idle_regions(
    tree: ProgramStructureTree, active: Iterable[int]
) -> tuple[FlowGraph, list[int], list[_Bypass]]:
    graph, classes, layout = tree.graph, tree.edge_classes, _layout(tree)
    kept = tree.regions_holding([graph.start, *active])
    nodes = [node for region in kept for node in region.own_nodes]
    new_id = {node: i for i, node in enumerate(nodes)}

    # Go through each chain's kept regions from last to first. The exit of one lands on the
    # next, and the chain's first edge lands on the first.
    first_kept: dict[int, _Landing] = {}
    after_exit: dict[int, _Landing] = {}
    for region in sorted(kept, key=attrgetter("id"), reverse=True):
        if region.exit is not None:
            chain, head = classes[region.exit], region.own_nodes[0]
            after_exit[region.exit] = first_kept.get(chain) or layout.past_chain[chain]
            first_kept[chain] = _Landing(head, layout.position[head])

    edges, bypasses = [], []
    for source, node in enumerate(nodes):
        for edge in graph.out_edges[node]:
            target = graph.edges[edge][1]
            if target not in new_id:
                first, chain = layout.position[target], classes[edge]
                landing = after_exit.get(edge) or first_kept.get(chain) or layout.past_chain[chain]
                target = landing.node
                bypasses.append(_Bypass(source, new_id[target], first, landing.stop))
            edges.append((source, new_id[target]))
    quick = trusted_graph(len(nodes), edges, new_id[graph.start], new_id[graph.end])
    return quick, nodes, bypasses


def propagate_sparsely(tree: ProgramStructureTree, problem: Problem[T]) -> Solution[T]:
    """Solve on the quick propagation graph, and give each bypassed node its edge's value."""
    quick, nodes, bypasses = _bypass_idle_regions(tree, problem.transfer)
    transfer = {i: problem.transfer[v] for i, v in enumerate(nodes) if v in problem.transfer}
    sparse = iterate(quick, problem._replace(transfer=transfer))

    layout = _layout(tree)
    by_position = [problem.bottom] * tree.graph.node_count
    for source, target, first, stop in bypasses:
        value = sparse.before[target] if problem.backward else sparse.after[source]
        by_position[first:stop] = [value] * (stop - first)
    before = list(layout.by_node(by_position))
    after = before[:]
    for i, node in enumerate(nodes):
        before[node], after[node] = sparse.before[i], sparse.after[i]
    return Solution(before, after)
