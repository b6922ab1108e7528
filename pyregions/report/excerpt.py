"""Which source lines show a function, and the brackets that mark its regions."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ..analysis.facts import Region
from ..analysis.function import Function

MAX_DEPTH = 8


def own_lines(function: Function) -> list[int]:
    """A function's lines without blanks, comments, docstrings and nested bodies."""
    from ..analysis.outline import Scope, header_end, is_declaration

    source, outline = function.source, function.outline
    if source is None:
        return sorted({*function.lines, *function.unreachable})
    first, last = function.extent
    hidden: set[int] = set()
    for statement in outline.statements if outline else ():
        node = statement.node
        if isinstance(node, Scope):
            hidden.update(range(header_end(node) + 1, statement.end + 1))
        elif (
            is_declaration(node)
            and source.line(statement.first).lstrip()[:4].lstrip("rRuU")[:1] in "\"'"
        ):
            hidden.update(range(statement.first, statement.end + 1))
    return [
        n
        for n in range(first, last + 1)
        if n not in hidden and (n in function.lines or source.line(n).lstrip()[:1] not in ("", "#"))
    ]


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


def is_drawn(region: Region) -> bool:
    return region.kind not in ("function", "block") and "partial" not in region.obstacles


def brackets(function: Function, lines: Sequence[int]) -> list[dict[int, tuple[str, Region]]]:
    """For each of the lines, the piece of bracket in each column, and whose it is.

    An `elif`, `case` or `except` that ends with its statement shares that one's column.
    """
    rows: list[dict[int, tuple[str, Region]]] = [{} for _ in lines]
    drawn: dict[int | None, tuple[int, Region | None]] = {None: (-1, None)}
    for region in function.regions:
        column, outer = drawn[region.id] = drawn[region.parent]
        top, end = bisect_left(lines, region.lines[0]), bisect_right(lines, region.lines[-1])
        if not is_drawn(region) or top >= end:
            continue
        if outer and _is_later_arm(function, region, outer) and column in rows[top]:
            rows[top][column] = ("└" if end - top == 1 else "├", region)
            drawn[region.id] = column, region
        elif column + 1 < MAX_DEPTH:
            drawn[region.id] = column + 1, region
            for row in range(top, end):
                rows[row].setdefault(column + 1, ("└" if row == end - 1 else "│", region))
            rows[top][column + 1] = ("─" if end - top == 1 else "┌", region)
    return rows


def _is_later_arm(function: Function, region: Region, outer: Region) -> bool:
    text = function.source.line(region.lines[0]) if function.source else ""
    ends_alike = region.kind == outer.kind == "branch" and region.lines[-1] == outer.lines[-1]
    return ends_alike and bool(re.match(r"\s*(?:elif|case|except)\b", text))
