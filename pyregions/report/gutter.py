"""The marks between a line's number and its text: brackets for statements, arrows for exits."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Final

from ..analysis.function import Function
from ..analysis.statements.tree import Compound, compounds, early_exits

MAX_DEPTH: Final = 12
MARKS: Final = {"return": "↩", "raise": "↑", "break": "↓", "continue": "↺", "exception": "?"}
LEGEND: Final = (
    "│ one exit  ┆ left early by ↩ return ↑ raise ↓ break ↺ continue ? a caught error",
    "unless N: this runs unless the exit on line N is taken. `why` adds earlier exits",
)

Piece = tuple[str, Compound]


def brackets(function: Function, lines: Sequence[int]) -> list[list[Piece]]:
    """For each of the lines, its piece of each bracket that it is in, outermost first.

    A closed statement is `┌ │ └`. An open one is `┌ ┆ └`, or `┌ ┆` on two lines.
    An `elif` is part of its `if`.
    """
    rows: list[list[Piece]] = [[] for _ in lines]
    for compound in compounds(function):
        top, end = bisect_left(lines, compound.first), bisect_right(lines, compound.last)
        if compound.is_elif or top == end or len(rows[top]) == MAX_DEPTH:
            continue
        alone, middle, bottom = "┄┆└" if compound.exits else "─│└"
        bottom = middle if compound.exits and end - top == 2 else bottom
        glyphs = ["┌", *[middle] * (end - top - 2), bottom] if end - top > 1 else [alone]
        for row, glyph in zip(rows[top:end], glyphs, strict=True):
            row.append((glyph, compound))
    return rows


def exit_marks(function: Function) -> dict[int, str]:
    """For each line with an exit, its kind: a key of `MARKS`. A written exit comes first."""
    kinds: dict[int, str] = {}
    for line, kind in early_exits(function):
        if kinds.get(line, "exception") == "exception":
            kinds[line] = kind
    return kinds
