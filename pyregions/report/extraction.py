"""An extraction as a diff, and as JSON."""

from __future__ import annotations

import difflib
import os
import re
from typing import Any

from ..extraction.edit import Extraction, Refusal
from .layout import Page, Row
from .schema import SCHEMA

_LINE = re.compile(r"[^\n]*\n|[^\n]+")  # as `patch` sees it: a lone CR ends none
_CONTEXT = 3
_STYLES = {"+": "green", "-": "red", "@": "cyan"}


def diff_text(extraction: Extraction) -> str:
    """A unified diff, for `patch -p1` or `git apply` in the current folder."""
    return _header(extraction.path) + _hunks(extraction)


def diff_bytes(extraction: Extraction) -> bytes:
    """The same with the file's own bytes, which is what those programs compare."""
    hunks = _hunks(extraction).encode(extraction.encoding, "surrogateescape")
    return _header(extraction.path).encode() + hunks


def diff_rows(extraction: Extraction, page: Page) -> list[Row]:
    lines = diff_text(extraction).removesuffix("\n").split("\n")
    return [[(page.user(line.removesuffix("\r")), _STYLES.get(line[:1], ""))] for line in lines]


def _hunks(extraction: Extraction) -> str:
    """From the edits themselves. The shortest diff would often show the wrong lines as moved."""
    old, new = _LINE.findall(extraction.old_text), _LINE.findall(extraction.text)
    rows: list[str] = []
    done = 0
    for first, end, text in extraction.edits:
        rows += [f" {line}" for line in old[done : first - 1]]
        rows += [f"-{line}" for line in old[first - 1 : end - 1]]
        rows += [f"+{line}" for line in _LINE.findall(text)]
        done = end - 1
    rows += [f" {line}" for line in old[done:]]
    if [row[1:] for row in rows if row[0] != "-"] != new:  # a lone CR, or an edit at a BOM
        rows = list(difflib.unified_diff(old, new, n=_CONTEXT))[2:]
    else:
        rows = _grouped(rows)
    cut = "\n\\ No newline at end of file\n"
    return "".join(row if row.endswith("\n") else row + cut for row in rows)


def _grouped(rows: list[str]) -> list[str]:
    """The changed rows of a whole file with their context, under a heading for each hunk."""
    spans: list[list[int]] = []
    for index in (index for index, row in enumerate(rows) if row[0] != " "):
        if not spans or spans[-1][1] < index - _CONTEXT:
            spans.append([max(index - _CONTEXT, 0), 0])
        spans[-1][1] = index + _CONTEXT + 1
    found = []
    for start, end in spans:
        old, new = (
            f"{sum(row[0] != other for row in rows[:start]) + 1},"
            f"{sum(row[0] != other for row in rows[start:end])}"
            for other in "+-"
        )
        found += [f"@@ -{old} +{new} @@\n", *rows[start:end]]
    return found


def _header(path: str) -> str:
    """Neither program follows a link, or a `..`. A file outside this folder is named from `/`."""
    if os.path.lexists(path):
        here = os.path.join(os.path.realpath(os.curdir), "")
        path = os.path.realpath(path).removeprefix(here)
    path = path.replace(os.sep, "/").lstrip("/")
    return f"--- {_quoted(f'a/{path}')}\n+++ {_quoted(f'b/{path}')}\n"


def _quoted(name: str) -> str:
    """As git writes an awkward name."""
    if name.isascii() and name.isprintable() and not {'"', "\\"} & set(name):
        return name + "\t" * (" " in name)
    spelled = (
        chr(b) if 32 <= b < 127 and b not in b'"\\' else f"\\{b:03o}" for b in os.fsencode(name)
    )
    return f'"{"".join(spelled)}"'


def extraction_entry(extraction: Extraction) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "path": extraction.path,
        "name": extraction.name,
        "lines": [extraction.first, extraction.last],
        "inputs": list(extraction.inputs),
        "outputs": list(extraction.outputs),
        "notes": list(extraction.notes),
        "edits": [edit._asdict() for edit in extraction.edits],
        "diff": diff_text(extraction),
    }


def refusal_entry(refusal: Refusal, path: str) -> dict[str, Any]:
    fields = {"line": refusal.line, "reason": refusal.reason, "nearest": refusal.nearest}
    fields["advice"] = refusal.advice
    return {"schema": SCHEMA, "path": path, "refusal": fields}
