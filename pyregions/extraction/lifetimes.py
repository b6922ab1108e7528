"""Which variables of a function keep an object alive for its own sake.

After `folder = TemporaryDirectory(); path = folder.name`, `path` is of no use without `folder`.
The helper's variables go when it returns, and the caller's keep their old values until then. So
such a variable is returned even if nothing reads it, and the run must not give it a new value.

An object counts if it has a finalizer, lends out its descriptor or address, or is watched by a
weak reference. It stops counting where it is closed.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import NamedTuple

from ..analysis.callees import library
from ..analysis.scopes.events import Kind
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import DefOrClass, in_same_scope, last_name
from ..core.lazy import lazy, remembered
from .body import Body
from .calls import own_callees
from .finalizers import CONSTRUCTORS, Finalizer, values_of
from .runs import Run
from .statements import Loop, StatementInfo, With

WATCHING_WORDS = library.last_names(lambda facts: facts.watches)
_CLOSERS = ("aclose", "cleanup", "close", "communicate", "detach", "release", "shutdown", "wait")
LENDERS = ("addressof", "buffer_info", "ctypes", "data_ptr", "fileno")
"""They give a descriptor or an address, which does not keep the object alive."""
STARTERS = ("__enter__", "__next__", "send")


class _Holding(NamedTuple):
    """`statement` gives the variable an object that is not closed afterwards."""

    variable: int
    statement: StatementInfo
    is_sure: bool


class Lifetimes:
    """`sure` and `suspected` are sets of the body's variables."""

    def __init__(self, body: Body):
        self._body = body
        self._values = values_of(body.scope)
        self._holdings = list(self._find_holdings())
        self.sure = sum({each.variable for each in self._holdings if each.is_sure})
        self.suspected = sum({each.variable for each in self._holdings}) & ~self.sure

    def made_in(self, run: Run) -> tuple[int, int]:
        """The variables to which a run gives such an object: surely, and perhaps."""
        inside = [each for each in self._holdings if each.statement.number in run.numbers]
        sure = sum({each.variable for each in inside if each.is_sure})
        return sure, sum({each.variable for each in inside}) & ~sure

    def replaced_by(self, run: Run) -> int:
        """The variables whose object from before the run would be let go of too late."""
        if not (variables := run.binds & self.sure):
            return 0
        if isinstance(run.last.node, ast.Assign | ast.AnnAssign):
            # The caller's own assignment follows at once.
            earlier = 0
            for statement in run.statements[:-1]:
                earlier |= statement.binds
            variables &= earlier
        end = _outermost_loop_end(run.first)
        before = (each for each in self._holdings if each.is_sure and each.statement.number < end)
        return sum({each.variable for each in before}) & variables

    def _find_holdings(self) -> Iterator[_Holding]:
        body = self._body
        for name, node, value in self._values.stores.flows:
            statement = self._statements.get(node)
            if not statement:
                continue
            finalizer = self._values.given_by(node, value)
            if node is not value and not self._values.is_plain(value):
                finalizer = max(finalizer, self._by_use(name, value))
            is_closed = finalizer is not Finalizer.ALWAYS and self._is_closed(name, statement)
            if finalizer and not is_closed and (variable := body.mask([name])):
                yield _Holding(variable, statement, finalizer is not Finalizer.SUSPECTED)
        for statement in body.statements:
            if isinstance(statement.node, DefOrClass) and statement.node.name in self._watched:
                yield _Holding(body.mask([statement.node.name]), statement, True)

    @lazy
    def _statements(self) -> dict[ast.AST, StatementInfo]:
        """The statement of each statement, call and `:=`."""
        found: dict[ast.AST, StatementInfo] = {}
        for statement in self._body.statements:
            found[statement.node] = statement
            found.update(
                (event.node, statement) for event in statement.events if event.kind is Kind.CALL
            )
        targets = {
            e.node: s for s in self._body.statements for e in s.events if e.kind is Kind.WRITE
        }
        for node in self._values.stores.nodes:
            if isinstance(node, ast.NamedExpr) and node.target in targets:
                found[node] = targets[node.target]
        return found

    def _by_use(self, name: str, value: ast.expr) -> Finalizer:
        """What the way in which a variable is used says of a new object in it."""
        calls = [part for part in in_same_scope([value]) if isinstance(part, ast.Call)]
        if not calls and not isinstance(value, ast.Lambda | ast.Set):
            return Finalizer.NONE
        if name in self._watched or self._counts_objects:
            return Finalizer.ALWAYS
        if not isinstance(value, ast.Call | ast.IfExp | ast.Await | ast.BoolOp):
            return Finalizer.NONE
        methods = self._methods.get(name, set())
        if methods.intersection(LENDERS):
            return Finalizer.UNTIL_CLOSED
        if self._values.has_foreign_call(value):
            is_guard = name not in self._read and name != "_"
            if is_guard or methods.intersection(STARTERS):
                return Finalizer.SUSPECTED
        return Finalizer.NONE

    @lazy
    def _read(self) -> set[str]:
        events = (event for statement in self._body.statements for event in statement.events)
        return {event.name for event in events if event.kind in (Kind.READ, Kind.CAPTURE)}

    @lazy
    def _methods(self) -> dict[str, set[str]]:
        """Those that are called on each variable. `next(x)` counts as `__next__`."""
        found: dict[str, set[str]] = {}
        for node in self._values.stores.nodes:
            match node:
                case ast.Call(func=ast.Attribute(value=ast.Name(id=name), attr=method)):
                    found.setdefault(name, set()).add(method)
                case ast.Call(func=ast.Name(id="next"), args=[ast.Name(id=name), *_]):
                    found.setdefault(name, set()).add("__next__")
                case ast.Attribute(value=ast.Name(id=name), attr="ctypes"):
                    found.setdefault(name, set()).add("ctypes")
            match node:
                case ast.Call(args=[ast.Name(id=name)]) if last_name(node) == "addressof":
                    found.setdefault(name, set()).add("addressof")
        return found

    @lazy
    def _counts_objects(self) -> bool:
        """Whether it asks the collector which objects there are."""
        scope = self._body.scope
        calls = (node for node in self._values.stores.nodes if isinstance(node, ast.Call))
        asking = (call for call in calls if last_name(call).startswith("get_"))
        return _may_watch(scope) and any(scope.dotted(c.func).startswith("gc.") for c in asking)

    @lazy
    def _watched(self) -> set[str]:
        """The variables in a statement that makes a weak reference, and their sources."""
        scope = self._body.scope
        found: set[str] = set()
        if _may_watch(scope):
            for statement in self._body.statements:
                nodes = [event.node for event in statement.events]
                if any(_is_weak(node, scope) or _calls_a_watcher(node, scope) for node in nodes):
                    found.update(node.id for node in nodes if isinstance(node, ast.Name))
        for name, _, value in reversed(self._values.stores.flows):
            if name in found and not isinstance(value, ast.Call):
                found.update(p.id for p in in_same_scope([value]) if isinstance(p, ast.Name))
        return found

    def _is_closed(self, name: str, statement: StatementInfo) -> bool:
        """Whether every normal way on from a statement closes the variable before it changes."""
        variable = self._body.mask([name])
        inner: StatementInfo | None = statement
        while inner:
            for later in inner.suite.statements[inner.index + 1 :]:
                if later.mentions & variable and _closes(later, name):
                    return True
                if later.binds & variable:
                    return False
            owner = inner.suite.owner
            if not owner or isinstance(owner.node, Loop):
                return False
            if inner.suite.field != "finalbody" and _closes_finally(owner, name):
                return True
            inner = owner
        return False


@remembered
def lifetimes_of(body: Body) -> Lifetimes:
    return Lifetimes(body)


def _outermost_loop_end(statement: StatementInfo) -> int:
    """The statements with a lower number are those that may have run before this one."""
    end = statement.number
    while owner := statement.suite.owner:
        if isinstance(owner.node, Loop):
            end = owner.number + owner.size
        statement = owner
    return end


def _closes(statement: StatementInfo, name: str) -> bool:
    node = statement.node
    if isinstance(node, With):
        managers = [item.context_expr for item in node.items]
        for each in managers[:]:
            if isinstance(each, ast.Call) and last_name(each) in ("aclosing", "closing"):
                managers += each.args
        return any(isinstance(each, ast.Name) and each.id == name for each in managers)
    value = getattr(node, "value", None)
    match value.value if isinstance(value, ast.Await) else value:
        case ast.Name(id=awaited) if isinstance(value, ast.Await):
            return awaited == name
        case ast.Call(func=ast.Attribute(value=ast.Name(id=receiver), attr=method)):
            return receiver == name and method in _CLOSERS
    return _closes_finally(statement, name)


def _closes_finally(statement: StatementInfo, name: str) -> bool:
    final = (suite for suite in statement.suites if suite.field == "finalbody")
    return any(_closes(inner, name) for suite in final for inner in suite.statements)


def _may_watch(scope: Scope) -> bool:
    """A screen."""
    return not WATCHING_WORDS.isdisjoint(scope.callees.names.mentioned)


def _is_weak(node: ast.AST, scope: Scope) -> bool:
    """A callee such as `weakref.ref`, or a container that such a callee has made."""
    if not isinstance(node, ast.Name | ast.Attribute):
        return False
    dotted = (each for each in scope.possible(node) if isinstance(each, str))
    return any(library.trusted(each).watches and not each.startswith("gc") for each in dotted)


def _calls_a_watcher(node: ast.AST, scope: Scope) -> bool:
    if not isinstance(node, ast.Call):
        return False
    return not watchers(scope.module).isdisjoint(own_callees(node.func, scope))


@remembered
def watchers(module: Scope) -> set[Scope]:
    """The file's functions that make or fill something weak, their callers, and their classes."""
    functions = [each for each in module.descendants if not each.is_class and _may_watch(module)]
    parts = {each: list(in_same_scope(each.node.body)) for each in functions}
    found = {each for each in functions if any(_is_weak(part, each) for part in parts[each])}
    for _ in range(2):
        found |= {each.parent for each in found if each.name in CONSTRUCTORS and each.parent}
        names = {each.name for each in found}
        found |= {
            each
            for each in functions
            for part in parts[each]
            if isinstance(part, ast.Call) and last_name(part) in names
            if not found.isdisjoint(own_callees(part.func, each))
        }
    return found | {each.parent for each in found if each.name in CONSTRUCTORS and each.parent}
