"""What a conditional jump in a block graph asks, read off the instructions before it."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Collection, Hashable
from dis import cmp_op, stack_effect
from functools import cache
from itertools import compress
from opcode import HAVE_ARGUMENT
from types import CodeType
from typing import Any, Final, NamedTuple

from ..opcodes import (
    ATTRIBUTE_LOADS,
    CALLS,
    CELL_LOADS,
    COMMON_CONSTANTS,
    COMPARISONS,
    CONSTANTS,
    FAST_LOADS,
    FINALS,
    FUSED,
    JUMPS,
    JUMPS_IF_YES,
    NONE_JUMPS,
    STRUCTURE_MATCHES,
    op,
    ops,
)
from .graph import BlockGraph, loaded_name

VARIABLE: Final = -1
"""Stands for the opcode of any load of a variable."""

_COMPARE_OP, _CONTAINS_OP, _COPY = op("COMPARE_OP"), op("CONTAINS_OP"), op("COPY")
_LOAD_GLOBAL, _LOAD_CONST = op("LOAD_GLOBAL"), op("LOAD_CONST")
_COMMON_CONSTANT, _PUSH_NULL = op("LOAD_COMMON_CONSTANT"), op("PUSH_NULL")
_COMPARISON_SHIFT: Final = {11: 0, 12: 4}.get(sys.version_info.minor, 5)
IDLE: Final = ops("CACHE EXTENDED_ARG NOP NOT_TAKEN PUSH_NULL TO_BOOL")
_VARIABLES: Final = FAST_LOADS | CELL_LOADS | ops("LOAD_NAME")
_OPERANDS: Final = _VARIABLES | CONSTANTS | {_LOAD_GLOBAL}
_STORES: Final = ops("STORE_FAST STORE_DEREF STORE_NAME")
_STOPS: Final = FINALS.union(JUMPS, _STORES, {_COPY})
_MIRRORED: Final = ops("COMPARE_OP IS_OP")
_MIRROR: Final = str.maketrans("<>", "><")
_NOT_IN_SOURCE: Final = ops("CHECK_EXC_MATCH CHECK_EG_MATCH WITH_EXCEPT_START")
_ORDERS: Final = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SPECIAL: Final = IDLE.union(FUSED, _STOPS)
_MOST_UNITS: Final = 160
"""How far back an expression is followed."""

Instructions = tuple[tuple[int, int], ...]
"""Opcodes and arguments, last first."""


class Predicate(NamedTuple):
    """`kind` is `truth`, `equal`, `order`, `class`, `identity` or `other`.

    `values` are the constants that the subject is compared with, or the classes of `isinstance`.
    `is_taken` says whether the jump is taken for a value of the subject, if that can be known.
    """

    subject: Instructions
    kind: str
    values: Collection[Any] = ()
    is_taken: Callable[[Any], bool] | None = None


@cache
def effect_on_stack(opcode: int, arg: int) -> int:
    return stack_effect(opcode, arg if opcode >= HAVE_ARGUMENT else None)


def comparison_sign(opcode: int, arg: int) -> str:
    """`is` and `in` count as `==`."""
    return cmp_op[arg >> _COMPARISON_SHIFT] if opcode == _COMPARE_OP else ("==", "!=")[arg]


def is_none(code: CodeType, opcode: int, arg: int) -> bool:
    """Whether an instruction loads None."""
    if opcode == _LOAD_CONST:
        return code.co_consts[arg] is None
    return opcode == _COMMON_CONSTANT != 0 and COMMON_CONSTANTS[arg] is None


def expression_before(graph: BlockGraph, jump: int) -> Instructions:
    """What makes the value that a jump takes, as far back as the code runs straight."""
    opcodes, args = graph.ops, graph.args
    expression: list[tuple[int, int]] = []
    needed = 1
    first = max(jump - _MOST_UNITS, 0)
    for unit in compress(range(jump - 1, first - 1, -1), opcodes[first:jump][::-1]):  # no caches
        opcode, arg = opcodes[unit], args[unit]
        if opcode in _SPECIAL:
            if opcode in IDLE:
                needed -= opcode == _PUSH_NULL
                continue
            if opcode in FUSED:
                opcode, both = FUSED[opcode][0], arg
                expression.append((VARIABLE, both & 15))
                needed, arg = needed - 1, both >> 4
                if needed <= 0:
                    break
            if opcode == _COPY and arg == 1 and not expression:
                if opcodes[jump] in NONE_JUMPS and opcodes[unit - 1] not in STRUCTURE_MATCHES:
                    break  # `case None`, which like every `case` has no subject here
                continue  # as in `x = a or b`
            if opcode in _STORES and opcodes[unit - 1] == _COPY:  # a walrus stands for its target
                expression.append((VARIABLE, arg))
                break
            if opcode in _STOPS:
                break
        expression.append((VARIABLE if opcode in _VARIABLES else opcode, arg))
        needed -= effect_on_stack(opcode, arg)
        if needed <= 0 and opcode in _OPERANDS:
            break
    if len(expression) > 2 and expression[0][0] in _MIRRORED and expression[1][0] not in CONSTANTS:
        return _in_standard_order(tuple(expression))
    return tuple(expression)


def _in_standard_order(comparison: Instructions) -> Instructions:
    """`0 < n` as `n > 0`, and one form for both `a < b` and `b > a`."""
    (opcode, arg), depth = comparison[0], 0
    for size, (operation, operand) in enumerate(comparison[1:], 2):
        depth += 1 if operation == VARIABLE else effect_on_stack(operation, operand)
        if depth >= 1 and (operation == VARIABLE or operation in _OPERANDS):
            right, left = comparison[1:size], comparison[size:]
            break
    else:
        return comparison
    is_constant = len(left) == 1 and left[0][0] in CONSTANTS
    if not left or not (is_constant or (opcode == _COMPARE_OP and left > right)):
        return comparison
    if opcode == _COMPARE_OP:
        sign = comparison_sign(opcode, arg).translate(_MIRROR)
        arg = cmp_op.index(sign) << _COMPARISON_SHIFT
    return ((opcode, arg), *left, *right)


def beginning_of(expression: Instructions) -> Instructions:
    """The first operand of an expression, with the attribute or the argument that follows it."""
    if not expression or expression[-1][0] in CONSTANTS:
        return ()  # as for every `case`
    second = expression[-2][0] if len(expression) > 1 else None
    is_longer = second in ATTRIBUTE_LOADS or (
        second == VARIABLE and expression[-1][0] == _LOAD_GLOBAL
    )
    return expression[-1 - is_longer :]


def pure_calls(graph: BlockGraph, expression: Instructions, pure: Collection[str]) -> int:
    """How many calls an expression has, or -1 if it has fewer names of `pure` callees."""
    calls = sum([opcode in CALLS for opcode, _ in expression])
    if calls and calls > sum([loaded_name(graph.code, *step) in pure for step in expression]):
        return -1
    return calls


def predicate_of(
    graph: BlockGraph, jump: int, expression: Instructions, pure: Collection[str]
) -> Predicate | None:
    """None if it is not the programmer's, or calls something whose name is not in `pure`."""
    is_none_jump = graph.ops[jump] in NONE_JUMPS
    if not is_none_jump and (not expression or expression[0][0] in _NOT_IN_SOURCE):
        return None
    if (calls := pure_calls(graph, expression, pure)) < 0:
        return None
    if_yes = graph.ops[jump] in JUMPS_IF_YES
    if is_none_jump:
        return Predicate(expression, "equal", [None], lambda value: (value is None) == if_yes)
    if expression[0][0] in COMPARISONS:
        # With no subject, it is the second half of `a < b < c`, or else a `case`.
        predicate = _comparison(graph, expression, if_yes) if len(expression) > 1 else None
        return predicate if predicate and (predicate.subject or predicate.kind == "equal") else None
    if calls == 1 and loaded_name(graph.code, *expression[-1]) == "isinstance":
        parts = [
            step
            for step in reversed(expression[:-1])
            if step[0] == VARIABLE or loaded_name(graph.code, *step)
        ]
        # An expression is known by the last name in it, as `ast.Name` is by `Name`.
        pairs = zip(parts, [*parts[1:], (0, 0)], strict=True)
        named: list[Hashable] = [step for step, after in pairs if after[0] not in ATTRIBUTE_LOADS]
        classes = [(named[0], each) for each in named[1:]]
        subject = (expression[-1], *parts[:1])
        return Predicate(subject, "class", classes, lambda value: (value in classes) == if_yes)
    is_callable = calls == 1 and loaded_name(graph.code, *expression[-1]) == "callable"
    kind = "identity" if is_callable else "truth"
    return Predicate(expression, kind, (), lambda value: bool(value) == if_yes)


def _comparison(graph: BlockGraph, expression: Instructions, if_yes: bool) -> Predicate:
    (opcode, arg), (operand, index), subject = expression[0], expression[1], expression[2:]
    tables = {_LOAD_CONST: graph.code.co_consts, _COMMON_CONSTANT: COMMON_CONSTANTS}
    value: Any = tables[operand][index] if operand in tables else index
    is_many = opcode == _CONTAINS_OP
    sign = comparison_sign(opcode, arg)
    if operand not in CONSTANTS or is_many != isinstance(value, tuple | frozenset):
        if opcode != _COMPARE_OP:
            kind, if_true = "truth" if is_many else "identity", if_yes == (sign == "==")
            return Predicate(((opcode, 0), *expression[1:]), kind, (), lambda v: bool(v) == if_true)
        # It is as if the difference of the two sides were compared with 0.
        subject, value, is_many = expression[1:], 0, False
    if sign in _ORDERS:
        if not isinstance(value, int | float):
            return Predicate(subject, "other")
        return Predicate(
            subject,
            "order",
            [value],
            lambda n: (isinstance(n, int | float) and _ORDERS[sign](n, value)) == if_yes,
        )
    values = frozenset(value if is_many else [value])
    if_equal = if_yes == (sign == "==")
    return Predicate(subject, "equal", values, lambda value: (value in values) == if_equal)
