"""What the pictures show, as data. `report` lays them out and draws them.

A `Chart` has nodes, arrows between them, and boxes around them. For `if a: f()`, the flow chart
has a test node with a `true` arrow to `f()` and a `false` arrow past it, in a box for the `if`.
`steps` finds those arrows, and `statements` packs the steps into nodes. `blocks` draws the
graphs themselves, and `tree` the nesting. A new picture is a function in `_OTHERS`, with its
name in `models.GRAPHS`.
"""

from __future__ import annotations

from ...models import GRAPHS
from ..function import Function
from .blocks import block_chart, dependence_chart, dominator_chart, postdominator_chart
from .chart import Chart
from .statements import statement_chart
from .tree import tree_chart

_OTHERS = {
    "regions": tree_chart,
    "dominators": dominator_chart,
    "postdominators": postdominator_chart,
    "dependence": dependence_chart,
}


def chart_of(function: Function, graph: str, weak: bool = False, opened: bool = False) -> Chart:
    """`flow` is a chart of statements where there are any, and of blocks otherwise."""
    if graph not in GRAPHS:
        raise ValueError(f"graph must be one of {', '.join(GRAPHS)}, not {graph!r}")
    if graph == "flow" and function.jumps and function.source:
        return statement_chart(function, function.jumps, function.source, opened)
    return _OTHERS.get(graph, block_chart)(function, weak)
