"""The rule `maybe-none`: a use of a variable after the function's own test found it to be None.

    if meter is not None:
        meter.start()
    job.run()
    meter.stop()        # the test shows that None is expected, and then this fails

Only an explicit test counts, since it is the author's word that None can get here (Engler and
others, "Bugs as Deviant Behavior"). A path with a doubt that would make it low is not reported.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Container, Hashable, Iterator
from enum import Enum
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, Final

from ..analysis.outline import LOOPS
from ..analysis.syntax import last_name
from ..frontend.opcodes import PEEK, READ, UNBIND, WRITE
from ..sources.suppressions import is_silenced
from .dereferences import dereference
from .doubts import Doubts
from .finding import Confidence, Finding, finding_at
from .index import SyntaxIndex, syntax_of
from .logic import State
from .paths import Demand, Path, Point, Search
from .reaching import nodes_of_instructions
from .reads import BROAD, Read, is_expected, points_before, reads_at
from .terms import name
from .transfer import TransferFunctions
from .value_sets import NONE
from .witness import witness_of

if TYPE_CHECKING:
    from ..analysis.function import Function

_TESTS: Final = ("value", "positive", "pattern")
_FAILURES: Final = ("AttributeError", "TypeError", *BROAD)
_CHECKING: Final = re.compile(r"(?i)assert|check|ensure|require|valid|verif")
"""A callee that may refuse None."""


class _Stage(Enum):
    """How far back a path has come."""

    AFTER_TEST = 1
    BEFORE_TEST = 2
    BEFORE_ASSIGNMENT = 3


def none_uses(function: Function, suspects: Container[str]) -> list[Finding]:
    if function.scope != "function":
        return []
    syntax = syntax_of(function)
    tests: dict[str, list[ast.expr | ast.pattern]] = {}
    for node in syntax.nodes:
        if (tested := _tested_name(syntax, node)) and tested in suspects:
            assert isinstance(node, ast.expr | ast.pattern)
            tests.setdefault(tested, []).append(node)
    if not any(dereference(function, read) for text in tests for read in syntax.names[text]):
        return []
    listing, shared = function.flow.listing, function.values.shared
    accesses = [
        i
        for i in nodes_of_instructions(function.flow)
        if listing.roles[i] in (READ, PEEK)
        and syntax.written(listing.variables[listing.args[i]]) in tests
        and listing.args[i] not in shared
    ]
    transfers = TransferFunctions(function, trusting=True)
    search = Search(transfers)
    found: list[Finding] = []
    for reads in reads_at(function, accesses).values():
        found += _Variable(transfers, reads, tests[reads[0].node.id]).findings(search)
    return _one_for_each_line(found)


def _one_for_each_line(found: list[Finding]) -> list[Finding]:
    """`a * d - b * c` is one fault, however many of its variables may be None."""
    merged = []
    for _, on_line in groupby(sorted(found, key=attrgetter("line", "column")), attrgetter("line")):
        first, *others = on_line
        also = [each.variable for each in others if each.variable != first.variable]
        merged.append(first.together_with(filter(None, also)))
    return merged


def _tested_name(syntax: SyntaxIndex, node: ast.AST) -> str | None:
    """`x` for `x is None`, `x != None`, `(x := f()) is None`, and `case None` in `match x`."""
    match node:
        case ast.Compare(
            left=ast.Name(id=text) | ast.NamedExpr(target=ast.Name(id=text)),
            ops=[ast.Is() | ast.IsNot() | ast.Eq() | ast.NotEq()],
            comparators=[ast.Constant(value=None)],
        ):
            return text
        case ast.MatchSingleton(value=None):
            clause = syntax.parents[node]
            subject = getattr(syntax.parents.get(clause), "subject", None)
            if isinstance(clause, ast.match_case) and isinstance(subject, ast.Name):
                return subject.id
    return None


def _condition_of(syntax: SyntaxIndex, test: ast.expr | ast.pattern) -> tuple[ast.AST, bool]:
    """The whole condition around a test, and whether finding None there decides it."""
    if not isinstance(test, ast.Compare):
        return test, getattr(syntax.parents[test], "guard", None) is None
    truth, decides = isinstance(test.ops[0], ast.Is | ast.Eq), True
    for around, child in syntax.around(test):
        if isinstance(around, ast.UnaryOp) and isinstance(around.op, ast.Not):
            truth = not truth
        elif isinstance(around, ast.BoolOp):
            decides &= child is around.values[-1] or truth == isinstance(around.op, ast.Or)
        else:
            return child, decides
    return test, decides


class _Variable:
    """One variable's reads, and its tests for None."""

    def __init__(
        self, transfers: TransferFunctions, reads: list[Read], tests: list[ast.expr | ast.pattern]
    ):
        self._transfers = transfers
        self._function = function = transfers.function
        self._syntax = syntax = transfers.syntax
        self._name, self._variable = reads[0].node.id, reads[0].variable
        self._conditions = {test: _condition_of(syntax, test) for test in tests}
        self._uses = [read for read in reads if dereference(function, read.node)]
        proving = [*self._uses, *(read for read in reads if self._is_checked(read.node))]
        self._proofs = {i for read in proving for i in read.instructions}

    def _is_checked(self, read: ast.Name) -> bool:
        """Whether a callee looks at the value, and may well refuse None: `if is_ready(x):`."""
        call = self._syntax.parents[read]
        if not isinstance(call, ast.Call) or self._transfers.is_pure(call):
            return False
        return bool(_CHECKING.search(last_name(call))) or self._syntax.is_in_test(call)

    def findings(self, search: Search) -> Iterator[Finding]:
        """For each test, that of the first use that can fail, after any that comments silence."""
        function = self._function
        assert function.source
        told: set[int] = set()
        for use in self._uses:
            edges = self._none_edges(use) - told
            if not edges or is_expected(self._syntax, use.node, _FAILURES):
                continue
            is_none: State = {name(self._name): (NONE, ())}
            ends, tracked = points_before(self._transfers, use, is_none, _Stage.AFTER_TEST)
            demand = _StillNone(self._transfers, self._variable, edges, self._proofs)
            doubts = Doubts(function, self._repairs(edges, use), use.instructions)
            path = doubts.most_believable(search, ends, tracked, demand)
            if path and path.is_verified and doubts.weakest_step(path).confidence != "low":
                yield self._finding(use, path, doubts.weakest_step(path).confidence == "high")
                if not is_silenced(function.source, use.node.lineno, "maybe-none"):
                    told.update(point.edge for point in path.points)

    def _repairs(self, edges: set[int], use: Read) -> list[int]:
        """The assignments between the tests and the use, but not in `while x is not None:`."""
        flow, outline = self._function.flow, self._function.outline
        assert outline
        first = min(flow.labels[edge][0].span[0] for edge in edges)
        statement = outline.at(first)
        if statement and isinstance(statement.node, LOOPS):
            first = statement.end + 1
        roles, args, spans = flow.listing.roles, flow.listing.args, flow.listing.spans
        writes = (i for i in nodes_of_instructions(flow) if roles[i] >= WRITE)
        between = range(first, use.node.lineno)
        return [i for i in writes if args[i] == self._variable and spans[i][0] in between]

    def _none_edges(self, use: Read) -> set[int]:
        """The outcomes that find None, and either decide their condition or hold the use."""
        transfers, edges = self._transfers, set()
        around_use = {around for around, _ in self._syntax.around(use.node)}
        for edge, (test, _) in transfers.flow.labels.items():
            node = transfers.node_of(test) if test.kind in _TESTS else None
            while isinstance(node, ast.UnaryOp):
                node = node.operand
            if node in self._conditions:
                whole, decides = self._conditions[node]
                finds_none = not transfers.before_edge({name(self._name): (~NONE, ())}, edge, None)
                if finds_none and (decides or whole in around_use):
                    edges.add(edge)
        return edges

    def _finding(self, use: Read, path: Path, is_believable: bool) -> Finding:
        function = self._function
        points = [point for point in path.points[:-1] if point.pending is not _Stage.AFTER_TEST]
        tested = points[-1]
        line = function.flow.labels[tested.edge][0].span[0]
        since = Path(path.points[len(points) - 1 :], True)
        witness = witness_of(function, since, [tested.edge], [use.node.lineno])
        # Another test on the way may stand for "it is not None" in a way that we cannot see.
        is_direct = all(step.line == line for step in witness)
        message = (
            f"`{self._name}` may be None: line {line} finds it to be None, "
            f"and then {dereference(function, use.node)}"
        )
        confidence: Confidence = "high" if is_believable and is_direct else "medium"
        return finding_at(
            function, use.node, "maybe-none", message, self._name, witness, confidence
        )


class _StillNone(Demand):
    """That one of `edges` is taken, and that the variable has kept its value since.

    No instruction in `proofs` may complete while it has that value.
    """

    def __init__(
        self, transfers: TransferFunctions, variable: int, edges: set[int], proofs: set[int]
    ):
        self._transfers = transfers
        self._variable = variable
        self._edges = edges
        self._proofs = proofs

    def before_node(self, point: Point) -> Hashable | None:
        stage: _Stage = point.pending
        if stage is _Stage.BEFORE_ASSIGNMENT:
            return stage
        node = self._transfers.of_node(point.node)
        for transfer in node.before(point.instruction, self._variable):
            if transfer.role >= UNBIND:
                return _Stage.BEFORE_ASSIGNMENT if stage is _Stage.BEFORE_TEST else None
            if transfer.role == READ and transfer.instruction in self._proofs:
                return None
        return stage

    def before_edge(self, pending: _Stage, edge: int) -> tuple[Hashable, int]:
        is_the_test = pending is _Stage.AFTER_TEST and edge in self._edges
        return (_Stage.BEFORE_TEST if is_the_test else pending), 0

    def may_begin(self, pending: _Stage) -> bool:
        return pending is not _Stage.AFTER_TEST
