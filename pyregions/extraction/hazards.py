"""What a new frame changes besides variables: who the caller is, and how long objects live.

Neither can be decided from one file, so these are the signs that are looked for. The manual
lists them.
"""

from __future__ import annotations

import ast
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from enum import Enum, auto

from ..analysis.scopes.events import Event, Kind, events_of
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, last_name, span_of
from ..core.lazy import remembered

COMPILERS = ("cfunc", "guvectorize", "jit", "njit", "script", "stencil")
"""Decorators that translate a function, which may then not be able to call a plain one."""

_FAR = 99
_OWN_VARIABLES = ("builtins.locals", "builtins.vars", "builtins.dir")
_EVALUATORS = ("builtins.eval", "builtins.exec")
_OWN_FRAME = ("inspect.currentframe", "inspect.stack", "traceback.walk_stack")
_STACKS = ("traceback.extract_stack", "traceback.format_stack", "traceback.print_stack")
_GET_FRAME = ("sys._getframe", "sys._getframemodulename")
_WARNERS = ("warnings.warn", "warnings._deprecated")
_SIGNS_OF_FRAMES = ("_getframe", "currentframe", "stacklevel", "stack(", "warn(", "._deprecated(")
_WATCHERS = ("weakref.", "_weakref.", "gc.")
_RESOURCES = ("Popen", "connect", "create_task", "ensure_future", "mmap", "open", "socket")
_STARTERS = (".__enter__", ".__next__", ".send")
_FINALIZED = ("NamedTemporaryFile", "SpooledTemporaryFile", "TemporaryDirectory", "TemporaryFile")


class Sight(Enum):
    """What a call can see of the function that makes it."""

    VARIABLES = auto()
    FRAME = auto()
    """The variables, for as long as the result is kept."""
    CALLERS = auto()


def sight_of(event: Event, scope: Scope) -> Sight | None:
    node = event.node
    if event.name in ("locals", "eval", "exec") and isinstance(node, ast.Name):
        # Passed on, as in `map(eval, texts)`. The call of a name is judged with its arguments.
        is_called = scope.source.around(span_of(node))[2].lstrip().startswith("(")
        return (
            None
            if is_called or event.kind is not Kind.READ or event.name in scope
            else Sight.VARIABLES
        )
    if event.kind is not Kind.CALL or not isinstance(node, ast.Call):
        return None
    name = scope.dotted(node.func)
    if name in _OWN_VARIABLES:
        return None if node.args else Sight.VARIABLES
    if name in _EVALUATORS:
        given = [*node.args[1:], *(each.value for each in node.keywords)]
        has_own = any(not isinstance(each, ast.Constant | ast.Starred) for each in given)
        return None if has_own else Sight.VARIABLES
    if last_name(node.func) in ("query", "eval") and node.args:  # pandas reads `@name`
        return Sight.VARIABLES if "@" in str(getattr(node.args[0], "value", "")) else None
    if name in _OWN_FRAME or (name in _GET_FRAME and not _reach(node, scope)):
        return Sight.FRAME
    own = name.removeprefix("self.").removeprefix("cls.")
    return Sight.CALLERS if _reach(node, scope) or own in _onlookers(scope.module) else None


def _reach(call: ast.Call, scope: Scope) -> int:
    """How many frames above its own a call looks."""
    name = scope.dotted(call.func)
    if name in _GET_FRAME:
        return _number(call.args[0]) if call.args else 0
    if name in _OWN_FRAME or name in _STACKS or name == "warnings._deprecated":
        return _FAR
    levels = [each.value for each in call.keywords if each.arg == "stacklevel"]
    levels += call.args[2:3] if name == "warnings.warn" else []
    return max(_number(levels[0]) - 1, 0) if levels else 0


def _number(node: ast.expr) -> int:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, int) else _FAR


@remembered
def _onlookers(module: Scope) -> set[str]:
    """The file's functions to which it matters which function calls them.

    A warning for the direct caller moves with its line, and `f_globals` is the same in both.
    """
    source = module.source
    words = [word for word in _SIGNS_OF_FRAMES if word in source.text]
    signs = sorted({n for word in words for n, line in enumerate(source.lines, 1) if word in line})
    found = set()
    for scope in module.descendants if signs else ():
        node = scope.node
        if not isinstance(node, Def):
            continue
        at = bisect_left(signs, node.lineno)
        if at == len(signs) or signs[at] > (node.end_lineno or 0):
            continue
        parts = list(ast.walk(node))
        calls = [part for part in parts if isinstance(part, ast.Call)]
        reach = max((_reach(call, scope) for call in calls), default=0)
        attributes = {part.attr for part in parts if isinstance(part, ast.Attribute)}
        if reach > 1 or (
            "_getframe" in attributes and attributes & {"f_locals", "f_code", "f_back"}
        ):
            found.add(node.name)
    return found


def may_stop_iteration(event: Event) -> bool:
    node = event.node
    if isinstance(node, ast.Call) and event.kind is Kind.CALL:
        name = last_name(node.func)
        return name in ("__next__", "send", "throw") or (name == "next" and len(node.args) < 2)
    return event.name == "StopIteration"


def fragile_variables(
    made: Iterable[tuple[str, ast.Call]], events: Sequence[Event], scope: Scope
) -> tuple[set[str], set[str]]:
    """Variables that keep an object alive for its own sake: surely, and perhaps.

    `made` has the variables that are assigned the result of a call. In
    `folder = TemporaryDirectory(); path = folder.name`, `path` is no use without `folder`.
    """
    calls = [event.node for event in events if isinstance(event.node, ast.Call)]
    names = [scope.dotted(call.func) for call in calls]
    watches = any(name.startswith(_WATCHERS) for name in names)
    lenders = {name.removesuffix(".fileno") for name in names if name.endswith(".fileno")}
    started = {name.rpartition(".")[0] for name in names if name.endswith(_STARTERS)}
    started.update(
        last_name(call.args[0]) for call in calls if call.args and last_name(call.func) == "next"
    )
    read = {event.name for event in events if event.kind in (Kind.READ, Kind.CAPTURE)}
    finalized, has_weak_tables = _finalized(scope.module), "Weak" in scope.source.text
    surely, perhaps = set(), set()
    for name, call in made:
        maker = last_name(call.func)
        if watches or name in lenders or maker in finalized:
            surely.add(name)
        elif (
            has_weak_tables
            or (name not in read and name != "_")
            or (maker in _RESOURCES and f"{name}.close" not in names)
            or (
                name in started and maker != "iter"
            )  # a generator's `finally` runs when it is freed
        ):
            perhaps.add(name)
    return surely, perhaps


@remembered
def _finalized(module: Scope) -> set[str]:
    """The classes whose objects do something when they are freed."""
    found = set(_FINALIZED)
    for scope in module.descendants if "__del__" in module.source.text else ():
        if isinstance(scope.node, ast.ClassDef) and (
            "__del__" in scope.binders or found.intersection(map(last_name, scope.node.bases))
        ):
            found.add(scope.name)
    return found


@remembered
def line_of_own_view(scope: Scope) -> int:
    """Where a function looks at all of its variables, as in `return property(**locals())`."""
    node = scope.node
    lines = scope.source.lines[node.lineno : node.end_lineno] if isinstance(node, Def) else []
    if not any("locals" in line or "vars" in line for line in lines):
        return 0
    calls = (event for event in events_of(node.body) if isinstance(event.node, ast.Call))
    seeing = (event for event in calls if sight_of(event, scope) is Sight.VARIABLES)
    return next((event.line for event in seeing), 0)


def needs_module(node: ast.AST) -> bool:
    """Whether a statement of a module would be wrong, or do something else, in a function."""
    if getattr(node, "is_lazy", False):  # `lazy import`, from 3.15 on
        return True
    if isinstance(node, ast.ImportFrom):
        return node.module == "__future__" or node.names[0].name == "*"
    return isinstance(node, ast.AnnAssign)


@remembered
def telltales(module: Scope) -> tuple[set[str], set[str]]:
    """Names without which a function looks at no frame, and those that make variables fragile.

    They are the last names of the calls that are looked for, or what those were imported as.
    """
    known = (*_OWN_VARIABLES, *_EVALUATORS, *_OWN_FRAME, *_STACKS, *_GET_FRAME, *_WARNERS)
    frames = {name.rpartition(".")[2] for name in known} | {"query"} | _onlookers(module)
    fragile = {name[:-1] for name in _WATCHERS} | _finalized(module)
    for name, binders in module.binders.items():
        if isinstance(binders[0], ast.Import | ast.ImportFrom):
            origin = module.origin(name)
            frames.update([name] if origin in known else ())
            fragile.update([name] if f"{origin}.".startswith(_WATCHERS) else ())
    return frames, fragile
