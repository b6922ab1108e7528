"""The earlier names of `scope.py` and `syntax.py`, until their users have moved."""

from __future__ import annotations

import ast

from ...sources.source import Source
from ..outline import Clause
from ..syntax import DefOrClass, imported_from, span_of
from .scope import Scope, function_scope, module_scope

Namespace = Scope
module_of, module_around, namespace_of = Scope, module_scope, function_scope

__all__ = [
    "Namespace",
    "first_line",
    "imported_from",
    "last_name",
    "module_around",
    "module_of",
    "namespace_of",
    "span_of",
]


def last_name(node: ast.AST) -> str:
    """`c` for `a.b.c`, `a.c[T]` or `c(x)`."""
    while isinstance(node, ast.Call | ast.Subscript):
        node = node.func if isinstance(node, ast.Call) else node.value
    return getattr(node, "attr", None) or getattr(node, "id", "")


def first_line(node: Clause, source: Source) -> int:
    """That of the first `@`, if there is one."""
    if isinstance(node, ast.match_case):
        return node.pattern.lineno
    if not (isinstance(node, DefOrClass) and node.decorator_list):
        return node.lineno
    line = node.decorator_list[0].lineno
    while not source.line(line).lstrip().startswith("@"):
        line -= 1
    return line
