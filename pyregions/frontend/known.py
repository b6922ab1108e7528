"""What is known of a function's callees, and the passes that put it into the listing.

The front end resolves no names. Whoever builds a graph may pass a `Learn`, which is shown the
listing as it was decoded and answers with a `Known`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Final, NamedTuple

from .listing import NO_HANDLER, Listing
from .opcodes import RAISE, find, op, ops

_BEFORE_WITH: Final = ops("BEFORE_WITH BEFORE_ASYNC_WITH")
_BEFORE_ASYNC_WITH: Final = op("BEFORE_ASYNC_WITH")
_LOAD_SPECIAL: Final = op("LOAD_SPECIAL")
_EXIT, _AEXIT = 1, 3  # arguments of LOAD_SPECIAL


class Known(NamedTuple):
    """Instructions of one listing, by index."""

    never_return: Collection[int] = ()
    """Calls, or the GET_AWAITABLE after one, that raise like a `raise` statement."""
    never_swallow: Collection[int] = ()
    """Those of `with_entries` whose manager lets every exception go on."""


Learn = Callable[[Listing], Known | None]


def with_entries(listing: Listing) -> list[int]:
    """For each item of a `with`, the instruction that finds the manager on top of the stack."""
    if not _LOAD_SPECIAL:
        return find(listing.ops, *_BEFORE_WITH)
    return [i - 1 for i in find(listing.ops, _LOAD_SPECIAL) if listing.args[i] in (_EXIT, _AEXIT)]


def is_async_entry(listing: Listing, entry: int) -> bool:
    if _LOAD_SPECIAL:
        return listing.args[entry + 1] == _AEXIT
    return listing.ops[entry] == _BEFORE_ASYNC_WITH


def raise_at_calls(listing: Listing, known: Known) -> None:
    for i in known.never_return:
        listing.roles[i] = RAISE


def end_at_calls(listing: Listing, known: Known) -> None:
    """Let nothing follow those calls, unless a pass hid one: `[exit() for _ in ()]` goes on."""
    listing.endings = sorted(i for i in known.never_return if listing.roles[i] == RAISE)
    listing.finals = sorted(listing.finals + listing.endings)


def stop_swallowing(listing: Listing, known: Known) -> None:
    """Leave only the re-raise in the handler of each manager that cannot swallow.

    Such a handler does nothing, so an exception in the body goes straight to the next one.
    """
    for entry in known.never_swallow:
        handler = _handler_of(listing, entry)
        if handler != NO_HANDLER:
            fork = next(i for i in range(handler, listing.size) if i in listing.forks)
            _, _, goes_on = listing.forks[fork]
            listing.hide(fork)
            listing.jumps[fork] = goes_on
            listing.transparent.add(handler)


def _handler_of(listing: Listing, entry: int) -> int:
    """The handler of an item is the first of a `with` that takes over after its entry."""
    handlers = listing.handlers
    for i in range(entry, listing.size):
        if handlers[i] != handlers[entry] and handlers[i] in listing.contexts:
            return handlers[i]
    return NO_HANDLER
