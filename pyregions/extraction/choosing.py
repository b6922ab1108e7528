"""From a range of lines to a run, and from a range that fails to the nearest that does not."""

from __future__ import annotations

import ast
from bisect import bisect_left
from collections.abc import Iterator
from heapq import heappop, heappush
from operator import attrgetter

from ..sources.source import Source
from .body import Body
from .plans import Plan
from .runs import Run, can_begin, can_end, is_docstring, run_of, runs_from
from .statements import Mark, StatementInfo

_FIRST = attrgetter("first")
_STARTS = 40
"""How many first statements are tried in the search for the nearest range."""


def is_code(source: Source, line: int) -> bool:
    text = source.line(line).strip()
    return bool(text) and not text.startswith("#")


def run_at(body: Body, first: int, last: int) -> Run | tuple[int, str]:
    """The run on these lines, or else the line at fault and why. A docstring stays where it is."""
    at, end = (bisect_left(body.statements, line, key=_FIRST) for line in (first, last + 1))
    inside = [statement for statement in body.statements[at:end] if statement.last <= last]
    if inside and is_docstring(inside[0]):
        if len(inside) == 1 and inside[0].last == last:
            return first, f"line {inside[0].first} is a docstring, which stays where it is"
        first = inside.pop(0).last + 1
    chosen = [statement for statement in inside if statement.suite is inside[0].suite]
    start, end = (chosen[0].first, chosen[-1].last) if chosen else (last + 1, last)
    for line in (*range(first, start), *range(end + 1, last + 1)):
        if cut := _cut_at(body, line, first, last):
            span = f"lines {cut.first}-{cut.last}"
            return line, f"the range has line {line}, but not the whole statement on {span}"
        if is_code(body.scope.source, line):
            return line, f"line {line} is no statement of {body.scope.name}, but its header"
    if not chosen:
        return first, "there is no statement to move"
    if not can_begin(chosen[0]) or not can_end(chosen[-1]):
        line = end if can_begin(chosen[0]) else start
        return line, f"line {line} is shared with a statement that is not in the range"
    return run_of(chosen)


def _cut_at(body: Body, line: int, first: int, last: int) -> StatementInfo | None:
    """The innermost statement that has code on a line, and is not all in the range."""
    holding = [
        statement for statement in body.statements if statement.first <= line <= statement.last
    ]
    if holding and (is_code(body.scope.source, line) or not holding[-1].suites):
        return next((s for s in holding[::-1] if s.first < first or s.last > last), None)
    return None


def trimmed(plan: Plan, first: int, last: int) -> tuple[Plan, int, int]:
    """The plan and its lines, without what a person would leave in the caller at either end.

    That is a declaration, an import that later lines use, and a bare `return` or `raise`.
    """
    body, statements = plan.body, plan.run.statements
    start, end = 0, len(statements)
    if body.scope.parent:
        for statement in statements:
            if not isinstance(
                statement.node, ast.Global | ast.Nonlocal | ast.Import | ast.ImportFrom
            ):
                break
            if (
                isinstance(statement.node, ast.Global | ast.Nonlocal)
                or statement.binds & plan.outputs
            ):
                start = statement.index - statements[0].index + 1
    match statements[-1].node:
        case ast.Return(value=None) | ast.Raise(exc=None):
            end -= not any(Mark.RETURN in statement.marks for statement in statements[:-1])
    kept = statements[start:end]
    if kept == statements or not kept or not can_begin(kept[0]) or not can_end(kept[-1]):
        return plan, first, last
    shorter = Plan(body, run_of(kept))
    if any(shorter.obstacles()):
        return plan, first, last
    first = statements[start - 1].last + 1 if start else first
    return shorter, first, kept[-1].last if end < len(statements) else last


def nearest_plans(body: Body, first: int, last: int) -> Iterator[Plan]:
    """The runs without obstacles, by how many lines their ends are off; overlapping ones first."""
    suites = dict.fromkeys(s.suite for s in body.statements if s.first <= last and first <= s.last)
    suites |= {statement.suite: None for statement in body.statements[:1]}
    starts = [statement for suite in suites for statement in suite.statements]
    starts.sort(key=lambda statement: abs(statement.first - first))
    # Beyond the nearest, one start from each enclosing suite makes sure that they are all tried.
    starts[_STARTS:] = [
        statement for statement in starts[_STARTS:] if statement.first <= first <= statement.last
    ]
    waiting: list[tuple[int, int, int, Run]] = []
    for start in (*starts, None):
        while waiting and (not start or waiting[0][0] < abs(start.first - first)):
            plan = Plan(body, heappop(waiting)[-1])
            if not any(plan.obstacles()):
                yield plan
        if not start:
            continue
        for run in runs_from(start):
            top, end = run.lines
            if top > last and run.first is not run.last:
                break
            distance = abs(top - first) + abs(end - last)
            is_apart = end < first or last < top
            if not is_apart or run.first is run.last:
                distance += len(body.scope.source.lines) * 2 * is_apart
                heappush(waiting, (distance, run.first.number, -run.last.number, run))
