"""Handlers that only an asynchronous exception can reach.

    try:
        while True:
            pass
    except KeyboardInterrupt:
        stop()

Nothing in this `try` can raise by itself, and yet `stop()` runs. So where a handler would be
dead, each line that it guards is taken to raise if the handler is written for an interrupt, or
if it guards a loop, which a signal can end with any exception.
"""

from __future__ import annotations

from typing import Final

from .blocks import Blocks
from .handlers import Handlers, is_bare_except
from .listing import Listing
from .opcodes import (
    HANDLERS_COME_LAST,
    LOOKUP,
    NEUTRAL,
    PEEK,
    RAISE,
    RAISES,
    READ,
    SAFE,
    find,
    op,
    ops,
)

_ASYNCHRONOUS: Final = frozenset(
    ("BaseException", "KeyboardInterrupt", "MemoryError", "SystemExit")
)
_PUSH_EXC_INFO: Final = op("PUSH_EXC_INFO")
_LOAD_GLOBAL: Final = op("LOAD_GLOBAL")
_NAME_LOADS: Final = ops("LOAD_GLOBAL LOAD_NAME")


def interruptible(blocks: Blocks, handlers: Handlers) -> list[int]:
    """The instructions to take as raising, once `find_unbound` has found the handlers reached."""
    listing = blocks.listing
    unreached = {
        block: handler
        for handler, block in blocks.handler_blocks.items()
        if block and listing.ops[handler] == _PUSH_EXC_INFO and handler not in listing.transparent
    }
    for block in blocks.all:
        for reached in block.caught_by:
            unreached.pop(reached, None)
    if not unreached:
        return []

    guarded: dict[int, list[int]] = {}
    for start, end, handler in listing.protected:
        target = blocks.handler_blocks[handler]
        if target in unreached:
            guarded.setdefault(unreached[target], []).extend(range(start, end))
    roles, found = listing.roles, []
    looping, awaited = _looping_lines(listing), _clauses_for_interrupts(listing)
    for handler, inside in guarded.items():
        if any(
            roles[i] in (RAISES, RAISE, LOOKUP) and listing.handlers[i] == handler for i in inside
        ):
            continue  # the whole statement is dead, or it follows a `try` of this kind
        quiet = [i for i in inside if roles[i] in (NEUTRAL, SAFE, READ, PEEK)]
        lines = {listing.spans[i][0] for i in inside} - {0}
        if (
            listing.handlers[handler] in awaited
            or is_bare_except(listing, handler)
            or _holds_loop(handlers, lines, looping)
        ):
            found += quiet
    return found


def _clauses_for_interrupts(listing: Listing) -> set[int]:
    """The handlers around each mention of such an exception, which tell whose clause it is in."""
    names = listing.code.co_names
    if _ASYNCHRONOUS.isdisjoint(names):
        return set()
    shift = listing.scope != "module"  # there, `resolve_variables` has dropped the flag bit
    return {
        listing.handlers[i]
        for i in find(listing.ops, *_NAME_LOADS)
        if names[listing.args[i] >> (shift and listing.ops[i] == _LOAD_GLOBAL)] in _ASYNCHRONOUS
    }


def _looping_lines(listing: Listing) -> set[int]:
    """The lines that a loop goes back to. A handler that was moved to the end jumps back too."""
    moved = min(handler for _, _, handler in listing.protected) if HANDLERS_COME_LAST else 0
    ways = list(listing.jumps.items())
    ways += [(i, to) for i, (_, yes, no) in listing.forks.items() for to in (yes, no)]
    return {listing.spans[to][0] for i, to in ways if to <= i and not to < moved <= i}


def _holds_loop(handlers: Handlers, lines: set[int], looping: set[int]) -> bool:
    """Whether a loop begins after the `try:` or `with` that guards these lines, and among them."""
    if not lines or not looping:
        return False
    first, last = min(lines), max(lines)
    openers = [start for start, end in handlers.statements if start < first and last <= end]
    return not looping.isdisjoint(range(max(openers, default=first - 1) + 1, last + 1))
