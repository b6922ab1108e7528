"""A comprehension is one expression of its function, inlined or not.

Its body becomes stand-ins: one for each line, one for each read of an outer variable, and a
possible write for each walrus. Its own variables disappear. A generator expression is
treated alike, as if it ran where it is made.
"""

from __future__ import annotations

from bisect import bisect_right
from functools import partial
from types import CodeType
from typing import Final

from .listing import Listing, Span, slot_names, unknown_shape
from .opcodes import (
    CALLS,
    CELL_LOADS,
    DELETE,
    FAST_LOADS,
    FINALS,
    GOTOS,
    LOOKUP,
    MAY_WRITE,
    PEEK,
    PLUMBING,
    RAISES,
    READ,
    SAFE,
    UNBIND,
    WRITE,
    find,
    op,
    ops,
)
from .scopes import COMPREHENSIONS, is_annotation_scope, made_functions
from .walruses import Effect, follow_walruses

_SWAP, _STORE_FAST, _AND_CLEAR = op("SWAP"), op("STORE_FAST"), op("LOAD_FAST_AND_CLEAR")
_STORE_DEREF, _STORE_GLOBAL, _LOAD_GLOBAL = op("STORE_DEREF"), op("STORE_GLOBAL"), op("LOAD_GLOBAL")
_NONE: Final[tuple[int, ...]] = ()
_MAKE_FUNCTION: Final = op("MAKE_FUNCTION")
_GET_ANEXT: Final = op("GET_ANEXT")
_GET_AWAITABLE: Final = op("GET_AWAITABLE")
_BUILDS: Final = ops("BUILD_LIST BUILD_SET BUILD_MAP")
_HEADERS: Final = ops("FOR_ITER GET_ANEXT")
_ITERATORS: Final = ops("GET_ITER GET_AITER")
_SET_UP: Final = ops("SWAP LOAD_FAST_AND_CLEAR MAKE_CELL")
_TEAR_DOWN: Final = GOTOS | ops("END_ASYNC_FOR END_FOR NOP POP_ITER POP_TOP STORE_FAST SWAP")
_CELL_READS: Final = CELL_LOADS | FAST_LOADS | ops("LOAD_CLOSURE")
# Up to 3.12 these have the span of the whole comprehension, and later that of a part of it.
_LOOP_WORK: Final = _HEADERS | _ITERATORS | ops("SET_ADD MAP_ADD SEND GET_AWAITABLE YIELD_VALUE")


def collapse_comprehensions(listing: Listing) -> None:
    steps: dict[Span, list[int]] = {}
    outer: dict[str, int] = {}
    for first, make, code in list(made_functions(listing)):
        if listing.roles[make] == PLUMBING:
            continue
        if code.co_name in COMPREHENSIONS:
            if not steps:
                steps, outer = _makes_and_calls(listing), _outer_variables(listing)
            effects = _effects_of_code(code, outer, listing.scope)
            _collapse_called(listing, first, make, _calls_of(listing, make, steps), effects)
        elif is_annotation_scope(code):
            listing.hide(first, make + 1)
    if _AND_CLEAR:
        for header in reversed(find(listing.ops, *_HEADERS)):
            swap = header - 2 if listing.ops[header - 1] in _ITERATORS else header - 1
            is_inlined = listing.ops[swap] == _SWAP and listing.ops[swap - 1] in _BUILDS
            # The `xs` of `any(x for x in xs)` is compiled twice from 3.14, and one is hidden.
            if is_inlined and listing.roles[header] != PLUMBING:
                _collapse_inlined(listing, swap - 1, header)


def _makes_and_calls(listing: Listing) -> dict[Span, list[int]]:
    steps: dict[Span, list[int]] = {}
    for i in find(listing.ops, _MAKE_FUNCTION, *CALLS):
        if listing.roles[i] != PLUMBING:
            steps.setdefault(listing.spans[i], []).append(i)
    return steps


def _calls_of(listing: Listing, make: int, steps: dict[Span, list[int]]) -> list[int]:
    """The next calls that have a comprehension's span, up to its next copy in a `finally`.

    From 3.12 there is one in each arm of `return (x for x in (a if c else b))`.
    """
    alike, calls = steps[listing.spans[make]], []
    for at in range(bisect_right(alike, make), len(alike)):
        if listing.ops[alike[at]] in CALLS:
            calls.append(alike[at])
        elif calls:
            break
    if not calls:
        raise unknown_shape(listing.code, "a comprehension that is never called")
    return calls


def _summarise(listing: Listing, at: int, effects: list[Effect]) -> None:
    """Put the effects, in an order that no version changes, before the instruction `at`."""
    first, _, column, _ = listing.spans[at]
    ordered = sorted(set(effects), key=lambda e: (e[0] == MAY_WRITE, e[2], e))
    for role, variable, line, walruses in ordered:
        if walruses:
            listing.inner_reads[len(listing.ops)] = walruses
        listing.stand_in(at, role, variable, (line, line, first, column))
    listing.roles[at] = RAISES


def _collapse_called(
    listing: Listing, first: int, make: int, calls: list[int], effects: list[Effect]
) -> None:
    opcodes, span = listing.ops, listing.spans[make]
    listing.hide(first, make + 1)
    for call in calls:
        iterator = call - 1 if opcodes[call - 1] in _ITERATORS else call - 2
        if opcodes[iterator] in _ITERATORS:
            listing.hide(iterator)
        if opcodes[call + 1] == _GET_AWAITABLE and listing.spans[call + 1] == span:
            listing.hide(call + 1)
        _summarise(listing, call, effects)


def _outer_variables(listing: Listing) -> dict[str, int]:
    """Those that a comprehension with code of its own can see, by name."""
    if listing.scope == "class":
        return {}
    names = listing.variables
    cells = set(listing.code.co_cellvars if listing.scope == "function" else ())
    outer = {name: variable for variable, name in enumerate(names) if name in cells}
    if listing.scope == "module" or listing.code.co_freevars:
        assigned = (listing.args[i] for i in find(listing.roles, WRITE, DELETE))
        outer |= {names[variable]: variable for variable in assigned}
    return outer


def _effects_of_code(root: CodeType, outer: dict[str, int], scope: str) -> list[Effect]:
    """What a comprehension with code of its own, and those in it, do to the outer variables."""
    work = [(Listing(root, raw=False), _seen_by(root, outer, scope))]
    nested: list[dict[int, int]] = []  # for each, where it makes which of the later ones
    for inner, visible in work:
        nested.append({})
        for first, make, code in made_functions(inner):
            if code.co_name in COMPREHENSIONS:
                inner.hide(first, make + 1)
                nested[-1][make] = len(work)
                work.append((Listing(code, raw=False), _seen_by(code, visible, scope)))
    effects: dict[int, list[Effect]] = {}
    for number, (inner, visible) in reversed(list(enumerate(work))):
        steps = _steps_of_code(inner, visible, scope)
        steps.update({make: effects[later] for make, later in nested[number].items()})
        effects[number] = follow_walruses(steps, partial(_ways, inner), 0)
    return effects[0]


def _seen_by(code: CodeType, outer: dict[str, int], scope: str) -> dict[str, int]:
    if scope != "function":
        return outer
    return {name: outer[name] for name in code.co_freevars if name in outer}


def _steps_of_code(inner: Listing, ids: dict[str, int], scope: str) -> dict[int, list[Effect]]:
    """What each instruction does. `ids` has the variables that it shares with the `scope`."""
    code, slots, steps = inner.code, slot_names(inner.code), {}
    first_free = len(slots) - len(code.co_freevars)
    for i, (opcode, arg, span) in enumerate(zip(inner.ops, inner.args, inner.spans, strict=True)):
        if inner.roles[i] < SAFE or not span[3] or opcode in _LOOP_WORK:
            continue
        name = None
        if scope == "module":
            if opcode in (_LOAD_GLOBAL, _STORE_GLOBAL):
                name = code.co_names[arg >> 1 if opcode == _LOAD_GLOBAL else arg]
        elif (opcode in _CELL_READS or opcode == _STORE_DEREF) and arg >= first_free:
            name = slots[arg]
        if name in ids:
            writes = opcode in (_STORE_DEREF, _STORE_GLOBAL)
            steps[i] = [(WRITE if writes else PEEK, ids[name], span[0], _NONE)]
        else:
            steps[i] = [(SAFE, 0, span[0], _NONE)]
    return steps


def _ways(listing: Listing, i: int) -> list[int]:
    """What can follow an instruction of a comprehension, exceptions aside."""
    opcode, is_hidden = listing.ops[i], listing.roles[i] == PLUMBING
    if i in listing.jumps:
        return [listing.jumps[i]] if opcode in GOTOS or is_hidden else [listing.jumps[i], i + 1]
    if opcode == _GET_ANEXT and not is_hidden:  # as compiled, `async for` ends by an exception
        return [listing.handlers[i], i + 1]
    return [] if opcode in FINALS and not is_hidden else [i + 1]


def _collapse_inlined(listing: Listing, build: int, header: int) -> None:
    opcodes, roles, args, spans = listing.ops, listing.roles, listing.args, listing.spans
    whole: Span = spans[build]
    first = build
    while opcodes[first - 1] in _SET_UP:
        first -= 1
    first -= opcodes[first - 1] in _ITERATORS
    own = {args[i] for i in range(first, build) if opcodes[i] == _AND_CLEAR}
    if listing.scope != "function":
        own.clear()  # its variables are in slots, and ours are names

    body, seen = [header + 1], {header, header + 1}
    for i in body:
        ways = _ways(listing, i)
        if not ways:
            raise unknown_shape(listing.code, "a comprehension with a way out")
        body += [way for way in ways if way not in seen]
        seen.update(ways)
    steps: dict[int, list[Effect]] = {}
    for step in body:
        effects = steps[step] = []
        for i in (*listing.stand_ins.pop(step, ()), step):
            role, line, walruses = roles[i], spans[i][0], listing.inner_reads.pop(i, _NONE)
            if (role >= READ or walruses) and args[i] not in own and role != UNBIND:
                effects.append((PEEK if role in (READ, LOOKUP) else role, args[i], line, walruses))
            elif role >= SAFE and line and opcodes[i] not in _LOOP_WORK and i not in listing.jumps:
                effects.append((SAFE, 0, line, _NONE))
    effects = follow_walruses(
        steps, lambda i: [header + 1] if i == header else _ways(listing, i), header
    )

    done = listing.jumps[header]
    for i in (*range(first, header + 1), *body):
        listing.claimed.add(spans[i])
        listing.hide(i)
    listing.jumps[header] = done
    listing.handlers[build] = listing.handlers[first]
    _summarise(listing, build, effects)
    # What the variables held before is put back, by stores that have the whole span.
    i, left = done, sum(opcodes[j] == _AND_CLEAR for j in range(first, build))
    for _ in range(listing.size):  # the jumps that it follows may form a loop
        if not left or opcodes[i] not in _TEAR_DOWN:
            break
        if opcodes[i] == _STORE_FAST and spans[i] == whole:
            listing.hide(i)
            left -= 1
        i = listing.jumps[i] if opcodes[i] in GOTOS and i in listing.jumps else i + 1
