"""Monotone data-flow problems, forward and backward, and their iterative solution.

A problem is a semilattice of finite height (`bottom`, `join`), the value at the boundary
(START, or END when going backward), and a monotone transfer function for each node that
changes the value. The solution is the least fixed point. The solvers that use the program
structure tree are in `structured_dataflow`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush
from typing import Generic, NamedTuple, TypeVar

from .graph import FlowGraph

T = TypeVar("T")

SOLVERS = ("iterative", "sparse", "elimination")


class GenKill:
    """The transfer function `value & ~kill | gen` on bit sets."""

    __slots__ = ("gen", "kill")

    def __init__(self, gen: int, kill: int):
        self.gen = gen
        self.kill = kill

    def __call__(self, value: int) -> int:
        return value ^ (value & self.kill) | self.gen


class Problem(NamedTuple, Generic[T]):
    """A node that is missing from `transfer` passes its value on unchanged."""

    bottom: T
    boundary: T
    join: Callable[[T, T], T]
    transfer: Mapping[int, Callable[[T], T]]
    backward: bool = False

    @staticmethod
    def gen_kill(
        gen: Sequence[int],
        kill: Sequence[int],
        *,
        backward: bool = False,
        must: bool = False,
        boundary: int = 0,
    ) -> Problem[int]:
        """A problem on bit sets: facts that hold on some path, or with `must` on every path."""
        transfer = {
            node: GenKill(made, lost)
            for node, (made, lost) in enumerate(zip(gen, kill, strict=True))
            if made or lost
        }
        if must:
            return Problem(-1, boundary, operator.and_, transfer, backward)
        return Problem(0, boundary, operator.or_, transfer, backward)


class Solution(NamedTuple, Generic[T]):
    """The values before and after each node runs, whichever way the problem flows."""

    before: Sequence[T]
    after: Sequence[T]


def solve(graph: FlowGraph, problem: Problem[T], solver: str = "iterative") -> Solution[T]:
    """Solve a problem. All solvers agree; `elimination` takes gen/kill problems only."""
    graph.check_nodes(problem.transfer)
    if solver == "iterative":
        return iterate(graph, problem)
    if solver not in SOLVERS:
        raise ValueError(f"no solver {solver!r}; choose from {', '.join(SOLVERS)}")
    from .structured_dataflow import eliminate, propagate_sparsely

    method = propagate_sparsely if solver == "sparse" else eliminate
    if not problem.backward:
        return method(graph, problem)
    mirrored = method(graph.reversed(), problem._replace(backward=False))
    return Solution(mirrored.after, mirrored.before)


def iterate(graph: FlowGraph, problem: Problem[T]) -> Solution[T]:
    """Sweep in reverse postorder, then revisit, in that order, the nodes whose input grew."""
    if problem.backward:
        targets, root, order = graph.predecessors, graph.end, graph.backward_order
    else:
        targets, root, order = graph.successors, graph.start, graph.forward_order
    join, transfer = problem.join, problem.transfer
    inputs = [problem.bottom] * len(order)
    outputs = inputs[:]
    inputs[root] = problem.boundary
    pending = [True] * len(order)
    rank = [0] * len(order)
    sweep = list(range(len(order)))
    while sweep:
        later: list[int] = []
        while sweep:
            position = heappop(sweep)
            node = order[position]
            pending[node], rank[node] = False, position
            value = outputs[node] = (
                transfer[node](inputs[node]) if node in transfer else inputs[node]
            )
            for target in targets[node]:
                joined = join(inputs[target], value)
                if joined != inputs[target]:
                    inputs[target] = joined
                    if not pending[target]:
                        pending[target] = True
                        heappush(sweep if rank[target] > position else later, rank[target])
        sweep = later
    return Solution(outputs, inputs) if problem.backward else Solution(inputs, outputs)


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


def bits(members: int) -> list[int]:
    """The positions of the set bits, ascending."""
    found = []
    while members:
        found.append(members.bit_length() - 1)
        members ^= 1 << found[-1]
    return found[::-1]
