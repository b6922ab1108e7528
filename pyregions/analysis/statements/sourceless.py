"""The statements that the graph alone can vouch for, when there is no source to ask.

An arm is what one target of a test dominates. A test and its arms are a statement if all that
leaves them, but for `return` and `raise`, meets again in one place. So an `if` with a `break`
in it is left out, and so is a `while True`, and whatever has to do with a `try` or `with`.
What is found is true of a function that compiles the same way: after an arm that always leaves,
for one, an `else` cannot be told from the statements that follow.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import attrgetter
from typing import Final, NamedTuple

from ...frontend.flow import END, JUMP, RAISED
from ..facts import Exit
from ..function import Function

_LINE: Final = attrgetter("line")
_KEYWORDS: Final = {"value": "if", "positive": "if", "for": "for"}


class InferredStatement(NamedTuple):
    keyword: str
    first: int
    last: int
    exits: tuple[Exit, ...]


def inferred_statements(function: Function) -> Iterator[InferredStatement]:
    """In source order."""
    flow, arms = function.flow, _Arms(function)
    tests: dict[int, list[int]] = {}
    for edge, (test, _) in flow.labels.items():
        if test.kind in _KEYWORDS and test.span[0]:
            tests.setdefault(flow.statement(test.span[0]), []).append(edge)
    handled = sorted(
        {n for first, last in flow.handlers.statements for n in range(first, last + 1)}
    )
    words = flow.listing.keywords.items()
    jumping = sorted(flow.listing.spans[i][0] for i, word in words if word in ("break", "continue"))
    for first, edges in sorted(tests.items()):
        keyword = _KEYWORDS[flow.labels[edges[0]][0].kind]
        if keyword == "if" and any(flow.edges[edge][0] in flow.loop_heads for edge in edges):
            keyword = "while"
        last = arms.last_line(first, keyword, edges)
        unclear = (handled, jumping) if keyword == "if" else (handled,)
        if last and all(bisect_left(each, first) == bisect_right(each, last) for each in unclear):
            start = bisect_left(arms.exits, first, key=_LINE)
            exits = arms.exits[start : bisect_right(arms.exits, last, key=_LINE)]
            yield InferredStatement(keyword, first, last, tuple(exits))


class _Arms:
    def __init__(self, function: Function):
        self._flow = flow = function.flow
        self._tree = tree = function.values.shape.dominators
        self._last = [max(lines, default=0) for lines in flow.lines]
        """For each node, the last line that it dominates."""
        self._onward: list[set[int]] = [set() for _ in flow.lines]
        """For each node, where control goes on to from all that it dominates."""
        graph, exits = function.values.shape.graph, set()
        for (node, target), kind in zip(flow.edges, flow.kinds, strict=True):
            if kind == RAISED or (kind == JUMP and target == END):
                # The raise of an `assert` has no line but that of its test.
                places = [node] if flow.lines[node] else graph.predecessors[node]
                for line in (line for place in places for line in flow.lines[place][-1:]):
                    exits.add(Exit(flow.statement(line), "return" if kind == JUMP else "raise"))
            else:
                self._onward[node].add(target)
        self.exits = sorted(exits)
        for node in reversed(flow.order):
            self._onward[node] = {
                target
                for target in self._onward[node]
                if target == END or not tree.dominates(node, target)
            }
            if parent := tree.parent[node]:
                self._last[parent] = max(self._last[parent], self._last[node])
                self._onward[parent] |= self._onward[node]

    def last_line(self, first: int, keyword: str, edges: list[int]) -> int:
        """That of the statement whose tests have these edges, or 0 if it is not plain to see."""
        flow, is_loop = self._flow, keyword != "if"
        header = {flow.edges[edge][0] for edge in edges}
        targets = sorted({flow.edges[edge][1] for edge in edges} - header, key=self._begins)
        own = [node for node in targets if self._begins(node) > first]
        if keyword == "for":
            own = [flow.edges[edge][1] for edge in edges if flow.labels[edge][1]]
        if len(targets) != 2 or not own or self._tree.parent[own[0]] not in header:
            return 0
        body = own[0]
        other = targets[targets[0] == body]
        if other != END and self._begins(other) in (0, first):  # an `assert`, or an expression
            return 0
        onward, last = self._onward[body], self._last[body]
        if first < self._begins(other) <= last:
            return 0
        if onward - header <= {other} and bool(onward & header) <= is_loop:
            return last
        # There is an `else`, if both arms go on to the same place.
        if is_loop or other not in own or len(onward) != 1 or not self._onward[other] <= onward:
            return 0
        last, (after,) = self._last[other], onward
        is_own = self._tree.parent[other] in header
        is_past = after == END or not (first < self._begins(after) <= last or not flow.lines[after])
        return last if is_own and is_past else 0

    def _begins(self, node: int) -> int:
        lines = self._flow.lines[node]
        return self._flow.statement(lines[0]) if lines else 0
