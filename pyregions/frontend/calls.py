"""What a code object calls, enters, stores and returns, as dotted names.

One pass over the instructions follows the stack, with a `Path` in place of each value that is
a name and its attributes and calls. Anything else is None, and so is a value on which two
branches differ. Nothing here knows what a name means.

The stack has no bottom: below what the pass has seen lies None. So a handler starts from an
empty one, and no depth needs to be known.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dis import stack_effect
from functools import lru_cache
from opcode import opname
from types import CodeType
from typing import Any, Final, NamedTuple

from .known import with_entries
from .listing import NO_HANDLER, Listing, slot_names
from .opcodes import (
    CALLS,
    CONSTANTS,
    FAST_LOADS,
    FINALS,
    GOTOS,
    IMPORT_STAR,
    JUMPS,
    SET_FUNCTION_TYPE_PARAMS,
    op,
    ops,
)

Path = tuple[str, ...]
"""Where a name is looked up, the name, and each step from it.

`sys.exit(1)` is `(GLOBAL, "sys", "exit", CALLED)`. Arguments are not kept.
"""

GLOBAL: Final = "global"
LOCAL: Final = "local"  # of this function, or of one around it
NAME: Final = "name"  # of this class or module body, or else global
IMPORTED: Final = "imported"  # a module, with the dots of a relative import
CALLED: Final = "()"
INDEXED: Final = "[]"

_LONGEST: Final = 12


class Constant:
    __slots__ = ("value",)

    def __init__(self, value: Any):
        self.value = value


class Definition:
    """A `def`, `lambda` or `class`. Its decorators and bases belong to the code around it."""

    def __init__(self, code: CodeType):
        self.code = code
        self.decorators: list[Value] = []
        self.bases: list[Value] | None = None
        """None for a function. A metaclass counts as a base."""
        self.annotations: Value = None


Value = Path | Constant | Definition | None


class Scan(NamedTuple):
    """Instructions are given by their index in the listing."""

    calls: dict[int, Path]
    awaited: set[int]
    """The calls that an `await` follows at once."""
    managers: dict[int, Value]
    """For each of `with_entries`."""
    stores: dict[tuple[str, str], list[Value]]
    """By the first two parts of a path."""
    attribute_stores: dict[str, list[Value]]
    """For each attribute, the objects on which it is set."""
    returns: list[Value]
    stars: list[str]
    """The modules of `from … import *`."""
    after_stars: set[str]
    """The names that are set after every such import, before anything can read them."""


_NULL: Final = Constant(None)  # what lies beside a callable that is not a method
_CLASS_BUILDER: Final = Constant(None)

_LOAD_GLOBAL, _LOAD_NAME, _LOAD_CONST = op("LOAD_GLOBAL"), op("LOAD_NAME"), op("LOAD_CONST")
_LOAD_ATTR, _LOAD_METHOD, _LOAD_SUPER = op("LOAD_ATTR"), op("LOAD_METHOD"), op("LOAD_SUPER_ATTR")
_IMPORT_NAME, _IMPORT_FROM = op("IMPORT_NAME"), op("IMPORT_FROM")
_IMPORT_STAR, _INTRINSIC_1 = op("IMPORT_STAR"), op("CALL_INTRINSIC_1")
_MAKE_FUNCTION, _SET_ATTRIBUTE = op("MAKE_FUNCTION"), op("SET_FUNCTION_ATTRIBUTE")
_RETURN_VALUE, _RETURN_CONST = op("RETURN_VALUE"), op("RETURN_CONST")
_SUBSCRIPT, _BINARY_OP = op("BINARY_SUBSCR"), op("BINARY_OP")
_INTRINSIC_2 = op("CALL_INTRINSIC_2")
_PUSH_NULL, _BUILD_CLASS = op("PUSH_NULL"), op("LOAD_BUILD_CLASS")
_COPY, _SWAP, _STORE_ATTR = op("COPY"), op("SWAP"), op("STORE_ATTR")
_CALL, _GET_AWAITABLE = op("CALL"), op("GET_AWAITABLE")
_FROM_DICT, _COMMON_CONSTANT = op("LOAD_FROM_DICT_OR_GLOBALS"), op("LOAD_COMMON_CONSTANT")
_LOCAL_LOADS: Final = FAST_LOADS | ops("LOAD_DEREF")
_STORES: Final = {
    op("STORE_FAST"): LOCAL,
    op("STORE_DEREF"): LOCAL,
    op("STORE_NAME"): NAME,
    op("STORE_GLOBAL"): GLOBAL,
}
_PAIR_BUILDERS: Final = ops("BUILD_TUPLE BUILD_MAP")
_IDLE: Final = ops("PRECALL KW_NAMES NOP NOT_TAKEN RESUME")
_STOPS: Final = FINALS | GOTOS

# Arguments, and how far the index of a name is shifted to make room for flags.
_ANNOTATIONS, _CLOSURE, _ANNOTATE, _NB_SUBSCR = 4, 8, 16, 26
_ATTRIBUTE_SHIFT: Final = 0 if _LOAD_METHOD else 1
_IMPORT_SHIFT: Final = 2 if sys.version_info >= (3, 15) else 0
_COMMON_CONSTANTS: Final = {7: None, 8: "", 9: True, 10: False}

_ONLY_PUSHING: Final = ("BUILD_", "LOAD_CLOSURE", "LOAD_FAST_", "LOAD_LOCALS", "LOAD_CLASSDEREF")
_ONLY_POPPING: Final = ("POP_", "JUMP_", "STORE_", "DELETE_", "END_FOR")


@lru_cache(4096)
def _effect(opcode: int, arg: int, jumps: bool = False) -> tuple[int, int]:
    """How many values an instruction may spoil, and how many it leaves in their place."""
    name = opname[opcode]
    try:
        net = stack_effect(opcode, arg, jump=jumps)
    except ValueError:  # before 3.13, an opcode without an argument must be given none
        net = stack_effect(opcode, jump=jumps)
    if name.startswith(_ONLY_POPPING):
        return -net, 0
    if opcode == _CALL and ops("PRECALL"):  # which is said to take the arguments
        net -= arg
    if name.startswith(_ONLY_PUSHING):
        return 1 - net, 1
    taken = 1 + max(-net, 0)
    return taken, taken + net


def _step(value: Value, step: str) -> Path | None:
    return (*value, step) if type(value) is tuple and len(value) < _LONGEST else None


def _take(stack: list[Value], count: int) -> list[Value]:
    start = len(stack) - count
    if start < 0:
        stack[:0], start = [None] * -start, 0
    taken = stack[start:]
    del stack[start:]
    return taken


def _merged(one: list[Value], other: list[Value] | None) -> list[Value]:
    if other is None or not one:
        return one
    return [a if a is b else None for a, b in zip(one[::-1], other[::-1], strict=False)][::-1]


def scan(listing: Listing) -> Scan:
    """The listing must be as it was decoded."""
    code, jumps = listing.code, listing.jumps
    names, slots = code.co_names, slot_names(code)
    found = Scan({}, set(), dict.fromkeys(with_entries(listing)), {}, {}, [], [], set())
    looped = {target for i, target in jumps.items() if target <= i}
    marked = {*jumps.values(), *found.managers}
    arriving: dict[int, list[Value]] = {}
    stack: list[Value] = []
    is_reached, stars = True, []
    for i, (opcode, arg) in enumerate(zip(listing.ops, listing.args, strict=True)):
        if i in marked:
            if i in arriving:
                stack = _merged(arriving.pop(i), stack if is_reached else None)
            if i in looped and stack:
                stack[-1] = None
            if i in found.managers and stack:
                found.managers[i] = stack[-1]
        is_reached = True
        if opcode in _LOCAL_LOADS:
            stack.append((LOCAL, slots[arg]))
        elif opcode in CONSTANTS:
            stack.append(Constant(code.co_consts[arg] if opcode == _LOAD_CONST else arg))
        elif opcode in _IDLE:
            pass
        elif opcode in _STORES:
            kind = _STORES[opcode]
            key = (kind, slots[arg] if kind is LOCAL else names[arg])
            found.stores.setdefault(key, []).append(stack.pop() if stack else None)
        elif opcode == _LOAD_GLOBAL:
            if arg & 1:
                stack.append(_NULL)
            stack.append((GLOBAL, names[arg >> 1]))
        elif opcode == _LOAD_NAME:
            stack.append((NAME, names[arg]))
        elif opcode == _LOAD_ATTR or opcode == _LOAD_METHOD:  # noqa: SIM109
            path = _step(stack.pop() if stack else None, names[arg >> _ATTRIBUTE_SHIFT])
            if opcode == _LOAD_METHOD or arg & _ATTRIBUTE_SHIFT:
                stack.append(_NULL)
            stack.append(path)
        elif opcode in CALLS:
            result = _called(*_take(stack, _effect(opcode, arg)[0]))
            stack.append(result)
            if type(result) is tuple:
                found.calls[i] = result
                if listing.ops[i + 1] == _GET_AWAITABLE and i + 1 not in marked:
                    found.awaited.add(i)
        elif opcode == _IMPORT_STAR or (opcode == _INTRINSIC_1 and arg == IMPORT_STAR):
            (module,) = _take(stack, 1)
            found.stars.append(module[1] if type(module) is tuple else "")
            stars.append(i)
        else:
            if opcode in JUMPS and jumps[i] > i:
                taken, left = _effect(opcode, arg, True)
                there = stack[: max(len(stack) - taken, 0)] + [None] * left
                arriving[jumps[i]] = _merged(there, arriving.get(jumps[i]))
            if opcode not in _RARE or not _follow_rare(code, opcode, arg, stack, found):
                taken, left = _effect(opcode, arg)
                if taken:
                    del stack[-taken:]
                stack += [None] * left
            if opcode in _STOPS:
                stack, is_reached = [], False
    if stars:
        found.after_stars.update(_set_after(listing, stars, marked))
    return found


_RARE: Final = _PAIR_BUILDERS | ops("""
    BINARY_OP BINARY_SUBSCR COPY IMPORT_FROM IMPORT_NAME LOAD_BUILD_CLASS LOAD_COMMON_CONSTANT
    LOAD_FROM_DICT_OR_GLOBALS LOAD_SUPER_ATTR MAKE_FUNCTION PUSH_NULL RETURN_CONST RETURN_VALUE
    SET_FUNCTION_ATTRIBUTE STORE_ATTR SWAP CALL_INTRINSIC_2
""")


def _follow_rare(code: CodeType, opcode: int, arg: int, stack: list[Value], found: Scan) -> bool:
    """False if there is nothing to know about this instruction's result."""
    names = code.co_names
    if opcode == _PUSH_NULL:
        stack.append(_NULL)
    elif opcode in (_MAKE_FUNCTION, _SET_ATTRIBUTE):
        *parts, top = _take(stack, _effect(opcode, arg)[0])
        if isinstance(top, Constant) and isinstance(top.value, CodeType):
            top = Definition(top.value)
        if isinstance(top, Definition) and parts and arg & (_ANNOTATIONS | _ANNOTATE):
            top.annotations = parts[-2 if arg & _CLOSURE else -1]
        stack.append(top)
    elif opcode == _RETURN_VALUE:
        found.returns.extend(_take(stack, 1))
    elif opcode == _RETURN_CONST:
        found.returns.append(Constant(code.co_consts[arg]))
    elif opcode == _STORE_ATTR:
        found.attribute_stores.setdefault(names[arg], []).append(_take(stack, 2)[1])
    elif opcode in (_COPY, _SWAP):
        top_part = _take(stack, arg)
        if opcode == _SWAP:
            top_part[0], top_part[-1] = top_part[-1], top_part[0]
        stack += top_part + top_part[:1] * (opcode == _COPY)
    elif opcode in (_IMPORT_NAME, _IMPORT_FROM):
        if opcode == _IMPORT_FROM:
            path = _step(stack[-1] if stack else None, names[arg])
        else:
            path = _module(names[arg >> _IMPORT_SHIFT], *_take(stack, 2))
        stack.append(path)
    elif opcode == _SUBSCRIPT or (opcode == _BINARY_OP and arg == _NB_SUBSCR):
        stack.append(_step(_take(stack, 2)[0], INDEXED))
    elif opcode == _LOAD_SUPER:
        path = _step(_step(_take(stack, 3)[0], CALLED), names[arg >> 2])
        stack += [_NULL, path] if arg & 1 else [path]
    elif opcode == _INTRINSIC_2 and arg == SET_FUNCTION_TYPE_PARAMS:
        del stack[-1:]
    elif opcode == _BUILD_CLASS:
        stack.append(_CLASS_BUILDER)
    elif opcode == _FROM_DICT:
        stack[-1:] = [(NAME, names[arg])]
    elif opcode == _COMMON_CONSTANT:
        stack.append(Constant(_COMMON_CONSTANTS[arg]) if arg in _COMMON_CONSTANTS else None)
    elif opcode in _PAIR_BUILDERS and arg and _is_return_key(stack[-2:-1]):
        # A function's annotations end with that of its result, in a tuple or a dict.
        stack.append(Constant(("return", _take(stack, _effect(opcode, arg)[0])[-1])))
    else:
        return False
    return True


def _is_return_key(values: Iterable[Value]) -> bool:
    return any(
        isinstance(v, Constant) and type(v.value) is str and v.value == "return" for v in values
    )


def _module(name: str, level: Value, wanted: Value) -> Path | None:
    if not isinstance(level, Constant) or not isinstance(wanted, Constant):
        return None
    # `import a.b` gives `a`, and `from a.b import c` gives `a.b`.
    return IMPORTED, "." * level.value + (name if wanted.value else name.partition(".")[0])


def _called(first: Value, second: Value, *arguments: Value) -> Value:
    """The two values under the arguments are a callable and NULL, in an order that varies.

    A decorator is the exception: it lies under the definition, as if it were a method of that.
    """
    callee = second if first is _NULL else first
    if callee is _CLASS_BUILDER and arguments and isinstance(arguments[0], Definition):
        arguments[0].bases = [b for b in arguments[2:] if not isinstance(b, Constant)]
        return arguments[0]
    if isinstance(callee, Definition):
        # `def f[T](): …` is made and returned by a hidden function.
        is_hidden = callee.code.co_name.startswith("<generic ")
        return scan(Listing(callee.code, raw=True)).returns[0] if is_hidden else None
    if first is _NULL or second is _NULL:
        return _step(callee, CALLED)
    if isinstance(second, Definition):
        second.decorators.append(first)
        return second
    return None


def _set_after(listing: Listing, stars: list[int], targets: set[int]) -> Iterable[str]:
    for i in range(stars[0], listing.size):
        opcode = listing.ops[i]
        if opcode in CALLS or opcode in JUMPS or i in targets or listing.handlers[i] != NO_HANDLER:
            return
        if i > stars[-1] and _STORES.get(opcode) in (NAME, GLOBAL):
            yield listing.code.co_names[listing.args[i]]


def return_annotation(definition: Definition) -> Path | str | None:
    """A name, or the text of an annotation that is not evaluated."""
    annotations = definition.annotations
    if isinstance(annotations, Definition):  # from 3.14, a function that gives them
        annotations = scan(Listing(annotations.code, raw=True)).returns[-1]
    if not isinstance(annotations, Constant) or annotations.value[-2:-1] != ("return",):
        return None
    result: Path | str | Constant | None = annotations.value[-1]
    if isinstance(result, Constant):
        return result.value if isinstance(result.value, str) else None
    return result if isinstance(result, str | tuple) else None


def has_import(code: CodeType) -> bool:
    return _IMPORT_NAME in code.co_code[::2]


def uses_name(code: CodeType, opcode_name: str, name: str) -> bool:
    """A quick look for an instruction with a name as its argument. It can err towards True."""
    names = code.co_names
    return name in names and bytes((op(opcode_name), names.index(name) & 255)) in code.co_code
