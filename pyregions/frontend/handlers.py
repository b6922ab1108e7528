"""What each exception handler is for, and the lines of the `try` and `with` statements."""

from __future__ import annotations

from typing import Final, NamedTuple

from .listing import NO_HANDLER, Listing, Span, contains, has_columns
from .opcodes import CONSTANTS, FINALS, GOTOS, NEUTRAL, PLUMBING, find, op, ops

_PUSH_EXC_INFO: Final = op("PUSH_EXC_INFO")
_POP_TOP: Final = op("POP_TOP")
_BLOCK_ENDS: Final = FINALS | GOTOS
_CARRIERS: Final = CONSTANTS | ops("NOP")
_EXCEPT_CHECKS: Final = ops("CHECK_EXC_MATCH CHECK_EG_MATCH")


class Finally(NamedTuple):
    """The first and last line of a `finally` body, and the line where its `try` begins."""

    first: int
    last: int
    opener: int


class Handlers(NamedTuple):
    catching: frozenset[int]
    """The handlers that can catch, or that pass the exception on to one that can."""
    statements: list[tuple[int, int]]
    """The first and last line of each `try` and `with`."""
    finals: list[Finally]
    finally_lines: frozenset[int]


_Cover = tuple[int, int, int]
"""The first instruction of some guarded code, and its first and last line."""

NO_HANDLERS: Final = Handlers(frozenset(), [], [], frozenset())


def classify_handlers(listing: Listing) -> Handlers:
    opcodes, spans, outer, contexts = listing.ops, listing.spans, listing.handlers, listing.contexts
    roles = listing.roles
    # A handler that keeps the exception has a clean-up handler of its own around its clauses.
    checked = {outer[i] for i in find(opcodes, *_EXCEPT_CHECKS)}
    catchers, finals = contexts.keys() - listing.transparent, []
    for handler in find(opcodes, _PUSH_EXC_INFO):
        if outer[handler] in checked or is_bare_except(listing, handler):
            catchers.add(handler)
        elif handler not in contexts:
            finals.append(handler)

    catching = set()
    guarded: dict[int, _Cover] = {}
    # For a `finally`, what its own clean-up covers apart from the `try`: its body.
    owner = {outer[handler]: handler for handler in finals}
    bodies: dict[int, _Cover] = {}
    for start, end, handler in listing.protected:
        lines = [spans[i][0] for i in range(start, end) if roles[i] != PLUMBING and spans[i][0]]
        cover = (start, min(lines), max(lines)) if lines else None
        chain = _chain(listing, handler)
        for depth, link in enumerate(chain):
            if link in catchers:
                catching.update(chain[: depth + 1])
            if cover:
                _extend(guarded, link, cover)
                if link in owner and owner[link] not in chain:
                    _extend(bodies, owner[link], cover)

    for handler in finals:  # a first `try:` or `pass` of the body may lie outside the table
        if roles[handler + 1] == NEUTRAL:
            _extend(bodies, handler, (handler, spans[handler + 1][0], spans[handler + 1][0]))

    tries = _try_statements(listing) if catchers.difference(contexts) or finals else {}
    statements, finallies = set(tries.values()), set()
    for handler in (catchers.union(finals) - contexts.keys()) & guarded.keys():
        _, _, last = guarded.get(outer[handler], guarded[handler])
        first, last = _extent(listing, guarded[handler], last, tries)
        statements.add((first, last))
        if handler in bodies:
            finallies.add(Finally(bodies[handler][1], last, first))
    ends = _lines_before_exits(listing)
    withs = [
        (span[0], max(span[0], guarded[h][2] if h in guarded else 0, ends.get(span, 0)))
        for h, span in contexts.items()
    ]
    copied = frozenset([n for body in finallies for n in range(body.first, body.last + 1)])
    return Handlers(frozenset(catching), sorted(statements.union(withs)), sorted(finallies), copied)


def _extend(covers: dict[int, _Cover], handler: int, more: _Cover) -> None:
    start, first, last = covers.setdefault(handler, more)
    if more[1] < first or more[2] > last:
        covers[handler] = start, min(first, more[1]), max(last, more[2])


def _extent(
    listing: Listing, guarded: _Cover, last: int, tries: dict[int, tuple[int, int]]
) -> tuple[int, int]:
    """The `try:` is just before what it guards, unless the body is on the same line."""
    start, first, _ = guarded
    i = start
    while i >= 0 and (i == start or listing.roles[i] <= NEUTRAL):
        if i in tries and tries[i][1] >= last:
            return tries[i]
        i -= 1
    return first, last


def _chain(listing: Listing, handler: int) -> list[int]:
    """A handler, the handler around that one, and so on."""
    chain: list[int] = []
    while handler != NO_HANDLER and handler not in chain:
        chain.append(handler)
        handler = listing.handlers[handler]
    return chain


def is_bare_except(listing: Listing, handler: int) -> bool:
    """`except:` drops the exception under the span of the clause, which holds the body's."""
    clause, body = listing.spans[handler + 1], listing.spans[handler + 2]
    if listing.ops[handler + 1] != _POP_TOP or not has_columns(clause):
        return False
    return clause[0] < clause[1] or (clause != body and contains(clause, body)) or not body[0]


def _try_statements(listing: Listing) -> dict[int, tuple[int, int]]:
    """`try:` leaves a neutral instruction with the statement's span, which holds what follows."""
    spans = listing.spans
    return {
        i: (spans[i][0], spans[i][1])
        for i in find(listing.roles, NEUTRAL)
        if spans[i][0] < spans[i][1]
        and listing.ops[i] in _CARRIERS
        and spans[i] != spans[i + 1]
        and contains(spans[i], spans[i + 1])
    }


def _lines_before_exits(listing: Listing) -> dict[Span, int]:
    """A last `pass` or `break` in a `with` may lie outside the table, just before the exit."""
    last: dict[Span, int] = {}
    for i, test in listing.exits.items():
        i -= 1
        while i > 0 and listing.roles[i] == PLUMBING and listing.ops[i] not in _BLOCK_ENDS:
            i -= 1
        if listing.roles[i] == NEUTRAL and listing.ops[i] not in _BLOCK_ENDS:
            last[test.span] = max(last.get(test.span, 0), listing.spans[i][0])
    return last
