"""What `extract` would say of a region.

To ask it about every region would double the time of a report. So the bytecode is screened for
what each of its refusals needs, and it is asked only about the regions that are left in doubt.
"""

from __future__ import annotations

import ast
import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import chain

from ..analysis.extents import begins_with_clause, keyword_lines, statement_range
from ..analysis.facts import Region
from ..analysis.function import Function
from ..analysis.needs import FlowRegion, needed_before
from ..analysis.outline import Scope, header_parts
from ..analysis.scopes.events import events_of, mangled
from ..analysis.scopes.namespaces import last_name, module_around, namespace_of
from ..core.lazy import lazy
from ..frontend.flow import PASSING, RAISED, START, THROWN
from ..frontend.opcodes import DELETE, find
from ..frontend.scopes import COMPREHENSIONS, inner_codes
from ..sources.source import Source
from .hazards import (
    COMPILERS,
    Sight,
    line_of_own_view,
    needs_module,
    sight_of,
    telltales,
)

_ALL = -1
_MOST_VARIABLES = 1000
"""`extract` keeps sets of variables for each statement: 2 GB for 12,000 of them in a `try`."""
_MAY_SET_NONE = re.compile(r"=[\s(\\]*(?:None\b|#|$)")


_LOOP_JUMPS = frozenset(["break", "continue"])


def with_obstacles(function: Function, regions: Sequence[FlowRegion]) -> tuple[Region, ...]:
    """The function's regions, each with what stands in the way of extracting it."""
    judge, keywords = Obstacles(function, needed_before(function.values)), keyword_lines(function)
    parts, node_lines = function.parts, function.control.lines
    jumps: list[set[str]] = [set() for _ in regions]
    found = []
    for number, parent, kind, lines, inputs, outputs, read, written in reversed(regions):
        words = jumps[number]
        for node in parts[number].nodes:
            for line in node_lines[node]:
                if line in keywords:
                    words |= keywords[line]
        if words & _LOOP_JUMPS:
            at = (line for line in lines if not _LOOP_JUMPS.isdisjoint(keywords.get(line, ())))
            if kind in ("loop", "cyclic") or all(judge.has_loop_from(lines[0], n) for n in at):
                words -= _LOOP_JUMPS
        obstacles: tuple[str, ...] = ()
        if parent is not None:
            jumps[parent] |= words
            obstacles = tuple(sorted(words | judge.words(lines, read, written)))
        found.append(Region(number, parent, kind, lines, inputs, outputs, obstacles))
    return tuple(reversed(found))


class Obstacles:
    """For the regions of one function. Sets of variables are bit sets, as in `Values`."""

    def __init__(self, function: Function, live: list[int]):
        self._function, flow = function, function.flow
        self._can_move = function.has_statements and function.scope != "class"
        self._is_doubtful = False
        self._touched: dict[str, int] = {}
        """For each obstacle, the variables that put a region in doubt of it by being there."""
        self._assigned = {"lifetime": 0, "frame": 0}
        """The same, by being assigned there."""
        self._guarded = 0
        """The same for `handler`, by being assigned inside a `try`."""
        self._lines_of: dict[str, list[int]] = {}
        """The lines that are an obstacle by themselves."""
        if self._can_move and function.scope == "function":
            self._screen_variables(live)
        if self._can_move and function.source:
            self._screen_names()
            # The compiler drops dead code, but its names and jumps still count in the source.
            self._is_doubtful |= bool(function.unreachable)
            if flow.listing.protected and function.outline:  # `except*` has rules of its own
                statements = function.outline.statements
                self._is_doubtful |= any(type(each.node) is ast.TryStar for each in statements)
        self._is_plain = not (
            flow.labels or flow.loop_heads or flow.listing.protected or self._lines_of
        )

    def has_loop_from(self, first: int, jump: int) -> bool:
        """Whether the loop of the `break` or `continue` on a line begins at `first` or later."""
        outline = self._function.outline
        statement, suite = outline.at(jump) if outline else None, "body"
        while statement and statement.first >= first:
            if suite == "body" and isinstance(statement.node, ast.For | ast.AsyncFor | ast.While):
                return True
            suite = statement.suite
            statement = statement.parent
        return False

    def words(self, lines: tuple[int, ...], read: int, written: int) -> set[str]:
        """Besides the jumps and suspensions that the bytecode shows."""
        function = self._function
        found = set() if self._can_move else {"scope"}
        if not function.source:
            return found | {"closure"} if (read | written) & self._cells else found
        doubts = {"scope"} if self._is_doubtful else set()
        doubts.update(word for word, some in self._touched.items() if (read | written) & some)
        doubts.update(word for word, some in self._assigned.items() if written & some)
        if self._is_plain and not doubts:
            return found
        if not function.outline:
            return found | {"scope"}
        span = statement_range(function, lines)
        if span is None:
            return found | {"clause" if begins_with_clause(function, lines) else "partial"}
        guards = function.flow.handlers.statements if written & self._guarded else ()
        if any(first < span[0] <= last for first, last in guards):
            doubts.add("handler")
        if not found and doubts:
            if len(function.values.names) <= _MOST_VARIABLES:
                return self._asked(*span)
            found = doubts
        return found.union(word for word, at in self._lines_of.items() if _count(at, *span))

    def _screen_variables(self, live: list[int]) -> None:
        function = self._function
        flow, listing = function.flow, function.flow.listing
        self._touched = {"closure": self._cells, "unbound": 0, "lifetime": 0}
        for site in function.values.unbound:
            self._touched["unbound"] |= 1 << listing.args[site]
        for site in find(listing.roles, DELETE):
            self._touched["lifetime"] |= 1 << listing.args[site]
        self._assigned["lifetime"] = self._released()
        if listing.protected:
            for (_, target), kind in zip(flow.edges, flow.kinds, strict=True):
                self._guarded |= live[target] if kind in (PASSING, RAISED, THROWN) else 0
            self._guarded |= _ALL if function.exceptions == "none" else 0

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

    @lazy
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

    def _screen_names(self) -> None:
        function, code = self._function, self._function.code
        module = module_around(function)
        frames, fragile = telltales(module)
        codes = (code, *(each for each in inner_codes(code) if each.co_name in COMPREHENSIONS))
        names = {name for each in codes for name in each.co_names + each.co_freevars}
        if function.scope == "module":
            statements = function.outline.statements if function.outline else ()
            self._lines_of["scope"] = [s.first for s in statements if needs_module(s.node)]
        else:
            self._assigned["lifetime"] |= _ALL if names & fragile else 0
            for variable, name in enumerate(function.values.names if "fileno" in names else ()):
                self._assigned["lifetime"] |= (f"{name}.fileno" in module.source.text) << variable
            self._is_doubtful = self._may_have_no_home(names, module.source)
        keywords = (each for c in codes for each in c.co_consts if type(each) is tuple)
        if words := (names & frames) | {"stacklevel" for each in keywords if "stacklevel" in each}:
            self._find_sights(words)

    def _may_have_no_home(self, names: set[str], source: Source) -> bool:
        """A compiled function; one that `locals()` would see; a method that may be no method."""
        function = self._function
        is_inner = "." in function.name and function.code.co_varnames[:1] != ("self",)
        if not is_inner and "@" not in source.line(function.line):
            return False
        space = namespace_of(function)
        if not space or not space.parent:
            return False
        if any(last_name(each) in COMPILERS for each in getattr(space.node, "decorator_list", ())):
            return True
        if not space.parent.is_class:
            return bool(line_of_own_view(space.parent))
        prefix = mangled("__x", space.private)[:-1]
        is_private = any(name.startswith(prefix) or name == "__class__" for name in names)
        return is_private and function.code.co_varnames[:1] != ("cls",)

    def _find_sights(self, words: set[str]) -> None:
        space, outline = namespace_of(self._function), self._function.outline
        for statement in outline.statements if outline and space else ():
            assert space
            node = statement.node
            last = node.body[0].lineno if isinstance(node, Scope) else statement.last
            text = " ".join(space.source.lines[statement.first - 1 : last])
            if any(word in text for word in words):
                events = events_of(header_parts(node))
                sights = {sight_of(event, space) for event in events} - {None}
                if sights:
                    self._lines_of.setdefault("frame", []).append(statement.first)
                if sights - {Sight.CALLERS} and space.parent:
                    self._assigned["frame"] = _ALL

    def _asked(self, first: int, last: int) -> set[str]:
        from .body import body_of
        from .choosing import run_at
        from .plans import Plan
        from .runs import Run

        space = namespace_of(self._function)
        assert space
        body = body_of(space)
        run = run_at(body, first, last)
        if not isinstance(run, Run):
            return {"partial"}
        return {obstacle.word for obstacle in Plan(body, run).obstacles()}


def _count(lines: Sequence[int], first: int, last: int) -> int:
    return bisect_right(lines, last) - bisect_left(lines, first)
