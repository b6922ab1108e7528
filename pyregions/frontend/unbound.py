"""Which reads may find their variable unbound, and so which handlers are reached.

The two depend on each other: a read can raise only if its variable may be unbound, and a
handler can unbind. One forward analysis over bit sets settles both.
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Final

from .blocks import Block, Blocks
from .listing import Listing
from .opcodes import (
    DELETE,
    LOOKUP,
    PEEK,
    RAISE,
    RAISES,
    READ,
    RERAISE,
    UNBIND,
    WRITE,
    find,
    mask,
    op,
)
from .scopes import inner_writes
from .variables import parameter_count

_GET_ANEXT: Final = op("GET_ANEXT")
_IS_RAISE: Final = mask([RAISE, RERAISE])
_CAN_RAISE: Final = mask([RAISE, RERAISE, RAISES, LOOKUP])


def bound_on_entry(listing: Listing) -> int:
    """A bit set of the parameters and the free variables, which belong to the function around."""
    if listing.scope != "function":
        return 0
    count = len(listing.variables)
    free = (1 << count) - (1 << count - len(listing.code.co_freevars))
    return free | (1 << parameter_count(listing.code)) - 1


def _always_raising(listing: Listing, implicit: bool) -> bytearray:
    raises = listing.roles.translate(_CAN_RAISE if implicit else _IS_RAISE)
    if implicit and listing.scope != "module" and DELETE in listing.roles:
        # A metaclass may refuse a `del`, and other code may have deleted a free variable first.
        own = len(listing.variables) - len(listing.code.co_freevars)
        for i in find(listing.roles, DELETE):
            raises[i] = listing.scope == "class" or listing.args[i] >= own
    if listing.raw:  # as compiled, an exception is the normal end of `async for`
        for i in find(listing.ops, _GET_ANEXT):
            raises[i] = True
    return raises


def find_unbound(blocks: Blocks, implicit: bool, interrupted: Iterable[int] = ()) -> set[int]:
    """The instructions that may read an unbound variable. `implicit` is false for `none`.

    The `interrupted` instructions raise whatever their role. Fills in `blocks.raises` and each
    block's `caught_by`.
    """
    listing = blocks.listing
    roles, args, handlers = listing.roles, listing.args, listing.handlers
    raises = blocks.raises = _always_raising(listing, implicit)
    for i in interrupted:
        raises[i] = True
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
    reach(blocks.entry, everything ^ bound_on_entry(listing))
    while queue:
        block = heappop(queue)[2]
        queued.remove(block)
        state = before[block]
        sent: dict[Block, int] = {}
        for i in block.items:
            role = roles[i]
            if role < RAISES and not raises[i]:
                continue
            if READ <= role <= DELETE and (state >> args[i] & 1 or args[i] in deleted_inside):
                found.add(i)
                raises[i] |= implicit and role != PEEK
            if raises[i] and handlers[i] >= 0:
                handler = blocks.handler_blocks[handlers[i]]
                if handler is not None and sent.get(handler) is not state:
                    sent[handler] = state
                    reach(handler, state)
            if role == WRITE or (role == READ and i in found):
                state &= ~(1 << args[i])
            elif DELETE <= role <= UNBIND:
                state |= 1 << args[i]
        if sent:
            block.caught_by = tuple(sent)
        for successor in block.successors:
            reach(successor, state)
    return found
