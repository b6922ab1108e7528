"""The rule `settled-test`: a test with an outcome that the tests on every path to it rule out."""

from __future__ import annotations

import ast
from collections.abc import Container
from typing import TYPE_CHECKING, Final

from ..frontend.flow import START, Flow, Label
from ..frontend.listing import Test
from .finding import Finding, finding_at
from .index import SyntaxIndex
from .paths import Demand, Point, Search
from .reaching import exits_of, without_knowledge
from .transfer import TransferFunctions
from .witness import told

if TYPE_CHECKING:
    from ..analysis.function import Function

_TESTS: Final = ("value", "positive", "pattern")
_MATCHES: Final = ("never matches", "always matches")


def settled_tests(function: Function, suspects: Container[int]) -> list[Finding]:
    """`suspects` are the code units of jumps."""
    flow, listing = function.flow, function.flow.listing
    ways: dict[Test, dict[bool, list[int]]] = {
        test: {}
        for jump, (test, _, _) in listing.forks.items()
        if test.kind in _TESTS and jump < listing.size and listing.units[jump] in suspects
    }
    for edge, (test, yes) in flow.labels.items():
        if test in ways:
            ways[test].setdefault(yes, []).append(edge)
    transfers = TransferFunctions(function, trusting=False)
    search = Search(transfers, ends_without_facts=True)
    found = (_finding(transfers, search, test, edges) for test, edges in ways.items() if edges)
    return [finding for finding in found if finding]


def _finding(
    transfers: TransferFunctions, search: Search, test: Test, ways: dict[bool, list[int]]
) -> Finding | None:
    function, node = transfers.function, transfers.node_of(test)
    if node is None or not transfers.subjects(test):
        return None
    reasons = {yes: _reasons_against(transfers, search, test, edges) for yes, edges in ways.items()}
    if bool(reasons[True]) == bool(reasons[False]):
        return None
    always = bool(reasons[False])
    edges, whole = reasons[not always], _with_nots(transfers.syntax, node)
    _, text, outcome = told(function, ways[always][:1])[0]
    if _is_let_be(transfers, whole, outcome == "true", edges):
        return None
    if not _is_plain_to_see(transfers, edges, ways[not always][0]):
        return None
    witness = told(function, edges)
    lines = {step.line for step in witness}
    cause = f"line {min(lines)} has" if len(lines) == 1 else "the tests above it have"
    claim = f"is always {outcome}" if test.kind != "pattern" else _MATCHES[always]
    message = f"`{text}` {claim} here: {cause} decided it"
    return finding_at(function, whole, "settled-test", message, None, witness)


def _reasons_against(
    transfers: TransferFunctions, search: Search, test: Test, edges: list[int]
) -> list[int]:
    """The earlier outcomes that rule out these copies of one outcome, or none if it can happen."""
    flow = transfers.flow
    ends = [
        Point(flow.edges[edge][0], state)
        for edge in edges
        for state in transfers.before_edge({}, edge, None)
    ]
    if not ends or search.path_to(ends, transfers.subjects(test), Demand()):
        return []
    blamed = [edge for edge in transfers.logic.blamed_edges() if flow.labels[edge][0] != test]
    return sorted(blamed, key=lambda edge: _position(flow.labels[edge][0]))


def _is_plain_to_see(transfers: TransferFunctions, reasons: list[int], later: int) -> bool:
    """Whether earlier outcomes rule one out in a way that a reader can check at a glance.

    One must do so by itself. If a path goes round that one, there must be a second, or the two
    tests must follow the same test, as when `a and b` is repeated. Any other settled test is hard
    to see, and often meant as a guard.
    """
    labels = transfers.flow.labels
    deciding = {labels[edge] for edge in reasons if _decides_alone(transfers, edge, later)}
    if len(deciding) != 1:
        return bool(deciding)
    outcome, test = deciding.pop(), labels[later][0]
    if not _leads_round(without_knowledge(transfers.function).flow, outcome, test):
        return True
    tests = sorted({each for each, _ in labels.values() if each.kind in _TESTS}, key=_position)
    before = dict(zip(tests[1:], tests, strict=False))
    one, other = (transfers.node_of(before[t]) if t in before else None for t in (outcome[0], test))
    return bool(one and other and ast.dump(one) == ast.dump(other) and not _is_chained(one))


def _position(test: Test) -> tuple[int, ...]:
    return test.span[::2]


def _decides_alone(transfers: TransferFunctions, earlier: int, later: int) -> bool:
    """Whether one outcome rules out another, and only that outcome of its test leads there."""
    labels = transfers.flow.labels
    tests = labels[earlier][0], labels[later][0]
    if (tests[0].kind == "pattern") != (tests[1].kind == "pattern"):
        return False
    if any(_is_chained(transfers.node_of(test)) for test in tests):
        return False
    states = transfers.before_edge({}, later, None)
    if any(transfers.before_edge(state, earlier, None) for state in states):
        return False
    opposite = tests[0], not labels[earlier][1]
    return not _leads_to(without_knowledge(transfers.function).flow, opposite, tests[1])


def _is_chained(test: ast.AST | None) -> bool:
    """`0 < n < 5` is two branches with one text."""
    parts = ast.walk(test) if test else ()
    return any(isinstance(part, ast.Compare) and len(part.ops) > 1 for part in parts)


def _leads_round(flow: Flow, outcome: Label, test: Test) -> bool:
    """Whether a path leads from the start to a test without an outcome."""
    reached = {START}
    for node in flow.order:
        if node in reached:
            for edge in exits_of(flow)[node]:
                label = flow.labels.get(edge)
                if label and label[0] == test:
                    return True
                if label != outcome:
                    reached.add(flow.edges[edge][1])
    return False


def _leads_to(flow: Flow, outcome: Label, test: Test) -> bool:
    """Whether a path leads from an outcome to a test within one turn of any loop."""
    reached = set()
    for node in flow.order:
        for edge in exits_of(flow)[node]:
            label = flow.labels.get(edge)
            if node in reached and label and label[0] == test:
                return True
            if node in reached or label == outcome:
                reached.add(flow.edges[edge][1])
    return False


def _with_nots(syntax: SyntaxIndex, node: ast.expr | ast.pattern) -> ast.expr | ast.pattern:
    while isinstance(parent := syntax.parents[node], ast.UnaryOp) and type(parent.op) is ast.Not:
        node = parent
    return node


def _is_let_be(
    transfers: TransferFunctions, test: ast.AST, is_true: bool, reasons: list[int]
) -> bool:
    syntax = transfers.syntax
    statement = syntax.statement(test)
    nodes = [transfers.node_of(transfers.flow.labels[edge][0]) for edge in reasons]
    deciders = [syntax.statement(node) for node in nodes if node]
    if any(isinstance(each, ast.Assert) for each in [statement, *deciders]):
        return True  # `python -O` leaves an assertion out
    if _is_later_value(syntax, test):
        return True
    if _is_idle_operand(syntax, test, is_true):
        return not any(_is_repeat(syntax, test, node) for node in nodes if node)
    # The last of several cases often spells out what is left.
    is_arm = isinstance(test, ast.pattern) or _is_elif(syntax, statement)
    is_last = is_arm or len({transfers.flow.labels[edge][0] for edge in reasons}) > 1
    others = statement.orelse if isinstance(statement, ast.If) else []
    return is_true and is_last and all(isinstance(s, ast.Raise | ast.Assert) for s in others)


def _is_later_value(syntax: SyntaxIndex, test: ast.AST) -> bool:
    """In `x = a or b or c`, only some versions compile a test of `b` alone."""
    is_later = False
    for around, child in syntax.around(test):
        if not isinstance(around, ast.BoolOp | ast.UnaryOp):
            return is_later and child not in (getattr(around, a, None) for a in ("test", "guard"))
        is_later |= isinstance(around, ast.BoolOp) and child is not around.values[0]
    return False


def _is_idle_operand(syntax: SyntaxIndex, test: ast.AST, is_true: bool) -> bool:
    """Whether an operand only says again what is known, and leaves the answer to the others."""
    parent = syntax.parents[test]
    return isinstance(parent, ast.BoolOp) and isinstance(parent.op, ast.And) == is_true


def _is_repeat(syntax: SyntaxIndex, operand: ast.AST, earlier: ast.expr | ast.pattern) -> bool:
    """As in `left.ready and left.ready`, where the second was meant to differ."""
    other = _with_nots(syntax, earlier)
    return syntax.parents[other] is syntax.parents[operand] and ast.dump(other) == ast.dump(operand)


def _is_elif(syntax: SyntaxIndex, statement: ast.stmt) -> bool:
    parent = syntax.parents[statement]
    return isinstance(parent, ast.If) and parent.orelse == [statement]
