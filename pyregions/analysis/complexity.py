"""Cognitive complexity: how hard a function's control flow is to follow, as one number.

The measure is G. Ann Campbell's (SonarSource), and is defined on the source as it is written, so
this module reads the syntax tree alone. Where Python needs a ruling, such as for comprehensions,
we take that of complexipy. docs/complexity.md has the rules and the comparison.

Each point is an *increment*. A *nested* one costs 1 and the depth of its nesting; a *flat* one
costs 1 anywhere. So what a statement would cost at another depth is a matter of arithmetic, and
any split of a function is scored in constant time. Scoring the function takes linear time.
"""

from __future__ import annotations

import ast
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ..core.lazy import lazy, remembered
from .function import Function

LIMIT = 15
"""The most that SonarQube and complexipy allow by default."""

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_LOOPS = (ast.For, ast.AsyncFor, ast.While)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_LEAVES = frozenset([ast.Name, ast.Constant, ast.Load, ast.Store, str, int, bool, type(None)])


class Increment(NamedTuple):
    """`line` is the first of the statement that has it. `nesting` is None if it is flat."""

    line: int
    nesting: int | None

    @property
    def cost(self) -> int:
        return 1 + (self.nesting or 0)


class Halves(NamedTuple):
    """The complexity of what stays in a function that is split, and of the new function."""

    caller: int
    helper: int


def complexity(function: Function) -> int | None:
    """None without source, and for a lambda or comprehension, which counts where it stands."""
    score = score_of(function)
    return score.total if score else None


@remembered
def score_of(function: Function) -> Score | None:
    if not function.outline:
        return None
    node = function.outline.node
    if not isinstance(node, _FUNCTIONS):
        return Score(node.body, is_function=False)
    # In a method, its own name means something else, such as the builtin `open`.
    owner = function.name.rpartition(".")[0]
    is_method = owner != "" and not owner.endswith("<locals>")
    return Score(node.body, name=None if is_method else node.name)


class Score:
    """The increments of a body. A call of `name` is a recursion.

    A function's score includes the functions in it. That of a module or a class does not.
    """

    def __init__(self, body: Sequence[ast.stmt], name: str | None = None, is_function: bool = True):
        self.name = name
        self.is_function = is_function
        self.increments: list[Increment] = []
        self._recursions: list[int] = []
        self._nesting: dict[ast.stmt, int] = {}
        self._elifs: set[ast.stmt] = set()
        self._work: list[tuple[ast.stmt, int, bool]] = []
        self._add_body(body, 0, is_own=True)
        while self._work:
            self._add_statement(*self._work.pop())
        self.increments.sort(key=lambda each: each.line)
        self._recursions.sort()
        self.total = sum(each.cost for each in self.increments) + bool(self._recursions)

    def split(self, first: ast.stmt, last: ast.stmt) -> Halves:
        """If the statements from one to another, in one suite, became a function.

        They must have their lines to themselves, and not begin at an `elif`. Two things are left
        out, which only a new `Score` can tell: a half that gets the shape of a decorator, and
        definitions that leave a module.
        """
        top, end = first.lineno, last.end_lineno or last.lineno
        lines, costs, nested = self._running_totals
        start, stop = bisect_left(lines, top), bisect_right(lines, end)
        moved = costs[stop] - costs[start]
        helper = moved - self._nesting[first] * (nested[stop] - nested[start])
        calls = self._recursions
        still_recurses = bool(calls) and (calls[0] < top or end < calls[-1])
        return Halves(costs[-1] - moved + still_recurses, helper)

    @lazy
    def _running_totals(self) -> tuple[list[int], list[int], list[int]]:
        """The line of each increment; and before each, the cost and how many were nested."""
        found = self.increments
        costs = accumulate((each.cost for each in found), initial=0)
        nested = accumulate((each.nesting is not None for each in found), initial=0)
        return [each.line for each in found], list(costs), list(nested)

    def _add_body(self, body: Sequence[ast.stmt], nesting: int, is_own: bool) -> None:
        """A decorator only wraps a function and returns it, so that function is no deeper."""
        is_decorator = (
            len(body) == 2 and isinstance(body[0], _FUNCTIONS) and isinstance(body[1], ast.Return)
        )
        if is_decorator:
            self._add_suite(body[:1], nesting - 1, is_own)
            body = body[1:]
        self._add_suite(body, nesting, is_own)

    def _add_suite(self, suite: Sequence[ast.stmt], nesting: int, is_own: bool) -> None:
        self._work += [(statement, nesting, is_own) for statement in suite]

    def _add_statement(self, node: ast.stmt, nesting: int, is_own: bool) -> None:
        """`is_own` is False inside an inner function or class."""
        self._nesting[node] = nesting
        line, add = node.lineno, self.increments.append
        expressions: list[object] = []
        if isinstance(node, ast.If):
            expressions = [node.test]
            self._add_if(node, nesting, is_own)
        elif isinstance(node, _LOOPS):
            add(Increment(line, nesting))
            expressions = [node.test if isinstance(node, ast.While) else node.iter]
            self._add_suite(node.body, nesting + 1, is_own)
            self._add_suite(node.orelse, nesting, is_own)
        elif isinstance(node, ast.Try | ast.TryStar):
            self._add_suite([*node.body, *node.orelse, *node.finalbody], nesting, is_own)
            for handler in node.handlers:
                add(Increment(line, nesting))
                expressions.append(handler.type)
                self._add_suite(handler.body, nesting + 1, is_own)
        elif isinstance(node, ast.Match):
            add(Increment(line, nesting))
            expressions = [node.subject, *(case.guard for case in node.cases)]
            for case in node.cases:
                self._add_suite(case.body, nesting + 1, is_own)
        elif isinstance(node, ast.With | ast.AsyncWith):
            expressions = [*node.items]
            self._add_suite(node.body, nesting, is_own)
        elif isinstance(node, _FUNCTIONS):
            if self.is_function:
                self._add_body(node.body, nesting + 1, is_own=False)
        elif isinstance(node, ast.ClassDef):
            if self.is_function:
                # A method is as deep as its class: the one step in is that of its own body.
                for each in node.body:
                    depth = nesting - isinstance(each, _FUNCTIONS)
                    self._add_suite([each], depth, is_own=False)
        else:
            expressions = [node]
        self._add_expressions(expressions, line, nesting, is_own)

    def _add_if(self, node: ast.If, nesting: int, is_own: bool) -> None:
        """An `elif` and an `else` are flat, and the whole chain is as deep as its `if`."""
        self.increments.append(Increment(node.lineno, None if node in self._elifs else nesting))
        self._add_suite(node.body, nesting + 1, is_own)
        after = node.orelse[0] if node.orelse else None
        if isinstance(after, ast.If) and after.col_offset == node.col_offset:
            self._elifs.add(after)
            self._add_suite([after], nesting, is_own)
        elif after:
            self.increments.append(Increment(node.lineno, None))
            self._add_suite(node.orelse, nesting + 1, is_own)

    def _add_expressions(self, roots: list[object], line: int, nesting: int, is_own: bool) -> None:
        add = self.increments.append
        deeper = [(roots, nesting, is_own)]
        for nodes, depth, is_own in deeper:
            for node in nodes:
                if type(node) in _LEAVES:
                    continue
                if isinstance(node, list):
                    nodes += node
                elif isinstance(node, ast.BoolOp):
                    add(Increment(line, None))
                    nodes += _operands(node)
                elif isinstance(node, ast.IfExp):
                    add(Increment(line, depth))
                    nodes.append(node.test)
                    deeper.append(([node.body, node.orelse], depth + 1, is_own))
                elif isinstance(node, ast.Lambda):
                    deeper.append(([node.body], depth + 1, False))
                elif isinstance(node, _COMPREHENSIONS):
                    inside: list[object] = (
                        [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
                    )
                    for clause in node.generators:
                        add(Increment(line, depth))
                        self.increments += [Increment(line, None)] * len(clause.ifs)
                        nodes.append(clause.iter)
                        inside += clause.ifs
                    deeper.append((inside, depth + 1, is_own))
                elif isinstance(node, ast.AST):
                    if isinstance(node, ast.Call) and is_own and self._is_own_name(node.func):
                        self._recursions.append(line)
                    nodes += vars(node).values()

    def _is_own_name(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and node.id == self.name


def _operands(sequence: ast.BoolOp) -> list[ast.expr]:
    """`a and (b and c)` is one sequence of three."""
    found, work = [], list(sequence.values)
    for node in work:
        if isinstance(node, ast.BoolOp) and type(node.op) is type(sequence.op):
            work += node.values
        else:
            found.append(node)
    return found
