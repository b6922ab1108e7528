"""Condition coverage in HTML: the usual page, with the gaps marked and an index of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..cover.results import Coverage, FunctionCoverage, Gap, Measured
from .cover import left_out_words, needs_sentence, never, summary, unreached_words
from .gap_marks import GapMark, MarkKind
from .html import listed_files, render, require_page
from .view import view


class _Entry(NamedTuple):
    """A row of the index."""

    anchor: str
    path: str
    function: str
    mark: GapMark


def cover_page(coverage: Coverage) -> Iterator[str]:
    """Only a function that ran and has gaps is drawn. One that never ran is a row of the index."""
    require_page()
    drawn = [
        (file.path, each, _marks(each))
        for file in coverage.files
        for each in file.functions
        if each.ran and (each.gaps or each.unreached)
    ]
    files = listed_files(
        [(path, None, [view(each.function, marks=marks)]) for path, each, marks in drawn]
    )
    anchors = [each.anchor for file in files for each in file.listed]
    entries = [
        _Entry(anchor, path, each.function.name, mark)
        for anchor, (path, each, marks) in zip(anchors, drawn, strict=True)
        for mark in marks
    ]
    return render(
        "cover.html",
        files=files,
        bytecode=False,
        coverage=coverage,
        summary=summary(coverage),
        entries=entries,
        left_out_words=left_out_words,
        unreached_words=unreached_words,
    )


def _marks(function: FunctionCoverage) -> list[GapMark]:
    marks = [*map(_of_gap, function.gaps), *(_mark("unreached", c) for c in function.unreached)]
    return sorted(marks, key=lambda mark: (mark.line, mark.column))


def _of_gap(gap: Gap) -> GapMark:
    missing = tuple(str(truth != gap.is_negated).lower() for truth in gap.condition.missing)
    mark = _mark("hidden" if gap.is_hidden else "shown", gap.condition)
    return mark._replace(needs=needs_sentence(gap), tested=gap.tested, missing=missing)


def _mark(kind: MarkKind, condition: Measured) -> GapMark:
    _, line, column, end_line, end_column, test, _, _ = condition
    return GapMark(kind, line, column, end_line, end_column, test, never(condition))
