"""Loop postdominance, in the time of postdominators plus O(|E|).

Give END a self-loop. w loop postdominates v when every infinite path from v contains w:
once v runs, w runs, whether or not the loops on the way end. The forest is the
postdominator tree, cut above each node from which a crown can be reached before the node's
own parent ("A Framework for Generalized Control Dependence", §4 and §5). Those nodes are
the join set of the crowns in the reversed graph.
"""

from __future__ import annotations

from .dominance import dominators
from .forest import Forest
from .graph import FlowGraph
from .lazy_pushing import LazyPushing
from .omega import omega_df_graph, omega_graph
from .traversal import strong_components


def sibling_connectivity_graph(graph: FlowGraph) -> list[frozenset[int]]:
    """x has an edge to y, itself or a sibling, when y postdominates a successor of x."""
    successors: list[set[int]] = [set() for _ in range(graph.node_count)]
    for y, sources in enumerate(omega_df_graph(graph.reversed())):
        for x in sources:
            successors[x].add(y)
    return [frozenset(targets) for targets in successors]


def crowns(graph: FlowGraph) -> frozenset[int]:
    """The nodes that lie on a cycle which avoids their immediate postdominator."""
    reverse = graph.reversed()
    return frozenset(_on_cycles(omega_graph(reverse, dominators(reverse))))


def loop_postdominators(graph: FlowGraph) -> Forest:
    """The loop postdominance forest. For an acyclic graph it is the postdominator tree."""
    reverse = graph.reversed()
    tree = dominators(reverse)
    parent = list(tree.parent)
    for node in LazyPushing(reverse, tree).joins(_on_cycles(omega_graph(reverse, tree))):
        parent[node] = None
    return Forest(parent, tree.order)


def _on_cycles(successors: list[list[int]]) -> list[int]:
    return [
        node
        for component in strong_components(successors)
        for node in component
        if len(component) > 1 or node in successors[node]
    ]
