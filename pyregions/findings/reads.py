"""The reads that the rules judge: those that happen where they stand, and are not meant to fail."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Final, NamedTuple

from ..analysis.syntax import Comprehension, last_name, span_of
from ..frontend.opcodes import DELETE, PEEK
from .index import SyntaxIndex, syntax_of
from .logic import State
from .paths import Point
from .reaching import nodes_of_instructions
from .terms import Term, places
from .transfer import TransferFunctions

if TYPE_CHECKING:
    from ..analysis.function import Function

BROAD: Final = ("Exception", "BaseException", "")
"""What a handler that takes anything names. A bare `except:` names nothing."""
_TEST: Final = re.compile(r"(?:^|\.)(?:test|bench|setup_|setUp)")


class Read(NamedTuple):
    """A read in the source. In a `finally`, it has an instruction for each copy."""

    node: ast.Name
    variable: int
    instructions: list[int]


def reads_at(function: Function, instructions: Iterable[int]) -> dict[int, list[Read]]:
    """For each variable, what these instructions read, in the order of the source."""
    listing, syntax = function.flow.listing, syntax_of(function)
    reads: dict[ast.Name, Read] = {}
    for i in sorted(instructions):
        role, variable = listing.roles[i], listing.args[i]
        name = syntax.written(listing.variables[variable])
        span = listing.spans[i] if i < listing.size else (listing.spans[i][0], 0, 0, 0)
        nodes = syntax.names_at(span, name, ast.Del if role == DELETE else ast.Load)
        if role == PEEK:
            nodes = [node for node in nodes if _runs_here(syntax, node, function.scope)]
        elif not nodes:  # as in `total += 1`
            nodes = syntax.names_at(span, name, ast.Store)
            nodes = [node for node in nodes if isinstance(syntax.parents[node], ast.AugAssign)]
        for node in nodes:
            if not syntax.is_left_to_the_shell(node):
                reads.setdefault(node, Read(node, variable, [])).instructions.append(i)
    by_variable: dict[int, list[Read]] = {}
    for node in sorted(reads, key=span_of):
        by_variable.setdefault(reads[node].variable, []).append(reads[node])
    return by_variable


def points_before(
    transfers: TransferFunctions, read: Read, state: State, pending: object
) -> tuple[list[Point], set[Term]]:
    """Where a path to a read ends, with `state` true there, and the places that matter there."""
    flow, node_of = transfers.flow, nodes_of_instructions(transfers.flow)
    points, tracked = [], set(state)
    for i in read.instructions:
        states = [state]
        if flow.listing.roles[i] == PEEK:
            guard = transfers.guard_of(read.node)
            states = transfers.logic.holds(state, guard, True, ())
            tracked |= places(guard)
        if i in node_of:
            points += [Point(node_of[i], each, pending, i) for each in states]
    return points, tracked


def is_test(function: Function) -> bool:
    """By custom, whether a function is a test, sets one up, or is inside one."""
    return bool(_TEST.search(function.name))


def is_expected(syntax: SyntaxIndex, read: ast.Name, classes: Collection[str]) -> bool:
    """Whether a `try` or a `with` around the read names one of these classes of exception."""
    for around, child in syntax.around(read):
        expected: list[ast.expr] = []
        if isinstance(around, ast.Try | ast.TryStar) and child in around.body:
            if "" in classes and any(handler.type is None for handler in around.handlers):
                return True
            expected = [handler.type for handler in around.handlers if handler.type]
        elif isinstance(around, ast.With) and child in around.body:
            expected = [item.context_expr for item in around.items]
        named = {last_name(node) for each in expected for node in ast.walk(each)} - {""}
        if not named.isdisjoint(classes):
            return True
    return False


def _runs_here(syntax: SyntaxIndex, read: ast.Name, scope: str) -> bool:
    """Whether a read in a comprehension is made where it stands, of a value from outside it."""
    wholes = [around for around, _ in syntax.around(read) if isinstance(around, Comprehension)]
    if not wholes:
        return isinstance(syntax.parents[read], ast.expr) and any(
            isinstance(around, ast.Compare) for around, _ in syntax.around(read)
        )
    is_lazy = isinstance(wholes[-1], ast.GeneratorExp) and not isinstance(
        syntax.parents[wholes[-1]], ast.Call | ast.For | ast.Starred | ast.YieldFrom
    )
    is_own = any(
        isinstance(node, ast.Name) and node.id == read.id and isinstance(node.ctx, ast.Store)
        for node in ast.walk(wholes[-1])
    )
    return scope == "function" and not is_lazy and not is_own
