"""A code object's variables in SSA form, over the whole flow graph."""

from __future__ import annotations

from itertools import chain

from ..core import ssa
from ..core.lazy import lazy
from .accesses import accesses_of
from .closures import Late, late_bindings
from .control import endless_loops
from .flow import END, START, Flow
from .opcodes import DELETE, MAY_WRITE, UNBIND, WRITE, mask, where
from .scopes import inner_writes
from .shapes import Shape, shape_of

_IS_ASSIGNMENT = mask([WRITE, MAY_WRITE])


class Values:
    """A site is an instruction's index. Those after the listing's are `del`s and parameters."""

    def __init__(self, flow: Flow):
        self.flow = flow
        listing = flow.listing
        self.names = listing.variables
        self._deletion = len(listing.roles)
        self._parameters = 2 * len(listing.roles)
        self.accesses = accesses_of(flow)
        self.summary = ssa.summarise(self.accesses)

    def steps_by_line(self, node: int) -> list[tuple[int, int | None, int]]:
        """A node's instructions in order: the line, and the kind of access and variable if any."""
        listing = self.flow.listing
        if node == START:
            return [(listing.code.co_firstlineno, kind, v) for kind, v, _ in self.accesses[START]]
        by_instruction: dict[int, list[tuple[int | None, int]]] = {}
        for kind, variable, site in self.accesses[node]:
            by_instruction.setdefault(site % self._deletion, []).append((kind, variable))
        return [
            (listing.spans[i][0], *step)
            for i in self.flow.items[node]
            for step in by_instruction.get(i, [(None, 0)])
        ]

    @lazy
    def shape(self) -> Shape:
        flow = self.flow
        loops = endless_loops(flow, flow.edges) if flow.may_loop_forever else []
        return shape_of(len(flow.items), flow.edges + [(loop[0], END) for loop in loops])

    @lazy
    def live_before(self) -> list[int]:
        return ssa.live_before(self.shape.graph, self.summary.reads, self.summary.kills)

    @lazy
    def unbound(self) -> set[int]:
        """The reads that may be unbound when they happen, which for a closure is when it runs."""
        safe = [site for site, late in self.late.items() if not late.may_run_unbound]
        return self._unbound_here.difference(safe) if safe else self._unbound_here

    @lazy
    def late(self) -> dict[int, Late]:
        """The captures of variables that may be bound only after the closure is made."""
        return late_bindings(self.flow, self._unbound_here) if self.flow.listing.captured else {}

    @lazy
    def _unbound_here(self) -> set[int]:
        """The reads that may be unbound: none, if nothing is deleted or live before it is set."""
        roles = self.flow.listing.roles
        if (
            not self.live_before[START]
            and not self.shared
            and DELETE not in roles
            and UNBIND not in roles
        ):
            return set()
        return self.flow.unbound()

    @lazy
    def seen_beside(self) -> dict[int, tuple[int, ...]]:
        """For some reads, the lines of definitions that they see beside their SSA value."""
        inner = self.flow.listing.inner_reads
        reached = inner.keys() & chain.from_iterable(self.flow.items) if inner else ()
        late = {site: late.lines for site, late in self.late.items()}
        return late | {site: inner[site] for site in sorted(reached)}

    @lazy
    def minimal_phis(self) -> dict[int, int]:
        """For each node that has any φ, a bit set of their variables."""
        has_merges = self.flow.loop_heads or len(self.flow.edges) >= len(self.flow.items)
        assigned = self.summary.assigns
        return self.shape.minimal_phis(assigned) if has_merges and any(assigned[1:]) else {}

    @lazy
    def pruned_phis(self) -> dict[int, int]:
        return ssa.prune(self.minimal_phis, self.live_before) if self.minimal_phis else {}

    @lazy
    def ssa(self) -> ssa.SSA:
        return ssa.SSA(self.shape.graph, self.shape.dominators, self.accesses, self.pruned_phis)

    @lazy
    def definition_lines(self) -> list[int | None]:
        """For each site, its line if it is a real assignment."""
        listing = self.flow.listing
        lines: list[int | None] = [None] * self._parameters
        for i in where(listing.roles, _IS_ASSIGNMENT):
            lines[i] = listing.spans[i][0] or None
        lines += [listing.code.co_firstlineno] * len(self.names)
        return lines

    @lazy
    def shared(self) -> dict[int, tuple[int, ...]]:
        """The variables that other code can assign, with the lines where inner functions do."""
        listing = self.flow.listing
        if listing.scope != "module" and not listing.code.co_cellvars + listing.code.co_freevars:
            return {}
        writes = inner_writes(listing.code)
        shared = {
            variable: tuple(sorted(line for line in writes[name] if line))
            for variable, name in enumerate(self.names if writes else ())
            if name in writes
        }
        if listing.scope == "function":
            for variable in range(len(self.names) - len(listing.code.co_freevars), len(self.names)):
                shared.setdefault(variable, ())
        return shared

    @lazy
    def outliving(self) -> int:
        """A bit set of the variables that other code can read: cells, and a namespace's names."""
        listing = self.flow.listing
        if listing.scope != "function":
            return (1 << len(self.names)) - 1
        outliving = 0
        for variable in (*listing.captured, *self.shared):
            outliving |= 1 << variable
        return outliving
