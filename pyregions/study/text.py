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
    header, count = list(map(page.own, table.header)), table.labels
    names = [header[:count], *(list(map(page.user, row[:count])) for row in table.rows)]
    numbers = [header[count:], *(row[count:] for row in table.rows)]
    name_widths = [max(map(width_of, column)) for column in zip(*names, strict=True)]
    number_widths = [max(map(len, column)) for column in zip(*numbers, strict=True)]
    excess = sum(name_widths) + sum(number_widths) + 2 * (len(header) - 1) - page.width
    if excess > 0 and name_widths[-1] > _NARROWEST:
        name_widths[-1] = max(name_widths[-1] - excess, _NARROWEST)

    rows: list[Row] = [[(page.own(table.title), "bold")]]
    for position, (labels, cells) in enumerate(zip(names, numbers, strict=True)):
        style = "bold" if labels[0] == "total" else ""
        if position == 0:
            style = "dim"
        for part in wrap(labels[-1], name_widths[-1]):
            left = map(_padded, [*labels[:-1], part], name_widths)
            right = map(str.rjust, cells, number_widths)
            rows.append([("  ".join([*left, *right]), style)])
            labels, cells = [""] * len(labels), [""] * len(cells)  # for the lines that follow
    return rows


def _padded(name: str, width: int) -> str:
    return name + " " * (width - width_of(name))
