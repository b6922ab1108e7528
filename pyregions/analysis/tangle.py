"""How much there is to keep in mind while reading a function."""

from __future__ import annotations

from typing import NamedTuple

from .charts.tree import entries
from .facts import Exit
from .function import Function


class Tangle(NamedTuple):
    """A compound statement scores one for each level at which it is nested, and an exit one."""

    score: int
    lines: int
    statements: int
    depth: int
    exits: int


def tangle(function: Function) -> Tangle:
    """An exception that is not written as a `raise` is no exit here: nearly any line has one."""
    levels, counted, exits = list[int](), list[int](), set[Exit]()
    for entry in entries(function):
        is_statement = entry.kind not in ("function", "clause")
        levels.append(0 if entry.parent is None else levels[entry.parent] + is_statement)
        counted += levels[-1:] * is_statement
        exits.update(each for each in entry.exits if each.kind != "exception")
    score = sum(counted) + len(exits)
    return Tangle(score, len(function.lines), len(counted), max(levels), len(exits))
