"""Control-flow algorithms for any flow graph. Nothing here knows about Python code.

Terms:

    flow graph          Nodes and edges, both numbered from 0. Every node is on a path from
                        START to END.
    dominates           a dominates b if every path from START to b passes a. b postdominates
                        a if every path from a to END passes b. Each relation is a `Forest`.
    control dependence  A node depends on an edge if taking that edge makes the node certain to
                        run, and it was not certain before.
    control region      The nodes that depend on the same edges.
    region              A part of the graph with one way in and one way out. The smallest ones
                        are canonical, and they nest to form the program structure tree (PST).
    frontier            The nodes at which a node's dominance ends.
    join set            Where paths from two assignments first meet. Static single assignment
                        (SSA) form has a φ-function there.
    APT, ADT            The postdominator tree and the dominator tree, each augmented so that it
                        lists a node's dependences or frontier quickly. Both are `chariots`.

Take a `while` loop, with its test at node 2 and its body at node 3:

    START ──► 2 ──► 4 ──► END
             ▲ │
             │ ▼
              3

`dominance` finds that 2 dominates 3 and 4. `cycles` finds that the edges START→2 and 2→4 lie on
the same cycles, once END leads back to START, so `pst` makes {2, 3} a region. `dependence` finds
that 3 depends on the edge 2→3. If 3 assigns a variable, `lazy_pushing` puts its φ at 2, and
`renaming` links a read at 4 to that φ. `solvers` says where the variable is live.

A new algorithm gets a module that opens with its definition, paper, cost and departures, and a
test against a slow version in tests/core/definitions.py. To make it public, name it in the three
lists below and in docs/core.md. One that is only there to be compared goes in `comparison`.

Each name is imported when it is first used, so that a program pays only for what it calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .adt import AugmentedDominatorTree, augmented_dominator_tree
    from .comparison.by_region import dominators_by_region
    from .comparison.merge_forest import MergeForest, merge_forest
    from .cycles import control_regions, cycle_equivalence
    from .dataflow import Problem, Solution
    from .dependence import ControlDependence, control_dependence, generalized_control_dependence
    from .dominance import dominators, is_reducible, postdominators
    from .factoring import factor_merges
    from .forest import Forest
    from .frontiers import dominance_frontiers, edge_frontiers, merge_sets
    from .graph import FlowGraph
    from .interop import LabelledGraph, from_networkx, make_flow_graph, to_networkx
    from .loop_dominance import crowns, loop_postdominators, sibling_connectivity_graph
    from .node_pst import NodeRegion, NodeRegionTree, node_regions
    from .omega import m_reduction, omega_df_graph, omega_order
    from .phi import PHI_ALGORITHMS, phi_placer
    from .placer import PhiPlacer
    from .pst import ProgramStructureTree, Region, program_structure_tree
    from .renaming import Definition, SSAForm, ssa_form
    from .solvers import SOLVERS, liveness, reaching_definitions, solve
    from .sparse import quick_propagation_graph

__all__ = [
    "PHI_ALGORITHMS",
    "SOLVERS",
    "AugmentedDominatorTree",
    "ControlDependence",
    "Definition",
    "FlowGraph",
    "Forest",
    "LabelledGraph",
    "MergeForest",
    "NodeRegion",
    "NodeRegionTree",
    "PhiPlacer",
    "Problem",
    "ProgramStructureTree",
    "Region",
    "SSAForm",
    "Solution",
    "augmented_dominator_tree",
    "control_dependence",
    "control_regions",
    "crowns",
    "cycle_equivalence",
    "dominance_frontiers",
    "dominators",
    "dominators_by_region",
    "edge_frontiers",
    "factor_merges",
    "from_networkx",
    "generalized_control_dependence",
    "is_reducible",
    "liveness",
    "loop_postdominators",
    "m_reduction",
    "make_flow_graph",
    "merge_forest",
    "merge_sets",
    "node_regions",
    "omega_df_graph",
    "omega_order",
    "phi_placer",
    "postdominators",
    "program_structure_tree",
    "quick_propagation_graph",
    "reaching_definitions",
    "sibling_connectivity_graph",
    "solve",
    "ssa_form",
    "to_networkx",
]

_MODULES = {
    "adt": ("AugmentedDominatorTree", "augmented_dominator_tree"),
    "comparison.by_region": ("dominators_by_region",),
    "comparison.merge_forest": ("MergeForest", "merge_forest"),
    "cycles": ("control_regions", "cycle_equivalence"),
    "dataflow": ("Problem", "Solution"),
    "dependence": ("ControlDependence", "control_dependence", "generalized_control_dependence"),
    "dominance": ("dominators", "is_reducible", "postdominators"),
    "factoring": ("factor_merges",),
    "forest": ("Forest",),
    "frontiers": ("dominance_frontiers", "edge_frontiers", "merge_sets"),
    "graph": ("FlowGraph",),
    "interop": ("LabelledGraph", "from_networkx", "make_flow_graph", "to_networkx"),
    "loop_dominance": ("crowns", "loop_postdominators", "sibling_connectivity_graph"),
    "node_pst": ("NodeRegion", "NodeRegionTree", "node_regions"),
    "omega": ("m_reduction", "omega_df_graph", "omega_order"),
    "phi": ("PHI_ALGORITHMS", "phi_placer"),
    "placer": ("PhiPlacer",),
    "pst": ("ProgramStructureTree", "Region", "program_structure_tree"),
    "renaming": ("Definition", "SSAForm", "ssa_form"),
    "solvers": ("SOLVERS", "liveness", "reaching_definitions", "solve"),
    "sparse": ("quick_propagation_graph",),
}

if not TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{module}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
