"""Which lines form one statement, as far as the code object tells."""

from __future__ import annotations

from .blocks import Block
from .listing import Listing
from .opcodes import ATTRIBUTE_LOADS, NEUTRAL


def read_statements(listing: Listing, blocks: list[Block]) -> dict[int, int]:
    """For the later lines of each statement or header, its first line.

    The blocks are numbered in flow order. Each gets its `lines` and `line_starts` here.
    """
    spans, roles, opcodes = listing.spans, listing.roles, listing.ops
    ranges = [(span[0], span[1]) for span in listing.wide] if listing.wide else []
    arriving = [0] * (len(blocks) + 2)
    for block in blocks:
        previous, current = arriving[block.number], 0
        block.lines = lines = []
        block.line_starts = line_starts = []
        for i in block.items:
            line = spans[i][0]
            if line != current and line:
                if line < previous:  # a target or a decorator comes after its value
                    if roles[i] != NEUTRAL:
                        ranges.append((line, previous))
                elif previous and opcodes[i] in ATTRIBUTE_LOADS:
                    ranges.append((previous, line))
                lines.append(line)
                line_starts.append(i)
                previous = current = line
        if block.test is not None and block.test.kind == "pattern":
            subject = [line for line in lines if line < block.test.span[0]]
            ranges += [(line, block.test.span[0]) for line in subject[-1:]]
        for way in block.successors:
            if way.number > block.number and arriving[way.number] < previous:
                arriving[way.number] = previous
    # As compiled, some instructions have the span of a compound statement.
    if listing.raw or not ranges:
        return {}

    starts = {}
    first = end = 0
    for low, high in sorted(ranges):
        if low > end:
            first = end = low
        for line in range(end + 1, high + 1):
            starts[line] = first
        end = max(end, high)
    return starts


def ends_in_break(listing: Listing, items: list[int]) -> bool:
    """Whether the last of these instructions that has a line is a `break`."""
    for i in reversed(items):
        if listing.spans[i][0]:
            return listing.keywords.get(i) == "break"
    return False


def is_indented_under(listing: Listing, items: list[int], header: list[int]) -> bool:
    """Whether the statement that ends `items` is further in than the `while True` of `header`."""
    statements = [listing.spans[i] for i in items if listing.spans[i][0]]
    if not statements or not header:
        return False
    line, last, column, end = listing.spans[header[0]]
    is_constant = line == last and end - column <= len("True")  # else the whole statement
    keyword_column = column - len("while ") if is_constant else column
    return statements[-1][2] > keyword_column
