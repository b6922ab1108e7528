"""What a statement does that can narrow the type of a variable or attribute, for a type checker.

A *reference* is what a checker can narrow: a name with any attributes and constant keys, as text.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from enum import Flag, auto

from ..analysis.scopes.events import Kind
from ..analysis.syntax import last_name
from ..core.lazy import remembered
from .statements import StatementInfo

_CLASS_TESTS = ("callable", "hasattr", "type")


class Cause(Flag):
    """What can narrow a reference."""

    NOTHING = 0
    NONE_TEST = auto()
    """`x is None`, or the truth of `x`."""
    VALUE_TEST = auto()
    CLASS_TEST = auto()
    ASSIGNMENT = auto()
    ANY = NONE_TEST | VALUE_TEST | CLASS_TEST | ASSIGNMENT


def reference(node: ast.AST) -> str:
    """Empty if the expression is no reference."""
    if isinstance(node, ast.NamedExpr):
        node = node.target
    parts = []
    while not isinstance(node, ast.Name):
        if isinstance(node, ast.Attribute):
            parts.append(node.attr)
        elif isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Constant):
            parts.append(f"[{node.slice.value!r}]")
        else:
            return ""
        node = node.value
    return ".".join([node.id, *reversed(parts)])


def references_read(statements: list[StatementInfo]) -> set[str]:
    """The attributes and items that the statements read."""
    nodes = (event.node for statement in statements for event in statement.events)
    return {
        reference(node)
        for node in nodes
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Load)
    } - {""}


@remembered
def causes_of(statement: StatementInfo) -> dict[str, Cause]:
    """What a simple statement, or a header, does to each reference."""
    found: dict[str, Cause] = {}
    for subject, cause in _causes(statement):
        found[subject] = found.get(subject, Cause.NOTHING) | cause
    found.pop("", None)
    return found


def _causes(statement: StatementInfo) -> Iterator[tuple[str, Cause]]:
    node = statement.node
    if isinstance(node, ast.If | ast.While | ast.Assert):
        for operand, _ in operands(node.test, None):
            yield from tests_in(operand)
    elif isinstance(node, ast.Match):
        for subject in getattr(node.subject, "elts", [node.subject]):
            yield reference(subject), Cause.CLASS_TEST
    if isinstance(node, ast.AugAssign):
        return
    for event in statement.events:
        if event.kind is Kind.WRITE:
            yield reference(event.node) or event.name, Cause.ASSIGNMENT
        elif event.kind is Kind.RISK and isinstance(getattr(event.node, "ctx", None), ast.Store):
            yield reference(event.node), Cause.ASSIGNMENT


def operands(test: ast.expr, outcome: bool | None) -> Iterator[tuple[ast.expr, bool | None]]:
    """The leaves of `and`, `or` and `not`, each with the truth that the outcome gives it."""
    stack = [(test, outcome)]
    while stack:
        node, truth = stack.pop()
        if isinstance(node, ast.BoolOp):
            is_decided = truth is isinstance(node.op, ast.And)
            stack += [(value, truth if is_decided else None) for value in node.values]
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            stack.append((node.operand, None if truth is None else not truth))
        else:
            yield node, truth


def tests_in(operand: ast.expr) -> Iterator[tuple[str, Cause]]:
    if isinstance(operand, ast.NamedExpr):
        yield from tests_in(operand.value)
    if not isinstance(operand, ast.Compare):
        yield _test_of(operand, Cause.NONE_TEST)
    elif compares_with_none(operand):
        yield reference(operand.left), Cause.NONE_TEST
    elif not isinstance(operand.ops[0], ast.Lt | ast.LtE | ast.Gt | ast.GtE):
        yield _test_of(operand.left, Cause.VALUE_TEST)
        if not isinstance(operand.ops[0], ast.In | ast.NotIn):
            yield _test_of(operand.comparators[0], Cause.VALUE_TEST)


def _test_of(node: ast.expr, cause: Cause) -> tuple[str, Cause]:
    """Any `is_...(x)` may be a type guard."""
    if isinstance(node, ast.Call) and node.args:
        name = last_name(node)
        if name in _CLASS_TESTS or name.lstrip("_").startswith("is"):
            return reference(node.args[0]), Cause.CLASS_TEST
    return reference(node), cause


def compares_with_none(node: ast.Compare) -> bool:
    other = node.comparators[0]
    return len(node.ops) == 1 and isinstance(other, ast.Constant) and other.value is None
