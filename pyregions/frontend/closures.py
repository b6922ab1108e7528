"""Closures that are made before a variable which they read is bound.

    def even(n): return n == 0 or odd(n - 1)
    def odd(n): return n != 0 and even(n - 1)
    return even(9)

Making `even` captures `odd` while it is unbound. That is no fault unless `even` can run before
`odd` is bound, and the definitions that it sees are the ones that come later.

A closure that goes straight into a variable can run only after that variable is read. Any other
is loose: it can run at any call, and when the function is left or suspended. Decorators and
metaclasses are taken not to run what they are given before the next statement that is not a
`def` or `class`.

One forward analysis over bit sets follows all of a function's captures.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from heapq import heappop, heappush
from types import CodeType
from typing import Final, NamedTuple

from ..core.dataflow import bits
from ..core.traversal import adjacency
from .flow import END, JUMP, START, Flow
from .listing import Listing, scope_of, slot_names
from .opcodes import (
    CALLS,
    CELL_LOADS,
    DELETE,
    MAY_WRITE,
    PEEK,
    PLUMBING,
    RAISE,
    READ,
    STORES,
    UNBIND,
    WRITE,
    find,
    op,
    ops,
)
from .scopes import COMPREHENSIONS, inner_codes, inner_writes, made_functions

_SET_ATTRIBUTE: Final = op("SET_FUNCTION_ATTRIBUTE")
_RUNNING: Final = CALLS | ops("GET_AWAITABLE YIELD_VALUE")
_GENERIC: Final = "<generic parameters of "


class Late(NamedTuple):
    """What becomes of a capture of a variable that may not be bound yet."""

    lines: tuple[int, ...]
    """The definitions that can follow it."""
    may_run_unbound: bool


class _Closure(NamedTuple):
    code: CodeType
    captures: range
    holder: int | None
    """The variable that it is stored in."""
    is_loose: bool
    header: range
    """The lines of its decorators and of its `def` or `class`."""


def late_bindings(flow: Flow, unbound: set[int]) -> dict[int, Late]:
    """For each capture among the `unbound` reads that a definition can follow, what it sees."""
    listing = flow.listing
    if listing.raw or not any(listing.roles[i] == PEEK for i in unbound):
        return {}
    closures = list(_closures(listing))
    deleted = {listing.args[i] for i in find(listing.roles, DELETE, UNBIND)}
    writes = inner_writes(listing.code)
    deleted.update(v for v, name in enumerate(listing.variables) if None in writes.get(name, ()))
    sites: list[int] = []  # a capture's bit is its position here
    owned = []
    for closure in closures:
        first = len(sites)
        sites += [
            i
            for i in closure.captures
            if i in unbound and listing.args[i] not in deleted
            if not _reads_at_once(closure.code, listing.variables[listing.args[i]])
        ]
        owned.append((1 << len(sites)) - (1 << first))
    if not sites:
        return {}
    triggers, loose = _triggers(listing, closures, sites, owned)
    lines, exposed = _follow(flow, sites, triggers, loose)
    return {
        site: Late(tuple(sorted(lines[bit])), bool(exposed >> bit & 1))
        for bit, site in enumerate(sites)
        if lines[bit]
    }


def _closures(listing: Listing) -> Iterator[_Closure]:
    opcodes, spans = listing.ops, listing.spans
    first_free = len(listing.variables) - len(listing.code.co_freevars)
    for first, make, code in made_functions(listing):
        if listing.roles[make] == PLUMBING:
            continue
        line, store = spans[make][0], make + 1
        if code.co_name == "<lambda>":
            header = range(0)
            while opcodes[store] == _SET_ATTRIBUTE:
                store += 1
        else:  # only a walrus in a class's bases is stored before the statement's own name
            header = range(code.co_firstlineno, line + 1)
            while store < listing.size - 1 and not (
                opcodes[store] in STORES and spans[store][::2] == spans[make][::2]
            ):
                store += 1
        is_held = listing.roles[store] == WRITE and listing.args[store] < first_free
        holder = listing.args[store] if is_held else None
        yield _Closure(code, range(first, make - 2), holder, not is_held or len(header) > 1, header)


def _reads_at_once(code: CodeType, name: str) -> bool:
    """Whether a class body, which runs where it stands, reads a name itself."""
    work = [code]
    for each in work:
        runs_now = scope_of(each) == "class" or each.co_name.startswith((_GENERIC, *COMPREHENSIONS))
        if runs_now and name in each.co_freevars:
            inner, slots = Listing(each, raw=True), slot_names(each)
            if any(slots[inner.args[i]] == name for i in find(inner.ops, *CELL_LOADS)):
                return True
            work += inner_codes(each)
    return False


def _what_runs(
    listing: Listing, closures: list[_Closure], owned: list[int]
) -> tuple[list[int], dict[int, int]]:
    """The captures that running each closure may read, and the same for each variable's closures.

    Running one may run those in the variables that it captures. A sweep goes both ways, so one
    settles a chain of calls up or down the function.
    """
    runs, order, before = owned[:], list(enumerate(closures)), None
    by_variable = {closure.holder: 0 for closure in closures if closure.holder is not None}
    while before != by_variable:
        before = by_variable.copy()
        for number, closure in (*order, *reversed(order)):
            for i in closure.captures:
                runs[number] |= by_variable.get(listing.args[i], 0)
            if closure.holder is not None:
                by_variable[closure.holder] |= runs[number]
    return runs, by_variable


def _triggers(
    listing: Listing, closures: list[_Closure], sites: list[int], owned: list[int]
) -> tuple[dict[int, int], int]:
    """For each instruction the captures whose closure it may run; and those that are loose."""
    args, roles = listing.args, listing.roles
    capturing = {i for closure in closures for i in closure.captures}
    reads = [i for i in find(roles, READ, PEEK) if i not in capturing]
    runs, by_variable = _what_runs(listing, closures, owned)
    first_read, loose = {args[i]: i for i in reversed(reads)}, 0
    for closure, run, own in zip(closures, runs, owned, strict=True):
        if closure.is_loose:
            loose |= run
        elif closure.holder in first_read:  # once it is read, it may be kept anywhere
            made_later = -1 << bisect_left(sites, first_read[closure.holder])
            loose |= run & made_later & ~own
    triggers = {i: by_variable[args[i]] for i in reads if args[i] in by_variable}
    if loose:
        headers = {line for closure in closures for line in closure.header}
        for i in find(listing.ops, *_RUNNING) + find(roles, RAISE):
            if listing.spans[i][0] not in headers:
                triggers[i] = loose
    return triggers, loose


def _follow(
    flow: Flow, sites: list[int], triggers: dict[int, int], loose: int
) -> tuple[list[set[int]], int]:
    """For each capture the definitions after it; and those that can be run before any."""
    roles, args, spans = flow.listing.roles, flow.listing.args, flow.listing.spans
    bit_at = {site: 1 << bit for bit, site in enumerate(sites)}
    of_variable: dict[int, int] = {}
    for site, bit in bit_at.items():
        of_variable[args[site]] = of_variable.get(args[site], 0) | bit
    successors = adjacency(len(flow.items), flow.edges)
    returning = {
        u for (u, v), k in zip(flow.edges, flow.kinds, strict=True) if v == END and k <= JUMP
    }
    rank = {node: position for position, node in enumerate(flow.order)}
    lines: list[set[int]] = [set() for _ in sites]
    exposed, before, queue, queued = 0, {START: (0, 0)}, [0], {START}
    while queue:
        node = flow.order[heappop(queue)]
        queued.remove(node)
        made, waiting = before[node]
        for i in flow.items[node]:
            if i in bit_at:
                made, waiting = made | bit_at[i], waiting | bit_at[i]
            elif i in triggers:
                exposed |= waiting & triggers[i]
            elif roles[i] in (WRITE, MAY_WRITE) and args[i] in of_variable:
                for bit in bits(made & of_variable[args[i]]):
                    lines[bit].add(spans[i][0])
                if roles[i] == WRITE:
                    waiting &= ~of_variable[args[i]]
        if node in returning:
            exposed |= waiting & loose
        for way in successors[node]:
            known = before.get(way)
            merged = (made | known[0], waiting | known[1]) if known else (made, waiting)
            if way != END and merged != known:
                before[way] = merged
                if way not in queued:
                    queued.add(way)
                    heappush(queue, rank[way])
    return lines, exposed
