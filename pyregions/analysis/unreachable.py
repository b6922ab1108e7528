"""The lines that can never run. The compiler drops most of them, so only source shows them."""

from __future__ import annotations

from collections.abc import Set
from itertools import chain

from ..frontend.flow import Flow
from .outline import Outline, Statement, is_declaration


def unreachable_lines(flow: Flow, outline: Outline | None) -> tuple[int, ...]:
    if flow.is_empty and not flow.listing.raw:
        return ()
    lines = set(chain.from_iterable(flow.lines))
    if outline:
        return _dead_statements(outline, lines | flow.listing.lost_passes | {outline.header_end})
    return tuple(sorted(flow.compiled_lines() - lines))


def _dead_statements(outline: Outline, reached: Set[int]) -> tuple[int, ...]:
    """The lines of the statements that would have code, if only they could run."""
    running: set[Statement | None] = set()
    dead: list[int] = []
    for statement in reversed(outline.statements):
        if (
            statement.first in reached
            or statement in running
            or not reached.isdisjoint(range(statement.first, statement.last + 1))
        ):
            running.add(statement.parent)
        elif not is_declaration(statement.node):
            dead += range(statement.first, statement.last + 1)
    return tuple(sorted(set(dead)))
