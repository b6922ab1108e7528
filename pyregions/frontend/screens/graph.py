"""The basic blocks of a code object as compiled, and the edges between them.

No pass runs and no position is decoded, so it costs a fraction of `build_flow`. An instruction is
known by its code unit.
"""

from __future__ import annotations

import sys
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from types import CodeType
from typing import Final, NamedTuple

from ..listing import exception_table
from ..opcodes import (
    ATTRIBUTE_LOADS,
    FINALS,
    GOTOS,
    JUMPS,
    find,
    mask,
    op,
    ops,
    where,
)

_EXTENDED_ARG, _LOAD_GLOBAL = op("EXTENDED_ARG"), op("LOAD_GLOBAL")
_ATTRIBUTE_SHIFT: Final = int(not op("LOAD_METHOD"))
_PLAIN: Final = bytes(set(range(256)).difference(JUMPS, ops("NOP RAISE_VARARGS RERAISE")))
_ENDS_BLOCK: Final = mask([*JUMPS, *FINALS])


class BlockGraph(NamedTuple):
    """Blocks in the order of the code. `starts` ends with the code's length."""

    code: CodeType
    ops: bytes
    args: Sequence[int]
    starts: list[int]
    successors: list[tuple[int, ...]]
    """For each block; of two, the first is the one that it falls through to."""
    forks: dict[int, int]
    """For each block that has two successors, its jump."""
    handlers: dict[int, int]
    """For each block that has one, the block of its handler."""


def arguments(code: CodeType) -> Sequence[int]:
    """The whole argument of each unit."""
    content = code.co_code
    opcodes, low_bytes = content[::2], content[1::2]
    if _EXTENDED_ARG not in opcodes:
        return low_bytes
    args = list(low_bytes)
    for unit in find(opcodes, _EXTENDED_ARG):
        args[unit + 1] |= args[unit] << 8
    return args


def loaded_name(code: CodeType, opcode: int, arg: int) -> str:
    """The global or attribute that an instruction loads, or else an empty string."""
    if opcode == _LOAD_GLOBAL or opcode in ATTRIBUTE_LOADS:
        return code.co_names[arg >> (opcode == _LOAD_GLOBAL or _ATTRIBUTE_SHIFT)]
    return ""


def lines_with_code(code: CodeType) -> set[int]:
    """The lines that have an instruction, and perhaps the code's first line.

    On 3.11 `co_lines` makes a tuple for every instruction, which cost `check` a twentieth of its
    time. The old table has an entry for each change of line, unless a change is too large for it.
    """
    if sys.version_info < (3, 12):
        changes = code.co_lnotab[1::2]
        if 127 not in changes and 128 not in changes:
            return set(accumulate(memoryview(changes).cast("b"), initial=code.co_firstlineno))
    return {line for _, _, line in code.co_lines() if line}


def runs_straight(code: CodeType) -> bool:
    """Whether code has no jump, no `raise`, and nothing that is left of a dropped jump."""
    return not code.co_code[::2].translate(None, _PLAIN)


def block_graph(code: CodeType) -> BlockGraph:
    opcodes, args = code.co_code[::2], arguments(code)
    leaders = {0, len(opcodes)}
    ends: dict[int, tuple[int, int]] = {}  # from the unit after a block's last, to it and a target
    for unit in where(opcodes, _ENDS_BLOCK):
        if opcodes[unit] in JUMPS:
            length, direction = JUMPS[opcodes[unit]]
            target = unit + length + direction * args[unit]
            ends[unit + length] = unit, target
            leaders.add(target)
        else:
            ends[unit + 1] = unit, -1
    protected = list(exception_table(code.co_exceptiontable)) if code.co_exceptiontable else ()
    for first, length, handler in protected:
        leaders.update((first, first + length, handler))
    starts = sorted(leaders.union(ends))
    number = {start: block for block, start in enumerate(starts)}
    successors: list[tuple[int, ...]] = []
    forks = {}
    for following, stop in enumerate(starts[1:], 1):
        if stop not in ends:
            successors.append((following,))
            continue
        unit, target = ends[stop]
        if target < 0:
            successors.append(())
        elif opcodes[unit] in GOTOS:
            successors.append((number[target],))
        else:
            successors.append((following, number[target]))
            forks[following - 1] = unit
    handlers = {}
    for first, length, handler in protected:
        for block in range(number[first], bisect_left(starts, first + length)):
            handlers[block] = number[handler]
    return BlockGraph(code, opcodes, args, starts, successors, forks, handlers)
