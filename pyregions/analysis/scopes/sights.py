"""What a call can see of the function that makes it, beyond its arguments.

    limit = 2
    table.query("n > @limit")       # reads `limit`
    template.format(**locals())     # reads every variable
    warn("old", stacklevel=2)       # tells who called

The library table says which callees look, and the call's arguments say how far. A function of
the file counts if it is seen to look above its own frame. This errs towards seeing too much.
What it misses is a function of another file, and an `@name` in a text from another file, if this
one does not import pandas.
"""

from __future__ import annotations

import ast
import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import Final, Literal, NamedTuple

from ...core.lazy import remembered
from ...frontend.listing import slot_names
from ...frontend.symbols import CALLED
from ..callees import library
from ..callees.library import Facts, Sees
from ..callees.sight_screen import with_aliases
from ..syntax import Def, defaults, in_same_scope, last_name, root_and_steps
from .bindings import assigned_values
from .scope import Scope

_FAR: Final = 99
"""A number of frames that is not known."""

_SEEING: Final = library.last_names(lambda facts: facts.sees)
_SEEING_ABOVE: Final = library.last_names(
    lambda facts: facts.sees in ("callers", "frame", "frame-above", "stacklevel")
)
_VARIABLES_OF_FRAME: Final = frozenset({"f_locals", "getargvalues"})
_IDENTITY_OF_FRAME: Final = frozenset({"f_back", "f_code"})
_WORD, _MARKED_WORD = re.compile(r"(\w+)"), re.compile(r"@(\w+)")


class Sight(NamedTuple):
    kind: Literal["callers", "variables", "frame"]
    """Who called; the variables during the call; or those for as long as the result is kept."""
    names: frozenset[str] | None = None
    """The only variables that it can read, if a text names them."""

    def reads(self, name: str) -> bool:
        return self.kind != "callers" and (self.names is None or name in self.names)


_CALLERS, _VARIABLES, _FRAME = Sight("callers"), Sight("variables"), Sight("frame")


class _Look(NamedTuple):
    """How many frames above its own a function looks, and whether at their variables."""

    reach: int
    at_variables: bool


def sight_of(call: ast.Call, scope: Scope) -> Sight | None:
    """`scope` is the one in which the call stands. None if it sees nothing but its arguments."""
    sights = [_of_library(sees, call, scope) for sees in _ways_of_seeing(call, scope)]
    if _reach(call, scope):
        sights.append(_CALLERS)
    if any(_evaluates(each, scope) for each in _arguments(call)):  # as in `map(eval, texts)`
        sights.append(_VARIABLES)
    for look in _looks_of_callee(call, scope, _onlookers(scope.module)):
        sights.append(_FRAME if look.at_variables else _CALLERS)
    found = [each for each in sights if each]
    for widest in _FRAME, _VARIABLES:
        if widest in found:
            return widest
    if names := frozenset(name for each in found for name in each.names or ()):
        return Sight("variables", names)
    return _CALLERS if _CALLERS in found else None


def sights_in(scope: Scope) -> Iterator[tuple[ast.Call, Sight]]:
    """The calls of a scope that see anything, in no order. Those in its lambdas are left out."""
    for node in in_same_scope(scope.node.body):
        if isinstance(node, ast.Call) and (sight := sight_of(node, scope)):
            yield node, sight


def _arguments(call: ast.Call) -> list[ast.expr]:
    return [*call.args, *(keyword.value for keyword in call.keywords)]


def _ways_of_seeing(call: ast.Call, scope: Scope) -> set[Sees]:
    rows = _rows(call.func, scope)
    callees = [call.func]
    if isinstance(call.func, ast.Name):  # as after `ask = table.query`
        for binder in scope.binders.get(call.func.id, ()):
            callees += assigned_values(binder, call.func.id)
    for method in (each.attr for each in callees if isinstance(each, ast.Attribute)):
        rows.append(library.method(method))
        # In a file that imports duckdb, any object may be one of its connections.
        if "duckdb" in scope.callees.names.mentioned:
            rows.append(library.trusted(f"duckdb.connect.{method}"))
    return {facts.sees for facts in rows if facts.sees}


def _rows(node: ast.expr, scope: Scope) -> list[Facts]:
    """Of the callees that an expression may be. What one of them returned is not that callee."""
    dotted = (each for each in scope.possible(node) if isinstance(each, str))
    return [library.trusted(each) for each in dotted if not each.endswith(CALLED)]


def _evaluates(node: ast.expr, scope: Scope) -> bool:
    if not isinstance(node, ast.Name | ast.Attribute):
        return False
    return any(facts.sees == "code" for facts in _rows(node, scope))


def _of_library(sees: Sees, call: ast.Call, scope: Scope) -> Sight | None:
    match sees:
        case "variables" if not call.args:
            return _VARIABLES
        case "debugger":
            return _VARIABLES
        case "globals" if scope is scope.module:
            return _VARIABLES
        case "code":
            namespaces = _arguments(call)[1:]
            has_own = any(not isinstance(each, ast.Constant | ast.Starred) for each in namespaces)
            return None if has_own else _VARIABLES
        case "frame":
            return _FRAME
        case "frame-above" if not _level(call):
            return _FRAME
        case "names" | "marked-names" if _arguments(call):
            return _of_texts(call, scope, is_marked=sees == "marked-names")
        case "names":  # as `SQLContext()`, which takes them all
            return _VARIABLES
    return None


def _of_texts(call: ast.Call, scope: Scope, is_marked: bool) -> Sight | None:
    """The text is the first argument. Unless it is a literal, it may name any variable."""
    text = _arguments(call)[0]
    for keyword in call.keywords:
        if keyword.arg in ("expr", "query", "formula"):
            text = keyword.value
    if isinstance(text, ast.Constant):
        names = (_MARKED_WORD if is_marked else _WORD).findall(str(text.value))
        return Sight("variables", frozenset(names)) if names else None
    # `query` and `eval` are common names, as in `session.query(User)`.
    if not is_marked or any("@" in string for string in _strings_behind(text, scope)):
        return _VARIABLES
    # The text comes from elsewhere, such as a parameter or an attribute.
    is_class = last_name(root_and_steps(text)[0])[:1].isupper() and not last_name(text).isupper()
    if "pandas" in scope.callees.names.mentioned and not is_class:
        return _VARIABLES
    own = _marked_words(scope.module).intersection(scope.binders)
    return Sight("variables", own) if own else None


@remembered
def _marked_words(module: Scope) -> frozenset[str]:
    """Each `@name` in a literal of the file."""
    literals = (node.value for node in ast.walk(module.node) if isinstance(node, ast.Constant))
    texts = (each for each in literals if isinstance(each, str))
    return frozenset(name for text in texts for name in _MARKED_WORD.findall(text))


def _strings_behind(text: ast.expr, scope: Scope) -> Iterator[str]:
    """The literals in an expression, and in all that binds the names in it, and so on."""
    work: list[tuple[ast.AST, Scope]] = [(text, scope)]
    seen: set[tuple[str, Scope]] = set()
    for root, around in work:
        for node in ast.walk(root):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.value
            if not isinstance(node, ast.Name):
                continue
            owner = around.owner_of(node.id)
            if owner and (node.id, owner) not in seen:
                seen.add((node.id, owner))
                work += [(each, owner) for each in _sources(owner, node.id)]


def _sources(scope: Scope, name: str) -> Iterator[ast.AST]:
    for binder in scope.binders.get(name, ()):
        if isinstance(binder, ast.For):
            yield binder.iter
        elif not isinstance(binder, ast.ClassDef):
            yield binder
    if isinstance(scope.node, Def) and (default := defaults(scope.node.args).get(name)):
        yield default


def _reach(call: ast.Call, scope: Scope) -> int:
    """How many frames above the one that makes it a call of the library looks."""
    ways = _ways_of_seeing(call, scope)
    if "frame" in ways or "callers" in ways:
        return _FAR
    if "frame-above" in ways:
        return _level(call)
    levels = [each.value for each in call.keywords if each.arg == "stacklevel"]
    if "stacklevel" in ways:
        levels += call.args[2:3]
    return max(_number(levels[0]) - 1, 0) if levels else 0


def _level(call: ast.Call) -> int:
    return _number(_arguments(call)[0]) if _arguments(call) else 0


def _number(node: ast.expr) -> int:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, int) else _FAR


# The file's own functions.


def _looks_of_callee(call: ast.Call, scope: Scope, looks: dict[Scope, _Look]) -> list[_Look]:
    """A method is known by its name, whatever the receiver, and a class by its `__init__`."""
    if not looks:
        return []
    meanings = scope.possible(call.func)
    callees = {scope.scope_of(each[0]) for each in meanings if isinstance(each, tuple)}
    is_outside = bool(meanings) and not callees
    found = []
    for function, look in looks.items():
        is_named = function.name == last_name(call) and not is_outside
        makes_instance = function.name in ("__init__", "__new__") and function.parent in callees
        if function in callees or is_named or makes_instance:
            found.append(look)
    return found


@remembered
def _onlookers(module: Scope) -> dict[Scope, _Look]:
    """The file's functions to which it matters which function calls them."""
    lines = module.source.lines
    signs = [n for n, line in enumerate(lines, 1) if "stacklevel" in line]
    functions = [each for each in module.descendants if isinstance(each.node, Def)]
    words = _library_words(module)
    upwards = _with_aliases(module, set(_SEEING_ABOVE))
    looks: dict[Scope, _Look] = {}
    for function in functions:
        code = function.code
        is_named = not code or not upwards.isdisjoint(code.co_names + slot_names(code))
        if (is_named or _has_line(function, signs)) and (look := _own_look(function, words)):
            looks[function] = look
    waiting = list(looks)
    for callee in waiting:  # one that looks two frames up makes its callers look one up
        if not 1 < looks[callee].reach < _FAR:
            continue
        for caller in functions:
            if caller not in looks and _calls(caller, callee.name):
                looks[caller] = looks[callee]._replace(reach=looks[callee].reach - 1)
                waiting.append(caller)
    return looks


def _has_line(function: Scope, lines: list[int]) -> bool:
    assert isinstance(function.node, Def)
    at = bisect_left(lines, function.node.lineno)
    return at < len(lines) and lines[at] <= (function.node.end_lineno or 0)


def _calls(caller: Scope, name: str) -> bool:
    if caller.code and name not in caller.code.co_names + caller.code.co_freevars:
        return False
    parts = ast.walk(caller.node)
    return any(isinstance(part, ast.Call) and last_name(part) == name for part in parts)


def _own_look(function: Scope, words: frozenset[str]) -> _Look | None:
    """A warning for the direct caller moves with its line, and `f_globals` is that of the file."""
    parts = list(ast.walk(function.node))
    calls = [
        part
        for part in parts
        if isinstance(part, ast.Call) and (last_name(part) in words or part.keywords)
    ]
    reach = max((_reach(call, function) for call in calls), default=0)
    frames = {call for call in calls if _ways_of_seeing(call, function) & {"frame", "frame-above"}}
    if not frames:
        return _Look(reach, False) if reach > 1 else None
    names = set(map(last_name, parts))
    if "f_back" in names:
        reach = _FAR
    is_returned = any(isinstance(part, ast.Return) and part.value in frames for part in parts)
    if reach and (is_returned or names & _VARIABLES_OF_FRAME):
        return _Look(reach, True)
    return _Look(reach, False) if reach > 1 or (reach and names & _IDENTITY_OF_FRAME) else None


# The screen.


@remembered
def sight_words(module: Scope) -> frozenset[str]:
    """A screen: a live call sees nothing unless it has one of these names, or a `stacklevel`."""
    own = set()
    for function in _onlookers(module):
        is_special = function.name in ("__init__", "__new__")
        own.add(function.parent.name if is_special and function.parent else function.name)
    return _library_words(module) | _with_aliases(module, own)


@remembered
def _library_words(module: Scope) -> frozenset[str]:
    return _with_aliases(module, set(_SEEING))


def _with_aliases(module: Scope, callees: set[str]) -> frozenset[str]:
    """With the parameters that have one as their default, which bytecode does not tell."""
    words = with_aliases(module.callees.names, callees)
    for function in module.descendants:
        if isinstance(function.node, Def):
            given = defaults(function.node.args).items()
            words.update(name for name, default in given if last_name(default) in words)
    return frozenset(words)
