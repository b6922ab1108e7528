"""The rules `unbound` and `maybe-unbound`: a read of a variable that can find no value.

A variable's fault is its first read that can fail, or a later one that is more believable. It has
further faults only for further causes. Faults that have one cause then become one finding.
"""

from __future__ import annotations

import ast
from collections.abc import Container
from typing import TYPE_CHECKING, Final

from ..core.lazy import remembered
from ..frontend.listing import slot_names
from ..frontend.opcodes import UNBIND
from .causes import Group, distinct_faults, grouped, missed_by
from .finding import Finding, finding_at, listed
from .index import SyntaxIndex, syntax_of
from .paths import Point
from .queries import queries_of
from .reads import BROAD, is_expected, reads_at
from .unbound_paths import Fault, UnboundPaths
from .witness import witness_of

if TYPE_CHECKING:
    from ..analysis.function import Function

_NAME_ERRORS: Final = ("NameError", "UnboundLocalError")
_ENDS_WITH_CLAUSE: Final = "the `except` clause on line {} deletes it at its end"
_SPENT: Final = "the search for a path spent its budget"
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
    paths = UnboundPaths(function)
    faults = [fault for reads in variables_reads for fault in distinct_faults(paths, reads)]
    return [_finding(function, paths, group) for group in grouped(paths, faults)]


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


def _finding(function: Function, paths: UnboundPaths, group: Group) -> Finding:
    fault, read = group.fault, group.fault.read.node
    witness = []
    if not fault.path.is_verified:
        cause = _missed(function, paths, fault) if fault.is_certain else _SPENT
    elif removal := paths.removal(fault):
        line, cause = _removed(function, paths, fault, removal)
        witness = witness_of(function, fault.path, (), {read.lineno, line})
    else:
        cause = _missed(function, paths, fault)
        witness = witness_of(function, fault.path, missed_by(paths, fault), {read.lineno})
    message = f"`{read.id}` {'is' if fault.is_certain else 'may be'} unbound: {cause}"
    if fault.doubt.words and not fault.is_certain:
        message += f", {fault.doubt.words}"
    found = finding_at(function, read, fault.rule, message, read.id, witness, fault.confidence)
    return found.together_with(group.also)


def _missed(function: Function, paths: UnboundPaths, fault: Fault) -> str:
    spans, read = function.flow.listing.spans, fault.read
    lines = sorted({spans[i][0] for i in paths.writes.get(read.variable, [])} - {0})
    if not lines:
        return "nothing that can run assigns it"
    if set(lines) <= _clauses(function).get(read.node.id, set()):
        return _ENDS_WITH_CLAUSE.format(lines[0])
    if not fault.is_certain:
        return f"a path misses {_assignments(lines)}"
    if lines[0] < read.node.lineno:
        return f"every path misses {_assignments(lines)}"
    if function.scope == "function" and queries_of(function).assigns(read.node.id):
        return f"line {lines[0]} assigns it, which hides the global"
    return f"it is not assigned until line {lines[0]}"


def _removed(
    function: Function, paths: UnboundPaths, fault: Fault, removal: Point
) -> tuple[int, str]:
    """The line of the `del` or `except` clause that unbinds the variable, and the words."""
    flow, node = function.flow, paths.transfers.of_node(removal.node)
    for transfer in node.before(removal.instruction, fault.read.variable):
        line = flow.listing.spans[transfer.instruction][0]
        if transfer.role == UNBIND and line:
            return line, f"line {line} deletes it"
    # The end of a clause has no line. It is that of the last such clause on the path.
    clauses = _clauses(function).get(fault.read.node.id, set())
    lines = (line for point in fault.path.points for line in flow.lines[point.node])
    passed = [line for line in lines if line in clauses]
    line = passed[-1] if passed else min(clauses, default=0)
    return line, _ENDS_WITH_CLAUSE.format(line)


@remembered
def _clauses(function: Function) -> dict[str | None, set[int]]:
    """For each name, the lines of the `except` clauses that bind it."""
    found: dict[str | None, set[int]] = {}
    for node in syntax_of(function).nodes:
        if isinstance(node, ast.ExceptHandler):
            found.setdefault(node.name, set()).add(node.lineno)
    return found


def _assignments(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"its assignment on line {lines[0]}"
    if len(lines) > _MOST_LISTED:
        return f"its {len(lines)} assignments"
    return f"its assignments on lines {listed([str(line) for line in lines])}"
