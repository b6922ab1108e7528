"""Which values do something when they are freed, or hold an object that does.

    folders = [TemporaryDirectory() for _ in range(count)]

The library table says which callees make such an object. From there it is followed, in no
particular order, through conditionals, containers, variables, and the file's own functions and
classes. That errs towards finding too many. What is missed is an object that another file makes.
"""

from __future__ import annotations

import ast
import sys
import weakref
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

from ..analysis.callees import library
from ..analysis.scopes.bindings import assigned_values
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import (
    Comprehension,
    Def,
    in_same_scope,
    last_name,
    without_subscript,
)
from ..core.lazy import remembered
from .calls import arguments_of, likely_callees, may_write, own_callees, own_names
from .stores import Stores

_YIELDS = (ast.Yield, ast.YieldFrom)
CONSTRUCTORS = ("__init__", "__new__", "__post_init__")
_PLAIN_ROLES = ("classifies", "computes", "consumes", "measures", "observes", "reads", "splits")
_HOLDING_ROLES = ("collects", "defers", "maps", "pairs", "picks", "steps", "wraps")
_SHARING_METHODS = ("cast", "copy", "pop", "popitem", "popleft", "toreadonly")
_Named = ast.Name | ast.Attribute


class Finalizer(IntEnum):
    """How much it matters when a value is freed."""

    NONE = 0
    SUSPECTED = 1
    """As a rule it does not, as with a file that is only read."""
    UNTIL_CLOSED = 2
    ALWAYS = 3


class _Summary(NamedTuple):
    """What other scopes need to know of a function or class."""

    result: Finalizer = Finalizer.NONE
    items: Finalizer = Finalizer.NONE
    """Of what it returns or yields."""
    stored: Finalizer = Finalizer.NONE
    """Of what it puts into its parameters."""


class Values:
    """The finalizers of one scope's expressions. Ask `values_of` for one that is solved."""

    def __init__(self, scope: Scope, solver: _Solver):
        self._scope = scope
        self._solver: _Solver = weakref.proxy(solver)  # a cycle would keep the tree alive
        self.stores = Stores(scope)
        self.variables: dict[str, Finalizer] = {}
        self.summary = _Summary()

    def update(self) -> bool:
        """One pass over the scope. False if it found nothing new."""
        before = dict(self.variables), self.summary
        for name, node, value in self.stores.flows:
            if found := self.given_by(node, value):
                self.variables[name] = max(found, self.variables.get(name, found))
        self.summary = self._of_class() if self._scope.is_class else self._of_function()
        return before != (self.variables, self.summary)

    def given_by(self, node: ast.AST, value: ast.expr) -> Finalizer:
        """A loop only borrows the items of a variable, which goes on holding them."""
        if isinstance(node, ast.For | ast.AsyncFor):
            is_new = isinstance(value, ast.List | ast.Tuple | ast.ListComp)
            return self.of(value, with_variables=False) if is_new else self._of_items(value)
        if node is value:  # a call that is given the variable
            return self._stored_by(value)
        return self.of(value)

    def of(
        self, value: ast.expr, with_variables: bool = True, is_result: bool = False
    ) -> Finalizer:
        """A result `is_result` of the scope, whose variables then no longer hold anything."""
        found = Finalizer.NONE
        work = [(value, with_variables, Finalizer.NONE)]
        for node, counts_variables, ignored in work:
            own = Finalizer.NONE
            if isinstance(node, ast.Name) and counts_variables:
                own = self.variables.get(node.id, Finalizer.NONE)
                if is_result:
                    for binder in self._scope.binders.get(node.id, ()):
                        own = max(
                            own, self._captured_by(binder) if isinstance(binder, Def) else own
                        )
            elif isinstance(node, ast.Lambda) and is_result:
                own = self._captured_by(node)
            elif isinstance(node, ast.Call):
                own = self._made_by(node)
                parts = self._held_by_call(node, is_result)
                work += [(part, counts, Finalizer.SUSPECTED) for part, counts in parts]
            elif isinstance(node, ast.Attribute):
                own = max(self._taken_from(node), self._of_property(node))
                work.append((node.value, False, Finalizer.SUSPECTED))
            elif isinstance(node, ast.Subscript):
                shares = counts_variables and (is_result or isinstance(node.slice, ast.Slice))
                work.append((node.value, shares, ignored))
            else:
                work += [(part, counts_variables, ignored) for part in _alternatives_or_items(node)]
            if own > ignored:
                found = max(found, own)
        return found

    def is_plain(self, value: ast.expr) -> bool:
        """Whether it is seen to be a string, a number or the like."""
        if not isinstance(value, ast.Call):
            return isinstance(value, ast.Constant | ast.JoinedStr | ast.Compare)
        if own_callees(value.func, self._scope):
            return False
        rows = self._scope.facts(value.func)
        return any(row.role in _PLAIN_ROLES or row.on_plain for row in rows)

    def has_foreign_call(self, value: ast.expr) -> bool:
        """Whether neither the file nor the standard library says what its outermost call gives."""
        call = next((part for part in in_same_scope([value]) if isinstance(part, ast.Call)), None)
        if call is None:
            return False
        meanings = self._scope.possible(call.func)
        packages = {each.partition(".")[0] for each in meanings if isinstance(each, str)}
        if meanings:
            return not packages <= sys.stdlib_module_names
        return not self._scope.facts(call.func)

    def _other(self, scope: Scope) -> Values:
        return self._solver.so_far(scope, asker=self)

    def _of_function(self) -> _Summary:
        def of_all(values: Iterable[ast.expr | None]) -> Finalizer:
            found = (self.of(value, is_result=True) for value in values if value)
            return max(found, default=Finalizer.NONE)

        yields = [node for node in self.stores.nodes if isinstance(node, _YIELDS)]
        returns = [node for node in self.stores.nodes if isinstance(node, ast.Return)]
        result = items = of_all(node.value for node in yields or returns)
        if yields:
            result = max([items, self._of_suspension(), *self.variables.values()])
        return _Summary(result, items, of_all(self.stores.into_parameters()))

    def _of_suspension(self) -> Finalizer:
        """A generator that is freed before its end runs its `finally` and leaves its `with`."""
        for node in self.stores.nodes:
            if isinstance(node, ast.With | ast.AsyncWith) or getattr(node, "finalbody", None):
                inside = in_same_scope([node])
                if any(isinstance(part, ast.Yield | ast.YieldFrom) for part in inside):
                    return Finalizer.UNTIL_CLOSED
        return Finalizer.NONE

    def _of_class(self) -> _Summary:
        scope = self._scope
        assert isinstance(scope.node, ast.ClassDef)
        found = [Finalizer.ALWAYS if "__del__" in scope.binders else Finalizer.NONE]
        found += [self._of_callee(without_subscript(base)) for base in scope.node.bases]
        found += self.variables.values()  # as by `field(default_factory=TemporaryDirectory)`
        for method in scope.children:
            stored = self._other(method).summary.stored
            is_sure = method.name in CONSTRUCTORS
            found.append(stored if is_sure else min(stored, Finalizer.SUSPECTED))
        return _Summary(max(found))

    def _of_items(self, iterable: ast.expr) -> Finalizer:
        callees = own_callees(iterable.func, self._scope) if isinstance(iterable, ast.Call) else []
        return max((self._other(each).summary.items for each in callees), default=Finalizer.NONE)

    def _made_by(self, call: ast.Call) -> Finalizer:
        scope = self._scope
        if last_name(call) == "open" and not own_callees(call.func, scope):
            return Finalizer.UNTIL_CLOSED if may_write(call, scope) else Finalizer.SUSPECTED
        found = [self._of_callee(call.func)]
        if last_name(call) in ("defaultdict", "field", "map"):  # they call what they are given
            found += [
                self._of_maker(each) for each in arguments_of(call) if isinstance(each, _Named)
            ]
        return max(found)

    def _of_callee(self, callee: ast.AST) -> Finalizer:
        found = [self._of_maker(callee)]
        if isinstance(callee, ast.Attribute) and library.method(callee.attr).freed:
            is_vague = callee.attr in ("connect", "open")
            found.append(Finalizer.SUSPECTED if is_vague else Finalizer.UNTIL_CLOSED)
        # A variable may hold the maker in a table, a lambda or a `partial`.
        name = getattr(without_subscript(callee), "id", "")
        if owner := self._scope.owner_of(name):
            for binder in owner.binders.get(name, ()):
                parts = (
                    part for value in assigned_values(binder, name) for part in ast.walk(value)
                )
                found += [self._of_maker(part) for part in parts if isinstance(part, _Named)]
        return max(found)

    def _of_maker(self, callee: ast.AST) -> Finalizer:
        own = (self._other(each).summary.result for each in likely_callees(callee, self._scope))
        return max([self._of_library_callee(callee), *own])

    def _of_library_callee(self, callee: ast.AST) -> Finalizer:
        dotted = (each for each in self._scope.possible(callee) if isinstance(each, str))
        makers = (each for each in dotted if not each.endswith(")"))
        is_freed = any(library.trusted(each).freed for each in makers)
        return Finalizer.UNTIL_CLOSED if is_freed else Finalizer.NONE

    def _held_by_call(self, call: ast.Call, is_result: bool) -> Iterator[tuple[ast.expr, bool]]:
        """What the result may hold, and whether it matters if that is a variable."""
        if self.is_plain(call):
            return
        if isinstance(call.func, ast.Attribute):
            if call.func.attr in _SHARING_METHODS:
                yield call.func.value, True
            elif call.func.attr == "__enter__":
                yield call.func.value, is_result
        holds = any(row.role in _HOLDING_ROLES for row in self._scope.facts(call.func))
        holds |= any(each.is_class for each in own_callees(call.func, self._scope))
        for argument in arguments_of(call):
            yield argument, holds or is_result

    def _captured_by(self, closure: ast.AST) -> Finalizer:
        names = (part.id for part in ast.walk(closure) if isinstance(part, ast.Name))
        found = (self.variables.get(name, Finalizer.NONE) for name in names)
        return max(found, default=Finalizer.NONE)

    def _stored_by(self, call: ast.expr) -> Finalizer:
        """What one of the file's functions may put into an argument, or into its receiver."""
        assert isinstance(call, ast.Call)
        found = [Finalizer.NONE]
        for callee in likely_callees(call.func, self._scope):
            other = self._other(callee)
            found.append(other.summary.stored)
            if next(other.stores.into_parameters(), None):
                found += [self.of(each, with_variables=False) for each in arguments_of(call)]
        return max(found)

    def _of_property(self, attribute: ast.Attribute) -> Finalizer:
        if attribute.attr not in own_names(self._scope.module):
            return Finalizer.NONE
        methods = likely_callees(attribute, self._scope)
        decorated = (each for each in methods if getattr(each.node, "decorator_list", None))
        return max((self._other(each).summary.result for each in decorated), default=Finalizer.NONE)

    def _taken_from(self, attribute: ast.Attribute) -> Finalizer:
        """After `old, self.folder = self.folder, None`, only `old` holds the folder."""
        if attribute.attr not in self.stores.replaced_attributes:
            return Finalizer.NONE
        found = [Finalizer.NONE]
        for meaning in self._scope.possible(attribute):
            if isinstance(meaning, str):
                found += [Finalizer.UNTIL_CLOSED] if library.trusted(meaning).freed else []
            elif meaning[1] and (own := self._scope.scope_of(meaning[0])):
                found.append(self._other(own).summary.result)
        return max(found)


class _Solver:
    """A worklist over the scopes of one file that have been asked about.

    Unless it `follows` calls, a callee gives nothing until it has been asked about itself.
    """

    def __init__(self, follows: bool) -> None:
        self._follows = follows
        self._values: dict[Scope, Values] = {}
        self._askers: dict[Values, dict[Values, None]] = {}
        self._started: set[Values] = set()
        self._waiting: dict[Values, None] = {}

    def so_far(self, scope: Scope, asker: Values | None = None) -> Values:
        """The `asker` is looked at again whenever more is found."""
        if scope not in self._values:
            values = self._values[scope] = Values(scope, self)
            self._askers[values] = {values: None}
        values = self._values[scope]
        if values not in self._started and (self._follows or asker is None):
            self._started.add(values)
            self._waiting[values] = None
        if asker:
            self._askers[values][asker] = None
        return values

    def solved(self, scope: Scope) -> Values:
        values = self.so_far(scope)
        while self._waiting:
            waiting, _ = self._waiting.popitem()
            if waiting.update():
                self._waiting |= self._askers[waiting]
        return values


def values_of(scope: Scope) -> Values:
    return _solver(scope.module).solved(scope)


def screened_values(scope: Scope) -> Values:
    """For a screen, which itself asks about each callee that may matter. That is a third of all."""
    return _screening_solver(scope.module).solved(scope)


def unsolved_values(scope: Scope) -> Values:
    """For the questions that need no following of values, such as `has_foreign_call`."""
    return Values(scope, _solver(scope.module))


@remembered
def _screening_solver(module: Scope) -> _Solver:
    return _Solver(follows=False)


@remembered
def _solver(module: Scope) -> _Solver:
    return _Solver(follows=True)


def _alternatives_or_items(node: ast.expr) -> list[ast.expr]:
    """The parts of an expression that its value may be, or hold."""
    match node:
        case ast.IfExp():
            return [node.body, node.orelse]
        case ast.BoolOp() | ast.Dict():
            return node.values + [key for key in getattr(node, "keys", ()) if key]
        case ast.Tuple() | ast.List() | ast.Set():
            return node.elts
        case ast.NamedExpr() | ast.Await() | ast.Starred():
            return [node.value]
        case ast.BinOp():
            return [node.left, node.right]
    if isinstance(node, Comprehension):
        items = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        is_kept = any(isinstance(each, ast.Name | ast.Tuple) for each in items)
        return items + [each.iter for each in node.generators if is_kept]
    return []
