"""Rooted forests on dense integers: the form of every dominance relation here."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from .lazy import lazy
from .traversal import Adjacency, depths, subtree_intervals


class Forest:
    """`parent[v]` is None at a root. `order` has each node after its parent."""

    def __init__(self, parent: Sequence[int | None], order: Sequence[int] | None = None):
        self.parent = list(parent)
        self.order = self._top_down() if order is None else list(order)

    def _top_down(self) -> list[int]:
        for node, above in enumerate(self.parent):
            if above is not None and not 0 <= above < len(self.parent):
                raise ValueError(f"the parent of node {node} is not in the forest")
        order = [node for node, above in enumerate(self.parent) if above is None]
        for node in order:
            order += self.children[node]
        if len(order) < len(self.parent):
            lost = min(set(range(len(self.parent))).difference(order))
            raise ValueError(f"node {lost} is below no root: the parents form a cycle")
        return order

    @lazy
    def children(self) -> Adjacency:
        lists: list[list[int]] = [[] for _ in self.parent]
        for node, above in enumerate(self.parent):
            if above is not None:
                lists[above].append(node)
        return lists

    @lazy
    def depth(self) -> list[int]:
        """For each node, how many proper ancestors it has."""
        return depths(self.parent, self.order)

    @lazy
    def intervals(self) -> tuple[list[int], list[int]]:
        """Preorder numbers `first` and `stop`: v's subtree is `range(first[v], stop[v])`."""
        return subtree_intervals(self.parent, self.order)

    def preorder(self) -> list[int]:
        order = [0] * len(self.parent)
        for node, number in enumerate(self.intervals[0]):
            order[number] = node
        return order

    def dominates(self, above: int, below: int) -> bool:
        """Whether `above` is `below` or one of its ancestors, in constant time."""
        first, stop = self.intervals
        return first[above] <= first[below] < stop[above]

    def common_ancestors(self, pairs: Iterable[tuple[int, int]]) -> list[int | None]:
        """The nearest common ancestor of each pair, or None for nodes of different trees.

        One preorder walk. At the later node of a pair, the answer is the deepest node of the
        current root path that is numbered no later than the earlier node.
        """
        first, depth = self.intervals[0], self.depth
        asked: dict[int, list[tuple[int, int]]] = {}
        answers: list[int | None] = []
        for a, b in pairs:
            earlier, later = (a, b) if first[a] < first[b] else (b, a)
            asked.setdefault(later, []).append((len(answers), first[earlier]))
            answers.append(None)
        path: list[int] = []
        for node in self.preorder():
            del path[depth[node] :]
            path.append(node)
            for slot, number in asked.get(node, ()):
                at = bisect_right(path, number, key=first.__getitem__)
                answers[slot] = path[at - 1] if at else None
        return answers
