"""The screen for reads of unbound variables. It lets anything in a `try` raise."""

from __future__ import annotations

from bisect import bisect_right
from functools import reduce
from operator import or_
from typing import Final

from ..listing import scope_of
from ..opcodes import (
    find,
    op,
)
from ..variables import parameter_count
from .graph import BlockGraph
from .use_def import DELETE, WRITE, UseDef, accesses_between

_CHECKED_LOAD, _CLEARING_LOAD = op("LOAD_FAST_CHECK"), op("LOAD_FAST_AND_CLEAR")
_WITH_EXCEPT_START: Final = op("WITH_EXCEPT_START")


def without_swallowing(graph: BlockGraph) -> BlockGraph | None:
    """The graph if no manager swallows, or None if it has no `with`."""
    if _WITH_EXCEPT_START not in graph.ops:
        return None
    successors = graph.successors[:]
    for unit in find(graph.ops, _WITH_EXCEPT_START):
        successors[bisect_right(graph.starts, unit) - 1] = ()
    return graph._replace(successors=successors)


def _read_after_del(graph: BlockGraph, use_def: UseDef) -> int:
    """The variables that some block deletes, and then reads or deletes again."""
    found = 0
    for block, deletes in enumerate(use_def.deletes):
        if deletes:
            deleted = 0
            for _, kind, variable in accesses_between(use_def, *graph.starts[block : block + 2]):
                bit = 1 << variable
                if kind == WRITE:
                    deleted &= ~bit
                else:
                    found |= deleted & bit
                    deleted |= bit if kind == DELETE else 0
    return found


def unbound_suspects(graph: BlockGraph, use_def: UseDef) -> int:
    """A bit set of the variables that may be read while they are unbound."""
    code, successors, handlers = graph.code, graph.successors, graph.handlers
    names, reads, binds, deletes = use_def.names, use_def.reads, use_def.binds, use_def.deletes
    suspects = _read_after_del(graph, use_def) if any(deletes) else 0
    own = 0
    if scope_of(code) == "function":
        own = (1 << len(names) - len(code.co_freevars)) - (1 << parameter_count(code))
    else:
        for bound in binds:
            own |= bound
    own &= reduce(or_, reads, 0)
    before = [own] + [0] * len(successors)
    is_settled = not own and not any(deletes)
    while not is_settled:
        is_settled = True
        for block, ways in enumerate(successors):
            state = before[block]
            if not state and not deletes[block]:
                continue
            suspects |= state & reads[block]
            if block in handlers:
                handler, thrown = handlers[block], state | deletes[block]
                if thrown & ~before[handler]:
                    before[handler] |= thrown
                    is_settled = is_settled and handler > block
            state = (state | deletes[block]) & ~binds[block]
            for way in ways:
                if state & ~before[way]:
                    before[way] |= state
                    is_settled = is_settled and way > block
    # A comprehension that is inlined gives its variables back by a store, even if it is "unbound".
    if _CLEARING_LOAD and _CLEARING_LOAD in graph.ops:
        cleared = {graph.args[unit] for unit in find(graph.ops, _CLEARING_LOAD)}
        for unit in find(graph.ops, _CHECKED_LOAD):
            suspects |= (graph.args[unit] in cleared) << graph.args[unit]
    return suspects
