"""Pruned static single assignment form: φ-functions, renaming and def-use chains.

A φ-function of the minimal form is kept if its variable is live there. Renaming is one
walk of the dominator tree ("Algorithms for Computing the Static Single Assignment Form", §1).

Departure: a φ has the set of values that reach it, not one operand for each edge. The walk
logs which variables change, and an edge into a merge looks only at the changes since the
last edge into it. A handler with n edges and n variables then costs O(n), not O(n²).
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Final, NamedTuple

from .dataflow import Problem, bits, iterate
from .forest import Forest
from .graph import FlowGraph
from .traversal import strong_components

READ: Final = 0
WRITE: Final = 1
MAY_WRITE: Final = 2
_SWEEPS: Final = 6
_NO_OPERANDS: Final[set[int]] = set()
UNDEFINED: Final = 0
"""The value that every variable has at START."""

Access = tuple[int, int, int]
"""READ, WRITE or MAY_WRITE; the variable; and the site, any number that names the access."""


class Value(NamedTuple):
    """A definition. `site` is None for a φ; `operands` are the values that flow into it."""

    variable: int
    node: int
    site: int | None
    operands: set[int]


class Summary(NamedTuple):
    """For each node, bit sets of the variables read before any write, killed, and assigned."""

    reads: list[int]
    kills: list[int]
    assigns: list[int]


def summarise(accesses: list[list[Access]]) -> Summary:
    count = len(accesses)
    reads, kills, assigns = [0] * count, [0] * count, [0] * count
    for node, steps in enumerate(accesses):
        if steps:
            read = killed = maybe_written = 0
            for kind, variable, _ in steps:
                if kind == WRITE:
                    killed |= 1 << variable
                elif kind == MAY_WRITE:
                    maybe_written |= 1 << variable
                elif not killed or not killed >> variable & 1:
                    read |= 1 << variable
            reads[node], kills[node] = read, killed
            assigns[node] = killed | maybe_written if maybe_written else killed
    return Summary(reads, kills, assigns)


def live_before(graph: FlowGraph, reads: list[int], kills: list[int]) -> list[int]:
    """Liveness. Plain sweeps beat the general solver, but only while few are needed.

    That is so when the graph's edges are listed along the flow.
    """
    live, backwards = reads[:], graph.edges[::-1]
    for _ in range(_SWEEPS):
        before = live[:]
        for u, v in backwards:
            if kills[u]:
                live[u] |= live[v] ^ (live[v] & kills[u])
            else:
                live[u] |= live[v]
        if live == before:
            return live
    return list(iterate(graph, Problem.gen_kill(reads, kills, backward=True)).before)


def push_phis(graph: FlowGraph, tree: Forest, assigns: list[int]) -> dict[int, int]:
    """For each node that has any φ of the minimal form, a bit set of their variables.

    Lazy pushing places one variable at a time, and is linear whatever the frontiers are.
    """
    from .lazy_pushing import LazyPushing  # only large graphs need it

    nodes_of: dict[int, list[int]] = {}
    for node, variables in enumerate(assigns):
        for variable in bits(variables):
            nodes_of.setdefault(variable, []).append(node)
    pushing = LazyPushing(graph, tree)
    phis: dict[int, int] = {}
    for variable, nodes in nodes_of.items():
        for node in pushing.joins(nodes):
            phis[node] = phis.get(node, 0) | 1 << variable
    return phis


def prune(phis: dict[int, int], live_before: list[int]) -> dict[int, int]:
    """Keep the φs whose variable is live."""
    pruned = {}
    for node in sorted(phis):
        if live := phis[node] & live_before[node]:
            pruned[node] = live
    return pruned


class SSA:
    """Values are known by their index in `values`.

    `accesses[v]` lists what node v does, in order. A MAY_WRITE makes a value that has the
    variable's previous value as its operand.
    """

    def __init__(
        self,
        graph: FlowGraph,
        tree: Forest,
        accesses: list[list[Access]],
        phis: dict[int, int],
    ):
        self.values = [Value(-1, graph.start, None, _NO_OPERANDS)]
        self.phis: dict[int, dict[int, int]] = {}
        """For each node that has any, its φ for each variable."""
        self.value_at: dict[int, int] = {}
        """For each site, the value that it reads or makes."""
        for node, variables in phis.items():
            for variable in bits(variables):
                self.phis.setdefault(node, {})[variable] = len(self.values)
                self.values.append(Value(variable, node, None, set()))
        self._rename(graph, tree, accesses)

    def _rename(self, graph: FlowGraph, tree: Forest, accesses: list[list[Access]]) -> None:
        values, phis, value_at = self.values, self.phis, self.value_at
        current: dict[int, int] = {}
        undo: list[tuple[int, int]] = []
        changed: list[int] = []
        seen_up_to: dict[int, int] = {}

        children = tree.children
        # The stack holds nodes to enter and, complemented, the length to cut `undo` back to.
        stack = [graph.start]
        while stack:
            node = stack.pop()
            if node < 0:
                while len(undo) > ~node:
                    variable, current[variable] = undo.pop()
                    changed.append(variable)
                continue
            mark = len(undo)
            if node in phis:
                for variable, value in phis[node].items():
                    undo.append((variable, current.get(variable, UNDEFINED)))
                    changed.append(variable)
                    current[variable] = value
            for kind, variable, site in accesses[node]:
                value = value_at[site] = current.get(variable, UNDEFINED)
                if kind != READ:
                    undo.append((variable, value))
                    changed.append(variable)
                    current[variable] = value_at[site] = len(values)
                    operands = _NO_OPERANDS if kind == WRITE else {value}
                    values.append(Value(variable, node, site, operands))
            if len(undo) > mark and stack:
                stack.append(~mark)
            stack += children[node]
            if not phis:
                continue
            for target in graph.successors[node]:
                if target in phis:
                    here, since = phis[target], seen_up_to.get(target, -1)
                    to_look_at: Collection[int] = here
                    if since >= 0 and len(changed) - since < len(here):
                        to_look_at = changed[since:]
                    for variable in to_look_at:
                        if variable in here:
                            values[here[variable]].operands.add(current.get(variable, UNDEFINED))
                    seen_up_to[target] = len(changed)

    def sites_reaching(self, roots: Collection[int]) -> set[int]:
        """The sites of the writes that any of these values may come from."""
        seen, work = set(roots), list(roots)
        for value in work:
            fresh = self.values[value].operands - seen
            seen |= fresh
            work += fresh
        return {site for value in work if (site := self.values[value].site) is not None}

    def least_labels(self, labels: list[int | None], limit: int) -> list[tuple[int, ...]]:
        """For every value, the `limit` least labels of the sites that reach it, ascending.

        This takes O(limit) for each operand, where listing every set in full is quadratic.
        """
        values = self.values
        least: list[tuple[int, ...]] = []
        for _, _, site, _ in values:
            label = None if site is None else labels[site]
            least.append(() if label is None else (label,))
        merging = [number for number, value in enumerate(values) if value.operands]
        if not merging:
            return least
        slot = {number: i for i, number in enumerate(merging)}
        graph = [[slot[v] for v in values[number].operands if v in slot] for number in merging]
        for component in strong_components(graph):
            found: set[int] = set()
            for member in component:
                found.update(least[merging[member]])
                for operand in values[merging[member]].operands:
                    found.update(least[operand])
            shared = tuple(sorted(found)[:limit])
            for member in component:
                least[merging[member]] = shared
        return least

    def readers(self) -> list[list[int]]:
        """The def-use chains: for each value, the sites that read it."""
        readers: list[list[int]] = [[] for _ in self.values]
        for site, value in self.value_at.items():
            if self.values[value].site != site:
                readers[value].append(site)
        return readers
