"""Which names of a function hold values that cannot change, and which may hold iterators."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from ..outline import Outline, Scope, header_parts

IMMUTABLE_CALLS = {
    f.__name__
    for f in (bool, chr, float, format, hash, id, int, isinstance, len, ord, range, repr, str)
}
"""Builtins whose result cannot change and holds nothing that can."""


def parameters(node: ast.AST) -> list[str]:
    arguments = getattr(node, "args", None)
    parts = ast.iter_child_nodes(arguments) if isinstance(arguments, ast.arguments) else ()
    return [part.arg for part in parts if isinstance(part, ast.arg)]


def kinds_of_names(outline: Outline) -> tuple[set[str], set[str]]:
    """The names that only hold numbers, strings and the like; and those that may be iterators.

    A name is of the first kind unless something shows otherwise, or it is computed from one
    that is not. An augmented assignment is taken to keep a name's kind.
    """
    feeds: dict[str, list[str]] = {}
    plain_targets: set[ast.AST] = set()
    iterators = set()
    for target, value in _assignments(outline):
        operands = _operands(value) if value else []
        if operands is not None:
            plain_targets.add(target)
            for operand in operands:
                feeds.setdefault(operand, []).append(target.id)
        if isinstance(value, ast.Call | ast.GeneratorExp | ast.Name):
            iterators.add(target.id)

    names, mutable = set(), parameters(outline.node)
    for part in _own_nodes(outline):
        if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
            names.add(part.id)
            mutable += [part.id] * (part not in plain_targets)
        elif isinstance(part, ast.Attribute | ast.Subscript) and isinstance(part.value, ast.Name):
            is_item_read = isinstance(part, ast.Subscript) and isinstance(part.ctx, ast.Load)
            mutable += [part.value.id] * (not is_item_read)
        elif isinstance(part, ast.Nonlocal | ast.Global):
            mutable += part.names
        elif isinstance(part, ast.alias):
            mutable.append(part.asname or part.name)
        elif name := getattr(part, "name", None) or getattr(part, "rest", None):
            mutable.append(name)
    mutable += feeds.keys() - names
    for name in mutable:
        mutable += feeds.pop(name, ())
    return names.difference(mutable), iterators


def _assignments(outline: Outline) -> Iterator[tuple[ast.Name, ast.expr | None]]:
    for statement in outline.statements:
        node = statement.node
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign | ast.For):
            value = node.iter if isinstance(node, ast.For) else node.value
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                if isinstance(target, ast.Name):
                    yield target, None if isinstance(node, ast.AugAssign) else value


def _own_nodes(outline: Outline) -> Iterator[ast.AST]:
    """Every node, but for the assignments that inner functions make to their own names."""
    for statement in outline.statements:
        node = statement.node
        yield node
        is_scope = isinstance(node, Scope)
        for root in [node] if is_scope else header_parts(node):
            yield from (
                part for part in ast.walk(root) if not (is_scope and isinstance(part, ast.Name))
            )


def _operands(value: ast.expr) -> list[str] | None:
    """The names that must hold immutable values for this one to; None if it may not anyway."""
    names, work = [], [value]
    for node in work:
        if isinstance(node, ast.Name):
            names.append(node.id)
        elif isinstance(node, ast.BinOp | ast.UnaryOp | ast.BoolOp):
            work += [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
        elif isinstance(node, ast.IfExp):
            work += [node.body, node.orelse]
        elif isinstance(node, ast.Call):
            if getattr(node.func, "id", None) not in IMMUTABLE_CALLS:
                return None
        elif not isinstance(node, ast.Constant | ast.JoinedStr | ast.Compare):
            return None
    return names
