"""Where a basic block is cut into nodes: between statements, and where exceptions leave it."""

from __future__ import annotations

from .blocks import Block, Blocks
from .handlers import Handlers
from .listing import Listing
from .opcodes import DELETE, NEUTRAL, RAISE, RERAISE
from .statements import keyword_at
from .unbound import can_raise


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
    busy = [test.span[0] for block in blocks if (test := block.test) and test.kind != "with"]
    busy += [listing.spans[head.items[0]][0] for head in loop_heads if head.items]
    statements = {starts.get(line, line) for line in busy if line}
    zones.update(zip(statements, statements, strict=True))
    zones.update([(line, first) for line, first in starts.items() if first in statements])
    return zones


def statement_cuts(listing: Listing, block: Block, zones: dict[int, int]) -> list[int]:
    """The positions in a block where the zone changes, or a `break` has just run."""
    cuts = []
    zone = zones.get(block.lines[0], 0)
    for at, line in zip(block.line_starts, block.lines, strict=True):
        here = zones.get(line, 0)
        if here != zone:
            cuts.append(at)
            zone = here
        elif at and listing.roles[block.items[at - 1]] == NEUTRAL:
            cuts += [at] * (keyword_at(listing, block.items[at - 1]) == "break")
    return cuts


def exception_cuts(
    blocks: Blocks,
    block: Block,
    forced: list[int],
    unbound: set[int],
    model: str,
    catching: frozenset[int] | None,
) -> dict[int, int]:
    """Where an exception edge leaves a block, and the last instruction that it stands for.

    One edge serves a run of instructions as long as no variable changes and, if the edge is
    control flow, the line stays the same. With `catching` None, every edge is control flow.
    """
    listing, handler_blocks = blocks.listing, blocks.handler_blocks
    spans, roles, handlers = listing.spans, listing.roles, listing.handlers
    leaves, implicit, stops = model == "all", model != "none", set(forced)
    raising: dict[int, int] = {}
    last, target, by_line = -1, None, False
    for at, i in enumerate(block.items):
        role, handler = roles[i], handler_blocks[handlers[i]]
        final = RAISE <= role <= RERAISE
        raises = final or ((leaves or handler) and can_raise(listing, i, unbound, implicit))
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
