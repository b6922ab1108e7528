"""How believable a path is. Its confidence is that of its weakest step.

    medium   a call raises, or other code raises just what the handler names
    low      what raises has no call, or cannot raise what the handler names
    low      what raises only prepares the work of its `try`, and the handler has the read
    low      code completes that is meant to raise; or the read's own error would be ignored
    low      a handler or an arm ends in a call that may never return
    low      no arm of a chain that assigns the variable runs
    low      a loop that assigns the variable ends without doing so, and no exception is to blame
    low      only an earlier turn of a loop can have assigned the variable
    low      one test has to go both ways, and only a callee could have changed its answer
    low      in a test function, any exception; in a module or class body, a test around the read

A path with none of these is high. Each doubt costs the search more than any number of lesser
ones, so the cheapest path is the most believable. docs/rules.md has the evidence.
"""

from __future__ import annotations

import ast
from collections.abc import Collection, Hashable, Iterable
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from ..analysis.callees import library
from ..analysis.outline import LOOPS, TRIES, Statement
from ..analysis.quoting import text_of
from ..analysis.syntax import last_name, span_of, without_subscript
from ..core.lazy import lazy
from ..frontend.flow import JUMP, RAISED
from ..frontend.listing import Test, contains
from .exits import doubtful_calls
from .finding import Confidence
from .idioms import (
    EnteredLoop,
    expects_to_fail,
    is_best_effort,
    is_in_turn,
    is_set_up,
    loops_entered,
    may_raise_at_its_end,
    remembers_a_key,
    start_of_chain,
)
from .index import syntax_of
from .paths import Demand, Path, Point, Search
from .raisers import LIKELY, POSSIBLE, Catch, begins_exception, is_a, raisers_of
from .reaching import reached_from
from .reads import is_test
from .terms import Term
from .witness import quoted

if TYPE_CHECKING:
    from ..analysis.function import Function

_CATCHERS: Final = (*TRIES, ast.With, ast.AsyncWith)
_SECOND_CHOICE: Final = 1_000
_MEDIUM: Final = 1_000 * _SECOND_CHOICE
_LOW: Final = 1_000 * _MEDIUM


class Doubt(NamedTuple):
    """`words` complete "a path misses its assignment, …" for a doubt that makes a finding low."""

    cost: int = 0
    words: str = ""

    @property
    def confidence(self) -> Confidence:
        if self.cost >= _LOW:
            return "low"
        return "medium" if self.cost >= _MEDIUM else "high"


class _Context(NamedTuple):
    """What the later part of a path says of an earlier step."""

    catch: Catch = Catch()
    raised_in: Statement | None = None
    """The loop in which an exception skips an assignment of the variable."""


class Doubts:
    """About the paths to one read of a variable. `writes` and `reads` are instructions."""

    def __init__(self, function: Function, writes: Collection[int], reads: Collection[int]):
        assert function.outline
        self._function = function
        self._flow = function.flow
        self._outline = function.outline
        self._raisers = raisers_of(function)
        self._writes = writes
        self._reads = reads
        self._read_line = max(function.flow.listing.spans[i][0] for i in reads)
        self._earlier_turns: dict[EnteredLoop, bool] = {}

    def weakest_step(self, path: Path) -> Doubt:
        context, weakest = _Context(), Doubt()
        for edge in reversed(path.edges):
            context, doubt = self.before_edge(context, edge)
            weakest = doubt if doubt.cost >= weakest.cost else weakest
        if weakest.confidence != "low":
            weakest = self._of_guards(path) or self._of_read() or weakest
        return weakest

    def most_believable(
        self, search: Search, ends: list[Point], tracked: Iterable[Term], demand: Demand
    ) -> Path | None:
        ends = [end._replace(pending=(end.pending, _Context())) for end in ends]
        path = search.path_to(ends, tracked, _Weighed(demand, self))
        if path is None:
            return None
        return path._replace(points=[p._replace(pending=p.pending[0]) for p in path.points])

    def before_edge(self, context: _Context, edge: int) -> tuple[_Context, Doubt]:
        doubt, raised_in = Doubt(), context.raised_in
        if begins_exception(self._flow, edge):
            doubt, statement = self._of_exception(edge, context.catch)
            raised_in = self._loop_of_failed_attempt(statement) or raised_in
        elif self._flow.kinds[edge] <= JUMP:
            found = self._of_call(edge) or self._of_chain(edge) or self._of_loop(edge, raised_in)
            doubt = found or self._of_completion(edge) or doubt
        return _Context(self._raisers.before_edge(context.catch, edge), raised_in), doubt

    # What assigns the variable.

    @lazy
    def _assigning(self) -> set[Statement]:
        """The statements that assign the variable, and those around them."""
        found: set[Statement] = set()
        for i in self._writes:
            line, _, column, _ = self._flow.listing.spans[i]
            statement = self._outline.at(line, column) if line else None
            while statement and statement not in found:
                found.add(statement)
                statement = statement.parent
        return found

    def _loop_of_failed_attempt(self, statement: Statement | None) -> Statement | None:
        """The loop around the `try` that an exception leaves, if that assigns the variable."""
        is_attempt = False
        while statement:
            if is_attempt and isinstance(statement.node, LOOPS):
                return statement
            if isinstance(statement.node, TRIES) and statement not in self._assigning:
                return None
            is_attempt |= isinstance(statement.node, _CATCHERS) and statement in self._assigning
            statement = statement.parent
        return None

    # Exceptions and calls.

    def _of_exception(self, edge: int, catch: Catch) -> tuple[Doubt, Statement | None]:
        """Of two calls that may raise, the one whose result was to be assigned is told."""
        likelihood, node = self._raisers.likeliest(edge, catch)
        if node is None:
            return Doubt(2 * _LOW, "if code that has no call raises"), None
        statement = self._outline.at(node.lineno, node.col_offset)
        cost = 0 if likelihood == LIKELY else 2 * _SECOND_CHOICE
        cost += 0 if statement in self._assigning else _SECOND_CHOICE
        if likelihood >= POSSIBLE and is_test(self._function):
            return Doubt(_LOW + cost, f"if line {node.lineno} of this test raises"), statement
        if likelihood == POSSIBLE and statement and self._only_prepares(statement, catch):
            return Doubt(_LOW + cost, f"if line {node.lineno} raises so early"), statement
        if likelihood >= POSSIBLE:
            return Doubt(_MEDIUM + cost), statement
        cost += 4 * _SECOND_CHOICE * (POSSIBLE - likelihood)
        verb = "raises" if self._flow.kinds[edge] != RAISED else "leads to the handler"
        return Doubt(_LOW + cost, f"if line {node.lineno} {verb}"), statement

    def _only_prepares(self, raiser: Statement, catch: Catch) -> bool:
        """Opening something is as likely to raise OSError as using it."""
        if any(is_a(caught, "OSError") for caught in catch.caught):
            return False
        return is_set_up(self._outline, raiser, self._assigning, self._read_line)

    def _of_completion(self, edge: int) -> Doubt | None:
        """Code that is meant to raise may leave the assignment to its handler."""
        test, _ = self._flow.labels.get(edge, (None, None))
        if test is None or test.kind != "raise":
            return None
        statement = self._outline.at(test.span[0], test.span[2])
        whole = statement.parent if statement and statement.suite == "body" else None
        if whole is None or whole not in self._assigning or not isinstance(whole.node, TRIES):
            return None
        if not self._assigning.isdisjoint(self._outline.children(whole, "body")):
            return None
        handlers = self._assigning.intersection(self._outline.children(whole, "handlers"))
        if handlers and (is_test(self._function) or any(map(expects_to_fail, handlers))):
            return Doubt(_LOW, f"if the `try` on line {whole.first} completes")
        return None

    def _of_call(self, edge: int) -> Doubt | None:
        call = doubtful_calls(self._function).get(self._flow.edges[edge][0])
        if call is None:
            return None
        assert self._function.source
        callee = text_of(self._function.source, call.func)
        return Doubt(_LOW, f"if `{callee}` on line {call.lineno} returns")

    # What is around the read.

    def _of_guards(self, path: Path) -> Doubt | None:
        """A test around the read may stand for the one that skipped the assignment."""
        skipping: dict[tuple[str, bool], int] = {}
        for edge in path.edges:
            test, yes = self._flow.labels.get(edge, (None, False))
            if test is None or test.kind not in ("value", "positive"):
                continue
            statement = self._outline.at(test.span[0], test.span[2])
            if statement is None:
                continue
            text, is_true = _without_not(*quoted(self._function, (test, yes)))
            if statement.first <= self._read_line <= statement.end:
                earlier = skipping.get((text, not is_true))
                if earlier and not self._is_changed(test, earlier):
                    return Doubt(_LOW, f"if line {test.span[0]} disagrees with line {earlier}")
                if self._function.scope != "function" and (skipping or self._has_raised(path)):
                    return Doubt(_LOW, f"unless line {test.span[0]} rules that out")
            elif statement in self._assigning:
                skipping[text, is_true] = test.span[0]
        return None

    def _of_read(self) -> Doubt | None:
        if is_best_effort(self._outline.at(self._read_line)):
            return Doubt(_LOW, "though the error would be ignored")
        return None

    def _has_raised(self, path: Path) -> bool:
        return any(begins_exception(self._flow, edge) for edge in path.edges)

    def _is_changed(self, test: Test, since: int) -> bool:
        """Whether the function itself has stored to something in a test, or mutated it."""
        asked: set[str] = set()
        changed: set[str] = set()
        for node in syntax_of(self._function).nodes:
            if not isinstance(node, ast.expr) or not since <= node.lineno <= test.span[1]:
                continue
            if contains(test.span, span_of(node)):
                asked.add(last_name(node))
            if isinstance(node, ast.Attribute) and library.method(node.attr).mutates:
                changed.add(last_name(node.value))
            elif isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
                changed.add(last_name(without_subscript(node)))
        return bool(asked & changed - {""})

    # Chains.

    def _of_chain(self, edge: int) -> Doubt | None:
        if edge not in self._flow.labels:
            return None
        test = self._flow.labels[edge][0]
        if test.kind not in ("value", "positive", "pattern"):
            return None
        last = self._outline.at(test.span[0], test.span[2])
        if last is None or not (first := start_of_chain(last, self._outline, self._assigning)):
            return None
        following = self._flow.lines[self._flow.edges[edge][1]]
        if following and last.first <= following[0] <= last.end:
            return None
        if first not in self._assigning and last not in self._assigning:
            return None
        if first is last:
            return Doubt(_LOW, f"if the one case on line {last.first} is not taken")
        return Doubt(_LOW, f"if no arm from line {first.first} to line {last.first} is taken")

    # Loops.

    def _of_loop(self, edge: int, raised_in: Statement | None) -> Doubt | None:
        loop = loops_entered(self._function).get(edge)
        if loop is None or not self._writes_in(loop):
            return None
        statement = loop.statement
        has_raised = raised_in and statement.index <= raised_in.index < statement.stop
        if has_raised and not may_raise_at_its_end(statement):
            return None
        if not is_in_turn(self._read_line, statement):
            return Doubt(_LOW, f"if the loop on line {statement.first} never gets there")
        if loop not in self._earlier_turns:
            self._earlier_turns[loop] = self._counts_on_earlier_turn(loop)
        if self._earlier_turns[loop]:
            return Doubt(_LOW, f"on an early turn of the loop on line {statement.first}")
        return None

    def _writes_in(self, loop: EnteredLoop) -> list[int]:
        if loop.statement not in self._assigning:
            return []
        spans = self._flow.listing.spans
        return [i for i in self._writes if is_in_turn(spans[i][0], loop.statement)]

    def _counts_on_earlier_turn(self, loop: EnteredLoop) -> bool:
        """Whether no write in a turn reaches the read, and a test can spare the first turn."""
        writes, spans = self._writes_in(loop), self._flow.listing.spans
        statements = (self._outline.at(spans[i][0], spans[i][2]) for i in writes)
        if all(statement and remembers_a_key(statement) for statement in statements):
            return True
        in_same_turn = reached_from(self._flow, writes, stops={loop.head})
        if not in_same_turn.isdisjoint(self._reads):
            return False
        return any(
            test.kind != "raise" and loop.statement.last < test.span[0] <= self._read_line
            for test, _ in self._flow.labels.values()
        )


class _Weighed(Demand):
    """Another demand, with the cost of each doubt. What is pending is its own and a `_Context`."""

    def __init__(self, demand: Demand, doubts: Doubts):
        self._demand = demand
        self._doubts = doubts

    def before_node(self, point: Point) -> Hashable | None:
        pending, context = point.pending
        before = self._demand.before_node(point._replace(pending=pending))
        return None if before is None else (before, context)

    def before_edge(self, pending: Any, edge: int) -> tuple[Hashable, int] | None:
        before = self._demand.before_edge(pending[0], edge)
        if before is None:
            return None
        context, doubt = self._doubts.before_edge(pending[1], edge)
        return (before[0], context), before[1] + doubt.cost

    def may_begin(self, pending: Any) -> bool:
        return self._demand.may_begin(pending[0])


def _without_not(text: str, outcome: str) -> tuple[str, bool]:
    plain = text.removeprefix("not ")
    return plain, (outcome == "true") == (plain == text)
