"""A path, cut down to the outcomes that a reader needs in order to follow it."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterable
from itertools import groupby
from typing import TYPE_CHECKING, Final

from ..analysis.facts import Condition
from ..analysis.quoting import code_on, on_one_line, quote, text_of
from ..frontend.flow import JUMP, RAISED, THROWN, Flow, Label
from ..frontend.listing import Test
from .paths import Path
from .raisers import Catch, Raiser, begins_exception, raisers_of, swallows
from .reaching import entries_of, exits_of

if TYPE_CHECKING:
    from ..analysis.function import Function

LONGEST: Final = 12
_NEAR: Final = 50
"""For each node of a path, how many off it are searched for a write."""
_OUTCOMES: Final = {"for": ("done", "next")} | dict.fromkeys(
    ("raise", "iterate", "with", "group"), ("raised", "completed")
)
_HEADERS: Final = ("value", "positive", "pattern", "for")


def told(function: Function, edges: Iterable[int]) -> list[Condition]:
    """The outcomes of some tests."""
    return _shortened(_outcome(function, edge) for edge in edges)


def witness_of(
    function: Function, path: Path, causes: Collection[int], lines: Collection[int]
) -> list[Condition]:
    """The `causes`, which are edges, the exceptions, and the headers around these and `lines`."""
    flow, edges = function.flow, path.edges
    raisers = raisers_of(function).along(edges)
    chosen = {*causes, *raisers, *(edge for edge in edges if _catches(flow, edge))}
    anchors = {*lines, *(flow.labels[edge][0].span[0] for edge in chosen if edge in flow.labels)}
    chosen.update(edge for edge in edges if _is_header_around(function, edge, anchors))
    empty = _empty_loops(flow, edges)
    steps = []
    for position, edge in enumerate(edges):
        if edge in raisers:
            steps.append(_exception(function, edge, raisers[edge]))
        elif edge in chosen:
            step = _outcome(function, edge)
            steps.append(step._replace(outcome="empty") if position in empty else step)
    return _shortened(steps)


def missing_edges(flow: Flow, path: Path, writers: Collection[int]) -> list[int]:
    """The edges of a path whose other way leads to one of the nodes in `writers`."""
    leads_to_write = _leading_to(flow, writers, {point.node for point in path.points})
    found: dict[object, int] = {}
    for edge in path.edges:
        if edge not in flow.labels:
            continue
        test, yes = flow.labels[edge]
        other = _other_way(flow, edge)
        if flow.edges[other][1] not in leads_to_write:
            continue
        if test.kind in ("raise", "iterate") and yes:
            if flow.kinds[other] == THROWN:
                # Of all the lines that complete and so miss one handler, the last is enough.
                found.pop(("handler", flow.edges[other][1]), None)
                found["handler", flow.edges[other][1]] = edge
        elif test.kind != "with" or flow.kinds[edge] > JUMP or swallows(flow, edge):
            found[edge] = edge
    return list(found.values())


def quoted(function: Function, label: Label) -> tuple[str, str]:
    """A test's text on one line, and the outcome of that text."""
    assert function.source
    test, yes = label
    text, is_negated = quote(function.source, test)
    return on_one_line(text), _OUTCOMES.get(test.kind, ("false", "true"))[yes != is_negated]


def _shortened(steps: Iterable[Condition]) -> list[Condition]:
    """Of a long list, the middle is left out."""
    kept = [step for step, _ in groupby(steps) if step.line]
    return kept if len(kept) <= LONGEST else kept[: LONGEST // 2] + kept[-LONGEST // 2 :]


def _other_way(flow: Flow, edge: int) -> int:
    return next(other for other in exits_of(flow)[flow.edges[edge][0]] if other != edge)


def _catches(flow: Flow, edge: int) -> bool:
    if edge not in flow.labels:
        return False
    test, yes = flow.labels[edge]
    return (test.kind == "except" and yes) or swallows(flow, edge)


def _is_header_around(function: Function, edge: int, lines: Collection[int]) -> bool:
    assert function.outline
    label = function.flow.labels.get(edge)
    if label is None or label[0].kind not in _HEADERS:
        return False
    statement = function.outline.at(label[0].span[0])
    return statement is not None and any(statement.first <= n <= statement.end for n in lines)


def _empty_loops(flow: Flow, edges: list[int]) -> set[int]:
    """The positions in a path at which a `for` ends before its first turn."""
    forks = flow.listing.forks.items()
    entered = {head - 1: test for head, (test, _, _) in forks if test.kind == "for"}
    unstarted: set[Test] = set()
    found = set()
    for position, edge in enumerate(edges):
        unstarted.update(entered[i] for i in flow.items[flow.edges[edge][0]] if i in entered)
        if edge in flow.labels:
            test, has_item = flow.labels[edge]
            if test in unstarted and not has_item:
                found.add(position)
            unstarted.discard(test)
    return found


def _outcome(function: Function, edge: int) -> Condition:
    flow, source = function.flow, function.source
    assert source
    test, _ = flow.labels[edge]
    if test.kind == "raise":
        other = _other_way(flow, edge)
        step = _exception(function, other, raisers_of(function).likeliest(other, Catch()))
        return step._replace(outcome="completed")
    text, outcome = quoted(function, flow.labels[edge])
    if test.kind == "pattern" and source.around(test.span)[0].strip() == "case":
        text = f"case {text}"
    outcome = "swallowed" if swallows(flow, edge) else outcome
    return Condition(test.span[0], text, outcome)


def _exception(function: Function, edge: int, raiser: Raiser) -> Condition:
    flow, source, node = function.flow, function.source, raiser.node
    assert source
    assert begins_exception(flow, edge)
    outcome = "ran" if flow.kinds[edge] == RAISED else "raised"
    if node is None or (edge in flow.labels and flow.labels[edge][0].kind == "with"):
        if edge in flow.labels:
            text, _ = quoted(function, flow.labels[edge])
            return Condition(flow.labels[edge][0].span[0], text, outcome)
        lines = flow.lines[flow.edges[edge][0]]
        line = flow.statement(lines[-1]) if lines else 0
        return Condition(line, code_on(source, line), outcome)
    if isinstance(node, ast.Assert):
        outcome = "raised"
    if isinstance(node, ast.Call) and node.end_lineno != node.lineno:
        node = node.func  # its arguments may fill a page
    return Condition(node.lineno, text_of(source, node), outcome)


def _leading_to(flow: Flow, goals: Collection[int], path: set[int]) -> set[int]:
    """The nodes near a path that reach a goal without touching the path."""
    found = sorted(set(goals) - path)
    seen, limit = set(found), len(found) + _NEAR * len(path)
    for node in found:
        if len(found) >= limit:
            break
        for edge in entries_of(flow)[node]:
            source = flow.edges[edge][0]
            if source not in seen and source not in path:
                seen.add(source)
                found.append(source)
    return seen
