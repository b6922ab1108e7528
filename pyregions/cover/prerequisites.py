"""What a test needs in order to come to an operand.

The model says under which headers the operand's statement is, and which exits can skip it. The
operand's guards say what must hold within the statement. Each test is opened down to its leaves:

    if not order:
        return 0
    if rush and heavy or fragile:       `order` true, and `rush` false or `heavy` false

Each need is necessary; together they need not be enough. That nothing raises, and that a loop
has an item, goes without saying.
"""

from __future__ import annotations

import ast
from collections.abc import Container, Iterable, Iterator
from typing import Literal, NamedTuple

from ..analysis.facts import Condition, Header, Skip
from ..analysis.function import Function
from ..analysis.outline import LOOPS, TRIES, Statement
from ..analysis.quoting import text_of
from ..analysis.statements.arms import Arms, arms_of
from ..analysis.statements.circumstances import circumstances
from ..sources.source import Source
from .operands import Operand, is_literal

_DEEPEST = 4
"""A test that nests `and` in `or` more often than this is quoted whole from there on."""
_OPPOSITE = {"true": "false", "false": "true", "completed": "raised", "done": "next"}
_MATCHING = {"true": "matches", "false": "does not match"}

_Suite = tuple[Statement | None, str]
"""A statement, and the name of one of its suites."""


class Group(NamedTuple):
    """Needs of which `all` must hold, or `any` one."""

    kind: Literal["all", "any"]
    parts: tuple[Need, ...]


Need = Condition | Group
"""The outcome of a condition here can also be `matches` or `does not match`."""


class Needs(NamedTuple):
    """All must hold. Both are in source order."""

    before: tuple[Need, ...]
    """For the statement to run."""
    within: tuple[Need, ...]
    """For the operand to be evaluated when it does."""


def needs_of(function: Function, source: Source, operand: Operand) -> Needs:
    within, guard = [], operand.guard
    while guard:
        within.append(_opened(source, guard.test, guard.truth))
        guard = guard.earlier
    if isinstance(operand.statement, ast.match_case):
        within.append(_pattern_need(source, operand.statement))
    arms = arms_of(function)
    before = _before(function, arms, operand) if arms else []
    return Needs(_members("all", before), _members("all", reversed(within)))


def first_line(need: Need) -> int:
    while isinstance(need, Group):
        need = need.parts[0]
    return need.line


def _pattern_need(source: Source, case: ast.match_case) -> Need | None:
    if isinstance(case.pattern, ast.MatchAs) and case.pattern.pattern is None:
        return None
    return Condition(case.pattern.lineno, f"case {text_of(source, case.pattern)}", "matches")


def _before(function: Function, arms: Arms, operand: Operand) -> list[Need]:
    statement = arms.outline.at(operand.node.lineno, operand.node.col_offset)
    if statement is None or statement.node is not operand.statement:
        return []
    told = circumstances(function, statement.first)
    if told is None:
        return []
    headers = [*told.under, *_on_own_line(arms, statement)]
    found = [_of_header(arms, header, holds=True) for header in headers]
    suites = {(level.parent, level.suite) for level in statement.levels()}
    found += [_avoiding(arms, skip, suites) for skip in told.unless]
    return sorted(filter(None, found), key=first_line)


def _on_own_line(arms: Arms, statement: Statement) -> Iterator[Header]:
    """Asked about the line `if a: x = b or c`, the model answers for the `if`."""
    parent = statement.parent
    if parent and parent.first == statement.first and (header := arms.header(statement)):
        yield header


def _of_header(arms: Arms, header: Header, holds: bool) -> Need | None:
    line, keyword, test, outcome, _ = header
    if not holds:
        outcome = _OPPOSITE[outcome]
    if keyword in ("case", "except"):
        return Condition(line, test, _MATCHING[outcome])
    if keyword in ("for", "try"):
        return None if outcome in ("completed", "next") else Condition(line, test, outcome)
    statement = arms.outline.at(line)
    if statement and isinstance(statement.node, ast.If | ast.While):
        return _opened(arms.source, statement.node.test, outcome == "true")
    return Condition(line, test, outcome)


def _avoiding(arms: Arms, skip: Skip, suites: Container[_Suite]) -> Need | None:
    """One of the headers above an exit must go the other way. `suites` hold the operand.

    That is a need only if those headers are all that it takes to come to the exit.
    """
    statements = _on_line(arms, skip.line)
    if skip.kind == "exception" or skip.catchers or skip.omitted or not statements:
        return None
    if skip.kind == "raise" and any(map(_is_assert, statements)):
        return None
    if any(header.outcome in ("raised", "done") for header in skip.when):
        return None
    if _can_be_bypassed(arms, skip, statements[-1], suites):
        return None
    return _group("any", [_of_header(arms, header, holds=False) for header in skip.when])


def _can_be_bypassed(arms: Arms, skip: Skip, exit: Statement, suites: Container[_Suite]) -> bool:
    """Whether a loop can end, or an exception be caught, short of an exit whose tests hold."""
    completed = {header.line for header in skip.when if header.outcome == "completed"}
    for level in exit.levels():
        parent = level.parent
        if parent is None or (parent, level.suite) in suites:
            break
        catches = isinstance(parent.node, TRIES) or parent in arms.jumps.swallowing
        is_unnamed = catches and parent.first not in completed and arms.raising(parent)
        if level.suite == "body" and (isinstance(parent.node, LOOPS) or is_unnamed):
            return True
    return False


def _on_line(arms: Arms, line: int) -> list[Statement]:
    """The first statement of a line, and those in it on that line, as in `for x in xs: return`."""
    first = arms.outline.at(line)
    nested = arms.outline.statements[first.index : first.stop] if first else []
    return [each for each in nested if each.first <= line]


def _is_assert(statement: Statement) -> bool:
    return isinstance(statement.node, ast.Assert)


def _opened(source: Source, test: ast.expr, truth: bool, depth: int = 0) -> Need | None:
    """None for a constant."""
    while isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        test, truth = test.operand, not truth
    if isinstance(test, ast.BoolOp) and depth < _DEEPEST:
        parts = [_opened(source, value, truth, depth + 1) for value in test.values]
        return _group("all" if isinstance(test.op, ast.And) == truth else "any", parts)
    if is_literal(test):
        return None
    return Condition(test.lineno, text_of(source, test), "true" if truth else "false")


def _group(kind: Literal["all", "any"], parts: Iterable[Need | None]) -> Need | None:
    members = _members(kind, parts)
    return Group(kind, members) if len(members) > 1 else next(iter(members), None)


def _members(kind: str, parts: Iterable[Need | None]) -> tuple[Need, ...]:
    members: list[Need] = []
    for part in parts:
        if isinstance(part, Group) and part.kind == kind:
            members += part.parts
        elif part is not None:
            members.append(part)
    return tuple(dict.fromkeys(members))
