"""The ω-DF graph and what follows from it, each in O(|E|).

The ω-DF graph is the dominance frontier relation among siblings of the dominator tree.
Every cycle of the merge relation lies in it ("Algorithms for Computing the Static Single
Assignment Form", §3.3 and §5.1). For the reversed flow graph it is the sibling connectivity
graph of "A Framework for Generalized Control Dependence", §5.1.
"""

from __future__ import annotations

from .dominance import dominators
from .forest import Forest
from .graph import FlowGraph, trusted_graph
from .traversal import strong_components


def omega_graph(graph: FlowGraph, tree: Forest) -> list[list[int]]:
    """For each up-edge u→v, an edge to v from the sibling of v that dominates u."""
    successors: list[list[int]] = [[] for _ in range(graph.node_count)]
    depth = tree.depth
    path: list[int] = []
    for u in tree.preorder():
        del path[depth[u] :]
        path.append(u)
        for v in graph.successors[u]:
            if tree.parent[v] != u:
                successors[path[depth[v]]].append(v)
    return successors


def omega_df_graph(graph: FlowGraph) -> list[frozenset[int]]:
    """For each node, the members of its dominance frontier that are its siblings or itself."""
    return [frozenset(targets) for targets in omega_graph(graph, dominators(graph))]


def m_reduction(graph: FlowGraph) -> tuple[FlowGraph, list[int]]:
    """Collapse each cycle of the merge relation. Gives the graph, and each node's new id.

    Departure: the edges of the dominator tree are added. The paper takes the collapsed tree
    to be the new graph's dominator tree, but a node that is reached only through two members
    of a cycle would come to be dominated by their union, and would lose its φ.
    """
    tree = dominators(graph)
    components = strong_components(omega_graph(graph, tree))
    image = [0] * graph.node_count
    for number, component in enumerate(components):
        for node in component:
            image[node] = number
    tree_edges = [(u, v) for v, u in enumerate(tree.parent) if u is not None]
    edges = dict.fromkeys((image[u], image[v]) for u, v in (*graph.edges, *tree_edges))
    return trusted_graph(len(components), edges, image[graph.start], image[graph.end]), image


def omega_order(graph: FlowGraph, tree: Forest | None = None) -> list[int]:
    """A postorder of the dominator tree that sorts the merge relation topologically.

    Raises ValueError for an irreducible graph, which has none until it is M-reduced.
    """
    tree = tree or dominators(graph)
    children: list[list[int]] = [[] for _ in range(graph.node_count)]
    for component in reversed(strong_components(omega_graph(graph, tree))):
        if len(component) > 1:
            raise ValueError(f"node {min(component)} is on a cycle of the merge relation")
        above = tree.parent[component[0]]
        if above is not None:
            children[above] += component
    order, stack = [], [graph.start]
    while stack:
        order.append(stack.pop())
        stack += children[order[-1]]
    return order[::-1]
