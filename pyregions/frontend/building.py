"""Build a code object's flow graph: run the passes, and cut the blocks into nodes."""

from __future__ import annotations

from types import CodeType
from typing import Final

from .blocks import Block, Blocks
from .cuts import exception_cuts, statement_cuts, zones_of
from .flow import (
    END,
    JUMP,
    NORMAL,
    PASSED_ON,
    PASSING,
    RAISED,
    START,
    THROWN,
    EdgeKind,
    Flow,
    Label,
)
from .interrupts import interruptible
from .known import Learn
from .listing import Span, Test
from .opcodes import RAISE, RAISES, RERAISE
from .passes import run_passes
from .statements import ends_in_break, read_statements
from .unbound import find_unbound

_NO_CUTS: Final[list[int]] = []


def build_flow(
    code: CodeType, exceptions: str = "caught", raw: bool = False, learn: Learn | None = None
) -> Flow:
    """`learn` tells what is known of the callees. It is not asked under `raw`."""
    listing, handlers, linked = run_passes(code, exceptions, raw, learn)
    unbound = None
    if listing.protected or exceptions == "all":  # this finds what can raise, too
        unbound = find_unbound(linked, exceptions != "none")
        if not raw and exceptions != "none" and (interrupted := interruptible(linked, handlers)):
            unbound = find_unbound(linked, True, interrupted)
    blocks = linked.in_flow_order()
    loop_heads = _number(linked, blocks)
    heads = [blocks[number - 2] for number in loop_heads] if loop_heads else []
    starts = read_statements(listing, blocks)

    catching = None if raw or exceptions != "caught" else handlers.catching
    nodes = _Nodes(linked, len(blocks), catching)
    nodes.add(blocks, zones_of(listing, handlers, blocks, heads, starts), exceptions == "all")
    is_empty = not any(nodes.lines)
    if is_empty:
        nodes.lines[linked.entry.number] = [code.co_firstlineno]
    may_loop_forever = bool(heads) and any(not h.test or h.test.kind != "for" for h in heads)
    return Flow(
        code,
        exceptions,
        listing,
        handlers,
        nodes.items,
        nodes.lines,
        nodes.order,
        nodes.edges,
        nodes.kinds,
        nodes.labels,
        loop_heads,
        nodes.continuing,
        nodes.breaks,
        starts,
        may_loop_forever,
        is_empty,
        unbound,
    )


def _number(linked: Blocks, blocks: list[Block]) -> set[int]:
    """Number the blocks in flow order, from 2. Gives those that an edge leads back to."""
    linked.returned.number = linked.fell_off.number = END
    loop_heads = set()
    for number, block in enumerate(blocks, 2):
        block.number = number
        for way in block.successors:
            if way.number > END:
                loop_heads.add(way.number)
    return loop_heads


class _Nodes:
    """The nodes and edges of a `Flow` as they are made. A block's number is its first node."""

    def __init__(self, linked: Blocks, count: int, catching: frozenset[int] | None):
        """Only an exception that goes to one of `catching` is control flow. None is all."""
        self._linked = linked
        self._catching = catching
        self.listing = linked.listing
        self.items: list[list[int]] = [[]] * (count + 2)
        self.lines = self.items[:]
        self.order = [START]
        self.edges = [(START, linked.entry.number)]
        self.kinds: list[EdgeKind] = [NORMAL]
        self.labels: dict[int, Label] = {}
        self.continuing: set[int] = set()
        self.breaks: set[int] = set()

    def add(self, blocks: list[Block], zones: dict[int, int], leaves: bool) -> None:
        """Make nodes of the blocks. `leaves` gives an edge to exceptions that leave the code."""
        linked, keywords = self._linked, self.listing.keywords
        edges, kinds, labels, returned = self.edges, self.kinds, self.labels, linked.returned
        for block in blocks:
            node, items, lines, test = block.number, block.items, block.lines, block.test
            cuts = statement_cuts(block, zones, keywords) if len(lines) > 1 and zones else _NO_CUTS
            raiser = None
            if block.caught_by or leaves:
                raising = exception_cuts(linked, block, cuts, leaves, self._catching)
                raiser = None if test else raising.pop(len(items), None)
                node = self._cut(block, cuts, raising)
            elif cuts:
                node = self._cut(block, cuts, {})
            else:
                self.items[node] = items
                self.lines[node] = lines if len(lines) < 3 else list(dict.fromkeys(lines))
            self.order.append(node)

            if test is not None:
                yes, no = block.successors
                labels[len(edges)] = (test, True)
                edges.append((node, yes.number))
                labels[len(edges)] = (test, False)
                edges.append((node, no.number))
                kinds.append(JUMP if yes is returned else NORMAL)
                kinds.append(JUMP if no is returned else NORMAL)
            elif block.successors:
                way = block.successors[0]
                word = keywords.get(items[-1]) if keywords and items else None
                edges.append((node, way.number))
                kinds.append(JUMP if way is returned or word == "continue" else NORMAL)
                if raiser is not None:
                    self._may_throw(node, raiser)
                if keywords and ends_in_break(self.listing, self.items[node]):
                    self.breaks.add(node)
            else:
                self._throw(node, items[-1])
            block.successors.clear()  # or a loop's blocks would wait for the collector

    def _cut(self, block: Block, cuts: list[int], raising: dict[int, int]) -> int:
        """Fill a chain of nodes with a block's instructions. Gives the last, without its edges."""
        node, start, items = block.number, 0, block.items
        between_statements = set(cuts)
        for stop in sorted(between_statements.union(raising)):
            follower = len(self.items)
            self.items[node] = items[start:stop]
            self.lines[node] = self._lines_of(self.items[node])
            self.items.append([])
            self.lines.append([])
            self.order.append(node)
            self.edges.append((node, follower))
            self.kinds.append(NORMAL)
            if stop in raising:
                self._may_throw(node, raising[stop])
            if stop not in between_statements:
                self.continuing.add(follower)
            elif self.listing.keywords and ends_in_break(self.listing, self.items[node]):
                self.breaks.add(node)
            node, start = follower, stop
        self.items[node] = items[start:]
        self.lines[node] = self._lines_of(self.items[node])
        return node

    def _lines_of(self, items: list[int]) -> list[int]:
        spans = self.listing.spans
        lines, current = [], 0
        for i in items:
            if spans[i][0] != current and spans[i][0]:
                current = spans[i][0]
                lines.append(current)
        return lines if len(lines) < 3 else list(dict.fromkeys(lines))

    def _may_throw(self, node: int, raiser: int) -> None:
        """Add a node's exception edge, just after its normal one."""
        test = self.listing.exits.get(raiser) or self._raising_test(node, raiser)
        self.labels[len(self.edges) - 1] = (test, True)
        self.labels[len(self.edges)] = (test, False)
        self._throw(node, raiser)

    def _raising_test(self, node: int, raiser: int) -> Test:
        """What an exception edge is about: all that can raise on the node's last line."""
        listing, forks = self.listing, self.listing.forks
        spans, roles, span = listing.spans, listing.roles, listing.spans[raiser]
        own = forks[raiser][0] if raiser in forks else None
        following = forks[raiser + 1][0] if raiser + 1 in forks else None
        if (own and own.kind == "for") or (following and following.kind == "for"):
            return Test("iterate", span)
        if self._catching is not None and listing.handlers[raiser] not in self._catching:
            return Test("raise", span)  # no report quotes an exception that only passes through
        for i in self.items[node]:
            part = spans[i]
            if roles[i] == RAISES and part[0] == span[0] and part[3]:
                span = _spanning(span, part) if span[3] else part
        return Test("raise", span, own.sketch if own else "…")

    def _throw(self, node: int, i: int) -> None:
        handler, role = self.listing.handlers[i], self.listing.roles[i]
        if role == RAISE:
            kind = RAISED
        elif self._catching is None or handler in self._catching:
            kind = THROWN
        else:
            kind = PASSED_ON if role == RERAISE else PASSING
        block = self._linked.handler_blocks[handler]
        self.edges.append((node, block.number if block else END))
        self.kinds.append(kind)


def _spanning(a: Span, b: Span) -> Span:
    """The span around two that begin on one line."""
    end = b if b[1] > a[1] or (b[1] == a[1] and b[3] > a[3]) else a
    return a[0], end[1], a[2] if a[2] < b[2] else b[2], end[3]
