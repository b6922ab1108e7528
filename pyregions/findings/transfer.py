"""What each instruction and edge of a flow graph does to facts, read backwards.

The graph says what runs in which order. The source, found by each instruction's span, says what
it computes. An instruction whose source is not understood makes the facts about it lapse.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Collection
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..analysis.callees import library
from ..analysis.syntax import Comprehension, span_of
from ..core.lazy import lazy
from ..frontend.listing import Span, Test, has_columns
from ..frontend.opcodes import DELETE, LOOKUP, PEEK, RAISE, READ, SAFE, UNBIND, WRITE
from .changes import Changes
from .index import syntax_of
from .logic import Logic, State, bounded, without
from .loops import Loop, loop_of, runs_over
from .queries import queries_of
from .side_effects import SideEffects
from .terms import (
    OBJECT,
    PLACES,
    UNKNOWN,
    Reader,
    Term,
    compare,
    constant,
    inside,
    joined,
    name,
    negation,
    places,
)
from .value_sets import ValueSets

if TYPE_CHECKING:
    from ..analysis.function import Function

Undo = Callable[[State], list[State]]
"""From what must hold after something, to the states of which one must hold before it."""

_TRUE, _FALSE = constant(True), constant(False)


class Transfer(NamedTuple):
    """An instruction that matters. `variable` is the one that it reads, binds or unbinds."""

    instruction: int
    role: int
    variable: int
    undo: Undo | None


class NodeTransfers:
    """The transfers of one node. They are always given last first."""

    def __init__(self, instructions: list[int], transfer_of: Callable[[int], Transfer | None]):
        self._all: list[Transfer] = []
        self._starts: dict[int | None, int] = {None: 0}
        """For each instruction, where those before it start in the list."""
        self._of_variable: dict[int, list[int]] = {}
        for i in reversed(instructions):
            if transfer := transfer_of(i):
                self._of_variable.setdefault(transfer.variable, []).append(len(self._all))
                self._all.append(transfer)
            self._starts[i] = len(self._all)

    def before(self, instruction: int | None, variable: int | None = None) -> list[Transfer]:
        """Those before an instruction, or with None all. A `variable` keeps only its own."""
        start = self._starts[instruction]
        if variable is None:
            return self._all[start:]
        return [self._all[n] for n in self._of_variable.get(variable, ()) if n >= start]

    def count_before(self, instruction: int | None) -> int:
        return len(self._all) - self._starts[instruction]


class TransferFunctions:
    """If it is not `trusting`, only tests make facts, and they are facts whatever else runs."""

    def __init__(self, function: Function, trusting: bool):
        self.function = function
        self.flow = function.flow
        self.syntax = syntax_of(function)
        self._trusting = trusting
        assert function.module
        self._reader = Reader(partial(function.module.callees.is_builtin, function.code), trusting)
        sets = ValueSets([node.value for node in self.syntax.nodes if type(node) is ast.Constant])
        self.logic = Logic(sets, trusting)
        self._changes = Changes(function, self._reader, sets)
        self._nodes: dict[int, NodeTransfers] = {}
        self._tests: dict[Test, tuple[Term, set[Term]]] = {}
        self._loops: dict[ast.AST, Loop] = {}
        self._values: dict[ast.expr, Term] = {}

    # Tests

    @lazy
    def _spanned(self) -> dict[Span, ast.expr | ast.pattern]:
        """The outermost expression or pattern that has each span."""
        nodes = reversed(self.syntax.nodes)
        return {span_of(n): n for n in nodes if isinstance(n, ast.expr | ast.pattern)}

    def node_of(self, test: Test) -> ast.expr | ast.pattern | None:
        if has_columns(test.span):
            return self._spanned.get(test.span)
        names = self.syntax.names_at(test.span, test.sketch, ast.Load)
        return names[0] if names else None

    def is_pure(self, call: ast.Call) -> bool:
        return self._reader.is_pure(call)

    def subjects(self, test: Test) -> set[Term]:
        """The places whose values a test asks about."""
        return self._test(test)[1]

    def _test(self, test: Test) -> tuple[Term, set[Term]]:
        """The term that is true on a test's yes edge, and its places."""
        if test not in self._tests:
            term = UNKNOWN
            if test.kind == "for" and (loop := self._loop_at(test.span)):
                term = loop.has_more
            elif test.kind == "raise" and self._trusting:
                term = self._completes(test)
            elif test.kind in ("value", "positive", "pattern"):
                term = self._term_of(self.node_of(test), test.kind == "positive")
            self._tests[test] = term, places(term)
        return self._tests[test]

    def _completes(self, test: Test) -> Term:
        """`1 / 0` never does, and looking up the classes of an `except` clause always does."""
        if library.divides_by_zero(self.node_of(test)):
            return _FALSE
        assert self.function.outline
        statement = self.function.outline.at(test.span[0], test.span[2])
        return _TRUE if statement and isinstance(statement.node, ast.ExceptHandler) else UNKNOWN

    def _term_of(self, node: ast.expr | ast.pattern | None, is_positive: bool) -> Term:
        if isinstance(node, ast.pattern):
            return self._matches(node)
        term = self._reader.term(node) if node else UNKNOWN
        if is_positive:  # the test is of `is` or `in`, however many times the source says `not`
            while isinstance(node, ast.UnaryOp):
                node, term = node.operand, negation(term)
            if not isinstance(node, ast.Compare) or len(node.ops) > 1:
                return UNKNOWN
            if isinstance(node.ops[0], ast.IsNot | ast.NotIn):
                term = negation(term)
        return term

    def _matches(self, pattern: ast.pattern) -> Term:
        holders = (around for around, _ in self.syntax.around(pattern))
        whole = next(h for h in holders if not isinstance(h, ast.MatchOr | ast.MatchAs))
        match = self.syntax.parents[whole]
        if not isinstance(match, ast.Match):
            return UNKNOWN
        subject = self._reader.term(match.subject)
        if isinstance(pattern, ast.MatchValue):
            return self._reader.comparison(ast.Eq(), subject, self._reader.term(pattern.value))
        if isinstance(pattern, ast.MatchSingleton):
            return compare("is", subject, constant(pattern.value))
        if isinstance(pattern, ast.MatchClass):
            test = Term("call", "isinstance", (subject, self._reader.term(pattern.cls)))
            has_more = pattern.patterns or pattern.kwd_patterns
            return joined("and", [test, UNKNOWN]) if has_more else test
        return UNKNOWN

    def before_edge(self, state: State, edge: int, tracked: Collection[Term] | None) -> list[State]:
        """Only a test of a tracked place adds a fact. None tracks them all."""
        if edge not in self.flow.labels:
            return [state]
        test, yes = self.flow.labels[edge]
        states = [state]
        if state and not self._trusting and test.kind in ("for", "with"):
            return [self._changes.before_anything(state)]
        if state and yes and test.kind == "for" and (loop := self._loop_at(test.span)):
            states = self._before_turn(state, loop, edge)
        term, subjects = self._test(test)
        if term != UNKNOWN and (
            tracked is None or not subjects or not subjects.isdisjoint(tracked)
        ):
            states = _each(states, lambda s: self.logic.holds(s, term, yes, edge))
        return states

    def guard_of(self, read: ast.AST) -> Term:
        """What holds where a comprehension reads a name. The graph has it all as one step."""
        guards = []
        for around, child in self.syntax.around(read):
            if isinstance(around, ast.stmt):
                break
            tests: list[tuple[ast.expr, bool]] = []
            if isinstance(around, ast.IfExp) and child is not around.test:
                tests = [(around.test, child is around.body)]
            elif isinstance(around, ast.BoolOp) and isinstance(child, ast.expr):
                earlier = around.values[: around.values.index(child)]
                tests = [(test, isinstance(around.op, ast.And)) for test in earlier]
            elif isinstance(around, Comprehension):
                if child is not around.generators[0] or not _is_in(read, child.iter):
                    guards.append(
                        runs_over(around.generators[0].iter, self._reader, self._constant)
                    )
                if not isinstance(child, ast.comprehension):
                    tests = [(test, True) for part in around.generators for test in part.ifs]
            terms = [(self._reader.term(test), truth) for test, truth in tests]
            guards += [term if truth else negation(term) for term, truth in terms]
        return joined("and", guards[:8])

    # Loops

    @lazy
    def _headers(self) -> dict[int, ast.For | ast.AsyncFor]:
        loops = (node for node in self.syntax.nodes if isinstance(node, ast.For | ast.AsyncFor))
        return {node.target.lineno: node for node in loops} if self._trusting else {}

    def _constant(self, text: str) -> ast.expr | None:
        is_own = self.function.scope == "function" and text in self.flow.listing.variables
        assert self.function.source
        return None if is_own else queries_of(self.function).constant(text)

    def _loop_at(self, span: Span) -> Loop | None:
        node = self._headers.get(span[0])
        if node and node not in self._loops:
            self._loops[node] = loop_of(node, self._reader, self._constant)
        return self._loops[node] if node else None

    def _before_turn(self, state: State, loop: Loop, origin: int) -> list[State]:
        states = self._assigned([state], loop.is_first, _FALSE)
        if any(loop.item in inside(subject) for subject in state):
            states = _each(states, lambda s: self.logic.holds(s, loop.relation, True, origin))
        states = self._assigned(states, loop.item, UNKNOWN)
        return self._assigned(states, loop.has_more, loop.goes_on)

    def _before_loop(self, span: Span, state: State) -> list[State]:
        loop = self._loop_at(span)
        if loop is None:
            return [state]
        states = self._assigned([state], loop.is_first, _TRUE)
        return self._assigned(states, loop.has_more, loop.runs)

    # Instructions

    def of_node(self, node: int) -> NodeTransfers:
        if node not in self._nodes:
            self._nodes[node] = NodeTransfers(self.flow.items[node], self._of_instruction)
        return self._nodes[node]

    def _of_instruction(self, i: int) -> Transfer | None:
        listing = self.flow.listing
        role, span = listing.roles[i], listing.spans[i]
        if role >= READ:
            variable = listing.args[i]
            if role == PEEK and variable in self.function.values.shared:
                # The closure that is made here can bind it.
                return Transfer(i, WRITE, variable, None)
            if role in (READ, LOOKUP) and self._is_left_to_the_shell(i):
                return None
            undo = partial(self._before_write, i) if role >= DELETE else None
            return Transfer(i, UNBIND if role == DELETE else role, variable, undo)
        following = listing.forks.get(i + 1)
        if following and following[0].kind == "for":
            return Transfer(i, role, -1, partial(self._before_loop, following[0].span))
        if i in listing.exits and not self._trusting:
            return Transfer(i, role, -1, lambda state: [self._changes.before_anything(state)])
        if (
            SAFE <= role <= RAISE
            and i < listing.size
            and (ends := self._side_effects.get(span[1::2]))
        ):
            return Transfer(i, role, -1, partial(self._before_side_effects, i, ends))
        return None

    def _is_left_to_the_shell(self, i: int) -> bool:
        if "get_ipython" not in self.syntax.names:
            return False
        listing = self.flow.listing
        text = self.syntax.written(listing.variables[listing.args[i]])
        reads = self.syntax.names_at(listing.spans[i], text, ast.Load)
        return any(map(self.syntax.is_left_to_the_shell, reads))

    @lazy
    def _side_effects(self) -> dict[tuple[int, ...], list[ast.expr]]:
        return SideEffects(self.syntax, self._reader, self._changes, self._trusting).by_end()

    def _before_side_effects(self, i: int, nodes: list[ast.expr], state: State) -> list[State]:
        if not self._trusting:
            states = [self._changes.before_anything(state)]
            for node in nodes:  # a global, whose identity a class test may have
                if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
                    states = self._assigned(states, name(node.id), UNKNOWN)
            return states
        states = [state]
        for node in nodes:
            if isinstance(node, ast.Call):
                states = [self._changes.before_call(s, node, i) for s in states]
            elif isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
                states = self._before_store(states, node)
        return states

    def _before_store(self, states: list[State], target: ast.expr) -> list[State]:
        place = self._reader.term(target)
        if place.kind not in PLACES:
            return states
        if place.kind == "item":
            return [self._changes.mutated(state, place.parts[0]) for state in states]
        if place.kind == "attribute":  # perhaps it is also the attribute of another name

            def is_namesake(term: Term) -> bool:
                return term != place and term[:2] == place[:2]

            states = [without(s, lambda t: any(map(is_namesake, inside(t)))) for s in states]
        return self._assigned(states, place, self._value(target))

    def _before_write(self, i: int, state: State) -> list[State]:
        listing = self.flow.listing
        text = self.syntax.written(listing.variables[listing.args[i]])
        targets = self.syntax.names_at(listing.spans[i], text, ast.Store)
        if not self._trusting:
            is_plain = targets and all(
                isinstance(self.syntax.parents[t], ast.Assign | ast.AnnAssign | ast.NamedExpr)
                for t in targets
            )
            state = state if is_plain else self._changes.before_anything(state)
        if not any(name(text) in inside(subject) for subject in state):
            return [state]
        value = UNKNOWN
        if self._trusting and listing.roles[i] == WRITE:
            if len(targets) == 1:
                value = self._value(targets[0])
            elif not targets and (listing.spans[i][0], text) in self._objects:
                value = OBJECT
        return self.logic.before_assignment(state, name(text), value)

    @lazy
    def _objects(self) -> set[tuple[int, str | None]]:
        """The lines and names of the modules, functions, classes and exceptions that are bound."""
        found: set[tuple[int, str | None]] = set()
        for node in self.syntax.nodes:
            if isinstance(node, ast.Import):
                found.update((node.lineno, a.asname or a.name.split(".")[0]) for a in node.names)
            elif isinstance(node, ast.ImportFrom) and type(self.syntax.parents[node]) is ast.Try:
                found.update((node.lineno, a.asname or a.name) for a in node.names)
            elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler):
                found.add((node.lineno, node.name))
        return found

    def _assigned(self, states: list[State], place: Term, value: Term) -> list[State]:
        return _each(states, lambda state: self.logic.before_assignment(state, place, value))

    def _value(self, target: ast.expr) -> Term:
        if target not in self._values:
            self._values[target] = self._assigned_to(target)
        return self._values[target]

    def _assigned_to(self, target: ast.expr) -> Term:
        parents = self.syntax.parents
        whole = parents[target] if isinstance(parents[target], ast.Tuple | ast.List) else target
        holder = parents[whole]
        if isinstance(holder, ast.For):
            loop = self._loop_at(span_of(holder.target))
            return loop.item if loop and loop.target is target else UNKNOWN
        if not isinstance(holder, ast.Assign | ast.AnnAssign | ast.NamedExpr) or not holder.value:
            return UNKNOWN
        value = self._reader.term(holder.value)
        targets = holder.targets if isinstance(holder, ast.Assign) else [whole]
        if isinstance(whole, ast.Tuple | ast.List):
            is_paired = value.kind == "display" and len(value.parts) == len(whole.elts)
            if not is_paired or any(isinstance(each, ast.Starred) for each in whole.elts):
                return UNKNOWN
            value = value.parts[whole.elts.index(target)]
        # `ok = ok and more` is followed, but `node = node.next` would make terms without end.
        if targets == [target] and value.kind in ("and", "or", "not"):
            return value
        stored = [n for t in targets for n in ast.walk(t) if isinstance(n, ast.expr)]
        changed = {self._reader.term(n) for n in stored if type(getattr(n, "ctx", 0)) is ast.Store}
        return value if changed.isdisjoint(inside(value)) else UNKNOWN


def _each(states: list[State], undo: Undo) -> list[State]:
    return bounded([before for state in states for before in undo(state)])


def _is_in(node: ast.AST, whole: ast.AST) -> bool:
    return any(part is node for part in ast.walk(whole))
