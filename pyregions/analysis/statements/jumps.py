"""Every jump of a function, and how far out it can go.

The flow graph says what can happen: which statements are reached, what raises, and which `with`
can swallow. The source says which statements a jump then leaves.
"""

from __future__ import annotations

import ast
import builtins
from bisect import bisect_left
from collections.abc import Container, Iterator
from operator import attrgetter
from typing import Final, NamedTuple

from ...core.lazy import remembered
from ...frontend.flow import NORMAL, RAISED, THROWN, Flow
from ..facts import Exit
from ..function import Function
from ..outline import JUMPS, LOOPS, TRIES, Outline, Statement, is_always_true

OUT: Final = -1
"""The reach of a jump that leaves the function."""

_WORDS: Final[dict[type[ast.AST], str]] = {
    ast.Return: "return",
    ast.Break: "break",
    ast.Continue: "continue",
}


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


def outline_with_flow(function: Function) -> Outline | None:
    """The outline, if the graph follows it. As compiled, the graph does not."""
    return None if function.raw else function.outline


@remembered
def jumps(function: Function) -> list[Jump]:
    """In source order. There are none without an outline."""
    outline = outline_with_flow(function)
    if outline is None:
        return []
    around, dead = _Surroundings(function, outline), frozenset(function.unreachable)
    found: dict[tuple[int, Exit], Jump] = {}
    for statement, line, kind in _raising(function.flow, outline, dead):
        key = statement.index, Exit(line, kind)
        if key not in found:
            reach, catchers = around.of_exception(statement, kind)
            raiser = statement.node if kind == "raise" else None
            sure = (each.depth for each in catchers if _catches(function, each.node, raiser))
            found[key] = Jump(key[1], statement, reach, catchers, next(sure, OUT))
    for statement in outline.statements:
        word = _WORDS.get(type(statement.node))
        if word and statement.first not in dead:
            way = Exit(statement.first, word)
            found[statement.index, way] = Jump(way, statement, around.of_jump(statement, word))

    def is_implied(jump: Jump) -> bool:
        """That `raise E(f())` may fail in `f` is no news, if that leads no further."""
        raised = found.get((jump.statement.index, Exit(jump.statement.first, "raise")))
        if raised is None or raised is jump or not isinstance(jump.statement.node, ast.Raise):
            return False
        return not raised.is_caught_below(jump.reach + 1)

    return [found[key] for key in sorted(found) if not is_implied(found[key])]


def jumps_in(function: Function, statement: Statement, nested: bool = True) -> list[Jump]:
    """Those of a statement, with all that is `nested` in it or else only its header."""
    every, place = jumps(function), attrgetter("statement.index")
    start = bisect_left(every, statement.index, key=place)
    stop = statement.stop if nested else statement.index + 1
    return every[start : bisect_left(every, stop, start, key=place)]


@remembered
def cancellers(function: Function) -> dict[Jump, list[tuple[Statement, int]]]:
    """For a jump, each `try` whose `finally` may put another in its place, and that one's reach."""
    found: dict[Jump, list[tuple[Statement, int]]] = {}
    for statement in reversed(function.outline.statements if function.outline else ()):
        if final := getattr(statement.node, "finalbody", None):
            leaving = [j for j in jumps_in(function, statement) if j.reach < statement.depth]
            first = final[0].lineno
            own = [j for j in leaving if j.exit.line >= first and j.exit.kind != "exception"]
            reach = max((jump.reach for jump in own), default=OUT)
            for jump in leaving if reach != OUT else ():
                if jump.exit.line < first:
                    found.setdefault(jump, []).append((statement, reach))
    return found


def _raising(
    flow: Flow, outline: Outline, dead: Container[int]
) -> Iterator[tuple[Statement, int, str]]:
    """Where exceptions begin that are control flow. One that is passed on has no label."""
    for each in outline.statements if RAISED in flow.kinds else ():
        # The raise of an `assert` has no line in the graph.
        can_fail = isinstance(each.node, ast.Assert) and not is_always_true(each.node.test)
        if can_fail and each.first not in dead:
            yield each, each.first, "raise"
    spans = flow.listing.spans
    for edge, kind in enumerate(flow.kinds):
        if kind == RAISED:
            places = (spans[i] for i in reversed(flow.items[flow.edges[edge][0]]))
            span = next((place for place in places if place[0]), None)
        elif kind == THROWN and edge in flow.labels:
            span = flow.labels[edge][0].span
        else:
            continue
        if span and (statement := outline.at(span[0], span[2])):
            if kind == THROWN:
                yield statement, span[0], "exception"
            else:
                is_written = isinstance(statement.node, ast.Raise | ast.Assert)
                yield statement, statement.first if is_written else span[0], "raise"
                if getattr(statement.node, "exc", None):  # this edge may serve for the operand too
                    yield statement, statement.first, "exception"


class _Fence(NamedTuple):
    """A suite that can stop a jump, and the next one out. CPython lets only 20 or so nest."""

    statement: Statement
    suite: str
    outer: _Fence | None


class _Surroundings:
    def __init__(self, function: Function, outline: Outline):
        flow = function.flow
        self._all_leave = function.exceptions == "all"
        self._swallowing = {
            outline.at(test.span[0], test.span[2])
            for edge, (test, yes) in (flow.labels.items() if flow.listing.contexts else ())
            if test.kind == "with" and not yes and flow.kinds[edge] == NORMAL
        }
        self._fences: list[_Fence | None] = []
        for statement in outline.statements:
            parent = statement.parent
            fence = self._fences[parent.index] if parent else None
            if parent and (isinstance(parent.node, LOOPS + TRIES) or parent in self._swallowing):
                fence = _Fence(parent, statement.suite, fence)
            self._fences.append(fence)

    def _around(self, statement: Statement) -> Iterator[tuple[Statement, str]]:
        fence = self._fences[statement.index]
        while fence:
            yield fence.statement, fence.suite
            fence = fence.outer

    def of_jump(self, statement: Statement, word: str) -> int:
        for outer, suite in self._around(statement):
            is_its_loop = word != "return" and suite == "body" and isinstance(outer.node, LOOPS)
            if is_its_loop or _overrides(outer.node, suite):
                return outer.depth
        return OUT

    def of_exception(self, statement: Statement, kind: str) -> tuple[int, tuple[Statement, ...]]:
        """A `raise` is followed all the way out, and any other as far as it may be caught."""
        catchers: list[Statement] = []
        for outer, suite in self._around(statement):
            handlers = getattr(outer.node, "handlers", ()) if suite == "body" else ()
            if handlers or outer in self._swallowing:
                catchers.append(outer)
            if _overrides(outer.node, suite) or (handlers and handlers[-1].type is None):
                if catchers or kind == "raise" or self._all_leave:
                    return outer.depth, tuple(catchers)
                break
        if kind == "raise" or self._all_leave:
            return OUT, tuple(catchers)
        return (catchers[-1] if catchers else statement).depth, tuple(catchers)


def _overrides(node: ast.AST, suite: str) -> bool:
    """Whether what leaves the suite is dropped by a `finally` that ends in a jump of its own."""
    final = getattr(node, "finalbody", None)
    return bool(final and suite != "finalbody" and isinstance(final[-1], JUMPS))


def _catches(function: Function, catcher: ast.AST, raiser: ast.AST | None) -> bool:
    """Whether a `try` names what is raised, `BaseException`, or a base of a builtin one."""
    raised = getattr(raiser, "exc", None)
    name = _dotted(raised.func if isinstance(raised, ast.Call) else raised)
    if isinstance(raiser, ast.Assert):
        name = "AssertionError"
    named = {
        _dotted(each)
        for handler in getattr(catcher, "handlers", ())
        for each in getattr(handler.type, "elts", [handler.type])
    }
    if "BaseException" in named or (name and name in named):
        return True
    callees, builtin = function.callees, getattr(builtins, name, None)
    if callees is None or not isinstance(builtin, type):
        return False
    return any(
        callees.is_builtin(function.code, base) and callees.is_builtin(function.code, name)
        for base in named
        if getattr(builtins, base, None) in builtin.__mro__
    )


def _dotted(node: ast.AST | None) -> str:
    attributes = ""
    while isinstance(node, ast.Attribute):
        attributes = f".{node.attr}{attributes}"
        node = node.value
    return node.id + attributes if isinstance(node, ast.Name) else ""
