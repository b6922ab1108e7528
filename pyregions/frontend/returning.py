"""Whether a function can come to a `return`, read from its listing as it was decoded.

These questions are asked of callees, whose graphs nobody needs. Any instruction is taken to be
able to raise.
"""

from __future__ import annotations

from collections.abc import Iterable
from types import CodeType
from typing import Final

from .known import Known
from .listing import NO_HANDLER, Listing
from .opcodes import FINALS, GOTOS, RETURNS, find, op

_WITH_EXCEPT_START, _RAISE = op("WITH_EXCEPT_START"), op("RAISE_VARARGS")
_YIELD, _SEND = op("YIELD_VALUE"), op("SEND")
_STOPS: Final = FINALS | GOTOS
_RETURNS: Final = tuple(RETURNS)
_FUNCTION, _GENERATOR, _COROUTINE, _ASYNC_GENERATOR = 1, 0x20, 0x80, 0x200


def is_generator(code: CodeType) -> bool:
    return bool(code.co_flags & (_GENERATOR | _ASYNC_GENERATOR))


def is_plain_function(code: CodeType) -> bool:
    """Whether a call, with `await` if need be, runs this code: it is no class and no generator."""
    return code.co_flags & (_FUNCTION | _GENERATOR | _ASYNC_GENERATOR) == _FUNCTION


def is_coroutine(code: CodeType) -> bool:
    return bool(code.co_flags & _COROUTINE)


def has_with(code: CodeType) -> bool:
    return bool(code.co_exceptiontable) and _WITH_EXCEPT_START in code.co_code[::2]


def has_return(code: CodeType) -> bool:
    opcodes = code.co_code[::2]
    return _RETURNS[0] in opcodes or _RETURNS[-1] in opcodes


def may_lack_return(code: CodeType) -> bool:
    """False if only a call can keep the code from returning.

    The compiler drops a `return` that nothing leads to, but keeps the one after
    `with m: raise E`, since the manager may swallow.
    """
    return not has_return(code) or (has_with(code) and _RAISE in code.co_code[::2])


def can_return(listing: Listing, known: Known) -> bool:
    return _reaches_return(listing, known, [0])


def can_swallow_at_yield(listing: Listing, known: Known) -> bool:
    """Whether a generator can return after an exception is thrown into it."""
    yields = find(listing.ops, _YIELD)
    delegating = [i for i in yields if listing.ops[i - 1] == _SEND]
    if delegating and listing.code.co_flags & _GENERATOR:  # `yield from` hands the exception on
        return True
    starts = [listing.handlers[i] for i in set(yields).difference(delegating)]
    return _reaches_return(listing, known, starts)


def _reaches_return(listing: Listing, known: Known, starts: Iterable[int]) -> bool:
    opcodes, jumps, handlers = listing.ops, listing.jumps, listing.handlers
    dead_ends = {*known.never_return, *(_handler_of(listing, i) + 1 for i in known.never_swallow)}
    seen, work = {NO_HANDLER}, list(starts)
    while work:
        i = work.pop()
        while i not in seen:
            if opcodes[i] in RETURNS:
                return True
            seen.add(i)
            if handlers[i] not in seen:
                work.append(handlers[i])
            if i in jumps:
                work.append(jumps[i])
            if i not in dead_ends and opcodes[i] not in _STOPS:
                i += 1
    return False


def _handler_of(listing: Listing, entry: int) -> int:
    """The first handler of a `with` that takes over after an item's entry."""
    handlers = listing.handlers
    return next(
        handlers[i]
        for i in range(entry, listing.size)
        if handlers[i] != handlers[entry] and listing.ops[handlers[i] + 1] == _WITH_EXCEPT_START
    )
