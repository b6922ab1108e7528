"""Our places as the protocol's, and back.

We count lines from 1 and columns in characters. The protocol counts lines from 0, and columns
in the units of an encoding that is agreed at the start: in UTF-16, `𝑥` takes two.
"""

from __future__ import annotations

from lsprotocol import types

from ..sources.source import Source

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    def __init__(self, source: Source, encoding: str):
        self._source = source
        self._codec, self._unit = _CODECS[encoding]

    def place(self, position: types.Position) -> tuple[int, int]:
        line = position.line + 1
        encoded = self._source.line(line).encode(self._codec, "replace")
        return line, len(encoded[: position.character * self._unit].decode(self._codec, "ignore"))

    def position(self, line: int, column: int) -> types.Position:
        encoded = self._source.line(line)[:column].encode(self._codec, "replace")
        return types.Position(line - 1, len(encoded) // self._unit)

    def within(self, line: int, column: int, end_column: int) -> types.Range:
        return types.Range(self.position(line, column), self.position(line, end_column))

    def lines(self, first: int, last: int) -> types.Range:
        """Without the indentation of the first."""
        top, end = self._source.line(first), self._source.line(last)
        start = self.position(first, len(top) - len(top.lstrip()))
        return types.Range(start, self.position(last, len(end)))

    def line_start(self, line: int) -> types.Position:
        """Without a last line end, the line after the last does not exist."""
        lines = self._source.lines
        if line > len(lines) and not self._source.text.endswith("\n"):
            return self.position(len(lines), len(lines[-1]))
        return types.Position(line - 1, 0)
