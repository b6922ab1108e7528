"""Passes that hide the code which the compiler adds around what the programmer wrote."""

from __future__ import annotations

from bisect import bisect_left
from itertools import compress
from typing import Final

from .branches import merged_span, value_span
from .listing import NOWHERE, Listing, Span, Test, constant_at, contains, has_columns
from .opcodes import (
    CALLS,
    CONSTANTS,
    DELETE,
    DELETES,
    JUMPS_IF_YES,
    LOAD_NONE,
    NEUTRAL,
    PLUMBING,
    PREP_RERAISE_STAR,
    RERAISE,
    RETURNS,
    SAFE,
    STOPITERATION_ERROR,
    STORES,
    TRUTH_JUMPS,
    UNBIND,
    find,
    mask,
    op,
    ops,
    where,
)

_SEND: Final = op("SEND")
_YIELD_VALUE: Final = op("YIELD_VALUE")
_GET_ANEXT: Final = op("GET_ANEXT")
_GET_AWAITABLE: Final = op("GET_AWAITABLE")
_PUSH_NULL: Final = op("PUSH_NULL")
_AWAITS: Final = ops("GET_AWAITABLE GET_ANEXT")
_PRECALL: Final = op("PRECALL")
_PREP_RERAISE_STAR: Final = op("PREP_RERAISE_STAR")
_NOP: Final = op("NOP")
_RETURN_VALUE: Final = op("RETURN_VALUE")
_RAISE_VARARGS: Final = op("RAISE_VARARGS")
_IS_OP: Final = op("IS_OP")
_INTRINSIC_1: Final = op("CALL_INTRINSIC_1")
_INTRINSIC_2: Final = op("CALL_INTRINSIC_2")
_COMMON_CONSTANT: Final = op("LOAD_COMMON_CONSTANT")
_ASSERTION_ERROR: Final = op("LOAD_ASSERTION_ERROR")
_WITH_EXCEPT_START: Final = op("WITH_EXCEPT_START")
_PUSH_EXC_INFO: Final = op("PUSH_EXC_INFO")
_BUILD_STRING: Final = op("BUILD_STRING")
_WITH_ENTRIES: Final = ops("BEFORE_WITH BEFORE_ASYNC_WITH")
_EXCEPT_CHECKS: Final = ops("CHECK_EXC_MATCH CHECK_EG_MATCH")
_EXIT_ARGUMENTS: Final = bytes([LOAD_NONE] * 3 + [_PRECALL or op("CALL")])
_IS_SOLID: Final = mask(range(SAFE, 256))
_IS_NEUTRAL: Final = mask([NEUTRAL])
_JUMP_WIDTHS: Final = {len(word): word for word in ("None", "break", "return", "continue")}


def _receiver(listing: Listing, send: int) -> int:
    """The instruction that gives a SEND what it sends to. From 3.15 a NULL may follow it."""
    return send - 3 if listing.ops[send - 2] == _PUSH_NULL else send - 2


def note_suspensions(listing: Listing) -> None:
    opcodes = listing.ops
    for i in find(opcodes, _YIELD_VALUE):
        awaits = opcodes[i - 1] == _SEND and opcodes[_receiver(listing, i - 1)] in _AWAITS
        listing.suspensions.append((listing.spans[i][0], "await" if awaits else "yield"))


def hide_generator_machinery(listing: Listing) -> None:
    """An `await` or `yield from` is one step, and `async for` is a loop with a normal end."""
    for send in find(listing.ops, _SEND):
        receiver, done = _receiver(listing, send), listing.jumps[send]
        listing.hide(send - 1, done)
        if listing.ops[receiver] == _GET_ANEXT:
            end = listing.handlers[send]
            listing.jumps[receiver] = end
            listing.handlers[receiver] = listing.handlers[end]
    for i in find(listing.ops, _INTRINSIC_1):
        if listing.args[i] == STOPITERATION_ERROR:
            listing.hide(i)


def add_unwritten_jumps(listing: Listing) -> None:
    """On 3.11, `throw` leaves a send loop from its yield if the inner generator then returns."""
    if not op("CLEANUP_THROW"):
        for send in find(listing.ops, _SEND):
            listing.jumps[send + 1] = listing.jumps[send]


def hide_inlined_builtins(listing: Listing) -> None:
    """Take the path that calls the builtin, where 3.14 also inlines it behind a guard.

        any(x for x in xs)  →  <a loop> if any is <the builtin> else any(x for x in xs)

    The same goes for `all` and `tuple`, and from 3.15 for `list` and `set`.
    """
    for i in find(listing.ops, _COMMON_CONSTANT):
        is_guard = listing.ops[i + 1] == _IS_OP and callable(constant_at(listing, i))
        if is_guard and i + 2 in listing.jumps:
            call = listing.jumps[i + 2]
            listing.claimed.add(listing.spans[i])
            listing.hide(i, call)
            listing.jumps[i + 2] = call
            finals = listing.finals  # a `return` or `raise` that follows is copied into the loop
            del finals[bisect_left(finals, i) : bisect_left(finals, call)]


def hide_assertion_errors(listing: Listing) -> None:
    """A failed `assert` is a `raise` that adds no code to any line.

    From 3.12 the `raise` is copied into each arm of a message like `a if c else b`.
    """
    opcodes, spans = listing.ops, listing.spans
    loads = [
        i
        for i in find(opcodes, _ASSERTION_ERROR, _COMMON_CONSTANT)
        if opcodes[i] == _ASSERTION_ERROR or constant_at(listing, i) is AssertionError
    ]
    raises = [i for i in listing.finals if opcodes[i] == _RAISE_VARARGS] if loads else []
    for i, following in zip(loads, [*loads[1:], listing.size], strict=False):
        listing.hide(i)
        near = [listing.forks[j] for j in range(max(i - 6, 0), i) if j in listing.forks]
        tested = any(yes in (i - 1, i) or no in (i - 1, i) for _, yes, no in near)
        listing.claimed.add(spans[i])
        ends = raises[bisect_left(raises, i) : bisect_left(raises, following)]
        for end in [end for end in ends if spans[end] == spans[ends[0]]]:
            if opcodes[end - 1] in CALLS:
                listing.hide(end - 1)
            listing.move(end, NOWHERE if tested else spans[i])


def hide_with_cleanup(listing: Listing) -> None:
    """Leaving a `with` is a step that can raise or swallow, and has no line of its own."""
    opcodes, spans, handlers = listing.ops, listing.spans, listing.handlers
    # Up to 3.12 the items of one statement share its span, and differ in their handlers.
    items: dict[tuple[Span, int], Span] = {}
    merges = set(listing.jumps.values())
    for enter in reversed(find(opcodes, *_WITH_ENTRIES)):
        item = own = spans[enter]
        if not contains(own, spans[enter - 1]) or own[1::2] != spans[enter - 1][1::2]:
            item = (
                merged_span(listing, enter) if enter in merges else value_span(listing, enter - 1)
            )
        items[own, handlers[enter]] = item = item if has_columns(item) else own
        listing.move(enter, item)
        if opcodes[enter + 1] == _GET_AWAITABLE:
            listing.hide(enter + 1)

    def leaving(i: int, outside: int) -> Test:
        listing.claimed.add(spans[i])
        return Test("with", items.get((spans[i], outside), spans[i]))

    first = opcodes.find(_EXIT_ARGUMENTS)
    while first >= 0:
        call = first + 3 + bool(_PRECALL)
        if spans[first] == spans[first + 2] == spans[call]:
            listing.exits[call] = leaving(call, handlers[call])
            listing.hide(first, call)
            spans[call] = NOWHERE
            if opcodes[call + 1] == _GET_AWAITABLE:
                listing.hide(call + 1)
                # 3.11 ends the body with a NOP that has the span of its last statement.
                end, last = spans[first - 1], spans[first - 2]
                if opcodes[first - 1] == _NOP and end != last and contains(end, last):
                    listing.hide(first - 1)
        first = opcodes.find(_EXIT_ARGUMENTS, first + 1)

    for start in find(opcodes, _WITH_EXCEPT_START):
        test = leaving(start, handlers[handlers[start]])
        jump = start
        while opcodes[jump] not in TRUTH_JUMPS:
            jump += 1
        _hidden_fork(listing, start, jump, test)
        listing.contexts[start - 1] = test.span


def _hidden_fork(listing: Listing, first: int, jump: int, test: Test) -> None:
    target, jumps_if_yes = listing.jumps[jump], listing.ops[jump] in JUMPS_IF_YES
    listing.hide(first, jump + 1)
    listing.forks[jump] = (test, target, jump + 1) if jumps_if_yes else (test, jump + 1, target)
    listing.roles[jump] = SAFE
    listing.spans[jump] = NOWHERE


def hide_except_cleanup(listing: Listing) -> None:
    """Keep an `except` clause's own work on its first line, and hide what follows its body."""
    opcodes, spans, roles = listing.ops, listing.spans, listing.roles
    for i in find(opcodes, *DELETES):
        # The compiler's `name = None; del name` has one span throughout.
        if opcodes[i - 1] in STORES and opcodes[i - 2] == LOAD_NONE and spans[i - 2] == spans[i]:
            roles[i - 2], roles[i - 1] = NEUTRAL, PLUMBING
            roles[i] = UNBIND if roles[i] == DELETE else PLUMBING
            spans[i] = NOWHERE

    checks = find(opcodes, *_EXCEPT_CHECKS)
    clauses = {spans[i]: (spans[i][0], spans[i][0], spans[i][2], spans[i][2]) for i in checks}
    if clauses:
        listing.claimed.update(clauses)
        first = opcodes.find(_PUSH_EXC_INFO)
        spans[first:] = map(clauses.get, spans[first:], spans[first:])
    ends = find(opcodes, _PREP_RERAISE_STAR)
    ends += [i for i in find(opcodes, _INTRINSIC_2) if listing.args[i] == PREP_RERAISE_STAR]
    if ends:
        first_clause = {listing.handlers[i]: spans[i] for i in reversed(checks)}
        for end in ends:
            _hidden_fork(listing, end, end + 2, Test("group", first_clause[listing.handlers[end]]))


def unplace_format_text(listing: Listing) -> None:
    """`"x%s" % (a,)` is compiled as an f-string whose leading text has no place of its own."""
    spans = listing.spans
    for i in find(listing.ops, _BUILD_STRING):
        whole = spans[i]
        while i > 0 and contains(whole, spans[i]):
            i -= 1
        if listing.ops[i] in CONSTANTS and listing.roles[i] == SAFE:
            listing.roles[i] = NEUTRAL


def returns_none(listing: Listing, i: int) -> bool:
    """Whether the instruction before a return, or the return itself, loads None."""
    constant = i - 1 if listing.ops[i] == _RETURN_VALUE else i
    is_constant = constant == i or listing.ops[constant] == LOAD_NONE
    return is_constant and constant_at(listing, constant) is None


def hide_inherited_places(listing: Listing, entered: set[int]) -> None:
    """Keep a neutral instruction only if it stands for a piece of source that nothing else does.

    The compiler gives an instruction with no place of its own that of the one before it.
    What is left is `pass`, `break`, `continue`, `return`, `try:` and `while True:`.
    """
    opcodes, roles, spans = listing.ops, listing.roles, listing.spans
    for i in listing.finals:
        if roles[i] == RERAISE:
            if spans[i][3] - spans[i][2] == len("pass"):
                listing.lost_passes.add(spans[i][0])
            spans[i] = NOWHERE
        elif opcodes[i] == _RETURN_VALUE and opcodes[i - 1] in CONSTANTS and roles[i - 1] == SAFE:
            roles[i - 1] = NEUTRAL
    solid = set(compress(spans, roles.translate(_IS_SOLID)))
    listing.wide = [span for span in solid if span[0] != span[1]]
    solid |= listing.claimed
    listing.claimed = taken = solid
    for i in listing.finals:
        if (
            opcodes[i] in RETURNS
            and spans[i][3]
            and spans[i] not in taken
            and not returns_none(listing, i)
        ):
            listing.returning.add(spans[i][0])
    for i in where(roles, _IS_NEUTRAL):
        span = spans[i]
        if not span[3] or span in taken or (i and span == spans[i - 1] and i not in entered):
            roles[i] = PLUMBING
        elif span[0] != span[1]:
            if opcodes[i] in RETURNS:
                listing.wide.append(span)
        elif span[3] - span[2] in _JUMP_WIDTHS and span[0] not in listing.returning:
            listing.keywords[i] = _JUMP_WIDTHS[span[3] - span[2]]
