"""A slice, as text and as JSON."""

from __future__ import annotations

from typing import Any

from ..analysis.outline import Statement
from ..analysis.quoting import code_on
from ..slices.slicing import Slice
from .excerpt import dedented, own_lines
from .layout import Page, Row, counted, wrap
from .schema import SCHEMA

_ROLES = {"=": "makes the value", "?": "control", "~": "possible mutation"}
_FORWARD_ROLES = {"=": "uses the value", "?": "control", "~": "may see a mutation"}
_STYLES = {"=": ("bold", "code"), None: ("dim", "dim")}


def slice_entry(cut: Slice) -> dict[str, Any]:
    function = cut._function
    return {
        "schema": SCHEMA,
        "path": function.path,
        **({} if function.cell is None else {"cell": function.cell}),
        "function": function.name,
        "line": cut.line,
        "variable": cut.variable,
        "forward": cut.forward,
        "thin": cut.thin,
        "weak": cut.weak,
        "lines": list(cut.lines),
        "value_lines": list(cut.value_lines),
        "control_lines": list(cut.control_lines),
        "mutation_lines": list(cut.mutation_lines),
        "note": cut.note,
    }


def slice_rows(cut: Slice, page: Page) -> list[Row]:
    """The source, with what is not in the slice dimmed on a terminal and else left out."""
    function = cut._function
    rows = page.paragraph(f"{function.where}:{cut.line}  in {function.name}: {_claim(cut)}", "bold")
    if cut.note:
        rows += [[], *page.paragraph(cut.note, "yellow")]
    if not cut.lines:
        return rows
    rows.append([])
    marks = {} if cut.thin else dict.fromkeys(_clauses(cut), " ")
    roles = cut.value_lines, cut.control_lines, cut.mutation_lines
    for sign, own in zip(_ROLES, roles, strict=True):
        marks |= dict.fromkeys(own, sign)
    lines = sorted({*own_lines(function), *cut.lines})
    digits, skipping = len(str(lines[-1])), False
    for line, text in zip(lines, dedented(function, lines), strict=True):
        if line in marks or (page.colour and function.scope != "module"):
            mark = marks.get(line)
            margin = page.own("▶" if line == cut.line else " ") + f" {line:>{digits}} "
            margin += " " if cut.thin else f"{mark or ' '} "
            indent = len(text) - len(text.lstrip()) + 4
            for piece in wrap(page.user(text), page.width - len(margin), indent):
                margin_style, code_style = _STYLES.get(mark, ("", ""))
                rows.append([(margin, margin_style), (piece, code_style)])
                margin = " " * len(margin)
        elif not skipping:
            rows.append([(page.own(f"  {'⋮':>{digits}}"), "dim")])
        skipping = line not in marks
    footer = f"{counted(len(cut.lines), 'line')} of {len(lines)}"
    if not cut.thin:
        meanings = (_FORWARD_ROLES if cut.forward else _ROLES).items()
        legend = (f"{m} {word}" for (m, word), own in zip(meanings, roles, strict=True) if own)
        footer = "   ".join([footer, *legend])
    return [*rows, [], *page.paragraph(footer, "dim")]


def _claim(cut: Slice) -> str:
    what = f"{cut.variable} on line {cut.line}" if cut.variable else f"line {cut.line}"
    if cut.thin:
        return f"where the value of {what} " + ("goes" if cut.forward else "comes from")
    claim = f"what {what} can affect" if cut.forward else f"what can affect {what}"
    return f"{claim}, if loops may not end" if cut.weak else claim


def _clauses(cut: Slice) -> set[int]:
    """The `else:` and `finally:` lines above kept statements, and their closing brackets."""
    function, kept, found = cut._function, set(cut.lines), set()
    source = function.source
    if not (source and function.outline):
        return set()
    starts: dict[tuple[Statement | None, str], int] = {}
    for statement in function.outline.statements:
        line = starts.setdefault((statement.parent, statement.suite), statement.first)
        if statement.first in kept and statement.parent and line > statement.parent.last:
            above = line - 1
            while above > statement.parent.last and not code_on(source, above).strip():
                above -= 1
            if source.line(above).lstrip().startswith(("else", "finally", ")")):
                found.add(above)
    return found
