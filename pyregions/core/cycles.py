"""Cycle equivalence and control regions, in O(|E|).

Add the edge END→START. Two edges, or two nodes, are cycle equivalent when every cycle holds
both or neither ("Finding Regions Fast"; "The Program Structure Tree", §3 and §5). Directions
do not matter, so one undirected depth-first search decides it. A bracket of a tree edge is a
backedge from below it to above it, and two tree edges are equivalent when they have the same
brackets. A backedge is equivalent to the tree edges whose only bracket it is.

Departure: the papers name a set of brackets by its size and its topmost member, which takes
linked lists and capping backedges (`comparison.bracket_lists`). Here its name is three sums:
the number of brackets, and the preorder numbers of their lower ends and of their upper ends.
This is no hash. Take two tree edges with as many brackets, but not the same ones:

- If neither edge is above the other, all the lower ends of one come before all those of the
  other in preorder, so those sums differ.
- Otherwise, the brackets that only the higher edge has end above it, and those that only the
  lower edge has do not. There are as many of each, so the sums of the upper ends differ.

The sums are the three digits of one integer, in a base that none of them reaches. A bracket
is added at its lower end and subtracted at its upper end, so a tree edge's name is the total
of the subtree below it.
"""

from __future__ import annotations

from .graph import FlowGraph


def cycle_equivalence(graph: FlowGraph) -> list[int]:
    """For each edge, the id of its class, which is at most the number of edges."""
    count, base = graph.node_count, _base(graph)
    incident: list[list[int]] = [[] for _ in range(count)]
    both_ends = []  # their sum, so that either end gives the other
    for edge, (u, v) in enumerate((*graph.edges, (graph.end, graph.start))):
        both_ends.append(u + v)
        incident[u].append(edge)
        incident[v].append(edge)

    number, totals, tree_edges = [0] * count, [0] * count, [-1] * count
    class_named: dict[int, int] = {}
    preorder = []
    stack = [graph.start]
    while stack:
        node = stack.pop()
        if number[node]:
            continue
        preorder.append(node)
        number[node] = lower = len(preorder)
        tree_edge = tree_edges[node]
        for edge in incident[node]:
            if edge == tree_edge:
                continue
            other = both_ends[edge] - node
            if upper := number[other]:
                bracket = (base + lower) * base + upper
                totals[node] += bracket
                totals[other] -= bracket
                class_named[bracket] = edge
            else:
                tree_edges[other] = edge
                stack.append(other)

    classes = list(range(len(both_ends)))
    for node in reversed(preorder[1:]):
        edge, name = tree_edges[node], totals[node]
        totals[both_ends[edge] - node] += name
        classes[edge] = class_named.setdefault(name, edge)
    classes.pop()  # END→START
    return classes


def control_regions(graph: FlowGraph) -> list[int]:
    """For each node, the id of the class of nodes that have the same control dependences.

    No dominators are computed. START and END, which depend on nothing, are a class.
    """
    number, parent, totals = _search_split_nodes(graph)
    for lower in range(graph.node_count, 0, -1):
        totals[parent[lower]] += totals[lower]
    class_named: dict[int, int] = {}
    classes = [class_named.setdefault(totals[lower], lower) for lower in number]
    classes[graph.start] = classes[graph.end] = 0
    return classes


def _search_split_nodes(graph: FlowGraph) -> tuple[list[int], list[int], list[int]]:
    """Each node's preorder number; and for each number, its parent and its own brackets' total.

    A node stands for an edge from its in-side to its out-side. As in §4.5, the split graph is
    never built. The search arrives at either side, the near one, and crosses to the far one at
    once. Only these crossings need names, so the far side gets a new number, and the near side
    shares that of the side which the search came from. START's in-side is the root, number 0.
    """
    count, base = graph.node_count, _base(graph)
    predecessors, successors = graph.predecessors, graph.successors[:]
    successors[graph.end] = [graph.start]
    in_sides, out_sides = [-1] * count, [-1] * count
    found_from, found_forwards = [0] * count, [True] * count
    number, parent, totals = [0] * count, [0], [0] * (count + 1)
    stack = [graph.start]
    while stack:
        node = stack.pop()
        if number[node]:
            continue
        number[node] = lower = len(parent)
        above, forwards = found_from[node], found_forwards[node]
        parent.append(above)
        if forwards:
            behind, ahead = predecessors[node], successors[node]
            near_sides, far_sides = in_sides, out_sides
        else:
            behind, ahead = successors[node], predecessors[node]
            near_sides, far_sides = out_sides, in_sides

        near_sides[node] = above
        if len(behind) > 1:  # a single one is the edge that the search came by
            for other in behind:
                upper = far_sides[other]
                if upper < 0:
                    found_from[other], found_forwards[other] = above, not forwards
                    stack.append(other)
                elif upper != above:
                    bracket = (base + above) * base + upper
                    totals[above] += bracket
                    totals[upper] -= bracket

        # The far side's neighbours are pushed last, so they are searched first.
        far_sides[node] = lower
        for other in ahead:
            upper = near_sides[other]
            if upper < 0:
                found_from[other], found_forwards[other] = lower, forwards
                stack.append(other)
            else:
                bracket = (base + lower) * base + upper
                totals[lower] += bracket
                totals[upper] -= bracket
    return number, parent, totals


def _base(graph: FlowGraph) -> int:
    """More than any sum of one preorder number for each edge."""
    return (graph.node_count + 1) * (len(graph.edges) + 1)
