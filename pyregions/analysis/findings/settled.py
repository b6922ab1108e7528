"""The rule `settled-test`: a test with an outcome that the tests on every path to it rule out."""

from __future__ import annotations

import ast
from bisect import bisect_left
from typing import TYPE_CHECKING, Final

from ...core.dataflow import bits
from ...frontend.listing import Test
from ...frontend.repeats import repeated_tests
from ...frontend.rough import Rough, Traffic
from .finding import Finding, finding_at
from .meaning import Meaning
from .paths import Point, Search
from .syntax import Syntax
from .witness import told

if TYPE_CHECKING:
    from ..function import Function

_MATCHES: Final = ("never matches", "always matches")


def settled_tests(function: Function, rough: Rough, traffic: Traffic) -> list[Finding]:
    jumps = repeated_tests(rough, traffic)
    if not jumps:
        return []
    flow, listing = function.flow, function.flow.listing
    forks = (listing.forks.get(bisect_left(listing.units, unit, 0, listing.size)) for unit in jumps)
    ways: dict[Test, dict[bool, list[int]]] = {fork[0]: {} for fork in forks if fork}
    for edge, (test, yes) in flow.labels.items():
        if test in ways:
            ways[test].setdefault(yes, []).append(edge)
    meaning = Meaning(function, trusting=False)
    search = Search(meaning, ends_without_facts=True)
    found = (_finding(meaning, search, test, edges) for test, edges in ways.items() if edges)
    return [finding for finding in found if finding]


def _finding(
    meaning: Meaning, search: Search, test: Test, ways: dict[bool, list[int]]
) -> Finding | None:
    function, node = meaning.function, meaning.node_of(test)
    if node is None or not meaning.subjects(test):
        return None
    reasons = {yes: _reasons_against(meaning, search, test, edges) for yes, edges in ways.items()}
    if bool(reasons[True]) == bool(reasons[False]):
        return None
    always = bool(reasons[False])
    edges, whole = reasons[not always], _with_nots(meaning.syntax, node)
    _, text, outcome = told(function, ways[always][:1])[0]
    if _is_let_be(meaning, whole, outcome == "true", edges):
        return None
    witness = told(function, edges)
    lines = {step.line for step in witness}
    cause = f"line {min(lines)} has" if len(lines) == 1 else "the tests above it have"
    claim = f"is always {outcome}" if test.kind != "pattern" else _MATCHES[always]
    message = f"`{' '.join(str(text).split())}` {claim} here: {cause} decided it"
    return finding_at(function, whole, "settled-test", message, None, witness)


def _reasons_against(meaning: Meaning, search: Search, test: Test, edges: list[int]) -> list[int]:
    """The earlier outcomes that rule out these copies of one outcome, or none if it can happen."""
    flow = meaning.flow
    ends = [
        Point(flow.edges[edge][0], state)
        for edge in edges
        for state in meaning.before_edge({}, edge, None)
    ]
    if not ends or search.path_to(ends, meaning.subjects(test)):
        return []
    blamed = [edge for edge in bits(meaning.logic.blamed) if flow.labels[edge][0] != test]
    return sorted(blamed, key=lambda edge: flow.labels[edge][0].span[::2])


def _with_nots(syntax: Syntax, node: ast.expr | ast.pattern) -> ast.expr | ast.pattern:
    while isinstance(parent := syntax.parents[node], ast.UnaryOp) and type(parent.op) is ast.Not:
        node = parent
    return node


def _is_let_be(meaning: Meaning, test: ast.AST, is_true: bool, reasons: list[int]) -> bool:
    syntax = meaning.syntax
    statement = syntax.statement(test)
    nodes = [meaning.node_of(meaning.flow.labels[edge][0]) for edge in reasons]
    deciders = [syntax.statement(node) for node in nodes if node]
    if any(isinstance(each, ast.Assert) for each in [statement, *deciders]):
        return True  # `python -O` leaves an assertion out
    # The last arm of a chain often spells out what is left.
    is_arm = isinstance(test, ast.pattern) or _is_elif(syntax, statement)
    return is_true and is_arm


def _is_elif(syntax: Syntax, statement: ast.stmt) -> bool:
    parent = syntax.parents[statement]
    return isinstance(parent, ast.If) and parent.orelse == [statement]
