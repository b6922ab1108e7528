"""The flow graph of a code object: every way that values can travel.

Nodes are runs of instructions, cut so that an exception leaves only from the end of one, and
so that a statement which branches shares no node with another. Node 0 is START and node 1 is
END. `control` keeps the part of this graph that counts as control flow.
"""

from __future__ import annotations

from types import CodeType
from typing import Final

from .blocks import Block
from .cuts import exception_cuts, statement_cuts, zones_of
from .handlers import Handlers
from .listing import Listing, Span, Test
from .opcodes import NEUTRAL, PLUMBING, RAISE, RAISES, RERAISE
from .passes import run_passes
from .statements import ends_in_break, keyword_at, read_statements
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

Label = tuple[Test, bool]
"""A test, and whether this is its yes: true, next or completed."""


class Flow:
    def __init__(self, code: CodeType, exceptions: str = "caught", raw: bool = False):
        self.code = code
        self.exceptions = exceptions
        self.listing: Listing
        self.handlers: Handlers
        self.listing, self.handlers, self._blocks = run_passes(code, raw)
        self._catching = None if raw or exceptions != "caught" else self.handlers.catching
        self._unbound: set[int] | None = None
        if self.listing.protected:
            self.unbound()  # also finds the handlers that are reached
        blocks = self._blocks.in_flow_order()
        for number, block in enumerate(blocks, 2):
            block.number = number
        self._blocks.returned.number = self._blocks.fell_off.number = END
        self.statement_starts = read_statements(self.listing, blocks)
        self.loop_heads = {
            way.number for b in blocks for way in b.successors if END < way.number <= b.number
        }

        self.items: list[list[int]] = [[]] * (len(blocks) + 2)
        """For each node, its instructions."""
        self.lines = self.items[:]
        """For each node, the lines with code in it, in the order in which they first run."""
        self.order = [START]
        """The nodes in reverse postorder, without END."""
        self.edges = [(START, self._blocks.entry.number)]
        self.kinds = [NORMAL]
        self.labels: dict[int, Label] = {}
        self.continuing: set[int] = set()
        """Nodes that were cut from the one before only for an exception's sake."""
        self.breaks: set[int] = set()
        """Nodes that end in a `break`."""
        heads = [blocks[number - 2] for number in self.loop_heads]
        zones = zones_of(self.listing, self.handlers, blocks, heads, self.statement_starts)
        for block in blocks:
            self._add(block, zones)
        self.may_loop_forever = any(not head.test or head.test.kind != "for" for head in heads)
        """False if every loop is a `for`, whose header has a way out."""
        if not any(self.lines):  # the compiler can leave `def f(): pass` no place of its own
            self.lines[self.edges[0][1]] = [code.co_firstlineno]

    def unbound(self) -> set[int]:
        """The instructions that may read an unbound variable."""
        if self._unbound is None:
            self._unbound = find_unbound(self._blocks, self.exceptions != "none")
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

    def _add(self, block: Block, zones: dict[int, int]) -> None:
        """Make nodes of a block, and the edges out of them."""
        node, items = block.number, block.items
        cuts = statement_cuts(self.listing, block, zones) if len(block.lines) > 1 and zones else []
        raiser = None
        if block.caught_by or self.exceptions == "all":
            raising = exception_cuts(
                self._blocks, block, cuts, self.unbound(), self.exceptions, self._catching
            )
            raiser = None if block.test else raising.pop(len(items), None)
            node = self._cut(block, cuts, raising)
        elif cuts:
            node = self._cut(block, cuts, {})
        else:
            self.items[node] = items
            self.lines[node] = block.lines if len(block.lines) < 3 else self._lines_of(items)
        self.order.append(node)

        returned = self._blocks.returned
        if block.test:
            yes, no = block.successors
            self.labels[len(self.edges)] = (block.test, True)
            self.labels[len(self.edges) + 1] = (block.test, False)
            self.edges += (node, yes.number), (node, no.number)
            self.kinds += JUMP if yes is returned else NORMAL, JUMP if no is returned else NORMAL
        elif block.successors:
            way = block.successors[0]
            word = keyword_at(self.listing, items[-1]) if items and way is not returned else None
            kind = JUMP if way is returned or word == "continue" else NORMAL
            self._leave(node, way.number, kind, raiser)
            if items and ends_in_break(self.listing, self.items[node]):
                self.breaks.add(node)
        else:
            self._throw(node, items[-1])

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
            self._leave(node, follower, NORMAL, raising.get(stop))
            if stop not in between_statements:
                self.continuing.add(follower)
            elif ends_in_break(self.listing, self.items[node]):
                self.breaks.add(node)
            node, start = follower, stop
        self.items[node] = items[start:]
        self.lines[node] = self._lines_of(self.items[node])
        return node

    def _lines_of(self, items: list[int]) -> list[int]:
        spans = self.listing.spans
        return [*filter(None, {spans[i][0]: None for i in items})]

    def _leave(self, node: int, onward: int, kind: int, raiser: int | None) -> None:
        """Add a node's normal edge and, if an instruction in it can raise, its exception edge."""
        self.edges.append((node, onward))
        self.kinds.append(kind)
        if raiser is not None:
            listing = self.listing
            test = listing.exits.get(raiser) or self._raising_test(node, raiser)
            self.labels[len(self.edges) - 1] = (test, True)
            self.labels[len(self.edges)] = (test, False)
            self._throw(node, raiser)

    def _raising_test(self, node: int, raiser: int) -> Test:
        """What an exception edge is about: all that can raise on the node's last line."""
        listing = self.listing
        span, fork = listing.spans[raiser], listing.forks.get(raiser)
        following = listing.forks.get(raiser + 1)
        if (fork and fork.test.kind == "for") or (following and following.test.kind == "for"):
            return Test("iterate", span)
        if self._catching is not None and listing.handlers[raiser] not in self._catching:
            return Test("raise", span)  # no report quotes an exception that only passes through
        spans, roles = listing.spans, listing.roles
        parts = [
            spans[i] for i in self.items[node] if roles[i] == RAISES and spans[i][0] == span[0]
        ]
        parts = [part for part in (span, *parts) if part[3]]
        if parts:
            last, end = max([part[1::2] for part in parts])
            span = (span[0], last, min([part[2] for part in parts]), end)
        return Test("raise", span, fork.test.sketch if fork else "…")

    def _throw(self, node: int, i: int) -> None:
        handler, role = self.listing.handlers[i], self.listing.roles[i]
        if role == RAISE:
            kind = RAISED
        elif self._catching is None or handler in self._catching:
            kind = THROWN
        else:
            kind = PASSED_ON if role == RERAISE else PASSING
        target = self._blocks.handler_blocks[handler]
        self.edges.append((node, END if target is None else target.number))
        self.kinds.append(kind)
