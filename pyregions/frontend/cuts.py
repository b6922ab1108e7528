"""Where a basic block is cut into nodes: between statements, and where exceptions leave it."""

from __future__ import annotations

from .blocks import Block, Blocks
from .handlers import Handlers
from .listing import Listing
from .opcodes import DELETE, RAISE, RERAISE


def zones_of(
    listing: Listing,
    handlers: Handlers,
    blocks: list[Block],
    loop_heads: list[Block],
    starts: dict[int, int],
) -> dict[int, int]:
    """A number for each line, which changes at each `try`, `with` and statement that branches."""
    zones: dict[int, int] = {}
    if handlers.statements:
        extents = handlers.statements + [body[:2] for body in handlers.finals]
        for zone, (first, last) in enumerate(sorted(extents, key=lambda e: e[0] - e[1]), 1):
            zones.update(dict.fromkeys(range(starts.get(first, first), last + 1), -zone))
    busy = [listing.spans[head.items[0]][0] for head in loop_heads if head.items]
    for block in blocks:
        if block.test is not None and block.test.kind != "with":
            busy.append(block.test.span[0])
    for line in busy:
        if line:
            first = starts.get(line, line)
            zones[first] = first
    for line, first in starts.items():
        if zones.get(first) == first:
            zones[line] = first
    return zones


def statement_cuts(block: Block, zones: dict[int, int], keywords: dict[int, str]) -> list[int]:
    """The positions in a block where the zone changes, or a `break` has just run."""
    cuts: list[int] = []
    items, lines, at = block.items, block.lines, 0
    zone = zones.get(lines[0], 0)
    for number in range(1, len(lines)):
        here = zones.get(lines[number], 0)
        if here != zone or keywords:
            at = items.index(block.line_starts[number], at)
            if here != zone or keywords.get(items[at - 1]) == "break":
                cuts.append(at)
            zone = here
    return cuts


def exception_cuts(
    blocks: Blocks,
    block: Block,
    forced: list[int],
    leaves: bool,
    catching: frozenset[int] | None,
) -> dict[int, int]:
    """Where an exception edge leaves a block, and the last instruction that it stands for.

    One edge serves a run of instructions as long as no variable changes and, if the edge is
    control flow, the line stays the same. With `catching` None, every edge is control flow.
    `leaves` is whether an exception that leaves the code has an edge.
    """
    listing, handler_blocks = blocks.listing, blocks.handler_blocks
    spans, roles, handlers = listing.spans, listing.roles, listing.handlers
    can_raise, stops = blocks.raises, set(forced)
    raising: dict[int, int] = {}
    last, target, by_line = -1, None, False
    for at, i in enumerate(block.items):
        if last < 0 and not can_raise[i]:
            continue
        role, handler = roles[i], handler_blocks[handlers[i]]
        final = RAISE <= role <= RERAISE
        raises = final or (can_raise[i] and (leaves or handler is not None))
        if last >= 0:
            line = spans[i][0]
            if (
                role >= DELETE
                or (by_line and (line != spans[last][0] if line else not final))
                or (raises and handler is not target)
                or at in stops
                or listing.raw
            ):
                raising[at] = last
                last = -1
        if final:
            return raising  # its own edge serves for what came just before it
        if raises:
            last, target, by_line = i, handler, catching is None or handlers[i] in catching
    if last >= 0:
        raising[len(block.items)] = last
    return raising
