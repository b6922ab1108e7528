"""What the model says of a function's control flow, as far as an edit may rely on it.

`Function.jumps` knows which calls never return and which managers never swallow. Beyond that
there is one assumption, which is made only if the edit would otherwise be refused, and then with
a note: that a manager which looks like a lock lets exceptions pass.
"""

from __future__ import annotations

import ast

from ..analysis.callees import library
from ..analysis.callees.knowledge import NESTING
from ..analysis.callees.names import Meaning
from ..analysis.function import Function
from ..analysis.jumps import Jumps
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import in_same_scope, last_name
from ..core.lazy import lazy, remembered

_LOCKS = ("cond", "condition", "lock", "mutex", "rlock", "semaphore")


class Control:
    """`assumed` gathers the managers that were taken for locks, if it `may_assume`."""

    def __init__(self, scope: Scope, may_assume: bool, function: Function | None):
        self._scope = scope
        self._function = function
        self._may_assume = may_assume
        self.assumed: list[ast.expr] = []

    def may_swallow(self, item: ast.withitem) -> bool:
        if self._jumps and not self._jumps.may_swallow(item):
            return False
        if self._may_assume and _looks_like_a_lock(item.context_expr, self._scope):
            self.assumed.append(item.context_expr)
            return False
        return True

    def never_returns(self, node: ast.stmt) -> bool:
        if not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)):
            return False
        return self._jumps is not None and self._jumps.never_returns(node.value)

    def is_always_true(self, test: ast.expr) -> bool:
        """A test with a name in it is not, since `-O` changes `__debug__`."""
        if any(isinstance(part, ast.Name) for part in ast.walk(test)):
            return False
        return self._jumps is not None and self._jumps.fixed_outcome(test) is True

    @lazy
    def _jumps(self) -> Jumps | None:
        """None if the compiler dropped the function. The user's options do not count here."""
        scope, function = self._scope, self._function
        if function and function.exceptions == "caught" and not function.raw:
            return function.jumps
        if not scope.code:
            return None
        return Function(scope.code, "", scope.source, "caught", False, scope.file).jumps


def _looks_like_a_lock(manager: ast.expr, scope: Scope) -> bool:
    """Evidence comes first: what the file is seen to put there, or to hand around."""
    if not isinstance(manager, ast.Name | ast.Attribute):
        return False
    verdicts = {_passes(meaning, scope) for meaning in scope.possible(manager)}
    is_named = last_name(manager).lower().strip("_").rpartition("_")[2] in _LOCKS
    is_likely = False not in verdicts and (True in verdicts or is_named)
    return is_likely and not _hands_on_a_swallower(scope.module)


def _passes(meaning: Meaning, scope: Scope) -> bool | None:
    """None if it is from elsewhere and not known, or if it is no manager."""
    if isinstance(meaning, str):
        if library.documented(meaning).flow == library.PASSES:
            return True
        return (
            False if library.trusted(meaning).flow in (library.PASSES, library.SWALLOWS) else None
        )
    own = scope.scope_of(meaning[0])
    if not own or not meaning[1]:
        return None
    ways = (scope.callees.behaviour_of_manager(meaning, each, NESTING) for each in (False, True))
    if library.PASSES in ways:
        return True
    return False if _is_manager(own) else None


def _is_manager(own: Scope) -> bool:
    assert own.parent
    if not own.is_class:
        decorators = getattr(own.node, "decorator_list", ())
        return any(row.decorator == "manager" for d in decorators for row in own.parent.facts(d))
    classes = [own]
    for each in classes:
        if "__exit__" in each.binders or "__aexit__" in each.binders:
            return True
        for base in getattr(each.node, "bases", ()):
            for meaning in own.parent.possible(base):
                if isinstance(meaning, str) and _passes(meaning, own) is False:
                    return True
                other = own.scope_of(meaning[0]) if isinstance(meaning, tuple) else None
                if other and other not in classes:
                    classes.append(other)
    return False


@remembered
def _hands_on_a_swallower(module: Scope) -> bool:
    """Whether a manager that may swallow is made outside a `with`, and so could come anywhere."""
    for scope in (module, *module.descendants):
        nodes = list(in_same_scope(scope.node.body))
        entered = {node.context_expr for node in nodes if isinstance(node, ast.withitem)}
        for node in nodes:
            is_loose = isinstance(node, ast.Call) and node not in entered
            if is_loose and any(_passes(each, scope) is False for each in scope.possible(node)):
                return True
    return False
