"""The measures of one function. docs/studies.md defines each of them.

There are two trees of regions. The reported one is regrouped into whole statements, as `show`
lists them. The canonical one is the papers', and only it is compared with their figures.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence, Set
from functools import lru_cache, reduce
from operator import attrgetter, or_
from typing import Any, Final, NamedTuple

from ..analysis.conditions import Conditions
from ..analysis.function import Function
from ..analysis.structure import Part
from ..core.dataflow import bits
from ..core.dependence import control_dependence
from ..core.dominance import is_reducible
from ..core.pst import Region
from ..core.ssa import READ
from ..frontend.flow import END, START, VIRTUAL, Label
from ..frontend.passes import is_straight_line
from ..frontend.shapes import Shape
from ..sources.source import compile_source
from .openness import exit_kinds, parsed_exit_kinds

SMALL_ALPHA, LARGE_ALPHA = 1e-9, float("inf")
KINDS: Final = ("block", "branch", "loop", "dag", "cyclic")
_CYCLIC: Final = KINDS.index("cyclic")
_NODES_OF_PART: Final = attrgetter("nodes")
_NODES_OF_REGION: Final = attrgetter("own_nodes")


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


class TreeMeasures(NamedTuple):
    """Those of `Measures` that depend on which tree of regions is taken."""

    regions: int
    max_depth: int
    depth_sum: int
    largest_region: int
    structured: int


class MeasuredTree(NamedTuple):
    """`depths` counts the regions at each depth, and `weights` weighs those of each kind."""

    measures: TreeMeasures
    depths: tuple[int, ...]
    weights: tuple[int, ...]


class Measured(NamedTuple):
    """`depths` and `weights` are those of the reported tree. The last three need `--full`."""

    measures: Measures
    depths: tuple[int, ...]
    weights: tuple[int, ...]
    exits: bytes
    """For each open region, the kinds of exit that leave it."""
    costly: CostlyMeasures | None = None
    examined: tuple[int, ...] = ()
    """How many variables have an assignment in under 10% of the regions, under 20%, and so on."""
    canonical: MeasuredTree | None = None


def on_canonical_tree(measures: Measures, tree: MeasuredTree) -> Measured:
    """What a function would measure if the canonical tree were the reported one."""
    return Measured(measures._replace(**tree.measures._asdict()), tree.depths, tree.weights, b"")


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
    control, values = function.control, function.values
    graph, apt = control.graph, control.shape.apt
    tree, depths, weights = _measure_tree(function.parts[0], _NODES_OF_PART)
    control_regions, code = _control_regions(function)
    measures = Measures(
        graph.node_count - 2,
        len(graph.edges),
        *tree,
        irreducible=int(weights[_CYCLIC] > 0 and _is_irreducible(function)),
        control_regions=control_regions,
        cdg_size=apt.size,
        apt_storage=apt.storage,
        postdominator_height=max(apt.forest.depth),
        phi_minimal=sum(map(int.bit_count, values.minimal_phis.values())),
        phi_pruned=sum(map(int.bit_count, values.pruned_phis.values())),
    )
    if full:
        return _with_costly(
            function, Measured(measures, depths, weights, parsed_exit_kinds(function))
        )
    return Measured(measures, depths, weights, exit_kinds(function, code))


def _measure_tree(root: Part | Region, own_nodes: Callable[[Any], list[int]]) -> MeasuredTree:
    depths, weights = [1], dict.fromkeys(KINDS, 0)
    largest = depth_sum = 0
    level: Sequence[Part | Region] = root.children
    while level:
        depth_sum += len(depths) * len(level)
        depths.append(len(level))
        below: list[Part | Region] = []
        for region in level:
            size = len(own_nodes(region))
            if region.children:
                below += region.children
                size += len(region.children)
                weights[region.kind] += len(region.children)
            else:
                weights[region.kind] += 1
            if size > largest:
                largest = size
        level = below
    structured = int(not weights["dag"] and not weights["cyclic"])
    measures = TreeMeasures(sum(depths), len(depths) - 1, depth_sum, largest, structured)
    return MeasuredTree(measures, tuple(depths), tuple(weights.values()))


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
    backwards = zip(reversed(control.lines), reversed(classes), strict=True)
    class_of = {line: node_class for lines, node_class in backwards if lines for line in lines}
    return len(set(class_of.values())), class_of.keys()


def _with_costly(function: Function, measured: Measured) -> Measured:
    from ..analysis.statements.tree import compounds
    from ..core.sparse import quick_propagation_graph

    shape = function.control.shape
    tree, variables = shape.pst, _reads_and_writes(function)
    by_tenth, regions_examined, qpg_nodes = [0] * 10, 0, 0
    for reads, writes in variables:
        count = len(tree.regions_holding(writes))
        regions_examined += count
        by_tenth[min(10 * count // len(tree.regions), 9)] += 1
        quick, _ = quick_propagation_graph(tree, reads | writes)
        qpg_nodes += quick.node_count
    costly = CostlyMeasures(
        *_of_shape(shape),
        variables=len(variables),
        regions_examined=regions_examined,
        regions_examinable=len(variables) * len(tree.regions),
        qpg_nodes=qpg_nodes,
        qpg_full_nodes=len(variables) * shape.graph.node_count,
        statements=len(compounds(function)),
    )
    canonical = _measure_tree(tree.regions[0], _NODES_OF_REGION)
    return measured._replace(costly=costly, examined=tuple(by_tenth), canonical=canonical)


def _reads_and_writes(function: Function) -> list[tuple[set[int], set[int]]]:
    """For each variable that is assigned, the control graph's nodes that read and write it."""
    values = function.values
    assigned = bits(reduce(or_, values.summary.assigns))
    nodes_of = {variable: (set[int](), set[int]()) for variable in assigned}
    for flow_node, steps in enumerate(values.accesses):
        node = function.control.node_of[flow_node]
        for kind, variable, _ in steps:
            if node >= 0 and variable in nodes_of:
                reads, writes = nodes_of[variable]
                (reads if kind == READ else writes).add(node)
    return list(nodes_of.values())


@lru_cache(256)
def _of_shape(shape: Shape) -> tuple[int, int, int, int, int]:
    """The first five of `CostlyMeasures`, which equal graphs share."""
    from ..core.comparison.merge_forest import merge_forest
    from ..core.frontiers import edge_scan

    graph = shape.graph
    try:
        merge_forest(graph)
        has_merge_forest = True
    except ValueError:
        has_merge_forest = False
    return (
        control_dependence(graph, alpha=SMALL_ALPHA).storage,
        control_dependence(graph, alpha=LARGE_ALPHA).storage,
        int(_weak_differs(shape)),
        sum(map(len, edge_scan(graph))),
        int(has_merge_forest),
    )


def _weak_differs(shape: Shape) -> bool:
    """One block for each pair of classes is enough. Listing every block's edges is quadratic."""
    classical, weak = shape.apt, shape.weak_apt
    blocks = (node for node in range(shape.graph.node_count) if node not in (START, END))
    one_of_each = {(classical.classes[node], weak.classes[node]): node for node in blocks}
    return any(classical.conds(node) != weak.conds(node) for node in one_of_each.values())
