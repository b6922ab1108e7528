"""Fold the compiler's copies back into one statement.

Two instructions are one if they come from the same piece of source and the same things can
follow them. That folds a doubled `while` test, and a `return` that was copied into each arm.
Copies of a `finally` body fold only when they go on alike, so no false path appears.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from itertools import pairwise

from .blocks import Block, Blocks
from .listing import Span
from .opcodes import RAISE, RAISES, READ, RERAISE, SAME_IN_COPIES


def fold_copies(blocks: Blocks, finally_lines: frozenset[int]) -> None:
    listing = blocks.listing
    spans, roles, args = listing.spans, listing.roles, listing.args
    lines = _lines_copied_at_ends(blocks) | finally_lines
    if not lines:
        return
    opcodes = listing.ops.translate(SAME_IN_COPIES)
    lines.add(0)

    def key(i: int) -> Hashable:
        # A fused instruction has lost its columns, so a variable is known by its line.
        if roles[i] >= READ:
            return spans[i][0], roles[i], args[i]
        return spans[i], opcodes[i], listing.exits.get(i)

    classes: dict[Hashable, list[Block]] = {}
    for block in blocks.all[:]:
        for single in _isolate(blocks, block, lines):
            classes.setdefault((key(single.items[0]), single.test), []).append(single)
    same = _refine(blocks, [members for members in classes.values() if len(members) > 1])
    if same:
        blocks.all = [block for block in blocks.all if same.get(block, block) is block]
        for block in blocks.all:
            block.successors = [same.get(way, way) for way in block.successors]
        blocks.entry = same.get(blocks.entry, blocks.entry)
        for handler, target in blocks.handler_blocks.items():
            blocks.handler_blocks[handler] = target and same.get(target, target)


def _lines_copied_at_ends(blocks: Blocks) -> set[int]:
    """Every copy but that of a `finally` body ends a block, so compare how the blocks end."""
    spans = blocks.listing.spans
    endings: dict[Span, list[Block]] = {}
    for block in blocks.all:
        for i in reversed(block.items):
            if spans[i][3]:
                endings.setdefault(spans[i], []).append(block)
                break
    lines: set[int] = set()
    for alike in endings.values():
        if len(alike) > 1:
            seen = Counter(line for block in alike for line in {spans[i][0] for i in block.items})
            lines.update(line for line, count in seen.items() if count > 1)
    return lines


def _isolate(blocks: Blocks, block: Block, lines: set[int]) -> list[Block]:
    """Give each instruction on these lines a block of its own, and list those blocks."""
    spans = blocks.listing.spans
    items, successors, test = block.items, block.successors, block.test
    wanted = [at for at, i in enumerate(items) if spans[i][0] in lines]
    if not wanted:
        return []
    cuts = sorted({0, len(items), *wanted, *(at + 1 for at in wanted)})
    starting = {0: block}
    block.items, block.test = items[: cuts[1]], None
    for start, stop in pairwise(cuts[1:]):
        starting[start] = Block(items[start:stop])
        block.successors = [starting[start]]
        block = starting[start]
        blocks.all.append(block)
    block.successors, block.test = successors, test
    return [starting[at] for at in wanted]


def _refine(blocks: Blocks, classes: list[list[Block]]) -> dict[Block, Block]:
    """Split the classes until the members of each go on alike. Maps members to their first."""
    listing = blocks.listing
    same = {block: members[0] for members in classes for block in members}
    same[blocks.fell_off] = blocks.returned

    def future(block: Block) -> tuple[Block | None, ...]:
        i = block.items[0]
        ways: list[Block | None] = [*block.successors]
        if listing.roles[i] in (RAISES, RAISE, RERAISE):
            ways.append(blocks.handler_blocks[listing.handlers[i]])
        return tuple(way and same.get(way, way) for way in ways)

    # Later code first: a difference then travels up a whole chain in one sweep.
    classes.sort(key=lambda members: listing.units[members[0].items[0]], reverse=True)
    settled = False
    while not settled:
        settled, refined = True, []
        for members in classes:
            parts: dict[Hashable, list[Block]] = {}
            for block in members:
                parts.setdefault(future(block), []).append(block)
            if len(parts) > 1:
                settled = False
                for part in parts.values():
                    same.update(dict.fromkeys(part, part[0]))
            refined += [part for part in parts.values() if len(part) > 1]
        classes = refined
    del same[blocks.fell_off]
    return same
