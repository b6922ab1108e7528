"""Where an instruction can raise although its opcode usually cannot, and the other way round."""

from __future__ import annotations

from typing import Final

from .listing import Listing, constant_at
from .opcodes import CONSTANTS, RAISES, SAFE, TRUTH_JUMPS, WRITE, find, op, ops

_TO_BOOL: Final = op("TO_BOOL")
_TAKING_TRUTH: Final = TRUTH_JUMPS | ops("UNARY_NOT")
_BUILDS: Final = ops("BUILD_MAP BUILD_SET")
_EXTENDS: Final = ops("LIST_EXTEND SET_UPDATE")


def note_safe_displays(listing: Listing) -> None:
    """`{}` and `[1, 2, 3]` cannot raise, although their opcodes can.

    `[*5]` and `[*(x if c else ())]` also extend a list just after a constant, and can.
    """
    opcodes, merges = listing.ops, None
    for i in find(opcodes, *_BUILDS, *_EXTENDS):
        if opcodes[i] in _BUILDS:
            if listing.args[i] == 0:
                listing.roles[i] = SAFE
        elif opcodes[i - 1] in CONSTANTS:
            merges = set(listing.jumps.values()) if merges is None else merges
            if i not in merges and isinstance(constant_at(listing, i - 1), tuple | frozenset):
                listing.roles[i] = SAFE


def note_lone_truth_tests(listing: Listing) -> None:
    """From 3.13, all that is left of `not not x` is a TO_BOOL, with nothing to raise for it."""
    opcodes = listing.ops
    for i in find(opcodes, _TO_BOOL):
        if opcodes[i + 1] not in _TAKING_TRUTH:
            listing.roles[i] = RAISES


def note_class_stores(listing: Listing) -> None:
    """A metaclass can refuse a store, as `Enum` refuses a second member of one name.

    The variable then keeps what it had, so the exception comes from a stand-in before the store.
    """
    for i in find(listing.roles, WRITE):
        listing.stand_in(i, RAISES, 0, listing.spans[i])
