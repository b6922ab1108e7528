"""Source lines as pieces of text, each with the class that the page colours it by."""

from __future__ import annotations

from functools import cache

from ..core.lazy import remembered
from ..sources.source import Source
from .layout import printable

Tokens = list[tuple[str, str]]

_CLASSES = (
    ("Token.Comment", "comment"),
    ("Token.Keyword", "keyword"),
    ("Token.Operator.Word", "keyword"),
    ("Token.Literal.String", "string"),
    ("Token.Literal.Number", "number"),
    ("Token.Name", "name"),
)


def highlighted(source: Source, line: int, margin: int) -> Tokens:
    """A line without up to `margin` characters of its indentation."""
    lines = _lines(source)
    if line > len(lines):
        return []
    pieces = []
    for name, text in lines[line - 1]:
        cut = min(margin, len(text) - len(text.lstrip()))
        margin = margin - cut if cut == len(text) else 0
        if text[cut:]:
            pieces.append((name, printable(text[cut:].replace("\t", "    "))))
    return pieces


@remembered
def _lines(source: Source) -> list[Tokens]:
    from pygments.lexers.python import PythonLexer

    lines: list[Tokens] = [[]]
    for _, kind, text in PythonLexer().get_tokens_unprocessed(source.text):
        name = _class_of(kind)
        for number, piece in enumerate(text.split("\n")):
            if number:
                lines.append([])
            if lines[-1] and lines[-1][-1][0] == name != "name":
                piece = lines[-1].pop()[1] + piece
            lines[-1].append((name, piece))
    return lines


@cache
def _class_of(kind: object) -> str:
    return next((short for prefix, short in _CLASSES if str(kind).startswith(prefix)), "")
