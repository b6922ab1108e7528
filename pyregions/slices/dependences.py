"""What each statement of a function needs, apart from the state of objects.

A statement needs the SSA values that it reads, the tests that decide whether it runs, the
headers around it, and the jumps that can skip it. The graph is built in linear time: what many
statements need alike is a node of its own.

A node that is an int is a unit: statements that share lines, known by their first line. A unit
needs its ("text", unit) and its ("place", unit). The others are tuples that begin with a word.
"""

from __future__ import annotations

import ast
from collections.abc import Hashable, Iterator

from ..analysis.function import Function
from ..analysis.jumps import Jumps
from ..analysis.outline import LOOPS, TRIES, Clause, Outline, Statement, header_parts
from ..analysis.places import header_lines
from ..analysis.scopes.bindings import bound_by
from ..analysis.scopes.scope import Scope, function_scope
from ..analysis.syntax import (
    Def,
    DefOrClass,
    captured_name,
)
from ..core import ssa
from .inventory import Occurrences
from .timeline import Event, Timeline

Edges = dict[Hashable, list[Hashable]]

_WAYS_OUT = {
    "return": ("exit",),
    "raise": ("exit", "throw"),  # also an `assert`, or `sys.exit()`
    "exception": ("throw",),
    "break": ("break",),
    "continue": ("continue",),
}
"""For each kind of jump, the nodes of its statement that need it."""
_ESCAPES = ("exit", "break", "continue")
_WITHS = (ast.With, ast.AsyncWith)


class Dependences:
    """With a `variable`, also finds its values where the unit of `line` begins and ends.

    If `weak`, a statement also needs each loop that must end before it can run.
    """

    def __init__(
        self, function: Function, outline: Outline, line: int, variable: str | None, weak: bool
    ):
        self._function = function
        self.outline = outline
        self.data: Edges = {}
        self.control: Edges = {}
        self.form: Edges = {}
        """What a backward slice needs in order to be a program, although it has no effect."""
        self.unit_of = dict.fromkeys(header_lines(function), function.line)
        for statement in outline.statements:
            unit = self.unit_of.get(statement.first, statement.first)
            self.unit_of.update(dict.fromkeys(range(statement.first, statement.last + 1), unit))
        self.reading: list[Hashable] = []
        self.writing: list[Hashable] = []
        self._unbound: list[tuple[int, str]] = []
        self._add_variables(self.unit(line), variable)
        self._add_tests(weak=False)
        if weak:
            self._add_tests(weak=True)
        self._add_nesting()
        self._add_jumps(weak)
        self._add_declarations()
        for unit in set(self.unit_of.values()):
            _link(self.data, unit, ("text", unit))
            _link(self.control, unit, ("place", unit))

    def unit(self, line: int) -> int:
        return self.unit_of.setdefault(line, line)

    def _add_variables(self, watched: int, variable: str | None) -> None:
        """Sites are numbered afresh. A probe gives the variable a new value where its line
        begins, so that only what comes later can depend on it."""
        values = self._function.values
        wanted = [v for v, name in enumerate(values.names) if name == variable]
        sites: list[tuple[int | None, int, int]] = []
        accesses: list[list[ssa.Access]] = []
        for node in range(len(values.accesses)):
            accesses.append([])
            for step in self._steps(node, watched, wanted):
                accesses[-1].append((step[1], step[2], len(sites)))
                sites.append(step)
        shape = values.shape
        reads, kills, assigns = ssa.summarise(accesses)
        phis = ssa.prune(shape.minimal_phis(assigns), ssa.live_before(shape.graph, reads, kills))
        form = ssa.SSA(shape.graph, shape.dominators, accesses, phis)
        for number, value in enumerate(form.values):
            _link(self.data, ("value", number), *(("value", v) for v in value.operands if v))
        for site, (unit, kind, number) in enumerate(sites):
            value_at = ("value", form.value_at[site])
            if unit is None:
                self.reading.append(value_at)
            elif kind == ssa.READ and form.value_at[site] == ssa.UNDEFINED:
                self._unbound.append((unit, values.names[number]))
            elif kind == ssa.READ:
                _link(self.data, ("text", unit), value_at)
            elif unit:
                _link(self.data, value_at, unit)
                if unit == watched and number in wanted:
                    self.writing.append(value_at)

    def _steps(
        self, node: int, watched: int, wanted: list[int]
    ) -> Iterator[tuple[int | None, int, int]]:
        """A node's accesses in order, each with its unit: None for a probe, 0 for plumbing."""
        current = 0
        for line, kind, variable in self._function.values.steps_by_line(node):
            unit = self.unit(line) if line else 0
            if unit == watched != current:
                yield from ((None, ssa.MAY_WRITE, v) for v in wanted)
            current = unit or current
            if kind is not None:
                yield unit, kind, variable

    def _add_tests(self, weak: bool) -> None:
        conditions = self._function.conditions(weak)
        for node, lines in enumerate(self._function.control.lines):
            for line in lines:
                edges = conditions.of_nodes([node], line)
                _link(self.control, ("place", self.unit(line)), ("tests", edges))
                if ("tests", edges) not in self.control:
                    tests = (conditions.condition(edge) for edge in edges)
                    units = (self.unit(test.line) for test in tests if test.outcome != "entry")
                    _link(self.control, ("tests", edges), *units)

    def _add_nesting(self) -> None:
        """A statement needs the headers around it, and the jumps that can skip it."""
        control = self.control
        for statement in self.outline.statements:
            node, parent, unit = statement.node, statement.parent, self.unit(statement.first)
            before, sibling = ("before", statement), statement.before
            _link(control, ("place", unit), before)
            if parent:
                _link(control, ("place", unit), self.unit(parent.first))
            if sibling and isinstance(node, ast.stmt):
                _link(control, before, ("before", sibling), *((k, sibling) for k in _ESCAPES))
            elif parent:
                _link(control, before, ("before", parent))
                if isinstance(parent.node, TRIES) and statement.suite in ("handlers", "orelse"):
                    _link(control, before, *((kind, parent, "body") for kind in _ESCAPES))

            if parent:
                in_loop = isinstance(parent.node, LOOPS) and statement.suite == "body"
                for kind in (*_ESCAPES, "throw"):
                    _link(control, (kind, parent, statement.suite), (kind, statement))
                    if kind in ("exit", "throw") or not in_loop:
                        _link(control, (kind, parent), (kind, statement))
            self._add_parts(statement, unit)

    def _add_parts(self, statement: Statement, unit: int) -> None:
        """What the parts of one compound statement need of each other."""
        node, parent = statement.node, statement.parent
        if isinstance(node, LOOPS):  # these decide how often the header runs
            for kind in "exit", "break":
                _link(self.control, ("place", unit), (kind, statement, "body"))
        elif isinstance(node, TRIES):  # these take the place of any other way out
            _link(self.form, unit, *((kind, statement, "finalbody") for kind in _ESCAPES))
        elif isinstance(node, _WITHS):  # the manager is told how the body ended
            _link(self.control, (node, "exit"), unit, ("throw", statement, "body"))
            _link(self.control, (node, "exit"), *((kind, statement, "body") for kind in _ESCAPES))
        elif isinstance(node, ast.ExceptHandler) and parent:
            # Without its clauses a `try` would let out what it catches.
            _link(self.form, self.unit(parent.first), ("text", unit))
        elif isinstance(node, ast.match_case) and parent:
            _link(self.data, ("text", unit), self.unit(parent.first))
            if statement.before:
                _link(self.control, ("place", unit), self.unit(statement.before.first))
            else:
                _link(self.form, self.unit(parent.first), unit)

    def _add_jumps(self, weak: bool) -> None:
        function = self._function
        jumps = function.jumps or Jumps(function.flow, self.outline, function.unreachable, None)
        for jump in jumps.all:
            for way in _WAYS_OUT[jump.exit.kind]:
                _link(self.control, (way, jump.statement), self.unit(jump.statement.first))
        if weak:  # an endless loop has no test for a later statement to depend on
            for statement in filter(jumps.is_endless, self.outline.statements):
                _link(self.control, ("exit", statement), self.unit(statement.first))

    def _add_declarations(self) -> None:
        """A name must mean the same variable in the slice, and `__future__` must still hold."""
        declared: dict[str, int] = {}
        futures = []
        for statement in self.outline.statements:
            node, unit = statement.node, self.unit(statement.first)
            if isinstance(node, ast.Global | ast.Nonlocal):
                for name in node.names:
                    declared.setdefault(name, unit)
            elif isinstance(node, ast.ImportFrom) and node.module == "__future__":
                futures.append(unit)
            elif futures:
                _link(self.form, ("text", unit), *futures)
            if declared or isinstance(node, DefOrClass):
                self._need_declarations(node, unit, declared)
        scope = function_scope(self._function)
        if scope and isinstance(scope.node, Def):
            self._keep_local(scope, declared)

    def _need_declarations(self, node: Clause, unit: int, declared: dict[str, int]) -> None:
        parts: list[ast.AST] = [node] if isinstance(node, DefOrClass) else header_parts(node)
        names = set() if isinstance(node, ast.match_case) else set(bound_by(node))
        for part in parts:
            occurring = Occurrences(part)
            self._unbound += [(unit, name) for name in occurring.nonlocals]
            names |= occurring.names
            names.update(filter(None, map(captured_name, ast.walk(part))))
        _link(self.form, ("text", unit), *(declared[name] for name in names & declared.keys()))

    def _keep_local(self, scope: Scope, declared: dict[str, int]) -> None:
        """A variable that no assignment reaches is local only while something binds it."""
        for unit, name in self._unbound:
            binders = scope.binders.get(name)
            if binders and not isinstance(binders[0], ast.arg):
                first = self.unit(min(binder.lineno for binder in binders))
                _link(self.form, ("text", unit), declared.get(name, first))

    def timeline(self) -> Timeline:
        """Its events are units, and the exits of `with` statements, which have no line."""
        flow = self._function.flow
        around: dict[int, tuple[ast.AST, ...]] = {}  # the `with`s whose body a unit is in
        begun: dict[int, tuple[ast.AST, ...]] = {}  # and also those that it begins
        for statement in self.outline.statements:
            unit, parent = self.unit(statement.first), statement.parent
            around.setdefault(unit, begun[self.unit(parent.first)] if parent else ())
            own = (statement.node,) if isinstance(statement.node, _WITHS) else ()
            begun[unit] = begun.get(unit, around[unit]) + own
        units = [[self.unit(line) for line in lines] for lines in flow.lines]
        if not any(begun.values()):
            return Timeline(units, flow.edges)

        latest: list[dict[int, None]] = [{} for _ in units]  # what can run just before each node
        successors = self._function.values.shape.graph.successors
        for node in flow.order * 2:
            last = units[node][-1:] or latest[node]
            passed = dict.fromkeys(unit for unit in last if begun.get(unit))
            for target in successors[node]:
                latest[target] |= passed
        events: list[list[Event]] = []
        for own_units, earlier in zip(units, latest, strict=True):
            events.append([])
            for unit in own_units:
                entered: dict[ast.AST, None] = {}
                for other in earlier:
                    if other != unit:
                        entered |= dict.fromkeys(reversed(begun.get(other, ())))
                left = (each for each in entered if each not in around.get(unit, ()))
                events[-1] += [(statement, "exit") for statement in left]
                events[-1].append(unit)
                earlier = {unit: None}
        return Timeline(events, flow.edges)


def _link(edges: Edges, node: Hashable, *needed: Hashable) -> None:
    edges.setdefault(node, []).extend(needed)
