"""Placers that store a whole relation first: the merge relation (§2.2) or the frontiers (§4)."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..dataflow import Problem, bits, iterate
from ..dominance import dominators
from ..graph import FlowGraph
from ..placer import PhiPlacer


class MergeLookup(PhiPlacer):
    """J(S) is the union of the merge sets of S (Theorem 1)."""

    def __init__(self, graph: FlowGraph, merges: Sequence[Collection[int]]):
        super().__init__(graph)
        self._merges = merges

    def joins(self, nodes: Collection[int]) -> set[int]:
        return {v for node in nodes for v in self._merges[node]}


class FrontierSearch(PhiPlacer):
    """J(S) is what non-empty paths reach from S in the frontier graph (Theorem 6)."""

    def __init__(self, graph: FlowGraph, frontiers: Sequence[Collection[int]]):
        super().__init__(graph)
        self._frontiers = frontiers

    def joins(self, nodes: Collection[int]) -> set[int]:
        joins: set[int] = set()
        work = list(nodes)
        for node in work:
            for v in self._frontiers[node]:
                if v not in joins:
                    joins.add(v)
                    work.append(v)
        return joins


def merge_sets_by_dataflow(graph: FlowGraph) -> list[list[int]]:
    """Theorem 3: M(w) is w's successors and their merge sets, less the children of w."""
    children = dominators(graph).children
    gen, kill = [], []
    for targets, below in zip(graph.successors, children, strict=True):
        kill.append(sum(1 << child for child in below))
        gen.append(sum(1 << v for v in set(targets)) & ~kill[-1])
    solution = iterate(graph, Problem.gen_kill(gen, kill, backward=True))
    return [bits(members) for members in solution.before]


def node_scan(graph: FlowGraph) -> list[set[int]]:
    """Theorem 8: DF(w) is w's successors and its children's frontiers, less its children."""
    tree = dominators(graph)
    frontiers = [set(targets) for targets in graph.successors]
    for w in reversed(tree.order):
        for child in tree.children[w]:
            frontiers[w] |= frontiers[child]
        frontiers[w].difference_update(tree.children[w])
    return frontiers
