"""A function's graphs in Graphviz's language.

In a picture, node n of the chart is named `n<n>` and box b `cluster_b<b>`, after a prefix that
keeps functions apart.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from ..analysis.charts import chart_of
from ..analysis.charts.chart import Arrow, Box, Chart, Node
from ..analysis.function import Function
from .captions import box_label, family, node_rows
from .layout import printable
from .text import title

COLOURS = {"loop": "#8250df", "branch": "#0969da", "guard": "#9a6700", "plain": "#6e7781"}
COLOURS |= {"return": "#1a7f37", "raise": "#cf222e", "jump": "#8250df"}
_SIDE_BY_SIDE = 48
SPACING = "nodesep=0.2 ranksep=0.24 newrank=true compound=true"
_PREAMBLE = f"""digraph pyregions {{
graph [fontname="Courier" fontsize=11 labeljust=l {SPACING}]
node [fontname="Courier" fontsize=11 shape=box height=0.25 margin="0.1,0.05"]
edge [fontname="Courier" fontsize=10 arrowsize=0.7]
"""


class Drawing(NamedTuple):
    """One graph of one function. It is plain data, so that a worker can make it."""

    title: str
    chart: Chart


def drawing(function: Function, graph: str = "flow", weak: bool = False) -> Drawing:
    return Drawing(title(function), chart_of(function, graph, weak))


def digraph(drawings: Sequence[Drawing]) -> str:
    """One graph, with a cluster for each function if there are several."""
    parts = [_PREAMBLE]
    if any(each.chart.shape == "tree" for each in drawings):
        parts.append("rankdir=LR\n")
    for n, (heading, chart) in enumerate(drawings):
        body = "".join(statements(chart, _Labelled(), f"f{n}"))
        if len(drawings) == 1:
            parts.append(f"{body}label={quoted(heading)} labelloc=t\n")
        else:
            parts.append(
                f"subgraph cluster_f{n} {{\nlabel={quoted(heading)} color=gray\n{body}}}\n"
            )
    return "".join(parts) + "}\n"


def quoted(*rows: str) -> str:
    """Rows of text as one DOT string, left-aligned if there are several."""
    escaped = [
        printable(row).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        for row in rows
    ]
    text = "".join(f"{row}\\l" for row in escaped) if len(rows) > 1 else escaped[0]
    return f'"{text}"'


class Look(Protocol):
    """The attributes that say how each thing looks. Where it goes is said by `statements`."""

    def node(self, node: Node) -> str: ...

    def arrow(self, arrow: Arrow) -> str: ...

    def box(self, box: Box) -> str: ...


def statements(chart: Chart, look: Look, prefix: str = "") -> Iterator[str]:
    nodes: dict[int | None, list[int]] = {}
    inner: dict[int | None, list[int]] = {}
    for n, node in enumerate(chart.nodes):
        nodes.setdefault(node.box, []).append(n)
    for b, box in enumerate(chart.boxes):
        inner.setdefault(box.parent, []).append(b)
    stack: list[int | str | None] = [None]
    while stack:
        top = stack.pop()
        if isinstance(top, str):
            yield top
            continue
        if top is not None:
            yield f"subgraph cluster_{prefix}b{top} {{\nmargin=7 {look.box(chart.boxes[top])}\n"
            stack.append("}\n")
        for n in nodes.get(top, ()):
            yield f"{prefix}n{n} [{look.node(chart.nodes[n])}]\n"
        stack += reversed(inner.get(top, ()))
    for arrow in chart.arrows:
        tail, head, placing = arrow.source, arrow.target, []
        if arrow.kind == "again":  # drawn backwards, so that the loop's header stays on top
            tail, head, placing = head, tail, ["dir=back"]
        elif arrow.kind == "normal" and chart.shape == "column" and head == tail + 1:
            placing = ["weight=8"]
        if arrow.box is not None:
            end = "lhead" if arrow.kind == "again" else "ltail"
            placing.append(f"{end}=cluster_{prefix}b{arrow.box}")
        attributes = " ".join([look.arrow(arrow), *placing]).strip()
        yield f"{prefix}n{tail} -> {prefix}n{head} [{attributes}]\n"
    for above, below in _props(chart):
        yield f"{prefix}n{above} -> {prefix}n{below} [style=invis weight=8]\n"


def _props(chart: Chart) -> Iterator[tuple[int, int]]:
    """Unseen edges that keep a chart in source order, and so narrow enough for a pane.

    Two short arms of one node each may stand side by side.
    """
    if chart.shape != "column":
        return
    ways = {(arrow.source, arrow.target) for arrow in chart.arrows if arrow.kind != "again"}
    above: dict[int, set[int]] = {}
    for source, target in ways:
        above.setdefault(target, set()).add(source)
    for n in range(1, len(chart.nodes)):
        if above.get(n) == above.get(n - 1) and _fit_side_by_side(*chart.nodes[n - 1 : n + 1]):
            if n + 1 < len(chart.nodes) and (n - 1, n + 1) not in ways:
                yield n - 1, n + 1
        elif (n - 1, n) not in ways:
            yield n - 1, n


def _fit_side_by_side(left: Node, right: Node) -> bool:
    widths = (max((len(row.text) for row in node_rows(node)), default=0) for node in (left, right))
    return left.box == right.box and right.role != "test" and sum(widths) <= _SIDE_BY_SIDE


class _Labelled:
    def node(self, node: Node) -> str:
        if node.role == "junction":
            return 'shape=point width=0.07 label=""'
        label = "label=" + quoted(*(f"{row.number} {row.text}".strip() for row in node_rows(node)))
        if node.role in ("start", "end"):
            return f"{label} shape=plaintext"
        if node.role in ("exit", "region"):
            style = "rounded,dashed" if node.is_open else "rounded"
            if node.role == "exit":
                style += ",bold"
            return f'{label} style="{style}" color="{COLOURS[family(node.kind)]}"'
        if node.role == "test":
            return f'{label} style=filled fillcolor="#ddf0ff"'
        return label

    def arrow(self, arrow: Arrow) -> str:
        label = f'label=" {arrow.outcome}"' if arrow.outcome else ""
        if arrow.kind == "exception":
            red = COLOURS["raise"]
            return f'{label} style=dashed color="{red}" fontcolor="{red}" arrowhead=empty'
        if arrow.kind in ("again", "jump"):
            return f'{label} color="{COLOURS["loop"]}"'
        return f"{label} style=dotted" if arrow.kind == "virtual" else label

    def box(self, box: Box) -> str:
        if box.kind == "body":
            return 'label="" style="rounded,filled" color="#fff8e0"'
        colour, style = COLOURS[family(box.kind)], "rounded,dashed" if box.is_open else "rounded"
        return f'label="{box_label(box)}" style="{style}" color="{colour}" fontcolor="{colour}"'
