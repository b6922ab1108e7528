"""Where the condition changes from one statement to the next, for a margin.

The first statement of a suite has its header's outcome, or else the header's own note. Any
other has the exits of the statement before it, or else that statement's note. So a note is only
the nearest condition: `circumstances` has them all.
"""

from __future__ import annotations

import ast
from typing import Final, NamedTuple

from ..facts import Condition
from ..function import Function
from ..outline import Statement, is_declaration
from .arms import Arms, arms_of, earlier_arm, is_clause


class Note(NamedTuple):
    """`outcome` is that of the header on `lines`; or `always`; or `unless`, of the exits there.

    For `raised` and `completed`, the lines are those of the `try` body that can raise. `loops`
    must have ended.
    """

    outcome: str
    lines: tuple[int, ...] = ()
    loops: tuple[int, ...] = ()


_ALWAYS: Final = Note("always")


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
    return found


def operand_conditions(function: Function, weak: bool) -> dict[int, tuple[Condition, ...]]:
    """The later lines of simple statements that depend on an operand, as `b` does in `a or b`."""
    outline = function.outline
    found = {}
    for lines, conditions in function.control_regions(weak) if outline else ():
        if outline and all(c.outcome in ("true", "false") for c in conditions):
            statement = outline.at(conditions[0].line)
            if statement and statement.stop == statement.index + 1:
                own = (line for line in lines if statement.first < line <= statement.last)
                found.update(dict.fromkeys(own, conditions))
    return found


def _after(arms: Arms, before: Statement, weak: bool) -> Note | None:
    """That each line of a `try` waits for the one before to complete goes without saying."""
    exits = {jump.exit.line for jump in arms.jumps.leaving(before) if jump.exit.kind != "exception"}
    loops = tuple(loop.first for loop in arms.loops(before, weak))
    return Note("unless", tuple(sorted(exits)), loops) if exits or loops else None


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
