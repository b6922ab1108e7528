"""The tests in a rough graph that an earlier test may have decided.

An earlier test counts if it asks about the same expression, and only one of its outcomes leads
here. A chain of `if kind == 1 … elif kind == 2` is no repeat, since "not 1" says nothing of 2.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable
from dis import cmp_op, stack_effect
from functools import cache
from heapq import heappop, heappush
from opcode import HAVE_ARGUMENT
from typing import Any, Final, NamedTuple

from ..core.dataflow import bits
from .opcodes import (
    CELL_LOADS,
    CONSTANTS,
    FAST_LOADS,
    FINALS,
    FUSED,
    JUMPS,
    JUMPS_IF_YES,
    NONE_JUMPS,
    TRUTH_JUMPS,
    op,
    ops,
)
from .rough import Rough, Traffic

_COMPARE_OP, _IS_OP, _CONTAINS_OP = op("COMPARE_OP"), op("IS_OP"), op("CONTAINS_OP")
_LOAD_GLOBAL, _LOAD_CONST, _COPY = op("LOAD_GLOBAL"), op("LOAD_CONST"), op("COPY")
_LOAD_ATTR: Final = op("LOAD_ATTR")
_COMPARISON_SHIFT: Final = {11: 0, 12: 4}.get(sys.version_info.minor, 5)
_TESTS: Final = TRUTH_JUMPS | NONE_JUMPS
_IDLE: Final = ops("CACHE EXTENDED_ARG NOP NOT_TAKEN TO_BOOL")
_VARIABLES: Final = FAST_LOADS | CELL_LOADS | ops("LOAD_NAME")
_LITERALS: Final = CONSTANTS | ops("LOAD_COMMON_CONSTANT")
_OPERANDS: Final = _VARIABLES | _LITERALS | {_LOAD_GLOBAL}
_STOPS: Final = FINALS.union(JUMPS, ops("COPY STORE_FAST STORE_DEREF STORE_NAME"))
_NOT_IN_SOURCE: Final = ops("CHECK_EXC_MATCH CHECK_EG_MATCH WITH_EXCEPT_START")
_LONGEST: Final = 40

Steps = list[tuple[int, int]]
"""Opcodes and arguments, last first."""


class _Question(NamedTuple):
    subject: Hashable
    choices: frozenset[Hashable] | None
    """What the subject is compared with for equality, or the classes of an `isinstance`."""
    equal: int | None
    """Which successor is taken if the subject is one of the choices, and so none of any others."""


@cache
def _effect(opcode: int, arg: int) -> int:
    return stack_effect(opcode, arg if opcode >= HAVE_ARGUMENT else None)


def _expression(rough: Rough, jump: int) -> Steps:
    """What makes the value that a jump takes, as far back as the code runs straight."""
    opcodes, args = rough.ops, rough.args
    steps: Steps = []
    needed = 1
    for unit in range(jump - 1, -1, -1):
        opcode = opcodes[unit]
        if opcode in _IDLE:
            continue
        arg = args[unit]
        if opcode in FUSED:
            parts = [(FUSED[opcode][1], arg & 15), (FUSED[opcode][0], arg >> 4)]
        else:
            parts = [(opcode, arg)]
        for opcode, arg in parts:
            if opcode == _COPY and arg == 1 and not steps:  # as in `x = a or b`
                continue
            if opcode in _STOPS or len(steps) == _LONGEST:
                return steps
            steps.append((-1 if opcode in _VARIABLES else opcode, arg))
            needed -= _effect(opcode, arg)
            if needed <= 0 and opcode in _OPERANDS:
                return steps
    return steps


def _question(rough: Rough, jump: int, steps: Steps) -> _Question:
    code, if_yes = rough.code, int(rough.ops[jump] in JUMPS_IF_YES)
    if rough.ops[jump] in NONE_JUMPS:
        return _Question(tuple(steps), frozenset([None]), if_yes)
    if len(steps) < 2:
        return _Question(tuple(steps), None, None)
    (opcode, arg), (operand, index), (first, name) = steps[0], steps[1], steps[-1]
    if opcode in (_COMPARE_OP, _IS_OP, _CONTAINS_OP):
        sign = cmp_op[arg >> _COMPARISON_SHIFT] if opcode == _COMPARE_OP else ("==", "!=")[arg]
        value: Any = code.co_consts[index] if operand == _LOAD_CONST else index
        is_equality = sign in ("==", "!=")
        if operand not in _LITERALS or (opcode == _CONTAINS_OP and isinstance(value, str | bytes)):
            return _Question(("compared", *steps[1:]), None, None)
        if not is_equality or operand == op("LOAD_COMMON_CONSTANT"):
            return _Question(tuple(steps[2:]), None, None)
        is_many = opcode == _CONTAINS_OP and isinstance(value, tuple | frozenset)
        choices = frozenset(value if is_many else [value])
        return _Question(tuple(steps[2:]), choices, if_yes ^ (sign == "!="))
    if first == _LOAD_GLOBAL and code.co_names[name >> 1] == "isinstance" and steps[-2][0] < 0:
        parts = steps[1:-2][::-1]
        # A class is known by the last name in it, as `ast.Name` is by `Name`.
        classes = [
            step
            for step, after in zip(parts, [*parts[1:], (0, 0)], strict=True)
            if step[0] in (-1, _LOAD_GLOBAL, _LOAD_ATTR) and after[0] != _LOAD_ATTR
        ]
        return _Question(("class", steps[-2]), frozenset(classes), None)
    return _Question(tuple(steps), None, None)


def repeated_tests(rough: Rough, traffic: Traffic) -> list[int]:
    """The units of the jumps that may be decided."""
    jumps = [(block, unit) for block, unit in rough.forks.items() if rough.ops[unit] in _TESTS]
    if len(jumps) < 2:
        return []
    questions: dict[int, _Question] = {}
    groups: dict[Hashable, list[int]] = {}
    steps_of = {}
    for block, unit in jumps:
        steps = steps_of[block] = _expression(rough, unit)
        if steps and steps[0][0] not in _NOT_IN_SOURCE:
            questions[block] = _question(rough, unit, steps)
            groups.setdefault(questions[block].subject, []).append(block)
    blocks = [block for group in groups.values() if len(group) > 1 for block in group]
    if not blocks:
        return []

    # A test has two bits, one for each successor.
    bit = {block: 1 << 2 * number for number, block in enumerate(blocks)}
    about: dict[Hashable, int] = {}
    telling: dict[Hashable, int] = {}
    """For a subject, the outcomes that bear on any other question of it."""
    readers: dict[int, int] = {}
    for block in blocks:
        subject, choices, way = questions[block]
        both = 3 * bit[block]
        says = both if choices is None else 0 if way is None else bit[block] << way
        telling[subject] = telling.get(subject, 0) | says
        for choice in choices or ():
            about[subject, choice] = about.get((subject, choice), 0) | both
        for opcode, variable in steps_of[block]:
            if opcode < 0:
                readers[variable] = readers.get(variable, 0) | both

    places: list[object] = []

    def is_copy(unit: int, other: int) -> bool:
        """Whether two jumps are one test, as those at the top and the bottom of a `while` are."""
        if not places:
            places.extend(rough.code.co_positions())
        return places[unit - 1 : unit + 1] == places[other - 1 : other + 1]

    found = []
    firsts = sum(bit.values())
    for block, seen in _outcomes_before(rough, traffic, bit, readers).items():
        subject, choices, _ = questions[block]
        related = telling[subject]
        for choice in choices or ():
            related |= about[subject, choice]
        alone = seen & ~(3 * (seen & seen >> 1 & firsts)) & related
        earlier = (rough.forks[blocks[number // 2]] for number in bits(alone))
        if any(not is_copy(rough.forks[block], other) for other in earlier):
            found.append(rough.forks[block])
    return found


def _outcomes_before(
    rough: Rough, traffic: Traffic, bit: dict[int, int], readers: dict[int, int]
) -> dict[int, int]:
    """For each test, the outcomes that lead to it with their variables unchanged.

    Each block is visited once: a test that is settled is so on the first turn of a loop too.
    """
    read = sum(1 << variable for variable in readers)
    before, queue, seen = {0: 0}, [0], {}
    while queue:
        block = heappop(queue)
        state, changed = before[block], traffic.binds[block] & read
        for variable in bits(changed) if changed else ():
            state &= ~readers[variable]
        own = bit.get(block, 0)
        if own:
            seen[block] = state
        ways = list(zip(rough.successors[block], (own, own << 1), strict=False))
        if block in rough.handlers:
            ways.append((rough.handlers[block], 0))
        for way, outcome in ways:
            if way not in before:
                before[way] = 0
                heappush(queue, way)
            before[way] |= state | outcome
    return seen
