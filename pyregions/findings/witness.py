"""A path, cut down to the outcomes that a reader needs in order to follow it."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterable
from itertools import groupby
from typing import TYPE_CHECKING, Final

from ..analysis.facts import Condition
from ..analysis.outline import header_end
from ..core.lazy import remembered
from ..frontend.flow import JUMP, PASSING, RAISED
from .index import syntax_of
from .paths import Point, Search

if TYPE_CHECKING:
    from ..analysis.function import Function

LONGEST: Final = 12


def told(function: Function, edges: Iterable[int]) -> list[Condition]:
    """The outcomes of edges. Of a long list, the middle is left out."""
    steps = [step for step, _ in groupby(_outcome(function, edge) for edge in edges) if step.line]
    return steps if len(steps) <= LONGEST else steps[: LONGEST // 2] + steps[-LONGEST // 2 :]


def _outcome(function: Function, edge: int) -> Condition:
    flow = function.flow
    assert function.source
    if edge not in flow.labels:
        line = flow.statement(flow.lines[flow.edges[edge][0]][-1])
        return Condition(line, function.source.line(line).strip(), "ran")
    test, _ = flow.labels[edge]
    text, outcome = function.conditions().quote(flow.labels[edge])
    if test.kind == "raise" and (flow.kinds[edge] == PASSING or text[-1:] in "([{,"):
        text = function.source.line(test.span[0]).strip()  # the quotation would be a fragment
    if test.kind == "pattern" and function.source.around(test.span)[0].strip() == "case":
        text = f"case {text}"
    return Condition(test.span[0], text, "swallowed" if _swallows(function, edge) else outcome)


def _swallows(function: Function, edge: int) -> bool:
    flow = function.flow
    test, yes = flow.labels[edge]
    return test.kind == "with" and yes and flow.items[flow.edges[edge][0]][-1] in flow.listing.forks


def telling_edges(
    function: Function, search: Search, path: list[Point], writers: Collection[int], lines: set[int]
) -> list[int]:
    """The exceptions on a path, the outcomes that miss a write, and the headers around these.

    `writers` are the nodes that assign the variable. Headers around `lines` are told too.
    """
    flow = function.flow
    leads_to_write = _leading_to(search, function, writers, {point.node for point in path})
    edges = [point.edge for point in path[:-1]]
    kept: dict[object, int] = {}
    for edge in edges:
        source = flow.edges[edge][0]
        if edge not in flow.labels:
            if flow.kinds[edge] == RAISED and flow.lines[source]:
                kept[edge] = edge
            continue
        test, yes = flow.labels[edge]
        other = next(flow.edges[e][1] for e in search.exits[source] if e != edge)
        if test.kind == "with" and not yes and flow.kinds[edge] <= JUMP:
            continue  # the manager lets the exception go on
        if flow.kinds[edge] > JUMP or _swallows(function, edge) or (test.kind == "except" and yes):
            kept[edge] = edge
        elif other in leads_to_write:
            # Of all the lines that complete and so miss one handler, the last is enough.
            kept[("handler", other) if test.kind in ("raise", "iterate") else edge] = edge
    chosen = set(kept.values())
    anchors = lines | {flow.labels[edge][0].span[0] for edge in chosen if edge in flow.labels}
    extents = _extents(function)
    for edge in edges:
        if edge in flow.labels and (test := flow.labels[edge][0]).kind in (
            "value",
            "positive",
            "pattern",
            "for",
        ):
            first, last = extents.get(test.span[0], (0, 0))
            if any(first <= line <= last for line in anchors):
                chosen.add(edge)
    return [edge for edge in edges if edge in chosen]


def _leading_to(
    search: Search, function: Function, goals: Collection[int], path: set[int]
) -> set[int]:
    """The nodes near a path that reach a goal without touching the path."""
    found = sorted(set(goals) - path)
    seen, limit = set(found), len(found) + 50 * len(path)
    for node in found:
        for edge in search.entries[node] if len(found) < limit else ():
            source = function.flow.edges[edge][0]
            if source not in seen and source not in path:
                seen.add(source)
                found.append(source)
    return seen


@remembered
def _extents(function: Function) -> dict[int, tuple[int, int]]:
    """For each line of a header or simple statement, the lines of the whole."""
    extents: dict[int, tuple[int, int]] = {}
    for node in syntax_of(function).nodes:
        if isinstance(node, ast.match_case):
            first, last = node.pattern.lineno, node.body[-1].end_lineno
        elif isinstance(node, ast.stmt):
            first, last = node.lineno, node.end_lineno
        else:
            continue
        for line in range(first, max(first, header_end(node)) + 1):
            extents.setdefault(line, (first, last or first))
    return extents
