"""A function's graphs in Graphviz's language."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ..analysis.function import Function
from ..analysis.structure import Part
from ..core.dominance import postdominators
from ..core.forest import Forest
from ..core.lazy import lazy
from ..frontend.flow import END, PASSED_ON, RAISED, START, THROWN, VIRTUAL
from ..models import GRAPHS
from .layout import printable, ranges
from .phrases import one_line
from .text import title

_LABEL_WIDTH, _LABEL_LINES = 48, 8
_FONT = "Courier"
_COLOURS = {"loop": "#8250df", "cyclic": "#8250df", "branch": "#0969da", "dag": "#0969da"}
_EXCEPTION = 'style=dashed color="#cf222e" fontcolor="#cf222e" arrowhead=empty'
_EDGE_STYLES = {
    **dict.fromkeys((RAISED, THROWN, PASSED_ON), f'{_EXCEPTION} class="exception"'),
    VIRTUAL: 'style=dotted label="never" class="virtual"',
}
_PREAMBLE = f"""digraph pyregions {{
graph [fontname="{_FONT}" fontsize=11 labeljust=l nodesep=0.25 ranksep=0.22 newrank=true]
node [fontname="{_FONT}" fontsize=11 shape=box height=0.25 margin="0.1,0.05"]
edge [fontname="{_FONT}" fontsize=10 arrowsize=0.7]
"""


def quoted(*rows: str) -> str:
    """Rows of text as one DOT string, left-aligned if there are several."""
    escaped = [
        printable(row).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        for row in rows
    ]
    return '"' + ("".join(f"{row}\\l" for row in escaped) if len(rows) > 1 else escaped[0]) + '"'


class Drawing:
    """One graph of one function. In a picture, node n has the class `n<n>`, and so on."""

    def __init__(self, function: Function, graph: str = "flow", weak: bool = False):
        if graph not in GRAPHS:
            raise ValueError(f"graph must be one of {', '.join(GRAPHS)}, not {graph!r}")
        self.title = title(function)
        self.statements = list(getattr(_Artist(function, weak), graph)())
        """With `@` at the head of each name, for a prefix that keeps functions apart."""

    def text(self, prefix: str) -> str:
        return "".join(f"{names.replace('@', prefix)} {rest}\n" for names, rest in self.statements)


def drawing(function: Function, graph: str = "flow", weak: bool = False) -> Drawing:
    """The result is plain data, so that a worker can make it."""
    return Drawing(function, graph, weak)


def digraph(drawings: Sequence[Drawing], titled: bool = True) -> str:
    """One graph, with a cluster for each function if there are several."""
    if len(drawings) == 1:
        label = f"label={quoted(drawings[0].title)} labelloc=t\n" * titled
        return f"{_PREAMBLE}{label}{drawings[0].text('f')}}}\n"
    parts = (
        f"subgraph cluster_f{i} {{\nlabel={quoted(drawing.title)} color=gray\n"
        f"{drawing.text(f'f{i}')}}}\n"
        for i, drawing in enumerate(drawings)
    )
    return f"{_PREAMBLE}{''.join(parts)}}}\n"


Statement = tuple[str, str]
"""The names in a statement, and the rest of it, which may hold users' text."""


class _Artist:
    def __init__(self, function: Function, weak: bool):
        self.function = function
        self.control = function.control
        self.graph = function.control.graph
        self.conditions = function.conditions(weak)
        self.weak = weak

    def flow(self) -> Iterator[Statement]:
        stack: list[tuple[int, Part] | None] = [(0, self.function.parts[0])]
        numbers = {part: number for number, part in enumerate(self.function.parts)}
        while stack:
            top = stack.pop()
            if top is None:
                yield "}", ""
                continue
            number, part = top
            if number and (part.kind != "block" or part.children):
                colour = _COLOURS.get(part.kind, "#6e7781")
                yield (
                    f"subgraph cluster_@r{number} {{",
                    (
                        f'label="{part.kind} {part.first}-{part.last}" class="r{number}" '
                        f'style=rounded color="{colour}" fontcolor="{colour}" margin=6'
                    ),
                )
                stack.append(None)
            yield from map(self._node, sorted(part.nodes))
            stack += [(numbers[child], child) for child in reversed(part.children)]
        for edge, (u, v) in enumerate(self.graph.edges):
            yield self._edge(u, v, edge)

    def regions(self) -> Iterator[Statement]:
        for region in self.function.regions:
            label = quoted(f"{region.kind} {one_line(ranges(region.lines), _LABEL_WIDTH)}")
            yield f"@r{region.id}", f'[label={label} color="{_COLOURS.get(region.kind, "black")}"]'
            if region.parent is not None:
                yield f"@r{region.parent} -> @r{region.id}", ""

    def dominators(self) -> Iterator[Statement]:
        return self._tree(self.control.shape.dominators)

    def postdominators(self) -> Iterator[Statement]:
        return self._tree(
            self.control.shape.weak_apt.forest if self.weak else postdominators(self.graph)
        )

    def dependence(self) -> Iterator[Statement]:
        shown = [v for v, members in enumerate(self.control.members) if members and v != END]
        yield from map(self._node, shown)
        for node in shown[1:]:
            for edge in sorted(self.conditions.of_nodes([node], 0)):
                yield self._edge(self.graph.edges[edge][0], node, edge)

    def _tree(self, forest: Forest) -> Iterator[Statement]:
        yield from map(self._node, range(self.graph.node_count))
        for node, above in enumerate(forest.parent):
            if above is not None:
                yield f"@n{above} -> @n{node}", ""

    def _edge(self, source: int, target: int, edge: int) -> Statement:
        style = _EDGE_STYLES.get(self.control.kinds[edge], "")
        if edge in self.control.labels:
            outcome = self.conditions.condition(edge).outcome
            style = f'label=" {outcome}" ' + (
                _EDGE_STYLES[THROWN] if outcome == "raised" else style
            )
        return f"@n{source} -> @n{target}", f"[{style.strip()}]"

    def _node(self, node: int) -> Statement:
        look = 'shape=point width=0.07 label=""'
        if node in (START, END):
            look = f'shape=plaintext label="{("start", "end")[node]}"'
        elif rows := self._rows[node]:
            look = f"label={quoted(*rows)}"
        return f"@n{node}", f'[{look} class="n{node}"]'

    @lazy
    def _rows(self) -> list[list[str]]:
        """Each node's text. A line is spelled out where it first runs, and tests by themselves."""
        control, source = self.control, self.function.source
        tests = {
            self.graph.edges[edge][0]: self.conditions.condition(edge)
            for edge, (test, _) in control.labels.items()
            if test.kind not in ("raise", "iterate")
        }
        tests_on = Counter(condition.line for condition in tests.values())
        first = self.conditions.first_nodes
        every = []
        for node, lines in enumerate(control.lines):
            own = sorted(line for line in lines if node in first[line])
            rows = [
                f"{n} {one_line(source.line(n), _LABEL_WIDTH)}" if source else f"line {n}"
                for n in own
            ]
            if len(rows) > _LABEL_LINES:
                rows[_LABEL_LINES - 2 : -1] = [f"… {len(rows) - _LABEL_LINES + 1} more lines"]
            if node in tests and (tests[node].line not in own or tests_on[tests[node].line] > 1):
                line, test, outcome = tests[node]
                asked = "next item" if outcome in ("next", "done") else test or ""
                rows.append(f"{line} {one_line(asked, _LABEL_WIDTH)}?")
            if lines and not rows:
                rows = [f"{ranges(sorted(lines))} {one_line(self._remainder(node), _LABEL_WIDTH)}"]
            every.append(rows)
        return every

    def _remainder(self, node: int) -> str:
        """What stands for the later part of a line: its assignment, if it has one."""
        values = self.function.values
        steps = (step for member in self.control.members[node] for step in values.accesses[member])
        names = {values.names[v]: None for _, v, site in steps if values.definition_lines[site]}
        return f"{', '.join(names)} = …" if names else "…"
