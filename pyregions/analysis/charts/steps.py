"""One step for each statement of a function that can run, and the arrows among them.

The source says where each statement leads. The flow graph says which of those ways exist: it
knows of dead code, of constant tests, of calls that never return and of what may swallow an
exception. Three things are told once that the flow graph tells many times:

- a `finally` body, of which the compiler makes a copy for each way into it;
- an exception, which leaves the whole body of its `try` or `with` and not each line;
- a `return`, `raise`, `break` or `continue`, from which no arrow leads.

The cost is linear in the number of statements.
"""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..jumps import Jumps
from ..outline import JUMPS, KEYWORDS, Clause, Statement, is_declaration, is_elif
from .chart import Role

_JUMPS: dict[type[Clause], str] = {jump: jump.__name__.lower() for jump in JUMPS}
_IMPLIED = ("any exit", "break")
"""These go without saying, unless nothing else leads to their target."""
_LOOPS = ast.For | ast.AsyncFor | ast.While


Position = tuple[int, int]
"""A line and a column."""


class Area:
    """The steps of a compound statement or, if `guarded`, of the body of a `try`."""

    def __init__(
        self, statement: Statement, parent: Area | None, follower: ChartStep, guarded: bool
    ):
        self.statement = statement
        self.parent = parent
        self.follower = follower
        self.guarded = guarded


class Way(NamedTuple):
    """With an `area`, the way leads out of anywhere in that, and not out of one step."""

    target: ChartStep
    outcome: str = ""
    area: Area | None = None
    again: bool = False


class ChartStep:
    def __init__(
        self, role: Role, place: Position, area: Area | None, statement: Statement | None = None
    ):
        self.role = role
        self.place = place
        self.area = area
        self.statement = statement
        self.ways: list[Way] = []
        self.operand: ast.expr | None = None
        """The part of its statement's test that it stands for, if not the whole."""
        self.exit: str | None = None
        """Its keyword. A call that never returns is a `raise`."""
        self.to: ChartStep | None = None
        """Where a `break` or `continue` goes on."""
        self.through: int | None = None
        """The first line of a `finally` body that runs as the exit is taken."""
        self.needs: ChartStep | None = None
        """A `finally` that must be entered in the normal way for this step to follow it."""


class _Context(NamedTuple):
    """What is around a suite. `leaving` and `jumping` are the `through` of its exits."""

    area: Area | None
    loop: Area | None = None
    leaving: int | None = None
    jumping: int | None = None


def steps_of(jumps: Jumps, opened: bool) -> list[ChartStep]:
    """The steps in source order. With `opened`, each operand of `and` and `or` is one."""
    made = _Builder(jumps, opened).build()
    # Of the junctions at one place, the inner ones were made later.
    made.reverse()
    return _reachable(sorted(made, key=lambda step: step.place))


def _reachable(steps: list[ChartStep]) -> list[ChartStep]:
    """One pass is enough: a way that leads back leads to a loop's header."""
    reached, entered = {steps[0]}, set[ChartStep]()
    for step in steps:
        if step in reached:
            step.ways = [w for w in step.ways if not w.target.needs or w.target.needs in entered]
            reached.update(way.target for way in step.ways)
            entered.update(way.target for way in step.ways if way.outcome != "any exit")
    plain = {way.target for step in reached for way in step.ways if way.outcome not in _IMPLIED}
    for step in steps:
        step.ways = [w for w in step.ways if w.outcome not in _IMPLIED or w.target not in plain]
    return [step for step in steps if step in reached]


class _Builder:
    def __init__(self, jumps: Jumps, opened: bool):
        self.jumps = jumps
        self.outline = outline = jumps.outline
        self.opened = opened
        self.steps = [ChartStep("start", (0, 0), None)]
        self.first: dict[Clause, ChartStep] = {
            each.node: ChartStep("simple", _start(each.node), None, each)
            for each in outline.statements
        }
        self.placed: dict[Clause, tuple[_Context, ChartStep]] = {}
        """For each statement that is met, what is around it and the step that it leads on to."""

    def build(self) -> list[ChartStep]:
        end = ChartStep("end", (sys.maxsize, 0), None)
        self._lead(self.steps[0], self._suite(self.outline.node.body, _Context(None), end))
        for statement in self.outline.statements:
            if statement.node in self.placed:
                self._add(statement, *self.placed[statement.node])
        return [*self.steps, end]

    def _suite(self, suite: Sequence[Clause], context: _Context, follower: ChartStep) -> ChartStep:
        """Position the statements of a suite, and give the step that it begins with."""
        for node in reversed(suite):
            if not is_declaration(node):
                self.placed[node] = context, follower
                follower = self.first[node]
        return follower

    def _lead(
        self, step: ChartStep, target: ChartStep, outcome: str = "", area: Area | None = None
    ) -> None:
        if not target.statement or self.jumps.runs(target.statement):
            step.ways.append(Way(target, outcome, area))

    def _new(
        self, role: Role, place: Position, area: Area | None, statement: Statement | None = None
    ) -> ChartStep:
        self.steps.append(ChartStep(role, place, area, statement))
        return self.steps[-1]

    def _add(self, statement: Statement, context: _Context, follower: ChartStep) -> None:
        node, step = statement.node, self.first[statement.node]
        self.steps.append(step)
        if isinstance(node, ast.stmt) and type(node) in KEYWORDS and not is_elif(statement):
            area = Area(statement, context.area, follower, guarded=False)
            junction = self._new("junction", _end(node), area)
            self._lead(junction, follower)
            context, follower = context._replace(area=area), junction
        step.area = context.area
        if statement in self.jumps.ending:
            step.role, step.exit = "exit", "raise"
        elif isinstance(node, ast.If):
            yes, no = (self._suite(suite, context, follower) for suite in (node.body, node.orelse))
            self._test(step, node, yes, no)
        elif isinstance(node, _LOOPS):
            self._loop(step, node, context, follower)
        elif isinstance(node, ast.Try | ast.TryStar):
            self._try(step, node, context, follower)
        elif isinstance(node, ast.With | ast.AsyncWith):
            step.role = "header"
            self._lead(step, self._suite(node.body, context, follower))
            if context.area and statement in self.jumps.swallowing:
                self._lead(step, context.area.follower, "swallowed", context.area)
        elif isinstance(node, ast.Match):
            step.role = "header"
            self._lead(step, self._clauses(node.cases, context, follower, follower))
        elif not isinstance(node, ast.ExceptHandler | ast.match_case):
            self._simple(step, node, context, follower)

    def _simple(
        self, step: ChartStep, node: Clause, context: _Context, follower: ChartStep
    ) -> None:
        step.exit = _JUMPS.get(type(node))
        if isinstance(node, ast.Assert) and True not in self.jumps.outcomes(node.test):
            step.exit = "raise"
        if step.exit is None:
            self._lead(step, follower)
            return
        step.role = "exit"
        if step.exit in ("break", "continue"):
            step.through = context.jumping
        elif step.exit == "return":
            step.through = context.leaving
        if step.exit == "break" and context.loop:
            step.to = context.loop.follower
            self._lead(step, step.to, "break", context.loop)
        elif step.exit == "continue" and context.loop:
            step.to = self.first[context.loop.statement.node]

    def _loop(self, step: ChartStep, node: _LOOPS, context: _Context, follower: ChartStep) -> None:
        bottom = self._new("junction", _end(node.body[-1]), context.area)
        bottom.ways.append(Way(step, again=True))
        body = self._suite(node.body, context._replace(loop=context.area, jumping=None), bottom)
        done = self._suite(node.orelse, context, follower)
        if isinstance(node, ast.While):
            self._test(step, node, body, done)
        else:
            step.role = "test"
            self._lead(step, body, "next")
            self._lead(step, done, "done")

    def _test(
        self, step: ChartStep, node: ast.If | ast.While, yes: ChartStep, no: ChartStep
    ) -> None:
        fixed = self.jumps.fixed_outcome(node.test)
        if fixed is not None:
            step.role = "header"
            self._lead(step, yes if fixed else no)
            return
        step.role = "test"
        work = [(step, node.test, yes, no)]
        for part, test, yes, no in work:
            inner, negated = without_not(test)
            if self.opened and isinstance(inner, ast.BoolOp):
                work += self._operands(part, inner, *((no, yes) if negated else (yes, no)))
                continue
            part.operand = None if test is node.test else test
            for value, target in (True, yes), (False, no):
                if value in self.jumps.outcomes(test):
                    self._lead(part, target, str(value).lower())

    def _operands(
        self, first: ChartStep, test: ast.BoolOp, yes: ChartStep, no: ChartStep
    ) -> Iterator[tuple[ChartStep, ast.expr, ChartStep, ChartStep]]:
        """Each operand's step and source, and where its two outcomes lead."""
        step = first
        for operand, later in pairwise(test.values):
            following = self._new("test", _start(later), first.area, first.statement)
            if isinstance(test.op, ast.And):
                yield step, operand, following, no
            else:
                yield step, operand, yes, following
            step = following
        yield step, test.values[-1], yes, no

    def _try(
        self, step: ChartStep, node: ast.Try | ast.TryStar, context: _Context, follower: ChartStep
    ) -> None:
        assert step.statement
        cleanup = None
        if node.finalbody:
            line, column = _start(node.finalbody[0])
            follower.needs = cleanup = self._new("finally", (line, column - 1), context.area)
            self._lead(cleanup, self._suite(node.finalbody, context, follower))
            context, follower = context._replace(leaving=line, jumping=line), cleanup
        completed = self._suite(node.orelse, context, follower)
        step.role = "header"
        step.area = body = Area(step.statement, context.area, completed, guarded=True)
        self._lead(step, self._suite(node.body, context._replace(area=body), completed))
        if node.handlers:
            is_group = isinstance(node, ast.TryStar)
            # An earlier `except*` may have dealt with all that the last does not match.
            unmatched = follower if is_group and len(node.handlers) > 1 else None
            first = self._clauses(node.handlers, context, follower, unmatched, is_group)
            self._lead(step, first, "raised", body)
        if cleanup:
            self._lead(step, cleanup, "any exit", body)

    def _clauses(
        self,
        clauses: Sequence[ast.ExceptHandler | ast.match_case],
        context: _Context,
        follower: ChartStep,
        unmatched: ChartStep | None,
        all_run: bool = False,
    ) -> ChartStep:
        """Chain `case` or `except` clauses, and give the first. Several `except*` can run."""
        for clause in reversed(clauses):
            step = self.first[clause]
            self.placed[clause] = context, follower
            body = self._suite(clause.body, context, follower)
            is_sure = isinstance(clause, ast.match_case) and self.jumps.always_matches(clause)
            if unmatched is None or is_sure:
                step.role = "header"
                self._lead(step, body)
            else:
                step.role = "test"
                self._lead(step, body, "matches")
                self._lead(step, unmatched, "no match")
            if all_run:
                follower = step
            unmatched = step
        return step


def _start(node: Clause | ast.expr) -> Position:
    placed = node.pattern if isinstance(node, ast.match_case) else node
    return placed.lineno, placed.col_offset


def _end(node: ast.stmt | ast.expr) -> Position:
    return node.end_lineno or 0, node.end_col_offset or 0


def without_not(test: ast.expr) -> tuple[ast.expr, bool]:
    negated = False
    while isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        test, negated = test.operand, not negated
    return test, negated
