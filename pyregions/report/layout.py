"""Rows of styled text, fitted to a terminal or a pipe. Users' text stays text."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable
from typing import IO, NamedTuple

Row = list[tuple[str, str]]
"""Pieces of text with their styles. The style `code` asks for syntax highlighting."""

_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
_GLYPHS = {"┌": "/", "│": "|", "└": "\\", "─": "-", "·": "-", "▶": ">", "⋮": ":"}
_GLYPHS |= {"┆": ":", "┄": ":", "↩": "<", "↑": "^", "↓": "v", "↺": "@"}
_WORDS = {"φ": "phi", "…": "...", "→": "->", "α": "alpha"}
_TO_ASCII = str.maketrans({**_GLYPHS, **_WORDS})


def printable(text: str) -> str:
    """The text with control characters and direction marks spelled as escapes."""
    if text.isprintable():
        return text
    return re.sub(_UNPRINTABLE, lambda found: ascii(found[0])[1:-1], text)


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(map(_cell_width, text))


def _cell_width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def wrap(text: str, width: int, indent: int = 0) -> list[str]:
    """Break text into rows, at spaces or brackets if that wastes little. Indents later rows."""
    if len(text) <= width and text.isascii():
        return [text]
    rows: list[str] = []
    indent, start = min(indent, width // 2), 0
    while True:
        margin = indent if rows else 0
        room = max(width - margin, 8)
        piece = text[start : start + room]
        while width_of(piece) > room:
            piece = piece[:-1]
        if start + len(piece) < len(text):
            space = text.rfind(" ", start + len(piece) // 2, start + len(piece) + 1)
            if space < 0:
                space = (
                    max(text.rfind(c, start + len(piece) // 2, start + len(piece)) for c in "([/")
                    + 1
                )
            if space > 0 and text[start:space].strip():
                piece = text[start:space]
        rows.append(" " * margin + piece)
        start += len(piece)
        if text.startswith(" ", start):
            start += 1
        if start >= len(text):
            return rows


def cut(text: str, width: int, dots: str = "…") -> str:
    """The text, or as much of its start as fits before `dots`."""
    if width_of(text) <= width:
        return text
    text = text[:width]
    while text and width_of(text) + len(dots) > width:
        text = text[:-1]
    return text + dots


def ranges(lines: Iterable[int]) -> str:
    """Ascending line numbers, with runs of three or more as `4-9`."""
    runs: list[list[int]] = []
    for line in lines:
        if runs and runs[-1][-1] == line - 1:
            runs[-1].append(line)
        else:
            runs.append([line])
    return ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs)


def counted(count: int, noun: str) -> str:
    plural = "tries" if noun == "try" else noun + ("es" if noun.endswith("ch") else "s")
    return f"{count:,} {noun if count == 1 else plural}"


class Page(NamedTuple):
    width: int = 80
    ascii: bool = False
    colour: bool = False

    @classmethod
    def fitting(cls, stream: IO[str] | None) -> Page:
        width, terminal = 80, False
        try:
            if stream is not None and stream.isatty():
                terminal = True
                width = os.get_terminal_size(stream.fileno()).columns or width
        except (OSError, ValueError):
            pass
        if os.environ.get("COLUMNS", "").isdecimal():
            width = int(os.environ["COLUMNS"])
        encoding = getattr(stream, "encoding", None) or "utf-8"
        colour = terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        return cls(max(width, 40), not encoding.lower().startswith("utf"), colour)

    def own(self, text: str) -> str:
        """Our own text, in the characters that the stream has."""
        return self.user(text.translate(_TO_ASCII)) if self.ascii else printable(text)

    def user(self, text: str) -> str:
        text = printable(text.expandtabs())
        return text.encode("ascii", "backslashreplace").decode() if self.ascii else text

    def paragraph(self, text: str, style: str = "", indent: int = 4) -> list[Row]:
        return [[(row, style)] for row in wrap(self.own(text), self.width, indent)]

    def plain(self, rows: Iterable[Row]) -> str:
        return "".join("".join([text for text, _ in row]).rstrip() + "\n" for row in rows)

    def render(self, rows: Iterable[Row]) -> str:
        if not self.colour:
            return self.plain(rows)
        from rich.console import Console
        from rich.syntax import Syntax
        from rich.text import Text

        console = Console(force_terminal=True, color_system="standard", soft_wrap=True)
        syntax = Syntax("", "python", theme="ansi_dark", background_color="default")
        with console.capture() as captured:
            for row in rows:
                line = Text()
                for text, style in row:
                    line.append(
                        syntax.highlight(text)[: len(text)]
                        if style == "code"
                        else Text(text, style)
                    )
                line.rstrip()
                console.print(line)
        return captured.get()
