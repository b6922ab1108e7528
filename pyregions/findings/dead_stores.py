"""The rule `dead-store`: an assignment whose value no path reads."""

from __future__ import annotations

import ast
import re
from bisect import bisect_right
from collections import Counter
from itertools import takewhile
from math import inf
from typing import TYPE_CHECKING, Final

from ..analysis.syntax import last_name, span_of
from ..core.lazy import remembered
from ..core.ssa import READ, WRITE, live_before
from ..frontend.flow import END
from ..frontend.screens.graph import BlockGraph, UseDef, unread_stores
from ..sources.source import Source
from .changes import READERS
from .finding import Finding, finding_at
from .index import SyntaxIndex, syntax_of
from .namespace import INTROSPECTION
from .queries import queries_of

if TYPE_CHECKING:
    from ..analysis.function import Function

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
_WORK: Final = (ast.Call, ast.Await, ast.ListComp, ast.BinOp, ast.UnaryOp, ast.Subscript)
_ACKNOWLEDGED: Final = re.compile(r"#.*(?:noqa(?!:)|F841|unused-variable)", re.IGNORECASE)
_PUT_OFF: Final = re.compile(r"TODO|FIXME|XXX|[=(]|\bassert\b")
_TEST: Final = re.compile(r"(?:^|\.)(?:test|bench|setup_|setUp)")
_EXPECTS: Final = re.compile("raises|warns|suppress", re.IGNORECASE)
# With these at hand, a variable may be there to keep an object alive, or to be found in the frame.
_WATCHERS: Final = INTROSPECTION.union(
    ("weakref", "gc", "getrefcount", "_getframe", "currentframe")
)


def dead_stores(function: Function, graph: BlockGraph, use_def: UseDef) -> list[Finding]:
    suspects = _suspects(function, graph, use_def)
    if not suspects:
        return []
    syntax, listing = syntax_of(function), function.flow.listing
    is_read: dict[ast.Name, bool] = {}
    for site, is_live in _liveness(function, {name for _, name in suspects}).items():
        span, name = listing.spans[site], listing.variables[listing.args[site]]
        if (span[0], name) in suspects:
            # From 3.13 a store may know only its line, so those on one line are judged as one.
            for target in syntax.names_at((span[0], 0, 0, 0), syntax.written(name), ast.Store):
                is_read[target] = is_read.get(target, False) or is_live
    found: dict[str, Finding] = {}
    for target in sorted(is_read, key=span_of):
        if not is_read[target] and target.id not in found and not _is_let_be(function, target):
            message = _message(syntax, target)
            found[target.id] = finding_at(function, target, "dead-store", message, target.id)
    return list(found.values())


def _suspects(function: Function, graph: BlockGraph, use_def: UseDef) -> set[tuple[int, str]]:
    """Lines and names, after the checks that need neither a graph nor a tree."""
    code, names = function.code, use_def.names
    stores = [
        (unit, names[variable])
        for variable, unit in unread_stores(graph, use_def)
        if not names[variable].startswith("_") and names[variable] not in code.co_freevars
    ]
    if stores and function.scope == "module":
        stores = [store for store in stores if not queries_of(function).is_used_inside(store[1])]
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
    if target.id.lower().startswith(("dummy", "unused")):
        return True
    if _is_explained(function.source, holder, target.id):
        return True
    if function.scope == "module" and any(isinstance(n, _WORK) for n in ast.walk(holder.value)):
        return True  # a script, whose steps are run and looked at one by one
    if isinstance(holder, ast.AugAssign):
        return not _is_lost_update(syntax, holder, target.id)
    return (
        _is_placeholder(holder.value)
        or len(getattr(holder, "targets", ())) > 1
        or _is_for_effect(function, holder, holder.value, target.id)
        or _ends_a_series(syntax, holder, target.id)
        or target.id in _in_annotations(function)
    )


def _is_explained(source: Source, holder: ast.stmt | ast.expr, name: str) -> bool:
    """Whether the store is marked for another linter, or is read by a comment just after it."""
    last = holder.end_lineno or holder.lineno
    if any(map(_ACKNOWLEDGED.search, source.lines[holder.lineno - 1 : last])):
        return True
    following = (text.strip() for text in source.lines[last : last + 3])
    comments = takewhile(lambda text: text[:1] in ("", "#"), following)
    return any(name in re.findall(r"\w+", text) and _PUT_OFF.search(text) for text in comments)


def _is_for_effect(function: Function, holder: ast.AST, value: ast.expr, name: str) -> bool:
    """Whether what is wanted may be the call itself, or to see if the statement raises."""
    syntax = syntax_of(function)
    around = syntax.parents[holder]
    if isinstance(value, _WORK) and _TEST.search(function.name):
        return True
    if isinstance(value, ast.Call) and _callees(function)[last_name(value)] > 2:
        return True
    if isinstance(around, ast.With):
        return any(_EXPECTS.search(last_name(item.context_expr)) for item in around.items)
    is_tried = isinstance(around, ast.Try) and bool(around.handlers) and holder in around.body
    return is_tried and (len(syntax.names[name]) == 1 or getattr(around, "body", ()) == [holder])


def _ends_a_series(syntax: SyntaxIndex, holder: ast.AST, name: str) -> bool:
    """The last of several `state = step(state)` in one suite is written like the others."""
    uses = [use for use in syntax.names[name] if isinstance(use.ctx, ast.Load)]
    calls = [syntax.parents[use] for use in uses if isinstance(syntax.parents[use], ast.Call)]
    steps = [
        step
        for call in calls
        if isinstance(step := syntax.parents[call], ast.Assign)
        and last_name(step.targets[0]) == name
    ]
    return holder in steps and [syntax.parents[s] for s in steps].count(syntax.parents[holder]) > 1


@remembered
def _callees(function: Function) -> Counter[str]:
    """How often each name is called, leaving out the builtins that only give an answer."""
    calls = (last_name(node) for node in syntax_of(function).nodes if isinstance(node, ast.Call))
    return Counter(name for name in calls if name and name not in READERS)


def _is_lost_update(syntax: SyntaxIndex, update: ast.AugAssign, name: str) -> bool:
    """`+=` may change a list in place, and the last `position += 4` of several is for symmetry."""
    updates = [
        parent
        for use in syntax.names[name]
        if isinstance(parent := syntax.parents[use], ast.AugAssign) and parent.target is use
    ]
    is_alone = [syntax.parents[each] for each in updates].count(syntax.parents[update]) == 1
    is_immutable = isinstance(update.value, ast.Constant | ast.JoinedStr)
    return is_alone and is_immutable and not _may_be_an_array(syntax, name)


def _may_be_an_array(syntax: SyntaxIndex, name: str) -> bool:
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


def _message(syntax: SyntaxIndex, target: ast.Name) -> str:
    uses = syntax.names[target.id]
    if len(uses) == 1:
        return f"`{target.id}` is assigned and never read"
    return f"the value assigned to `{target.id}` is never read"
