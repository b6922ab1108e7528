"""The statements of one function as the source has them.

The graph never depends on this. It serves what only source can tell: which statements the
compiler dropped, and where whole statements begin and end.
"""

from __future__ import annotations

import ast
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from types import CodeType
from typing import get_args

from ..core.lazy import lazy, remembered
from ..sources.source import Source, parse
from .syntax import DefOrClass

Clause = ast.stmt | ast.ExceptHandler | ast.match_case
SUITES = ("body", "handlers", "cases", "orelse", "finalbody")
KEYWORDS: dict[type[ast.AST], str] = {
    ast.If: "if",
    ast.Match: "match",
    ast.For: "for",
    ast.AsyncFor: "for",
    ast.While: "while",
    ast.Try: "try",
    ast.TryStar: "try",
    ast.With: "with",
    ast.AsyncWith: "with",
}
"""The compound statements."""
LOOPS = (ast.For, ast.AsyncFor, ast.While)
TRIES = (ast.Try, ast.TryStar)
JUMPS = (ast.Return, ast.Raise, ast.Break, ast.Continue)
_WITH_SUITES: frozenset[type[ast.AST]] = frozenset([*KEYWORDS, ast.ExceptHandler, ast.match_case])
_DEFINITIONS: frozenset[type[ast.AST]] = frozenset(get_args(DefOrClass))
_SUITES_OF = {
    kind: [name for name in SUITES if name in kind._fields]
    for kind in _WITH_SUITES | _DEFINITIONS | {ast.Module}
}


class Statement:
    """A simple statement, or the header of a compound one, on the lines `first` to `last`.

    `end` is its last line with all its suites. A `def` or `class` is a simple statement, and an
    `except` or `case` clause is a compound one. `before` precedes it in the same suite.
    """

    __slots__ = (
        "before",
        "depth",
        "end",
        "first",
        "index",
        "last",
        "node",
        "parent",
        "stop",
        "suite",
    )

    def __init__(
        self, node: Clause, parent: Statement | None, suite: str, before: Statement | None
    ):
        self.node = node
        self.parent = parent
        self.suite = suite
        self.before = before
        self.depth: int = parent.depth + 1 if parent else 0
        self.index = self.stop = 0
        """Its place in `Outline.statements`, and the place after all that is nested in it."""
        if isinstance(node, ast.match_case):
            self.first = node.pattern.lineno
            self.end = node.body[-1].end_lineno or self.first
        else:
            self.first = _first_line(node) if type(node) in _DEFINITIONS else node.lineno
            self.end = node.end_lineno or self.first
        self.last = header_end(node) if type(node) in _WITH_SUITES else self.end

    def levels(self) -> Iterator[Statement]:
        """This statement and those around it, innermost first."""
        level: Statement | None = self
        while level:
            yield level
            level = level.parent


class Outline:
    def __init__(self, node: DefOrClass | ast.Module):
        self.node = node
        self.statements: list[Statement] = []
        """In source order."""
        statements = self.statements
        stack = _statements_of(node.body, None, "body")[::-1]
        compound = []
        while stack:
            statement = stack.pop()
            statement.index = len(statements)
            statement.stop = statement.index + 1
            statements.append(statement)
            if type(statement.node) in _WITH_SUITES:
                children = []
                for name, suite in suites(statement.node):
                    children += _statements_of(suite, statement, name)
                stack += children[::-1]
                compound.append((statement, children[-1]))
        for statement, last_child in reversed(compound):
            statement.stop = last_child.stop

    @lazy
    def header_end(self) -> int:
        return header_end(self.node) if isinstance(self.node, DefOrClass) else 0

    def at(self, line: int, column: int = 0) -> Statement | None:
        """The statement or header that a place is in, or else the nearest one before it.

        Where several begin on the line, as in `if a: return b`, column 0 means the first.
        """
        index = bisect_right(self._starts, (line, column)) - 1
        if index < 0 or self.statements[index].last < line:
            following = index + 1
            if following < len(self._starts) and self._starts[following][0] == line:
                index = following
        return self.statements[index] if index >= 0 else None

    def of(self, node: ast.AST) -> Statement:
        """The statement of one of the function's own statement or clause nodes."""
        return self._by_node[node]

    def children(self, parent: Statement | None, *suites: str) -> Iterator[Statement]:
        """The statements directly in `parent`, or in the function, or only in these suites."""
        at, stop = (parent.index + 1, parent.stop) if parent else (0, len(self.statements))
        while at < stop:
            child = self.statements[at]
            if not suites or child.suite in suites:
                yield child
            at = child.stop

    @lazy
    def _by_node(self) -> dict[ast.AST, Statement]:
        return {statement.node: statement for statement in self.statements}

    @lazy
    def _starts(self) -> list[tuple[int, int]]:
        return [(s.first, getattr(s.node, "col_offset", 0)) for s in self.statements]


def _statements_of(suite: Sequence[Clause], parent: Statement | None, name: str) -> list[Statement]:
    statements, statement = [], None
    for node in suite:
        statement = Statement(node, parent, name, before=statement)
        statements.append(statement)
    return statements


def outline_of(source: Source, code: CodeType, apart: bool = False) -> Outline | None:
    """None for a lambda or a comprehension, which have no statements."""
    node: DefOrClass | ast.Module | None = parse_alone(source, code) if apart else None
    node = node or _scopes(source).get((code.co_name, code.co_firstlineno))
    return Outline(node) if node else None


def parse_alone(source: Source, code: CodeType) -> DefOrClass | None:
    """Parse only a function's own lines, since parsing a file costs as much as compiling it.

    Its text is taken to end at the first line after its code that is no deeper than its header.
    If that is inside a string or brackets, the text does not parse, and the answer is None.
    """
    if code.co_name == "<module>" or "tree" in vars(source):
        return None
    lines, first = source.lines, code.co_firstlineno
    header = source.line(first)
    margin = header[: len(header) - len(header.lstrip())]
    last = max((line or 0 for _, _, line in code.co_lines()), default=first)
    inside = re.compile(rf"{margin}(?:[ \t]|[])}}])|\s*(?:#|$)")
    while last < len(lines) and inside.match(lines[last]):
        last += 1
    text = "\n".join(lines[first - 1 : last])
    opening = "if 1:" if margin else ""  # so that the text can keep its indentation
    try:
        tree = parse(opening + "\n" * (first - 1) + text)
    except SyntaxError:
        return None
    assert isinstance(tree, ast.Module)
    node = tree.body[0].body[0] if isinstance(tree.body[0], ast.If) else tree.body[0]
    return node if isinstance(node, DefOrClass) and node.name == code.co_name else None


@remembered
def _scopes(source: Source) -> dict[tuple[str, int], DefOrClass | ast.Module]:
    tree = source.tree
    assert isinstance(tree, ast.Module)
    scopes: dict[tuple[str, int], DefOrClass | ast.Module] = {("<module>", 1): tree}
    work: list[Clause] = [*tree.body]
    for node in work:
        if isinstance(node, DefOrClass):
            scopes[node.name, _first_line(node)] = node
            work += node.body
        elif type(node) in _WITH_SUITES:
            for _, suite in suites(node):
                work += suite
    return scopes


def suites(node: Clause) -> Iterator[tuple[str, list[Clause]]]:
    """The name and statements of each suite that is not empty, in source order."""
    for name in _SUITES_OF.get(type(node), ()):
        if suite := getattr(node, name):
            yield name, suite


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
    line: int = getattr(node, "lineno", 0)
    parts: Sequence[ast.AST | None]
    match node:
        case ast.If() | ast.While():
            return node.test.end_lineno or line
        case ast.For() | ast.AsyncFor():
            return node.iter.end_lineno or line
        case ast.With() | ast.AsyncWith():
            parts = node.items[-1].context_expr, node.items[-1].optional_vars
        case ast.FunctionDef() | ast.AsyncFunctionDef():
            parts = [*_last_parameters(node.args), node.returns, *getattr(node, "type_params", ())]
        case _:
            parts = header_parts(node)
    for part in parts:
        line = max(line, getattr(part, "end_lineno", 0))
    return line


def _last_parameters(arguments: ast.arguments) -> list[ast.AST | None]:
    """The last of each kind, one of which ends the list."""
    return [
        *arguments.posonlyargs[-1:],
        *arguments.args[-1:],
        *arguments.defaults[-1:],
        arguments.vararg,
        *arguments.kwonlyargs[-1:],
        *arguments.kw_defaults[-1:],
        arguments.kwarg,
    ]


def is_elif(statement: Statement) -> bool:
    """An `elif` is an `if` alone in an `else`, that begins in the column of the one before."""
    node, parent = statement.node, statement.parent
    return (
        parent is not None
        and isinstance(node, ast.If)
        and isinstance(parent.node, ast.If)
        and node.col_offset == parent.node.col_offset
    )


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
    if isinstance(node, DefOrClass) and node.decorator_list:
        return node.decorator_list[0].lineno
    return node.lineno
