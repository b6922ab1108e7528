"""The screen for uses of a variable that a test has found to be None.

From each test for None, it follows the blocks in which the variable is still None. A later test of
the same variable goes one way only. A read clears itself if it only hands the value on.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection
from types import CodeType
from typing import Final

from ..opcodes import (
    CALLS,
    CELL_LOADS,
    CONSTANTS,
    FAST_LOADS,
    FUSED,
    JUMPS,
    JUMPS_IF_YES,
    LOAD_NONE,
    NONE_JUMPS,
    RETURNS,
    STORES,
    TRUTH_JUMPS,
    find,
    mask,
    op,
    ops,
)
from .graph import BlockGraph, loaded_name
from .predicates import IDLE, comparison_sign, effect_on_stack, is_none
from .use_def import READ, UseDef, accesses_between

_COPY, _PUSH_NULL, _EXTENDED_ARG = op("COPY"), op("PUSH_NULL"), op("EXTENDED_ARG")
_IS_OP, _COMPARE_OP = op("IS_OP"), op("COMPARE_OP")
_JUMP, _CONSTANT, _COMPARISON = 1, 2, 3
_PARTS: Final = bytes(
    _JUMP * (opcode in NONE_JUMPS)
    + _CONSTANT * (opcode == LOAD_NONE)
    + _COMPARISON * (opcode in (_IS_OP, _COMPARE_OP))
    for opcode in range(256)
)
"""For each opcode, the part that it can play in a test for None."""
_CONSTANT_COMPARED: Final = bytes((_CONSTANT, _COMPARISON))
_IS_TEST: Final = mask(NONE_JUMPS | TRUTH_JUMPS)
_ACCESSES: Final = FAST_LOADS | CELL_LOADS | ops("STORE_FAST STORE_DEREF")
_OPERANDS: Final = (
    FAST_LOADS | CELL_LOADS | CONSTANTS | ops("LOAD_GLOBAL PUSH_NULL") | frozenset(FUSED)
)
_HANDING_ON: Final = (
    CALLS - ops("CALL_FUNCTION_EX")
    | STORES
    | RETURNS
    | NONE_JUMPS
    | TRUTH_JUMPS
    | ops("""
    BUILD_CONST_KEY_MAP BUILD_LIST BUILD_MAP BUILD_TUPLE CONVERT_VALUE FORMAT_SIMPLE FORMAT_VALUE
    IS_OP KW_NAMES LIST_APPEND PRECALL STORE_FAST_STORE_FAST UNARY_NOT YIELD_VALUE
    """)
)
_MATCHING: Final = ops("MATCH_CLASS MATCH_KEYS")
_STORE_ATTR: Final = op("STORE_ATTR")
_ANY: Final = -1
"""Stands for the variable of a test whose subject was loaded earlier, as in `case None`."""


def none_tests(code: CodeType) -> list[int]:
    """The units of the jumps on None, and of the comparisons with it. This needs no graph."""
    content = code.co_code
    parts = content[::2].translate(_PARTS)
    units = find(parts, _JUMP) if _JUMP in parts else []
    unit = parts.find(_CONSTANT_COMPARED)
    while unit >= 0:
        is_extended = content[2 * unit - 2] == _EXTENDED_ARG
        if is_extended or is_none(code, LOAD_NONE, content[2 * unit + 1]):
            units.append(unit)
        unit = parts.find(_CONSTANT_COMPARED, unit + 1)
    return units


def none_suspects(
    graph: BlockGraph, use_def: UseDef, tests: list[int], users: Collection[str]
) -> set[str]:
    """The variables that may be used as None. `users` are the builtins that fail on it."""
    starts: dict[int, list[int]] = {}  # for each variable, where the tests lead if it is None
    for unit in tests:
        block = bisect_right(graph.starts, unit) - 1
        if block in graph.forks and (test := _test_of(graph, graph.forks[block], of_truth=False)):
            variable, jumps_if_none = test
            starts.setdefault(variable, []).append(graph.successors[block][jumps_if_none])
    if _ANY in starts:
        return set(use_def.names)
    return {
        use_def.names[variable]
        for variable, blocks in starts.items()
        if _may_be_used(graph, use_def, variable, blocks, users)
    }


def _may_be_used(
    graph: BlockGraph, use_def: UseDef, variable: int, blocks: list[int], users: Collection[str]
) -> bool:
    bit, seen = 1 << variable, set(blocks)
    is_cell = use_def.names[variable] in graph.code.co_cellvars
    for block in blocks:
        ways = graph.successors[block]
        if use_def.reads[block] & bit:
            start, stop = graph.starts[block], graph.starts[block + 1]
            for unit, kind, accessed in accesses_between(use_def, start, stop):
                if accessed == variable and kind != READ:
                    break
                if accessed == variable and not _hands_on(graph, unit, variable, is_cell, users):
                    return True
            test = _test_of(graph, graph.forks[block], True) if block in graph.forks else None
            if test and test[0] == variable:
                ways = (ways[test[1]],)
        if use_def.binds[block] & bit:
            ways = ()
        if block in graph.handlers:
            ways = (*ways, graph.handlers[block])
        for way in ways:
            if way not in seen:
                seen.add(way)
                blocks.append(way)
    return False


def _before(graph: BlockGraph, unit: int) -> int:
    """The unit of the last instruction before this one that does anything."""
    unit -= 1
    while unit > 0 and graph.ops[unit] in IDLE and graph.ops[unit] != _PUSH_NULL:
        unit -= 1
    return unit


def _test_of(graph: BlockGraph, jump: int, of_truth: bool) -> tuple[int, bool] | None:
    """The variable that a jump tests for None, and whether it jumps if it is None.

    With `of_truth`, a test of the variable's truth counts too.
    """
    opcodes, args = graph.ops, graph.args
    if not _IS_TEST[opcodes[jump]]:
        return None
    if_yes, unit = opcodes[jump] in JUMPS_IF_YES, _before(graph, jump)
    if opcodes[jump] not in NONE_JUMPS:
        if opcodes[unit] == _COPY:  # as in `x = a or b`
            unit = _before(graph, unit)
        if opcodes[unit] == _IS_OP or opcodes[unit] == _COMPARE_OP:
            constant = _before(graph, unit)
            if not is_none(graph.code, opcodes[constant], args[constant]):
                return None
            if_yes ^= comparison_sign(opcodes[unit], args[unit]) != "=="
            unit = _before(graph, constant)
        elif of_truth:
            if_yes = not if_yes
        else:
            return None
    if opcodes[unit] in FUSED:
        return args[unit] & 15, if_yes
    if opcodes[unit] in _ACCESSES:
        return args[unit], if_yes
    if opcodes[unit] == _COPY and opcodes[unit - 1] in _MATCHING:
        return None
    is_case = opcodes[unit] == _COPY or graph.starts[bisect_right(graph.starts, jump) - 1] > unit
    return (_ANY, if_yes) if is_case else None


def _hands_on(
    graph: BlockGraph, unit: int, variable: int, is_cell: bool, users: Collection[str]
) -> bool:
    """Whether a value that is loaded is surely only tested, stored, or passed to a function."""
    opcodes, args = graph.ops, graph.args
    if is_cell and opcodes[unit] not in CELL_LOADS:
        return False  # a comprehension may capture it
    before = _before(graph, unit)
    if opcodes[before] == _PUSH_NULL or opcodes[unit + 1] == _PUSH_NULL:
        return False  # it may be called
    if loaded_name(graph.code, opcodes[before], args[before]) in users:
        return False
    above = 0  # how many values lie on it
    if opcodes[unit] in FUSED and FUSED[opcodes[unit]][0] in FAST_LOADS:
        if args[unit] >> 4 == args[unit] & 15:
            return False
        above = int(args[unit] >> 4 == variable)
    for later in range(unit + 1, len(opcodes)):
        opcode = opcodes[later]
        if opcode in IDLE and opcode != _PUSH_NULL:
            continue
        if opcode in JUMPS:
            return above == 0 and opcode in _HANDING_ON
        if opcode == _STORE_ATTR:
            return above == 1  # it is the value, and not the object
        is_on_top = above == 0
        above += effect_on_stack(opcode, args[later])
        if above <= 0 or (is_on_top and opcode not in _OPERANDS and opcode not in _HANDING_ON):
            return opcode in _HANDING_ON
    return False
