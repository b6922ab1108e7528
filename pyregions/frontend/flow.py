"""The flow graph of a code object: every way that values can travel.

Nodes are runs of instructions, cut so that an exception leaves only from the end of one, and
so that a statement which branches shares no node with another. Node 0 is START and node 1 is
END. `control` keeps the part of this graph that counts as control flow.
"""

from __future__ import annotations

from functools import cached_property
from types import CodeType

from .blocks import Block
from .handlers import Handlers
from .listing import Listing, Span, Test
from .opcodes import DELETE, NEUTRAL, PLUMBING, RAISE, RERAISE
from .passes import run_passes
from .statements import keyword_at, statement_starts
from .unbound import can_raise, find_unbound

START, END = 0, 1

# The kinds of edge.
NORMAL = 0
JUMP = 1  # a `return` or `continue`
RAISED = 2  # a `raise`, or a failed `assert`
THROWN = 3  # any other exception that is control flow
PASSING = 4  # an exception that nothing here can catch
PASSED_ON = 5  # the same after clean-up: control flow only if a `raise` led there
VIRTUAL = 6  # out of an endless loop
KIND_NAMES = ("normal", "jump", "raise", "exception", "passing", "passing", "virtual")

Label = tuple[Test, bool]
"""A test, and whether this is its yes: true, next or completed."""


class Flow:
    def __init__(self, code: CodeType, exceptions: str = "caught", raw: bool = False):
        self.code = code
        self.exceptions = exceptions
        self.listing: Listing
        self.handlers: Handlers
        self.listing, self.handlers, self._blocks = run_passes(code, raw)
        self._has_exceptions = exceptions == "all" or bool(self.listing.protected)
        self._all_count = raw or exceptions != "caught"
        if self._has_exceptions:
            _ = self.unbound  # also finds the handlers that are reached
        blocks = self._blocks.in_flow_order()
        for number, block in enumerate(blocks, 2):
            block.number = number
        self._blocks.returned.number = self._blocks.fell_off.number = END

        self.statement_starts = statement_starts(self.listing, blocks)
        self.items: list[list[int]] = [[], [], *([] for _ in blocks)]
        self.order = [START]
        """The nodes in reverse postorder, without END."""
        self.edges = [(START, self._blocks.entry.number)]
        self.kinds = [NORMAL]
        self.labels: dict[int, Label] = {}
        self.continuing: set[int] = set()
        """Nodes that were cut from the one before only for an exception's sake."""
        self.breaks: set[int] = set()
        """Nodes that end in a `break`."""
        self.loop_heads = {
            way.number for b in blocks for way in b.successors if END < way.number <= b.number
        }
        zones = self._zones(blocks)
        for block in blocks:
            self._add(block, zones)

    @cached_property
    def unbound(self) -> set[int]:
        """The instructions that may read an unbound variable."""
        return find_unbound(self._blocks, self.exceptions != "none")

    def statement(self, line: int) -> int:
        """The first line of the statement, or the header, that a line belongs to."""
        return self.statement_starts.get(line, line)

    @cached_property
    def lines(self) -> list[list[int]]:
        """For each node, the lines with code in it, in the order in which they first run."""
        spans = self.listing.spans
        return [[line for line in {spans[i][0]: 0 for i in items} if line] for items in self.items]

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

    def _zones(self, blocks: list[Block]) -> dict[int, int]:
        """A number for each line, such that a node is cut wherever it changes."""
        zones: dict[int, int] = {}
        extents = self.handlers.statements + [body[:2] for body in self.handlers.finals]
        for zone, (first, last) in enumerate(sorted(extents, key=lambda e: e[0] - e[1]), 1):
            zones.update(dict.fromkeys(range(self.statement(first), last + 1), -zone))
        spans = self.listing.spans
        busy = [block.test.span[0] for block in blocks if block.test and block.test.kind != "with"]
        busy += [spans[i][0] for head in self.loop_heads for i in blocks[head - 2].items[:1]]
        statements = {self.statement(line) for line in busy if line}
        zones.update((line, line) for line in statements)
        zones.update((line, s) for line, s in self.statement_starts.items() if s in statements)
        return zones

    def _edge(self, source: int, target: int, kind: int, label: Label | None = None) -> None:
        if label:
            self.labels[len(self.edges)] = label
        self.edges.append((source, target))
        self.kinds.append(kind)

    def _add(self, block: Block, zones: dict[int, int]) -> None:
        """Make nodes of a block, and the edges out of them."""
        listing, items = self.listing, block.items
        cuts = self._statement_cuts(items, zones)
        raising = self._exception_cuts(items, cuts) if self._has_exceptions else {}
        stops = sorted({*cuts, *raising}) if raising else cuts
        node, start = block.number, 0
        last_raises = len(items) in raising and not block.test
        for stop in stops:
            if stop == len(items) and last_raises:
                break
            follower = len(self.items)
            self.items[node] = items[start:stop]
            self.items.append([])
            self.order.append(node)
            self._leave(node, follower, NORMAL, raising.get(stop))
            if stop not in cuts:
                self.continuing.add(follower)
            elif keyword_at(listing, items[stop - 1]) == "break":
                self.breaks.add(node)
            node, start = follower, stop
        self.items[node] = items[start:]
        self.order.append(node)

        if block.test:
            yes, no = block.successors
            self._edge(node, yes.number, self._kind(yes), (block.test, True))
            self._edge(node, no.number, self._kind(no), (block.test, False))
        elif block.successors:
            word = keyword_at(listing, items[-1]) if items else None
            way = block.successors[0]
            kind = JUMP if word == "continue" else self._kind(way)
            self._leave(node, way.number, kind, raising.get(len(items)))
            if word == "break":
                self.breaks.add(node)
        else:
            self._edge(node, *self._destination(items[-1]))

    def _kind(self, target: Block) -> int:
        return JUMP if target is self._blocks.returned else NORMAL

    def _leave(self, node: int, onward: int, kind: int, raiser: int | None) -> None:
        if raiser is None:
            self._edge(node, onward, kind)
        else:
            listing = self.listing
            sketch = listing.forks[raiser].test.sketch if raiser in listing.forks else "…"
            test = listing.exits.get(raiser) or Test("raise", listing.spans[raiser], sketch)
            self._edge(node, onward, kind, (test, True))
            self._edge(node, *self._destination(raiser), (test, False))

    def _destination(self, i: int) -> tuple[int, int]:
        """Where an exception in an instruction goes, and the kind of that edge."""
        listing = self.listing
        handler = self._blocks.handler_blocks[listing.handlers[i]]
        if listing.roles[i] == RAISE:
            kind = RAISED
        elif self._all_count or listing.handlers[i] in self.handlers.catching:
            kind = THROWN
        else:
            kind = PASSED_ON if listing.roles[i] == RERAISE else PASSING
        return END if handler is None else handler.number, kind

    def _statement_cuts(self, items: list[int], zones: dict[int, int]) -> list[int]:
        cuts: list[int] = []
        if not zones:
            return cuts
        listing = self.listing
        spans, roles = listing.spans, listing.roles
        current = zone = -1
        for at, i in enumerate(items):
            line = spans[i][0]
            if line != current and line:
                here, before = zones.get(line, 0), items[at - 1]
                breaks = roles[before] == NEUTRAL and keyword_at(listing, before) == "break"
                if current >= 0 and (here != zone or breaks):
                    cuts.append(at)
                current, zone = line, here
        return cuts

    def _exception_cuts(self, items: list[int], cuts: list[int]) -> dict[int, int]:
        """Where an exception edge leaves a block, and the last instruction that it stands for.

        One edge serves a run of instructions as long as no variable changes, and, if the edge
        is control flow, as long as the line stays the same.
        """
        listing, implicit = self.listing, self.exceptions != "none"
        spans, roles, handlers = listing.spans, listing.roles, listing.handlers
        leaves, raw, unbound = self.exceptions == "all", listing.raw, self.unbound
        handler_blocks = self._blocks.handler_blocks
        raising: dict[int, int] = {}
        forced = set(cuts)
        last, way = -1, (END, THROWN)
        for at, i in enumerate(items):
            role, here = roles[i], None
            final = role in (RAISE, RERAISE)
            watched = leaves or final or handler_blocks[handlers[i]]
            if watched and can_raise(listing, i, unbound, implicit):
                here = self._destination(i)
            if last >= 0:
                line = spans[i][0]
                elsewhere = line != spans[last][0] if line else not final
                if (
                    raw
                    or at in forced
                    or role >= DELETE
                    or (way[1] == THROWN and elsewhere)
                    or (here and here[0] != way[0])
                ):
                    raising[at] = last
                    last = -1
            if final:
                return raising  # its own edge serves for what came just before it
            if here:
                last, way = i, here
        if last >= 0:
            raising[len(items)] = last
        return raising
