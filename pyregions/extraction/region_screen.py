"""A screen: the regions of which `Plan` may say something that the model has not.

It looks in the bytecode for what each of extraction's refusals needs, and decides nothing. A
region that it passes must get the same answer with the screen off. The tests hold it to that on
real code and on all of extraction's own cases, so a new hazard needs a sign here.
"""

from __future__ import annotations

import ast
import re
from bisect import bisect_left
from collections.abc import Collection
from functools import reduce
from itertools import chain
from operator import or_
from types import CodeType

from ..analysis.function import Function
from ..analysis.needs import FlowRegion, needed_before
from ..analysis.outline import header_parts
from ..analysis.scopes.scope import function_scope, module_scope
from ..analysis.scopes.sights import sight_of, sight_words
from ..analysis.syntax import DefOrClass, imported_name
from ..core.lazy import lazy, remembered
from ..core.ssa import READ
from ..frontend.flow import PASSING, RAISED, START, THROWN
from ..frontend.opcodes import DELETE, find
from ..frontend.scopes import inner_codes
from ..sources.source import Source
from .decorators import compiling_line, may_compile
from .finalizers import values_of
from .frames import line_of_own_view
from .lifetime_screen import may_keep_alive
from .lifetimes import WATCHING_WORDS, watchers
from .statements import needs_module

NEEDS = "needs"
"""A doubt that is no obstacle: the edit may pass other variables than the model expects."""

_ALL = -1
_STARTERS = ("__enter__", "__next__", "next", "send")
_RECEIVERS = (("self",), ("cls",))
_EXCEPTIONAL = (PASSING, RAISED, THROWN)
_TELLING = {ast.Assert, ast.AsyncWith, ast.Import, ast.ImportFrom, ast.Try, ast.TryStar, ast.With}
_MAY_SET_NONE = re.compile(r"=[\s(\\]*(?:None\b|#|$)")


class RegionScreen:
    """Each doubt is named by the obstacle that it may be. Sets of variables are bit sets."""

    def __init__(self, function: Function):
        self._function = function
        self._everywhere: set[str] = set()
        self._touched: dict[str, int] = {}
        """For each doubt, the variables that raise it by being in a region."""
        self._assigned: dict[str, int] = {}
        """The same, by being assigned there."""
        self._read: dict[str, int] = {}
        """The same, by being an input."""
        self._guarded = 0
        """The same for `handler`, by being assigned inside a `try` or `with`."""
        self._lines: dict[str, list[int]] = {}
        """The lines that raise it by themselves, ascending."""
        if function.scope == "function":
            self._screen_closures()
        if function.source:
            self._screen_frames()
            self._screen_placement()
        if function.source and function.scope == "function":
            self._screen_variables()
            self._screen_handlers()
            self._screen_lifetimes()
        if function.source and (len(function.regions) > 2 or function.unreachable):
            self._screen_flow()

    def doubts(self, region: FlowRegion) -> set[str]:
        found = self._everywhere.copy()
        written, first, last = region.written, region.first, region.last
        for word, variables in self._touched.items():
            if (region.read | written) & variables:
                found.add(word)
        for word, variables in self._assigned.items():
            if written & variables:
                found.add(word)
        for word, variables in self._read.items():
            if self._bits(region.inputs) & variables:
                found.add(word)
        for word, lines in self._lines.items():
            if bisect_left(lines, first) < bisect_left(lines, last + 1):
                found.add(word)
        if written & self._guarded:
            guards = self._function.flow.handlers.statements
            is_guarded = any(top < first <= end for top, end in guards)
            if is_guarded and not self._assigns_only_at_its_end(region):
                found.add("handler")
        return found

    def _assigns_only_at_its_end(self, region: FlowRegion) -> bool:
        """As `try: x = f()` does. Nothing can raise once the value that a handler reads is set."""
        outline = self._function.outline
        last = outline.at(region.last) if outline and region.kind == "block" else None
        if not last or not isinstance(last.node, ast.Assign) or last.first < region.first:
            return False
        if [type(target) for target in last.node.targets] != [ast.Name]:
            return False
        assigned = [self._assigned_on.get(line, 0) for line in region.lines if line != last.first]
        is_alone = self._assigned_on.get(last.first, 0).bit_count() == 1
        return is_alone and not any(variables & self._guarded for variables in assigned)

    def _screen_flow(self) -> None:
        """An edit must hold for paths that the graph lacks, such as those through dead code."""
        function = self._function
        if function.unreachable:
            self._everywhere.add("scope")
        for statement in function.outline.statements if function.outline else ():
            node = statement.node
            if type(node) not in _TELLING:
                continue
            if isinstance(node, ast.Import | ast.ImportFrom):
                # The new function may repeat an import, in place of a parameter.
                names = set(map(imported_name, node.names)) if function.scope == "function" else ()
                _add(self._read, NEEDS, self._bits(names))
            elif isinstance(node, ast.Assert):
                # Under `-O`, control goes on after `assert False`.
                if function.jumps and function.jumps.fixed_outcome(node.test) is False:
                    self._everywhere.add("unbound")
            elif isinstance(node, ast.TryStar):
                self._everywhere.add("handler")
            elif isinstance(node, ast.Try | ast.With | ast.AsyncWith):
                self._screen_quiet_start(statement.first, node.body)

    def _screen_quiet_start(self, first: int, body: list[ast.stmt]) -> None:
        """To `extract`, even `a = 1` may raise. That tells where nothing has raised before it."""
        if self._function.scope != "function":
            return
        at = bisect_left(self._raising_lines, body[0].lineno)
        end = body[-1].end_lineno or first
        raises = at < len(self._raising_lines) and self._raising_lines[at] <= end
        stop = self._raising_lines[at] if raises else end + 1
        if raises and not self._guarded:
            return
        for line in range(first, stop):
            early = self._assigned_on.get(line, 0)
            _add(self._touched, "handler", early & self._guarded if raises else early)

    @lazy
    def _raising_lines(self) -> list[int]:
        flow = self._function.flow
        edges = zip(flow.edges, flow.kinds, strict=True)
        nodes = (node for (node, _), kind in edges if kind in _EXCEPTIONAL)
        return sorted({line for node in nodes for line in flow.lines[node][-1:]})

    @lazy
    def _assigned_on(self) -> dict[int, int]:
        """For a line, the variables that it assigns."""
        values = self._function.values
        lines, found = values.definition_lines, dict[int, int]()
        for _, variable, site in chain.from_iterable(values.accesses[START + 1 :]):
            if line := lines[site]:
                found[line] = found.get(line, 0) | 1 << variable
        return found

    def _bits(self, names: Collection[str]) -> int:
        variables = enumerate(self._function.values.names if names else ())
        return sum(1 << variable for variable, name in variables if name in names)

    def _screen_closures(self) -> None:
        values = self._function.values
        if values.outliving:
            _add(self._touched, "closure", self._cells())
            _add(self._assigned, NEEDS, values.outliving)
            _add(self._touched, NEEDS, sum(1 << variable for variable in values.shared))

    def _screen_variables(self) -> None:
        function = self._function
        listing = function.flow.listing
        for site in function.values.unbound:
            _add(self._touched, "unbound", 1 << listing.args[site])
        for site in find(listing.roles, DELETE):
            _add(self._touched, "lifetime", 1 << listing.args[site])
        _add(self._assigned, "lifetime", self._released())
        # In `a and (b := c) and b`, `extract` may not see that `b` is assigned before it is read.
        assert function.source
        for line in function.lines if _has_walrus(function.source) else ():
            if ":=" in function.source.line(line):
                _add(self._touched, "unbound", self._assigned_on.get(line, 0))

    def _screen_handlers(self) -> None:
        function = self._function
        flow = function.flow
        if not flow.listing.protected:
            return
        live = needed_before(function.values)
        for (_, target), kind in zip(flow.edges, flow.kinds, strict=True):
            if kind in _EXCEPTIONAL:
                self._guarded |= live[target]
        if function.exceptions == "none":
            self._guarded = _ALL

    def _released(self) -> int:
        """The variables that may be set to a None which nothing reads."""
        function, source = self._function, self._function.source
        lines = {n for n in function.lines if source and _MAY_SET_NONE.search(source.line(n))}
        if not lines:
            return 0
        values, at = function.values, function.values.definition_lines
        read = {(use.variable, n) for use in function.uses for n in use.to_dict()["definitions"]}
        released = 0
        for _, variable, site in chain.from_iterable(values.accesses[START + 1 :]):
            if at[site] in lines and (values.names[variable], at[site]) not in read:
                released |= 1 << variable
        return released

    def _cells(self) -> int:
        """The variables that a closure has, and that may be assigned once it has been made."""
        function = self._function
        values, assigned = function.values, 0
        if function.scope != "function" or not values.outliving:
            return 0
        inner = inner_codes(function.code)
        earliest = min((code.co_firstlineno for code in inner if code.co_freevars), default=0)
        flow = function.flow
        earliest = min([earliest, *(line for head in flow.loop_heads for line in flow.lines[head])])
        for at, written in zip(flow.lines, values.summary.assigns, strict=True):
            if max(at, default=0) >= earliest:
                assigned |= written
        for variable, lines in values.shared.items():
            assigned |= bool(lines) << variable
        own = len(values.names) - len(function.code.co_freevars)
        return values.outliving & assigned & (1 << own) - 1

    @lazy
    def _names(self) -> set[str]:
        """What the code names, with its lambdas and comprehensions."""
        codes = [self._function.code]
        names: set[str] = set()
        for code in codes:
            names.update(code.co_names, code.co_freevars, code.co_varnames)
            for constant in code.co_consts:
                if type(constant) is tuple and "stacklevel" in constant:
                    names.add("stacklevel")
                elif type(constant) is CodeType and constant.co_name.startswith("<"):
                    codes.append(constant)
        return names

    def _screen_frames(self) -> None:
        function = self._function
        module = module_scope(function)
        words = self._names & sight_words(module)
        if "stacklevel" in self._names:
            words.add("stacklevel")
        scope = function_scope(function) if words else None
        if not scope or not function.outline:
            return
        for statement in function.outline.statements:
            node = statement.node
            last = node.body[0].lineno if isinstance(node, DefOrClass) else statement.last
            text = " ".join(scope.source.lines[statement.first - 1 : last])
            if not any(word in text for word in words):
                continue
            parts = (part for root in header_parts(node) for part in ast.walk(root))
            for part in parts:
                sight = sight_of(part, scope) if isinstance(part, ast.Call) else None
                if sight:
                    self._lines.setdefault("frame", []).append(statement.first)
                if sight and sight.kind != "callers" and scope.parent:
                    _add(self._assigned, "frame", _ALL)

    def _screen_lifetimes(self) -> None:
        """A variable that keeps an object alive is an output, though nothing reads it."""
        function = self._function
        writes = function.values.summary.assigns
        assigned = reduce(or_, writes[START + 1 :], 0)
        if not assigned:
            return
        unread = assigned
        for kind, variable, _ in chain.from_iterable(function.values.accesses):
            if kind == READ:
                unread &= ~(1 << variable)
        if unread:
            _add(self._assigned, NEEDS, unread & ~self._bits(["_"]))
        if not self._names.isdisjoint(_STARTERS):
            _add(self._assigned, NEEDS, assigned)
        scope = function_scope(function) if may_keep_alive(function) else None
        if not scope:
            return
        if (
            scope in watchers(scope.module)
            or "fileno" in self._names
            or not self._names.isdisjoint(WATCHING_WORDS)
        ):
            _add(self._assigned, "lifetime", _ALL)
        else:
            _add(self._assigned, "lifetime", self._bits(values_of(scope).variables))

    def _screen_placement(self) -> None:
        """A compiled function; one that `locals()` would see; a method that may be no method."""
        function = self._function
        module = module_scope(function)
        if function.scope == "module":
            statements = function.outline.statements if function.outline else ()
            self._lines["scope"] = [each.first for each in statements if needs_module(each.node)]
            return
        is_inner = "<locals>" in function.name
        is_odd_method = "." in function.name and function.code.co_varnames[:1] not in _RECEIVERS
        if not (is_inner or is_odd_method or may_compile(module)):
            return
        scope = function_scope(function)
        if not scope:
            return
        if compiling_line(scope):
            self._everywhere.add("scope")
        around = scope.parent
        if around and around.is_class and is_odd_method:
            prefix = f"_{around.name.lstrip('_')}__"
            if any(name.startswith(prefix) or name == "__class__" for name in self._names):
                self._everywhere.add("scope")
        while around and around.is_class:
            around = around.parent
        if (
            around
            and around.code
            and not {"locals", "vars", "dir"}.isdisjoint(around.code.co_names)
            and line_of_own_view(around)
        ):
            self._everywhere.add("frame")


@remembered
def _has_walrus(source: Source) -> bool:
    return ":=" in source.text


def _add(doubts: dict[str, int], word: str, variables: int) -> None:
    if variables:
        doubts[word] = doubts.get(word, 0) | variables
