"""The rules `unbound` and `maybe-unbound`: the first read of a variable that can find no value."""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING, Final

from ..analysis.callees.trust import TrustingCallees
from ..analysis.syntax import Comprehension, last_name, span_of
from ..core.dataflow import bits
from ..core.lazy import lazy
from ..frontend.opcodes import DELETE, PEEK, UNBIND, WRITE
from ..frontend.screens.graph import BlockGraph, UseDef, unbound_suspects, without_swallowing
from .finding import Finding, finding_at
from .index import SyntaxIndex, syntax_of
from .logic import State
from .paths import NO_VARIABLE, Point, Search
from .queries import queries_of
from .terms import places
from .transfer import TransferFunctions
from .witness import telling_edges, told

if TYPE_CHECKING:
    from ..analysis.function import Function

_NAME_ERRORS: Final = ("NameError", "UnboundLocalError")
_BROAD: Final = ("Exception", "BaseException")
_ENDS_WITH_CLAUSE: Final = "the `except` clause on line {} deletes it at its end"

Reads = dict[ast.Name, list[int]]
"""For each read in the source, its instructions: a `finally` body has several copies."""


def unbound_reads(function: Function, graph: BlockGraph, use_def: UseDef) -> list[Finding]:
    variables, callees = unbound_suspects(graph, use_def), function.callees
    if variables and isinstance(callees, TrustingCallees) and (plain := without_swallowing(graph)):
        variables = variables if callees.marks(function.code) else unbound_suspects(plain, use_def)
    if not variables:
        return []
    suspects = {use_def.names[variable] for variable in bits(variables)}
    if function.scope != "function":
        namespace = queries_of(function)
        suspects = {name for name in suspects if not namespace.may_supply(name)}
    if not suspects:
        return []
    listing = function.flow.listing
    doubted = sorted(
        i for i in function.flow.unbound() if listing.variables[listing.args[i]] in suspects
    )
    reads = _reads(function, doubted) if doubted else {}
    if not reads:
        return []
    checker = _Checker(function)
    found = (checker.first_fault(variable, some) for variable, some in reads.items())
    return [finding for finding in found if finding]


def _reads(function: Function, instructions: list[int]) -> dict[int, Reads]:
    """By variable, leaving out those whose absence the function expects."""
    listing, syntax = function.flow.listing, syntax_of(function)
    reads: dict[int, Reads] = {}
    for i in instructions:
        role, variable = listing.roles[i], listing.args[i]
        name = syntax.written(listing.variables[variable])
        span = listing.spans[i] if i < listing.size else (listing.spans[i][0], 0, 0, 0)
        nodes = syntax.names_at(span, name, ast.Del if role == DELETE else ast.Load)
        if role == PEEK:
            nodes = [node for node in nodes if _runs_here(syntax, node, function.scope)]
        elif not nodes:  # as in `total += 1`
            nodes = syntax.names_at(span, name, ast.Store)
            nodes = [node for node in nodes if isinstance(syntax.parents[node], ast.AugAssign)]
        if nodes:
            reads.setdefault(variable, {}).setdefault(nodes[0], []).append(i)
    probed = _looked_up(syntax) if reads else set()
    return {
        variable: some
        for variable, some in reads.items()
        if not any(node.id in probed or _is_probe(syntax, node) for node in some)
    }


def _runs_here(syntax: SyntaxIndex, read: ast.Name, scope: str) -> bool:
    """Whether a read in a comprehension is made where it stands, of a value from outside it."""
    wholes = [around for around, _ in syntax.around(read) if isinstance(around, Comprehension)]
    if not wholes:
        return isinstance(syntax.parents[read], ast.expr) and any(
            isinstance(around, ast.Compare) for around, _ in syntax.around(read)
        )
    is_lazy = isinstance(wholes[-1], ast.GeneratorExp) and not isinstance(
        syntax.parents[wholes[-1]], ast.Call | ast.For | ast.Starred | ast.YieldFrom
    )
    is_own = any(
        isinstance(node, ast.Name) and node.id == read.id and isinstance(node.ctx, ast.Store)
        for node in ast.walk(wholes[-1])
    )
    return scope == "function" and not is_lazy and not is_own


def _is_probe(syntax: SyntaxIndex, read: ast.Name) -> bool:
    """Whether a read is there to find out if the variable is bound, or may safely fail."""
    is_bare = isinstance(syntax.parents[read], ast.Expr | ast.Delete)
    for around, child in syntax.around(read):
        expected: list[ast.expr] = []
        if isinstance(around, ast.Try | ast.TryStar) and child in around.body:
            if is_bare and any(not h.type or last_name(h.type) in _BROAD for h in around.handlers):
                return True
            expected = [handler.type for handler in around.handlers if handler.type]
        elif isinstance(around, ast.With) and child in around.body:
            expected = [item.context_expr for item in around.items]
        if any(last_name(n) in _NAME_ERRORS for each in expected for n in ast.walk(each)):
            return True
    return False


def _looked_up(syntax: SyntaxIndex) -> set[object]:
    """The names in tests like `"name" in locals()`."""
    found: set[object] = set()
    for callee in "locals", "vars", "dir":
        for node in syntax.names.get(callee, ()):
            parts = ast.walk(syntax.parents[syntax.parents[node]])
            found.update(part.value for part in parts if isinstance(part, ast.Constant))
    return found


class _Checker:
    def __init__(self, function: Function):
        self._function = function
        self._transfers = TransferFunctions(function, trusting=True)
        self._search = Search(self._transfers)
        flow = function.flow
        self._node_of = {i: node for node, items in enumerate(flow.items) for i in items}
        self._writes: dict[int, list[int]] = {}
        for i in self._node_of:
            if flow.listing.roles[i] >= WRITE:
                self._writes.setdefault(flow.listing.args[i], []).append(i)

    def first_fault(self, variable: int, reads: Reads) -> Finding | None:
        flow, transfers = self._function.flow, self._transfers
        for read in sorted(reads, key=span_of):
            ends = []
            for i in reads[read]:
                states: list[State] = [{}]
                if flow.listing.roles[i] == PEEK:
                    states = transfers.logic.holds({}, transfers.guard_of(read), True, ())
                if i in self._node_of:
                    ends += [Point(self._node_of[i], state, variable, i) for state in states]
            tracked = places(transfers.guard_of(read)) if any(end.state for end in ends) else ()
            if path := self._search.path_to(ends, tracked):
                return self._finding(variable, read, path)
        return None

    def _finding(self, variable: int, read: ast.Name, path: list[Point]) -> Finding:
        function, listing = self._function, self._function.flow.listing
        writes = self._writes.get(variable, [])
        lines = sorted({listing.spans[i][0] for i in writes} - {0})
        is_certain = not self._definitions.get((read.lineno, listing.variables[variable]), True)
        state = "is unbound" if is_certain else "may be unbound"
        removal = self._removal(variable, read.id, path)
        anchors, writers = {read.lineno}, [self._node_of[i] for i in writes]
        if removal:
            line, cause = removal
            anchors.add(line)
        elif lines and set(lines) <= self._clauses.get(read.id, set()):
            cause = _ENDS_WITH_CLAUSE.format(lines[0])
        elif not lines:
            cause = "nothing that can run assigns it"
        elif is_certain and lines[0] >= read.lineno:
            cause = f"it is not assigned until line {lines[0]}"
            if function.scope == "function" and queries_of(function).assigns(read.id):
                cause = f"line {lines[0]} assigns it, which hides the global"
        else:
            cause = f"{'every' if is_certain else 'a'} path misses {_assignments(lines)}"
        edges = telling_edges(function, self._search, path, () if removal else writers, anchors)
        rule = "unbound" if is_certain else "maybe-unbound"
        message = f"`{read.id}` {state}: {cause}"
        return finding_at(function, read, rule, message, read.id, told(function, edges))

    @lazy
    def _definitions(self) -> dict[tuple[int, str], bool]:
        """For a line and a variable, whether any assignment reaches it."""
        return {
            (use.line, use.variable): bool(use.to_dict()["definitions"])
            for use in self._function.uses
        }

    def _removal(self, variable: int, name: str, path: list[Point]) -> tuple[int, str] | None:
        """The line of the `del` or `except` clause that unbinds the variable, and the words."""
        flow = self._function.flow
        unbinding = next((p for p in path if p.variable != NO_VARIABLE), path[0])
        if unbinding is path[0]:
            return None
        for step in self._transfers.steps(unbinding.node):
            line = flow.listing.spans[step.instruction][0]
            is_later = (
                unbinding.instruction is not None and step.instruction >= unbinding.instruction
            )
            if step.variable == variable and step.role == UNBIND and line and not is_later:
                return line, f"line {line} deletes it"
        # The end of a clause has no line. It is that of the last such clause on the path.
        clauses = self._clauses.get(name, set())
        passed = [line for point in path for line in flow.lines[point.node] if line in clauses]
        line = passed[-1] if passed else min(clauses, default=0)
        return line, _ENDS_WITH_CLAUSE.format(line)

    @lazy
    def _clauses(self) -> dict[str | None, set[int]]:
        """For each name, the lines of the `except` clauses that bind it."""
        found: dict[str | None, set[int]] = {}
        for node in self._transfers.syntax.nodes:
            if isinstance(node, ast.ExceptHandler):
                found.setdefault(node.name, set()).add(node.lineno)
        return found


def _assignments(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"its assignment on line {lines[0]}"
    if len(lines) > 4:
        return f"its {len(lines)} assignments"
    return f"its assignments on lines {', '.join(map(str, lines[:-1]))} and {lines[-1]}"
