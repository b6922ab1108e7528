"""Flow graphs from other people's graphs, with any hashable node labels, and back."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from .graph import FlowGraph
from .traversal import Edge, adjacency, sink_components


class LabelledGraph(FlowGraph):
    """A flow graph whose node v stands for `labels[v]`; `ids` is the reverse map.

    `virtual_edges` holds the ids of the edges that were added to make it a flow graph.
    """

    def __init__(
        self,
        labels: Sequence[Hashable],
        edges: Iterable[Edge],
        start: int,
        end: int,
        virtual_edges: range = range(0),
    ):
        self.labels = tuple(labels)
        self.ids = {label: node for node, label in enumerate(self.labels)}
        self.virtual_edges = virtual_edges
        super().__init__(len(self.labels), edges, start, end)

    def _name(self, node: int) -> str:
        return f"node {self.labels[node]!r}"


class _Terminal:
    """The label of an added START or END, equal to no label of the user's."""

    def __init__(self, name: str):
        self._name = name

    def __repr__(self) -> str:
        return self._name


def make_flow_graph(
    edges: Iterable[tuple[Hashable, Hashable]],
    nodes: Iterable[Hashable] = (),
    entries: Iterable[Hashable] = (),
) -> LabelledGraph:
    """Make any directed graph a flow graph, by adding a START, an END and the fewest edges.

    START gets an edge to each of `entries`, and to the first node of each other part that
    nothing leads into. END gets one from the first node of each part with no way out.
    """
    ids: dict[Hashable, int] = {}
    for label in nodes:
        ids.setdefault(label, len(ids))
    pairs = [(ids.setdefault(u, len(ids)), ids.setdefault(v, len(ids))) for u, v in edges]
    given, start, end = len(pairs), len(ids), len(ids) + 1
    pairs += [(start, _lookup(ids, label)) for label in entries]
    sources = sink_components(adjacency(end, ((v, u) for u, v in pairs)))
    pairs += [(start, first) for first in sorted(map(min, sources)) if first != start]
    sinks = sink_components(adjacency(end, pairs))
    pairs += [(first, end) for first in sorted(map(min, sinks))]
    labels = [*ids, _Terminal("START"), _Terminal("END")]
    return LabelledGraph(labels, pairs, start, end, range(given, len(pairs)))


def from_networkx(
    digraph: Any, start: Hashable | None = None, end: Hashable | None = None
) -> LabelledGraph:
    """A networkx DiGraph or MultiDiGraph as a flow graph, with edge ids in networkx's order.

    With both `start` and `end`, given here or as graph attributes, it must be a flow graph
    already. With no `end`, `make_flow_graph` completes it, entering at `start` if given.
    """
    if not digraph.is_directed():
        raise ValueError("a flow graph is directed, and this networkx graph is not")
    if start is None and end is None:
        start, end = digraph.graph.get("start"), digraph.graph.get("end")
    if end is None:
        entries = [] if start is None else [start]
        return make_flow_graph(digraph.edges(), digraph.nodes, entries)
    if start is None:
        raise ValueError("an end node needs a start node too")
    ids = {label: node for node, label in enumerate(digraph.nodes)}
    edges = [(ids[u], ids[v]) for u, v in digraph.edges()]
    return LabelledGraph(list(ids), edges, _lookup(ids, start), _lookup(ids, end))


def to_networkx(graph: FlowGraph) -> Any:
    """A networkx MultiDiGraph, with edge ids as keys and `start` and `end` as attributes."""
    import networkx

    labels = graph.labels if isinstance(graph, LabelledGraph) else range(graph.node_count)
    digraph = networkx.MultiDiGraph(start=labels[graph.start], end=labels[graph.end])
    digraph.add_nodes_from(labels)
    for edge, (u, v) in enumerate(graph.edges):
        digraph.add_edge(labels[u], labels[v], key=edge)
    return digraph


def _lookup(ids: dict[Hashable, int], label: Hashable) -> int:
    if label not in ids:
        raise ValueError(f"node {label!r} is not in the graph")
    return ids[label]
