"""What the page's script says and lights when something is selected, as JSON data.

Lines share most of their conditions, so each reason and each section is written once, and
referred to by its number.
"""

from __future__ import annotations

from typing import Any

from ..analysis.charts.tree import Entry, entries, larger_regions
from ..analysis.cross_reference import variable_lines
from ..analysis.facts import Condition, Reached
from ..analysis.function import Function
from ..analysis.statements.circumstances import Circumstances, circumstances
from .captions import extent, shortened
from .gutter import MARKS
from .layout import counted, printable
from .notes import origins
from .phrases import VERBS, listed
from .reasons import Reason, Section, sections

_NEAREST = 60
"""Line n of a function of n guards has n reasons. A page tells no more than these."""
_DEEPEST = 200
"""Further down an `elif` chain a line gets its nearest condition only, since all take too long."""
_EXIT_WIDTH, _HEADER_WIDTH = 36, 400


def selections(function: Function, weak: bool) -> dict[str, Any]:
    reasons: dict[Reason, int] = {}
    told: dict[tuple[str, str, tuple[int, ...]], int] = {}
    why = {}
    regions = function.control_regions(weak)
    for line, conditions in sorted((n, each.conditions) for each in regions for n in each.lines):
        statement = function.outline.at(line) if function.outline else None
        is_far_down = statement is not None and statement.depth > _DEEPEST
        found = None if is_far_down else circumstances(function, line, weak)
        answer = _nearest(function, found) if found else [_either(conditions)]
        keys = [
            (
                "skipping" if "unless" in title else "deciding",
                title,
                tuple(reasons.setdefault(each, len(reasons)) for each in members),
            )
            for title, members in answer
        ]
        why[line] = [told.setdefault(key, len(told)) for key in keys]
    return {
        "why": why,
        "sections": list(told),
        "reasons": list(map(_reason, reasons)),
        "entries": list(map(_entry, entries(function))),
        "larger": list(map(_entry, larger_regions(function))),
        "together": [region.lines for region in regions],
        "values": [_value(each) for each in (*function.joins, *function.uses)],
        "variables": [(name, *lines) for name, lines in variable_lines(function).items()],
        "unreachable": function.unreachable,
    }


def _either(conditions: tuple[Condition, ...]) -> Section:
    """Without statements there is only the graph, where any one of the conditions will do."""
    if any(outcome == "entry" for _, _, outcome in conditions):
        return Section("runs always", [])
    found = [Reason((n,), "header", test or "", VERBS[outcome]) for n, test, outcome in conditions]
    return Section("runs when" + " any of these holds" * (len(found) > 1), found)


def _nearest(function: Function, found: Circumstances) -> list[Section]:
    under, unless, loops, endless = found
    nearest = Circumstances(under[-_NEAREST:], unless[-_NEAREST:], loops[-_NEAREST:], endless)
    told = sections(function, nearest)
    if untold := sum(max(len(part) - _NEAREST, 0) for part in (under, unless, loops)):
        told.append(Section(f"and {counted(untold, 'earlier condition')}: see why", []))
    return told


def _reason(reason: Reason) -> tuple[tuple[int, ...], str, str, str]:
    text = shortened(reason.text, _EXIT_WIDTH if reason.kind in MARKS else _HEADER_WIDTH)
    return reason.lines, text, printable(reason.says), reason.kind


def _entry(entry: Entry) -> dict[str, Any]:
    exits = {kind: sorted({e.line for e in entry.exits if e.kind == kind}) for kind in MARKS}
    ways = [f"{MARKS[kind]} {kind} at {listed(n, 8)}" for kind, n in exits.items() if n]
    remarks = [f"lines {extent(entry.first, entry.last)}"]
    if entry.kind not in ("function", "clause"):
        remarks[0] += " · " + (" · ".join(ways) or "one way out")
    needs = ("in", entry.inputs), ("out", entry.outputs)
    remarks += [f"{word}: {', '.join(names)}" for word, names in needs if names]
    return {
        "text": shortened(entry.text, _HEADER_WIDTH),
        "first": entry.first,
        "last": entry.last,
        "remarks": remarks,
    }


def _value(record: Reached) -> tuple[str, int, list[int], str]:
    return record.variable, record.line, record.to_dict()["definitions"], origins(record)
