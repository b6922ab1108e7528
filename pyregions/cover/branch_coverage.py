"""What branch coverage would show of a function, worked out from the outcomes of its operands.

Branch coverage sees only the steps from one line to another. It marks a statement that never
ran, and an `if`, `while` or `case` that went only one way. Every other gap is hidden from it.
"""

from __future__ import annotations

import ast
from collections.abc import Container, Sequence

from ..analysis.function import Function
from ..analysis.outline import JUMPS, Statement
from ..frontend.listing import Span
from .operands import Decision, Operand, Result


class BranchCoverage:
    def __init__(
        self,
        function: Function,
        ran: bool,
        operands: Sequence[Operand],
        taken: Container[tuple[Span, bool]],
    ):
        self._function = function
        self._ran = ran
        seen = [
            (each, truth)
            for each in operands
            for truth in (False, True)
            if (each.span, truth) in taken
        ]
        self._evaluated = {operand.statement for operand, _ in seen}
        self._decided = {operand.leads_to[truth] for operand, truth in seen}
        self._undecided = {result for each in operands for result in each.leads_to} - self._decided

    def has_run(self, operand: Operand) -> bool:
        """Whether the operand's statement is known to have run."""
        if operand.statement in self._evaluated:
            return True
        outline = self._function.outline if self._ran and operand.needs_item else None
        statement = outline and outline.at(operand.node.lineno, operand.node.col_offset)
        return isinstance(statement, Statement) and self._follows_what_ran(statement)

    def _follows_what_ran(self, statement: Statement) -> bool:
        """Goes back through the suite, past all that cannot jump. Exceptions are taken as rare."""
        jumps = self._function.jumps
        while jumps and (before := statement.before):
            if any(jump.exit.kind != "exception" for jump in jumps.leaving(before)):
                node = before.node
                is_guard = isinstance(node, ast.If) and not node.orelse
                return is_guard and self._went(node, False)
            if before.node in self._evaluated:
                return True
            statement = before
        if statement.parent is None:
            return True
        return self._went(statement.parent.node, statement.suite == "body")

    def _went(self, statement: ast.AST, truth: bool) -> bool:
        return isinstance(statement, Decision) and Result(statement, truth) in self._decided

    def is_partial(self, statement: ast.AST) -> bool:
        """Whether branch coverage marks a statement that has run."""
        if not isinstance(statement, Decision):
            return False
        return any(Result(statement, truth) in self._undecided for truth in _told(statement))


def _told(decision: Decision) -> tuple[bool, ...]:
    """The truths of a test that have a step from line to line of their own."""
    if isinstance(decision, ast.match_case):
        # A pattern that fails leads to the same line as a guard that does.
        is_capture = isinstance(decision.pattern, ast.MatchAs) and not decision.pattern.pattern
        return (True, False) if is_capture else (True,)
    is_one_line = decision.body[0].lineno == decision.test.end_lineno
    if is_one_line and not decision.orelse and not isinstance(decision.body[-1], JUMPS):
        return ()
    return True, False
