"""Which instructions can run after which."""

from __future__ import annotations

from collections.abc import Container, Iterable

from ..analysis.function import Function
from ..core.lazy import remembered
from ..frontend.flow import Flow
from ..frontend.returning import has_with


@remembered
def nodes_of_instructions(flow: Flow) -> dict[int, int]:
    """For each instruction that can run, its node."""
    return {i: node for node, items in enumerate(flow.items) for i in items}


@remembered
def exits_of(flow: Flow) -> list[list[int]]:
    """For each node, the edges that leave it."""
    exits: list[list[int]] = [[] for _ in flow.items]
    for edge, (source, _) in enumerate(flow.edges):
        exits[source].append(edge)
    return exits


@remembered
def entries_of(flow: Flow) -> list[list[int]]:
    """For each node, the edges that enter it."""
    entries: list[list[int]] = [[] for _ in flow.items]
    for edge, (_, target) in enumerate(flow.edges):
        entries[target].append(edge)
    return entries


def without_knowledge(function: Function) -> Function:
    """The function as if nothing were known of its callees: each may return, or swallow.

    A rule that states a fact holds it against this one's graph.
    """
    code, callees = function.code, function.callees
    if not callees or not (has_with(code) or callees.may_end(code)):
        return function
    return _apart(function)


@remembered
def _apart(function: Function) -> Function:
    return Function(function.code, function.path, function.source, function.exceptions, False)


def reached_from(flow: Flow, starts: Iterable[int], stops: Container[int] = ()) -> set[int]:
    """The instructions that can run after one of `starts`, with none of `stops` in between."""
    node_of, exits = nodes_of_instructions(flow), exits_of(flow)
    work = [(node_of[i], flow.items[node_of[i]].index(i) + 1) for i in starts if i in node_of]
    reached: set[int] = set()
    entered: set[int] = set()
    for node, first in work:
        for i in flow.items[node][first:]:
            if i in reached:
                break
            reached.add(i)
            if i in stops:
                break
        else:
            followers = {flow.edges[edge][1] for edge in exits[node]} - entered
            entered |= followers
            work += [(follower, 0) for follower in followers]
    return reached
