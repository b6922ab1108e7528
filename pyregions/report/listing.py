"""A function's source in columns: condition, line number, brackets, exit, text, values."""

from __future__ import annotations

import ast
from itertools import zip_longest
from typing import Final

from ..analysis.function import Function
from .excerpt import dedented, own_lines
from .gutter import MARKS, brackets, exit_marks
from .layout import Page, Row, counted, cut, width_of, wrap
from .notes import UNREACHABLE, ValueNote, margin_notes, value_notes

_BRACKET_STYLES: Final = {"for": "magenta", "while": "magenta", "if": "blue", "match": "blue"}
_VALUE_STYLES: Final = {"join": "yellow", "read": "cyan", "unbound": "red"}
_QUIET_RUN: Final = 8
_NOTE_ROWS: Final = 3
_HEADING: Final = "runs when"
_NOTE_STYLES: Final = {UNREACHABLE: "red", _HEADING: "dim"}


def listing_rows(function: Function, page: Page, weak: bool) -> list[Row]:
    return _Listing(function, page, weak).rows()


class _Listing:
    def __init__(self, function: Function, page: Page, weak: bool):
        self.page = page
        self.elide = function.scope != "function"
        self.lines = lines = own_lines(function)
        self.brackets = brackets(function, lines)
        self.exits = exit_marks(function)
        self.values = value_notes(function)
        self.overflow: list[Row] = []

        widest_note = page.width // 5 + 2 if function.source else page.width // 2
        self.notes = {
            n: page.own(s) for n, s in margin_notes(function, weak, widest_note, _NOTE_ROWS).items()
        }
        if lines:
            self.notes.setdefault(lines[0], _HEADING)
        widths = [width_of(note) for note in self.notes.values()]
        self.note_width = min(max([*widths, len(_HEADING)]), widest_note)
        self.number_width = len(str(lines[-1] if lines else 0)) + 1
        self.depth = max(map(len, self.brackets), default=0)
        margin = self.note_width + self.number_width + self.depth + bool(self.exits) + 2
        self.room = max(page.width - margin, 8)

        self.texts = _fitted(function, lines, page, self.room)
        self.value_column = max(map(width_of, self.texts), default=0) + 3

    def rows(self) -> list[Row]:
        rows: list[Row] = []
        quiet: list[list[Row]] = []
        for at, line in enumerate(self.lines):
            made = self._line(at)
            is_plain = all(glyph in "│┆" for glyph, _ in self.brackets[at])
            is_noted = line in self.notes or line in self.values
            if (
                self.elide
                and is_plain
                and not is_noted
                and self.exits.get(line, "exception") == "exception"
            ):
                quiet.append(made)
            else:
                rows += [*self._quiet(quiet, at), *made]
                quiet = []
        rows += self._quiet(quiet, len(self.lines))
        return [*rows, [], *self.overflow] if self.overflow else rows

    def _quiet(self, run: list[list[Row]], end: int) -> list[Row]:
        """In a module or class, a long run of lines with nothing new to say is cut short."""
        if len(run) > _QUIET_RUN:
            gap = self.page.own(f"⋮ {counted(len(run) - 2, 'more line')}")
            run = [run[0], [[*self._margin(end - 2, "", is_first=False), (gap, "dim")]], run[-1]]
        return [row for rows in run for row in rows]

    def _margin(self, at: int, note: str, is_first: bool) -> Row:
        """That of a line's first row, or of a row that continues it."""
        line, own = self.lines[at], self.page.own
        row = [
            (
                note + " " * (self.note_width - width_of(note)),
                _NOTE_STYLES.get(note, "green"),
            ),
            (f"{line if is_first else '':>{self.number_width}} ", "dim"),
        ]
        for glyph, compound in self.brackets[at]:
            if not is_first:
                glyph = " " if glyph in "└─┄" else "┆" if compound.exits else "│"
            row.append((own(glyph), _BRACKET_STYLES.get(compound.keyword, "cyan")))
        row.append((" " * (self.depth - len(self.brackets[at])), ""))
        kind = self.exits.get(line) if is_first else None
        if self.exits:
            row.append((own(MARKS[kind]) if kind else " ", "dim" if kind == "exception" else "red"))
        return [*row, (" ", "")]

    def _line(self, at: int) -> list[Row]:
        line, text = self.lines[at], self.texts[at]
        pieces = wrap(text, self.room, _indent(text) + 4)
        bodies: list[Row] = [[(piece, "code")] for piece in pieces]
        if line in self.values:
            bodies[-1] += self._values(line, width_of(pieces[-1]))
        notes = wrap(self.notes.get(line, ""), self.note_width, 1)
        return [
            [*self._margin(at, note or "", is_first=not row), *(body or ())]
            for row, (note, body) in enumerate(zip_longest(notes, bodies))
        ]

    def _values(self, line: int, used: int) -> Row:
        """The notes to the right of a line. If they do not fit there, they go below the source."""
        notes = [ValueNote(self.page.own(text), kind) for text, kind in self.values[line]]
        if notes[0].kind == "join":
            notes[0] = ValueNote(f"merge: {notes[0].text}", "join")
        joined = "; ".join(note.text for note in notes)
        start = min(self.value_column, self.room - width_of(joined))
        if start < used + 2:
            style = "red" if any(note.kind == "unbound" for note in notes) else "yellow"
            self.overflow += self.page.paragraph(f"* {line}  {joined}", style, 4)
            return [(" " * (self.room - used - 1) + "*", style)] if used + 2 <= self.room else []
        row = [(" " * (start - used), "")]
        for text, kind in notes:
            row += [(text, _VALUE_STYLES[kind]), ("; ", "")]
        return row[:-1]


def _fitted(function: Function, lines: list[int], page: Page, room: int) -> list[str]:
    """The text of each line, with all that can give way so that fewer of them must be broken.

    That is half of the indentation, the alignment of a statement's later lines, and the end of
    a comment or of a `raise`.
    """
    texts = [page.user(text) for text in dedented(function, lines)]
    if max(map(width_of, texts), default=0) <= room:
        return texts
    outline, opening = function.outline, 0
    for at, (line, whole) in enumerate(zip(lines, texts, strict=True)):
        text, indent = whole.lstrip(" "), _indent(whole) // 2
        statement = outline.at(line) if outline else None
        if statement and statement.first < line <= statement.last:
            spare = room - width_of(text)
            indent = min(indent, spare if spare >= opening + 2 else opening + 4)
        else:
            opening = indent
        text = " " * indent + text
        is_raise = statement and isinstance(statement.node, ast.Raise) and line <= statement.last
        code, comment, _ = text.partition("  # ")
        is_comment = comment and code.count("'") % 2 == code.count('"') % 2 == 0
        if is_raise or (is_comment and width_of(code) < room - len("  # ...")):
            text = cut(text, room, page.own("…"))
        texts[at] = text
    return texts


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip(" "))
