"""Pictures, laid out by Graphviz."""

from __future__ import annotations

import re
import textwrap
import warnings
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

from ..analysis.function import Function
from ..extras import require
from .dot import Drawing, digraph
from .layout import printable
from .text import title

MAX_EDGES = 500
"""Past this, layout can take Graphviz many seconds, and nobody could read the result."""

_SIZE = re.compile(r'<svg width="(\d+)pt" height="(\d+)pt"')
_FONT = 'font-family="monospace" font-size="11"'
_GAP, _ROW, _TEXT_WIDTH = 24, 14, 640


class Picture(NamedTuple):
    """An `<svg>` element and its size in points or, if there is none, the reason."""

    title: str
    svg: str = ""
    width: int = 0
    height: int = 0
    reason: str | None = None


def require_graphviz() -> Any:
    return require("pygraphviz", "html", "drawing")


def picture(
    function: Function, graph: str = "flow", weak: bool = False, titled: bool = True
) -> Picture:
    pygraphviz = require_graphviz()
    edges = len(function.regions) if graph == "regions" else len(function.control.graph.edges)
    if graph == "dependence":
        edges = function.control.shape.apt.size
    if edges > MAX_EDGES:
        reason = (
            f"No graph: it has {edges:,} edges, and more than {MAX_EDGES} take too long to lay out."
        )
        return Picture(title(function), reason=reason)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            laid_out = pygraphviz.AGraph(string=digraph([Drawing(function, graph, weak)], titled))
            svg = laid_out.draw(format="svg", prog="dot").decode()
    except (OSError, ValueError) as error:
        return Picture(
            title(function), reason=f"No graph: Graphviz could not lay it out ({error})."
        )
    # Graphviz's ids would clash among pictures, and its titles are only our own node names.
    svg = re.sub(
        r'<!--.*?-->\n?|<title>.*?</title>\n?|(?<=<g) id="\w+"',
        "",
        svg[svg.index("<svg") :],
        flags=re.S,
    )
    size = _SIZE.match(svg)
    assert size, "Graphviz gives the size first"
    return Picture(title(function), svg, int(size[1]), int(size[2]))


def stack(pictures: Sequence[Picture]) -> str:
    """One SVG file with the pictures one below another."""
    parts, top, width = [], 0, 0
    for each in pictures:
        if each.reason:
            for row in (each.title, *textwrap.wrap(each.reason, 90)):
                top += _ROW
                parts.append(f'<text x="8" y="{top}" {_FONT}>{escape(printable(row))}</text>\n')
        else:
            placed = f'<svg y="{top}" width="{each.width}" height="{each.height}"'
            parts.append(_SIZE.sub(placed, each.svg, count=1))
        top, width = top + each.height + _GAP, max(width, each.width or _TEXT_WIDTH)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{top}pt" '
        f'viewBox="0 0 {width} {top}">\n'
        f'<rect width="100%" height="100%" fill="white"/>\n{"".join(parts)}</svg>\n'
    )
