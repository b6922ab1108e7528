"""The program structure tree, regrouped so that its regions are whole statements.

A canonical region is the smallest between two equivalent edges, so one statement can be a
run of them: a `for` is its iterable and then its loop, and a `try` is its body and then its
`finally`. Such a run is a single-entry single-exit region too, and is reported as one. A
region that is only part of a statement is taken into the one around it.
"""

from __future__ import annotations

from operator import attrgetter
from typing import Final

from ..frontend.control import Control
from ..frontend.flow import PASSED_ON, RAISED, THROWN
from ..frontend.statements import is_indented_under

_EXCEPTIONAL: Final = (RAISED, THROWN, PASSED_ON)
_FIRST_LINE: Final = attrgetter("first")


class Part:
    """A region as it is reported. `head` is the statement that it begins with."""

    __slots__ = ("children", "entry", "exit", "first", "head", "kind", "last", "nodes", "whole")

    def __init__(
        self,
        kind: str,
        entry: int | None,
        exit: int | None,
        nodes: list[int],
        first: int,
        last: int,
    ):
        self.kind = kind
        self.entry = entry
        self.exit = exit
        self.nodes = nodes
        self.children: list[Part] = []
        self.first = first
        self.last = last
        self.head = 0
        self.whole = False
        """Whether it is known to be a `try` or `with` statement."""

    def take(self, other: Part, dissolve: bool = True) -> None:
        """Take in the content of another part, or the part itself as a child."""
        if dissolve:
            self.nodes += other.nodes
            self.children += other.children
        else:
            self.children.append(other)
        if other.first and not 0 < self.first <= other.first:
            self.first = other.first
        if other.last > self.last:
            self.last = other.last


def structure(control: Control) -> list[Part]:
    """The parts in preorder, which is source order. The first is the function."""
    copied = control.flow.handlers.finally_lines
    seen: set[tuple[str, int, int]] = set()
    parts, stack = [], [_Builder(control).build()]
    while stack:
        part = stack.pop()
        parts.append(part)
        if part.children:
            part.children.sort(key=_FIRST_LINE)
            if copied:
                _drop_copies(part, copied, seen)
            stack += part.children[::-1]
    return parts


def _drop_copies(parent: Part, copied: frozenset[int], seen: set[tuple[str, int, int]]) -> None:
    """Each copy of a `finally` body has the same regions. One set of them is enough."""
    children, parent.children = parent.children, []
    for child in children:
        if child.first in copied and child.last in copied:
            if (child.kind, child.first, child.last) in seen:
                inner = [child]
                for each in inner:
                    parent.nodes += each.nodes
                    inner += each.children
                continue
            seen.add((child.kind, child.first, child.last))
        parent.children.append(child)


class _Builder:
    def __init__(self, control: Control):
        self.control = control
        self.flow = flow = control.flow
        forking: set[int] = set()
        self.forking = forking
        starts = flow.statement_starts
        for test, yes in control.labels.values():
            if yes and test.kind != "with":
                line = test.span[0]
                forking.add(starts.get(line, line))
        for head in flow.loop_heads:
            forking.update(map(flow.statement, flow.lines[head][:1]))
        self.breaks = set(map(control.node_of.__getitem__, flow.breaks))
        self.extents: dict[int, list[int]] = {}
        for first, last in flow.handlers.statements:
            self.extents.setdefault(flow.statement(first), []).append(last)

    def build(self) -> Part:
        parents, entries, exits, kinds, own_nodes, _, _ = self.control.shape.skeleton
        lines, starts = self.control.lines, self.flow.statement_starts
        # For each region, its parts so far, last first. A region's id is above its parent's.
        below: dict[int, list[Part]] = {}
        for region in range(len(parents) - 1, -1, -1):
            nodes = own_nodes[region]
            head = first = last = 0
            for node in nodes:
                for line in lines[node]:
                    if not head:
                        head = first = last = line
                    elif line > last:
                        last = line
                    elif line < first:
                        first = line
            part = Part(kinds[region], entries[region], exits[region], nodes[:], first, last)
            if head:
                part.head = starts.get(head, head)
                if part.kind == "dag" and self._is_one_decision(part):
                    part.kind = "branch"
            if region in below:
                self._adopt(part, below.pop(region))
            parent = parents[region]
            if parent in below:
                below[parent].append(part)
            else:
                below[parent] = [part]
        return part

    def _is_one_decision(self, part: Part) -> bool:
        """Whether the forks are the operands of one test, as in `if a or b`."""
        control = self.control
        out_edges, edges = control.graph.out_edges, control.graph.edges
        forks = [node for node in part.nodes if len(out_edges[node]) > 1]
        ways = [edge for node in forks for edge in out_edges[node]]
        if any(control.kinds[edge] in _EXCEPTIONAL or edge not in control.labels for edge in ways):
            return False
        if all(self.flow.statement(control.labels[edge][0].span[0]) == part.head for edge in ways):
            return True
        targets = {edges[edge][1] for edge in ways}
        return targets.issuperset(forks[1:]) and len(targets.difference(forks)) == 2

    def _adopt(self, parent: Part, children: list[Part]) -> None:
        """Regroup the regions that follow one another, and hand them to their parent."""
        if not parent.head:
            for child in children:  # last first
                parent.head = child.head or parent.head
        while children:
            chain = [children.pop()]
            while children and children[-1].entry == chain[-1].exit:
                chain.append(children.pop())
            if len(chain) > 1:
                chain = self._join_statements(chain)
                if self.breaks:
                    chain = self._join_breaks(chain)
            if self.extents:
                chain = self._join_extents(chain)
            for part in chain:
                self._hand(parent, part)

    def _hand(self, parent: Part, part: Part) -> None:
        """Make a part a child, or dissolve it if it is empty or a piece of a statement."""
        is_piece = (
            part.head in self.forking
            and (part.kind == "block" or (part.head == parent.head and parent.kind != "function"))
            and not part.whole
        )
        if part.kind != "block" and not is_piece and self._has_only_arms(part):
            is_piece = True
            parent.kind = "dag" if parent.kind == "branch" else parent.kind
        parent.take(part, is_piece or not part.first)

    def _has_only_arms(self, part: Part) -> bool:
        """Whether a part begins with the fork of a test that was evaluated before it.

        In `try: if f(): a = 1 ...` the call may raise, so the way on from it is the entry.
        """
        control, statement = self.control, self.flow.statement
        entered = control.labels.get(-1 if part.entry is None else part.entry)
        if entered is None or part.entry is None or part.whole:
            return False
        fork = control.labels.get(control.graph.out_edges[control.graph.edges[part.entry][1]][0])
        return fork is not None and statement(fork[0].span[0]) == statement(entered[0].span[0])

    def _join_statements(self, chain: list[Part]) -> list[Part]:
        """Join the pieces of a statement that branches, such as a `for` and its iterable."""
        joined = [chain[0]]
        for part in chain[1:]:
            before = joined[-1]
            if (
                part.first
                and before.first
                and (part.head != before.head or part.head not in self.forking)
            ):
                joined.append(part)
                continue
            if part.first and (part.kind != "block" or not before.first):
                before.kind = part.kind
                part.nodes, before.nodes = before.nodes, part.nodes  # its entry node stays first
            before.head, before.exit = before.head or part.head, part.exit
            before.take(part)
        return joined

    def _join_breaks(self, chain: list[Part]) -> list[Part]:
        """A `while True` with one way out is followed by the lines that lead to its `break`."""
        joined: list[Part] = []
        open_loops: list[int] = []
        for part in chain:
            at = len(joined) - 1
            if joined and at not in open_loops[-1:] and self._is_break_of(joined[at], part):
                open_loops.append(at)
            if open_loops and self._ends_in_break(part):
                at = open_loops.pop()
                for piece in (*joined[at + 1 :], part):
                    self._hand(joined[at], piece)
                joined[at].exit = part.exit
                del joined[at + 1 :]
                continue
            if self._lacks_its_break(part):
                open_loops.append(len(joined))
            joined.append(part)
        return joined

    def _while_true(self, part: Part) -> int | None:
        """The flow node of the `while True` that a part begins with."""
        if part.kind not in ("loop", "cyclic"):
            return None
        return next(filter(self.flow.is_while_true, self.control.members[part.nodes[0]]), None)

    def _lacks_its_break(self, loop: Part) -> bool:
        if loop.kind != "loop" or self._while_true(loop) is None:
            return False
        arms = [loop, *(child for child in loop.children if child.kind == "block")]
        return not any(node in self.breaks for arm in arms for node in arm.nodes)

    def _is_break_of(self, loop: Part, part: Part) -> bool:
        """Whether a block ends in a `break` that is written inside the loop before it.

        The loop may have another by then: that of an inner loop with `else: continue`.
        """
        flow, header = self.flow, self._while_true(loop)
        if header is None or part.kind != "block" or part.head in self.extents:
            return False
        ends = [n for node in part.nodes for n in self.control.members[node] if n in flow.breaks]
        return any(is_indented_under(flow.listing, flow.items[n], flow.items[header]) for n in ends)

    def _ends_in_break(self, part: Part) -> bool:
        control = self.control
        if part.exit is None or part.kind in ("loop", "cyclic"):
            return False
        ends = [control.graph.edges[part.exit][0]]
        for node in ends:
            if control.members[node] and node not in self.breaks:
                return False
            ends += () if control.members[node] else control.graph.predecessors[node]
        return True

    def _join_extents(self, chain: list[Part]) -> list[Part]:
        """Join the run of regions that makes up a `try` or `with`, innermost first."""
        later: list[Part] = []
        for part in reversed(chain):
            for last in self.extents.get(part.head, ()):
                if part.last > last or self._begins_midway(part):
                    continue
                run = [part]
                while later and part.first <= later[-1].first and later[-1].last <= last:
                    run.append(later.pop())
                part = self._statement(run) if len(run) > 1 else part
                part.whole = True
            later.append(part)
        return later[::-1]

    def _begins_midway(self, part: Part) -> bool:
        label = self.control.labels.get(-1 if part.entry is None else part.entry)
        return label is not None and self.flow.statement(label[0].span[0]) == part.head

    def _statement(self, run: list[Part]) -> Part:
        """One region for a run. It takes the place of the one that has the exception edges."""
        control = self.control
        whole = Part("block", run[0].entry, run[-1].exit, [], 0, 0)
        whole.head = run[0].head
        for part in run:
            ways = (edge for node in part.nodes for edge in control.graph.out_edges[node])
            is_own = not part.whole and (
                part.kind == "block" or any(control.kinds[edge] in _EXCEPTIONAL for edge in ways)
            )
            if is_own and part.kind != "block":
                whole.kind = part.kind if whole.kind == "block" else "dag"
            whole.take(part, dissolve=is_own)
        return whole
