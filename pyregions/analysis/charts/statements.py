"""The flow chart of a function's statements: its steps, packed into as few nodes as will do."""

from __future__ import annotations

import ast
from collections import Counter

from ...sources.source import Source
from ..function import Function
from ..jumps import Jumps
from ..outline import KEYWORDS
from ..quoting import header_of, text_of
from ..statements.tree import compounds
from ..syntax import DefOrClass, span_of
from .chart import Arrow, Box, Caption, Chart, Node
from .steps import Area, ChartStep, Way, steps_of, without_not

_EXCEPTIONAL = ("raised", "swallowed", "any exit")
_CROWD = 3
"""Fewer arrows than this go to their target without meeting first."""


def statement_chart(function: Function, jumps: Jumps, source: Source, opened: bool) -> Chart:
    steps = steps_of(jumps, opened)
    line_at = _onward_lines(steps)
    runs = _runs(_without_idle_junctions(steps))
    number = {step: n for n, run in enumerate(runs) for step in run}
    areas = _areas(runs)
    box = {area: n for n, area in enumerate(areas)}
    nodes = [_node(run, _box_of(run[0].area, box), source, line_at) for run in runs]
    arrows = {
        _arrow(number[step], number[way.target], way, areas, box): None
        for step in number
        for way in step.ways
        if way.area or way.again or number[step] != number[way.target]
    }
    opens = {compound.first for compound in compounds(function) if compound.exits}
    boxes = []
    for area in areas:
        statement, parent = area.statement, _box_of(area.parent, box)
        if area.guarded:
            assert isinstance(statement.node, ast.Try | ast.TryStar)
            last = statement.node.body[-1].end_lineno or statement.end
            boxes.append(Box("body", statement.first, last, parent))
        else:
            is_open = statement.first in opens
            boxes.append(
                Box(KEYWORDS[type(statement.node)], statement.first, statement.end, parent, is_open)
            )
    return Chart(nodes, list(arrows), boxes, "column")


def _onward_lines(steps: list[ChartStep]) -> dict[ChartStep | None, int]:
    """For each step, the line of the first statement that runs from there on."""
    lines: dict[ChartStep | None, int] = {s: s.statement.first for s in steps if s.statement}
    for step in reversed(steps):
        if not step.statement and step.ways and step.ways[0].target in lines:
            lines[step] = lines[step.ways[0].target]
    return lines


def _without_idle_junctions(steps: list[ChartStep]) -> list[ChartStep]:
    """Inner junctions come first, so each is judged with all the arrows that it would gather."""
    incoming: dict[ChartStep, list[tuple[ChartStep, int]]] = {step: [] for step in steps}
    kept = []
    for step in steps:
        crowd = _CROWD - any(way.again for way in step.ways)
        if step.role == "junction" and step.ways and len(incoming[step]) < crowd:
            onward = step.ways[0]
            for source, at in incoming[step]:
                source.ways[at] = source.ways[at]._replace(target=onward.target, again=onward.again)
            incoming[onward.target] += incoming[step]
        else:
            kept.append(step)
            for at, way in enumerate(step.ways):
                incoming[way.target].append((step, at))
    return kept


def _runs(steps: list[ChartStep]) -> list[list[ChartStep]]:
    """Steps that can only run one after another, in one area, share a node."""
    entries = Counter(way.target for step in steps for way in step.ways)
    runs = [[steps[0]]]
    for step in steps[1:]:
        before = runs[-1][-1]
        if (
            before.role in ("simple", "header", "finally")
            and step.role in ("simple", "exit")
            and before.area is step.area
            and entries[step] == 1
            and Way(step) in before.ways
        ):
            runs[-1].append(step)
        else:
            runs.append([step])
    return runs


def _areas(runs: list[list[ChartStep]]) -> dict[Area, int]:
    """The areas that get a box, outermost first, each with its last node.

    The body of a `try` needs none if it is a single node.
    """
    first: dict[Area, int] = {}
    last: dict[Area, int] = {}
    for n, run in enumerate(runs):
        area, unseen = run[0].area, []
        if area:
            last[area] = n
        while area and area not in first:
            unseen.append(area)
            area = area.parent
        first.update(dict.fromkeys(reversed(unseen), n))
    for area in reversed(first):
        if area.parent:
            last[area.parent] = max(last.get(area.parent, 0), last[area])
    return {area: last[area] for area in first if not area.guarded or first[area] < last[area]}


def _box_of(area: Area | None, box: dict[Area, int]) -> int | None:
    if area is None:
        return None
    return box[area] if area in box else _box_of(area.parent, box)


def _arrow(
    source: int, target: int, way: Way, areas: dict[Area, int], box: dict[Area, int]
) -> Arrow:
    arrow = Arrow(source, target, way.outcome)
    if way.area and way.area in areas:
        arrow = arrow._replace(source=areas[way.area], box=box[way.area])
    if way.outcome in _EXCEPTIONAL:
        return arrow._replace(kind="exception")
    if way.outcome == "break" and not way.again:
        return arrow._replace(kind="jump")
    return arrow._replace(kind="again") if way.again else arrow


def _node(
    run: list[ChartStep], box: int | None, source: Source, line_at: dict[ChartStep | None, int]
) -> Node:
    head, tail = run[0], run[-1]
    captions = tuple(
        _caption(step, source) for step in run if step.statement or step.role == "finally"
    )
    test_line = tested = None
    if (
        head.role == "test"
        and head.statement
        and isinstance(head.statement.node, ast.If | ast.While)
    ):
        has_operands = isinstance(without_not(head.statement.node.test)[0], ast.BoolOp)
        test_line = head.statement.first if has_operands else None
        tested = span_of(head.operand or head.statement.node.test)
    role = "exit" if tail.exit else head.role
    to = line_at.get(tail.to)
    return Node(role, captions, box, tail.exit or "", to, tail.through, test_line, tested=tested)


def _caption(step: ChartStep, source: Source) -> Caption:
    if step.statement is None:
        return Caption(0, 0, "finally")
    if operand := step.operand:
        last = operand.end_lineno or operand.lineno
        # The first operand stands for the keyword's line too.
        first = operand.lineno if step.place[0] == operand.lineno else step.statement.first
        return Caption(first, last, text_of(source, operand), "test")
    statement, node = step.statement, step.statement.node
    if isinstance(node, DefOrClass):
        word = "class" if isinstance(node, ast.ClassDef) else "def"
        return Caption(statement.first, statement.last, f"{word} {node.name}")
    return Caption(statement.first, statement.last, header_of(source, statement))
