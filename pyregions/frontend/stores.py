"""The names that a code object stores to, beyond its locals, read without building a graph."""

from __future__ import annotations

from itertools import pairwise
from types import CodeType
from typing import Final

from .opcodes import ATTRIBUTE_LOADS, IMPORT_STAR, find, op, ops
from .screens.graph import arguments, loaded_name

_ATTRIBUTE_STORES: Final = ops("STORE_ATTR DELETE_ATTR")
_GLOBAL_STORES: Final = ops("STORE_GLOBAL DELETE_GLOBAL")
_STORE_NAME, _IMPORT_STAR = op("STORE_NAME"), op("IMPORT_STAR")
_INTRINSIC_1, _LOAD_GLOBAL = op("CALL_INTRINSIC_1"), op("LOAD_GLOBAL")
_PADDING: Final = bytes(ops("CACHE EXTENDED_ARG"))


def _units(code: CodeType, *wanted: int) -> dict[str, list[int]]:
    opcodes, args = code.co_code[::2], arguments(code)
    units: dict[str, list[int]] = {}
    for unit in find(opcodes, *wanted):
        units.setdefault(code.co_names[args[unit]], []).append(unit)
    return units


def namespace_stores(code: CodeType) -> dict[str, list[int]]:
    """For each name that a module or class body assigns, the units where it does."""
    return _units(code, _STORE_NAME, *_GLOBAL_STORES)


def outer_stores(code: CodeType) -> set[str]:
    """The attributes and globals that the code assigns or deletes."""
    return set(_units(code, *_ATTRIBUTE_STORES, *_GLOBAL_STORES))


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


def imports_star(code: CodeType) -> bool:
    opcodes, args = code.co_code[::2], code.co_code[1::2]
    if _IMPORT_STAR:
        return _IMPORT_STAR in opcodes
    return any(args[unit] == IMPORT_STAR for unit in find(opcodes, _INTRINSIC_1))
