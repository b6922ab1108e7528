"""The passes, in order. Together they make the graph mean what the programmer wrote."""

from __future__ import annotations

from types import CodeType

from . import branches, plumbing
from .blocks import Blocks
from .comprehensions import collapse_comprehensions
from .copies import fold_copies
from .handlers import NO_HANDLERS, Handlers, classify_handlers
from .listing import Listing
from .variables import resolve_variables


def run_passes(code: CodeType, raw: bool) -> tuple[Listing, Handlers, Blocks]:
    listing = Listing(code, raw)
    resolve_variables(listing)
    plumbing.note_suspensions(listing)
    if raw:
        plumbing.add_unwritten_jumps(listing)
        branches.describe_forks(listing)
        return listing, NO_HANDLERS, Blocks(listing)

    plumbing.hide_generator_machinery(listing)
    plumbing.hide_inlined_builtins(listing)
    plumbing.note_what_cannot_raise(listing)
    collapse_comprehensions(listing)
    contexts = {}
    if listing.protected:
        contexts = plumbing.hide_with_cleanup(listing)
        plumbing.hide_except_cleanup(listing)
    if listing.jumps:
        branches.join_comparison_chains(listing)
        branches.thread_value_jumps(listing)
        branches.describe_forks(listing)
        branches.join_patterns(listing)
    plumbing.hide_assertion_errors(listing)
    plumbing.hide_inherited_places(listing)
    handlers = classify_handlers(listing, contexts) if listing.protected else NO_HANDLERS
    blocks = Blocks(listing)
    if len(blocks.all) > 1:
        fold_copies(blocks)
    return listing, handlers, blocks
