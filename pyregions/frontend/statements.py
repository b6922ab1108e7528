"""Which lines form one statement, as far as the code object tells."""

from __future__ import annotations

from .blocks import Block
from .listing import Listing
from .opcodes import ATTRIBUTE_LOADS, NEUTRAL, RETURNS

_JUMP_WIDTHS = {len(word): word for word in ("None", "break", "return", "continue")}


def statement_starts(listing: Listing, blocks: list[Block]) -> dict[int, int]:
    """For the later lines of each statement or header, its first line. Blocks are numbered."""
    spans, roles, opcodes = listing.spans, listing.roles, listing.ops
    ranges = set()
    arriving: dict[Block, int] = {}
    for block in blocks:
        previous, subject = arriving.get(block, 0), 0
        pattern = block.test.span[0] if block.test and block.test.kind == "pattern" else 0
        for i in block.items:
            line, last, _, _ = spans[i]
            if not line or line == last == previous:
                continue
            is_code = roles[i] != NEUTRAL
            if line < last and (is_code or opcodes[i] in RETURNS):
                ranges.add((line, last))
            if line < previous and is_code:  # a target or a decorator, after its value
                ranges.add((line, previous))
            elif line > previous > 0 and opcodes[i] in ATTRIBUTE_LOADS:
                ranges.add((previous, line))
            if line < pattern:
                subject = line
            previous = line
        if subject:
            ranges.add((subject, pattern))
        for way in block.successors:
            if way.number > block.number:
                arriving[way] = max(previous, arriving.get(way, 0))

    starts = {}
    first = end = 0
    for low, high in sorted(ranges):
        if low > end:
            first = end = low
        for line in range(end + 1, high + 1):
            starts[line] = first
        end = max(end, high)
    return starts


def keyword_at(listing: Listing, i: int) -> str | None:
    """The jump statement that an instruction may stand for, going by its width.

    `None` is the constant of `return None`, or else a `pass`.
    """
    if listing.roles[i] != NEUTRAL:
        return None
    line, last, column, end = listing.spans[i]
    return _JUMP_WIDTHS.get(end - column) if line == last else None
