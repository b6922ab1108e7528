"""Why a path leaves a variable unbound, and the faults that have the same cause.

    if options:
        strict, limit = options
    if strict:                  # the finding
        return limit            # the same cause, and `strict` would have failed first

A cause is an outcome that misses an assignment, a handler that an exception goes to, or a `del`.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from .finding import CONFIDENCES
from .raisers import begins_exception
from .reaching import nodes_of_instructions
from .reads import Read
from .unbound_paths import Fault, UnboundPaths
from .witness import missing_edges


class Group(NamedTuple):
    """The fault that is told, and the names of the other variables that have its cause."""

    fault: Fault
    also: list[str]


def distinct_faults(paths: UnboundPaths, reads: Sequence[Read]) -> list[Fault]:
    """The first fault of one variable, and each later one that has a cause of its own."""
    faults = list(paths.faults(reads))
    if not faults or faults[-1].is_silenced or not faults[-1].path.is_verified:
        return faults
    known = set(_causes(paths, faults[-1]))
    for fault in paths.further_faults(reads[reads.index(faults[-1].read) + 1 :]):
        causes = _causes(paths, fault)
        if causes and causes[-1] not in known:
            faults.append(fault)
            if not fault.is_silenced:
                known.update(causes)
    return faults


def grouped(paths: UnboundPaths, faults: list[Fault]) -> list[Group]:
    """A fault joins another that has the same last cause, or that always fails before it.

    If it has no cause in common with the one that fails first, it is left out. It cannot happen,
    and is found when the other is mended.
    """
    verified = [fault for fault in faults if fault.path.is_verified]
    grouping = _Grouping(paths, sum({1 << fault.read.variable for fault in verified}))
    for fault in sorted(verified, key=grouping.order):
        grouping.add(fault)
    return grouping.groups + [Group(fault, []) for fault in faults if not fault.path.is_verified]


def missed_by(paths: UnboundPaths, fault: Fault) -> list[int]:
    """The edges of a fault's path that miss an assignment."""
    node_of = nodes_of_instructions(paths.flow)
    writers = [node_of[i] for i in paths.writes.get(fault.read.variable, [])]
    return missing_edges(paths.flow, fault.path, writers)


def _causes(paths: UnboundPaths, fault: Fault) -> list[Hashable]:
    """In the order of the path, so the last is the last chance that it missed."""
    flow = paths.flow
    if not fault.path.is_verified:
        return []
    if removal := paths.removal(fault):
        return [("removal", removal.node)]
    causes: list[Hashable] = []
    for edge in missed_by(paths, fault):
        is_exception = begins_exception(flow, edge)
        causes.append(("handler", flow.edges[edge][1]) if is_exception else flow.labels[edge])
    return causes


def _rank(fault: Fault) -> int:
    return CONFIDENCES.index(fault.confidence)


class _Grouping:
    def __init__(self, paths: UnboundPaths, variables: int):
        """`variables` is a bit set of those that have faults."""
        self._paths = paths
        self._variables = variables
        self.groups: list[Group] = []
        self._by_cause: dict[Hashable, tuple[Group, int]] = {}
        """A group, and the variables that are unbound at the end of its path."""
        self._by_variable: dict[int | None, Group] = {}

    def order(self, fault: Fault) -> tuple[object, ...]:
        """A group is led by a fault that can happen, and the most believable of those."""
        is_blocked = self._first_failure(fault) is not None
        return is_blocked, _rank(fault), fault.read.node.lineno, fault.read.node.col_offset

    def add(self, fault: Fault) -> None:
        own = self._paths.avoiding(fault, self._others(fault))
        if own is None and fault.is_certain:  # it is a fault whatever fails before it
            own = fault
        if own is None:
            group = self._with_same_cause(fault) or self._failing_first(fault)
        else:
            # A less believable path that only gets round another fault is no second cause.
            group = self._with_same_cause(own if _rank(own) <= _rank(fault) else fault)
        if group:
            if fault.read.node.id not in (group.fault.read.node.id, *group.also):
                group.also.append(fault.read.node.id)
        elif own:
            group = self._new_group(own)
        if group:
            self._by_variable.setdefault(fault.read.variable, group)

    def _new_group(self, fault: Fault) -> Group:
        group, causes = Group(fault, []), _causes(self._paths, fault)
        self.groups.append(group)
        if causes and not fault.is_silenced:
            unbound = self._paths.unbound_after(fault.path, self._variables)
            self._by_cause.setdefault(causes[-1], (group, unbound))
        return group

    def _with_same_cause(self, fault: Fault) -> Group | None:
        causes = _causes(self._paths, fault)
        if fault.is_silenced or not causes or causes[-1] not in self._by_cause:
            return None
        group, unbound = self._by_cause[causes[-1]]
        is_unbound_too = unbound >> fault.read.variable & 1
        return group if is_unbound_too and _rank(fault) >= _rank(group.fault) else None

    def _failing_first(self, fault: Fault) -> Group | None:
        group = self._by_variable.get(self._first_failure(fault))
        if group is None or set(_causes(self._paths, fault)).isdisjoint(
            _causes(self._paths, group.fault)
        ):
            return None
        return group

    def _others(self, fault: Fault) -> int:
        return self._variables & ~(1 << fault.read.variable)

    def _first_failure(self, fault: Fault) -> int | None:
        return self._paths.first_failure(fault.path, self._others(fault))
