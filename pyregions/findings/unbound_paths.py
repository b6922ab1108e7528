"""The paths on which a variable is read while it is unbound, and the most believable of them."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Final, NamedTuple

from ..core.dataflow import bits
from ..core.lazy import lazy
from ..frontend.flow import JUMP
from ..frontend.opcodes import LOOKUP, READ, UNBIND, WRITE
from ..frontend.unbound import bound_on_entry
from ..sources.suppressions import is_silenced
from .doubts import Doubt, Doubts
from .finding import CONFIDENCES, Confidence
from .paths import Demand, Path, Point, Search
from .reaching import entries_of, nodes_of_instructions
from .reads import Read, points_before
from .terms import Term
from .transfer import TransferFunctions

if TYPE_CHECKING:
    from ..analysis.function import Function

_MOST_LATER_READS: Final = 8
"""How many reads after the first that can fail are tried for a more believable path."""


class Fault(NamedTuple):
    read: Read
    path: Path
    doubt: Doubt
    is_certain: bool
    """No assignment reaches the read."""
    is_silenced: bool

    @property
    def rule(self) -> str:
        return _rule(self.is_certain)

    @property
    def confidence(self) -> Confidence:
        if self.is_certain:
            return "high"
        return self.doubt.confidence if self.path.is_verified else "low"


def _rule(is_certain: bool) -> str:
    return "unbound" if is_certain else "maybe-unbound"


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
        if not self._others:
            return point.pending if is_unbound == point.pending.is_unbound else Bindings(is_unbound)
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
        self.flow = function.flow
        self.transfers = TransferFunctions(function, trusting=True)
        self._search = Search(self.transfers)
        self.writes: dict[int, list[int]] = {}
        """For each variable, the instructions that assign it."""
        listing = function.flow.listing
        for i in nodes_of_instructions(function.flow):
            if listing.roles[i] >= WRITE:
                self.writes.setdefault(listing.args[i], []).append(i)

    @lazy
    def _ranking_search(self) -> Search:
        """It has a budget of its own, so that ranking one finding costs no other its proof."""
        return Search(self.transfers, expects_paths=True)

    @lazy
    def _further_search(self) -> Search:
        """For a variable's later reads. It has a budget of its own for the same reason."""
        return Search(self.transfers)

    def faults(self, reads: Sequence[Read]) -> Iterator[Fault]:
        """The first fault of one variable, after any that comments silence."""
        for number, read in enumerate(reads):
            fault = self._fault_at(read, self._search)
            if fault and fault.is_silenced:
                yield fault
            elif fault:
                yield self._best_of(fault, reads[number + 1 :])
                return

    def further_faults(self, reads: Iterable[Read]) -> Iterator[Fault]:
        """Those of the other reads of a variable that has a fault, if a path proves them."""
        for read in reads:
            fault = self._fault_at(read, self._further_search)
            if fault and fault.path.is_verified:
                yield fault

    def removal(self, fault: Fault) -> Point | None:
        """The point in whose node a `del`, or the end of a clause, unbinds the variable."""
        points = fault.path.points
        if points[0].pending.is_unbound:
            return None
        return next(point for point in points if point.pending.is_unbound)

    def _fault(self, read: Read, path: Path) -> Fault:
        assert self._function.source
        line, name = read.node.lineno, self.flow.listing.variables[read.variable]
        # The first test spares most functions their SSA form.
        is_certain = not self._is_reached_by_a_write(read) and (line, name) in self._undefined
        doubt = self._doubts(read).weakest_step(path) if path.is_verified else Doubt()
        is_quiet = is_silenced(self._function.source, line, _rule(is_certain))
        return Fault(read, path, doubt, is_certain, is_quiet)

    @lazy
    def _undefined(self) -> set[tuple[int, str]]:
        """The lines and variables of the reads that no assignment reaches."""
        uses = self._function.uses
        return {(use.line, use.variable) for use in uses if not use.to_dict()["definitions"]}

    def _is_reached_by_a_write(self, read: Read) -> bool:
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

    def _fault_at(self, read: Read, search: Search) -> Fault | None:
        ends, tracked = points_before(self.transfers, read, {}, Bindings())
        path = search.path_to(ends, tracked, _Unbound(self.transfers, read.variable))
        if path is None:
            return None
        fault = self._fault(read, path)
        better = self._most_believable(read, path.heeded) if fault.doubt.cost else None
        return better if better and better.path.is_verified else fault

    def _best_of(self, first: Fault, later: Sequence[Read]) -> Fault:
        """The first fault, unless one of the later reads has a higher confidence."""
        best = first
        for read in later[:_MOST_LATER_READS]:
            if best.confidence == "high" or not best.path.is_verified:
                break
            fault = self._most_believable(read, best.path.heeded)
            if fault and not fault.is_silenced:
                best = min(best, fault, key=lambda each: CONFIDENCES.index(each.confidence))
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
            found = self._most_believable(fault.read, found.path.heeded, others)
        return found

    def first_failure(self, path: Path, variables: int) -> int | None:
        """The first of these variables that the path reads while it is unbound, before its end."""
        return self._follow(path, variables, stops_at_failure=True)[0] if variables else None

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

    def _most_believable(
        self, read: Read, heeded: Collection[Term], others: int = 0
    ) -> Fault | None:
        ends, tracked = points_before(self.transfers, read, {}, Bindings())
        tracked.update(heeded)
        demand = _Unbound(self.transfers, read.variable, others)
        path = self._doubts(read).most_believable(self._ranking_search, ends, tracked, demand)
        return self._fault(read, path) if path else None
