"""A screen: the regions of which `Plan` may say something that the model has not.

It looks in the bytecode for what each of extraction's refusals needs, and decides nothing. A
region that it passes must get the same answer with the screen off. The tests hold it to that on
real code and on all of extraction's own cases, so a new hazard needs a sign here.

A few things get past it, and docs/extract.md says how often. One is a variable that is read only in
an operand which the compiler drops, as `a` is in `a if False else b`. That is an input of the edit,
and not of the region.
"""

from __future__ import annotations

import ast
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection
from functools import reduce
from itertools import chain
from operator import or_

from ..analysis.function import Function
from ..analysis.needs import FlowRegion, needed_before
from ..analysis.outline import Statement, header_parts
from ..analysis.scopes.events import Kind, events_of
from ..analysis.syntax import imported_name
from ..core.dataflow import bits
from ..core.lazy import lazy, remembered
from ..core.ssa import READ
from ..frontend.flow import PASSING, RAISED, START, THROWN
from ..frontend.opcodes import DELETE, find
from ..frontend.scopes import inner_codes
from ..sources.source import Source
from .lifetime_screen import may_keep_alive
from .standing import Standing

NEEDS = "needs"
"""A doubt that is no obstacle: the edit may pass other variables than the model expects."""

_ALL = -1
_EXCEPTIONAL = (PASSING, RAISED, THROWN)
_GUARDS = (ast.Try, ast.With, ast.AsyncWith)
_TELLING = {ast.Assert, ast.Import, ast.ImportFrom, ast.TryStar, *_GUARDS}
_MAY_SET_NONE = re.compile(r"=[\s(\\]*(?:None\b|#|$)")


class RegionScreen:
    """Each doubt is named by the obstacle that it may be. Sets of variables are bit sets."""

    def __init__(self, function: Function, standing: Standing | None):
        """`standing` is None if there is no source."""
        self._function = function
        self._everywhere: set[str] = set()
        self._touched: dict[str, int] = {}
        """For each doubt, the variables that raise it by being in a region."""
        self._assigned: dict[str, int] = {}
        """The same, by being assigned there."""
        self._imported: set[str] = set()
        self.holders = 0
        """The variables that may keep an object alive."""
        is_function = function.scope == "function"
        if is_function and function.values.outliving:
            self._screen_closures()
        if standing is None:
            return
        if standing.may_lack_a_place:
            self._everywhere.add("scope")
        if function.unreachable:  # an edit must hold for dead code too
            self._everywhere.add("scope")
        if function.values.names == ("__doc__",):  # a module's docstring is code, and cannot move
            self._everywhere.add("partial")
        if len(function.regions) > 2:
            self._screen_statements()
        if is_function:
            self._screen_variables(standing)

    def doubts(self, region: FlowRegion) -> set[str]:
        found = self._everywhere.copy()
        written = region.written
        for word, variables in self._touched.items():
            if (region.read | written) & variables:
                found.add(word)
        for word, variables in self._assigned.items():
            if written & variables:
                found.add(word)
        if self._imported and not self._imported.isdisjoint(region.inputs):
            found.add(NEEDS)  # the new function may repeat the import, in place of a parameter
        if written and self._escapes and self._may_lose_a_value(region):
            found.add("handler")
        return found

    # Paths that an edit must hold for, and that the graph lacks.

    def _screen_statements(self) -> None:
        function = self._function
        if not function.outline:
            return
        for statement in function.outline.statements:
            node = statement.node
            if type(node) not in _TELLING:
                continue
            if isinstance(node, ast.TryStar):
                self._everywhere.add("handler")
            elif isinstance(node, ast.Assert):
                # Under `-O`, control goes on after `assert False`.
                if function.jumps and function.jumps.fixed_outcome(node.test) is False:
                    self._everywhere.add("unbound")
            elif function.scope != "function":
                continue
            elif isinstance(node, ast.Import | ast.ImportFrom):
                self._imported.update(map(imported_name, node.names))
            elif isinstance(node, _GUARDS):
                self._screen_quiet_start(statement, node)

    def _screen_quiet_start(
        self, statement: Statement, node: ast.Try | ast.With | ast.AsyncWith
    ) -> None:
        """To `extract`, anything may raise. That tells where nothing has raised before it."""
        jumps = self._function.jumps
        if jumps and not isinstance(node, ast.Try) and not any(map(jumps.may_swallow, node.items)):
            return
        end = node.body[-1].end_lineno or statement.end
        escapes = self._escapes_on(node.body[0].lineno, end)
        stop, watched = end + 1, _ALL
        if escapes:
            stop, watched = escapes[0][0], reduce(or_, (live for _, live in escapes))
        if watched:
            for line in range(statement.first, stop):
                _add(self._touched, "handler", self._assigned_on.get(line, 0) & watched)

    # Handlers.

    @lazy
    def _escapes(self) -> list[tuple[int, int]]:
        """For each way of an exception to a handler, its line and what is live there. Ascending."""
        function, flow = self._function, self._function.flow
        if not flow.listing.protected or function.scope != "function" or not function.source:
            return []
        if function.exceptions == "none":
            return sorted((line, _ALL) for line in function.lines)
        live, found = needed_before(function.values), []
        for (node, target), kind in zip(flow.edges, flow.kinds, strict=True):
            if kind in _EXCEPTIONAL and flow.lines[node]:
                found.append((flow.lines[node][-1], live[target]))
        return sorted(found)

    def _escapes_on(self, first: int, last: int) -> list[tuple[int, int]]:
        start = bisect_left(self._escapes, first, key=_line)
        return self._escapes[start : bisect_right(self._escapes, last, key=_line)]

    def _may_lose_a_value(self, region: FlowRegion) -> bool:
        """Whether it assigns what a handler around it may read, and might raise afterwards."""
        outline = self._function.outline
        inner = outline.at(region.first) if outline else None
        watched = 0
        while inner and (around := inner.parent):
            has_finally = getattr(around.node, "finalbody", None) and inner.suite != "finalbody"
            if has_finally or (isinstance(around.node, _GUARDS) and inner.suite == "body"):
                watched |= self._watched_by(around)
            inner = around
        return bool(region.written & watched) and not self._assigns_at_its_end(region, watched)

    def _watched_by(self, guard: Statement) -> int:
        if guard not in self._watched:
            escapes = self._escapes_on(guard.first, guard.end)
            self._watched[guard] = reduce(or_, (live for _, live in escapes), 0)
        return self._watched[guard]

    @lazy
    def _watched(self) -> dict[Statement, int]:
        return {}

    def _assigns_at_its_end(self, region: FlowRegion, watched: int) -> bool:
        """As `try: x = f()` does. Nothing can raise once the value that a handler reads is set."""
        function = self._function
        if region.kind != "block" or function.flow.handlers.finals or not function.outline:
            return False
        last = function.outline.at(region.last)
        if not last or not isinstance(last.node, ast.Assign) or last.first < region.first:
            return False
        if [type(target) for target in last.node.targets] != [ast.Name]:
            return False
        others = [self._assigned_on.get(line, 0) for line in region.lines if line != last.first]
        is_alone = self._assigned_on.get(last.first, 0).bit_count() == 1
        return is_alone and not any(variables & watched for variables in others)

    # Variables.

    def _screen_variables(self, standing: Standing) -> None:
        function, values = self._function, self._function.values
        listing = function.flow.listing
        for site in values.unbound:
            _add(self._touched, "unbound", 1 << listing.args[site])
        for site in find(listing.roles, DELETE):
            _add(self._touched, "lifetime", 1 << listing.args[site])
        if standing.shows_variables:
            self._everywhere.add("frame")
        if not any(values.summary.assigns[START + 1 :]):
            return
        _add(self._assigned, "lifetime", self._released())
        self._screen_walruses()
        self.holders = self._bits(may_keep_alive(function))
        _add(self._assigned, "lifetime", self.holders)

    def _screen_walruses(self) -> None:
        """In `a and (b := c) and b`, `extract` may not see that `b` is set before it is read."""
        function, source = self._function, self._function.source
        if not source or not _has_walrus(source) or not function.outline:
            return
        lines = (line for line in function.lines if ":=" in source.line(line))
        for statement in set(filter(None, map(function.outline.at, lines))):
            events = events_of(header_parts(statement.node))
            unsure = {each.name for each in events if each.kind is Kind.WRITE and not each.certain}
            _add(self._touched, "unbound", self._bits(unsure))

    def _released(self) -> int:
        """The variables that may be set to a None which nothing reads."""
        function, source = self._function, self._function.source
        if not source or None not in function.code.co_consts:
            return 0
        lines = [line for line in self._assigned_on if _MAY_SET_NONE.search(source.line(line))]
        if not lines:
            return 0
        names = function.values.names
        unread = {(names[v], line): v for line in lines for v in bits(self._assigned_on[line])}
        wanted = {name for name, _ in unread}
        for use in function.uses:
            if use.variable in wanted:
                for line in use.to_dict()["definitions"]:
                    unread.pop((use.variable, line), None)
        return sum({1 << variable for variable in unread.values()})

    def _screen_closures(self) -> None:
        values = self._function.values
        _add(self._touched, "closure", self._cells())
        _add(self._assigned, NEEDS, values.outliving)
        _add(self._touched, NEEDS, sum(1 << variable for variable in values.shared))

    def _cells(self) -> int:
        """The variables that a closure has, and that may be assigned once it has been made."""
        function = self._function
        values, flow, assigned = function.values, function.flow, 0
        inner = inner_codes(function.code)
        earliest = min((code.co_firstlineno for code in inner if code.co_freevars), default=0)
        earliest = min([earliest, *(line for head in flow.loop_heads for line in flow.lines[head])])
        for at, written in zip(flow.lines, values.summary.assigns, strict=True):
            if max(at, default=0) >= earliest:
                assigned |= written
        for variable, lines in values.shared.items():
            assigned |= bool(lines) << variable
        own = len(values.names) - len(function.code.co_freevars)
        return values.outliving & assigned & (1 << own) - 1

    @lazy
    def _assigned_on(self) -> dict[int, int]:
        """For a line, the variables that it assigns."""
        values = self._function.values
        lines, found = values.definition_lines, dict[int, int]()
        for kind, variable, site in chain.from_iterable(values.accesses[START + 1 :]):
            if kind != READ and (line := lines[site]):
                found[line] = found.get(line, 0) | 1 << variable
        return found

    def _bits(self, names: Collection[str]) -> int:
        variables = enumerate(self._function.values.names if names else ())
        return sum(1 << variable for variable, name in variables if name in names)


@remembered
def _has_walrus(source: Source) -> bool:
    return ":=" in source.text


def _line(escape: tuple[int, int]) -> int:
    return escape[0]


def _add(doubts: dict[str, int], word: str, variables: int) -> None:
    if variables:
        doubts[word] = doubts.get(word, 0) | variables
