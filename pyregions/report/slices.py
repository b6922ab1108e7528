"""A slice, as text and as JSON."""

from __future__ import annotations

from typing import Any

from ..analysis.outline import Statement
from ..analysis.slices.slicing import Slice
from .excerpt import dedented, own_lines
from .json import SCHEMA
from .layout import Page, Row, counted, wrap


def slice_entry(cut: Slice) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "path": cut._function.path,
        "function": cut._function.name,
        "line": cut.line,
        "variable": cut.variable,
        "forward": cut.forward,
        "lines": list(cut.lines),
        "note": cut.note,
    }


def slice_rows(cut: Slice, page: Page) -> list[Row]:
    """The source, with what is not in the slice dimmed on a terminal and else left out."""
    function = cut._function
    what = f"{cut.variable} on line {cut.line}" if cut.variable else f"line {cut.line}"
    claim = f"what {what} can affect" if cut.forward else f"what can affect {what}"
    rows = page.paragraph(f"{function.path}:{cut.line}  in {function.name}: {claim}", "bold")
    if cut.note:
        rows += [[], *page.paragraph(cut.note, "yellow")]
    if not cut.lines:
        return rows
    rows.append([])
    kept = {*cut.lines, *_clauses(cut)}
    lines = sorted({*own_lines(function), *cut.lines})
    digits, skipping = len(str(lines[-1])), False
    for line, text in zip(lines, dedented(function, lines), strict=True):
        if line in kept or (page.colour and function.scope != "module"):
            margin = page.own("▶" if line == cut.line else " ") + f" {line:>{digits}}  "
            for piece in wrap(
                page.user(text), page.width - len(margin), len(text) - len(text.lstrip()) + 4
            ):
                rows.append(
                    [
                        (margin, "bold" if line in kept else "dim"),
                        (piece, "code" if line in kept else "dim"),
                    ]
                )
                margin = " " * len(margin)
        elif not skipping:
            rows.append([(page.own(f"  {'⋮':>{digits}}"), "dim")])
        skipping = line not in kept
    return [*rows, [], [(f"{counted(len(cut.lines), 'line')} of {len(lines)}", "dim")]]


def _clauses(cut: Slice) -> set[int]:
    """The `else:` and `finally:` lines above kept statements, and their closing brackets."""
    function, kept, found = cut._function, set(cut.lines), set()
    source = function.source
    starts: dict[tuple[Statement | None, str], int] = {}
    for statement in function.outline.statements if function.outline and source else ():
        line = starts.setdefault((statement.parent, statement.suite), statement.first)
        if statement.first in kept and statement.parent and source and line > statement.parent.last:
            above = line - 1
            while above > statement.parent.last and source.line(above).lstrip()[:1] in (
                "",
                "#",
            ):
                above -= 1
            if source.line(above).lstrip().startswith(("else", "finally", ")")):
                found.add(above)
    return found
