"""What the later lines of a statement depend on in that statement.

In `a and b`, the `b` runs only if `a` is true. In a comprehension, the element runs only for an
item that passes the filters. The graph has a comprehension as one instruction, so this is read
from the form of the expression. A line is under the guards that all of its code is under. The
cost is linear in the statement.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from itertools import pairwise

from ...sources.source import Source
from ..facts import Header
from ..outline import Statement, header_parts
from ..quoting import text_of
from ..syntax import Comprehension


class Guard:
    """An earlier part of a statement, the way that it must go, and the guard that it is under."""

    def __init__(
        self,
        part: ast.expr | ast.pattern | ast.comprehension,
        outcome: str,
        outer: Guard | None,
        keyword: str = "operand",
    ):
        self.part = part
        self.outcome = outcome
        self.outer = outer
        self.keyword = keyword
        self.depth: int = outer.depth + 1 if outer else 1

    def header(self, source: Source) -> Header:
        part = self.part
        if isinstance(part, ast.comprehension):
            clause = f"for {text_of(source, part.target)} in {text_of(source, part.iter)}"
            text = f"async {clause}" if part.is_async else clause
            return Header(part.target.lineno, self.keyword, text, self.outcome)
        return Header(part.lineno, self.keyword, text_of(source, part), self.outcome)


_Guarded = Iterator[tuple[ast.AST, Guard | None]]


def nearest_guards(statement: Statement) -> dict[int, Guard | None]:
    """For each later line of a statement or header that has code, its nearest guard."""
    found: dict[int, Guard | None] = {}
    if statement.first == statement.last:
        return found
    work = list(_guarded_parts(statement.node, header_parts(statement.node), None))
    for node, guard in work:
        for line in _own_lines(node):
            found[line] = _shared(found[line], guard) if line in found else guard
        if not isinstance(node, ast.Lambda | ast.JoinedStr):
            work += _guarded_parts(node, list(ast.iter_child_nodes(node)), guard)
    found.pop(statement.first, None)
    return found


def _own_lines(node: ast.AST) -> range:
    """The lines on which a node has code of its own, beside that of its parts."""
    if not isinstance(node, ast.expr | ast.pattern) or isinstance(node, ast.BoolOp | ast.IfExp):
        return range(0)
    first, last = node.lineno, node.end_lineno or node.lineno
    if isinstance(node, ast.Attribute):
        return range(last, last + 1)
    return range(first, last + 1 if isinstance(node, ast.JoinedStr) else first + 1)


def _shared(one: Guard | None, other: Guard | None) -> Guard | None:
    while one and other and one is not other:
        if one.depth >= other.depth:
            one = one.outer
        else:
            other = other.outer
    return one if one is other else None


def _guarded_parts(node: ast.AST, parts: list[ast.AST], guard: Guard | None) -> _Guarded:
    """Each part of a node that is under `guard`, with its own nearest guard."""
    if isinstance(node, ast.BoolOp):
        outcome = "true" if isinstance(node.op, ast.And) else "false"
        for operand in _flattened(node):
            yield operand, guard
            guard = Guard(operand, outcome, guard)
    elif isinstance(node, ast.IfExp):
        yield node.test, guard
        yield node.body, Guard(node.test, "true", guard)
        yield node.orelse, Guard(node.test, "false", guard)
    elif isinstance(node, ast.Assert) and node.msg:
        yield node.test, guard
        yield node.msg, Guard(node.test, "false", guard)
    elif isinstance(node, ast.match_case) and node.guard:
        yield node.pattern, guard
        yield node.guard, Guard(node.pattern, "true", guard)
    elif isinstance(node, ast.Compare):
        yield from _links(node, guard)
    elif isinstance(node, Comprehension):
        for clause in node.generators:
            yield clause.iter, guard
            guard = Guard(clause, "next", guard, "for")
            yield clause.target, guard
            for test in clause.ifs:
                yield test, guard
                guard = Guard(test, "true", guard, "if")
        yield from ((part, guard) for part in parts if not isinstance(part, ast.comprehension))
    else:
        yield from ((part, guard) for part in parts)


def _flattened(node: ast.BoolOp) -> Iterator[ast.expr]:
    """`(a and b) and c` has three operands."""
    stack = node.values[::-1]
    while stack:
        operand = stack.pop()
        if isinstance(operand, ast.BoolOp) and type(operand.op) is type(node.op):
            stack += operand.values[::-1]
        else:
            yield operand


def _links(chain: ast.Compare, guard: Guard | None) -> _Guarded:
    """In `a < b < c`, the `c` is under `a < b`, for which the tree has no node."""
    yield chain.left, guard
    yield chain.comparators[0], guard
    for before, operand in pairwise(chain.comparators):
        so_far = ast.copy_location(ast.Constant(None), chain)
        so_far.end_lineno, so_far.end_col_offset = before.end_lineno, before.end_col_offset
        yield operand, Guard(so_far, "true", guard)
