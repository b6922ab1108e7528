"""The flow graph of a code object: every way that values can travel.

Nodes are runs of instructions, cut so that an exception leaves only from the end of one, and
so that a statement which branches shares no node with another. Node 0 is START and node 1 is
END. `building.build_flow` makes one, and `control` keeps the part that counts as control flow.
"""

from __future__ import annotations

from dataclasses import dataclass
from types import CodeType
from typing import Final, NewType

from .handlers import Handlers
from .listing import Listing, Span, Test
from .opcodes import NEUTRAL, PLUMBING
from .passes import link
from .unbound import find_unbound

START: Final = 0
END: Final = 1

EdgeKind = NewType("EdgeKind", int)
NORMAL: Final = EdgeKind(0)
JUMP: Final = EdgeKind(1)  # a `return` or `continue`
RAISED: Final = EdgeKind(2)  # a `raise`, a failed `assert`, or a call that never returns
THROWN: Final = EdgeKind(3)  # any other exception that is control flow
PASSING: Final = EdgeKind(4)  # an exception that nothing here can catch
PASSED_ON: Final = EdgeKind(5)  # the same after clean-up: control flow only if a `raise` led there
VIRTUAL: Final = EdgeKind(6)  # out of an endless loop
KIND_NAMES: Final = ("normal", "jump", "raise", "exception", "passing", "passing", "virtual")

Label = tuple[Test, bool]
"""A test, and whether this is its yes: true, next or completed."""


@dataclass(eq=False, repr=False)
class Flow:
    """A finished graph. Nothing in it is changed once it is built."""

    code: CodeType
    exceptions: str
    listing: Listing
    handlers: Handlers
    items: list[list[int]]
    """For each node, its instructions."""
    lines: list[list[int]]
    """For each node, the lines with code in it, in the order in which they first run."""
    order: list[int]
    """The nodes in reverse postorder, without END."""
    edges: list[tuple[int, int]]
    kinds: list[EdgeKind]
    labels: dict[int, Label]
    """The edges that are one of two ways out of their node."""
    loop_heads: set[int]
    continuing: set[int]
    """Nodes that were cut from the one before only for an exception's sake."""
    breaks: set[int]
    """Nodes that end in a `break`."""
    statement_starts: dict[int, int]
    """For the later lines of each statement or header, its first line."""
    may_loop_forever: bool
    """False if every loop is a `for`, whose header has a way out."""
    is_empty: bool
    """The compiler can leave `def f(): pass` no place of its own."""
    found_unbound: set[int] | None
    """What `unbound` gives, if building the graph had to find it out."""

    @property
    def can_return(self) -> bool:
        """Whether a `return`, or the end of the code, can be reached."""
        pairs = zip(self.edges, self.kinds, strict=True)
        return any(target == END and kind <= JUMP for (_, target), kind in pairs)

    def unbound(self) -> set[int]:
        """The instructions that may read an unbound variable."""
        if self.found_unbound is not None:
            return self.found_unbound
        # This is asked too rarely for the blocks to be kept.
        blocks = link(self.listing, self.handlers, self.listing.jump_targets())
        return find_unbound(blocks, self.exceptions != "none")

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
