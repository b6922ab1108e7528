"""Whether a statement runs, completes, jumps or swallows. `Function.jumps` is the one to ask.

The flow graph says what can happen: which statements are reached, which tests branch, what
raises, and which `with` can swallow. The outline only says where, and so which statements a
jump leaves.

Of code that the compiler dropped, the graph knows nothing. There the answers are the cautious
ones: a call returns, and a manager may swallow.
"""

from __future__ import annotations

import ast
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from ..core.lazy import lazy
from ..frontend.constants import folded_truth
from ..frontend.flow import NORMAL, RAISED, THROWN, Flow
from .callees.knowledge import Callees
from .catching import OUT, Fences, caught_names, is_sure_to_catch
from .facts import Exit
from .outline import Outline, Statement

_WORDS: Final[dict[type[ast.AST], str]] = {
    ast.Return: "return",
    ast.Break: "break",
    ast.Continue: "continue",
}
_EITHER: Final = frozenset((True, False))

_Position = tuple[int | None, int | None]
"""A line and a column."""


class Jump(NamedTuple):
    """It can leave each statement around `statement` whose depth is above `reach`.

    `catchers` are the `try` and `with` statements that may stop an exception, innermost first.
    """

    exit: Exit
    statement: Statement
    reach: int
    catchers: tuple[Statement, ...] = ()
    caught_at: int = OUT
    """The depth of the first `try` that is sure to catch it.

    To the graph any clause may fail to match, but `except E` does catch `raise E(...)`.
    """

    def is_caught_below(self, depth: int) -> bool:
        """Whether a `try` at this depth or deeper is sure to catch it."""
        return self.caught_at >= depth


class Jumps:
    def __init__(
        self, flow: Flow, outline: Outline, unreachable: Iterable[int], callees: Callees | None
    ):
        self.outline = outline
        self._flow = flow
        self._dead = frozenset(unreachable)
        self._callees = callees
        self._caught: dict[Statement, frozenset[str]] = {}

    def runs(self, statement: Statement) -> bool:
        return statement.first not in self._dead

    # Tests.

    def outcomes(self, test: ast.expr) -> frozenset[bool]:
        """The outcomes that a test can have: only True for `not False` or `a or 1`."""
        parts = [test]
        for part in parts:
            parts += _operands(part)
        known: dict[ast.expr, frozenset[bool]] = {}
        for part in reversed(parts):
            if operands := _operands(part):
                known[part] = _combined(part, [known[each] for each in operands])
            else:
                known[part] = self._leaf_outcomes(part)
        return known[test]

    def fixed_outcome(self, test: ast.expr) -> bool | None:
        """The one outcome of a constant test, as compiled without `-O`. None for any other."""
        outcomes = self.outcomes(test)
        return True in outcomes if len(outcomes) == 1 else None

    def _leaf_outcomes(self, leaf: ast.expr) -> frozenset[bool]:
        at = bisect_left(self._branches, (leaf.lineno, leaf.col_offset))
        end = leaf.end_lineno or 0, leaf.end_col_offset or 0
        if at < len(self._branches) and self._branches[at] < end:
            return _EITHER
        if self.never_returns(leaf):
            return frozenset()
        truth = folded_truth(leaf)
        return _EITHER if truth is None else frozenset((truth,))

    @lazy
    def _branches(self) -> list[tuple[int, int]]:
        """Where each test of a value begins."""
        tests = (test for test, yes in self._flow.labels.values() if yes)
        return sorted((t.span[0], t.span[2]) for t in tests if t.kind in ("value", "positive"))

    def always_matches(self, clause: ast.match_case) -> bool:
        """As `case _:` does. The language defines that by the form of the pattern."""
        pattern: ast.pattern | None = clause.pattern
        while isinstance(pattern, ast.MatchAs | ast.MatchOr):
            pattern = pattern.pattern if isinstance(pattern, ast.MatchAs) else pattern.patterns[-1]
        return pattern is None and (not clause.guard or False not in self.outcomes(clause.guard))

    def is_endless(self, loop: Statement) -> bool:
        """Whether neither its test nor any jump leads out of a loop."""
        if not isinstance(loop.node, ast.While) or self.outcomes(loop.node.test) != {True}:
            return False
        return not any(
            jump.reach < loop.depth or (jump.exit.kind == "break" and jump.reach == loop.depth)
            for jump in self.inside(loop)
        )

    # Calls and managers.

    def never_returns(self, expression: ast.expr) -> bool:
        """Whether this is a call, or an `await` of one, that never returns."""
        is_call = isinstance(expression, ast.Call | ast.Await)
        return is_call and _end(expression) in self._ending_calls

    @lazy
    def _ending_calls(self) -> set[_Position]:
        listing = self._flow.listing
        return {(listing.spans[i][1], listing.spans[i][3]) for i in listing.endings}

    @lazy
    def ending(self) -> set[Statement]:
        """The statements that are sure to make a call that never returns: not `a or sys.exit()`."""
        listing, found = self._flow.listing, set()
        for i in listing.endings:
            statement = self.outline.at(listing.spans[i][0], listing.spans[i][2])
            if statement and isinstance(statement.node, ast.stmt):
                value = getattr(statement.node, "value", None)
                if (value and self.never_returns(value)) or not self._branches_in(statement):
                    found.add(statement)
        return found

    def _branches_in(self, statement: Statement) -> bool:
        at = bisect_left(self._branches, (statement.first, 0))
        return at < len(self._branches) and self._branches[at][0] <= statement.last

    def may_swallow(self, item: ast.withitem) -> bool:
        """Whether a manager could swallow an exception, if its body raised one."""
        return _end(item.context_expr) not in self._passing_managers

    @lazy
    def _passing_managers(self) -> set[_Position]:
        listing = self._flow.listing
        passing: set[_Position] = set()
        doubtful: set[_Position] = set()  # a `with` in a `finally` has several copies
        for handler, span in listing.contexts.items():
            (passing if handler in listing.transparent else doubtful).add((span[1], span[3]))
        return passing - doubtful

    @lazy
    def swallowing(self) -> set[Statement]:
        """The `with` statements after which control goes on although the body has raised."""
        flow, found = self._flow, set[Statement]()
        if not flow.listing.contexts:
            return found
        for edge, (test, yes) in flow.labels.items():
            is_swallowing = test.kind == "with" and not yes and flow.kinds[edge] == NORMAL
            if is_swallowing and (statement := self.outline.at(test.span[0], test.span[2])):
                found.add(statement)
        return found

    # Jumps.

    @lazy
    def all(self) -> list[Jump]:
        """Every jump that can happen, in source order."""
        fences = Fences(self.swallowing, self._flow.exceptions == "all")
        found: dict[tuple[int, Exit], Jump] = {}
        for statement, way in self._raising():
            if (statement.index, way) not in found:
                reach, catchers = fences.reach_of_exception(statement, way.kind)
                raiser = statement.node if way.kind == "raise" else None
                caught_at = self._caught_at(catchers, raiser)
                found[statement.index, way] = Jump(way, statement, reach, catchers, caught_at)
        for statement in self.outline.statements:
            word = _WORDS.get(type(statement.node))
            if word and self.runs(statement):
                way, reach = Exit(statement.first, word), fences.reach_of_jump(statement, word)
                found[statement.index, way] = Jump(way, statement, reach)

        def is_implied(jump: Jump) -> bool:
            """That `raise E(f())` may fail in `f` is no news, if that leads no further."""
            if not isinstance(jump.statement.node, ast.Raise):
                return False
            raised = found.get((jump.statement.index, Exit(jump.statement.first, "raise")))
            if raised is None or raised is jump:
                return False
            return not raised.is_caught_below(jump.reach + 1)

        return [found[key] for key in sorted(found) if not is_implied(found[key])]

    def inside(self, statement: Statement, nested: bool = True) -> list[Jump]:
        """The jumps of a statement, with all that is `nested` in it or else only its header."""
        stop = statement.stop if nested else statement.index + 1
        places = self._places
        return self.all[bisect_left(places, statement.index) : bisect_left(places, stop)]

    @lazy
    def _places(self) -> list[int]:
        return [jump.statement.index for jump in self.all]

    def leaving(self, statement: Statement) -> list[Jump]:
        """The jumps that can skip what comes after a statement."""
        depth = statement.depth
        inside = self.inside(statement)
        return [jump for jump in inside if jump.reach < depth and not jump.is_caught_below(depth)]

    @lazy
    def cancellers(self) -> dict[Jump, list[tuple[Statement, int]]]:
        """For a jump, each `try` whose `finally` may put another in its place, and its reach."""
        found: dict[Jump, list[tuple[Statement, int]]] = {}
        for statement in reversed(self.outline.statements):
            if final := getattr(statement.node, "finalbody", None):
                leaving = [j for j in self.inside(statement) if j.reach < statement.depth]
                first = final[0].lineno
                own = [j for j in leaving if j.exit.line >= first and j.exit.kind != "exception"]
                reach = max((jump.reach for jump in own), default=OUT)
                if reach == OUT:
                    continue
                for jump in leaving:
                    if jump.exit.line < first:
                        found.setdefault(jump, []).append((statement, reach))
        return found

    def _raising(self) -> Iterator[tuple[Statement, Exit]]:
        """Where exceptions begin that are control flow. One that is passed on has no label."""
        flow, outline, spans = self._flow, self.outline, self._flow.listing.spans
        if RAISED not in flow.kinds and THROWN not in flow.kinds:
            return
        if RAISED in flow.kinds:
            yield from self._failing_asserts()
        for edge, kind in enumerate(flow.kinds):
            if kind == RAISED:
                places = (spans[i] for i in reversed(flow.items[flow.edges[edge][0]]))
                span = next((place for place in places if place[0]), None)
            elif kind == THROWN and edge in flow.labels:
                span = flow.labels[edge][0].span
            else:
                continue
            statement = outline.at(span[0], span[2]) if span else None
            if span is None or statement is None:
                continue
            if kind == THROWN:
                yield statement, Exit(span[0], "exception")
                continue
            is_written = isinstance(statement.node, ast.Raise | ast.Assert)
            yield statement, Exit(statement.first if is_written else span[0], "raise")
            if getattr(statement.node, "exc", None):  # this edge may serve for the operand too
                yield statement, Exit(statement.first, "exception")

    def _failing_asserts(self) -> Iterator[tuple[Statement, Exit]]:
        """The raise of an `assert` has no line in the graph."""
        for statement in self.outline.statements:
            node = statement.node
            can_fail = isinstance(node, ast.Assert) and False in self.outcomes(node.test)
            if can_fail and self.runs(statement):
                yield statement, Exit(statement.first, "raise")

    def _caught_at(self, catchers: tuple[Statement, ...], raiser: ast.AST | None) -> int:
        for catcher in catchers:
            if catcher not in self._caught:
                self._caught[catcher] = caught_names(catcher.node)
            if is_sure_to_catch(self._caught[catcher], raiser, self._is_builtin):
                return catcher.depth
        return OUT

    def _is_builtin(self, name: str) -> bool:
        return self._callees is not None and self._callees.is_builtin(self._flow.code, name)


def _operands(test: ast.expr) -> list[ast.expr]:
    """The parts whose truth decides that of a test."""
    if isinstance(test, ast.BoolOp):
        return test.values
    if isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        return [test.operand]
    return [test.test, test.body, test.orelse] if isinstance(test, ast.IfExp) else []


def _combined(test: ast.expr, operands: list[frozenset[bool]]) -> frozenset[bool]:
    """The outcomes of a test, from those of its `_operands`."""
    if isinstance(test, ast.UnaryOp):
        return frozenset(not outcome for outcome in operands[0])
    if isinstance(test, ast.IfExp):
        chooser, if_true, if_false = operands
        return frozenset().union(*(if_true if outcome else if_false for outcome in chooser))
    assert isinstance(test, ast.BoolOp)
    deciding = isinstance(test.op, ast.Or)
    found: frozenset[bool] = frozenset()
    for outcomes in operands:
        found |= outcomes & {deciding}
        if (not deciding) not in outcomes:
            return found
    return found | {not deciding}


def _end(node: ast.expr) -> _Position:
    return node.end_lineno, node.end_col_offset
