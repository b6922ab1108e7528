"""What a code object does beyond its locals, read without building a graph."""

from __future__ import annotations

from itertools import pairwise
from types import CodeType
from typing import Final

from .opcodes import ATTRIBUTE_LOADS, find, op, ops
from .screens.graph import arguments, loaded_name

_OUTER_STORES: Final = ops("STORE_ATTR DELETE_ATTR STORE_GLOBAL DELETE_GLOBAL")
_LOAD_GLOBAL, _RAISE = op("LOAD_GLOBAL"), op("RAISE_VARARGS")
_PADDING: Final = bytes(ops("CACHE EXTENDED_ARG"))


def outer_stores(code: CodeType) -> set[str]:
    """The attributes and globals that the code assigns or deletes."""
    args = arguments(code)
    return {code.co_names[args[unit]] for unit in find(code.co_code[::2], *_OUTER_STORES)}


def attributes_of(code: CodeType, name: str) -> set[str]:
    """What is looked up on a global or attribute of this name: `pop` of `self.rows.pop`."""
    opcodes, args = code.co_code[::2], arguments(code)
    loads = [
        (unit, loaded_name(code, opcodes[unit], args[unit]))
        for unit in find(opcodes, _LOAD_GLOBAL, *ATTRIBUTE_LOADS)
    ]
    return {
        attribute
        for (start, owner), (end, attribute) in pairwise(loads)
        if owner == name and not opcodes[start + 1 : end].strip(_PADDING)
    }


def has_raise(code: CodeType) -> bool:
    """Whether the code has a `raise` statement, or an `assert`."""
    return _RAISE in code.co_code[::2]
