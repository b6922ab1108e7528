"""Where a region stands in the source: its whole statements, and the keywords on its lines."""

from __future__ import annotations

import ast
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ..core.lazy import remembered
from ..frontend.exits import exits
from .function import Function

_CLAUSES = (ast.ExceptHandler, ast.match_case)


def statement_range(function: Function, lines: Sequence[int]) -> tuple[int, int] | None:
    """The first and last line of the run of statements that has just these lines of code.

    None if they are only part of a statement, or if the function's statements are not known.
    """
    outline = function.outline
    if outline is None:
        return None
    first = outline.at(lines[0])
    last = outline.at(lines[-1]) if len(lines) > 1 else first
    if not first or not last or isinstance(first.node, _CLAUSES):
        return None
    while (
        first.parent is not last.parent
        or first.suite != last.suite
        or isinstance(last.node, _CLAUSES)
    ):
        depth = max(first.depth, last.depth)
        if first.depth == depth and first.parent:
            first = first.parent
        if last.depth == depth and last.parent:
            last = last.parent
    running = _sorted_lines(function)
    count = bisect_right(running, last.end) - bisect_left(running, first.first)
    if count != len(lines) or lines[0] < first.first:
        return None
    return first.first, last.end


def begins_with_clause(function: Function, lines: Sequence[int]) -> bool:
    """Whether the first of the lines is an `except` or a `case`."""
    first = function.outline.at(lines[0]) if function.outline else None
    return first is not None and isinstance(first.node, _CLAUSES)


def holds_return(function: Function, lines: Sequence[int]) -> bool:
    keywords = keyword_lines(function)
    return any("return" in keywords.get(line, ()) for line in lines)


@remembered
def keyword_lines(function: Function) -> dict[int, set[str]]:
    """For a line, which of `return`, `break`, `continue`, `yield` and `await` can run on it."""
    found: dict[int, set[str]] = {}
    for line, word, span in exits(function.flow):
        if span and function.source:
            before, text, _ = function.source.around(span)
            if text != word and not (word == "return" and word in before):
                continue
        found.setdefault(line, set()).add(word)
    return found


@remembered
def _sorted_lines(function: Function) -> list[int]:
    return sorted(function.lines)
