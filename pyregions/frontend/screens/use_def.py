"""What each block of a block graph reads, binds and deletes."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from types import CodeType
from typing import Final, NamedTuple

from ..listing import scope_of, slot_names
from ..opcodes import (
    CELL_LOADS,
    FAST_LOADS,
    FUSED,
    JUMPS,
    ops,
    where,
)
from ..variables import parameter_count
from .graph import BlockGraph

READ, WRITE, DELETE, _FUSED = 1, 2, 3, 4

Access = tuple[int, int, int]
"""A unit, the kind of access, and the variable."""


def _table(*members: frozenset[int]) -> bytes:
    """From an opcode to the number, counting from 1, of the set that holds it."""
    numbers = {opcode: number for number, some in enumerate(members, 1) for opcode in some}
    return bytes(numbers.get(opcode, 0) for opcode in range(256))


_SLOTS: Final = _table(
    FAST_LOADS | CELL_LOADS | ops("LOAD_CLOSURE"),
    ops("STORE_FAST STORE_DEREF"),
    ops("DELETE_FAST DELETE_DEREF"),
    frozenset(FUSED),
)
# A name that a function declares global has other opcodes, at the top level too. It is left out.
_NAMES: Final = _table(ops("LOAD_NAME"), ops("STORE_NAME"), ops("DELETE_NAME"))
_UNREMARKABLE: Final = bytes(
    opcode
    for opcode in range(256)
    if opcode not in JUMPS
    and max(_SLOTS[FUSED[opcode][0] if opcode in FUSED else opcode], _NAMES[opcode]) <= READ
)


class UseDef(NamedTuple):
    """What each block does to variables, as bit sets."""

    names: tuple[str, ...]
    accesses: list[Access]
    """In the order of the code."""
    reads: list[int]
    """Those that are read before any write."""
    binds: list[int]
    """Those that are written, and not then deleted."""
    deletes: list[int]
    unread: list[dict[int, int]]
    """The variables whose last write is not read within the block, with its unit."""
    overwritten: list[tuple[int, int]]
    """Each write that another follows in its block, with no read between: variable and unit."""


def is_trivial(code: CodeType) -> bool:
    """Whether code has no variable but parameters that it only reads, and at most one branch."""
    marks = code.co_code[::2].translate(None, _UNREMARKABLE)
    if len(marks) > 1 or (marks and marks[0] not in JUMPS):
        return False
    return not code.co_cellvars and code.co_nlocals == parameter_count(code)


def accesses_between(use_def: UseDef, start: int, stop: int) -> list[Access]:
    every = use_def.accesses
    return every[bisect_left(every, (start,)) : bisect_left(every, (stop,))]


def _accesses(graph: BlockGraph, is_function: bool) -> list[Access]:
    opcodes, args, table = graph.ops, graph.args, _SLOTS if is_function else _NAMES
    kinds = opcodes.translate(table)
    accesses = [(unit, kinds[unit], args[unit]) for unit in where(opcodes, table)]
    if _FUSED not in kinds:
        return accesses
    apart = []
    for unit, kind, arg in accesses:
        if kind == _FUSED:
            first, second = FUSED[opcodes[unit]]
            apart += [(unit, table[first], arg >> 4), (unit, table[second], arg & 15)]
        else:
            apart.append((unit, kind, arg))
    return apart


def use_def_of(graph: BlockGraph) -> UseDef:
    code, starts, count = graph.code, graph.starts, len(graph.successors)
    is_function = scope_of(code) == "function"
    reads, binds, deletes = [0] * count, [0] * count, [0] * count
    unread: list[dict[int, int]] = [{}] * count
    overwritten = []
    block = stop = bound = 0
    pending: dict[int, int] = {}
    accesses = _accesses(graph, is_function)
    for unit, kind, variable in accesses:
        if unit >= stop:
            block = bisect_right(starts, unit) - 1
            stop, bound = starts[block + 1], 0
            pending = unread[block] = {}
        if kind == READ:
            if not bound >> variable & 1:
                reads[block] |= 1 << variable
            elif variable in pending:
                del pending[variable]
        elif kind == WRITE:
            if variable in pending:
                overwritten.append((variable, pending[variable]))
            pending[variable] = unit
            bound = binds[block] = bound | 1 << variable
        else:
            bit = 1 << variable
            reads[block] |= bit & ~bound
            pending.pop(variable, None)
            deletes[block] |= bit
            bound = binds[block] = bound & ~bit
    names = slot_names(code) if is_function else code.co_names
    return UseDef(names, accesses, reads, binds, deletes, unread, overwritten)
