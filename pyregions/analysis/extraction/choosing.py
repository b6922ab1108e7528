"""From a range of lines to a run, and from a range that fails to the nearest that does not."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from heapq import nsmallest
from operator import attrgetter

from ...sources.source import Source
from .body import Body
from .plans import Plan
from .runs import Run, can_begin, can_end, is_docstring, run_of, runs_from
from .steps import Step

_FIRST = attrgetter("first")
_STARTS = 40
"""How many first statements are tried in the search for the nearest range."""


def is_code(source: Source, line: int) -> bool:
    text = source.line(line).strip()
    return bool(text) and not text.startswith("#")


def run_at(body: Body, first: int, last: int) -> Run | tuple[int, str]:
    """The run on these lines, or else the line at fault and why. A docstring stays where it is."""
    at, end = (bisect_left(body.steps, line, key=_FIRST) for line in (first, last + 1))
    inside = [step for step in body.steps[at:end] if step.last <= last]
    if inside and is_docstring(inside[0]):
        first = inside.pop(0).last + 1
    chosen = [step for step in inside if step.suite is inside[0].suite]
    start, end = (chosen[0].first, chosen[-1].last) if chosen else (last + 1, last)
    for line in (*range(first, start), *range(end + 1, last + 1)):
        if cut := _cut_at(body, line, first, last):
            span = f"lines {cut.first}-{cut.last}"
            return line, f"the range has line {line}, but not the whole statement on {span}"
        if is_code(body.space.source, line):
            return line, f"line {line} is no statement of {body.space.name}, but its header"
    if not chosen:
        return first, "there is no statement to move"
    if not can_begin(chosen[0]) or not can_end(chosen[-1]):
        line = end if can_begin(chosen[0]) else start
        return line, f"line {line} is shared with a statement that is not in the range"
    return run_of(chosen)


def _cut_at(body: Body, line: int, first: int, last: int) -> Step | None:
    """The innermost statement that has code on a line, and is not all in the range."""
    holding = [step for step in body.steps if step.first <= line <= step.last]
    if holding and (is_code(body.space.source, line) or not holding[-1].suites):
        return next((s for s in holding[::-1] if s.first < first or s.last > last), None)
    return None


def nearest_plans(body: Body, first: int, last: int) -> Iterator[Plan]:
    """The runs without obstacles that overlap the range, by how many lines their ends are off."""
    suites = dict.fromkeys(s.suite for s in body.steps if s.first <= last and first <= s.last)
    starts = [step for suite in suites for step in suite.steps if step.first <= last]
    # Among the nearest starts, one from each enclosing suite makes sure that they are all tried.
    chosen = nsmallest(_STARTS, starts, key=lambda step: abs(step.first - first))
    chosen += [step for step in starts if step.first <= first <= step.last and step not in chosen]
    runs = [run for start in chosen for run in runs_from(start) if run.last.last >= first]

    def distance(run: Run) -> tuple[int, int, int]:
        start, end = run.lines
        return abs(start - first) + abs(end - last), start - end, start

    for run in sorted(runs, key=distance):
        plan = Plan(body, run)
        if not any(plan.obstacles()):
            yield plan
