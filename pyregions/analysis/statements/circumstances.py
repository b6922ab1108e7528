"""When a line runs, as people say it: the headers that it is under, unless an exit skips it.

The line runs just when each header of `under` has gone its way, and no exit of `unless` has
been taken; in a loop, that is so of each round. An exit is taken if control goes by it past
the line: a `raise` that is caught in time is not. Time is linear in the function.
"""

from __future__ import annotations

import ast
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Final, NamedTuple

from ...core.lazy import lazy, remembered
from ..facts import Header, Skip
from ..function import Function
from ..jumps import Jump
from ..outline import LOOPS, TRIES, Statement, is_elif
from ..quoting import header_of
from .arms import Arms, arms_of, earlier_arm, ends_in_jump, is_clause

_NEAREST: Final = 3
"""How many earlier arms, or raising lines, an exit's `when` names. All would be quadratic."""


class Circumstances(NamedTuple):
    under: tuple[Header, ...]
    unless: tuple[Skip, ...]
    loops: tuple[Skip, ...]
    endless: frozenset[int] = frozenset()
    """The lines of those `loops` that nothing leads out of."""


def circumstances(function: Function, line: int, weak: bool = False) -> Circumstances | None:
    """For a line with code. None if the function's statements are not known."""
    reader = _reader(function)
    if reader is None:
        return None
    statement = reader.arms.outline.at(line)
    return reader.read(statement, line, weak) if statement else Circumstances((), (), ())


@remembered
def _reader(function: Function) -> _Reader | None:
    arms = arms_of(function)
    return _Reader(arms) if arms else None


class _Reader:
    def __init__(self, arms: Arms):
        self.arms = arms
        self._skips: dict[Statement, list[Skip]] = {}
        self._first_arm: dict[Statement, Statement] = {}
        """For an `elif`, its `if`."""
        self._falling: dict[Statement, Statement] = {}
        """For an arm, the nearest earlier one that does not end in a jump."""
        self._falling_count: dict[Statement, int] = {}
        """For an arm, how many such there are."""
        for statement in arms.outline.statements:
            if earlier := earlier_arm(statement):
                if is_elif(statement):
                    self._first_arm[statement] = self._first_arm.get(earlier, earlier)
                if falling := self._falling.get(earlier) if ends_in_jump(earlier) else earlier:
                    self._falling[statement] = falling
                    self._falling_count[statement] = self._falling_count.get(falling, 0) + 1

    def read(self, statement: Statement, line: int, weak: bool) -> Circumstances:
        arms = self.arms
        under: list[Header | None] = []
        unless: list[Skip] = []
        loops: list[Skip] = []
        for level in reversed(list(statement.levels())):
            under.append(arms.header(level))
            if is_clause(level):
                under += [arms.went(arm, False) for arm in _before(level) if earlier_arm(level)]
            else:
                unless += self._out_of_body(level)
                for before in _before(level):
                    unless += self._leaving(before)
                loops += self._loops(level, weak)
            unless += [
                self._skip(jump, level)
                for jump in arms.jumps.inside(level, nested=False)
                if level is not statement
                or (jump.exit.kind == "exception" and jump.exit.line < line)
            ]
        under += self._operands(statement, line)
        endless = frozenset(
            skip.line for skip in loops if not weak or skip.line in self._endless_lines
        )
        return Circumstances(tuple(filter(None, under)), tuple(unless), tuple(loops), endless)

    @lazy
    def _endless_lines(self) -> set[int]:
        statements = self.arms.outline.statements
        return {each.first for each in statements if self.arms.jumps.is_endless(each)}

    def _operands(self, statement: Statement, line: int) -> list[Header]:
        found, guard = [], self.arms.guards(statement).get(line)
        while guard:
            found.append(guard.header(self.arms.source))
            guard = guard.outer
        return found[::-1]

    def _leaving(self, statement: Statement) -> list[Skip]:
        if statement not in self._skips:
            leaving = self.arms.jumps.leaving(statement)
            self._skips[statement] = [self._skip(jump, statement) for jump in leaving]
        return self._skips[statement]

    def _out_of_body(self, statement: Statement) -> Iterator[Skip]:
        """The jumps by which the body of a loop or `try` skips the `else` that this is in."""
        parent = statement.parent
        if parent and statement.suite == "orelse" and isinstance(parent.node, LOOPS + TRIES):
            is_loop = isinstance(parent.node, LOOPS)
            for each in self.arms.outline.children(parent, "body"):
                for jump, skip in zip(
                    self.arms.jumps.leaving(each), self._leaving(each), strict=True
                ):
                    goes_round = skip.kind == "continue" and jump.reach == parent.depth
                    if not (goes_round if is_loop else skip.kind == "exception"):
                        yield skip

    def _loops(self, statement: Statement, weak: bool) -> Iterator[Skip]:
        earlier, parent = _before(statement), statement.parent
        if parent and statement.suite != "body" and not isinstance(parent.node, ast.If):
            # A `finally` waits for the whole `try`, and an `else` for the body.
            others = ("handlers", "orelse") if statement.suite == "finalbody" else ()
            earlier[:0] = self.arms.outline.children(parent, "body", *others)
        for each in earlier:
            for loop in self.arms.loops(each, weak):
                skip = Skip(loop.first, "loop", header_of(self.arms.source, loop), ())
                yield self._with_when(skip, loop, each)

    def _skip(self, jump: Jump, top: Statement) -> Skip:
        line, kind = jump.exit
        source = self.arms.source
        text = (
            source.line(line).strip() if kind == "exception" else header_of(source, jump.statement)
        )
        stops = [(each, each.depth) for each in jump.catchers]
        stops += self.arms.jumps.cancellers.get(jump, ())
        catchers = sorted({each.first for each, depth in stops if depth >= top.depth}, reverse=True)
        return self._with_when(Skip(line, kind, text, (), tuple(catchers)), jump.statement, top)

    def _with_when(self, skip: Skip, statement: Statement, top: Statement) -> Skip:
        """Add the headers from `top` down to the statement of the exit."""
        arms, found, level = self.arms, list[Header | None](), statement
        is_guarded, omitted = skip.kind in ("exception", "loop"), 0
        while level is not top and (parent := level.parent):
            found.append(arms.header(level))
            if not is_guarded and (passed := self._must_pass(statement, level, any(found))):
                nearest = passed._replace(raising=passed.raising[-_NEAREST:])
                found.insert(0 if any(found) else len(found), nearest)
                omitted += len(passed.raising) - len(nearest.raising)
                is_guarded = True
            arm: Statement | None = parent
            for _ in range(_NEAREST):
                if arm := arm and self._falling.get(arm):
                    found.append(arms.went(arm, False))
            omitted += max(self._falling_count.get(parent, 0) - _NEAREST, 0)
            level = self._first_arm.get(parent, parent)
        skip = skip._replace(when=tuple(filter(None, reversed(found))))
        skip.omitted = omitted
        return skip

    def _must_pass(self, exit: Statement, level: Statement, is_nested: bool) -> Header | None:
        """The lines that must not raise for an exit to be taken, if `level` is in a guarded body.

        `try: f(); return` seems to return whatever happens, unless `f` is named. An exit that
        has a test of its own needs only its own lines named, as in `if a: return f()`.
        """
        parent = level.parent
        assert parent
        is_try = isinstance(parent.node, TRIES)
        if level.suite != "body" or not (is_try or parent in self.arms.jumps.swallowing):
            return None
        raising = self.arms.raising(parent)
        last = exit.end if isinstance(exit.node, ast.Return) else exit.first - 1
        stop = bisect_right(raising, last)
        start = bisect_left(raising, exit.first) if is_nested else 0
        passed = raising[start:stop]
        keyword = "try" if is_try else "with"
        return Header(parent.first, keyword, keyword, "completed", passed) if passed else None


def _before(statement: Statement) -> list[Statement]:
    """The earlier statements of the same suite, in source order."""
    found = []
    while statement.before:
        statement = statement.before
        found.append(statement)
    return found[::-1]
