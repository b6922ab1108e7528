"""The operands that are no conditions, because nobody means to test them both ways.

Pragmas mean what they do to coverage.py. `no branch` is about the statement or header that it is
on. `no cover` also takes the suite under a header, and the whole of a decorated definition.
"""

from __future__ import annotations

import ast
import io
import re
import tokenize
import warnings
from collections.abc import Iterator
from contextlib import suppress

from ..analysis.outline import Clause, suites
from ..analysis.syntax import DefOrClass, last_name
from ..sources.source import Source
from .operands import Operand, Result, is_literal

_PRAGMA = re.compile(r"#\s*pragma[:\s]?\s*no\s*(cover|branch)", re.IGNORECASE)
_OPENERS = (tokenize.INDENT, tokenize.DEDENT, tokenize.NL, tokenize.COMMENT)


class Exclusions:
    def __init__(self, source: Source):
        self._uncovered: set[int] = set()
        """The lines under `no cover` or `TYPE_CHECKING`."""
        self._unbranching: set[int] = set()
        has_pragmas = _PRAGMA.search(source.text) is not None
        if has_pragmas:
            self._read_pragmas(source)
        if has_pragmas or "TYPE_CHECKING" in source.text:
            self._read_statements(source.tree)

    def excludes(self, operand: Operand) -> bool:
        node = operand.node
        if not operand.is_measured or is_literal(node) or _is_type_checking(node):
            return True
        if node.lineno in self._uncovered or node.lineno in self._unbranching:
            return True
        return any(map(self._enters_uncovered_arm, operand.leads_to))

    def _enters_uncovered_arm(self, result: object) -> bool:
        if not self._uncovered or not isinstance(result, Result) or isinstance(result.of, Operand):
            return False
        arm: list[ast.stmt] = result.of.body if result.truth else getattr(result.of, "orelse", [])
        if not arm or arm[0].lineno not in self._uncovered:
            return False
        return arm[-1].end_lineno in self._uncovered

    def _read_pragmas(self, source: Source) -> None:
        """Goes by logical lines, since the tree has no place for `else:` or `finally:`."""
        depth, first = 0, None
        words: set[str] = set()
        hidden_below: int | None = None
        for token in _tokens(source):
            depth += (token.type == tokenize.INDENT) - (token.type == tokenize.DEDENT)
            if first is None and token.type not in _OPENERS:
                first = token.start[0]
            if token.type == tokenize.COMMENT and first is not None:
                words.update(word.lower() for word in _PRAGMA.findall(token.string))
            elif token.type == tokenize.NEWLINE and first is not None:
                lines = range(first, token.start[0] + 1)
                if hidden_below is not None and depth <= hidden_below:
                    hidden_below = None
                if hidden_below is None and "cover" in words:
                    hidden_below = depth
                if hidden_below is not None:
                    self._uncovered.update(lines)
                if "branch" in words:
                    self._unbranching.update(lines)
                first, words = None, set()

    def _read_statements(self, tree: ast.AST) -> None:
        assert isinstance(tree, ast.Module)
        work: list[Clause] = [*tree.body]
        for node in work:
            for _, suite in suites(node):
                work += suite
            if isinstance(node, ast.If):
                for statement in _only_for_type_checkers(node):
                    self._uncover(statement)
            elif isinstance(node, DefOrClass) and self._has_uncovered_decorator(node):
                self._uncover(node)

    def _has_uncovered_decorator(self, node: DefOrClass) -> bool:
        return any(each.lineno in self._uncovered for each in node.decorator_list)

    def _uncover(self, node: ast.stmt) -> None:
        self._uncovered.update(range(node.lineno, (node.end_lineno or 0) + 1))


def _tokens(source: Source) -> Iterator[tokenize.TokenInfo]:
    """As far as they can be read: before 3.12, `tokenize` refuses a little that compiles."""
    with suppress(tokenize.TokenError, SyntaxError), warnings.catch_warnings(action="ignore"):
        yield from tokenize.generate_tokens(io.StringIO(source.text + "\n").readline)


def _is_type_checking(node: ast.expr) -> bool:
    return isinstance(node, ast.Name | ast.Attribute) and last_name(node) == "TYPE_CHECKING"


def _only_for_type_checkers(node: ast.If) -> list[ast.stmt]:
    test = node.test
    if isinstance(test, ast.UnaryOp) and isinstance(test.op, ast.Not):
        return node.orelse if _is_type_checking(test.operand) else []
    if isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And):
        test = test.values[0]
    return node.body if _is_type_checking(test) else []
