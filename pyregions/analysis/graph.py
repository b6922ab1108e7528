"""A function's flow graph and its SSA form, as data for other people's analyses."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ..core import ssa
from ..core.graph import FlowGraph
from ..core.lazy import remembered
from ..frontend.branches import is_jump_taken
from ..frontend.disassembly import describe_instructions
from ..frontend.flow import KIND_NAMES, START
from .facts import Condition
from .function import Function
from .instructions import ssa_names

ValueKind = Literal["parameter", "assignment", "join", "unbound"]


class Span(NamedTuple):
    """A place in the source. As in `ast`, columns count UTF-8 bytes from 0."""

    line: int
    end_line: int
    column: int | None
    end_column: int | None


class Instruction(NamedTuple):
    offset: int
    name: str
    span: Span | None


class Access(NamedTuple):
    """One read or write of a variable. `value` is the SSA value that it reads or makes."""

    kind: Literal["read", "write", "may write", "delete"]
    variable: str
    value: int
    block: int
    line: int | None
    offset: int | None


class Block(NamedTuple):
    """A node. `reads` and `writes` are sorted names, and `accesses` has them in order."""

    lines: tuple[int, ...]
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    instructions: tuple[Instruction, ...]
    accesses: tuple[Access, ...]


class _EdgeFields(NamedTuple):
    source: int
    target: int
    kind: str
    condition: Condition | None


class Edge(_EdgeFields):
    """It unpacks into its four fields, which programs rely on, so `jump_taken` is not a fifth."""

    def __new__(
        cls,
        source: int,
        target: int,
        kind: str,
        condition: Condition | None,
        jump_taken: bool | None = None,
    ) -> Edge:
        edge = super().__new__(cls, source, target, kind, condition)
        vars(edge)["jump_taken"] = jump_taken
        return edge

    @property
    def jump_taken(self) -> bool | None:
        """Whether this outcome is the conditional jump being taken, or its falling through."""
        taken: bool | None = vars(self).get("jump_taken")
        return taken


class Value(NamedTuple):
    """What a variable holds from one `definition` on. A join has none, but has `operands`."""

    name: str
    variable: str | None
    kind: ValueKind
    block: int
    line: int | None
    definition: Access | None
    operands: tuple[int, ...]
    uses: tuple[Access, ...]


@remembered
def graph_of(function: Function) -> FlowGraph:
    """A graph of its own: the analyzer shares its graphs among functions of one shape."""
    shared = function.values.shape.graph
    return FlowGraph(shared.node_count, shared.edges, shared.start, shared.end)


@remembered
def blocks_of(function: Function) -> tuple[Block, ...]:
    flow, spans = function.flow, function.flow.listing.spans
    described = describe_instructions(flow.listing)
    blocks = []
    for node, items in enumerate(flow.items):
        instructions = [
            Instruction(offset, described[i][1], _span(spans[i]))
            for i in items
            if (offset := described[i][0]) is not None
        ]
        accesses = tuple(_access(function, node, step) for step in function.values.accesses[node])
        reads = {access.variable for access in accesses if access.kind == "read"}
        writes = {access.variable for access in accesses if access.kind != "read"}
        lines = tuple(sorted(flow.lines[node]))
        blocks.append(
            Block(lines, tuple(sorted(reads)), tuple(sorted(writes)), tuple(instructions), accesses)
        )
    return tuple(blocks)


def _span(span: tuple[int, ...]) -> Span | None:
    if not span[0]:
        return None
    return Span(*span) if span[3] else Span(span[0], span[1], None, None)


def _access(function: Function, node: int, step: ssa.Access) -> Access:
    values, listing = function.values, function.flow.listing
    action, variable, site = step
    name, value = values.names[variable], values.ssa.value_at[site]
    if node == START:
        return Access("write", name, value, node, function.line, None)
    i = site % len(listing.roles)  # a `del` writes at a second site, a listing's length later
    place = listing.spans[i][0] or None, 2 * listing.units[i] if i < listing.size else None
    if action == ssa.READ:
        return Access("read", name, value, node, *place)
    if action == ssa.MAY_WRITE:
        return Access("may write", name, value, node, *place)
    return Access("write" if values.definition_lines[site] else "delete", name, value, node, *place)


@remembered
def edges_of(function: Function) -> tuple[Edge, ...]:
    """The flow's edges, and then one out of each endless loop."""
    flow, quote = function.flow, function.conditions().quote
    edges = []
    for edge, (source, target) in enumerate(graph_of(function).edges):
        kind = KIND_NAMES[flow.kinds[edge]] if edge < len(flow.edges) else "virtual"
        condition = jump_taken = None
        if label := flow.labels.get(edge):
            line = label[0].span[0] or max(flow.lines[source], default=function.line)
            condition = Condition(line, *quote(label))
            if items := flow.items[source]:
                jump_taken = is_jump_taken(flow.listing, items[-1], *label)
        edges.append(Edge(source, target, kind, condition, jump_taken))
    return tuple(edges)


@remembered
def values_of(function: Function) -> tuple[Value, ...]:
    """Value 0 stands for every variable before its first assignment."""
    form, flow = function.values.ssa, function.flow
    made: dict[int, Access] = {}
    uses: list[list[Access]] = [[] for _ in form.values]
    for node in flow.order:
        for access in blocks_of(function)[node].accesses:
            if access.kind == "read":
                uses[access.value].append(access)
            else:
                made[access.value] = access
    found = []
    for number, name in enumerate(ssa_names(function)):
        variable, node, _, operands = form.values[number]
        definition, kind = made.get(number), _kind(number, made.get(number))
        first = flow.statement(flow.lines[node][0]) if flow.lines[node] else None
        found.append(
            Value(
                name,
                None if number == ssa.UNDEFINED else function.values.names[variable],
                kind,
                node,
                definition.line if definition else first,
                definition,
                tuple(sorted(operands)),
                tuple(uses[number]),
            )
        )
    return tuple(found)


def _kind(number: int, definition: Access | None) -> ValueKind:
    if definition is None:
        return "unbound" if number == ssa.UNDEFINED else "join"
    if definition.kind == "delete":
        return "unbound"
    return "parameter" if definition.block == START else "assignment"
