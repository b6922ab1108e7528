"""Control-flow algorithms for any flow graph. Nothing here knows about Python code.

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
