"""Link a listing's instructions into basic blocks, leaving out plumbing and dead code."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from typing import Final

from .listing import NO_HANDLER, BytecodeError, Listing, Test
from .opcodes import PLUMBING, RERAISE, RETURNS, mask, op, where
from .plumbing import returns_none

_IS_KEPT: Final = mask(set(range(256)) - {PLUMBING})
_RETURN_CONST: Final = op("RETURN_CONST")


class Block:
    """Instructions that run in order. With a `test`, the successors are its yes and its no."""

    __slots__ = (
        "caught_by",
        "entries",
        "items",
        "line_starts",
        "lines",
        "number",
        "successors",
        "test",
    )

    def __init__(self, items: list[int]):
        self.items = items
        self.successors: list[Block] = []
        self.test: Test | None = None
        self.caught_by: list[Block] = []
        """The handlers that exceptions in this block do reach."""
        self.lines: list[int] = []
        self.line_starts: list[int] = []
        """Each line that the instructions come to in turn, and the position where they do."""
        self.entries = 0
        self.number = -1


class Blocks:
    """`entry` runs first; `returned` follows a `return`, and `fell_off` the end of the code."""

    def __init__(self, listing: Listing):
        self.listing = listing
        self.returned, self.fell_off = Block([]), Block([])
        self.at: dict[int, Block] = {-1: self.returned, -2: self.fell_off}
        self._onward: dict[int, int] = {}
        self.all: list[Block] = []
        pending = self._cut()
        for block, ways in pending:
            block.successors = [self.at[w] if w in self.at else self._skip(w) for w in ways]
        self.entry = self._skip(0)
        if self.entry in (self.returned, self.fell_off):  # nothing but plumbing
            self.all.append(Block([]))
            self.all[-1].successors.append(self.entry)
            self.entry = self.all[-1]
        self.handler_blocks = {h: self._handler(h) for _, _, h in listing.protected}
        """Where an exception at each handler does something, or None if it leaves the code."""
        self.handler_blocks[NO_HANDLER] = None

    def _cut(self) -> list[tuple[Block, tuple[int, ...]]]:
        listing = self.listing
        jumps, forks, stand_ins = listing.jumps, listing.forks, listing.stand_ins
        ends = {*jumps, *forks, *listing.finals}
        entered = listing.jump_targets()
        leaders = {end + 1 for end in ends}.union(entered, [h for _, _, h in listing.protected])
        leaders.add(listing.size)
        leaders.discard(0)
        kept = list(where(listing.roles, _IS_KEPT))
        pending = []
        first = low = 0
        for stop in sorted(leaders):
            high, last = bisect_left(kept, stop, low), stop - 1
            items = kept[low:high]
            if stand_ins and not stand_ins.keys().isdisjoint(items):
                items = [j for i in items for j in (*stand_ins.get(i, ()), i)]
            test = None
            if last in forks:
                test, yes, no = forks[last]
                ways: tuple[int, ...] = (yes, no)
            elif last in jumps:
                ways = (jumps[last],)
            elif last not in ends:
                ways = (stop,)
            elif listing.ops[last] in RETURNS:
                merges_values = last in entered and listing.ops[last] != _RETURN_CONST
                ways = (-1 if merges_values or _is_written_return(listing, last) else -2,)
            else:
                ways = ()
            if items:
                block = self.at[first] = Block(items)
                block.test = test
                self.all.append(block)
                pending.append((block, ways))
            else:
                self._onward[first] = ways[0]
            first, low = stop, high
        return pending

    def _skip(self, leader: int) -> Block:
        """The first block with anything in it, from this instruction on."""
        passed: dict[int, None] = {}
        while leader not in self.at:
            if leader not in self._onward:
                raise BytecodeError(f"{self.listing.code.co_qualname} runs past its own end")
            if leader in passed:  # a loop of nothing but plumbing
                self.at[leader] = block = Block([])
                block.successors.append(block)
                self.all.append(block)
            passed[leader] = None
            leader = leader if leader in self.at else self._onward[leader]
        self.at.update(dict.fromkeys(passed, self.at[leader]))
        return self.at[leader]

    def _handler(self, handler: int) -> Block | None:
        listing = self.listing
        for _ in listing.protected:
            block = self._skip(handler)
            if listing.raw or len(block.items) != 1 or listing.roles[block.items[0]] != RERAISE:
                return block
            handler = listing.handlers[block.items[0]]
            if handler == NO_HANDLER:
                break
        return None

    def in_flow_order(self) -> list[Block]:
        """The reachable blocks in reverse postorder, with each chain joined into one block."""
        self.entry.entries += 1
        order = _postorder(self.entry)[::-1]
        for block in order:
            for handler in block.caught_by:
                handler.entries += 2  # a handler never continues another block
        ends = (self.returned, self.fell_off)
        joined = []
        for block in order:
            if block.entries and block not in ends:
                while len(block.successors) == 1:
                    follower = block.successors[0]
                    if follower.entries != 1 or follower in ends:
                        break
                    follower.entries = 0
                    block.items += follower.items
                    block.caught_by += follower.caught_by
                    block.successors, block.test = follower.successors, follower.test
                joined.append(block)
        return joined


def _postorder(entry: Block) -> list[Block]:
    """Depth first, yes-successors last, counting each block's entries on the way."""
    order = []
    stack: list[tuple[Block, bool]] = [(entry, False)]
    while stack:
        block, leaving = stack.pop()
        if leaving:
            order.append(block)
        elif block.number < 0:
            block.number = 0
            stack.append((block, True))
            ways: Iterable[Block] = block.successors
            if block.caught_by:
                ways = block.successors + block.caught_by
            for target in ways:
                target.entries += 1
                stack.append((target, False))
    return order


def _is_written_return(listing: Listing, i: int) -> bool:
    """Whether a return instruction is a `return` statement, and not the end of the code.

    This only decides whether more regions are looked for; it never changes the flow.
    """
    if listing.scope != "function":
        return False
    if not returns_none(listing, i):
        return True
    span = listing.spans[i]
    if span in listing.claimed or not span[3] or span[0] != span[1]:
        return False
    # `return None` compiles exactly like a last `pass`. Only the column of `None`, seven past
    # an indentation, gives it away.
    width = span[3] - span[2]
    return width == len("return") or (width == len("None") and span[2] % 4 == 3 and span[2] > 3)
