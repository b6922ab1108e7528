"""Which of a function's own imports go along with a run, instead of being passed to it.

The helper repeats the import, and the caller drops it unless it still needs the name. Two things
could change by that: when the module is loaded, and what `from m import x` finds. So an import
goes along if it stands right before the run, or if both are settled. Otherwise it is an input.
"""

from __future__ import annotations

import ast
import sys
from typing import NamedTuple

from ..analysis.scopes.events import Kind
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import imported_from, imported_name, mangled
from ..core.lazy import remembered
from .body import Body
from .runs import Run, can_begin, can_end
from .statements import StatementInfo

Import = ast.Import | ast.ImportFrom

_MAY_FAIL_OR_ACT = {
    *("antigravity", "curses", "dbm", "fcntl", "grp", "idlelib", "msvcrt", "nt", "posix", "pty"),
    *("pwd", "readline", "resource", "rlcompleter", "syslog", "termios", "this", "tkinter", "tty"),
    *("turtle", "winreg", "winsound"),
}
"""Modules of the standard library that some systems lack, or whose import does something."""
_WITH_VARIABLES = ("mimetypes", "sys", "tempfile", "time")
"""Modules of the standard library that have attributes which are assigned anew, as `stdout` is."""


class LocalImport(NamedTuple):
    """One name of an import statement. `variable` is its bit."""

    statement: StatementInfo
    alias: ast.alias
    variable: int

    @property
    def module(self) -> str:
        return _module_of(self.statement.node, self.alias)


@remembered
def local_imports(body: Body) -> list[LocalImport]:
    """Those of variables that nothing else binds, in source order."""
    found, others = [], body.given
    for statement in body.statements:
        if isinstance(statement.node, Import) and can_begin(statement) and can_end(statement):
            for alias in statement.node.names:
                found.append(LocalImport(statement, alias, body.mask([imported_name(alias)])))
        else:
            changes = (Kind.WRITE, Kind.DELETE, Kind.LOCAL, Kind.SHARE)
            others |= body.mask(event.name for event in statement.events if event.kind in changes)
    return [each for each in found if each.variable & body.locals & ~others]


def going_along(body: Body, run: Run, inputs: int) -> int:
    """The inputs that the helper can import for itself."""
    candidates = [each for each in local_imports(body) if each.variable & inputs]
    if not candidates or body.is_looked_at:
        return 0
    kept = body.read_by(body.around(run.numbers))
    adjacent = _adjacent(body, run, inputs & ~kept)
    going = staying = 0
    for each in candidates:
        is_loaded = bool(each.variable & kept) or _is_harmless_to_load(each.module, body.scope)
        is_settled = each.statement in adjacent or (is_loaded and _finds_the_same(each, body))
        if is_settled and leads_to(each.statement, run) and _can_be_split(each.statement, body):
            going |= each.variable
        else:
            staying |= each.variable
    return going & ~staying


def leads_to(statement: StatementInfo, run: Run) -> bool:
    """Whether it comes earlier in the run's suite, or in one around that."""
    inner: StatementInfo | None = run.first
    while inner and inner.suite is not statement.suite:
        inner = inner.suite.owner
    return inner is not None and statement.index < inner.index


def _can_be_split(statement: StatementInfo, body: Body) -> bool:
    """A statement of several names is written anew, which would lose a comment among them."""
    assert isinstance(statement.node, Import)
    lines = body.scope.source.lines[statement.first - 1 : statement.last]
    return len(statement.node.names) == 1 or len(lines) == 1 or "#" not in "".join(lines)


def _adjacent(body: Body, run: Run, moving: int) -> list[StatementInfo]:
    """The imports right before the run, as far back as moving them keeps the order of loading."""
    found = []
    for statement in reversed(run.suite.statements[: run.first.index]):
        if not isinstance(statement.node, Import):
            break
        staying = [
            _module_of(statement.node, alias)
            for alias in statement.node.names
            if not body.mask([imported_name(alias)]) & moving
        ]
        is_in_the_way = not all(_is_harmless_to_load(each, body.scope) for each in staying)
        if not is_in_the_way or isinstance(statement.node, ast.ImportFrom):
            found.append(statement)
        if is_in_the_way:
            break
    return found


def _module_of(node: ast.stmt, alias: ast.alias) -> str:
    if isinstance(node, ast.ImportFrom):
        return imported_from(node)[:-1] if node.module else imported_from(node) + alias.name
    return alias.name


def _is_standard(module: str) -> bool:
    package = module.partition(".")[0]
    is_private = package.startswith("_")
    return package in sys.stdlib_module_names and package not in _MAY_FAIL_OR_ACT and not is_private


def _is_harmless_to_load(module: str, scope: Scope) -> bool:
    """It is of the standard library, or the top level of the file has loaded it."""
    at_top = (node for node in scope.module.node.body if isinstance(node, Import))
    loaded = (_module_of(node, alias) for node in at_top for alias in node.names)
    return _is_standard(module) or module in loaded


def _finds_the_same(each: LocalImport, body: Body) -> bool:
    """Whether `from m import x` finds a definition, and not a variable that may have changed."""
    if isinstance(each.statement.node, ast.Import):
        return True
    name = each.alias.name
    if name in _replaced_attributes(body.scope.module):
        return False
    if _is_standard(each.module) and each.module not in _WITH_VARIABLES:
        return True
    calls = (
        e.node
        for statement in body.statements
        for e in statement.events
        if isinstance(e.node, ast.Call)
    )
    called = (mangled(getattr(call.func, "id", ""), body.scope.private) for call in calls)
    return each.module != "sys" and bool(body.mask(called) & each.variable)


@remembered
def _replaced_attributes(module: Scope) -> set[str]:
    """The attributes that the file assigns, or may patch by their name."""
    found = set()
    for node in ast.walk(module.node):
        if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
            found.add(node.attr)
        elif isinstance(node, ast.Call):
            texts = (each.value for each in node.args[:2] if isinstance(each, ast.Constant))
            found.update(str(text).rpartition(".")[2] for text in texts)
    return found
