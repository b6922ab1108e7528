"""Slices: the statements that can affect a line, or that it can affect.

One dependence graph is built in linear time and searched in either direction. A statement
depends on the SSA values that it reads, on the tests that decide whether it runs, on the
headers around it, and on the jumps that can skip it. Objects are given SSA values too, with
each possible mutation as a write that may or may not happen.
"""

from __future__ import annotations

import ast
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from ...core import ssa
from ..function import Function
from ..outline import Outline, Statement
from ..places import header_lines, lines_with_code
from .aliasing import Aliasing, Location

_JUMPS = {ast.Return: "exit", ast.Raise: "exit", ast.Break: "break", ast.Continue: "continue"}
_LOOPS = (ast.For, ast.AsyncFor, ast.While)
_TRIES = (ast.Try, ast.TryStar)


@dataclass(frozen=True)
class Slice:
    """`lines` are whole statements, ascending. A backward slice includes the `def` line."""

    _function: Function = field(repr=False, compare=False)
    line: int
    variable: str | None
    forward: bool
    lines: tuple[int, ...]
    note: str | None


def compute_slice(function: Function, line: int, variable: str | None, forward: bool) -> Slice:
    if function.source is None:
        raise ValueError(f"a slice needs source, and that of {function.name} is not available")
    lines, note = lines_with_code(function, line)
    header = header_lines(function)
    found: set[int] = set()
    if function.outline is None:  # a lambda is one statement
        found = set(range(function.extent[0], function.extent[1] + 1))
    elif lines or line in header:
        graph = _Dependences(function, function.outline, lines[0] if lines else line, variable)
        found = graph.search(forward).union(() if forward else header)
        note = note if lines else None
    return Slice(function, line, variable, forward, tuple(sorted(found)), note)


class _Dependences:
    """A node that is an int is a unit: statements that share lines, known by their first line."""

    def __init__(self, function: Function, outline: Outline, line: int, variable: str | None):
        self.function = function
        self.needs: dict[Hashable, list[Hashable]] = {}
        self.clauses: dict[Hashable, list[Hashable]] = {}
        """What a backward slice needs in order to be a program, although it has no effect."""
        header = header_lines(function)
        self.unit_of = dict.fromkeys(header, function.line)
        for statement in outline.statements:
            unit = self.unit_of.get(statement.first, statement.first)
            self.unit_of.update(dict.fromkeys(range(statement.first, statement.last + 1), unit))
        self.unit = self._unit(line)
        self.variable = variable
        # The wanted variable's values where the line begins, and those that the line makes.
        self.reading: list[Hashable] = []
        self.writing: list[Hashable] = []
        self.assigns = False
        self._add_data(outline)
        self._add_control()
        self._add_nesting(outline)

    def _unit(self, line: int) -> int:
        return self.unit_of.setdefault(line, line)

    def _link(self, node: Hashable, *needed: Hashable) -> None:
        self.needs.setdefault(node, []).extend(needed)

    def search(self, forward: bool) -> set[int]:
        edges = self.needs
        if forward:
            edges = {}
            for node, needed in self.needs.items():
                for other in needed:
                    edges.setdefault(other, []).append(node)
        work: list[Hashable] = [self.unit]
        if self.variable is not None and forward:
            work = self.writing[:] if self.assigns else [*self.writing, *self.reading]
        elif self.variable is not None and not self.assigns:
            work = [*self.reading, ("place", self.unit)]
        seen = set(work)
        for node in work:
            for other in (*edges.get(node, ()), *(() if forward else self.clauses.get(node, ()))):
                if other not in seen:
                    seen.add(other)
                    work.append(other)
        seen.add(self.unit)
        if not forward:
            seen.update(unit for unit in self.unit_of.values() if ("text", unit) in seen)
        return {line for line, unit in self.unit_of.items() if unit in seen}

    def _add_data(self, outline: Outline) -> None:
        function, values = self.function, self.function.values
        assert function.source
        own = {values.names[v] for steps in values.accesses for _, v, _ in steps}
        aliasing = Aliasing(
            outline, function.source.tree, own, {values.names[v] for v in values.shared}
        )
        ids: dict[Location, int] = {}

        def numbered(locations: Iterable[Location]) -> list[int]:
            found = {
                ids.setdefault(aliasing.find(place), len(values.names) + len(ids))
                for place in sorted(locations)
            }
            return sorted(found)

        objects: dict[int, list[tuple[int, int]]] = {}
        mentioned: set[str] = set()
        for statement, effects in aliasing.effects.items():
            unit = self._unit(statement.first)
            steps = objects.setdefault(unit, [])
            steps += [(ssa.READ, v) for v in numbered(effects.reads)]
            steps += [(ssa.MAY_WRITE, v) for v in numbered(effects.changes)]
            mentioned.update(name for name, _ in effects.reads | effects.changes)
        wanted: list[int] = []
        if self.variable is not None:
            if self.variable not in own and self.variable not in mentioned:
                raise ValueError(f"{function.name} has no variable {self.variable!r}")
            wanted = [
                v for v, name in enumerate(values.names) if name == self.variable and name in own
            ]
            wanted += numbered(aliasing.locations(self.variable))

        # Sites are numbered afresh. A probe gives the wanted variable a new value where the line
        # begins, so that only what comes later can depend on it.
        sites: list[tuple[int | None, int, int]] = []
        accesses: list[list[ssa.Access]] = []
        for node in range(len(values.accesses)):
            accesses.append([])
            for at, kind, variable in self._steps(node, objects, wanted):
                accesses[-1].append((kind, variable, len(sites)))
                sites.append((at, kind, variable))
        shape = values.shape
        reads, kills, assigns = ssa.summarise(accesses)
        phis = ssa.prune(shape.minimal_phis(assigns), ssa.live_before(shape.graph, reads, kills))
        form = ssa.SSA(shape.graph, shape.dominators, accesses, phis)
        for number, value in enumerate(form.values):
            self._link(("value", number), *(("value", operand) for operand in value.operands))
        for site, (at, kind, variable) in enumerate(sites):
            made = ("value", form.value_at[site])
            if at is None:
                self.reading.append(made)
            elif kind == ssa.READ:
                self._link(("text", at), made)
            elif at:
                self._link(made, at)
                if at == self.unit and variable in wanted:
                    self.writing.append(made)
                    self.assigns |= variable < len(values.names)

    def _steps(
        self, node: int, objects: dict[int, list[tuple[int, int]]], wanted: list[int]
    ) -> list[tuple[int | None, int, int]]:
        """A node's accesses in order, each with its unit: None for a probe, 0 for plumbing."""
        steps: list[tuple[int | None, int, int]] = []
        current = 0
        for line, kind, variable in self.function.values.steps_by_line(node):
            unit = self._unit(line) if line else 0
            if unit and unit != current:
                current = unit
                if unit == self.unit:
                    steps += [(None, ssa.MAY_WRITE, v) for v in wanted]
                steps += [(unit, *step) for step in objects.get(unit, ())]
            if kind is not None:
                steps.append((unit, kind, variable))
        return steps

    def _add_control(self) -> None:
        """Each unit needs its own text and its place; its place needs the deciding tests."""
        control, conditions = self.function.control, self.function.conditions()
        for unit in set(self.unit_of.values()):
            self._link(unit, ("text", unit), ("place", unit))
        for node, lines in enumerate(control.lines):
            for line in lines:
                edges = conditions.of_nodes([node], line)
                self._link(("place", self._unit(line)), edges)
                if edges not in self.needs:
                    tests = (conditions.condition(edge) for edge in edges)
                    self._link(edges, *(self._unit(c.line) for c in tests if c.outcome != "entry"))

    def _add_nesting(self, outline: Outline) -> None:
        """A statement needs the headers around it, and the jumps that can skip it."""
        previous: dict[tuple[Statement | None, str], Statement] = {}
        unreachable = set(self.function.unreachable)
        for statement in outline.statements:
            node, parent, unit = statement.node, statement.parent, self._unit(statement.first)
            before = ("before", statement)
            self._link(("place", unit), before)
            if parent:
                self._link(("place", unit), self._unit(parent.first))
            sibling = previous.get((parent, statement.suite))
            previous[parent, statement.suite] = statement
            if sibling and isinstance(node, ast.stmt):
                self._link(before, ("before", sibling), *self._escapes(sibling))
            elif parent:
                self._link(before, ("before", parent), *self._entry_skips(parent, statement.suite))

            if type(node) in _JUMPS and statement.first not in unreachable:
                self._link((_JUMPS[type(node)], statement), unit)
            if parent:
                in_loop = isinstance(parent.node, _LOOPS) and statement.suite == "body"
                for kind in "exit", "break", "continue":
                    self._link((kind, parent, statement.suite), (kind, statement))
                    if kind == "exit" or not in_loop:
                        self._link((kind, parent), (kind, statement))
            if isinstance(node, ast.ExceptHandler) and parent:
                # Without its clauses a `try` would let out what it catches.
                self.clauses.setdefault(self._unit(parent.first), []).append(("text", unit))
            if isinstance(node, ast.match_case) and sibling:
                self._link(("place", unit), self._unit(sibling.first))
            if isinstance(node, ast.Global | ast.Nonlocal):
                self.clauses.setdefault(("place", self.unit), []).append(("text", unit))

    @staticmethod
    def _escapes(statement: Statement) -> list[Hashable]:
        return [(kind, statement) for kind in ("exit", "break", "continue")]

    @staticmethod
    def _entry_skips(parent: Statement, suite: str) -> list[Hashable]:
        """The jumps inside a statement that can keep one of its suites from running (again)."""
        if isinstance(parent.node, _LOOPS):
            return [(kind, parent, "body") for kind in ("exit", "break")]
        if isinstance(parent.node, _TRIES) and suite in ("handlers", "orelse"):
            return [(kind, parent, "body") for kind in ("exit", "break", "continue")]
        return []
