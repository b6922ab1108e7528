"""The text report: a title, the source with the facts beside it, and what its regions need."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence

from ..analysis.extents import begins_with_clause, holds_return, statement_range
from ..analysis.facts import Region
from ..analysis.function import Function
from ..analysis.needs import FlowRegion
from ..analysis.statements.tree import compounds, early_exits
from ..frontend.variables import signature
from .gutter import LEGEND
from .layout import Page, Row, counted, width_of, wrap
from .listing import listing_rows
from .phrases import takes_and_gives

_LONG_PATH = 32
_PARTS = "single-exit regions: parts with one way in and one way out"
_OBSTACLES = {
    "break": "a `break` leaves it",
    "continue": "a `continue` leaves it",
    "unbound": "a variable may be unbound",
    "handler": "a handler depends on it",
    "closure": "a closure shares a variable",
    "frame": "the code looks at its frame",
    "lifetime": "an object's lifetime would change",
    "scope": "it needs this scope",
    "partial": "it shares a line with another statement",
    "return": "some paths return and others may go on",
    "yield": "its `yield` cannot be delegated",
    "await": "its `await` cannot be delegated",
}
_NOUNS = {"for": "loop", "while": "loop", "if": "branch", "match": "branch"}


def heading(function: Function) -> str:
    parameters = f"({signature(function.code)})" if function.scope == "function" else ""
    return f"{function.name}{parameters}"


def title(function: Function) -> str:
    return f"{short_path(function.where)}:{function.line}  {heading(function)}"


def short_path(path: str) -> str:
    """A long path would crowd out every name, so titles have its last part only."""
    return path if len(path) <= _LONG_PATH else os.path.basename(path)


def is_straight(function: Function) -> bool:
    """Whether there is nothing to show beside the source."""
    return not function.control.labels and not function.flow.loop_heads and not function.unreachable


def summary(function: Function) -> str:
    if is_straight(function):
        return "straight line"
    if function.jumps is None:
        return counted(len(function.control_regions()), "control region")
    nouns = Counter(_NOUNS.get(c.keyword, c.keyword) for c in compounds(function))
    nouns["early exit"] = sum(kind != "exception" for _, kind in early_exits(function))
    parts = [
        counted(nouns[n], n) for n in ("loop", "branch", "try", "with", "early exit") if nouns[n]
    ]
    return " · ".join(parts) or "no compound statement"


def legend_rows(page: Page) -> list[Row]:
    """What the marks mean. A report has it once, at its end."""
    return [row for line in LEGEND for row in page.paragraph(line, "dim", 2)]


def function_rows(
    function: Function,
    page: Page,
    weak: bool = False,
    bytecode: bool = False,
    in_full: bool = False,
    regions: Sequence[Region] = (),
) -> list[Row]:
    """A straight-line function takes one row, unless it is asked for `in_full`.

    Given `regions`, with the words for which `extract` refuses each, it says so.
    """
    name, counts = page.user(title(function)), page.own(summary(function))
    if width_of(name) > page.width and function.source:  # the `def` is just below
        name = page.user(f"{short_path(function.where)}:{function.line}  {function.name}")
    gap = page.width - width_of(name) - width_of(counts)
    if is_straight(function) and not in_full and not bytecode and not function.note:
        return [_one_row(function, page, counts)]
    if gap >= 2:
        rows: list[Row] = [[(name, "bold"), (" " * min(gap, 6), ""), (counts, "dim")]]
    else:
        rows = [
            *([(row, "bold")] for row in wrap(name, page.width, 4)),
            *page.paragraph(counts, "dim"),
        ]
    if function.note:
        rows += page.paragraph(f"note: {function.note}", "yellow")
    rows += [[], *listing_rows(function, page, weak), [], *_needs_rows(function, page, regions)]
    if bytecode:
        rows += [*_bytecode_rows(function, page), []]
    return rows


def _one_row(function: Function, page: Page, counts: str) -> Row:
    """The title and the counts in one row: first the parameters go, then the start of the name."""
    room, place = page.width - len(counts) - 2, f"{short_path(function.where)}:{function.line}  "
    name = page.user(title(function))
    if width_of(name) > room:
        name = page.user(place + function.name)
    while width_of(name) > room:
        name = page.own("…") + name[-(min(len(name) - 1, room) - 3) :]
    return [(name, ""), ("  ", ""), (counts, "dim")]


def _needs_rows(function: Function, page: Page, judged: Sequence[Region]) -> list[Row]:
    """What each single-exit region with a decision in it takes in and gives out."""
    keywords = {
        (c.lines[0], c.lines[-1]): "elif" if c.is_elif else c.keyword
        for c in compounds(function)
        if not c.exits
    }
    rows: list[Row] = []
    for region in function.regions:
        first, last = region.first, region.last
        name = keywords.get((first, last), "lines")
        if region.kind in ("function", "block") or name == "elif" or last - first < 2:
            continue
        if begins_with_clause(function, [first]):  # asked first, since it needs no list of lines
            continue
        span = statement_range(function, region.lines) if function.outline else (first, last)
        if span:
            needs = _needs(function, judged[region.id] if judged else region)
            rows += page.paragraph(f"  {name} {span[0]}-{span[1]}  {needs}", "dim", 6)
    return [*page.paragraph(_PARTS, "dim"), *rows, []] if rows else rows


def _needs(function: Function, region: Region | FlowRegion) -> str:
    text = takes_and_gives(region.inputs, region.outputs, holds_return(function, region.lines))
    obstacles = region.obstacles if isinstance(region, Region) else ()
    causes = [_OBSTACLES[word] for word in obstacles if word in _OBSTACLES]
    return f"{text}; cannot be extracted: {causes[0]}" if causes else text


def _bytecode_rows(function: Function, page: Page) -> list[Row]:
    from ..analysis.instructions import graph_entry

    entry = graph_entry(function)
    ways: dict[int, list[str]] = {}
    for edge in entry["edges"]:
        word = edge["outcome"] or (edge["kind"] if edge["kind"] != "normal" else "")
        ways.setdefault(edge["source"], []).append(f"{word} → {edge['target']}".strip())
    rows: list[Row] = []
    for block in entry["blocks"]:
        rows += page.paragraph(
            f"  block {block['id']}    {', '.join(ways.get(block['id'], ()))}", "bold"
        )
        for i in block["instructions"]:
            line, offset = ("" if value is None else value for value in (i["line"], i["offset"]))
            text = page.user(f"{line:>8} {offset:>5}  {i['name']:<26} {i['argument']}")
            rows += [[(row, "")] for row in wrap(text, page.width, 20)]
    return rows
