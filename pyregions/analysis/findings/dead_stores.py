"""The rule `dead-store`: an assignment whose value no path reads."""

from __future__ import annotations

import ast
import re
from bisect import bisect_right
from math import inf
from typing import TYPE_CHECKING, Final

from ...core.ssa import READ, WRITE, live_before
from ...frontend.flow import END
from ...frontend.rough import Rough, Traffic, unread_stores
from .finding import Finding, finding_at
from .namespace import INTROSPECTION, namespace_of
from .syntax import Syntax, last_name, span_of, syntax_of

if TYPE_CHECKING:
    from ..function import Function

_PLACEHOLDERS: Final = (None, False, True, 0, -1, "", b"", ...)
_EMPTY_TYPES: Final = ("list", "dict", "set", "tuple", "str", "bytes", "frozenset", "object")
# A name that is assigned, unless to None.
_ASSIGNMENT: Final = re.compile(
    r"(?<![\w.])(?=(\w+)\s*(?::[^=]*|[-+*/%&|^@<>]*)=(?!=|\s*None\s*(?:#|$)))"
)


def dead_stores(function: Function, rough: Rough, traffic: Traffic) -> list[Finding]:
    suspects = _suspects(function, rough, traffic)
    if not suspects:
        return []
    syntax, listing = syntax_of(function), function.flow.listing
    is_read: dict[ast.Name, bool] = {}
    for site, is_live in _liveness(function, {name for _, name in suspects}).items():
        span, name = listing.spans[site], listing.variables[listing.args[site]]
        if (span[0], name) in suspects:
            for target in syntax.names_at(span, syntax.written(name), ast.Store):
                is_read[target] = is_read.get(target, False) or is_live
    found: dict[str, Finding] = {}
    for target in sorted(is_read, key=span_of):
        if not is_read[target] and target.id not in found and not _is_let_be(syntax, target):
            message = _message(syntax, target)
            found[target.id] = finding_at(function, target, "dead-store", message, target.id)
    return list(found.values())


def _suspects(function: Function, rough: Rough, traffic: Traffic) -> set[tuple[int, str]]:
    """Lines and names, after the checks that need neither a graph nor a tree."""
    code, names = function.code, traffic.names
    stores = [
        (unit, names[variable])
        for variable, unit in unread_stores(rough, traffic)
        if not names[variable].startswith("_") and names[variable] not in code.co_freevars
    ]
    if stores and function.scope == "module":
        stores = [store for store in stores if not namespace_of(function).is_used_inside(store[1])]
    if not stores or not INTROSPECTION.isdisjoint(code.co_names):
        return set()
    assert function.source
    starts = [(start // 2, line or 0) for start, _, line in code.co_lines()]
    placed = [(starts[bisect_right(starts, (unit, inf)) - 1][1], name) for unit, name in stores]
    return {(line, name) for line, name in placed if _is_assigned(function.source.line(line), name)}


def _is_assigned(text: str, name: str) -> bool:
    return any(found[1] == name for found in _ASSIGNMENT.finditer(text))


def _liveness(function: Function, names: set[str]) -> dict[int, bool]:
    """For each store to one of these variables, whether anything can read what it stores."""
    flow, values = function.flow, function.values
    reads, kills = list(values.summary.reads), values.summary.kills
    if function.scope != "function":
        reads[END] = values.outliving
    before = live_before(values.shape.graph, reads, kills)
    held = 0 if function.scope != "function" else values.outliving
    stores = {}
    for node, accesses in enumerate(values.accesses):
        live = held
        for successor in values.shape.graph.successors[node]:
            live |= before[successor]
        for kind, variable, site in reversed(accesses):
            if kind == READ:
                live |= 1 << variable
            elif kind == WRITE:
                if site < flow.listing.size and values.names[variable] in names:
                    stores[site] = bool(live >> variable & 1)
                live = live & ~(1 << variable) | held
    return stores


def _is_let_be(syntax: Syntax, target: ast.Name) -> bool:
    holder = syntax.parents[target]
    if isinstance(holder, ast.AugAssign):
        return not _is_lost_update(syntax, holder, target.id)
    if not isinstance(holder, ast.Assign | ast.AnnAssign | ast.NamedExpr) or holder.value is None:
        return True
    if _is_placeholder(holder.value) or target.id.lower().startswith(("dummy", "unused")):
        return True
    # A lone statement under `try` or `with` may be there only to see whether it raises.
    around = syntax.parents[holder]
    return isinstance(around, ast.Try | ast.With) and around.body == [holder]


def _is_lost_update(syntax: Syntax, update: ast.AugAssign, name: str) -> bool:
    """`+=` may change a list in place, so it counts only with a number or a string."""
    return isinstance(update.value, ast.Constant | ast.JoinedStr)


def _is_placeholder(value: ast.expr) -> bool:
    match value:
        case ast.Constant():
            return value.value in _PLACEHOLDERS
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=1)):
            return True
        case ast.List(elts=[]) | ast.Tuple(elts=[]) | ast.Dict(keys=[]):
            return True
        case ast.Call(args=[], keywords=[]):
            return last_name(value) in _EMPTY_TYPES
    return False


def _message(syntax: Syntax, target: ast.Name) -> str:
    uses = syntax.names[target.id]
    if not any(isinstance(use.ctx, ast.Load) for use in uses) and len(uses) == 1:
        return f"`{target.id}` is assigned and never read"
    return f"the value assigned to `{target.id}` is never read"
