"""A study as Markdown tables."""

from __future__ import annotations

import re
from textwrap import fill
from typing import Any

from ..report.layout import printable
from .tables import tables

_WIDTH = 100
_MARKUP = re.compile(r"[][\\|`*<>&~]|(?<![^\W_])_|_(?![^\W_])")


def as_markdown(data: dict[str, Any]) -> str:
    lines = []
    for table in tables(data):
        rule = ["---" if i < table.labels else "--:" for i in range(len(table.header))]
        lines += [f"### {table.title}", "", fill(table.caption, _WIDTH), ""]
        lines += [*map(_row, (table.header, rule, *table.rows)), ""]
    if data["failures"]:
        lines += [
            "### Failures",
            "",
            *(f"- {_text(f['path'])}: {_text(f['error'])}" for f in data["failures"]),
            "",
        ]
    return "\n".join(lines)


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text))


def _row(cells: list[str]) -> str:
    return "| " + " | ".join(map(_text, cells)) + " |"
