"""Slices: the statements that can affect a line, or that it can affect.

One search serves both directions. A full slice follows variables, control, and every object
that may be read or changed. A thin one follows only variables and the stores that the text
names (Sridharan, Fink and Bodík, "Thin Slicing"; but we keep what a store is made through).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field

from ..analysis.function import Function
from ..analysis.outline import Outline
from ..analysis.places import header_lines, lines_with_code
from ..core.lazy import remembered
from .dependences import Dependences, Edges
from .effects import Footprints, find_effects
from .inventory import inventory_of
from .machine import Footprint
from .timeline import Sweep


@dataclass(frozen=True)
class Slice:
    """`lines` are whole statements, ascending. A full backward slice includes the `def` line.

    Each of them is in one of `value_lines`, `control_lines` and `mutation_lines`.
    """

    _function: Function = field(repr=False, compare=False)
    line: int
    variable: str | None
    forward: bool
    lines: tuple[int, ...]
    note: str | None
    thin: bool = False
    value_lines: tuple[int, ...] = ()
    control_lines: tuple[int, ...] = ()
    mutation_lines: tuple[int, ...] = ()
    weak: bool = False


def compute_slice(
    function: Function,
    line: int,
    variable: str | None,
    forward: bool,
    thin: bool = False,
    weak: bool = False,
) -> Slice:
    if thin and weak:
        raise ValueError("a thin slice leaves out all tests, so it cannot be weak as well")
    if function.source is None:
        raise ValueError(f"a slice needs source, and that of {function.name} is not available")
    lines, note = lines_with_code(function, line)
    header = header_lines(function)
    value: set[int] = set()
    control: set[int] = set()
    mutation: set[int] = set()
    if function.outline is None:  # a lambda is one statement
        value = set(range(function.extent[0], function.extent[1] + 1))
    elif lines or line in header:
        start = lines[0] if lines else line
        graph = Dependences(function, function.outline, start, variable, weak)
        search = _Search(function, graph, start, variable, forward)
        value = search.thin()
        if not thin:
            whole, control = search.full()
            value &= whole
            if not forward:
                control.update(header)
            control -= value
            mutation = whole - value - control
        note = note if lines else None
    notes = [note] if note else []
    if function.cell is not None and function.scope == "module":
        notes.append(f"the slice covers cell {function.cell} only, and no other cell")
    if thin and value:
        notes.append("a thin slice is not a program: it leaves out tests and possible mutations")
    return Slice(
        function,
        line,
        variable,
        forward,
        lines=tuple(sorted(value | control | mutation)),
        note="; ".join(notes) or None,
        thin=thin,
        value_lines=tuple(sorted(value)),
        control_lines=tuple(sorted(control)),
        mutation_lines=tuple(sorted(mutation)),
        weak=weak,
    )


@remembered
def _all_effects(function: Function) -> Footprints:
    return find_effects(function)


class _Search:
    def __init__(
        self, function: Function, graph: Dependences, line: int, variable: str | None, forward: bool
    ):
        outline = graph.outline
        self._graph = graph
        self._forward = forward
        self._unit = graph.unit(line)
        self._timeline = graph.timeline()
        units: dict[Hashable, int] = {s.node: graph.unit(s.first) for s in outline.statements}
        if variable is None:
            footprints = _all_effects(function)
        else:
            _check_variable(function, outline, variable)
            here = (s.node for s in outline.statements if units[s.node] == self._unit)
            footprints = find_effects(function, variable, frozenset(here))
        self._effects: dict[Hashable, Footprint] = {}
        for key, effects in footprints.effects.items():
            self._effects.setdefault(units.get(key, key), Footprint()).add(effects)
        self._own = self._effects.get(self._unit, Footprint())
        self._consumer = footprints.consumer

        # The search starts from nodes, and from objects that it carries away from the line.
        self._start: list[Hashable] = [self._unit]
        self._watched: Footprint | None = None
        is_assigned = graph.writing or self._own.stores & footprints.watched.loads
        if variable is not None and (forward or not is_assigned):
            self._watched = footprints.watched
            self._start = graph.writing or graph.reading
            if not forward:
                self._start = [*self._start, ("place", self._unit)]

    def thin(self) -> set[int]:
        seed = self._watched.loads if self._watched else 0
        return self._lines(self._reach(self._start, self._edges(self._graph.data), seed, thin=True))

    def full(self) -> tuple[set[int], set[int]]:
        """All the lines, and those that are there for the sake of control."""
        graph = self._graph
        if self._forward:
            guiding = self._edges(graph.control)
        else:
            guiding = self._edges(graph.control, graph.form)
        data = self._edges(graph.data)
        seed = self._watched.reads if self._watched else 0
        if not self._forward:  # the line runs only if each `yield` before it is resumed
            seed |= self._consumer | (0 if self._watched else self._own.shows)
        found = self._reach(self._start, (*data, *guiding), seed, thin=False)
        guides = [other for node in found for edges in guiding for other in edges.get(node, ())]
        guides = [node for node in guides if self._is_statement(node)]
        control = self._reach(guides, data, 0, thin=True) & found
        return self._lines(found), self._lines(control)

    def _is_statement(self, node: Hashable) -> bool:
        """Going backward, a unit's text is also kept without its place, as an `except` is."""
        return isinstance(node, int) or (isinstance(node, tuple) and node[0] == "text")

    def _edges(self, *kinds: Edges) -> tuple[Edges, ...]:
        if not self._forward:
            return kinds
        turned: Edges = {}
        for edges in kinds:
            for node, needed in edges.items():
                for other in needed:
                    turned.setdefault(other, []).append(node)
        return (turned,)

    def _reach(
        self, start: Iterable[Hashable], kinds: tuple[Edges, ...], seed: int, thin: bool
    ) -> set[Hashable]:
        reads = {key: e.loads if thin else e.reads for key, e in self._effects.items()}
        changes = {key: e.stores if thin else e.changes for key, e in self._effects.items()}
        if self._forward and not thin:  # `return a` is affected by a change to `a`
            reads = {key: e.reads | e.shows for key, e in self._effects.items()}
        carried: Mapping[Hashable, int] = changes if self._forward else reads
        seen: set[Hashable] = set()
        meets = reads if self._forward else changes
        sweep = Sweep(self._timeline, self._forward, meets, seen.__contains__)

        def visit(nodes: Iterable[Hashable]) -> None:
            work = [node for node in dict.fromkeys(nodes) if node not in seen]
            seen.update(work)
            for node in work:
                is_text = isinstance(node, tuple) and node[0] == "text"
                event = node[1] if is_text else node  # type: ignore[index]
                sweep.carry(event, carried.get(event, 0))
                for edges in kinds:
                    for other in edges.get(node, ()):
                        if other not in seen:
                            seen.add(other)
                            work.append(other)

        sweep.carry(self._unit, seed)
        visit(start)
        for event in sweep:
            visit([event])
        return seen

    def _lines(self, nodes: set[Hashable]) -> set[int]:
        return {
            line
            for line, unit in self._graph.unit_of.items()
            if unit == self._unit or unit in nodes or ("text", unit) in nodes
        }


def _check_variable(function: Function, outline: Outline, variable: str) -> None:
    assert function.source
    names = inventory_of(function.source).of(outline.node)
    if variable not in {*function.values.names, *names.bound, *names.occurring.names}:
        raise ValueError(f"{function.name} has no variable {variable!r}")
