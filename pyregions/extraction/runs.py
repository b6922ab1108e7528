"""Runs of statements: the one that a range of lines means, and those near it."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def
from .effects import Effect
from .statements import Marks, StatementInfo, Suite, first_line


class Run(NamedTuple):
    first: StatementInfo
    last: StatementInfo
    effect: Effect
    marks: Marks
    mentions: int
    binds: int
    deletes: int

    @classmethod
    def of(cls, statement: StatementInfo) -> Run:
        return cls(
            statement,
            statement,
            statement.effect,
            statement.marks,
            statement.mentions,
            statement.binds,
            statement.deletes,
        )

    def joined(self, later: Run) -> Run:
        return Run(
            self.first,
            later.last,
            self.effect.then(later.effect),
            later.marks | self.marks,
            self.mentions | later.mentions,
            self.binds | later.binds,
            self.deletes | later.deletes,
        )

    @property
    def suite(self) -> Suite:
        return self.first.suite

    @property
    def statements(self) -> list[StatementInfo]:
        return self.suite.statements[self.first.index : self.last.index + 1]

    @property
    def lines(self) -> tuple[int, int]:
        return self.first.first, self.last.last

    @property
    def numbers(self) -> range:
        """Of all the statements in it, at any depth."""
        return range(self.first.number, self.last.number + self.last.size)


def run_of(statements: list[StatementInfo]) -> Run:
    return reduce(Run.joined, map(Run.of, statements))


def runs_from(start: StatementInfo) -> Iterator[Run]:
    """Those that a range of lines can name, shortest first."""
    if can_begin(start):
        run = None
        for statement in start.suite.statements[start.index :]:
            run = run.joined(Run.of(statement)) if run else Run.of(statement)
            if can_end(statement) and not _is_one_line_function(run):
                yield run


def _is_one_line_function(run: Run) -> bool:
    return isinstance(run.first.node, Def) and run.first.first == run.last.last


def can_begin(statement: StatementInfo) -> bool:
    """Not after a `;`, nor on the first line of the statement around it, nor at a docstring."""
    suite = statement.suite
    if statement.index:
        return suite.statements[statement.index - 1].last < statement.first
    if suite.owner:
        return suite.owner.first < statement.first
    return not is_docstring(statement)


def can_end(statement: StatementInfo) -> bool:
    statements = statement.suite.statements
    return statement is statements[-1] or statement.last < statements[statement.index + 1].first


def is_docstring(statement: StatementInfo) -> bool:
    node = statement.node
    return (
        statement.number == 0
        and isinstance(node, ast.Expr)
        and isinstance(node.value, ast.Constant)
        and isinstance(node.value.value, str)
    )


def namespace_at(module: Scope, first: int, last: int) -> Scope:
    """The innermost that holds the lines, and of which they are not the whole.

    The line `def f(): return 1` means the `return`.
    """
    scope = module
    while True:
        for child in scope.children:
            assert not isinstance(child.node, ast.Module)
            start, end = first_line(child.node, scope.source), child.node.end_lineno or 0
            is_whole = (start, end) == (first, last) and (start < end or child.is_class)
            if start <= first and last <= end and not is_whole:
                scope = child
                break
        else:
            return scope
