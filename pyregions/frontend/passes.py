"""The passes, in order. Together they make the graph mean what the programmer wrote.

A pass edits a `Listing` in place. Any may hide instructions or move them to another span, and
then adds the span that it took to `claimed`. Each other table is filled by the passes that say
so below. No pass changes an opcode or an index.

    step                    needs                     leaves
    learn, raise_at_calls   the listing as decoded    RAISE on the calls that never return
    resolve_variables       the same                  `variables`, `captured`, roles from READ on
    those of `_PASSES`      (said at each)
    end_at_calls            comprehensions hidden     `endings`, which join `finals`
    stop_swallowing         `contexts`, `forks`       `transparent`
    hide_inherited_places   `claimed` complete        `keywords`, `returning`, `lost_passes`, `wide`
    classify_handlers       the last roles and spans  a `Handlers`
    note_class_stores       the last roles and spans  a stand-in that raises before each store
    link                    all of that               `Blocks`, with the compiler's copies folded

Every scan ends, at the latest at an end of the listing. One that gets there has met a shape that
no known compiler makes, which is a `BytecodeError` for this code object.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from types import CodeType
from typing import Final

from . import branches, plumbing, raising
from .blocks import Blocks
from .comprehensions import collapse_comprehensions
from .constants import drop_constant_tests
from .copies import fold_copies
from .handlers import NO_HANDLERS, Handlers, classify_handlers
from .known import Learn, end_at_calls, raise_at_calls, stop_swallowing
from .listing import BytecodeError, Listing, unknown_shape
from .opcodes import COLLECTING, FUSED, JUMPS, KEEPING_JUMPS, ROLES, ops
from .size import check_size
from .variables import resolve_variables

# Each pass comes with the opcodes without which it would find nothing.
_PASSES: Final = (
    # Leaves `suspensions`.
    (plumbing.note_suspensions, ops("YIELD_VALUE")),
    # These two need the compiler's own jumps, and must not show again what a later pass hides.
    # They leave the roles SAFE and RAISES exact.
    (raising.note_safe_displays, ops("BUILD_MAP BUILD_SET LIST_EXTEND SET_UPDATE")),
    (raising.note_lone_truth_tests, ops("TO_BOOL")),
    # Leaves no send loop, and GET_ANEXT as a jump to the end of its loop.
    (plumbing.hide_generator_machinery, ops("RETURN_GENERATOR SEND")),
    # Leaves one copy of a builtin's argument, and no loop or `finals` of the other.
    (plumbing.hide_inlined_builtins, ops("LOAD_COMMON_CONSTANT")),
    # Needs both of those, to follow a body round to its header. Leaves each comprehension as one
    # instruction with its `stand_ins` and `inner_reads`, so no later pass sees a branch in one.
    (collapse_comprehensions, ops("MAKE_FUNCTION") | COLLECTING),
    # Needs no send loop in a handler. Leaves `exits`, `contexts`, and a fork for each swallowing.
    (plumbing.hide_with_cleanup, ops("WITH_EXCEPT_START")),
    # Leaves UNBIND for each `as`, a clause's work on its first line, and a fork after `except*`.
    (plumbing.hide_except_cleanup, ops("PUSH_EXC_INFO")),
    # Needs the conditional jumps still in `jumps`. Leaves none that tests only a constant.
    (drop_constant_tests, ops("TO_BOOL")),
    # These two need the conditional jumps still in `jumps`. They leave fewer, and more direct.
    (branches.join_comparison_chains, ops("SWAP")),
    (branches.thread_value_jumps, KEEPING_JUMPS or ops("COPY")),
    # Needs the compiler's spans on the tests. Leaves each branch in `forks` and none in `jumps`.
    (branches.describe_forks, frozenset(JUMPS)),
    # Needs `forks`. Leaves one for each sequence, mapping or class pattern.
    (branches.join_patterns, frozenset(JUMPS)),
    # Needs `forks`, to tell `assert False`. Leaves the `raise` of any other without a line.
    (plumbing.hide_assertion_errors, ops("LOAD_ASSERTION_ERROR LOAD_COMMON_CONSTANT")),
    # Leaves NEUTRAL the text that has only inherited a place.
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
    check_size(code)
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
