"""Cycle equivalence as the papers compute it, with lists of brackets, in O(|E|).

A tree edge is named by the topmost of the backedges that bracket it, and by their number
("Finding Regions Fast", §4; "The Program Structure Tree", §3). `cycles` names it by sums.

Departures from the papers:

- A capping backedge is added only if it ends strictly above the node. As printed, it can
  lead from a node to itself, is never deleted, and splits the classes of a `while` loop.
- Brackets are not unlinked where they end. The count is kept exactly, and dead ones are
  skipped when they come to the top, so singly linked lists are enough.
- A self-loop is a class of its own and stays out of the search.
"""

from __future__ import annotations

from ..graph import FlowGraph


def cycle_equivalence(graph: FlowGraph) -> list[int]:
    """Name each class after one of its edges; `len(edges)` is the edge END→START."""
    count, edges, start, end = graph.node_count, graph.edges, graph.start, graph.end
    incident: list[list[int]] = [[] for _ in range(count)]
    ends = []
    for edge, (u, v) in enumerate((*edges, (end, start))):
        ends.append(u + v)
        if u != v:
            incident[u].append(edge)
            incident[v].append(edge)
    classes = list(range(len(ends)))

    # The search. From here on a node is known by its depth-first number. A bracket is an edge
    # id, or a later index for a capping backedge; `reach` is the node at its upper end.
    number = [-1] * count
    via = [-1] * count
    found_from = [0] * count
    order: list[int] = []
    reach = [0] * len(ends)
    below = [-1] * len(ends)
    top, bottom, size = [-1] * count, [-1] * count, [0] * count
    hi0 = [count] * count
    stack = [start]
    while stack:
        node = stack.pop()
        if number[node] >= 0:
            continue
        number[node] = n = len(order)
        order.append(node)
        tree_edge = via[node]
        for edge in incident[node]:
            other = ends[edge] - node
            above = number[other]
            if above < 0:
                via[other] = edge
                found_from[other] = n
                stack.append(other)
            elif edge != tree_edge:
                reach[edge] = above
                size[n] += 1
                size[above] -= 1
                if top[n] < 0:
                    bottom[n] = edge
                below[edge] = top[n]
                top[n] = edge
                if above < hi0[n]:
                    hi0[n] = above

    # The retreat. hi1 and hi2 are the highest reach of the best and second-best child.
    hi1, hi2 = [count] * count, [count] * count
    recent_size, recent_class = [0] * len(ends), [0] * len(ends)
    for n in range(count - 1, 0, -1):
        node = order[n]
        bracket, hi, second = top[n], hi0[n], hi2[n]
        if second < hi and second < n:
            below.append(bracket)
            bracket = len(reach)
            reach.append(second)
            recent_size.append(0)
            recent_class.append(0)
            size[n] += 1
            size[second] -= 1
        while reach[bracket] >= n:
            bracket = below[bracket]
        brackets, tree_edge = size[n], via[node]
        if recent_size[bracket] == brackets:
            classes[tree_edge] = recent_class[bracket]
        else:
            recent_size[bracket] = brackets
            # A sole bracket is equivalent to the tree edge, and is never a capping one.
            recent_class[bracket] = classes[tree_edge] = bracket if brackets == 1 else tree_edge

        parent = found_from[node]
        if top[parent] < 0:
            top[parent] = bracket
        else:
            below[bottom[parent]] = bracket
        bottom[parent] = bottom[n]
        size[parent] += brackets
        if hi1[n] < hi:
            hi = hi1[n]
        if hi < hi1[parent]:
            hi2[parent] = hi1[parent]
            hi1[parent] = hi
        elif hi < hi2[parent]:
            hi2[parent] = hi
    classes.pop()
    return classes
