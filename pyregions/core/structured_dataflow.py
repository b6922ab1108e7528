"""Forward data flow over the program structure tree ("The Program Structure Tree", §6.2).

The sparse solver bypasses every region in which no node changes the value, and iterates on
what is left, the quick propagation graph. The elimination solver sums up each region as one
transfer function, innermost first, and then hands each region its input, outermost first.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from .dataflow import GenKill, Problem, Solution, iterate
from .graph import FlowGraph, trusted_graph
from .pst import ProgramStructureTree, collapse, program_structure_tree

T = TypeVar("T")


def quick_propagation_graph(
    tree: ProgramStructureTree, active: Iterable[int]
) -> tuple[FlowGraph, list[int]]:
    """The graph without the regions that hold no active node, and its nodes' old ids."""
    graph = tree.graph
    kept = tree.regions_holding([graph.start, *graph.check_nodes(active)])
    nodes = [node for region in kept for node in region.own_nodes]
    new_id = {node: i for i, node in enumerate(nodes)}
    edges = []
    for node in nodes:
        for edge in graph.out_edges[node]:
            target = graph.edges[edge][1]
            while target not in new_id:
                way_out = tree.region_of[target].exit
                assert way_out is not None, "the root is always kept"
                target = graph.edges[way_out][1]
            edges.append((new_id[node], new_id[target]))
    return trusted_graph(len(nodes), edges, new_id[graph.start], new_id[graph.end]), nodes


def propagate_sparsely(graph: FlowGraph, problem: Problem[T]) -> Solution[T]:
    tree = program_structure_tree(graph)
    quick, nodes = quick_propagation_graph(tree, problem.transfer)
    transfer = {i: problem.transfer[v] for i, v in enumerate(nodes) if v in problem.transfer}
    sparse = iterate(quick, problem._replace(transfer=transfer))
    before, after = [problem.bottom] * graph.node_count, [problem.bottom] * graph.node_count
    for i, node in enumerate(nodes):
        before[node], after[node] = sparse.before[i], sparse.after[i]
    kept = set(nodes)
    # Regions are listed in the order of a search, so an entry edge's source is settled first.
    for region in tree.regions:
        if region.entry is not None and region.own_nodes[0] not in kept:
            value = after[graph.edges[region.entry][0]]
            for node in region.own_nodes:
                before[node] = after[node] = value
    return Solution(before, after)


def eliminate(graph: FlowGraph, problem: Problem[Any]) -> Solution[Any]:
    if problem.join not in (operator.or_, operator.and_) or not all(
        isinstance(function, GenKill) for function in problem.transfer.values()
    ):
        raise ValueError("the elimination solver needs a problem made by Problem.gen_kill")
    tree = program_structure_tree(graph)
    summaries: dict[int, Callable[[int], int]] = {}
    local: dict[int, tuple[FlowGraph, Problem[int]]] = {}
    for region in reversed(tree.regions):
        inner = collapse(tree, region)
        steps = [problem.transfer.get(node) for node in region.own_nodes]
        steps += [summaries[child.id] for child in region.children]
        part = problem._replace(transfer={i: step for i, step in enumerate(steps) if step})
        local[region.id] = inner, part
        # Bits are independent, so the outputs for "no bits" and "all bits" fix the function.
        none, every = (iterate(inner, part._replace(boundary=b)).before[inner.end] for b in (0, -1))
        summaries[region.id] = GenKill(none, ~every)

    before, after = [problem.bottom] * graph.node_count, [problem.bottom] * graph.node_count
    inputs = {0: problem.boundary}
    for region in tree.regions:
        inner, part = local[region.id]
        solution = iterate(inner, part._replace(boundary=inputs[region.id]))
        for i, node in enumerate(region.own_nodes):
            before[node], after[node] = solution.before[i], solution.after[i]
        for i, child in enumerate(region.children, len(region.own_nodes)):
            inputs[child.id] = solution.before[i]
    return Solution(before, after)
