"""Which operand each conditional jump tests, and which outcome each of its two ways is.

A jump belongs to the innermost operand that holds the instruction which made its value. So the
copies of a test, and the jumps of one chained comparison, all come to the same operand. A jump
that is no operand's must be the compiler's own or a pattern's. Any other is *unexplained*, and
its function is left out of the report.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from types import CodeType
from typing import NamedTuple

from ..analysis.syntax import span_of
from ..frontend.conditional import ConditionalJump, conditional_jumps
from ..frontend.listing import Span, contains
from ..frontend.scopes import functions, inner_codes, is_annotation_scope
from .operands import Operand, Operands, Result

Outcome = tuple[Operand, bool]

_POSITIVE = (ast.Is, ast.In)
_NEGATIVE = (ast.IsNot, ast.NotIn)


class Mapped(NamedTuple):
    """The jumps of one code object."""

    outcomes: dict[tuple[int, bool], Outcome]
    """For a jump's offset and whether it is taken, the outcome that this shows."""
    blind: set[Operand]
    """The operands with a jump whose two ways lead to one place."""
    unexplained: list[ConditionalJump]


def codes_of(root: CodeType) -> Iterator[tuple[CodeType, CodeType]]:
    """Each code object, with the function that the programmer sees it as part of."""
    written = {id(code) for code in functions(root)}
    stack = [(root, root)]
    while stack:
        code, owner = stack.pop()
        if id(code) in written:
            owner = code
        if not is_annotation_scope(code):
            yield code, owner
            stack += [(inner, owner) for inner in reversed(inner_codes(code))]


def implied(outcome: Outcome) -> Iterator[Outcome]:
    """The outcome itself, and those of the operands around it that it settles."""
    yield outcome
    result = outcome[0].leads_to[outcome[1]]
    while isinstance(result, Result) and isinstance(result.of, Operand):
        yield result.of, result.truth
        result = result.of.leads_to[result.truth]


class Mapper:
    """For the code objects of one file."""

    def __init__(self, operands: Operands):
        self._operands = operands
        self._on_line: dict[int, list[Operand]] = {}
        """An operand comes before those that hold it."""
        for operand in operands.all:
            first, last, _, _ = span_of(operand.tested)
            for line in range(first, last + 1):
                self._on_line.setdefault(line, []).append(operand)

    def map(self, code: CodeType) -> Mapped:
        mapped = Mapped({}, set(), [])
        for jump in conditional_jumps(code):
            if jump.kind not in ("truth", "none", "link"):
                continue
            operand = self._tested_by(jump)
            if operand is None:
                if not self._is_of_pattern(jump):
                    mapped.unexplained.append(jump)
            elif jump.kind == "link":  # if it holds, the rest of the chain decides
                mapped.outcomes[jump.offset, not jump.taken_if] = operand, False
            else:
                truth = _truth_when_taken(jump, operand)
                mapped.outcomes[jump.offset, True] = operand, truth
                mapped.outcomes[jump.offset, False] = operand, not truth
                if jump.is_blind:
                    mapped.blind.add(operand)
        return mapped

    def _tested_by(self, jump: ConditionalJump) -> Operand | None:
        if jump.variable is not None:
            return self._next_test_of(jump)
        for operand in self._on_line.get(jump.span[0], ()):
            if contains(span_of(operand.tested), jump.span) and _can_be_tested_by(operand, jump):
                return operand
        return None

    def _next_test_of(self, jump: ConditionalJump) -> Operand | None:
        """The first test of the jump's variable that is evaluated after its span."""
        on_line = self._on_line.get(jump.span[0], [])
        tests = [each for each in on_line if _tested_variable(each, jump) == jump.variable]
        if len(tests) < 2:
            return next(iter(tests), None)
        before = self._operands.after_name.get(jump.span)
        if before is None:  # a pattern's capture, for one, is no expression
            return next((each for each in tests if each.span[2] >= jump.span[2]), None)
        return next((each for each in self._operands.all[before:] if each in tests), None)

    def _is_of_pattern(self, jump: ConditionalJump) -> bool:
        """The last `case None` tests the subject itself, with no instruction of its own before."""
        for match in self._operands.matches:
            places: list[ast.expr | ast.pattern] = [case.pattern for case in match.cases]
            if jump.kind == "none":
                places.append(match.subject)
            if any(_shares_line(place, jump.span) for place in places):
                return True
        return False


def _shares_line(node: ast.expr | ast.pattern, span: Span) -> bool:
    return node.lineno <= span[0] <= (node.end_lineno or 0)


def _can_be_tested_by(operand: Operand, jump: ConditionalJump) -> bool:
    return jump.kind != "none" or _compared_with_none(operand.node) is not None


def _compared_with_none(node: ast.expr) -> ast.expr | None:
    if isinstance(node, ast.Compare) and isinstance(node.ops[-1], ast.Is | ast.IsNot):
        last = node.comparators[-1]
        if isinstance(last, ast.Constant) and last.value is None:
            return node.left
    return None


def _tested_variable(operand: Operand, jump: ConditionalJump) -> str | None:
    node = _compared_with_none(operand.node) if jump.kind == "none" else operand.node
    return node.id if isinstance(node, ast.Name) else None


def _truth_when_taken(jump: ConditionalJump, operand: Operand) -> bool:
    """Compilers move a `not` into and out of `is` and `in`, and treat every other alike."""
    node = operand.node
    if isinstance(node, ast.Compare) and jump.taken_if_positive is not None:
        if isinstance(node.ops[-1], _POSITIVE):
            return jump.taken_if_positive
        if isinstance(node.ops[-1], _NEGATIVE):
            return not jump.taken_if_positive
    return jump.taken_if != operand.is_negated
