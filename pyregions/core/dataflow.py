"""Monotone data-flow problems, forward and backward, and their iterative solution.

A problem is a semilattice of finite height (`bottom`, `join`), the value at the boundary
(START, or END when going backward), and a monotone transfer function for each node that
changes the value. The solution is the least fixed point. The solvers that use the program
structure tree are in `sparse` and `elimination`, and `solvers` chooses among them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush
from typing import Generic, NamedTuple, TypeVar

from .graph import FlowGraph

T = TypeVar("T")


class GenKill:
    """The transfer function `value & ~kill | gen` on bit sets."""

    __slots__ = ("gen", "kill")

    def __init__(self, gen: int, kill: int):
        self.gen = gen
        self.kill = kill

    def __call__(self, value: int) -> int:
        surviving = value ^ (value & self.kill)
        return surviving | self.gen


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
            value = inputs[node]
            if node in transfer:
                value = transfer[node](value)
            outputs[node] = value
            for target in targets[node]:
                joined = join(inputs[target], value)
                if joined != inputs[target]:
                    inputs[target] = joined
                    if not pending[target]:
                        pending[target] = True
                        queue = sweep if rank[target] > position else later
                        heappush(queue, rank[target])
        sweep = later
    return Solution(outputs, inputs) if problem.backward else Solution(inputs, outputs)


def bits(members: int) -> list[int]:
    """The positions of the set bits, ascending."""
    found = []
    while members:
        found.append(members.bit_length() - 1)
        members ^= 1 << found[-1]
    return found[::-1]
