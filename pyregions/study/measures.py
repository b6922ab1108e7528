"""The measures of one function. docs/studies.md defines each of them."""

from __future__ import annotations

from collections.abc import Set
from functools import lru_cache, reduce
from operator import or_
from typing import Final, NamedTuple

from ..analysis.conditions import Conditions
from ..analysis.function import Function
from ..core.dataflow import bits
from ..core.dependence import control_dependence
from ..core.dominance import is_reducible
from ..core.ssa import READ
from ..frontend.flow import END, START, VIRTUAL, Label
from ..frontend.passes import is_straight_line
from ..frontend.shapes import Shape
from ..sources.source import compile_source
from .openness import exit_kinds, parsed_exit_kinds

SMALL_ALPHA, LARGE_ALPHA = 1e-9, float("inf")
KINDS: Final = ("block", "branch", "loop", "dag", "cyclic")


class Measures(NamedTuple):
    blocks: int
    edges: int
    regions: int
    max_depth: int
    depth_sum: int
    largest_region: int
    structured: int
    irreducible: int
    control_regions: int
    cdg_size: int
    apt_storage: int
    postdominator_height: int
    phi_minimal: int
    phi_pruned: int


class CostlyMeasures(NamedTuple):
    apt_storage_small_alpha: int
    apt_storage_large_alpha: int
    weak_differs: int
    frontier_size: int
    merge_forest: int
    variables: int
    regions_examined: int
    regions_examinable: int
    qpg_nodes: int
    qpg_full_nodes: int
    statements: int


class Measured(NamedTuple):
    """`depths` and `weights` count regions by depth and by kind; `examined` variables by tenth.

    `exits` has the kinds of exit that leave each open region.
    """

    measures: Measures
    depths: tuple[int, ...]
    weights: tuple[int, ...]
    exits: bytes
    costly: CostlyMeasures | None = None
    examined: tuple[int, ...] = ()


def is_trivial(function: Function) -> bool:
    """Half of all functions are straight lines, and all those have the same default measures."""
    if function.exceptions != "all" and is_straight_line(function.code):
        return True
    flow = function.flow  # that of `return await f()` has lost its jumps
    return len(flow.edges) == 2 and not flow.loop_heads and not flow.listing.protected


@lru_cache(1)
def trivial_measures() -> Measured:
    return measure(Function(compile_source("x", ""), "", None, "caught", False), False)


def measure(function: Function, full: bool) -> Measured:
    control, parts, values = function.control, function.parts, function.values
    graph, apt = control.graph, control.shape.apt
    depths, weights = [1], dict.fromkeys(KINDS, 0)
    largest = depth_sum = 0
    level = parts[0].children
    while level:
        depth_sum += len(depths) * len(level)
        depths.append(len(level))
        below = []
        for part in level:
            size = len(part.nodes)
            if part.children:
                below += part.children
                size += len(part.children)
                weights[part.kind] += len(part.children)
            else:
                weights[part.kind] += 1
            if size > largest:
                largest = size
        level = below
    control_regions, code = _control_regions(function)
    measures = Measures(
        blocks=graph.node_count - 2,
        edges=len(graph.edges),
        regions=len(parts),
        max_depth=len(depths) - 1,
        depth_sum=depth_sum,
        largest_region=largest,
        structured=int(not weights["dag"] and not weights["cyclic"]),
        irreducible=int(weights["cyclic"] > 0 and _is_irreducible(function)),
        control_regions=control_regions,
        cdg_size=apt.size,
        apt_storage=apt.storage,
        postdominator_height=max(apt.forest.depth),
        phi_minimal=sum(map(int.bit_count, values.minimal_phis.values())),
        phi_pruned=sum(map(int.bit_count, values.pruned_phis.values())),
    )
    exits = parsed_exit_kinds(function) if full else exit_kinds(function, code)
    measured = Measured(measures, tuple(depths), tuple(weights.values()), exits)
    return _with_costly(function, measured) if full else measured


def _is_irreducible(function: Function) -> bool:
    """Not if each edge that goes against the flow's order leads to a dominator."""
    flow, shape = function.flow, function.values.shape
    rank = {node: position for position, node in enumerate([*flow.order, END])}
    backward = [(u, v) for u, v in flow.edges if rank[v] <= rank[u]]
    if all(shape.dominators.dominates(v, u) for u, v in backward):
        return False
    return not is_reducible(shape.graph, shape.dominators)


class _Unquoted(Conditions):
    """For counting, a test is known by its place, which saves quoting it."""

    def quote(self, label: Label) -> tuple[str, str]:
        test, yes = label
        return f"{test.kind} {test.span}", str(yes)


def _control_regions(function: Function) -> tuple[int, Set[int]]:
    """As many as the report has, and their lines.

    Cycle equivalence is enough unless conditions are rewritten.
    """
    control = function.control
    if function.flow.handlers.finals or VIRTUAL in control.kinds:
        return len(_Unquoted(control, None, weak=False).control_regions()), function.lines
    classes = control.shape.skeleton.node_classes
    # A line has the class of its first node, which comes last here.
    pairs = zip(reversed(control.lines), reversed(classes), strict=True)
    class_of = {line: each for lines, each in pairs if lines for line in lines}
    return len(set(class_of.values())), class_of.keys()


def _with_costly(function: Function, measured: Measured) -> Measured:
    from ..analysis.statements.tree import compounds
    from ..core.sparse import quick_propagation_graph

    control, values = function.control, function.values
    shape, tree = control.shape, control.shape.pst
    touching: dict[int, tuple[set[int], set[int]]] = {
        v: (set(), set()) for v in bits(reduce(or_, values.summary.assigns))
    }
    for flow_node, steps in enumerate(values.accesses):
        node = control.node_of[flow_node]
        for kind, variable, _ in steps:
            if node >= 0 and variable in touching:
                touching[variable][kind != READ].add(node)
    examined, regions, quick = [0] * 10, 0, 0
    for reads, writes in touching.values():
        count = len(tree.regions_holding(writes))
        regions += count
        examined[min(10 * count // len(tree.regions), 9)] += 1
        quick += quick_propagation_graph(tree, reads | writes)[0].node_count
    costly = CostlyMeasures(
        *_of_shape(shape),
        variables=len(touching),
        regions_examined=regions,
        regions_examinable=len(touching) * len(tree.regions),
        qpg_nodes=quick,
        qpg_full_nodes=len(touching) * shape.graph.node_count,
        statements=len(compounds(function)),
    )
    return measured._replace(costly=costly, examined=tuple(examined))


@lru_cache(256)
def _of_shape(shape: Shape) -> tuple[int, int, int, int, int]:
    from ..core.comparison.merge_forest import merge_forest
    from ..core.frontiers import edge_scan

    graph = shape.graph
    try:
        is_forest = bool(merge_forest(graph))
    except ValueError:
        is_forest = False
    inner = (node for node in range(graph.node_count) if node not in (START, END))
    return (
        control_dependence(graph, alpha=SMALL_ALPHA).storage,
        control_dependence(graph, alpha=LARGE_ALPHA).storage,
        int(any(shape.apt.conds(node) != shape.weak_apt.conds(node) for node in inner)),
        sum(map(len, edge_scan(graph))),
        int(is_forest),
    )
