"""Fold the compiler's copies back into one statement.

Two instructions are one if they come from the same piece of source and the same things can
follow them. That folds a doubled `while` test, and a `return` that was copied into each arm.
Copies of a `finally` body fold only when they go on alike, so no false path appears.

    if a:              # from 3.12 each arm ends in a `return b` of its own,
        b = 1          # and there is no merge for a φ of `b` until they are folded
    else:
        b = 2
    return b
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from itertools import chain, takewhile
from typing import Any

from .blocks import Block, Blocks
from .listing import Span
from .opcodes import RAISE, RAISES, READ, RERAISE, SAME_IN_COPIES


def fold_copies(blocks: Blocks, finally_lines: frozenset[int]) -> None:
    lines = _lines_copied_at_ends(blocks)
    if not lines and not finally_lines:
        return
    tails = _tails(blocks, {0, *lines, *finally_lines})
    counts = Counter(chain.from_iterable(tails.values()))
    classes: dict[Hashable, list[Block]] = {}
    for block, keys in tails.items():
        keys = list(takewhile(lambda key: counts[key] > 1, keys))
        for key, single in zip(keys[::-1], _isolate(blocks, block, len(keys)), strict=True):
            classes.setdefault(key, []).append(single)
    same = _refine(blocks, [members for members in classes.values() if len(members) > 1])
    if same:
        for block in blocks.all:
            for way in block.successors:
                if way in same:
                    block.successors = [same.get(way, way) for way in block.successors]
                    break
        blocks.entry = same.get(blocks.entry, blocks.entry)
        for handler, target in blocks.handler_blocks.items():
            blocks.handler_blocks[handler] = target and same.get(target, target)


def _lines_copied_at_ends(blocks: Blocks) -> set[int]:
    """Every copy but that of a `finally` body ends a block, so compare how the blocks end."""
    spans = blocks.listing.spans
    firsts: dict[Span, Block] = {}
    endings: dict[Block, list[Block]] = {}
    for block in blocks.all:
        for i in reversed(block.items):
            if spans[i][3]:
                first = firsts.setdefault(spans[i], block)
                if first is not block:
                    endings.setdefault(first, [first]).append(block)
                break
    lines: set[int] = set()
    for alike in endings.values():
        seen: set[int] = set()
        for block in alike:
            own = {spans[i][0] for i in block.items}
            lines |= seen & own
            seen |= own
    return lines


def _tails(blocks: Blocks, lines: set[int]) -> dict[Block, list[Hashable]]:
    """What the instructions are that end each block on these lines, last first.

    An instruction within a block folds only if the next one does, so no other matters.
    """
    listing = blocks.listing
    spans, roles, args = listing.spans, listing.roles, listing.args
    opcodes = listing.ops.translate(SAME_IN_COPIES)
    tails: dict[Block, list[Hashable]] = {}
    for block in blocks.all:
        if block.items and spans[block.items[-1]][0] in lines:
            keys = tails[block] = []
            test = block.test
            for i in reversed(block.items):
                if spans[i][0] not in lines:
                    break
                if roles[i] >= READ:  # a fused instruction has lost its columns
                    keys.append((spans[i][0], roles[i], args[i], test))
                else:
                    keys.append((spans[i], opcodes[i], listing.exits.get(i), test))
                test = None
    return tails


def _isolate(blocks: Blocks, block: Block, count: int) -> list[Block]:
    """Give each of a block's last instructions a block of its own, and list those blocks."""
    items, successors, test = block.items, block.successors, block.test
    singles = [block] if count == len(items) else []
    cut = len(items) - count + len(singles)
    block.items, block.test = items[:cut], None
    for i in items[cut:]:
        block.successors = [Block([i], None)]
        block = block.successors[0]
        blocks.all.append(block)
        singles.append(block)
    block.successors, block.test = successors, test
    return singles


def _refine(blocks: Blocks, classes: list[list[Block]]) -> dict[Block, Block]:
    """Split the classes until the members of each go on alike. Maps members to their first."""
    listing = blocks.listing
    same: dict[Any, Block] = {block: members[0] for members in classes for block in members}
    same[blocks.fell_off] = blocks.returned

    def future(block: Block) -> tuple[Block | None, ...]:
        i = block.items[0]
        ways: list[Block | None] = [*block.successors]
        if listing.roles[i] in (RAISES, RAISE, RERAISE):
            ways.append(blocks.handler_blocks[listing.handlers[i]])
        return tuple(map(same.get, ways, ways))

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
    return {block: first for block, first in same.items() if block is not first}
