"""The rules `unbound` and `maybe-unbound`: a read of a variable that can find no value.

Each variable gets one fault: its first read that can fail, or a later one that is more
believable. Faults that have one cause then become one finding.
"""

from __future__ import annotations

import ast
from collections.abc import Container, Hashable, Iterator
from typing import TYPE_CHECKING, Final, NamedTuple

from ..core.lazy import lazy
from ..frontend.listing import slot_names
from ..frontend.opcodes import UNBIND
from ..sources.suppressions import is_silenced
from .finding import CONFIDENCES, Confidence, Finding, finding_at, listed
from .index import SyntaxIndex, syntax_of
from .paths import Path
from .queries import queries_of
from .raisers import begins_exception
from .reaching import nodes_of_instructions
from .reads import BROAD, Read, is_expected, reads_at
from .unbound_paths import Fault, UnboundPaths
from .witness import missing_edges, witness_of

if TYPE_CHECKING:
    from ..analysis.function import Function

_NAME_ERRORS: Final = ("NameError", "UnboundLocalError")
_ENDS_WITH_CLAUSE: Final = "the `except` clause on line {} deletes it at its end"
_MOST_LISTED: Final = 4


def unbound_reads(function: Function, suspects: Container[str]) -> list[Finding]:
    code = function.code
    names = slot_names(code) if function.scope == "function" else code.co_names
    judged = {name for name in names if name in suspects}
    if function.scope != "function":
        judged = {name for name in judged if not queries_of(function).may_supply(name)}
    if not judged:
        return []
    listing = function.flow.listing
    doubted = [i for i in function.flow.unbound() if listing.variables[listing.args[i]] in judged]
    if not doubted:
        return []
    syntax = syntax_of(function)
    probed = _looked_up(syntax)
    variables_reads = [
        reads
        for reads in reads_at(function, doubted).values()
        if not any(read.node.id in probed or _is_probe(syntax, read.node) for read in reads)
    ]
    if not variables_reads:
        return []
    checker = _Checker(function)
    faults = [fault for reads in variables_reads for fault in checker.faults(reads)]
    return [checker.finding(group) for group in checker.grouped(faults)]


def _is_probe(syntax: SyntaxIndex, read: ast.Name) -> bool:
    """Whether a read is there to find out if the variable is bound, or may safely fail."""
    is_bare = isinstance(syntax.parents[read], ast.Expr | ast.Delete)
    return is_expected(syntax, read, _NAME_ERRORS + BROAD if is_bare else _NAME_ERRORS)


def _looked_up(syntax: SyntaxIndex) -> set[object]:
    """The names in tests like `"name" in locals()`."""
    found: set[object] = set()
    for callee in "locals", "vars", "dir":
        for node in syntax.names.get(callee, ()):
            parts = ast.walk(syntax.parents[syntax.parents[node]])
            found.update(part.value for part in parts if isinstance(part, ast.Constant))
    return found


class _Group(NamedTuple):
    """The fault that is told, the causes on its path, and the other variables that share one."""

    fault: Fault
    causes: list[Hashable]
    also: list[str]


class _Checker:
    def __init__(self, function: Function):
        self._function = function
        self._flow = function.flow
        self._paths = UnboundPaths(function)

    def faults(self, reads: list[Read]) -> Iterator[Fault]:
        """The fault of one variable, after any that comments silence."""
        for number, read in enumerate(reads):
            fault = self._paths.fault_at(read)
            if fault and self._is_silenced(read):
                yield fault
            elif fault:
                later = [each for each in reads[number + 1 :] if not self._is_silenced(each)]
                yield fault if self._is_certain(read) else self._paths.best_of(fault, later)
                return

    def _is_certain(self, read: Read) -> bool:
        if self._paths.is_reached_by_a_write(read):  # which spares most functions their SSA form
            return False
        return (read.node.lineno, self._flow.listing.variables[read.variable]) in self._undefined

    @lazy
    def _undefined(self) -> set[tuple[int, str]]:
        """The lines and variables of the reads that no assignment reaches."""
        uses = self._function.uses
        return {(use.line, use.variable) for use in uses if not use.to_dict()["definitions"]}

    def _rule(self, read: Read) -> str:
        return "unbound" if self._is_certain(read) else "maybe-unbound"

    def _is_silenced(self, read: Read) -> bool:
        assert self._function.source
        return is_silenced(self._function.source, read.node.lineno, self._rule(read))

    def _confidence(self, fault: Fault) -> Confidence:
        if self._is_certain(fault.read):
            return "high"
        return fault.doubt.confidence if fault.path.is_verified else "low"

    # One finding for each cause.

    def grouped(self, faults: list[Fault]) -> list[_Group]:
        """A fault joins an earlier one if it has the same cause, or if that one always fails first.

        If it has no cause in common with the one that fails first, it is left out. It cannot
        happen, and is found when the other is mended.
        """
        verified = [fault for fault in faults if fault.path.is_verified]
        groups = [_Group(fault, [], []) for fault in faults if not fault.path.is_verified]
        variables = sum({1 << fault.read.variable for fault in verified})

        def order(fault: Fault) -> tuple[object, ...]:
            is_blocked = self._first_failure(fault, variables) is not None
            confidence = CONFIDENCES.index(self._confidence(fault))
            return is_blocked, confidence, fault.read.node.lineno, fault.read.node.col_offset

        by_cause: dict[Hashable, tuple[_Group, int]] = {}
        by_variable: dict[int | None, _Group] = {}
        for fault in sorted(verified, key=order):
            read, causes = fault.read, self._causes(fault)
            group, unbound = by_cause.get(causes[-1] if causes else None, (None, 0))
            if group and unbound >> read.variable & 1 and self._may_join(fault, group):
                group.also.append(read.node.id)
            elif own := self._on_a_path_of_its_own(fault, variables):
                group = _Group(own, self._causes(own) if own.path.is_verified else [], [])
                groups.append(group)
                if group.causes and not self._is_silenced(read):
                    unbound = self._paths.unbound_after(own.path, variables)
                    by_cause.setdefault(group.causes[-1], (group, unbound))
            else:
                group = by_variable.get(self._first_failure(fault, variables))
                if group and not set(causes).isdisjoint(group.causes):
                    group.also.append(read.node.id)
            if group:
                by_variable.setdefault(read.variable, group)
        return groups

    def _may_join(self, fault: Fault, group: _Group) -> bool:
        """Joining must not hide a fault under a lower confidence, or pass a comment by."""
        is_no_surer = CONFIDENCES.index(self._confidence(fault)) >= CONFIDENCES.index(
            self._confidence(group.fault)
        )
        is_other = fault.read.variable != group.fault.read.variable
        return is_no_surer and is_other and not self._is_silenced(fault.read)

    def _first_failure(self, fault: Fault, variables: int) -> int | None:
        others = variables & ~(1 << fault.read.variable)
        return self._paths.first_failure(fault.path, others) if others else None

    def _on_a_path_of_its_own(self, fault: Fault, variables: int) -> Fault | None:
        """A read that no assignment reaches is a fault whatever fails before it."""
        others = variables & ~(1 << fault.read.variable)
        own = self._paths.avoiding(fault, others) if others else fault
        return own or (fault if self._is_certain(fault.read) else None)

    def _causes(self, fault: Fault) -> list[Hashable]:
        """Why the path leaves the variable unbound. The last one is the last chance missed."""
        if removal := self._removal(fault.read, fault.path):
            return [removal]
        flow = self._flow
        return [
            # All that can raise on the way to one handler is one cause.
            flow.edges[edge][1] if begins_exception(flow, edge) else flow.labels[edge]
            for edge in self._missing_edges(fault)
        ]

    def _missing_edges(self, fault: Fault) -> list[int]:
        node_of = nodes_of_instructions(self._flow)
        writers = [node_of[i] for i in self._paths.writes.get(fault.read.variable, [])]
        return missing_edges(self._flow, fault.path, writers)

    # The words.

    def finding(self, group: _Group) -> Finding:
        read, path, doubt = group.fault
        name, is_certain = read.node.id, self._is_certain(read)
        witness = []
        if not path.is_verified:
            cause = self._missed(read) if is_certain else "the search for a path spent its budget"
        elif removal := self._removal(read, path):
            line, cause = removal
            witness = witness_of(self._function, path, (), {read.node.lineno, line})
        else:
            cause = self._missed(read)
            causes = self._missing_edges(group.fault)
            witness = witness_of(self._function, path, causes, {read.node.lineno})
        message = f"`{name}` {'is' if is_certain else 'may be'} unbound: {cause}"
        if doubt.words and not is_certain:
            message += f", {doubt.words}"
        confidence = self._confidence(group.fault)
        found = finding_at(
            self._function, read.node, self._rule(read), message, name, witness, confidence
        )
        return found.together_with(group.also)

    def _missed(self, read: Read) -> str:
        spans, name = self._flow.listing.spans, read.node.id
        lines = sorted({spans[i][0] for i in self._paths.writes.get(read.variable, [])} - {0})
        if not lines:
            return "nothing that can run assigns it"
        if set(lines) <= self._clauses.get(name, set()):
            return _ENDS_WITH_CLAUSE.format(lines[0])
        if not self._is_certain(read):
            return f"a path misses {_assignments(lines)}"
        if lines[0] < read.node.lineno:
            return f"every path misses {_assignments(lines)}"
        if self._function.scope == "function" and queries_of(self._function).assigns(name):
            return f"line {lines[0]} assigns it, which hides the global"
        return f"it is not assigned until line {lines[0]}"

    def _removal(self, read: Read, path: Path) -> tuple[int, str] | None:
        """The line of the `del` or `except` clause that unbinds the variable, and the words."""
        flow, points = self._flow, path.points
        if points[0].pending.is_unbound:
            return None
        unbinding = next(point for point in points if point.pending.is_unbound)
        node = self._paths.transfers.of_node(unbinding.node)
        for transfer in node.before(unbinding.instruction, read.variable):
            line = flow.listing.spans[transfer.instruction][0]
            if transfer.role == UNBIND and line:
                return line, f"line {line} deletes it"
        # The end of a clause has no line. It is that of the last such clause on the path.
        clauses = self._clauses.get(read.node.id, set())
        passed = [line for point in points for line in flow.lines[point.node] if line in clauses]
        line = passed[-1] if passed else min(clauses, default=0)
        return line, _ENDS_WITH_CLAUSE.format(line)

    @lazy
    def _clauses(self) -> dict[str | None, set[int]]:
        """For each name, the lines of the `except` clauses that bind it."""
        found: dict[str | None, set[int]] = {}
        for node in syntax_of(self._function).nodes:
            if isinstance(node, ast.ExceptHandler):
                found.setdefault(node.name, set()).add(node.lineno)
        return found


def _assignments(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"its assignment on line {lines[0]}"
    if len(lines) > _MOST_LISTED:
        return f"its {len(lines)} assignments"
    return f"its assignments on lines {listed([str(line) for line in lines])}"
