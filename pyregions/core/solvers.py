"""The data-flow solvers by name, and the two problems that everybody needs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from .dataflow import Problem, Solution, iterate
from .graph import FlowGraph
from .structured_dataflow import eliminate, propagate_sparsely

T = TypeVar("T")

SOLVERS = ("iterative", "sparse", "elimination")


def solve(graph: FlowGraph, problem: Problem[T], solver: str = "iterative") -> Solution[T]:
    """Solve a problem. All solvers agree; `elimination` takes gen/kill problems only."""
    graph.check_nodes(problem.transfer)
    if solver == "iterative":
        return iterate(graph, problem)
    if solver not in SOLVERS:
        raise ValueError(f"no solver {solver!r}; choose from {', '.join(SOLVERS)}")
    method = propagate_sparsely if solver == "sparse" else eliminate
    if not problem.backward:
        return method(graph, problem)
    mirrored = method(graph.reversed(), problem._replace(backward=False))
    return Solution(mirrored.after, mirrored.before)


def liveness(
    graph: FlowGraph, reads: Sequence[int], writes: Sequence[int], solver: str = "iterative"
) -> Solution[int]:
    """Live variables as bit sets. `reads[v]` are those that v reads before it writes them."""
    return solve(graph, Problem.gen_kill(reads, writes, backward=True), solver)


def reaching_definitions(
    graph: FlowGraph, definitions: Sequence[tuple[int, int]], solver: str = "iterative"
) -> Solution[int]:
    """Bit i stands for `definitions[i]`, a node and a variable. Within a node, the last wins."""
    graph.check_nodes(node for node, _ in definitions)
    of_variable: dict[int, int] = {}
    for i, (_, variable) in enumerate(definitions):
        of_variable[variable] = of_variable.get(variable, 0) | 1 << i
    gen, kill = [0] * graph.node_count, [0] * graph.node_count
    for i, (node, variable) in enumerate(definitions):
        gen[node] = gen[node] & ~of_variable[variable] | 1 << i
        kill[node] |= of_variable[variable]
    return solve(graph, Problem.gen_kill(gen, kill), solver)
