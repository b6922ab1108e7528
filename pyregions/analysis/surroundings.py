"""What lies around a line: the regions that hold it, and the lines that run with it."""

from __future__ import annotations

from collections.abc import Sequence

from .extents import statement_range
from .function import Function
from .mentions import enclosing
from .places import lines_with_code

Lines = tuple[int, int]
"""The first and the last."""


def growing_ranges(functions: Sequence[Function], line: int) -> list[Lines]:
    """Statements, regions and functions around a line, each inside the next."""
    found: set[Lines] = set()
    for function in enclosing(functions, line):
        assert function.outline
        found.add(function.extent)
        found.update((s.first, s.end) for s in function.outline.statements)
        for region in function.regions[1:]:
            if whole := statement_range(function, region.lines):
                found.add(whole)
    ranges: list[Lines] = []
    for first, last in sorted(found, key=lambda lines: (lines[1] - lines[0], lines)):
        inner_first, inner_last = ranges[-1] if ranges else (line, line)
        if first <= inner_first and inner_last <= last:
            ranges.append((first, last))
    return ranges


def runs_together(function: Function, line: int) -> tuple[int, ...]:
    """The lines of its control region; none for a line without code."""
    own = lines_with_code(function, line)[0][:1]
    regions = function.control_regions() if own else ()
    return next((region.lines for region in regions if own[0] in region.lines), ())
