"""Charts whose nodes are those of the control graph: every operand and every copy by itself."""

from __future__ import annotations

from collections import Counter

from ...core.dominance import postdominators
from ...core.forest import Forest
from ...frontend.flow import END, PASSED_ON, RAISED, START, THROWN, VIRTUAL
from ..function import Function
from .chart import Arrow, Box, Caption, Chart, Node


def block_chart(function: Function, weak: bool) -> Chart:
    """The control graph, with its single-exit regions as boxes."""
    boxes: list[Box] = []
    box_of_node: dict[int, int | None] = {}
    box_around = dict[object, int | None]()
    for part in function.parts:
        box = box_around.get(part)
        if part.kind != "function" and (part.kind != "block" or part.children):
            boxes.append(Box(part.kind, part.first, part.last, box))
            box = len(boxes) - 1
        box_around.update(dict.fromkeys(part.children, box))
        box_of_node.update(dict.fromkeys(part.nodes, box))
    nodes = [node._replace(box=box_of_node.get(n)) for n, node in enumerate(_nodes(function))]
    edges = enumerate(function.control.graph.edges)
    return Chart(nodes, [_arrow(function, u, v, edge) for edge, (u, v) in edges], boxes)


def dominator_chart(function: Function, weak: bool) -> Chart:
    return _tree(function, function.control.shape.dominators)


def postdominator_chart(function: Function, weak: bool) -> Chart:
    control = function.control
    return _tree(function, control.shape.weak_apt.forest if weak else postdominators(control.graph))


def dependence_chart(function: Function, weak: bool) -> Chart:
    control, conditions, nodes = function.control, function.conditions(weak), _nodes(function)
    shown = [v for v, members in enumerate(control.members) if members and v != END]
    number = {node: n for n, node in enumerate(shown)}
    arrows = [
        _arrow(function, number[control.graph.edges[edge][0]], number[node], edge)
        for node in shown[1:]
        for edge in sorted(conditions.of_nodes([node], 0))
    ]
    return Chart([nodes[node] for node in shown], arrows, [])


def _tree(function: Function, forest: Forest) -> Chart:
    arrows = [Arrow(above, node) for node, above in enumerate(forest.parent) if above is not None]
    return Chart(_nodes(function), arrows, [])


def _arrow(function: Function, source: int, target: int, edge: int) -> Arrow:
    control = function.control
    outcome = function.conditions().condition(edge).outcome if edge in control.labels else ""
    if outcome == "raised" or control.kinds[edge] in (RAISED, THROWN, PASSED_ON):
        return Arrow(source, target, outcome, "exception")
    if control.kinds[edge] == VIRTUAL:
        return Arrow(source, target, "never", "virtual")
    return Arrow(source, target, outcome)


def _nodes(function: Function) -> list[Node]:
    """A line is spelled out where it first runs, and tests by themselves."""
    control, source, conditions = function.control, function.source, function.conditions()
    tests = {
        control.graph.edges[edge][0]: conditions.condition(edge)
        for edge, (test, _) in control.labels.items()
        if test.kind not in ("raise", "iterate")
    }
    tests_on = Counter(condition.line for condition in tests.values())
    nodes = []
    for node, lines in enumerate(control.lines):
        own = sorted(line for line in lines if node in conditions.first_nodes[line])
        captions = [Caption(n, n, source.line(n) if source else "") for n in own]
        if node in tests and (tests[node].line not in own or tests_on[tests[node].line] > 1):
            line, test, outcome = tests[node]
            asked = "next item" if outcome in ("next", "done") else test or ""
            captions.append(Caption(line, line, asked, "test"))
        if lines and not captions:
            captions = [Caption(min(lines), max(lines), _assigned(function, node), "assignment")]
        if node in (START, END):
            nodes.append(Node("start" if node == START else "end"))
        elif captions:
            nodes.append(Node("test" if node in tests else "simple", tuple(captions)))
        else:
            nodes.append(Node("junction"))
    return nodes


def _assigned(function: Function, node: int) -> str:
    values = function.values
    steps = (step for member in function.control.members[node] for step in values.accesses[member])
    return ", ".join({values.names[v]: 0 for _, v, site in steps if values.definition_lines[site]})
