"""A study as tables for a terminal or a pipe."""

from __future__ import annotations

from typing import Any

from ..report.layout import Page, Row, width_of, wrap
from .tables import Table, tables

_NARROWEST = 12
_KEY = (
    "region: code with one way in and one way out. dag, cyclic: one that is no single branch or "
    "loop, mostly for its early exits. structured: functions with neither",
    "open region: an if, match, loop, try or with that something jumps out of",
    "control region: lines that run under the same conditions. CDG size: pairs of a block and a "
    "condition of it. APT: the entries that it takes to store them",
    "φ: a place where a variable's assignments meet. pruned: those that are read later",
)


_KEY_TO_FULL = (
    "reported tree: regions regrouped into whole statements, as `show` lists them. canonical "
    "tree: the smallest regions, as in the papers. if several blocks: the share that is "
    "structured, among the functions that have more than one block"
)


def as_text(data: dict[str, Any], page: Page) -> str:
    rows: list[Row] = []
    for table in tables(data):
        rows += [*_rows(table, page), []]
    key = (*_KEY, _KEY_TO_FULL) if data["full"] else _KEY
    for paragraph in key:
        rows += page.paragraph(paragraph, "dim", 2)
    return page.render(rows)


def _rows(table: Table, page: Page) -> list[Row]:
    """The last column of names gives way, by wrapping, when the table is too wide."""
    cells = [list(map(page.own, table.header))]
    cells += [list(map(page.user, row)) for row in table.rows]
    widths = [max(map(width_of, column)) for column in zip(*cells, strict=True)]
    flexible = table.labels - 1
    excess = sum(widths) + 2 * (len(widths) - 1) - page.width
    if excess > 0 and widths[flexible] > _NARROWEST:
        widths[flexible] = max(widths[flexible] - excess, _NARROWEST)
    rows: list[Row] = [[(page.own(table.title), "bold")]]
    for number, row in enumerate(cells):
        style = "bold" if row[0] == "total" else ""
        if number == 0:
            style = "dim"
        for part in wrap(row[flexible], widths[flexible]):
            row[flexible] = part
            padded = [
                cell + " " * (width - width_of(cell)) if i <= flexible else cell.rjust(width)
                for i, (cell, width) in enumerate(zip(row, widths, strict=True))
            ]
            rows.append([("  ".join(padded), style)])
            row = [""] * len(row)
    return rows
