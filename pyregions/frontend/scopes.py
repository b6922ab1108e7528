"""Nested code objects: which of them the programmer wrote, and what they do to outer names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from types import CodeType
from typing import Final

from .listing import Listing, scope_of, slot_names
from .opcodes import SET_FUNCTION_TYPE_PARAMS, TYPE_ALIAS, find, op, ops

COMPREHENSIONS: Final = ("<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>")

_HIDDEN_PART: Final = re.compile(r"(?:<(?:listcomp|setcomp|dictcomp|genexpr)>)\.")
_INTRINSIC_1, _INTRINSIC_2 = op("CALL_INTRINSIC_1"), op("CALL_INTRINSIC_2")
_MAKE_FUNCTION, _LOAD_CONST = op("MAKE_FUNCTION"), op("LOAD_CONST")
_BETWEEN: Final = ops("SET_FUNCTION_ATTRIBUTE BUILD_TUPLE")
_STORE_DEREF, _DELETE_DEREF = op("STORE_DEREF"), op("DELETE_DEREF")
_STORE_GLOBAL, _DELETE_GLOBAL = op("STORE_GLOBAL"), op("DELETE_GLOBAL")


def inner_codes(code: CodeType) -> list[CodeType]:
    return [constant for constant in code.co_consts if type(constant) is CodeType]


def functions(root: CodeType, raw: bool = False) -> list[CodeType]:
    """The code object and those inside it, by line. Without `raw`, only the programmer's."""
    found = []
    stack = [(root, True)]
    while stack:
        code, shown = stack.pop()
        if shown or raw:
            found.append(code)
        if CodeType in map(type, code.co_consts):
            inner, lazy = inner_codes(code), _type_expressions(code)
            stack += [(c, not (id(c) in lazy or _is_helper(c))) for c in reversed(inner)]
    found[1:] = sorted(found[1:], key=lambda code: code.co_firstlineno)
    return found


def qualified_name(code: CodeType, raw: bool = False) -> str:
    """The qualified name, without the comprehensions that only some versions put in it."""
    name = code.co_qualname
    return name if raw or "<" not in name else _HIDDEN_PART.sub("", name)


def is_annotation_scope(code: CodeType) -> bool:
    """Whether this is the compiler's `__annotate__`, whose first instructions share a span."""
    if code.co_name != "__annotate__":
        return False
    listing = Listing(code, raw=True)
    return any(
        listing.spans[i - 2] == listing.spans[i] for i in find(listing.ops, op("COMPARE_OP"))[:1]
    )


def _is_helper(code: CodeType) -> bool:
    name = code.co_name
    return name in COMPREHENSIONS or name.startswith("<generic ") or is_annotation_scope(code)


def _type_expressions(code: CodeType) -> set[int]:
    """The ids of the code objects that hold a type alias, or a parameter's bound or default."""
    if not _INTRINSIC_1:
        return set()
    every_op = code.co_code[::2]
    if _INTRINSIC_1 not in every_op and _INTRINSIC_2 not in every_op:
        return set()
    listing, found = Listing(code, raw=True), set()
    for i in find(listing.ops, _INTRINSIC_1, _INTRINSIC_2):
        if listing.ops[i] == _INTRINSIC_1:
            lazy = listing.args[i] == TYPE_ALIAS
        else:
            lazy = listing.args[i] != SET_FUNCTION_TYPE_PARAMS
        i -= 1
        while listing.ops[i] in _BETWEEN:
            i -= 1
        if lazy and listing.ops[i] == _MAKE_FUNCTION:
            found.add(id(code.co_consts[listing.args[i - 1]]))
    return found


def made_functions(listing: Listing) -> Iterator[tuple[int, int, CodeType]]:
    """For each function that the code makes: its first capture, its MAKE_FUNCTION, its code."""
    for i in find(listing.ops, _MAKE_FUNCTION):
        if listing.ops[i - 1] == _LOAD_CONST:
            code = listing.code.co_consts[listing.args[i - 1]]
            if isinstance(code, CodeType):
                captures = len(code.co_freevars)
                yield i - 2 - captures if captures else i - 1, i, code


def inner_writes(code: CodeType) -> dict[str, set[int | None]]:
    """The lines on which nested code assigns this code's names; None stands for a `del`.

    A list, set or dict comprehension is left out: it runs where it stands, as part of its
    function. A generator expression may run at any later time.
    """
    is_module = scope_of(code) == "module"
    store, delete = (_STORE_GLOBAL, _DELETE_GLOBAL) if is_module else (_STORE_DEREF, _DELETE_DEREF)
    writes: dict[str, set[int | None]] = {}
    visible = frozenset(code.co_cellvars + code.co_freevars)
    stack = [(inner, visible, True) for inner in inner_codes(code)] if is_module or visible else []
    while stack:
        inner, visible, in_place = stack.pop()
        visible = visible.intersection(inner.co_freevars)
        if not visible and not is_module:
            continue
        in_place = in_place and inner.co_name in COMPREHENSIONS[:3]
        stack += [(deeper, visible, in_place) for deeper in inner_codes(inner)]
        every_op = inner.co_code[::2]
        if in_place or (store not in every_op and delete not in every_op):
            continue
        listing = Listing(inner, raw=True)
        names = inner.co_names if is_module else slot_names(inner)
        first_free = len(names) - len(inner.co_freevars)
        for i in find(listing.ops, store, delete):
            name = names[listing.args[i]]
            if is_module or (name in visible and listing.args[i] >= first_free):
                line = listing.spans[i][0] or inner.co_firstlineno
                writes.setdefault(name, set()).add(line if listing.ops[i] == store else None)
    return writes
