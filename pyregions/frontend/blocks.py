"""Link a listing's instructions into basic blocks, leaving out plumbing and dead code."""

from __future__ import annotations

from bisect import bisect_left
from typing import Final

from .listing import NO_HANDLER, BytecodeError, Listing, Test
from .opcodes import PLUMBING, RERAISE, RETURNS, mask, op, where
from .plumbing import returns_none

_IS_KEPT: Final = mask(set(range(256)) - {PLUMBING})
_RETURN_CONST: Final = op("RETURN_CONST")
_NOT_YET: Final[list[int]] = []
_RETURNED: Final = -1
_FELL_OFF: Final = -2
_UNSEEN: Final = -1
_OPEN: Final = -2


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

    def __init__(self, items: list[int], test: Test | None):
        self.items = items
        self.successors: list[Block] = []
        self.test = test
        self.caught_by: tuple[Block, ...] = ()
        """The handlers that exceptions in this block do reach. Joining keeps only some."""
        self.lines = self.line_starts = _NOT_YET
        """Each line that the instructions come to in turn, and the instruction where they do."""
        self.entries = 0
        self.number = _UNSEEN


class Blocks:
    """`entry` runs first; `returned` follows a `return`, and `fell_off` the end of the code."""

    def __init__(self, listing: Listing, entered: set[int]):
        """`entered` are the targets of the jumps and forks."""
        self.listing = listing
        self.returned, self.fell_off = Block([], None), Block([], None)
        self.at: dict[int, Block] = {_RETURNED: self.returned, _FELL_OFF: self.fell_off}
        self._onward: dict[int, int] = {}
        self.all: list[Block] = []
        for block, ways in self._cut(entered):
            block.successors = list(map(self._skip, ways))
        self.entry = self._skip(0)
        if self.entry in (self.returned, self.fell_off):  # nothing but plumbing
            self.all.append(Block([], None))
            self.all[-1].successors.append(self.entry)
            self.entry = self.all[-1]
        self.raises = bytearray()
        """For each instruction, whether the model has an exception at it."""
        self.handler_blocks: dict[int, Block | None] = {NO_HANDLER: None}
        """Where an exception at each handler does something, or None if it leaves the code."""
        for _, _, handler in listing.protected:
            if handler not in self.handler_blocks:
                self.handler_blocks[handler] = self._handler(handler)

    def _cut(self, entered: set[int]) -> list[tuple[Block, tuple[int, ...]]]:
        """Make the blocks, last first. Gives those that lead back, which are not linked yet."""
        listing, at = self.listing, self.at
        jumps, forks, stand_ins = listing.jumps, listing.forks, listing.stand_ins
        finals = set(listing.finals)
        leaders = {0, *entered}
        for end in (*jumps, *forks, *finals):
            leaders.add(end + 1)
        for _, _, handler in listing.protected:
            leaders.add(handler)
        leaders.discard(listing.size)
        kept = list(where(listing.roles, _IS_KEPT))
        unlinked = []
        stop, high = listing.size, bisect_left(kept, listing.size)
        for first in sorted(leaders, reverse=True):
            low, last, test = bisect_left(kept, first), stop - 1, None
            if last in forks:
                test, yes, no = forks[last]
                ways: tuple[int, ...] = (yes, no)
            elif last in jumps:
                ways = (jumps[last],)
            elif last not in finals:
                ways = (stop,)
            elif listing.ops[last] in RETURNS:
                merges_values = last in entered and listing.ops[last] != _RETURN_CONST
                is_written = merges_values or _is_written_return(listing, last)
                ways = (_RETURNED,) if is_written else (_FELL_OFF,)
            else:
                ways = ()
            if low < high:
                items = kept[low:high]
                if stand_ins and not stand_ins.keys().isdisjoint(items):
                    items = [j for i in items for j in (*stand_ins.get(i, ()), i)]
                block = at[first] = Block(items, test)
                self.all.append(block)
                for way in ways:
                    if way not in at:
                        unlinked.append((block, ways))
                        break
                    block.successors.append(at[way])
            elif ways[0] in at:
                at[first] = at[ways[0]]
            else:
                self._onward[first] = ways[0]
            stop, high = first, low
        self.all.reverse()
        return unlinked

    def _skip(self, leader: int) -> Block:
        """The first block with anything in it, from this instruction on."""
        if leader in self.at:
            return self.at[leader]
        passed: dict[int, None] = {}
        while leader not in self.at:
            if leader not in self._onward:
                raise BytecodeError(f"{self.listing.code.co_qualname} runs past its own end")
            if leader in passed:  # a loop of nothing but plumbing
                self.at[leader] = block = Block([], None)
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
        # A block takes in a follower that has one entry, which the two ends must never have.
        self.entry.entries = 1
        self.returned.entries = self.fell_off.entries = 2
        self.returned.number = self.fell_off.number = 0
        joined = []
        for block in reversed(_postorder(self.entry)):
            if block.entries:
                while len(block.successors) == 1 and block.successors[0].entries == 1:
                    follower = block.successors[0]
                    follower.entries = 0
                    block.items += follower.items
                    block.caught_by = block.caught_by or follower.caught_by
                    block.successors, block.test = follower.successors, follower.test
                joined.append(block)
        return joined


def _postorder(entry: Block) -> list[Block]:
    """Depth first, yes-successors last, counting each block's entries on the way."""
    order, stack = [], [entry]
    while stack:
        block = stack[-1]
        if block.number == _UNSEEN:
            block.number = _OPEN
            for target in block.successors:
                target.entries += 1
                if target.number == _UNSEEN:
                    stack.append(target)
            if block.caught_by:
                for target in block.caught_by:
                    target.entries += 2  # a handler never continues another block
                    if target.number == _UNSEEN:
                        stack.append(target)
        elif stack.pop().number == _OPEN:
            block.number = 0
            order.append(block)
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
