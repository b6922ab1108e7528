"""Joins and uses: SSA values, told as the lines of the assignments behind them."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from operator import attrgetter
from typing import TypeVar

from ..core.ssa import READ
from ..frontend.values import Values
from .facts import LISTED_DEFINITIONS, Join, Reached, Use

R = TypeVar("R", bound=Reached)
Places = dict[tuple[int, int], list[int]]
"""For a line and a variable, SSA values or other lines."""
_ORDER = attrgetter("line", "variable")


class Definitions:
    def __init__(self, values: Values):
        self._values = values
        self._flow = values.flow
        self._least = values.ssa.least_labels(values.definition_lines, LISTED_DEFINITIONS + 1)

    def _every(self, roots: list[int], more: Collection[int]) -> tuple[int, ...]:
        lines = self._values.definition_lines
        found = {line for site in self._values.ssa.sites_reaching(roots) if (line := lines[site])}
        return tuple(sorted(found.union(more)))

    def _records(self, kind: type[R], places: Places, beside: Places) -> list[R]:
        """In the order of their lines and names. `beside` has lines that SSA does not know of."""
        least, names, shared = self._least, self._values.names, self._values.shared
        records = []
        for (line, variable), roots in places.items():
            more = shared.get(variable, ())
            if beside and (line, variable) in beside:
                more = (*more, *beside[line, variable])
            if more or roots.count(roots[0]) < len(roots):
                every = set(more).union(*map(least.__getitem__, set(roots)))
                lines = tuple(sorted(every)[: LISTED_DEFINITIONS + 1])
            else:
                lines = least[roots[0]]
            is_cut = len(lines) > LISTED_DEFINITIONS
            in_full = partial(self._every, roots, more) if is_cut else None
            records.append(kind(names[variable], line, lines, in_full, variable in shared))
        records.sort(key=_ORDER)
        return records

    def _read_at(self) -> Places:
        spans, value_at = self._flow.listing.spans, self._values.ssa.value_at
        places: Places = {}
        for steps in self._values.accesses:
            for kind, variable, site in steps:
                if kind == READ and spans[site][0]:
                    places.setdefault((spans[site][0], variable), []).append(value_at[site])
        return places

    def uses(self) -> tuple[Use, ...]:
        listing, places = self._flow.listing, self._read_at()
        beside: Places = {}
        for site, lines in self._values.seen_beside.items():
            place = listing.spans[site][0], listing.args[site]
            places.setdefault(place, [])
            beside.setdefault(place, []).extend(lines)
        uses = self._records(Use, places, beside)
        unbound, names = self._values.unbound, self._values.names
        doubtful = {(listing.spans[i][0], names[listing.args[i]]) for i in unbound}
        for use in uses:
            use.maybe_unbound = (use.line, use.variable) in doubtful if unbound else False
        return tuple(uses)

    def joins(self) -> tuple[Join, ...]:
        if not self._values.pruned_phis:
            return ()
        flow, live = self._flow, self._values.live_before
        successors = self._values.shape.graph.successors
        places: Places = {}
        for node, phis in self._values.ssa.phis.items():
            # A merge in plumbing is told at the lines where control goes on from it.
            onward = [node]
            for later in onward:
                if not flow.lines[later]:
                    onward += [target for target in successors[later] if target not in onward]
                    continue
                line = flow.statement(flow.lines[later][0])
                for variable, value in phis.items():
                    if self._least[value] and (later == node or live[later] >> variable & 1):
                        places.setdefault((line, variable), []).append(value)
        return tuple(self._records(Join, places, {}))
