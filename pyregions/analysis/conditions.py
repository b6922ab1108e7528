"""The conditions under which each line runs, from the augmented postdominator tree."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Hashable
from functools import partial

from ..core.lazy import lazy
from ..frontend.control import Control
from ..frontend.flow import START, Label
from ..frontend.handlers import Finally
from ..frontend.listing import Test
from ..sources.source import Source
from .facts import Condition, ControlRegion
from .quoting import quote

_OUTCOMES = {
    "for": ("done", "next"),
    **dict.fromkeys(("raise", "iterate", "with", "group"), ("raised", "completed")),
}


class Conditions:
    """Works with the edges of the control graph. START's out-edge stands for `entry`."""

    def __init__(self, control: Control, source: Source | None, weak: bool):
        self._control = control
        self._flow = control.flow
        self._source = source
        self._weak = weak
        self._apt = control.shape.weak_apt if weak else control.shape.apt
        self._classes = self._apt.classes if weak else control.shape.skeleton.node_classes
        self._entry = control.graph.out_edges[START][0]
        self._of_class: dict[int, frozenset[int]] = {}
        self._quoted = {self._entry: Condition(self._flow.code.co_firstlineno, None, "entry")}
        self._texts: dict[Test, tuple[str, bool]] = {}
        self._finally_of = self._finally_bodies() if self._flow.handlers.finals else {}
        self._settled: dict[tuple[int, frozenset[int]], frozenset[int]] = {}

    def condition(self, edge: int) -> Condition:
        if edge not in self._quoted:
            label = self._control.labels[edge]
            text, outcome = self.quote(label)
            self._quoted[edge] = Condition(label[0].span[0] or self._line_near(edge), text, outcome)
        return self._quoted[edge]

    def quote(self, label: Label) -> tuple[str, str]:
        """The text of a test, and the outcome of that text."""
        test, yes = label
        if test not in self._texts:
            self._texts[test] = quote(self._source, test) if self._source else (test.sketch, False)
        text, negated = self._texts[test]
        return text, _OUTCOMES.get(test.kind, ("false", "true"))[yes != negated]

    def _line_near(self, edge: int) -> int:
        """A line for a branch that the compiler gave none, as happens without the passes."""
        lines = self._control.lines[self._control.graph.edges[edge][0]]
        return lines[-1] if lines else self._flow.code.co_firstlineno

    def _of_node(self, node: int) -> frozenset[int]:
        """A node's conditions, with the virtual branch of an endless loop seen through."""
        # The nodes of a control region have the same answer.
        has_class = self._weak or self._control.members[node]
        key = self._classes[node] if has_class else ~node
        if key not in self._of_class:
            edges, labels = self._apt.conds(node), self._control.labels
            unseen = []
            for edge in edges:
                if edge not in labels and edge != self._entry:
                    unseen.append(edge)
            for edge in unseen:
                further = self._apt.conds(self._control.graph.edges[edge][0]) - edges
                unseen += [e for e in further if e not in labels and e != self._entry]
                edges |= further
            self._of_class[key] = edges.difference(unseen) if unseen else edges
        return self._of_class[key]

    @lazy
    def first_nodes(self) -> dict[int, list[int]]:
        """For each line, the node of the first thing that runs on it, in each copy."""
        flow, node_of = self._flow, self._control.node_of
        first: dict[int, list[int]] = {}
        if not flow.handlers.finals:
            for node in flow.order:
                if node_of[node] >= 0:
                    for line in flow.lines[node]:
                        if line not in first:
                            first[line] = [node_of[node]]
            return first
        opening: dict[int, object] = {}
        copied = flow.handlers.finally_lines
        for node in flow.order:
            if node_of[node] >= 0:
                for line, mark in flow.first_spans(node).items():
                    if line not in first:
                        first[line], opening[line] = [node_of[node]], mark
                    elif opening[line] == mark and line in copied:
                        first[line].append(node_of[node])
        return first

    def _finally_bodies(self) -> dict[int, Finally]:
        """The innermost `finally` body around each line that is in one."""
        flow, bodies = self._flow, self._flow.handlers.finals
        if self._weak:  # a loop in the `try` must end first, and that is what is asked for
            loops = sorted(line for head in flow.loop_heads for line in flow.lines[head][:1])
            loops_before = partial(bisect_left, loops)
            bodies = [b for b in bodies if loops_before(b.first) <= loops_before(b.opener)]
        return {line: body for body in bodies for line in range(body.first, body.last + 1)}

    def of_nodes(self, nodes: list[int], line: int) -> frozenset[int]:
        """The conditions of the copies of something on a line.

        What leads into a `finally` body from outside gives way to the conditions of its `try`.
        """
        edges = self._of_node(nodes[0])
        if len(nodes) > 1:
            edges = edges.union(*map(self._of_node, nodes))
        body = self._finally_of.get(line)
        if body is None or body.opener not in self.first_nodes:
            return edges
        if (body.first, edges) not in self._settled:
            own = frozenset(e for e in edges if body.first <= self.condition(e).line <= body.last)
            outside = self.of_line(body.opener) if own != edges else frozenset()
            self._settled[body.first, edges] = own | outside
        return self._settled[body.first, edges]

    def is_in_finally_with(self, line: int, other: int) -> bool:
        """Whether `other` is in the `finally` body that `line` is in, if it is in one."""
        body = self._finally_of.get(line)
        return body is None or body.first <= other <= body.last

    def of_line(self, line: int) -> frozenset[int]:
        return self.of_nodes(self.first_nodes[line], line)

    def quoted(self, edges: Collection[int]) -> tuple[Condition, ...]:
        if len(edges) == 1:
            return (self.condition(*edges),)
        return tuple(sorted(set(map(self.condition, edges)), key=_order))

    def control_regions(self) -> tuple[ControlRegion, ...]:
        """A test in a `finally` decides a later line only in the copy that leads there.

        So that line is not grouped with those of the body, although their conditions read alike.
        """
        first_nodes, finally_of = self.first_nodes, self._finally_of
        classes = None if finally_of else self._classes
        known: dict[Hashable, list[int]] = {}
        regions: dict[tuple[tuple[Condition, ...], frozenset[int] | None], list[int]] = {}
        for line in sorted(first_nodes):
            if classes and len(first_nodes[line]) == 1:
                key: Hashable = classes[first_nodes[line][0]]
            else:
                key = self.of_line(line), finally_of.get(line)
            if key not in known:
                edges = self.of_line(line)
                quoted = self.quoted(edges)
                is_apart = finally_of and self._follows_some_copies(line, quoted, len(edges))
                known[key] = regions.setdefault((quoted, edges if is_apart else None), [])
            known[key].append(line)
        return tuple([ControlRegion(tuple(lines), found) for (found, _), lines in regions.items()])

    def _follows_some_copies(self, line: int, quoted: tuple[Condition, ...], edges: int) -> bool:
        if all(self.is_in_finally_with(condition.line, line) for condition in quoted):
            return False
        return sum(self._edges_of[condition] or 1 for condition in quoted) > edges

    @lazy
    def _edges_of(self) -> Counter[Condition]:
        return Counter(map(self.condition, self._control.labels))


def _order(condition: Condition) -> tuple[bool, int, str, str]:
    return condition.outcome != "entry", condition.line, condition.test or "", condition.outcome
