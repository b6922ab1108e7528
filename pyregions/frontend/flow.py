"""The flow graph of a code object: every way that values can travel.

Nodes are runs of instructions, cut so that an exception leaves only from the end of one, and
so that a statement which branches shares no node with another. Node 0 is START and node 1 is
END. `control` keeps the part of this graph that counts as control flow.
"""

from __future__ import annotations

from types import CodeType
from typing import Final

from .blocks import Block, Blocks
from .cuts import exception_cuts, statement_cuts, zones_of
from .handlers import Handlers
from .listing import Listing, Span, Test
from .opcodes import NEUTRAL, PLUMBING, RAISE, RAISES, RERAISE
from .passes import link, run_passes
from .statements import ends_in_break, read_statements
from .unbound import find_unbound

START: Final = 0
END: Final = 1

# The kinds of edge.
NORMAL: Final = 0
JUMP: Final = 1  # a `return` or `continue`
RAISED: Final = 2  # a `raise`, or a failed `assert`
THROWN: Final = 3  # any other exception that is control flow
PASSING: Final = 4  # an exception that nothing here can catch
PASSED_ON: Final = 5  # the same after clean-up: control flow only if a `raise` led there
VIRTUAL: Final = 6  # out of an endless loop
KIND_NAMES: Final = ("normal", "jump", "raise", "exception", "passing", "passing", "virtual")

_NO_CUTS: Final[list[int]] = []

Label = tuple[Test, bool]
"""A test, and whether this is its yes: true, next or completed."""


class Flow:
    def __init__(self, code: CodeType, exceptions: str = "caught", raw: bool = False):
        self.code = code
        self.exceptions = exceptions
        self.listing: Listing
        self.handlers: Handlers
        self.listing, self.handlers, linked = run_passes(code, raw)
        self._catching = None if raw or exceptions != "caught" else self.handlers.catching
        self._unbound: set[int] | None = None
        if self.listing.protected or exceptions == "all":  # this finds what can raise, too
            self._unbound = find_unbound(linked, exceptions != "none")
        blocks = linked.in_flow_order()
        linked.returned.number = linked.fell_off.number = END
        self.loop_heads: set[int] = set()
        for number, block in enumerate(blocks, 2):
            block.number = number
            for way in block.successors:
                if way.number > END:
                    self.loop_heads.add(way.number)
        self._handler_nodes = {
            handler: block.number for handler, block in linked.handler_blocks.items() if block
        }
        self.statement_starts = read_statements(self.listing, blocks)

        self.items: list[list[int]] = [[]] * (len(blocks) + 2)
        """For each node, its instructions."""
        self.lines = self.items[:]
        """For each node, the lines with code in it, in the order in which they first run."""
        self.order = [START]
        """The nodes in reverse postorder, without END."""
        self.edges = [(START, linked.entry.number)]
        self.kinds = [NORMAL]
        self.labels: dict[int, Label] = {}
        self.continuing: set[int] = set()
        """Nodes that were cut from the one before only for an exception's sake."""
        self.breaks: set[int] = set()
        """Nodes that end in a `break`."""
        heads = [blocks[number - 2] for number in self.loop_heads]
        zones = zones_of(self.listing, self.handlers, blocks, heads, self.statement_starts)
        self._add(linked, blocks, zones)
        self.may_loop_forever = bool(heads) and any(
            not head.test or head.test.kind != "for" for head in heads
        )
        """False if every loop is a `for`, whose header has a way out."""
        self.is_empty = not any(self.lines)
        """The compiler can leave `def f(): pass` no place of its own."""
        if self.is_empty:
            self.lines[self.edges[0][1]] = [code.co_firstlineno]

    def unbound(self) -> set[int]:
        """The instructions that may read an unbound variable."""
        if self._unbound is None:  # rare enough that the blocks are not kept for it
            blocks = link(self.listing, self.handlers, self.listing.jump_targets())
            self._unbound = find_unbound(blocks, self.exceptions != "none")
        return self._unbound

    def statement(self, line: int) -> int:
        """The first line of the statement, or the header, that a line belongs to."""
        return self.statement_starts.get(line, line)

    def compiled_lines(self) -> set[int]:
        """The lines that have code, reachable or not. The compiler drops most that is not."""
        listing = self.listing
        pairs = zip(listing.spans, listing.roles, strict=True)
        return {span[0] for span, role in pairs if span[0] and role != PLUMBING}

    def first_spans(self, node: int) -> dict[int, Span]:
        """For each line of a node, the span of the first thing that runs on it."""
        spans = self.listing.spans
        return {spans[i][0]: spans[i] for i in reversed(self.items[node]) if spans[i][0]}

    def is_while_true(self, node: int) -> bool:
        """Whether a node is the header of a loop that has no test."""
        roles = self.listing.roles
        return node in self.loop_heads and all(roles[i] == NEUTRAL for i in self.items[node])

    def _add(self, linked: Blocks, blocks: list[Block], zones: dict[int, int]) -> None:
        """Make nodes of the blocks, and the edges out of them."""
        edges, kinds, labels, returned = self.edges, self.kinds, self.labels, linked.returned
        keywords, leaves = self.listing.keywords, self.exceptions == "all"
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
        for stop in sorted(between_statements.union(raising)) if raising else cuts:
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
        self.edges.append((node, self._handler_nodes.get(handler, END)))
        self.kinds.append(kind)


def _spanning(a: Span, b: Span) -> Span:
    """The span around two that begin on one line."""
    end = b if b[1] > a[1] or (b[1] == a[1] and b[3] > a[3]) else a
    return a[0], end[1], a[2] if a[2] < b[2] else b[2], end[3]
