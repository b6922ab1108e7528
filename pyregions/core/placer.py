"""What every φ-placement algorithm offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable

from .graph import FlowGraph


class PhiPlacer(ABC):
    """A graph, preprocessed to answer `place` for one variable after another."""

    def __init__(self, graph: FlowGraph):
        self.graph = graph

    def place(self, nodes: Iterable[int]) -> frozenset[int]:
        """J(nodes ∪ {START}): where a variable that is assigned at `nodes` needs a φ."""
        return frozenset(self.joins(self.graph.check_nodes(nodes)))

    @abstractmethod
    def joins(self, nodes: Collection[int]) -> Collection[int]:
        """`place`, for nodes that are known to be in the graph."""
