"""Condition coverage as an LCOV tracefile: a block for each condition, true before false.

A count is 0 or 1, since a run stops watching an outcome that it has seen. Tools show branches
only on lines that have a record, so each line with a condition gets one, and no other line does.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from ..cover.results import Coverage, FileCoverage
from .layout import printable


def tracefile(coverage: Coverage) -> str:
    return "".join(f"{row}\n" for file in coverage.files for row in _rows(file))


def _rows(file: FileCoverage) -> Iterator[str]:
    yield "TN:"
    yield f"SF:{printable(file.path)}"
    hits: dict[int, bool] = {}
    for line, on_line in groupby(file.conditions, lambda each: each.line):
        for block, condition in enumerate(on_line):
            was_evaluated = condition.true or condition.false
            hits[line] = hits.get(line, False) or was_evaluated
            for branch, is_taken in enumerate((condition.true, condition.false)):
                yield f"BRDA:{line},{block},{branch},{int(is_taken) if was_evaluated else '-'}"
    yield f"BRF:{file.outcomes}"
    yield f"BRH:{file.taken}"
    for line, is_hit in hits.items():
        yield f"DA:{line},{int(is_hit)}"
    yield f"LF:{len(hits)}"
    yield f"LH:{sum(hits.values())}"
    yield "end_of_record"
