"""The expressions of a function that can change a value, other than by binding a variable."""

from __future__ import annotations

import ast
from typing import Final, get_args

from ..analysis.syntax import Comprehension, span_of
from .changes import Changes
from .index import SyntaxIndex
from .terms import Reader

_COMPREHENSIONS: Final = frozenset(get_args(Comprehension))
_RUNNING_OTHER_CODE: Final = _COMPREHENSIONS | {ast.Await, ast.Yield, ast.YieldFrom}
_DISPLAYS: Final = (ast.List, ast.Tuple, ast.Set, ast.Dict)
_LOOKUPS: Final = (ast.Subscript, ast.Compare)
_FOR_EFFECT: Final = (ast.Expr, ast.withitem)
_STORING: Final = (ast.Store, ast.Del)


class SideEffects:
    """Unless it is `trusting`, even a lookup or a call that is by custom pure may be one."""

    def __init__(self, syntax: SyntaxIndex, reader: Reader, changes: Changes, trusting: bool):
        self._syntax = syntax
        self._reader = reader
        self._changes = changes
        self._trusting = trusting

    def by_end(self) -> dict[tuple[int, ...], list[ast.expr]]:
        """By the line and column at which each ends: the compiler may move where it begins."""
        effects: dict[tuple[int, ...], list[ast.expr]] = {}
        wholes: dict[ast.AST, ast.expr] = {}  # for what is in a comprehension, the outermost
        for node, parent in self._syntax.parents.items():
            if parent in wholes:
                wholes[node] = wholes[parent]
            if type(node) is ast.Name or type(node) is ast.Attribute:
                if type(node.ctx) is ast.Load and type(parent) not in _FOR_EFFECT:
                    continue  # which is most of them
            elif type(node) is ast.Constant:
                continue
            if isinstance(node, ast.expr):
                if type(node) in _COMPREHENSIONS:
                    wholes.setdefault(node, node)
                if self._has_side_effect(node, parent, node in wholes):
                    effects.setdefault(span_of(wholes.get(node, node))[1::2], []).append(node)
        return effects

    def _has_side_effect(self, node: ast.expr, parent: ast.AST, in_comprehension: bool) -> bool:
        kind = type(node)
        if kind in _RUNNING_OTHER_CODE or type(parent) is ast.withitem:
            return True
        if isinstance(node, ast.Call):
            if not self._reader.is_pure(node) or _unpacks(node):
                return True
            return not self._trusting and not self._syntax.is_in_test(node)
        if type(parent) is ast.Expr:  # as `stream << text`, which is there for nothing else
            return True
        if type(getattr(node, "ctx", None)) in _STORING:
            return not in_comprehension
        if kind in _DISPLAYS:
            return _unpacks(node)
        return kind in _LOOKUPS and not self._trusting and self._changes.is_changed_by_reading(node)


def _unpacks(node: ast.expr) -> bool:
    """Whether a display or a call has a `*`, which runs a generator, or a `**`."""
    if isinstance(node, ast.Dict):
        return None in node.keys
    parts = getattr(node, "elts", None) or getattr(node, "args", None)
    return isinstance(parts, list) and any(isinstance(part, ast.Starred) for part in parts)
