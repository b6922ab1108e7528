"""Data flow by elimination over the tree ("The Program Structure Tree", §6.2).

Each region is summed up as one transfer function, innermost first. Then each region is handed
its input, outermost first. A region is solved by iteration, with its children as single nodes.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from .dataflow import GenKill, Problem, Solution, iterate
from .graph import FlowGraph
from .lazy import remembered
from .pst import ProgramStructureTree, collapse

_NO_BITS, _ALL_BITS = 0, -1


@remembered
def _collapsed(tree: ProgramStructureTree) -> list[FlowGraph]:
    return [collapse(tree, region) for region in tree.regions]


def eliminate(tree: ProgramStructureTree, problem: Problem[Any]) -> Solution[Any]:
    is_on_bits = problem.join in (operator.or_, operator.and_)
    if not is_on_bits or not all(isinstance(step, GenKill) for step in problem.transfer.values()):
        raise ValueError("the elimination solver needs a problem made by Problem.gen_kill")
    graphs = _collapsed(tree)
    summaries: dict[int, Callable[[int], int]] = {}
    problems: dict[int, Problem[int]] = {}
    for region in reversed(tree.regions):
        steps = [problem.transfer.get(node) for node in region.own_nodes]
        steps += [summaries[child.id] for child in region.children]
        transfer = {i: step for i, step in enumerate(steps) if step}
        problems[region.id] = problem._replace(transfer=transfer)
        summaries[region.id] = _summary(graphs[region], problems[region.id])

    before = [problem.bottom] * tree.graph.node_count
    after = before[:]
    inputs = {0: problem.boundary}
    for region in tree.regions:
        local = iterate(graphs[region], problems[region.id]._replace(boundary=inputs[region.id]))
        for i, node in enumerate(region.own_nodes):
            before[node], after[node] = local.before[i], local.after[i]
        arriving = local.after if problem.backward else local.before
        for i, child in enumerate(region.children, len(region.own_nodes)):
            inputs[child.id] = arriving[i]
    return Solution(before, after)


def _summary(graph: FlowGraph, problem: Problem[int]) -> GenKill:
    """Bits are independent, so the outputs for no bits and for all bits fix the function."""
    last = graph.start if problem.backward else graph.end
    made = iterate(graph, problem._replace(boundary=_NO_BITS)).before[last]
    kept = iterate(graph, problem._replace(boundary=_ALL_BITS)).before[last]
    return GenKill(made, ~kept)
