"""What each opcode means to the analysis. Every difference between CPython versions is here.

Jumps and cache sizes come from the running interpreter's `opcode`, so a new CPython needs no
new release of another package. An opcode that is named in none of the lists below is an error
when it is met, never a guess.
"""

from __future__ import annotations

import opcode
import sys
from collections.abc import Iterable, Iterator
from itertools import compress
from opcode import opmap, opname
from typing import Any, Final

SUPPORTED: Final = ((3, 11), (3, 12), (3, 13), (3, 14), (3, 15))

if sys.implementation.name != "cpython" or sys.version_info[:2] not in SUPPORTED:
    raise ImportError(
        f"pyregions knows the bytecode of CPython 3.11 to 3.15, and this is "
        f"{sys.implementation.name} {sys.version_info[0]}.{sys.version_info[1]}"
    )

# The role of an instruction. A variable's id is the argument of the roles from READ on.
UNKNOWN: Final = 0
PLUMBING: Final = 1  # means nothing to the programmer
NEUTRAL: Final = 2  # does nothing, but may be all that is left of `pass`, `break` or `try:`
SAFE: Final = 3  # cannot raise
RAISES: Final = 4  # can raise
RAISE: Final = 5  # a `raise` statement, or a failed `assert`
RERAISE: Final = 6  # lets the exception that is being handled go on
READ: Final = 7  # raises if the variable is unbound, and proves it bound otherwise
LOOKUP: Final = 8  # a read that can always raise and proves nothing: a name of a module or class
PEEK: Final = 9  # a read that may not happen here: a capture, or one inside a comprehension
DELETE: Final = 10
UNBIND: Final = 11  # the silent deletion at the end of `except … as`
WRITE: Final = 12
MAY_WRITE: Final = 13


def ops(names: str) -> frozenset[int]:
    """Those of the named opcodes that this CPython has."""
    return frozenset(opmap[name] for name in names.split() if opmap.get(name, 256) < 256)


def op(name: str) -> int:
    """One opcode. If this CPython lacks it, that of CACHE, which no listing contains."""
    return min(ops(name), default=0)


def mask(members: Iterable[int]) -> bytes:
    """A table for `bytes.translate` that gives 1 for the members and 0 for the rest."""
    table = bytearray(256)
    for member in members:
        table[member] = 1
    return bytes(table)


_POSITIONS: Final = list(range(4096))


def where(values: bytes | bytearray, table: bytes) -> Iterator[int]:
    """The positions of the values that a mask selects. A range would make each number anew."""
    positions = _POSITIONS if len(values) <= len(_POSITIONS) else range(len(values))
    return compress(positions, values.translate(table))


def find(values: bytes | bytearray, *wanted: int) -> list[int]:
    """The positions of a few rare values; faster than `where` when there are none."""
    found = []
    for value in wanted:
        at = values.find(value)
        while at >= 0:
            found.append(at)
            at = values.find(value, at + 1)
    if len(wanted) > 1:
        found.sort()
    return found


FAST_LOADS: Final = ops("LOAD_FAST LOAD_FAST_CHECK LOAD_FAST_BORROW")
CELL_LOADS: Final = ops("LOAD_DEREF LOAD_CLASSDEREF LOAD_FROM_DICT_OR_DEREF")
CONSTANTS: Final = ops("LOAD_CONST LOAD_SMALL_INT LOAD_COMMON_CONSTANT")
RETURNS: Final = ops("RETURN_VALUE RETURN_CONST")
ATTRIBUTE_LOADS: Final = ops("LOAD_ATTR LOAD_METHOD")
CALLS: Final = ops("CALL CALL_KW CALL_FUNCTION_EX")
STORES: Final = ops("STORE_FAST STORE_DEREF STORE_NAME STORE_GLOBAL")
DELETES: Final = ops("DELETE_FAST DELETE_DEREF DELETE_NAME DELETE_GLOBAL")
COMPARISONS: Final = ops("COMPARE_OP IS_OP CONTAINS_OP")
STRUCTURE_MATCHES: Final = ops("MATCH_CLASS MATCH_MAPPING MATCH_SEQUENCE")
COLLECTING: Final = ops("LIST_APPEND SET_ADD MAP_ADD") | ops(
    "LIST_EXTEND SET_UPDATE DICT_UPDATE" if sys.version_info >= (3, 15) else ""
)
"""What adds to an inlined comprehension's result. From 3.15 there is `[*xs for xs in rows]`."""

FUSED: Final = {
    op(name): (op(first), op(second))
    for name, first, second in (
        ("LOAD_FAST_LOAD_FAST", "LOAD_FAST", "LOAD_FAST"),
        ("LOAD_FAST_BORROW_LOAD_FAST_BORROW", "LOAD_FAST", "LOAD_FAST"),
        ("STORE_FAST_LOAD_FAST", "STORE_FAST", "LOAD_FAST"),
        ("STORE_FAST_STORE_FAST", "STORE_FAST", "STORE_FAST"),
    )
    if op(name)
}

COMMON_CONSTANTS: Final[list[object]] = list(vars(opcode).get("_common_constants", ()))
"""What LOAD_COMMON_CONSTANT loads: a few builtins, and from 3.15 `None`, `True` and the like."""
LOAD_NONE: Final = op("LOAD_COMMON_CONSTANT" if None in COMMON_CONSTANTS else "LOAD_CONST")

HANDLERS_COME_LAST: Final = sys.version_info >= (3, 12)

# Arguments of CALL_INTRINSIC_1 and CALL_INTRINSIC_2.
IMPORT_STAR: Final = 2
STOPITERATION_ERROR: Final = 3
TYPE_ALIAS: Final = 11
PREP_RERAISE_STAR: Final = 1
SET_FUNCTION_TYPE_PARAMS: Final = 4

_SAFE_PLUMBING: Final = ops("""
    COPY COPY_FREE_VARS END_FOR END_SEND KW_NAMES LOAD_ASSERTION_ERROR LOAD_LOCALS MAKE_CELL
    NOT_TAKEN PUSH_EXC_INFO PUSH_NULL RESUME SET_FUNCTION_ATTRIBUTE SWAP
""")
# Another instruction of the same expression raises for these, in the same state.
_RAISING_PLUMBING: Final = ops("""
    CLEANUP_THROW END_ASYNC_FOR PRECALL PREP_RERAISE_STAR RETURN_GENERATOR SETUP_ANNOTATIONS
    TO_BOOL WITH_EXCEPT_START
""")
_NEUTRAL: Final = RETURNS | ops("""
    JUMP_BACKWARD JUMP_BACKWARD_NO_INTERRUPT JUMP_FORWARD LIST_APPEND NOP POP_EXCEPT POP_ITER
    POP_TOP
""")
_SAFE: Final = (
    CONSTANTS
    | FAST_LOADS
    | STORES
    | ops("""
    BUILD_LIST BUILD_SLICE BUILD_STRING BUILD_TUPLE IS_OP LOAD_CLOSURE LOAD_FAST_AND_CLEAR
    MAKE_FUNCTION MATCH_MAPPING MATCH_SEQUENCE
""")
)
_RAISES: Final = (
    ATTRIBUTE_LOADS
    | CALLS
    | CELL_LOADS
    | DELETES
    | ops("""
    ASYNC_GEN_WRAP BEFORE_ASYNC_WITH BEFORE_WITH BINARY_OP BINARY_SLICE BINARY_SUBSCR
    BUILD_CONST_KEY_MAP BUILD_INTERPOLATION BUILD_MAP BUILD_SET BUILD_TEMPLATE CALL_INTRINSIC_1
    CALL_INTRINSIC_2 CHECK_EG_MATCH CHECK_EXC_MATCH COMPARE_OP CONTAINS_OP CONVERT_VALUE
    DELETE_ATTR DELETE_SUBSCR DICT_MERGE DICT_UPDATE FORMAT_SIMPLE FORMAT_VALUE FORMAT_WITH_SPEC
    FOR_ITER GET_AITER GET_ANEXT GET_AWAITABLE GET_ITER GET_LEN GET_YIELD_FROM_ITER IMPORT_FROM
    IMPORT_NAME IMPORT_STAR LIST_EXTEND LIST_TO_TUPLE LOAD_BUILD_CLASS LOAD_FROM_DICT_OR_GLOBALS
    LOAD_GLOBAL LOAD_NAME LOAD_SPECIAL LOAD_SUPER_ATTR MAP_ADD MATCH_CLASS MATCH_KEYS PRINT_EXPR
    SEND SET_ADD SET_UPDATE STORE_ATTR STORE_SLICE STORE_SUBSCR UNARY_INVERT UNARY_NEGATIVE
    UNARY_NOT UNARY_POSITIVE UNPACK_EX UNPACK_SEQUENCE YIELD_VALUE
""")
)


def _conditional(suffix: str) -> frozenset[int]:
    return ops(
        f"POP_JUMP_IF_{suffix} POP_JUMP_FORWARD_IF_{suffix} POP_JUMP_BACKWARD_IF_{suffix} "
        f"JUMP_IF_{suffix}_OR_POP"
    )


TRUTH_JUMPS: Final = _conditional("TRUE") | _conditional("FALSE")
NONE_JUMPS: Final = _conditional("NONE") | _conditional("NOT_NONE")
JUMPS_IF_YES: Final = _conditional("TRUE") | _conditional("NONE")
KEEPING_JUMPS: Final = ops("JUMP_IF_TRUE_OR_POP JUMP_IF_FALSE_OR_POP")


def _roles(raw: bool, variables: dict[frozenset[int], int]) -> bytes:
    table = bytearray(256)
    for members, role in (
        (_SAFE_PLUMBING, SAFE if raw else PLUMBING),
        (_RAISING_PLUMBING, RAISES if raw else PLUMBING),
        (_NEUTRAL, SAFE if raw else NEUTRAL),
        (_SAFE | NONE_JUMPS, SAFE),
        (_RAISES | TRUTH_JUMPS, RAISES),
        (ops("RAISE_VARARGS"), RAISE),
        (ops("RERAISE"), RERAISE),
        *variables.items(),
    ):
        for member in members:
            table[member] = role
    return bytes(table)


_VARIABLE_ROLES: Final = {
    "function": {
        FAST_LOADS | CELL_LOADS: READ,
        ops("STORE_FAST STORE_DEREF"): WRITE,
        ops("DELETE_FAST DELETE_DEREF"): DELETE,
        ops("LOAD_FAST_AND_CLEAR"): UNBIND,
    },
    "class": {ops("LOAD_NAME"): LOOKUP, ops("STORE_NAME"): WRITE, ops("DELETE_NAME"): DELETE},
    # A name that any function declares global is global at the top level too.
    "module": {
        ops("LOAD_NAME LOAD_GLOBAL"): LOOKUP,
        ops("STORE_NAME STORE_GLOBAL"): WRITE,
        ops("DELETE_NAME DELETE_GLOBAL"): DELETE,
    },
}
ROLES: Final = {
    (scope, raw): _roles(raw, variables)
    for scope, variables in _VARIABLE_ROLES.items()
    for raw in (False, True)
}
"""For each kind of scope, with and without the passes, a table from opcode to role."""

_CACHES: Final[Any] = vars(opcode)["_inline_cache_entries"]  # by name from 3.13, else by opcode
# From 3.14 END_ASYNC_FOR has a jump argument for the sake of monitoring, but does not branch.
JUMPS: Final = {
    code: (
        1 + (_CACHES[code] if isinstance(_CACHES, list) else _CACHES.get(opname[code], 0)),
        -1 if "BACKWARD" in opname[code] else 1,
    )
    for code in opcode.hasjrel
    if code < 256 and ROLES["function", True][code] and opname[code] != "END_ASYNC_FOR"
}
"""For each jump, its length in code units and its direction."""
GOTOS: Final = ops("JUMP_BACKWARD JUMP_BACKWARD_NO_INTERRUPT JUMP_FORWARD")
FINALS: Final = RETURNS | ops("RAISE_VARARGS RERAISE")

# Copies of one piece of source can be optimised differently. This maps them to one opcode.
_same = bytearray(range(256))
for _family in FAST_LOADS, _NEUTRAL | CONSTANTS, TRUTH_JUMPS | NONE_JUMPS:
    for _member in _family:
        _same[_member] = min(_family)
SAME_IN_COPIES: Final = bytes(_same)
