"""The figures by which the index of a report ranks a function."""

from __future__ import annotations

from typing import NamedTuple

from .charts.tree import entries
from .complexity import complexity
from .facts import Exit
from .function import Function


class Measures(NamedTuple):
    """`statements` are the compound ones, and `depth` is that of the deepest.

    Without source, `complexity` counts only the compound statements, each by its depth.
    """

    complexity: int
    lines: int
    statements: int
    depth: int
    exits: int


def measures(function: Function) -> Measures:
    """An exception that is not written as a `raise` is no exit here: nearly any line has one."""
    levels: list[int] = []
    depths: list[int] = []
    exits: set[Exit] = set()
    for entry in entries(function):
        level = 0 if entry.parent is None else levels[entry.parent]
        if entry.kind not in ("function", "clause"):
            level += 1
            depths.append(level)
        levels.append(level)
        exits.update(each for each in entry.exits if each.kind != "exception")
    score = (complexity(function) or 0) if function.source else sum(depths)
    return Measures(score, len(function.lines), len(depths), max(levels), len(exits))
