"""Where Graphviz puts the parts of a chart.

Graphviz is given sizes and no text. All text is of fixed width, so we can measure it, and the
result then does not depend on the machine's fonts. Nor is Fontconfig started, whose copy in the
pygraphviz wheel warns of the configuration files of newer systems.
"""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from ..analysis.charts.chart import Arrow, Box, Chart, Node
from ..extras import require
from .captions import node_rows
from .dot import SPACING, statements
from .layout import width_of

CHARACTER, ROW, PADDING = 7.2, 15, 7
"""In pixels, for a font of 12."""
_SMALL_CHARACTER, _SMALL_ROW = 6, 10
_POINTS, _OPENER = 72, 18

Point = tuple[float, float]


class Rectangle(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Route(NamedTuple):
    """A Bézier spline that ends at the base of the arrowhead, and the middle of its label."""

    points: list[Point]
    tip: Point
    label: Point | None


class Placing(NamedTuple):
    """Lists in the order of the chart's. Graphviz may find no route for an arrow."""

    width: float
    height: float
    nodes: list[Rectangle]
    routes: list[Route | None]
    boxes: list[Rectangle]


def require_graphviz() -> Any:
    return require("pygraphviz", "html", "drawing")


def number_width(node: Node) -> int:
    """The characters that a node's line numbers take, with the space after them."""
    return max((len(row.number) + 1 for row in node_rows(node) if row.number), default=0)


def place(chart: Chart) -> Placing:
    """Raises ValueError if Graphviz fails."""
    text = (
        f"digraph {{\ngraph [{SPACING} rankdir={'LR' if chart.shape == 'tree' else 'TB'}]\n"
        'node [label="" shape=box fixedsize=true]\nedge [arrowsize=0.6]\n'
        f"{''.join(statements(chart, _Blank()))}}}"
    )
    found = json.loads(require_graphviz().AGraph(string=text).draw(format="json0", prog="dot"))
    _, _, width, height = _numbers(found["bb"])
    named = {each["name"]: each for each in found.get("objects", ())}

    def point(text: str) -> Point:
        x, y = _numbers(text.removeprefix("e,").removeprefix("s,"))
        return x, height - y

    nodes = []
    for n, node in enumerate(chart.nodes):
        (x, y), (across, down) = point(named[f"n{n}"]["pos"]), _size(node)
        nodes.append(Rectangle(x - across / 2, y - down / 2, across, down))
    boxes = []
    for b in range(len(chart.boxes)):
        left, bottom, right, top = _numbers(named[f"cluster_b{b}"].get("bb", "0,0,0,0"))
        boxes.append(Rectangle(left, height - top, right - left, top - bottom))
    routes: list[Route | None] = []
    drawn = [edge for edge in found.get("edges", ()) if edge.get("id")]
    for edge in sorted(drawn, key=lambda each: int(each["id"])):
        if "pos" not in edge:
            routes.append(None)
            continue
        tip, *points = map(point, edge["pos"].split())
        label = point(edge["lp"]) if "lp" in edge else None
        routes.append(Route(points[::-1] if edge["pos"][0] == "s" else points, tip, label))
    return Placing(width, height, nodes, routes, boxes)


def _numbers(text: str) -> list[float]:
    return [float(number) for number in text.split(",")]


def _size(node: Node) -> tuple[float, float]:
    if node.role == "junction":
        return 5, 5
    rows = node_rows(node)
    characters = number_width(node) + max(width_of(row.text) for row in rows)
    opener = _OPENER if node.test_line else 0
    return characters * CHARACTER + 2 * PADDING + opener, len(rows) * ROW + PADDING


def _room(text: str) -> str:
    """A label with no text in it, and the size of this text."""
    size = f'fixedsize="true" width="{(len(text) + 1) * _SMALL_CHARACTER}" height="{_SMALL_ROW}"'
    return f'<<table border="0" cellspacing="0" {size}><tr><td></td></tr></table>>'


class _Blank:
    def __init__(self) -> None:
        self._arrows = 0

    def node(self, node: Node) -> str:
        width, height = _size(node)
        return f"width={width / _POINTS:.3f} height={height / _POINTS:.3f}"

    def arrow(self, arrow: Arrow) -> str:
        self._arrows += 1
        label = f" label={_room(arrow.outcome)}" if arrow.outcome else ""
        return f"id={self._arrows}{label}"

    def box(self, box: Box) -> str:
        return ""
