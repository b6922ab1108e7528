"""The paths on which a variable is read while it is unbound, and the most believable of them."""

from __future__ import annotations

import ast
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Final, NamedTuple

from ..core.dataflow import bits
from ..core.lazy import lazy
from ..frontend.flow import JUMP
from ..frontend.opcodes import LOOKUP, READ, UNBIND, WRITE
from ..frontend.unbound import bound_on_entry
from .doubts import Doubt, Doubts
from .paths import Demand, Path, Point, Search
from .reaching import entries_of, nodes_of_instructions
from .reads import Read, points_before
from .transfer import TransferFunctions

if TYPE_CHECKING:
    from ..analysis.function import Function

_MOST_LATER_READS: Final = 8
"""How many reads after the first that can fail are tried for a more believable path."""


class Fault(NamedTuple):
    read: Read
    path: Path
    doubt: Doubt


class Bindings(NamedTuple):
    """What the path before a point must do: leave the variable unbound, and bind some others."""

    is_unbound: bool = True
    """False before the `del` that unbinds it."""
    bound: int = 0
    """A bit set of the variables that are read later, and must not fail first."""


class _Unbound(Demand):
    """That a variable has no value, and that no read of one of the `others` fails on the way."""

    def __init__(self, transfers: TransferFunctions, variable: int, others: int = 0):
        self._transfers = transfers
        self._variable = variable
        self._others = others
        self._given = bound_on_entry(transfers.flow.listing)

    def before_node(self, point: Point) -> Hashable | None:
        is_unbound, bound = point.pending
        node = self._transfers.of_node(point.node)
        completes = point.later is None or self._transfers.flow.kinds[point.edge] <= JUMP
        if is_unbound:
            for transfer in node.before(point.instruction, self._variable):
                if transfer.role == UNBIND:
                    is_unbound = False
                    break
                if transfer.role > UNBIND or (transfer.role in (READ, LOOKUP) and completes):
                    return None  # it is assigned, or a read has shown that it was
        for other in bits(self._others):
            for transfer in node.before(point.instruction, other):
                if transfer.role > UNBIND:
                    bound &= ~(1 << other)
                elif transfer.role == UNBIND and bound >> other & 1:
                    return None
                elif transfer.role in (READ, LOOKUP):
                    bound |= 1 << other
        return Bindings(is_unbound, bound)

    def may_begin(self, pending: Bindings) -> bool:
        is_given = self._given >> self._variable & 1
        return not (pending.is_unbound and is_given) and not pending.bound & ~self._given


class UnboundPaths:
    def __init__(self, function: Function):
        self._function = function
        self.transfers = TransferFunctions(function, trusting=True)
        self._search = Search(self.transfers)
        self._is_reached: dict[ast.Name, bool] = {}
        self.writes: dict[int, list[int]] = {}
        """For each variable, the instructions that assign it."""
        listing = function.flow.listing
        for i in nodes_of_instructions(function.flow):
            if listing.roles[i] >= WRITE:
                self.writes.setdefault(listing.args[i], []).append(i)

    @lazy
    def _ranking_search(self) -> Search:
        """It has a budget of its own, so that ranking one finding costs no other its proof."""
        return Search(self.transfers)

    def is_reached_by_a_write(self, read: Read) -> bool:
        """Whether the graph has a way from one of the function's own assignments to the read."""
        if read.node not in self._is_reached:
            self._is_reached[read.node] = self._finds_a_write(read)
        return self._is_reached[read.node]

    def _finds_a_write(self, read: Read) -> bool:
        flow, node_of = self._function.flow, nodes_of_instructions(self._function.flow)
        work: list[tuple[int, int | None]]
        work = [(node_of[i], i) for i in read.instructions if i in node_of]
        seen: set[int] = set()
        for node, instruction in work:
            transfers = self.transfers.of_node(node).before(instruction, read.variable)
            role = next((each.role for each in transfers if each.role >= UNBIND), None)
            if role is None:
                sources = {flow.edges[edge][0] for edge in entries_of(flow)[node]} - seen
                seen |= sources
                work += [(source, None) for source in sources]
            elif role > UNBIND:
                return True
        return False

    def fault_at(self, read: Read) -> Fault | None:
        ends, tracked = points_before(self.transfers, read, {}, Bindings())
        path = self._search.path_to(ends, tracked, _Unbound(self.transfers, read.variable))
        if path is None:
            return None
        if not path.is_verified:
            return Fault(read, path, Doubt())
        fault = Fault(read, path, self._doubts(read).weakest_step(path))
        better = self._most_believable(read) if fault.doubt.cost else None
        return better if better and better.path.is_verified else fault

    def best_of(self, first: Fault, later: Sequence[Read]) -> Fault:
        """The first fault, unless one of the later reads has a higher confidence."""
        best = first
        for read in later[:_MOST_LATER_READS]:
            if best.doubt.confidence == "high":
                break
            fault = self._most_believable(read)
            if fault and fault.path.is_verified and fault.doubt.confidence != best.doubt.confidence:
                best = min(best, fault, key=lambda each: each.doubt.cost)
        return best

    def avoiding(self, fault: Fault, variables: int) -> Fault | None:
        """The same fault by a path on which none of these variables fails first, if any."""
        others = 0
        found: Fault | None = fault
        while found and found.path.is_verified:
            failed = self.first_failure(found.path, variables)
            if failed is None:
                break
            if others >> failed & 1:
                return None
            others |= 1 << failed
            found = self._most_believable(fault.read, others)
        return found

    def first_failure(self, path: Path, variables: int) -> int | None:
        """The first of these variables that the path reads while it is unbound, before its end."""
        return self._follow(path, variables, stops_at_failure=True)[0]

    def unbound_after(self, path: Path, variables: int) -> int:
        """Those of these variables that are unbound at the end of the path."""
        return self._follow(path, variables, stops_at_failure=False)[1]

    def _follow(self, path: Path, variables: int, stops_at_failure: bool) -> tuple[int | None, int]:
        unbound = variables & ~bound_on_entry(self._function.flow.listing)
        for point in path.points:
            for transfer in reversed(self.transfers.of_node(point.node).before(point.instruction)):
                bit = 1 << transfer.variable if transfer.variable >= 0 else 0
                if transfer.role > UNBIND:
                    unbound &= ~bit
                elif transfer.role == UNBIND:
                    unbound |= bit & variables
                elif transfer.role in (READ, LOOKUP) and unbound & bit and stops_at_failure:
                    return transfer.variable, unbound
        return None, unbound

    def _doubts(self, read: Read) -> Doubts:
        return Doubts(self._function, self.writes.get(read.variable, []), read.instructions)

    def _most_believable(self, read: Read, others: int = 0) -> Fault | None:
        ends, tracked = points_before(self.transfers, read, {}, Bindings())
        demand, doubts = _Unbound(self.transfers, read.variable, others), self._doubts(read)
        path = doubts.most_believable(self._ranking_search, ends, tracked, demand)
        if path is None:
            return None
        return Fault(read, path, doubts.weakest_step(path) if path.is_verified else Doubt())
