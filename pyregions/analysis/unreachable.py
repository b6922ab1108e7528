"""The lines that can never run. The compiler drops most of them, so only source shows them."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from .outline import Outline, Statement, is_declaration

if TYPE_CHECKING:
    from .function import Function


def unreachable_lines(function: Function) -> tuple[int, ...]:
    flow = function.flow
    if flow.is_empty and not function.raw:
        return ()
    if function.outline:
        reached = function.lines | flow.listing.lost_passes | {function.outline.header_end}
        return _dead_statements(function.outline, reached)
    return tuple(sorted(flow.compiled_lines() - function.lines))


def _dead_statements(outline: Outline, reached: Collection[int]) -> tuple[int, ...]:
    """The lines of the statements that would have code, if only they could run."""
    running: set[Statement | None] = set()
    dead: list[int] = []
    for statement in reversed(outline.statements):
        lines = range(statement.first, statement.last + 1)
        if statement in running or any(line in reached for line in lines):
            running.add(statement.parent)
        elif not is_declaration(statement.node):
            dead += lines
    return tuple(sorted(set(dead)))
