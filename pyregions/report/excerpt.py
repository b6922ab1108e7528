"""Which source lines show a function."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from ..analysis.function import Function
from ..analysis.outline import Outline, header_end
from ..analysis.syntax import DefOrClass


def own_lines(function: Function) -> list[int]:
    """A function's lines without blanks, comments, docstrings and nested bodies."""
    source, outline = function.source, function.outline
    if source is None:
        return sorted({*function.lines, *function.unreachable})
    first, last = function.extent
    hidden = _hidden_lines(outline) if outline else set()
    code = function.lines
    return [
        n
        for n in range(first, last + 1)
        if n not in hidden and (n in code or source.line(n).lstrip()[:1] not in ("", "#"))
    ]


def _hidden_lines(outline: Outline) -> set[int]:
    hidden: set[int] = set()
    for statement in outline.statements:
        node = statement.node
        if isinstance(node, DefOrClass):
            hidden.update(range(header_end(node) + 1, statement.end + 1))
        elif isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str):
            hidden.update(range(statement.first, statement.end + 1))
    return hidden


def dedented(function: Function, lines: Sequence[int]) -> list[str]:
    """The text of the lines, less the indentation of the function's first."""
    source = function.source
    if source is None:
        return [""] * len(lines)
    texts = [
        source.line(n).replace("\f", "").expandtabs().rstrip() for n in (function.line, *lines)
    ]
    margin = len(texts[0]) - len(texts[0].lstrip())
    return [
        text[margin:] if text[:margin].isspace() else text.lstrip() if margin else text
        for text in texts[1:]
    ]
