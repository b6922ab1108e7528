"""The passes, in order. Together they make the graph mean what the programmer wrote."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from types import CodeType
from typing import Final

from . import branches, plumbing, raising
from .blocks import Blocks
from .comprehensions import collapse_comprehensions
from .copies import fold_copies
from .handlers import NO_HANDLERS, Handlers, classify_handlers
from .known import Learn, end_at_calls, raise_at_calls, stop_swallowing
from .listing import BytecodeError, Listing, unknown_shape
from .opcodes import FUSED, JUMPS, KEEPING_JUMPS, ROLES, ops
from .variables import resolve_variables

# Each pass has the opcodes without which it would find nothing.
_PASSES: Final = (
    (plumbing.note_suspensions, ops("YIELD_VALUE")),
    (raising.note_safe_displays, ops("BUILD_MAP BUILD_SET LIST_EXTEND SET_UPDATE")),
    (raising.note_lone_truth_tests, ops("TO_BOOL")),
    (plumbing.hide_generator_machinery, ops("RETURN_GENERATOR SEND")),
    (plumbing.hide_inlined_builtins, ops("LOAD_COMMON_CONSTANT")),
    (collapse_comprehensions, ops("MAKE_FUNCTION LIST_APPEND SET_ADD MAP_ADD")),
    (plumbing.hide_with_cleanup, ops("WITH_EXCEPT_START")),
    (plumbing.hide_except_cleanup, ops("PUSH_EXC_INFO")),
    (branches.join_comparison_chains, ops("SWAP")),
    (branches.thread_value_jumps, KEEPING_JUMPS or ops("COPY")),
    (branches.describe_forks, frozenset(JUMPS)),
    (branches.join_patterns, frozenset(JUMPS)),
    (plumbing.hide_assertion_errors, ops("LOAD_ASSERTION_ERROR LOAD_COMMON_CONSTANT")),
    (plumbing.unplace_format_text, ops("BUILD_STRING")),
)
_AS_COMPILED: Final = (
    (plumbing.note_suspensions, ops("YIELD_VALUE")),
    (plumbing.add_unwritten_jumps, ops("SEND")),
    (branches.describe_forks, frozenset(JUMPS)),
)
_IDLE: Final = bytes(set(range(256)).difference(*(needed for _, needed in _PASSES + _AS_COMPILED)))
_FALLING_THROUGH: Final = bytes(
    opcode
    for opcode, role in enumerate(ROLES["function", False])
    if opcode not in JUMPS and (role or opcode in ops("CACHE EXTENDED_ARG") or opcode in FUSED)
)


@lru_cache(1024)
def _passes_for(present: frozenset[int], raw: bool) -> list[Callable[[Listing], None]]:
    return [run for run, needed in (_AS_COMPILED if raw else _PASSES) if present & needed]


def run_passes(
    code: CodeType, exceptions: str, raw: bool, learn: Learn | None
) -> tuple[Listing, Handlers, Blocks]:
    listing = Listing(code, raw)
    known = learn(listing) if learn and not raw else None
    if known:
        raise_at_calls(listing, known)
    run: Callable[[Listing], None] = resolve_variables
    try:
        run(listing)
        for run in _passes_for(frozenset(listing.ops.translate(None, _IDLE)), raw):
            run(listing)
    except (LookupError, ValueError) as error:  # a scan for the rest of an idiom found none
        if isinstance(error, BytecodeError):
            raise
        raise unknown_shape(code, f"{run.__name__} found only part of an idiom") from error
    if known:
        end_at_calls(listing, known)
        stop_swallowing(listing, known)
    entered = listing.jump_targets()
    if not raw:
        plumbing.hide_inherited_places(listing, entered)
    handlers = classify_handlers(listing) if listing.protected and not raw else NO_HANDLERS
    if listing.scope == "class" and (listing.protected or exceptions == "all"):
        raising.note_class_stores(listing)
    return listing, handlers, link(listing, handlers, entered)


def link(listing: Listing, handlers: Handlers, entered: set[int]) -> Blocks:
    blocks = Blocks(listing, entered)
    if len(blocks.all) > 1 and not listing.raw:
        fold_copies(blocks, handlers.finally_lines)
    return blocks


def is_straight_line(code: CodeType) -> bool:
    """Whether the code has no jump and no handler. Its graph is then a single block."""
    return not code.co_exceptiontable and not code.co_code[::2].translate(None, _FALLING_THROUGH)
