"""The inputs and outputs of a run at the top level of a module.

Any code may read a module's names, so each name that the run assigns is assigned in the module
afterwards too. It is returned if nothing can look at it while the run is under way, and is
declared `global` otherwise.
"""

from __future__ import annotations

import ast
import sys
from typing import NamedTuple

from ..analysis.scopes.events import Kind
from ..analysis.syntax import DefOrClass
from ..core.lazy import remembered
from .body import Body
from .effects import NORMAL, UNBOUND
from .lifetimes import lifetimes_of
from .runs import Run

_REFLECTION = {"__main__", "eval", "exec", "globals", "locals", "modules", "vars", "f_globals"}


class Interface(NamedTuple):
    inputs: int
    outputs: int
    declared: int


class _Names(NamedTuple):
    shared: int
    """Those that a function, a class or a closure mentions."""
    reassigned: int
    """Those that a function declares `global`."""
    defined: int
    """Those of functions, classes and imports."""
    deleted: int
    """Those that `del`, or the end of a handler, unbinds."""


def interface_of(body: Body, run: Run) -> Interface:
    names, end = _names(body), run.effect.ends[NORMAL]
    unbound = run.first.state.made >> UNBOUND
    bound_after = ~(run.first.state.then(end).made >> UNBOUND) if run.effect.can(NORMAL) else 0
    returnable = run.binds & bound_after & ~names.reassigned

    own = returnable & ~(names.shared | names.defined | run.deletes | run.effect.exposed & unbound)
    own &= ~lifetimes_of(body).replaced_by(run) if own else 0
    if run.suite.catchers or run.suite.has_cleanup or _may_call_importers(body, run):
        own = 0
    # To a linter, a function that reads such a name reads one that does not exist.
    short_lived = names.deleted & run.mentions & ~(run.binds | unbound | names.shared)
    # A type checker knows only the names that the top level itself assigns.
    mentioned, assigned = body.outside(run.first, run.last)
    introduced = returnable & (mentioned | names.shared) & ~assigned
    inputs = own & (run.effect.exposed | end.kept) | short_lived
    return Interface(inputs, own | introduced, run.binds & ~own)


def _may_call_importers(body: Body, run: Run) -> bool:
    """Whether other modules may run, and import from this one, once a name has been assigned."""
    has_assigned = False
    for statement in body.statements[run.numbers.start : run.numbers.stop]:
        has_assigned |= bool(statement.suites and statement.binds)
        if has_assigned and isinstance(statement.node, ast.Import | ast.ImportFrom):
            return True
        for event in statement.events:
            has_assigned |= event.kind is Kind.WRITE
            if has_assigned and isinstance(event.node, ast.Call) and _is_foreign(event.node, body):
                return True
    return False


def _is_foreign(call: ast.Call, body: Body) -> bool:
    """A call of the file's own code or of another project's. A method of a value is neither."""
    root = call.func
    while isinstance(root, ast.Attribute):
        root = root.value
    if not isinstance(root, ast.Name):
        return False
    package = body.scope.origin(root.id).partition(".")[0]
    if package in sys.stdlib_module_names:
        return package in ("importlib", "runpy") or root.id == "__import__"
    return root is call.func or bool(body.mask([root.id]) & _names(body).defined)


@remembered
def _names(body: Body) -> _Names:
    shared, reassigned, defined, deleted, words = (set[str]() for _ in range(5))
    for statement in body.statements:
        shared.update(e.name for e in statement.events if e.kind in (Kind.CAPTURE, Kind.SHARE))
        deleted.update(
            event.name
            for event in statement.events
            if event.kind is Kind.DELETE or isinstance(event.node, ast.ExceptHandler)
        )
        if isinstance(statement.node, DefOrClass | ast.Import | ast.ImportFrom):
            defined.update(event.name for event in statement.events if event.kind is Kind.WRITE)
        if isinstance(statement.node, DefOrClass):
            for node in ast.walk(statement.node):
                shared.update([node.id] if isinstance(node, ast.Name) else ())
                reassigned.update(node.names if isinstance(node, ast.Global) else ())
    for node in ast.walk(body.scope.node):
        words.update(getattr(node, field, "") for field in ("id", "attr", "name", "module"))
    shared.update(name for name in body.names if name.startswith("__") or words & _REFLECTION)
    return _Names(*map(body.mask, (shared | reassigned, reassigned, defined, deleted)))
