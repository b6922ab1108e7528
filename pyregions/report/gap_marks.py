"""Marks on a function's page: a piece of source that is underlined, and what is said of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ..analysis.charts.chart import Chart
from ..frontend.listing import Span, contains
from ..sources.source import Source
from .highlighting import Tokens
from .layout import printable

MarkKind = Literal["hidden", "shown", "unreached"]
_KINDS: tuple[MarkKind, ...] = ("unreached", "shown", "hidden")
"""Where two marks meet, the later kind wins."""


class GapMark(NamedTuple):
    """Of a condition. Its columns count characters from 1.

    `tested` is the span of the condition with any `not` around it, and `missing` are the
    outcomes of that expression which are marked on the flow chart.
    """

    kind: MarkKind
    line: int
    column: int
    end_line: int
    end_column: int
    test: str
    words: str
    needs: str = ""
    tested: Span | None = None
    missing: tuple[str, ...] = ()


class ChartMarks(NamedTuple):
    """The kind of mark on each marked node and arrow, by its index."""

    nodes: dict[int, MarkKind]
    arrows: dict[int, MarkKind]


def underlined(tokens: Tokens, source: Source, line: int, marks: Sequence[GapMark]) -> Tokens:
    """The tokens, cut where marks begin and end. They are the line less some indentation."""
    here = [mark for mark in marks if mark.line <= line <= mark.end_line]
    if not here:
        return tokens
    text = source.line(line)
    shown = "".join(piece for _, piece in tokens)
    kinds = [""] * len(shown)
    for mark in sorted(here, key=lambda mark: _KINDS.index(mark.kind)):
        first = mark.column - 1 if mark.line == line else len(text) - len(text.lstrip())
        last = mark.end_column - 1 if mark.end_line == line else len(text)
        start, end = (len(shown) - _shown_length(text[index:]) for index in (first, last))
        kinds[start:end] = [f"gap {mark.kind}"] * (end - start)
    pieces, at = [], 0
    for name, piece in tokens:
        start = 0
        for i in range(1, len(piece) + 1):
            if i == len(piece) or kinds[at + i] != kinds[at + start]:
                pieces.append((f"{name} {kinds[at + start]}".strip(), piece[start:i]))
                start = i
        at += len(piece)
    return pieces


def _shown_length(text: str) -> int:
    return len(printable(text.replace("\t", "    ")))


def on_chart(chart: Chart, marks: Sequence[GapMark]) -> ChartMarks:
    """A mark is on the node that holds it, and on the arrows of one that tests only that."""
    found = ChartMarks({}, {})
    for mark in sorted(marks, key=lambda mark: _KINDS.index(mark.kind)):
        testing = [
            n
            for n, node in enumerate(chart.nodes)
            if node.tested and mark.tested and contains(node.tested, mark.tested)
        ]
        on_line = [
            n
            for n, node in enumerate(chart.nodes)
            if any(each.first <= mark.line <= each.last for each in node.captions)
        ]
        found.nodes.update(dict.fromkeys(testing or on_line, mark.kind))
        for n, arrow in enumerate(chart.arrows):
            is_its_own = arrow.source in testing and chart.nodes[arrow.source].tested == mark.tested
            if is_its_own and arrow.outcome in mark.missing:
                found.arrows[n] = mark.kind
    return found
