"""Which reads may find their variable unbound, and so which handlers are reached.

The two depend on each other: a read can raise only if its variable may be unbound, and a
handler can unbind. One forward analysis over bit sets settles both.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final

from .blocks import Block, Blocks
from .listing import Listing
from .opcodes import DELETE, LOOKUP, PEEK, RAISE, RAISES, READ, RERAISE, UNBIND, WRITE, op
from .scopes import inner_writes
from .variables import parameter_count

_GET_ANEXT: Final = op("GET_ANEXT")


def bound_on_entry(listing: Listing) -> list[int]:
    """The parameters, and the free variables, which belong to the function around."""
    if listing.scope != "function":
        return []
    count = len(listing.variables)
    free = range(count - len(listing.code.co_freevars), count)
    return [*range(parameter_count(listing.code)), *free]


def can_raise(listing: Listing, i: int, unbound: set[int], implicit: bool) -> bool:
    """Whether the model has an exception at this instruction. `implicit` is false for `none`."""
    role = listing.roles[i]
    if role in (RAISE, RERAISE):
        return True
    if not implicit:
        # As compiled, an exception is the normal end of `async for`.
        return listing.raw and listing.ops[i] == _GET_ANEXT
    return role in (RAISES, LOOKUP) or (role != PEEK and i in unbound)


def find_unbound(blocks: Blocks, implicit: bool) -> set[int]:
    """The instructions that may read an unbound variable. Fills in each block's `caught_by`."""
    listing = blocks.listing
    roles, args, handlers = listing.roles, listing.args, listing.handlers
    deleted_inside = set()
    if listing.code.co_cellvars or listing.scope == "module":
        writes = inner_writes(listing.code)
        deleted_inside = {
            v for v, name in enumerate(listing.variables) if None in writes.get(name, ())
        }
    found: set[int] = set()
    before: dict[Block, int] = {}
    queue: list[tuple[int, int, Block]] = []
    queued: set[Block] = set()

    def reach(block: Block, state: int) -> None:
        known = before.get(block)
        if block.items and (known is None or known | state != known):
            before[block] = state if known is None else known | state
            if block not in queued:
                queued.add(block)
                heappush(queue, (listing.units[block.items[-1]], block.items[-1], block))

    everything = (1 << len(listing.variables)) - 1
    reach(blocks.entry, everything - sum(1 << variable for variable in bound_on_entry(listing)))
    while queue:
        block = heappop(queue)[2]
        queued.remove(block)
        state = before[block]
        sent: dict[Block, int] = {}
        for i in block.items:
            role = roles[i]
            if READ <= role <= DELETE and (state >> args[i] & 1 or args[i] in deleted_inside):
                found.add(i)
            if handlers[i] >= 0 and can_raise(listing, i, found, implicit):
                handler = blocks.handler_blocks[handlers[i]]
                if handler is not None and sent.get(handler) is not state:
                    sent[handler] = state
                    reach(handler, state)
            if role == WRITE or (role == READ and i in found):
                state &= ~(1 << args[i])
            elif role in (DELETE, UNBIND):
                state |= 1 << args[i]
        block.caught_by = list(sent)
        for successor in block.successors:
            reach(successor, state)
    return found
