"""One function's part of the HTML report: its source, flow graph and structure tree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..analysis.charts import chart_of
from ..analysis.charts.tree import Entry, entries
from ..analysis.cross_reference import line_instructions
from ..analysis.function import Function
from ..analysis.instructions import Instruction
from ..analysis.measures import Measures, measures
from ..analysis.statements.tree import Compound
from .captions import family
from .excerpt import own_lines
from .gap_marks import GapMark, on_chart, underlined
from .gutter import MARKS, brackets, exit_marks
from .highlighting import Tokens, highlighted
from .notes import UNREACHABLE, ValueNote, margin_notes, value_notes
from .selections import selections
from .svg import Picture, draw
from .templating import templates
from .text import heading, is_straight, summary

_NOTE_WIDTH, _WIDEST_NOTE = 18, 22
_ENDS = {"┌": "top", "└": "bottom", "─": "top bottom", "┄": "top"}


class View(NamedTuple):
    """It is plain data, so that a worker can make it. `place` goes after the file's name."""

    name: str
    place: str
    straight: bool
    measures: Measures
    markup: str


class _Bracket(NamedTuple):
    classes: str
    first: int
    last: int


class _Row(NamedTuple):
    number: int
    when: str
    is_dead: bool
    brackets: list[_Bracket | None]
    exit: str | None
    indent: int
    tokens: Tokens
    values: list[ValueNote]
    instructions: list[Instruction]
    marks: list[GapMark]


def view(function: Function, weak: bool = False, marks: Sequence[GapMark] = ()) -> View:
    rows, place = _rows(function, weak, marks), f"{function.where}:{function.line}"
    markup = (
        templates(__package__)
        .get_template("function.html")
        .render(
            title=heading(function),
            place=place,
            summary=summary(function),
            note=function.note,
            rows=rows,
            when_width=min(max((len(row.when) for row in rows), default=0), _WIDEST_NOTE),
            pictures=_pictures(function, weak, marks),
            starts_opened=bool(marks),
            tree=_tree(function),
            facts=selections(function, weak),
        )
    )
    place = place.removeprefix(function.path)
    return View(function.name, place, is_straight(function), measures(function), markup)


def _pictures(function: Function, weak: bool, marks: Sequence[GapMark]) -> list[Picture]:
    """The flow graph and, if it has a test with operands, the same with those opened."""
    chart = chart_of(function, "flow", weak)
    if any(node.test_line for node in chart.nodes):
        opened = chart_of(function, "flow", weak, opened=True)
        picture = draw(opened, openers=True, marks=on_chart(opened, marks))
        if not picture.reason:
            return [draw(chart, openers=True, marks=on_chart(chart, marks)), picture]
    return [draw(chart, marks=on_chart(chart, marks))]


def _tree(function: Function) -> list[tuple[Entry, int, list[str]]]:
    """Each entry with its depth, and the kinds of its exits."""
    tree: list[tuple[Entry, int, list[str]]] = []
    for entry in entries(function):
        depth = 0 if entry.parent is None else tree[entry.parent][1] + 1
        kinds = {each.kind for each in entry.exits}
        tree.append((entry, depth, [kind for kind in MARKS if kind in kinds]))
    return tree


def _rows(function: Function, weak: bool, marks: Sequence[GapMark]) -> list[_Row]:
    lines, source = own_lines(function), function.source
    said, values = margin_notes(function, weak, _NOTE_WIDTH), value_notes(function)
    exits, instructions = exit_marks(function), line_instructions(function)
    pieces = brackets(function, lines)
    depth = max(map(len, pieces), default=0)
    first = source.line(function.line) if source else ""
    margin = len(first) - len(first.lstrip())
    rows = []
    for line, own in zip(lines, pieces, strict=True):
        tokens = highlighted(source, line, margin) if source else []
        text = "".join(piece for _, piece in tokens)
        rows.append(
            _Row(
                line,
                said.get(line, ""),
                said.get(line) == UNREACHABLE,
                [*(_bracket(*piece) for piece in own), *[None] * (depth - len(own))],
                exits.get(line),
                len(text) - len(text.lstrip()),
                underlined(tokens, source, line, marks) if source else tokens,
                values.get(line, []),
                instructions.get(line, []),
                [mark for mark in marks if mark.line == line and mark.kind != "unreached"],
            )
        )
    return rows


def _bracket(glyph: str, compound: Compound) -> _Bracket:
    classes = [family(compound.keyword)]
    if compound.exits:
        classes.append("open")
    if glyph in _ENDS:
        classes.append(_ENDS[glyph])
    return _Bracket(" ".join(classes), compound.first, compound.last)
