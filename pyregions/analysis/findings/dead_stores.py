"""The rule `dead-store`: an assignment whose value no path reads."""

from __future__ import annotations

import ast
import re
from bisect import bisect_right
from math import inf
from typing import TYPE_CHECKING, Final

from ...core.lazy import remembered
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
# A name that is assigned on its own, unless to a placeholder that ends the line.
_ASSIGNMENT: Final = re.compile(
    r"""(?: ^ | [;:=(\[,](?=\s*\w+\s*:=) | [;:=] | \b(?:if|elif|while) ) \s*
    (?= (\w+) \s* (?: :[^=]* | [-+*/%&|^@<>]* ) = (?! = )
        (?! (?<![-+*/%&|^@<>]=) \s* (?: None|True|False|0|""|''|\[]|{} ) \s* (?:\#|$) ) )""",
    re.VERBOSE,
)
_ASSIGNMENTS: Final = (ast.Assign, ast.AnnAssign, ast.AugAssign, ast.NamedExpr)
_ACKNOWLEDGED: Final = re.compile(r"#.*(?:noqa(?!:)|F841|unused-variable)", re.IGNORECASE)
_TEST: Final = re.compile(r"(?:^|\.)(?:test|bench|setup_|setUp)")
_EXPECTS: Final = re.compile("raises|warns|suppress", re.IGNORECASE)
# With these at hand, a variable may be there to keep an object alive, or to be found in the frame.
_WATCHERS: Final = INTROSPECTION.union(
    ("weakref", "gc", "getrefcount", "_getframe", "currentframe")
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
        if not is_read[target] and target.id not in found and not _is_let_be(function, target):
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
    if not stores or not _WATCHERS.isdisjoint(code.co_names):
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


def _is_let_be(function: Function, target: ast.Name) -> bool:
    assert function.source
    syntax = syntax_of(function)
    holder = syntax.parents[target]
    if not isinstance(holder, _ASSIGNMENTS) or holder.value is None:
        return True
    lines = function.source.lines[holder.lineno - 1 : holder.end_lineno]
    if any(map(_ACKNOWLEDGED.search, lines)) or target.id.lower().startswith(("dummy", "unused")):
        return True
    if isinstance(holder, ast.AugAssign):
        return not _is_lost_update(syntax, holder, target.id)
    if _is_placeholder(holder.value) or len(getattr(holder, "targets", ())) > 1:
        return True
    # What is wanted may be the call, and what is asked may be only whether it raises.
    is_call = isinstance(holder.value, ast.Call | ast.Await)
    if is_call and _TEST.search(function.name):
        return True
    around = syntax.parents[holder]
    is_alone = isinstance(around, ast.Try | ast.With) and around.body == [holder]
    is_only_mention = len(syntax.names[target.id]) == 1
    if isinstance(around, ast.Try) and around.handlers and holder in around.body:
        return is_alone or is_only_mention
    if isinstance(around, ast.With) and any(
        _EXPECTS.search(last_name(i.context_expr)) for i in around.items
    ):
        return True
    return target.id in _in_annotations(function)


def _is_lost_update(syntax: Syntax, update: ast.AugAssign, name: str) -> bool:
    """`+=` may change a list in place, and the last `position += 4` of several is for symmetry."""
    updates = [
        parent
        for use in syntax.names[name]
        if isinstance(parent := syntax.parents[use], ast.AugAssign) and parent.target is use
    ]
    is_alone = [syntax.parents[each] for each in updates].count(syntax.parents[update]) == 1
    is_immutable = isinstance(update.value, ast.Constant | ast.JoinedStr)
    return is_alone and is_immutable and not _may_be_an_array(syntax, name)


def _may_be_an_array(syntax: Syntax, name: str) -> bool:
    """`row += 1` changes an array in place, which matters if the array came from elsewhere."""
    values = [
        getattr(syntax.parents[use], "value", None)
        for use in syntax.names[name]
        if isinstance(use.ctx, ast.Store) and not isinstance(syntax.parents[use], ast.AugAssign)
    ]
    return not any(
        isinstance(value, ast.Constant | ast.Call | ast.JoinedStr | ast.BinOp) for value in values
    )


@remembered
def _in_annotations(function: Function) -> set[str]:
    """The words in annotations, which name a local type alias without reading it."""
    annotations = [
        annotation
        for node in ast.walk(syntax_of(function).root)
        if (annotation := getattr(node, "annotation", None) or getattr(node, "returns", None))
    ]
    return {word for each in annotations for word in re.findall(r"\w+", ast.unparse(each))}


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
    if len(uses) == 1:
        return f"`{target.id}` is assigned and never read"
    return f"the value assigned to `{target.id}` is never read"
