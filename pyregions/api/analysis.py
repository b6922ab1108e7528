"""The analysis of one function, as users see it."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..analysis.facts import ControlRegion, Join, OpenRegion, Region, Use
from ..analysis.function import Function
from ..analysis.graph import Block, Edge, Value, blocks_of, edges_of, graph_of, values_of
from ..analysis.statements.open_regions import open_regions
from .regions import refused_regions, regions_of

if TYPE_CHECKING:
    from ..core.graph import FlowGraph
    from .extract import Extraction
    from .slices import Slice
    from .why import Why


class Analysis:
    """One function, class body or module. Each fact is worked out when it is first read."""

    def __init__(self, function: Function):
        self._function = function

    @property
    def name(self) -> str:
        """The qualified name; `<module>` for the top level."""
        return self._function.name

    @property
    def path(self) -> str:
        return self._function.path

    @property
    def cell(self) -> int | None:
        """In a notebook, the number of the cell, from whose top all lines count."""
        return self._function.cell

    @property
    def line(self) -> int:
        """The first line, which is that of the first decorator if there is one."""
        return self._function.line

    @property
    def regions(self) -> tuple[Region, ...]:
        """The single-entry single-exit regions in source order, indexed by their ids."""
        return regions_of(self._function)

    @property
    def open_regions(self) -> tuple[OpenRegion, ...]:
        """The compound statements that something jumps out of, in source order."""
        return open_regions(self._function)

    @property
    def control_regions(self) -> tuple[ControlRegion, ...]:
        return self._function.control_regions()

    @property
    def weak_control_regions(self) -> tuple[ControlRegion, ...]:
        """As `control_regions`, without assuming that loops end."""
        return self._function.control_regions(weak=True)

    @property
    def joins(self) -> tuple[Join, ...]:
        return self._function.joins

    @property
    def uses(self) -> tuple[Use, ...]:
        return self._function.uses

    @property
    def unreachable(self) -> tuple[int, ...]:
        """The lines that can never run."""
        return self._function.unreachable

    @property
    def complexity(self) -> int | None:
        """The cognitive complexity. None without source, and for a lambda or comprehension."""
        from ..analysis.complexity import complexity

        return complexity(self._function)

    @property
    def graph(self) -> FlowGraph:
        """Every way that values can travel. All of `pyregions.core` runs on it."""
        return graph_of(self._function)

    @property
    def blocks(self) -> tuple[Block, ...]:
        """For each node of `graph`, its lines, variables and instructions."""
        return blocks_of(self._function)

    @property
    def edges(self) -> tuple[Edge, ...]:
        """For each edge of `graph`, its kind and condition."""
        return edges_of(self._function)

    @property
    def values(self) -> tuple[Value, ...]:
        """The values of pruned SSA form, each with its definition and its uses."""
        return values_of(self._function)

    def to_networkx(self) -> Any:
        """`graph` as a MultiDiGraph, with the fields of `blocks` and `edges` as attributes."""
        from ..core.interop import to_networkx

        digraph = to_networkx(self.graph)
        for node, block in enumerate(self.blocks):
            digraph.nodes[node].update(block._asdict())
        for key, (source, target, kind, condition) in enumerate(self.edges):
            digraph.edges[source, target, key].update(kind=kind, condition=condition)
        return digraph

    def why(self, line: int, *, weak: bool = False) -> Why:
        """The chain of conditions from the function's entry to a line."""
        from ..analysis.why import explain
        from .why import Why

        return Why(**vars(explain(self._function, line, weak)))

    def slice(
        self,
        line: int,
        *,
        variable: str | None = None,
        forward: bool = False,
        thin: bool = False,
        weak: bool = False,
    ) -> Slice:
        """The lines that can affect a line or, with `forward`, that it can affect.

        A `thin` slice has only the statements that produce the value, and is no program.
        A `weak` one also keeps the loops that must end before the line can run.
        """
        from ..slices.slicing import compute_slice
        from .slices import Slice

        return Slice(**vars(compute_slice(self._function, line, variable, forward, thin, weak)))

    def extract(self, first: int, last: int, name: str) -> Extraction:
        """The edit that moves these lines into a new function. No file is changed.

        Raises Refusal, a ValueError, if that could change what the code does.
        """
        from ..analysis.places import check_holds
        from .extract import extract

        check_holds(self._function, first)
        return extract(self._function, first, last, name)

    def to_dict(self, *, weak: bool = False, bytecode: bool = False) -> dict[str, Any]:
        """The function's entry in the JSON report."""
        from ..report.json import function_entry

        return function_entry(self._function, self.regions, weak, bytecode)

    def to_dot(self, graph: str = "flow") -> str:
        """A picture in Graphviz's language. See `--graph` for the choices."""
        from ..report.dot import digraph, drawing

        return digraph([drawing(self._function, graph)])

    def __str__(self) -> str:
        from ..report.layout import Page
        from ..report.text import function_rows, legend_rows

        page = Page.fitting(sys.stdout)
        rows = function_rows(
            self._function, page, in_full=True, regions=refused_regions(self._function)
        )
        return page.plain(rows + legend_rows(page)).rstrip("\n")

    def __repr__(self) -> str:
        return f"<Analysis of {self.name} at {self._function.where}:{self.line}>"

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        """In Jupyter: the picture, or the text if it cannot be drawn."""
        from ..extras import MissingExtra
        from ..report.svg import picture

        bundle = {"text/plain": str(self)}
        with suppress(MissingExtra):
            if svg := picture(self._function).svg:
                bundle["image/svg+xml"] = svg
        return bundle
