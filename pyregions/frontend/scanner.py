"""What a code object calls, enters, stores and returns, as dotted names.

One pass over the instructions follows the stack, with a `Path` in place of each value that is
a name and its attributes and calls. A value on which two branches differ is `Either` of
their paths, and anything else is None. Nothing here knows what a name means.

The stack has no bottom: below what the pass has seen lies None. So a handler starts from an
empty one, and no depth needs to be known.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dis import stack_effect
from functools import lru_cache
from itertools import product
from opcode import opname
from types import CodeType
from typing import Final, NamedTuple

from .listing import NO_HANDLER, BytecodeError, Listing, constant_at, slot_names
from .opcodes import (
    ATTRIBUTE_LOADS,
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
from .symbols import (
    CALLED,
    GLOBAL,
    IMPORTED,
    INDEXED,
    LOCAL,
    NAME,
    Constant,
    Definition,
    Path,
    Value,
    merged,
    stepped,
)

_ANY_MODULE: Final = "?"


class AttributeStore(NamedTuple):
    owner: Value
    value: Value


class Scan(NamedTuple):
    """Instructions are given by their index in the listing."""

    calls: dict[int, Path]
    awaited: set[int]
    """The calls that an `await` follows at once."""
    stores: dict[tuple[str, str], list[Value]]
    """By the first two parts of a path."""
    attribute_stores: dict[str, list[AttributeStore]]
    """By the name of the attribute."""
    returns: list[Value]
    stars: list[str]
    """The modules of `from … import *`."""
    after_stars: set[str]
    """The names that are set after every such import, before anything can read them."""


_NULL: Final = Constant(None)  # what lies beside a callable that is not a method
_CLASS_BUILDER: Final = Constant(None)

_LOAD_CONST, _LOAD_GLOBAL, _LOAD_NAME = op("LOAD_CONST"), op("LOAD_GLOBAL"), op("LOAD_NAME")
_LOAD_METHOD, _CALL, _GET_AWAITABLE = op("LOAD_METHOD"), op("CALL"), op("GET_AWAITABLE")
_LOCAL_LOADS: Final = FAST_LOADS | ops("LOAD_DEREF")
_STORES: Final = {
    op("STORE_FAST"): LOCAL,
    op("STORE_DEREF"): LOCAL,
    op("STORE_NAME"): NAME,
    op("STORE_GLOBAL"): GLOBAL,
}
_IDLE: Final = ops("PRECALL KW_NAMES NOP NOT_TAKEN RESUME")
_STOPS: Final = FINALS | GOTOS
_ONLY_PUSHING: Final = ("BUILD_", "LOAD_CLOSURE", "LOAD_FAST_", "LOAD_LOCALS", "LOAD_CLASSDEREF")
_ONLY_POPPING: Final = ("POP_", "JUMP_", "STORE_", "DELETE_", "END_FOR")

# Arguments, and how far the index of a name is shifted to make room for flags.
_ANNOTATIONS, _CLOSURE, _ANNOTATE, _NB_SUBSCR = 4, 8, 16, 26
_ATTRIBUTE_SHIFT: Final = 0 if _LOAD_METHOD else 1
_IMPORT_SHIFT: Final = 2 if sys.version_info >= (3, 15) else 0


def decoded(code: CodeType) -> Listing | None:
    """A listing without spans, which are most of the cost of one.

    None for code that cannot be read. That is an error for its own analysis, and for no other.
    """
    try:
        return Listing(code.replace(co_linetable=b""), raw=True)
    except BytecodeError:
        return None


def scan(code: CodeType, listing: Listing | None = None) -> Scan:
    listing = listing or decoded(code)
    if listing is None:  # it may set any name that it has to anything
        kinds = product((GLOBAL, LOCAL, NAME), code.co_names + slot_names(code))
        return Scan({}, set(), {key: [None] for key in kinds}, {}, [None], [_ANY_MODULE], set())
    scanner = Scanner(listing)
    scanner.run(0, listing.size)
    scanner.found.after_stars.update(scanner.set_after_stars())
    return scanner.found


@lru_cache(4096)
def _effect(opcode: int, arg: int, jumps: bool = False) -> tuple[int, tuple[None, ...]]:
    """How many values an instruction may spoil, and what it leaves in their place."""
    name = opname[opcode]
    try:
        net = stack_effect(opcode, arg, jump=jumps)
    except ValueError:  # before 3.13, an opcode without an argument must be given none
        net = stack_effect(opcode, jump=jumps)
    if opcode == _CALL and ops("PRECALL"):  # which is said to take the arguments
        net -= arg
    if name.startswith(_ONLY_POPPING):
        taken = -net
    else:
        taken = 1 - net if name.startswith(_ONLY_PUSHING) else 1 + max(-net, 0)
    return taken, (None,) * (taken + net)


class Scanner:
    """`run` has the commonest instructions. Each other one of interest has a method."""

    def __init__(self, listing: Listing):
        self.listing = listing
        self.names = listing.code.co_names
        self.stack: list[Value] = []
        self.found = Scan({}, set(), {}, {}, [], [], set())
        self.sources = {target: i for i, target in reversed(listing.jumps.items())}
        """For each target, the first jump to it."""
        self.looped = {target for i, target in listing.jumps.items() if target <= i}
        self.arriving: dict[int, list[Value]] = {}
        """The stack that jumps bring to each instruction."""
        self.stars: list[int] = []

    def run(self, start: int, end: int) -> None:
        listing, names, stack, stores = self.listing, self.names, self.stack, self.found.stores
        args, code = listing.args, listing.code
        slots, constants, push = slot_names(code), code.co_consts, stack.append
        targets = self.sources
        for i, opcode in enumerate(listing.ops[start:end], start):
            arg = args[i]
            if i in targets:
                self._arrive(i, start)
            if opcode == _LOAD_CONST:
                push(Constant(constants[arg]))
            elif opcode in _LOCAL_LOADS:
                push((LOCAL, slots[arg]))
            elif opcode in _METHODS:
                _METHODS[opcode](self, i, arg)
            elif opcode in _STORES:
                kind = _STORES[opcode]
                key = (kind, slots[arg] if kind is LOCAL else names[arg])
                stores.setdefault(key, []).append(stack.pop() if stack else None)
            elif opcode == _LOAD_GLOBAL:
                if arg & 1:
                    push(_NULL)
                push((GLOBAL, names[arg >> 1]))
            elif opcode == _LOAD_NAME:
                push((NAME, names[arg]))
            elif opcode not in _IDLE:
                self._spoil(i, arg)

    def value_before(self, end: int) -> Value:
        """Go back to where the value on top of the stack began, and run from there."""
        opcodes, args = self.listing.ops, self.listing.args
        start, pushed = end, 0
        while pushed < 1 and start:
            jumped = self.sources.get(start, start) < start
            start = self.sources[start] if jumped else start - 1
            if opcodes[start] not in _IDLE:
                taken, left = _effect(opcodes[start], args[start], jumped)
                pushed += len(left) - taken
        self.stack.clear()
        self.run(start, end)
        if end in self.sources:
            self._arrive(end, start)
        return self._take(1)[0]

    def _arrive(self, i: int, start: int) -> None:
        stack = self.stack
        if self.sources[i] < start:
            stack.clear()
        elif i in self.arriving:
            falls_in = self.listing.ops[i - 1] not in _STOPS
            stack[:] = merged(self.arriving.pop(i), stack if falls_in else None)
        if stack and i in self.looped:
            stack[-1] = None

    def _take(self, count: int) -> list[Value]:
        taken = self.stack[-count:]
        del self.stack[-count:]
        return taken if len(taken) == count else [None] * (count - len(taken)) + taken

    def _operands(self, i: int, arg: int) -> list[Value]:
        return self._take(_effect(self.listing.ops[i], arg)[0])

    def _spoil(self, i: int, arg: int) -> None:
        taken, left = _effect(self.listing.ops[i], arg)
        self.stack[-taken if taken else len(self.stack) :] = left

    def jump(self, i: int, arg: int) -> None:
        opcode, target, stack = self.listing.ops[i], self.listing.jumps[i], self.stack
        if target > i:
            taken, left = _effect(opcode, arg, True)
            there = [*stack[: -taken or None], *left]
            self.arriving[target] = merged(there, self.arriving.get(target))
        (self.stop if opcode in GOTOS else self._spoil)(i, arg)

    def stop(self, i: int, arg: int) -> None:
        self.stack.clear()

    def return_value(self, i: int, arg: int) -> None:
        self.found.returns.extend(self._take(1))
        self.stack.clear()

    def return_constant(self, i: int, arg: int) -> None:
        self.found.returns.append(Constant(self.listing.code.co_consts[arg]))
        self.stack.clear()

    def load_constant(self, i: int, arg: int) -> None:
        self.stack.append(Constant(constant_at(self.listing, i)))

    def push_null(self, i: int, arg: int) -> None:
        self.stack.append(_NULL)

    def load_class_builder(self, i: int, arg: int) -> None:
        self.stack.append(_CLASS_BUILDER)

    def load_from_class(self, i: int, arg: int) -> None:
        self.stack[-1:] = [(NAME, self.names[arg])]

    def load_attribute(self, i: int, arg: int) -> None:
        stack = self.stack
        path = stepped(stack.pop() if stack else None, self.names[arg >> _ATTRIBUTE_SHIFT])
        if arg & _ATTRIBUTE_SHIFT or self.listing.ops[i] == _LOAD_METHOD:
            stack.append(_NULL)
        stack.append(path)

    def load_from_super(self, i: int, arg: int) -> None:
        path = stepped(stepped(self._take(3)[0], CALLED), self.names[arg >> 2])
        self.stack += [_NULL, path] if arg & 1 else [path]

    def store_attribute(self, i: int, arg: int) -> None:
        value, owner = self._take(2)
        stores = self.found.attribute_stores.setdefault(self.names[arg], [])
        stores.append(AttributeStore(owner, value))

    def subscript(self, i: int, arg: int) -> None:
        self.stack.append(stepped(self._take(2)[0], INDEXED))

    def binary_operation(self, i: int, arg: int) -> None:
        (self.subscript if arg == _NB_SUBSCR else self._spoil)(i, arg)

    def copy(self, i: int, arg: int) -> None:
        self.stack.append(self.stack[-arg] if arg <= len(self.stack) else None)

    def swap(self, i: int, arg: int) -> None:
        values = self._take(arg)
        values[0], values[-1] = values[-1], values[0]
        self.stack += values

    def call(self, i: int, arg: int) -> None:
        result = _called(self._operands(i, arg))
        self.stack.append(result)
        if type(result) is tuple:
            self.found.calls[i] = result
            if self.listing.ops[i + 1] == _GET_AWAITABLE and i + 1 not in self.sources:
                self.found.awaited.add(i)

    def make_function(self, i: int, arg: int) -> None:
        """From 3.13 the parts are set one at a time, with the same flags."""
        *parts, top = self._operands(i, arg)
        if type(top) is Constant and type(top.value) is CodeType:
            top = Definition(top.value)
        if type(top) is Definition and parts and arg & (_ANNOTATIONS | _ANNOTATE):
            top.annotations = parts[-2 if arg & _CLOSURE else -1]
        self.stack.append(top)

    def build_pairs(self, i: int, arg: int) -> None:
        """A function's annotations are a tuple or a dict, which ends with that of its result."""
        key = self.stack[-2] if arg and len(self.stack) > 1 else None
        if type(key) is Constant and type(key.value) is str and key.value == "return":
            self.stack.append(Constant(("return", self._operands(i, arg)[-1])))
        else:
            self._spoil(i, arg)

    def import_module(self, i: int, arg: int) -> None:
        """`import a.b` gives `a`, and `from a.b import c` gives `a.b`."""
        name, (level, wanted) = self.names[arg >> _IMPORT_SHIFT], self._take(2)
        if type(level) is Constant and type(wanted) is Constant:
            name = name if wanted.value else name.partition(".")[0]
            self.stack.append((IMPORTED, "." * level.value + name))
        else:
            self.stack.append(None)

    def import_from(self, i: int, arg: int) -> None:
        self.stack.append(stepped(self.stack[-1] if self.stack else None, self.names[arg]))

    def import_star(self, i: int, arg: int) -> None:
        (module,) = self._take(1)
        self.found.stars.append(module[1] if type(module) is tuple else _ANY_MODULE)
        self.stars.append(i)

    def intrinsic_of_one(self, i: int, arg: int) -> None:
        (self.import_star if arg == IMPORT_STAR else self._spoil)(i, arg)

    def intrinsic_of_two(self, i: int, arg: int) -> None:
        if arg == SET_FUNCTION_TYPE_PARAMS:  # it gives back the function that lies under them
            self._take(1)
        else:
            self._spoil(i, arg)

    def set_after_stars(self) -> Iterator[str]:
        listing = self.listing
        if not self.stars:
            return
        for i in range(self.stars[0], listing.size):
            opcode, is_guarded = listing.ops[i], listing.handlers[i] != NO_HANDLER
            if opcode in CALLS or opcode in JUMPS or i in self.sources or is_guarded:
                return
            if i > self.stars[-1] and _STORES.get(opcode) in (NAME, GLOBAL):
                yield self.names[listing.args[i]]


_METHODS: Final[dict[int, Callable[[Scanner, int, int], None]]] = {
    opcode: method
    for opcodes, method in (
        (JUMPS, Scanner.jump),
        (FINALS, Scanner.stop),
        (ops("RETURN_VALUE"), Scanner.return_value),
        (ops("RETURN_CONST"), Scanner.return_constant),
        (CONSTANTS, Scanner.load_constant),
        (ops("PUSH_NULL"), Scanner.push_null),
        (ops("LOAD_BUILD_CLASS"), Scanner.load_class_builder),
        (ops("LOAD_FROM_DICT_OR_GLOBALS"), Scanner.load_from_class),
        (ATTRIBUTE_LOADS, Scanner.load_attribute),
        (ops("LOAD_SUPER_ATTR"), Scanner.load_from_super),
        (ops("STORE_ATTR"), Scanner.store_attribute),
        (ops("BINARY_SUBSCR"), Scanner.subscript),
        (ops("BINARY_OP"), Scanner.binary_operation),
        (ops("COPY"), Scanner.copy),
        (ops("SWAP"), Scanner.swap),
        (CALLS, Scanner.call),
        (ops("MAKE_FUNCTION SET_FUNCTION_ATTRIBUTE"), Scanner.make_function),
        (ops("BUILD_TUPLE BUILD_MAP"), Scanner.build_pairs),
        (ops("IMPORT_NAME"), Scanner.import_module),
        (ops("IMPORT_FROM"), Scanner.import_from),
        (ops("IMPORT_STAR"), Scanner.import_star),
        (ops("CALL_INTRINSIC_1"), Scanner.intrinsic_of_one),
        (ops("CALL_INTRINSIC_2"), Scanner.intrinsic_of_two),
    )
    for opcode in opcodes
}


def _called(operands: list[Value]) -> Value:
    """The two values under the arguments are a callable and NULL, in an order that varies.

    A decorator is the exception: it lies under the definition, as if it were a method of that.
    """
    first, second = operands[0], operands[1]
    callee = second if first is _NULL else first
    if type(callee) is Definition:
        # `def f[T](): …` is made and returned by a hidden function.
        is_hidden = callee.code.co_name.startswith("<generic ")
        return scan(callee.code).returns[0] if is_hidden else None
    if callee is _CLASS_BUILDER and type(body := operands[2]) is Definition:
        body.bases = [base for base in operands[4:] if type(base) is not Constant]
        return body
    if first is _NULL or second is _NULL:
        return stepped(callee, CALLED)
    if type(second) is Definition:
        second.decorators.append(first)
        return second
    return None
