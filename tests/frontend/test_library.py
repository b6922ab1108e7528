"""Real code: every graph is legal, and the core's algorithms agree on it."""

from contextlib import suppress

import pytest

from pyregions import core
from pyregions.analysis.loading import load_functions
from pyregions.core.dataflow import bits

from ..core.definitions import partition
from ..core.test_dominance import assert_networkx_agrees
from ..oracles import library


@pytest.mark.parametrize(
    "options", [("caught", False), ("all", False), ("none", False), ("caught", True)]
)
def test_graphs_are_legal_and_every_line_has_one_control_region(options):
    for path in library.sample()[1:]:
        for function in load_functions(str(path), path.read_bytes(), *options):
            for graph in function.control.graph, function.values.shape.graph:
                core.FlowGraph(graph.node_count, graph.edges)
            lines = sorted(line for region in function.control_regions() for line in region.lines)
            assert lines == sorted(function.lines) == list(function.regions[0].lines)


@pytest.mark.parametrize("exceptions", ["caught", "all"])
def test_the_nodes_of_one_class_have_the_same_conditions(exceptions):
    for path in library.sample()[1:]:
        for function in load_functions(str(path), path.read_bytes(), exceptions, False):
            shape = function.control.shape
            nodes = [node for node, lines in enumerate(function.control.lines) if lines]
            classes = [shape.skeleton.node_classes[node] for node in nodes]
            assert partition(classes) == partition(map(shape.apt.conds, nodes)), function.name


def assert_algorithms_agree(path):
    graphs = {}
    for function in load_functions(str(path), path.read_bytes(), "caught", False):
        graphs[function.values.shape.graph.edges] = function.values
    for values in graphs.values():
        g = values.shape.graph
        assert_networkx_agrees(g)
        assert core.dominators_by_region(g).parent == core.dominators(g).parent
        classes = map(core.control_dependence(g).cdequiv, range(g.node_count))
        assert partition(core.control_regions(g)) == partition(classes)
        reads, kills, assigns = values.summary
        for solver in core.SOLVERS:
            assert core.liveness(g, reads, kills, solver).before == values.live_before
        placers = [
            core.phi_placer(g, name) for name in core.PHI_ALGORITHMS if name != "merge-forest"
        ]
        with suppress(ValueError):
            placers.append(core.phi_placer(g, "merge-forest"))
        for variable in range(len(values.names)):
            nodes = [v for v, assigned in enumerate(assigns) if variable in bits(assigned)]
            expected = {v for v, phis in values.minimal_phis.items() if variable in bits(phis)}
            assert all(placer.place(nodes) == expected for placer in placers)
    return len(graphs)


@pytest.mark.parametrize("path", library.sample(), ids=lambda path: path.name)
def test_algorithms_agree_on_real_graphs(path):
    assert assert_algorithms_agree(path) > 10
