"""The screen for stores that nothing reads: liveness on the block graph.

It must never take a store for read if the flow graph does not. So it follows only the exceptions
of calls and of `raise`, which that graph always has.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from typing import Final

from ..listing import scope_of
from ..opcodes import (
    CALLS,
    RETURNS,
    find,
    mask,
    ops,
)
from .graph import BlockGraph
from .use_def import READ, UseDef, accesses_between

_CAN_RAISE: Final = mask(CALLS | ops("RAISE_VARARGS RERAISE"))
_FEEDS_TARGETS: Final = ops("FOR_ITER UNPACK_EX UNPACK_SEQUENCE IMPORT_FROM IMPORT_NAME")


def unread_stores(graph: BlockGraph, use_def: UseDef) -> Iterator[tuple[int, int]]:
    """The variable and unit of each store that may be unread.

    Those of imports, loops and unpacking are left out. What a module or class body leaves behind
    counts as read.
    """
    stores = list(use_def.overwritten)
    pending = [
        (block, variable, unit)
        for block, last_writes in enumerate(use_def.unread)
        if last_writes
        for variable, unit in last_writes.items()
    ]
    if pending:
        calls = graph.ops.translate(_CAN_RAISE) if graph.handlers else b""
        for before, after in _sweeps(graph, use_def, calls):
            pending = [(b, v, unit) for b, v, unit in pending if not after[b] >> v & 1]
            if calls:
                pending = [each for each in pending if not _is_caught(graph, calls, before, *each)]
            if not pending:
                break
        stores += [(variable, unit) for _, variable, unit in pending]
    for variable, unit in stores:
        earlier = graph.ops[max(unit - 2, 0) : unit].rstrip(b"\0")  # without a cache
        if not earlier or earlier[-1] not in _FEEDS_TARGETS:
            yield variable, unit


def _is_caught(
    graph: BlockGraph, calls: bytes, live: list[int], block: int, variable: int, unit: int
) -> bool:
    """Whether a call follows a store in its block, and the handler may read the variable."""
    if block not in graph.handlers or not live[graph.handlers[block]] >> variable & 1:
        return False
    return calls.find(1, unit, graph.starts[block + 1]) >= 0


def _sweeps(
    graph: BlockGraph, use_def: UseDef, calls: bytes
) -> Iterator[tuple[list[int], list[int]]]:
    """After each sweep, the variables known to be live before and after each block. They grow."""
    successors, binds = graph.successors, use_def.binds
    before, after = [*use_def.reads, 0], [0] * len(successors)
    if scope_of(graph.code) != "function":
        for unit in find(graph.ops, *RETURNS):
            after[bisect_right(graph.starts, unit) - 1] = -1
    raising = _bound_before_raising(graph, use_def, calls) if calls else {}
    is_settled = False
    while not is_settled:
        looped: dict[int, int] = {}
        for block in range(len(successors) - 1, -1, -1):
            live = after[block]
            for way in successors[block]:
                live |= before[way]
                if way <= block:
                    looped.setdefault(way, before[way])
            after[block] = live
            before[block] |= live & ~binds[block]
            if block in raising:
                before[block] |= before[graph.handlers[block]] & ~raising[block]
        yield before, after
        is_settled = all(before[head] == seen for head, seen in looped.items())


def _bound_before_raising(graph: BlockGraph, use_def: UseDef, calls: bytes) -> dict[int, int]:
    """For each block with a handler and a call, the variables that it sets before that call."""
    found = {}
    for block in graph.handlers:
        start = graph.starts[block]
        if (call := calls.find(1, start, graph.starts[block + 1])) >= 0:
            found[block] = 0
            if use_def.binds[block]:
                for _, kind, variable in accesses_between(use_def, start, call):
                    if kind != READ:
                        found[block] |= 1 << variable
    return found
