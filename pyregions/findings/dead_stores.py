"""The rule `dead-store`: an assignment whose value no path reads."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Container
from itertools import takewhile
from typing import Final

from ..analysis.callees import library
from ..analysis.facts import Condition
from ..analysis.function import Function
from ..analysis.quoting import code_on
from ..analysis.syntax import last_name, span_of
from ..core.lazy import remembered
from ..core.ssa import READ, WRITE, live_before
from ..frontend import opcodes
from ..frontend.flow import END, Flow
from ..frontend.scopes import inner_codes
from ..sources.source import Source
from .changes import READERS
from .finding import Finding, finding_at, listed
from .index import SyntaxIndex, syntax_of
from .queries import queries_of
from .reaching import reached_from, without_knowledge
from .reads import is_test

_PLACEHOLDERS: Final = (None, False, True, 0, -1, "", b"", ...)
_EMPTY_TYPES: Final = ("list", "dict", "set", "tuple", "str", "bytes", "frozenset", "object")
_ASSIGNMENTS: Final = (ast.Assign, ast.AnnAssign, ast.AugAssign, ast.NamedExpr)
_WORK: Final = (ast.Call, ast.Await, ast.ListComp, ast.BinOp, ast.UnaryOp, ast.Subscript)
_ACKNOWLEDGED: Final = re.compile(r"#.*(?:noqa(?!:)|F841|unused-variable)", re.IGNORECASE)
_PUT_OFF: Final = re.compile(r"TODO|FIXME|XXX|[=(]|\bassert\b")
_EXPECTS: Final = re.compile("raises|warns|suppress", re.IGNORECASE)
_WATCHERS: Final = library.last_names(lambda facts: facts.watches) | {"f_locals"}
"""With these at hand, a variable may be there to keep an object alive, or to be seen in a frame."""


def dead_stores(function: Function, suspects: Container[tuple[int, str]]) -> list[Finding]:
    """`suspects` are lines and names."""
    syntax = syntax_of(function)
    targets = [
        name
        for uses in syntax.names.values()
        for name in uses
        if type(name.ctx) is ast.Store
        and (name.lineno, name.id) in suspects
        and is_judged(function, name.id)
        and not _is_let_be(function, name)
    ]
    if not targets:
        return []
    plain = without_knowledge(function)
    listing, is_read = plain.flow.listing, _liveness(plain)
    # From 3.13 a store may know only its line, so those on one line are judged as one.
    sites: dict[tuple[int, str], list[int]] = {}
    for site in is_read:
        line, variable = listing.spans[site][0], listing.variables[listing.args[site]]
        sites.setdefault((line, variable), []).append(site)
    found: dict[tuple[int, str], Finding] = {}
    for target in sorted(targets, key=span_of):
        place = target.lineno, target.id
        own = sites.get(place)
        if not own or place in found or any(is_read[site] for site in own):
            continue
        if not _is_read_unseen(function, target.id):
            found[place] = _finding(function, target, _overwriting(plain.flow, own))
    return list(found.values())


def is_judged(function: Function, name: str) -> bool:
    """False for a variable that says it is unused, or that other code may want."""
    code = function.code
    if name.startswith("_") or name in code.co_freevars or not _WATCHERS.isdisjoint(code.co_names):
        return False
    if name in code.co_cellvars and function.scope == "function":
        closures = (each for each in inner_codes(code) if name in each.co_freevars)
        if any(not each.co_name.startswith("<") for each in closures):
            return False
    return function.scope != "module" or not queries_of(function).is_used_inside(name)


def _liveness(function: Function) -> dict[int, bool]:
    """For each store, whether anything can read what it stores."""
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
                if site < flow.listing.size:
                    stores[site] = bool(live >> variable & 1)
                live = live & ~(1 << variable) | held
    return stores


def _overwriting(flow: Flow, sites: list[int]) -> list[int]:
    """The lines of the other assignments that can come next after the copies of a store."""
    listing, variable = flow.listing, flow.listing.args[sites[0]]
    writes = {i for i in opcodes.find(listing.roles, opcodes.WRITE) if listing.args[i] == variable}
    following = writes.intersection(reached_from(flow, sites, stops=writes))
    return sorted({listing.spans[i][0] for i in following.difference(sites)} - {0})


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
        return _expects_failure(syntax, holder) or not _is_lost_update(syntax, holder, target.id)
    return (
        _is_placeholder(holder.value)
        or len(getattr(holder, "targets", ())) > 1
        or _is_for_effect(function, holder, holder.value, target.id)
        or _ends_a_series(syntax, holder, target.id)
    )


def _is_read_unseen(function: Function, name: str) -> bool:
    """Whether an annotation, a query or a callee may read what no instruction does."""
    return name in _in_annotations(function) or queries_of(function).is_seen_by_a_call(name)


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
    if isinstance(value, _WORK) and is_test(function):
        return True
    if isinstance(value, ast.Call) and _callees(function)[last_name(value)] > 2:
        return True
    if _expects_failure(syntax, holder):
        return True
    is_tried = isinstance(around, ast.Try) and bool(around.handlers) and holder in around.body
    return is_tried and (len(syntax.names[name]) == 1 or getattr(around, "body", ()) == [holder])


def _expects_failure(syntax: SyntaxIndex, holder: ast.AST) -> bool:
    items = getattr(syntax.parents[holder], "items", ())
    return any(_EXPECTS.search(last_name(item.context_expr)) for item in items)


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


def _finding(function: Function, target: ast.Name, overwriting: list[int]) -> Finding:
    assert function.source
    message = f"the value assigned to `{target.id}` is never read"
    if len(syntax_of(function).names[target.id]) == 1:
        message = f"`{target.id}` is assigned and never read"
    elif len(overwriting) == 1:
        message += f": line {overwriting[0]} overwrites it"
    elif overwriting:
        message += f": lines {listed([str(line) for line in overwriting])} overwrite it"
    # The lines are alternatives, and a witness is one path.
    witness = [Condition(n, code_on(function.source, n), "ran") for n in overwriting[:1]]
    return finding_at(function, target, "dead-store", message, target.id, witness)
