"""The data-flow solvers by name, and the two problems that everybody needs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from .dataflow import Problem, Solution, iterate
from .elimination import eliminate
from .graph import FlowGraph
from .pst import ProgramStructureTree, program_structure_tree
from .sparse import propagate_sparsely

T = TypeVar("T")

SOLVERS = ("iterative", "sparse", "elimination")


def solve(
    graph: FlowGraph,
    problem: Problem[T],
    solver: str = "iterative",
    tree: ProgramStructureTree | None = None,
) -> Solution[T]:
    """Solve a problem. All solvers agree; `elimination` takes gen/kill problems only.

    `tree` is the graph's program structure tree, which saves building it for each problem.
    The same tree serves forward and backward problems.
    """
    graph.check_nodes(problem.transfer)
    if solver not in SOLVERS:
        raise ValueError(f"no solver {solver!r}; choose from {', '.join(SOLVERS)}")
    if tree is not None and tree.graph is not graph and tree.graph.edges != graph.edges:
        raise ValueError(f"the tree was built from another graph, {tree.graph!r}")
    if solver == "iterative":
        return iterate(graph, problem)
    method = propagate_sparsely if solver == "sparse" else eliminate
    return method(tree or program_structure_tree(graph), problem)


def liveness(
    graph: FlowGraph,
    reads: Sequence[int],
    writes: Sequence[int],
    solver: str = "iterative",
    tree: ProgramStructureTree | None = None,
) -> Solution[int]:
    """Live variables as bit sets. `reads[v]` are those that v reads before it writes them."""
    return solve(graph, Problem.gen_kill(reads, writes, backward=True), solver, tree)


def reaching_definitions(
    graph: FlowGraph,
    definitions: Sequence[tuple[int, int]],
    solver: str = "iterative",
    tree: ProgramStructureTree | None = None,
) -> Solution[int]:
    """Bit i stands for `definitions[i]`, a node and a variable. Within a node, the last wins."""
    graph.check_nodes(node for node, _ in definitions)
    of_variable: dict[int, int] = {}
    for i, (_, variable) in enumerate(definitions):
        of_variable[variable] = of_variable.get(variable, 0) | 1 << i
    gen, kill = [0] * graph.node_count, [0] * graph.node_count
    for i, (node, variable) in enumerate(definitions):
        gen[node] &= ~of_variable[variable]
        gen[node] |= 1 << i
        kill[node] |= of_variable[variable]
    return solve(graph, Problem.gen_kill(gen, kill), solver, tree)
