"""How a header must go for one of its suites to run, and what can skip the next statement."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from ...core.lazy import remembered
from ...sources.source import Source
from ..facts import Header
from ..function import Function
from ..jumps import Jumps
from ..outline import JUMPS, KEYWORDS, LOOPS, TRIES, Statement, is_elif
from ..quoting import header_of, text_of
from .operands import Guard, nearest_guards


@remembered
def arms_of(function: Function) -> Arms | None:
    jumps, source = function.jumps, function.source
    return Arms(source, jumps, function.lines) if jumps and source else None


class Arms:
    """`lines` are those with reachable code."""

    def __init__(self, source: Source, jumps: Jumps, lines: frozenset[int]):
        self.source = source
        self.jumps = jumps
        self.outline = jumps.outline
        self._lines = lines
        self._raising: dict[Statement, tuple[int, ...]] = {}
        self._guards: dict[Statement, dict[int, Guard | None]] = {}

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
            keyword = "elif" if is_elif(statement) else KEYWORDS[type(node)]
            return Header(statement.first, keyword, text_of(self.source, node.test), outcome)
        if isinstance(node, LOOPS):
            keyword, outcome = "for", "next" if yes else "done"
        elif isinstance(node, ast.ExceptHandler | ast.match_case):
            keyword = "case" if isinstance(node, ast.match_case) else "except"
        else:
            return None
        return Header(statement.first, keyword, header_of(self.source, statement), outcome)

    def guards(self, statement: Statement) -> dict[int, Guard | None]:
        """For each later line of a statement, the nearest earlier part that decides it."""
        if statement not in self._guards:
            self._guards[statement] = nearest_guards(statement)
        return self._guards[statement]

    def raising(self, statement: Statement) -> tuple[int, ...]:
        """The lines in the body of a `try` or `with` whose exceptions it may stop."""
        if statement not in self._raising:
            inside = self.jumps.inside(statement)
            lines = {
                jump.exit.line
                for jump in inside
                if statement in jump.catchers and not jump.is_caught_below(statement.depth + 1)
            }
            self._raising[statement] = tuple(sorted(lines))
        return self._raising[statement]

    def loops(self, statement: Statement, weak: bool) -> Iterator[Statement]:
        """The loops in a statement that cannot end or, with `weak`, all that may not."""
        for each in self.outline.statements[statement.index : statement.stop]:
            is_loop = isinstance(each.node, LOOPS) and each.first in self._lines
            if is_loop and (weak or self.jumps.is_endless(each)):
                yield each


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
