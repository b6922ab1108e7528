"""Pictures: a chart, placed by Graphviz and drawn here."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from typing import NamedTuple

from ..analysis.charts import chart_of
from ..analysis.charts.chart import Arrow, Box, Chart, Node
from ..analysis.function import Function
from .captions import box_label, family, node_rows
from .gap_marks import ChartMarks
from .layout import printable, width_of
from .placing import (
    CHARACTER,
    PADDING,
    ROW,
    Point,
    Rectangle,
    Route,
    number_width,
    place,
    require_graphviz,
)
from .text import title

__all__ = ["Picture", "draw", "picture", "require_graphviz", "stack"]

MAX_EDGES = 500
"""Past this, layout can take Graphviz many seconds, and nobody could read the result."""

_MARGIN, _GAP, _REASON_WIDTH = 8, 24, 90
_UNMARKED = ChartMarks({}, {})


class Picture(NamedTuple):
    """SVG elements, which picture.css styles, and their size. Or else the reason for none."""

    title: str
    elements: str = ""
    width: int = 0
    height: int = 0
    reason: str | None = None

    @property
    def svg(self) -> str:
        """A whole SVG document, if there is a picture."""
        return "" if self.reason else stack([self])


def picture(function: Function, graph: str = "flow", weak: bool = False) -> Picture:
    require_graphviz()
    if graph == "dependence" and function.control.shape.apt.size > MAX_EDGES:
        return _too_large(title(function), function.control.shape.apt.size)
    return draw(chart_of(function, graph, weak), title(function))


def draw(
    chart: Chart, heading: str = "", openers: bool = False, marks: ChartMarks = _UNMARKED
) -> Picture:
    """With `openers`, a test that has operands gets the page's button for opening it."""
    if len(chart.arrows) > MAX_EDGES:
        return _too_large(heading, len(chart.arrows))
    try:
        placing = place(chart)
    except (OSError, ValueError) as error:
        return Picture(heading, reason=f"No graph: Graphviz could not lay it out ({error}).")
    elements = list(map(_box, chart.boxes, placing.boxes))
    for n, (arrow, route) in enumerate(zip(chart.arrows, placing.routes, strict=True)):
        if route:
            elements.append(_arrow(arrow, route, marks.arrows.get(n)))
    for n, (node, at) in enumerate(zip(chart.nodes, placing.nodes, strict=True)):
        elements.append(_node(node, at, openers, marks.nodes.get(n)))
    return Picture(
        heading,
        f'<g transform="translate({_MARGIN} {_MARGIN})">\n{"".join(elements)}</g>',
        math.ceil(placing.width) + 2 * _MARGIN,
        math.ceil(placing.height) + 2 * _MARGIN,
    )


def stack(pictures: Sequence[Picture]) -> str:
    """One SVG file with the pictures one below another, each under its title."""
    parts, top, width = [], 0, 0
    for each in pictures:
        for row in (each.title, *textwrap.wrap(each.reason or "", _REASON_WIDTH)):
            top += ROW
            width = max(width, int(width_of(printable(row)) * CHARACTER) + 2 * _MARGIN)
            parts.append(f'<text x="{_MARGIN}" y="{top}">{_text(row)}</text>\n')
        parts.append(f'<g transform="translate(0 {top})">{each.elements}</g>\n')
        top, width = top + each.height + _GAP, max(width, each.width)
    style = files(__package__).joinpath("templates", "picture.css").read_text("utf-8")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="pyregions" width="{width}" '
        f'height="{top}" viewBox="0 0 {width} {top}">\n<style>\n{style}</style>\n'
        f'<rect width="100%" height="100%" fill="white"/>\n{"".join(parts)}</svg>\n'
    )


def _too_large(heading: str, edges: int) -> Picture:
    reason = (
        f"No graph: it has {edges:,} edges, and more than {MAX_EDGES} take too long to lay out."
    )
    return Picture(heading, reason=reason)


def _text(text: str) -> str:
    """XML has no way to write U+FFFE or U+FFFF."""
    return escape(printable(text), quote=False).translate({0xFFFE: "\ufffd", 0xFFFF: "\ufffd"})


def _at(point: Point) -> str:
    return f"{point[0]:.0f},{point[1]:.0f}"


def _rect(at: Rectangle, radius: int) -> str:
    size = f'width="{at.width:.0f}" height="{at.height:.0f}"'
    return f'<rect x="{at.x:.0f}" y="{at.y:.0f}" {size} rx="{radius}"/>'


def _box(box: Box, at: Rectangle) -> str:
    if box.kind == "body":
        return f'<g class="guarded">{_rect(at, 6)}</g>\n'
    classes = f"cluster {family(box.kind)}" + (" open" if box.is_open else "")
    return (
        f'<g class="{classes}" '
        f'data-lines="{box.first} {box.last}">{_rect(at, 8)}'
        f'<text x="{at.x + 8:.0f}" y="{at.y + 2:.0f}">{box_label(box)}</text></g>\n'
    )


def _arrow(arrow: Arrow, route: Route, mark: str | None) -> str:
    (x, y), (tip_x, tip_y) = route.points[-1], route.tip
    across, down = (tip_y - y) * 0.45, (x - tip_x) * 0.45
    head = route.tip, (x + across, y + down), (x - across, y - down)
    label = ""
    if route.label:
        label = (
            f'<text x="{route.label[0]:.0f}" y="{route.label[1] + 3:.0f}">{arrow.outcome}</text>'
        )
    classes = f"edge {arrow.kind} marked {mark}" if mark else f"edge {arrow.kind}"
    return (
        f'<g class="{classes}"><path d="M{_at(route.points[0])}C'
        f'{" ".join(map(_at, route.points[1:]))}"/>'
        f'<polygon points="{" ".join(map(_at, head))}"/>{label}</g>\n'
    )


def _node(node: Node, at: Rectangle, openers: bool, mark: str | None) -> str:
    classes = ["node", node.role]
    if node.kind:
        classes.append(family(node.kind))
    if node.is_open:
        classes.append("open")
    if mark:
        classes += ["marked", mark]
    lines = " ".join(f"{each.first} {each.last}" for each in node.captions if each.first)
    data = f' data-lines="{lines}"' if lines else ""
    radius = 2 if node.role in ("simple", "header", "finally") else 9
    inside = _rect(at, radius) + "".join(_rows(node, at))
    if openers and node.test_line:
        data += f' data-test="{node.test_line}"'
        x, y = at.x + at.width - 12, at.y + 11
        inside += f'<use class="opener" href="#opener" x="{x:.0f}" y="{y:.0f}"/>'
    return f'<g class="{" ".join(classes)}"{data}>{inside}</g>\n'


def _rows(node: Node, at: Rectangle) -> Iterator[str]:
    if node.role == "junction":
        return
    indent = number_width(node)
    for n, (number, text, style) in enumerate(node_rows(node)):
        x = at.x + PADDING + (0 if number else indent * CHARACTER)
        kind = f' class="{style}"' if style else ""
        if number.isdecimal() and len(node.captions) > 1:
            kind += f' data-line="{number}"'
        lead = f"<tspan>{number}</tspan> " if number else ""
        yield f'<text x="{x:.0f}" y="{at.y + (n + 1) * ROW:.0f}"{kind}>{lead}{_text(text)}</text>'
