"""Static single assignment form for any flow graph, with one φ operand for each edge.

"Algorithms for Computing the Static Single Assignment Form", §1: φ-functions go at the join set
of each variable's assignments, and renaming links every read to the one definition that reaches
it. The operand of a φ for an edge is a read at the end of that edge's source. With those reads
added, the walk of the dominator tree in `ssa` does the renaming.

Beyond φ-placement, the cost is O(|V| + |E|) and a step for each read, write and operand.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from .dataflow import bits
from .dominance import dominators
from .graph import FlowGraph
from .ssa import READ, SSA, UNDEFINED, WRITE, Access, live_before, prune, push_phis, summarise

ByNode = Mapping[int, Iterable[Hashable]]


class Definition(NamedTuple):
    """One version of a variable. `kind` is "write", "phi", or "entry" for its value at START."""

    variable: Hashable
    node: int
    kind: str


class SSAForm(NamedTuple):
    """Each list has a dictionary for each node, whose keys are variables."""

    uses: list[dict[Hashable, Definition]]
    """The definition that each of the node's reads sees."""
    phis: list[dict[Hashable, tuple[Definition, ...]]]
    """The operands of each of the node's φ-functions, in the order of `predecessors`."""


def ssa_form(graph: FlowGraph, reads: ByNode, writes: ByNode, pruned: bool = False) -> SSAForm:
    """`reads` and `writes` map nodes to their variables. A node reads before it writes.

    The form is the minimal one. With `pruned`, a φ is kept only where its variable is live.
    """
    numbers: dict[Hashable, int] = {}
    accesses: list[list[Access]] = [[] for _ in range(graph.node_count)]
    sites = count()
    for kind, name, by_node in (READ, "reads", reads), (WRITE, "writes", writes):
        for node, variable in _pairs(graph, name, by_node):
            accesses[node].append((kind, numbers.setdefault(variable, len(numbers)), next(sites)))
    variables = list(numbers)
    read_sites = [[step for step in steps if step[0] == READ] for steps in accesses]

    tree, summary = dominators(graph), summarise(accesses)
    phis = push_phis(graph, tree, summary.assigns)
    if pruned:
        phis = prune(phis, live_before(graph, summary.reads, summary.kills))
    operand_sites: dict[tuple[int, int], list[int]] = {}
    for node, members in phis.items():
        for number in bits(members):
            operand_sites[node, number] = []
            for source in graph.predecessors[node]:
                site = next(sites)
                accesses[source].append((READ, number, site))
                operand_sites[node, number].append(site)
    renamed = SSA(graph, tree, accesses, phis)

    def seen_at(site: int, number: int) -> Definition:
        if renamed.value_at[site] == UNDEFINED:
            return Definition(variables[number], graph.start, "entry")
        value = renamed.values[renamed.value_at[site]]
        return Definition(variables[number], value.node, "phi" if value.site is None else "write")

    form = SSAForm([{} for _ in accesses], [{} for _ in accesses])
    for node, steps in enumerate(read_sites):
        for _, number, site in steps:
            form.uses[node][variables[number]] = seen_at(site, number)
    for (node, number), operands in operand_sites.items():
        form.phis[node][variables[number]] = tuple(seen_at(site, number) for site in operands)
    return form


def _pairs(graph: FlowGraph, name: str, by_node: ByNode) -> Iterator[tuple[int, Hashable]]:
    if not isinstance(by_node, Mapping):
        given = type(by_node).__name__
        raise TypeError(f"{name} must be a mapping from nodes to variables, not a {given}")
    for node, variables in zip(graph.check_nodes(by_node), by_node.values(), strict=True):
        if isinstance(variables, str) or not isinstance(variables, Iterable):
            raise TypeError(f"{name}[{node}] must be a collection of variables: [{variables!r}]")
        for variable in variables:
            yield node, variable
