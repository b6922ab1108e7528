"""What a later line of a statement depends on in that statement: `a` for the `b` of `a and b`."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...sources.source import Source
from ..facts import Header
from ..outline import Statement, header_parts
from ..quoting import text_of

_OPAQUE = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp, ast.JoinedStr)


def operands_before(source: Source, statement: Statement, line: int) -> Iterator[Header]:
    """Goes down the statement for as long as one part of it decides whether the line runs."""
    node: ast.AST = statement.node
    while line != statement.first and not isinstance(node, _OPAQUE):
        if isinstance(node, ast.Attribute) and node.end_lineno == line:
            return
        parts = (
            header_parts(statement.node) if node is statement.node else ast.iter_child_nodes(node)
        )
        on_line = [part for part in parts if _holds(part, line)]
        if not on_line:
            return
        first = on_line[0]
        for operand, is_true in _deciding(node, first):
            outcome = "true" if is_true else "false"
            yield Header(operand.lineno, "operand", text_of(source, operand), outcome)
        # If `a` fails in `(a and b) or c`, `c` still runs; in `(a and b) and c` it does not.
        if len(on_line) > 1 and not _is_same_operator(node, first):
            return
        node = first


def _holds(node: ast.AST, line: int) -> bool:
    node = node.context_expr if isinstance(node, ast.withitem) else node
    return bool(getattr(node, "lineno", line + 1) <= line <= getattr(node, "end_lineno", 0))


def _is_same_operator(node: ast.AST, part: ast.AST) -> bool:
    return (
        isinstance(node, ast.BoolOp)
        and isinstance(part, ast.BoolOp)
        and type(node.op) is type(part.op)
    )


def _deciding(node: ast.AST, part: ast.AST) -> Sequence[tuple[ast.expr | ast.pattern, bool]]:
    """The earlier parts of a node that must be true, or false, for this part to run."""
    if isinstance(node, ast.BoolOp) and isinstance(part, ast.expr):
        return [(v, isinstance(node.op, ast.And)) for v in node.values[: node.values.index(part)]]
    if isinstance(node, ast.IfExp | ast.Assert) and part is not node.test:
        return [(node.test, part is getattr(node, "body", None))]
    if isinstance(node, ast.match_case) and part is node.guard:
        return [(node.pattern, True)]
    if isinstance(node, ast.Compare):
        for before, operand in pairwise(node.comparators):
            if operand is part:
                so_far = ast.copy_location(ast.Constant(None), node)
                so_far.end_lineno, so_far.end_col_offset = before.end_lineno, before.end_col_offset
                return [(so_far, True)]
    return []
