"""Where the condition changes from one statement to the next, for a margin.

The first statement of a suite has its header's outcome, or else the header's own note. Any
other has the exits of the statement before it, or else that statement's note. So a note is only
the nearest condition: `circumstances` has them all.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from ...sources.source import Source
from ..function import Function
from ..outline import Statement, is_declaration
from ..syntax import DefOrClass
from .arms import Arms, arms_of, earlier_arm, is_clause


class Note(NamedTuple):
    """`outcome` is that of the header on `lines`; or `always`; or `unless`, of the exits there.

    For `raised` and `completed`, the lines are those of the `try` body that can raise. `loops`
    must have ended. A loop that cannot end counts as an exit.
    """

    outcome: str
    lines: tuple[int, ...] = ()
    loops: tuple[int, ...] = ()
    operand: str = ""
    """The text of the test, if it is an earlier part of the line's own statement."""


_ALWAYS: Final = Note("always")
_CONDITIONAL: Final = re.compile(r"\b(?:and|or|if|for|assert|in|is)\b|[<>]|[=!]=")


def changes(function: Function, weak: bool) -> dict[int, Note] | None:
    """The note of each line that has not that of the line above. None without statements."""
    arms = arms_of(function)
    if arms is None:
        return None
    notes: dict[Statement, Note] = {}
    for statement in arms.outline.statements:
        before, parent = statement.before, statement.parent
        if before and not is_clause(statement):
            notes[statement] = _after(arms, before, weak) or notes[before]
        elif parent:
            notes[statement] = _opening(arms, statement, parent) or notes[parent]
        else:
            notes[statement] = _ALWAYS

    found: dict[int, Note] = {}
    above, line = None, 0
    for statement, note in notes.items():
        if statement.first > line and not is_declaration(statement.node):
            line = statement.first
            if note is not above:
                found[line] = above = note
            if statement.last > line and statement.stop == statement.index + 1:
                for later, own in _later_lines(arms, statement, note):
                    found[later] = above = own
    return found


def _later_lines(arms: Arms, statement: Statement, note: Note) -> Iterator[tuple[int, Note]]:
    """The changes within a simple statement, as for the `b` of `a or b` on the next line."""
    if not _may_have_guards(arms.source, statement):
        return
    guards, above = arms.guards(statement), None
    for line in sorted(guards):
        guard = guards[line]
        if guard is above:
            continue
        above = guard
        if guard is None:
            yield line, note
        else:
            header = guard.header(arms.source)
            operand = header.test if header.keyword == "operand" else ""
            yield line, Note(header.outcome, (header.line,), operand=operand)


def _may_have_guards(source: Source, statement: Statement) -> bool:
    """A screen. Most long statements are tables and calls, with nothing conditional in them."""
    if isinstance(statement.node, DefOrClass):
        return False
    text = "\n".join(source.lines[statement.first - 1 : statement.last])
    return _CONDITIONAL.search(text) is not None


def _after(arms: Arms, before: Statement, weak: bool) -> Note | None:
    """That each line of a `try` waits for the one before to complete goes without saying."""
    exits = {jump.exit.line for jump in arms.jumps.leaving(before) if jump.exit.kind != "exception"}
    loops = []
    for loop in arms.loops(before, weak):
        if arms.jumps.is_endless(loop):
            exits.add(loop.first)
        else:
            loops.append(loop.first)
    return Note("unless", tuple(sorted(exits)), tuple(loops)) if exits or loops else None


def _opening(arms: Arms, statement: Statement, parent: Statement) -> Note | None:
    if isinstance(parent.node, ast.ExceptHandler):
        return None
    if is_clause(statement) and (earlier := earlier_arm(statement)):
        return Note("no match", (earlier.first,))
    header = arms.header(statement)
    if header is None:
        return None
    outcome = "matches" if header.keyword == "case" else header.outcome
    return Note(outcome, header.raising or (header.line,))
