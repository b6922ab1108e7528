"""The structure of a function as a list of indented entries, and as a chart."""

from __future__ import annotations

import ast
from typing import NamedTuple

from ...core.lazy import remembered
from ...sources.source import Source
from ..extents import begins_with_clause, statement_range
from ..facts import Exit
from ..function import Function
from ..needs import FlowRegion
from ..outline import Outline, Statement
from ..quoting import header_of
from ..statements.open_regions import needs_of
from ..statements.tree import compounds
from .chart import Arrow, Caption, Chart, Node

_SUITES = {"orelse": "else", "finalbody": "finally"}


class Entry(NamedTuple):
    """The function, a compound statement, or a `clause` of one. `parent` is an earlier entry.

    Where statements are not known, the entries are single-exit regions.
    """

    kind: str
    text: str
    first: int
    last: int
    parent: int | None
    exits: tuple[Exit, ...] = ()
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()


@remembered
def entries(function: Function) -> list[Entry]:
    """In source order. An `elif` stands beside its `if`."""
    inputs = function.regions[0].inputs
    root = Entry("function", function.name, *function.extent, None, (), inputs)
    if function.jumps and function.source:
        return _of_statements(function, function.jumps.outline, function.source, root)
    found, around = [root], {0: 0}
    for region in function.regions[1:]:
        around[region.id] = parent = around[region.parent or 0]
        if region.kind != "block":
            around[region.id] = len(found)
            found.append(_of_region(function, region, region.kind, parent))
    return found


def _of_statements(
    function: Function, outline: Outline, source: Source, root: Entry
) -> list[Entry]:
    found, dead = [root], frozenset(function.unreachable)
    compound_at = {compound.first: compound for compound in compounds(function)}
    entry_of: dict[Statement | None, int] = {None: 0}
    suite_entries: dict[tuple[Statement, str], int] = {}

    def parent_of(statement: Statement) -> int:
        """An `else` or `finally` is listed only if it holds a compound statement."""
        above, suite = statement.parent, statement.suite
        if above is None or suite not in _SUITES:
            return entry_of[above]
        if (above, suite) not in suite_entries:
            body = getattr(above.node, suite)
            suite_entries[above, suite] = len(found)
            parent = (
                found[entry_of[above]].parent if isinstance(above.node, ast.If) else entry_of[above]
            )
            found.append(
                Entry("clause", _SUITES[suite], body[0].lineno, body[-1].end_lineno, parent)
            )
        return suite_entries[above, suite]

    for statement in outline.statements:
        first, last = statement.first, statement.end
        if statement.parent not in entry_of:
            continue
        if compound := compound_at.pop(first, None):
            parent = (
                found[entry_of[statement.parent]].parent
                if compound.is_elif
                else parent_of(statement)
            )
            needs = needs_of(function)[compound]
            entry = Entry(
                compound.keyword, compound.header, first, last, parent, compound.exits, *needs
            )
        elif statement.suite in ("handlers", "cases") and first not in dead:
            entry = Entry("clause", header_of(source, statement), first, last, parent_of(statement))
        else:
            continue
        entry_of[statement] = len(found)
        found.append(entry)
    return found


def larger_regions(function: Function) -> list[Entry]:
    """The single-exit regions that have a decision in them and are not one statement."""
    if function.jumps is None:
        return []
    statements = {compound.lines for compound in compounds(function)}
    return [
        _of_region(function, region, "single-exit region", None)
        for region in function.regions
        if region.kind not in ("function", "block")
        and region.lines not in statements
        and (statement_range(function, region.lines) or begins_with_clause(function, region.lines))
    ]


def _of_region(function: Function, region: FlowRegion, text: str, parent: int | None) -> Entry:
    needs = region.inputs, region.outputs
    first, last = statement_range(function, region.lines) or (region.lines[0], region.lines[-1])
    return Entry(region.kind, text, first, last, parent, (), *needs)


def tree_chart(function: Function, weak: bool) -> Chart:
    found = entries(function)
    nodes = [
        Node("region", (Caption(e.first, e.last, e.text),), kind=e.kind, is_open=bool(e.exits))
        for e in found
    ]
    arrows = [Arrow(e.parent, n) for n, e in enumerate(found) if e.parent is not None]
    return Chart(nodes, arrows, [], "tree")
