"""The statements of one function as the source has them.

The graph never depends on this. It serves what only source can tell: which statements the
compiler dropped, and where whole statements begin and end.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType

from ..sources.source import Source

Scope = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
Clause = ast.stmt | ast.ExceptHandler | ast.match_case
SUITES = ("body", "handlers", "cases", "orelse", "finalbody")


class Statement:
    """A simple statement, or the header of a compound one, on the lines `first` to `last`.

    `end` is its last line with all its suites. A `def` or `class` is a simple statement.
    """

    __slots__ = ("end", "first", "last", "node", "parent", "suite")

    def __init__(self, node: Clause, parent: Statement | None, suite: str):
        self.node = node
        self.parent = parent
        self.suite = suite
        self.first = _first_line(node)
        final = node.body[-1] if isinstance(node, ast.match_case) else node
        self.end = self.last = final.end_lineno or self.first
        if not isinstance(node, Scope) and any(suites(node)):
            self.last = header_end(node)


class Outline:
    def __init__(self, node: Scope | ast.Module):
        self.node = node
        self.header_end = header_end(node) if isinstance(node, Scope) else 0
        self.statements: list[Statement] = []
        """In source order."""
        stack = [Statement(child, None, "body") for child in reversed(node.body)]
        while stack:
            statement = stack.pop()
            self.statements.append(statement)
            if not isinstance(statement.node, Scope):
                for name, suite in reversed(list(suites(statement.node))):
                    stack += [Statement(child, statement, name) for child in reversed(suite)]


def outline_of(source: Source, code: CodeType) -> Outline | None:
    """None for a lambda or a comprehension, which have no statements."""
    node = _scopes(source).get((code.co_name, code.co_firstlineno))
    return Outline(node) if node else None


@lru_cache(4)
def _scopes(source: Source) -> dict[tuple[str, int], Scope | ast.Module]:
    tree = source.tree
    assert isinstance(tree, ast.Module)
    scopes: dict[tuple[str, int], Scope | ast.Module] = {("<module>", 1): tree}
    work: list[Clause] = [*tree.body]
    for node in work:
        if isinstance(node, Scope):
            scopes[node.name, _first_line(node)] = node
        for _, suite in suites(node):
            work += suite
    return scopes


def suites(node: Clause) -> Iterator[tuple[str, list[Clause]]]:
    fields = node.__dict__
    if "body" in fields or "cases" in fields:
        for name in SUITES:
            if fields.get(name):
                yield name, fields[name]


def header_parts(node: Clause) -> list[ast.AST]:
    """A statement's own expressions, without its suites."""
    parts: list[ast.AST] = []
    for name, value in ast.iter_fields(node):
        if name not in SUITES:
            parts += [
                v for v in (value if isinstance(value, list) else [value]) if isinstance(v, ast.AST)
            ]
    return parts


def header_end(node: Clause) -> int:
    """The last line of a header that has part of an expression on it."""
    last = getattr(node, "lineno", 0)
    parts = header_parts(node)
    for part in parts:
        end = getattr(part, "end_lineno", None)
        if end is None:
            parts += ast.iter_child_nodes(part)
        elif end > last:
            last = end
    return last


def is_declaration(node: Clause) -> bool:
    """Whether a statement may have no code even where it can run."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    if isinstance(node, ast.AnnAssign):
        return node.value is None
    return isinstance(node, ast.Global | ast.Nonlocal)


def _first_line(node: Clause) -> int:
    if isinstance(node, ast.match_case):
        return node.pattern.lineno
    if isinstance(node, Scope) and node.decorator_list:
        return node.decorator_list[0].lineno
    return node.lineno
