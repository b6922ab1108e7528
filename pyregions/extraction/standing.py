"""What ties statements to the frame or the scope that they stand in, whatever their variables.

Such a statement is refused in any run, so a report needs no plan to say so. The questions are
those that extraction asks, `hidden_reads` and `needs_module`. The names in the code are a screen
for the first, and for the functions beside which a helper may have no place.
"""

from __future__ import annotations

import ast
from bisect import bisect_left
from types import CodeType

from ..analysis.callees import library
from ..analysis.function import Function
from ..analysis.outline import header_parts
from ..analysis.scopes.events import Kind, events_of
from ..analysis.scopes.scope import Scope, function_scope, module_scope
from ..analysis.scopes.sights import sight_words
from ..analysis.syntax import DefOrClass
from ..core.lazy import remembered
from .decorators import compiling_line, may_compile
from .families import base_names
from .frames import CALLERS, FRAME, hidden_reads, line_of_own_view
from .statements import needs_module

_LISTERS = library.last_names(lambda facts: facts.sees == "variables")
_CLOSED_BASES = library.last_names(lambda facts: facts.base == "closed")
_RECEIVERS = (("self",), ("cls",))


class Standing:
    """Of a function or a module that has source."""

    def __init__(self, function: Function):
        self._names = names_in(function)
        self.shows_variables = False
        """Whether some call can read its variables."""
        self.may_lack_a_place = False
        self._lines: dict[str, list[int]] = {}
        """For an obstacle, the first lines of the statements that are one. Ascending."""
        module = module_scope(function)
        words = self._names & sight_words(module)
        if "stacklevel" in self._names:
            words.add("stacklevel")
        if words:
            self._find_sights(function, words)
        if function.scope == "module":
            statements = function.outline.statements if function.outline else ()
            self._lines["scope"] = [each.first for each in statements if needs_module(each.node)]
        elif "<locals>" in function.name or may_compile(module) or self._needs_class(function):
            scope = function_scope(function)
            self.may_lack_a_place = scope is not None and self._may_lack_a_place(function, scope)

    @property
    def has_ties(self) -> bool:
        return any(self._lines.values())

    def obstacles(self, first: int, last: int) -> set[str]:
        return {
            word
            for word, lines in self._lines.items()
            if bisect_left(lines, first) < bisect_left(lines, last + 1)
        }

    def _find_sights(self, function: Function, words: set[str]) -> None:
        scope = function_scope(function)
        if not function.outline or not scope:
            return
        for statement in function.outline.statements:
            node = statement.node
            last = statement.last
            if isinstance(node, DefOrClass) and not scope.parent:
                last = node.body[0].lineno
            text = " ".join(scope.source.lines[statement.first - 1 : last])
            if not any(word in text for word in words):
                continue
            is_whole = isinstance(node, DefOrClass) and scope.parent
            events = events_of([node] if is_whole else header_parts(node), scope.private, scope)
            calls = (e.node for e in events if e.kind is Kind.CALL and isinstance(e.node, ast.Call))
            seen = {event.name for call in calls for event in hidden_reads(call, scope)}
            if seen & {CALLERS, FRAME}:
                self._lines.setdefault("frame", []).append(statement.first)
            if seen - {CALLERS}:
                self.shows_variables = True

    def _needs_class(self, function: Function) -> bool:
        """Whether it calls `super()`, or has a private name."""
        owner = function.name.rpartition(".")[0].rpartition(".")[2]
        return "__class__" in self._names or f"_{owner.lstrip('_')}__" in " ".join(self._names)

    def _may_lack_a_place(self, function: Function, scope: Scope) -> bool:
        """A compiled function; a method that may be no method; one that `locals()` would see."""
        if compiling_line(scope):
            return True
        around = scope.parent
        if around and around.is_class and self._needs_class(function):
            has_receiver = function.code.co_varnames[:1] in _RECEIVERS
            if not has_receiver or not _CLOSED_BASES.isdisjoint(base_names(around)):
                return True
        while around and around.is_class:
            around = around.parent
        if not around or not around.code or _LISTERS.isdisjoint(around.code.co_names):
            return False
        return bool(line_of_own_view(around))


@remembered
def names_in(function: Function) -> set[str]:
    """All that its code names, its lambdas and comprehensions too, and a keyword `stacklevel`."""
    codes = [function.code]
    names: set[str] = set()
    for each in codes:
        names.update(each.co_names, each.co_freevars, each.co_varnames)
        for constant in each.co_consts:
            if type(constant) is tuple and "stacklevel" in constant:
                names.add("stacklevel")
            elif type(constant) is CodeType and constant.co_name.startswith("<"):
                codes.append(constant)
    return names
