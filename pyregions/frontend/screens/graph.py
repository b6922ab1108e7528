"""A block graph of a code object as compiled, to clear most functions without a flow graph.

No pass runs and no position is decoded, so it costs a fraction of `build_flow`. An instruction is
known by its code unit. The answers are suspicions, which err towards suspecting.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from types import CodeType
from typing import Final, NamedTuple

from ..listing import exception_table, scope_of, slot_names
from ..opcodes import (
    ATTRIBUTE_LOADS,
    CELL_LOADS,
    FAST_LOADS,
    FINALS,
    FUSED,
    GOTOS,
    JUMPS,
    RETURNS,
    find,
    mask,
    op,
    ops,
    where,
)
from ..variables import parameter_count

_READ, _WRITE, _DELETE, _FUSED = 1, 2, 3, 4
_EXTENDED_ARG, _CHECKED_LOAD = op("EXTENDED_ARG"), op("LOAD_FAST_CHECK")
_LOAD_GLOBAL, _CLEARING_LOAD = op("LOAD_GLOBAL"), op("LOAD_FAST_AND_CLEAR")
_WITH_EXCEPT_START: Final = op("WITH_EXCEPT_START")
_ATTRIBUTE_SHIFT: Final = int(not op("LOAD_METHOD"))
_ENDS_BLOCK: Final = mask([*JUMPS, *FINALS])
_FEEDS_TARGETS: Final = ops("FOR_ITER UNPACK_EX UNPACK_SEQUENCE IMPORT_FROM IMPORT_NAME")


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
    and max(_SLOTS[FUSED[opcode][0] if opcode in FUSED else opcode], _NAMES[opcode]) <= _READ
)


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


class UseDef(NamedTuple):
    """What each block does to variables, as bit sets."""

    names: tuple[str, ...]
    reads: list[int]
    """Those that are read before any write."""
    binds: list[int]
    """Those that are written, and not then deleted."""
    deletes: list[int]
    unread: list[dict[int, int]]
    """The variables whose last write is not read within the block, with its unit."""
    read_after_del: int
    """Those that some block deletes and then reads."""
    overwritten: list[tuple[int, int]]
    """Each write that another follows in its block, with no read between: variable and unit."""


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


def is_trivial(code: CodeType) -> bool:
    """Whether code has no variable but parameters that it only reads, and at most one branch."""
    marks = code.co_code[::2].translate(None, _UNREMARKABLE)
    if len(marks) > 1 or (marks and marks[0] not in JUMPS):
        return False
    return not code.co_cellvars and code.co_nlocals == parameter_count(code)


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
    for first, _, handler in protected:
        leaders.update((first, handler))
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


def without_swallowing(graph: BlockGraph) -> BlockGraph | None:
    """The graph if no manager swallows, or None if it has no `with`."""
    if _WITH_EXCEPT_START not in graph.ops:
        return None
    successors = graph.successors[:]
    for unit in find(graph.ops, _WITH_EXCEPT_START):
        successors[bisect_right(graph.starts, unit) - 1] = ()
    return graph._replace(successors=successors)


def _accesses(graph: BlockGraph, is_function: bool) -> list[tuple[int, int, int]]:
    """The unit, kind and variable of each access."""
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
    block = stop = read_after_del = 0
    pending: dict[int, int] = {}
    for unit, kind, variable in _accesses(graph, is_function):
        if unit >= stop:
            while unit >= starts[block + 1]:
                block += 1
            stop = starts[block + 1]
            pending = unread[block] = {}
        bit = 1 << variable
        if kind == _WRITE:
            if variable in pending:
                overwritten.append((variable, pending[variable]))
            pending[variable] = unit
            binds[block] |= bit
            continue
        if not binds[block] & bit:
            reads[block] |= bit
            read_after_del |= deletes[block] & bit
        elif variable in pending:
            del pending[variable]
        if kind == _DELETE:
            deletes[block] |= bit
            binds[block] &= ~bit
    names = slot_names(code) if is_function else code.co_names
    return UseDef(names, reads, binds, deletes, unread, read_after_del, overwritten)


def unbound_suspects(graph: BlockGraph, use_def: UseDef) -> int:
    """A bit set of the variables that may be read while they are unbound."""
    code, successors, handlers = graph.code, graph.successors, graph.handlers
    names, reads, binds, deletes, _, suspects, _ = use_def
    own = 0
    if scope_of(code) == "function":
        own = (1 << len(names) - len(code.co_freevars)) - (1 << parameter_count(code))
    else:
        for bound in binds:
            own |= bound
    if not own and not any(deletes):
        return 0
    before = [own] + [0] * len(successors)
    is_settled = False
    while not is_settled:
        is_settled = True
        for block, ways in enumerate(successors):
            state = before[block]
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


def unread_stores(graph: BlockGraph, use_def: UseDef) -> Iterator[tuple[int, int]]:
    """The variable and unit of each store that nothing reads.

    What a module or class body leaves behind counts as read.
    """
    successors, handlers = graph.successors, graph.handlers
    _, reads, binds, _, unread, _, overwritten = use_def
    live, after = [*reads, 0], [0] * len(successors)
    if scope_of(graph.code) != "function":
        for unit in find(graph.ops, *RETURNS):
            after[bisect_right(graph.starts, unit) - 1] = -1
    needs_sweep = any(unread)
    while needs_sweep:
        looped: dict[int, int] = {}
        for block in range(len(successors) - 1, -1, -1):
            state = after[block]
            for way in successors[block]:
                state |= live[way]
                if way <= block:
                    looped.setdefault(way, live[way])
            if block in handlers:
                caught = live[handlers[block]]
                state |= caught
                live[block] |= caught
            after[block] = state
            live[block] |= state & ~binds[block]
        needs_sweep = any(live[head] != seen for head, seen in looped.items())
    stores = overwritten + [
        (variable, unit)
        for state, last in zip(after, unread, strict=True)
        if last
        for variable, unit in last.items()
        if not state >> variable & 1
    ]
    for variable, unit in stores:
        before = graph.ops[max(unit - 2, 0) : unit].rstrip(b"\0")  # without a cache
        if not before or before[-1] not in _FEEDS_TARGETS:
            yield variable, unit
