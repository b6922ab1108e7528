"""How a header must go for one of its suites to run, and what can skip the next statement."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from ...core.lazy import remembered
from ...sources.source import Source
from ..facts import Header
from ..function import Function
from ..outline import JUMPS, LOOPS, TRIES, Outline, Statement, is_always_true, is_elif
from ..quoting import header_of, text_of
from .jumps import Jump, jumps_in, outline_with_flow


@remembered
def arms_of(function: Function) -> Arms | None:
    outline = outline_with_flow(function)
    return Arms(function, function.source, outline) if outline and function.source else None


class Arms:
    def __init__(self, function: Function, source: Source, outline: Outline):
        self.function = function
        self.source = source
        self.outline = outline
        self._raising: dict[Statement, tuple[int, ...]] = {}

    def header(self, statement: Statement) -> Header | None:
        """What leads from a statement's parent to its suite. Nothing does for `with` or `match`."""
        parent, is_body = statement.parent, statement.suite == "body"
        if parent is None:
            return None
        if not isinstance(parent.node, TRIES):
            return self.went(parent, is_body)
        if statement.suite not in ("handlers", "orelse"):
            return None
        outcome = "raised" if statement.suite == "handlers" else "completed"
        return Header(parent.first, "try", "try", outcome, self.raising(parent))

    def went(self, statement: Statement, yes: bool) -> Header | None:
        node, outcome = statement.node, "true" if yes else "false"
        if isinstance(node, ast.If | ast.While):
            keyword = "while" if isinstance(node, ast.While) else "el" * is_elif(statement) + "if"
            return Header(statement.first, keyword, text_of(self.source, node.test), outcome)
        if isinstance(node, LOOPS):
            keyword, outcome = "for", "next" if yes else "done"
        elif isinstance(node, ast.ExceptHandler | ast.match_case):
            keyword = "case" if isinstance(node, ast.match_case) else "except"
        else:
            return None
        return Header(statement.first, keyword, header_of(self.source, statement), outcome)

    def raising(self, statement: Statement) -> tuple[int, ...]:
        """The lines in the body of a `try` whose exceptions come to its handlers."""
        if statement not in self._raising:
            inside = jumps_in(self.function, statement)
            lines = {
                jump.exit.line
                for jump in inside
                if statement in jump.catchers and not jump.is_caught_below(statement.depth + 1)
            }
            self._raising[statement] = tuple(sorted(lines))
        return self._raising[statement]

    def leaving(self, statement: Statement) -> list[Jump]:
        """The jumps that skip what comes after a statement."""
        depth, inside = statement.depth, jumps_in(self.function, statement)
        return [jump for jump in inside if jump.reach < depth and not jump.is_caught_below(depth)]

    def loops(self, statement: Statement, weak: bool) -> Iterator[Statement]:
        """The loops in a statement that cannot end or, with `weak`, all that may not."""
        for each in self.outline.statements[statement.index : statement.stop]:
            is_loop = isinstance(each.node, LOOPS) and each.first in self.function.lines
            if is_loop and (weak or self._is_endless(each)):
                yield each

    def _is_endless(self, loop: Statement) -> bool:
        if not isinstance(loop.node, ast.While) or not is_always_true(loop.node.test):
            return False
        return not any(
            jump.reach < loop.depth + (jump.exit.kind == "break")
            for jump in jumps_in(self.function, loop)
        )


def earlier_arm(statement: Statement) -> Statement | None:
    """The arm that must fail before an `elif`, `case` or `except` is tried. No `except*` must."""
    if is_elif(statement):
        return statement.parent
    is_star = statement.parent is not None and isinstance(statement.parent.node, ast.TryStar)
    return statement.before if is_clause(statement) and not is_star else None


def is_clause(statement: Statement) -> bool:
    return statement.suite in ("handlers", "cases")


def ends_in_jump(arm: Statement) -> bool:
    return isinstance(getattr(arm.node, "body", [None])[-1], JUMPS)
