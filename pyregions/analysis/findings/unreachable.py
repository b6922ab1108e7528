"""The rule `unreachable`: the first of a run of statements that the graph does not reach."""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING

from .finding import Finding, finding_at

if TYPE_CHECKING:
    from ..function import Function


def unreachable_code(function: Function) -> list[Finding]:
    dead = set(function.unreachable)
    if not dead or function.outline is None:
        return []
    found, was_dead = [], False
    for statement in function.outline.statements:
        node, is_dead = statement.node, statement.first in dead
        is_yield = isinstance(node, ast.Expr) and isinstance(node.value, ast.Yield)
        if is_dead and not was_dead and isinstance(node, ast.stmt) and not is_yield:
            found.append(finding_at(function, node, "unreachable", "this can never run"))
        was_dead = is_dead
    return found
