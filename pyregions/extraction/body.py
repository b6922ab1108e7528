"""One function, or a module's top level, with all that is known of each of its statements.

Effects are put together from the innermost statements outwards, and then one pass inwards gives
each statement its surroundings. After that, any run can be judged in constant time.
"""

from __future__ import annotations

import ast
from collections.abc import Iterable
from copy import copy
from itertools import accumulate
from operator import or_

from ..analysis.function import Function
from ..analysis.outline import Outline, header_parts
from ..analysis.scopes.events import Event, Kind, events_of
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, DefOrClass, in_same_scope, mangled, parameters, type_parameters
from ..core.lazy import lazy, remembered
from .composing import compose
from .control import Control
from .effects import BOUND, LANES, NORMAL, RAISE, UNBOUND, WAYS, Change, Effect, effect_of, ending
from .frames import FRAME, hidden_reads
from .statements import StatementInfo, Suite, marks_of, statements_of

END = "<end>"
"""A variable that is read where the function returns. Where it is live, the function may go on."""
_BINDING = (Kind.WRITE, Kind.DELETE, Kind.LOCAL)


class Body:
    """`bits` has a bit for each name that is bound or declared here; `locals` are the variables.

    At the top level of a module, every name is as if it were declared `global`. If it `may_assume`,
    what looks like a lock is taken to be one. A `function` of the same scope saves building its
    flow graph again.
    """

    def __init__(self, scope: Scope, may_assume: bool = False, function: Function | None = None):
        self.scope = scope
        self.control = Control(scope, may_assume, function)
        outline = function.outline if function else None
        if not outline or outline.node is not scope.node:
            outline = Outline(scope.node)
        self.statements = statements_of(outline, scope.source)
        self._events: dict[ast.AST, list[Event]] = {}
        self.declarations: dict[str, ast.Global | ast.Nonlocal] = {}
        for statement in self.statements:
            self._read(statement)
        node = scope.node
        given = [each.arg for each in parameters(node.args)] if isinstance(node, Def) else []
        given += type_parameters(node)
        self.spellings = {mangled(name, scope.private): name for name in given}
        """For each name as it is compiled, the way in which it is written."""
        for statement in self.statements:
            for event in statement.events:
                if event.kind in _BINDING and event.name not in self.spellings:
                    self.spellings[event.name] = self._as_written(event.name)
        self.spellings |= {
            name: self._as_written(name) for name in (*self.declarations, FRAME, END)
        }
        self.names = list(self.spellings)
        self.bits = {name: 1 << LANES * index for index, name in enumerate(self.names)}
        self.given = self.mask(given)
        self.frame = self.bits[FRAME]
        self.end = self.bits[END]
        self._own_bits = {
            name: bit for name, bit in self.bits.items() if name not in self.declarations
        }
        self.own = sum(self._own_bits.values()) ^ self.frame ^ self.end
        """The variables of this very scope, even if that is the module."""
        self.locals = self.own if scope.parent else 0
        self._summarise()
        self._surround()
        self._find_deletes()

    def release(self) -> None:
        """Break the cycles of references, so that all is freed without the collector."""
        for statement in self.statements:
            statement.suite.statements = []
            statement.suites = []
        vars(self.scope).pop(f"{__name__}.body_of", None)
        vars(self).clear()

    def mask(self, names: Iterable[str]) -> int:
        return sum({self.bits.get(mangled(name, self.scope.private), 0) for name in names})

    def names_in(self, variables: int) -> list[str]:
        """As they are compiled: parameters first, and then in the order of their assignments."""
        found = []
        while variables:
            lowest = variables & -variables
            found.append(self.names[lowest.bit_length() // LANES])
            variables ^= lowest
        return found

    def spelled(self, variables: int) -> list[str]:
        return [self.spellings[name] for name in self.names_in(variables)]

    def outside(self, first: StatementInfo, last: StatementInfo) -> tuple[int, int]:
        """What the statements around a run mention, and what they bind."""
        start, end = first.number, last.number + last.size
        mentions, binds = (before[start] | after[end] for before, after in self._running_totals)
        return mentions, binds | self.given

    def around(self, numbers: range) -> list[StatementInfo]:
        """The statements that are not among these."""
        return self.statements[: numbers.start] + self.statements[numbers.stop :]

    def read_by(self, statements: Iterable[StatementInfo]) -> int:
        events = (event for statement in statements for event in statement.events)
        return self.mask({e.name for e in events if e.kind in (Kind.READ, Kind.CAPTURE)})

    @lazy
    def is_looked_at(self) -> bool:
        """Whether a call such as `locals()` can tell which variables there are."""
        return bool(self.read_by(self.statements) & self.frame)

    @lazy
    def is_generator(self) -> bool:
        return any(
            event.kind is Kind.YIELD for statement in self.statements for event in statement.events
        )

    @lazy
    def has_closures(self) -> bool:
        events = (event for statement in self.statements for event in statement.events)
        return any(e.kind in (Kind.CAPTURE, Kind.SHARE) and e.name in self.bits for e in events)

    @lazy
    def hiding_globals(self) -> int:
        """The names that would mean an enclosing function's variable, but for their `global`."""
        around, hidden = self.scope.parent, set[str]()
        while around and around.parent:
            hidden.update(() if around.is_class else around.binders)
            around = around.parent
        return self.mask(n for n in hidden if isinstance(self.declarations.get(n), ast.Global))

    def _as_written(self, name: str) -> str:
        short = name.removeprefix(f"_{self.scope.private.lstrip('_')}")
        return short if mangled(short, self.scope.private) == name else name

    def _read(self, statement: StatementInfo) -> None:
        """Find the events of a simple statement, or of each part of a header."""
        node, private = statement.node, self.scope.private
        if isinstance(node, ast.Global | ast.Nonlocal):
            self.declarations |= {mangled(name, private): node for name in node.names}
        if isinstance(node, DefOrClass) and not self.scope.parent:
            # What a module's functions do is no matter: they see its names wherever they are.
            header = copy(node)
            header.body = []
            self._events[node] = statement.events = events_of([header])
            return
        parts: list[ast.AST | None] = [] if statement.suites else [node]
        for clause in dict.fromkeys([node, *(suite.clause for suite in statement.suites)]):
            if clause and statement.suites:
                for part in header_parts(clause):
                    is_item = isinstance(part, ast.withitem)
                    parts += ast.iter_child_nodes(part) if is_item else [part]
            if isinstance(clause, ast.ExceptHandler) and clause.name:
                statement.events.append(Event(Kind.WRITE, mangled(clause.name, private), clause))
        for part in filter(None, parts):
            self._events[part] = events = []
            for event in events_of([part], private, self.scope):
                events.append(event)
                if event.kind is Kind.CALL and isinstance(event.node, ast.Call):
                    events += hidden_reads(event.node, self.scope)
            statement.events += events

    def _evaluate(self, *parts: ast.AST | Event | None, outcome: bool | None = None) -> Effect:
        events: list[Event] = []
        for part in filter(None, parts):
            if isinstance(part, Event):
                events.append(part._replace(name=mangled(part.name, self.scope.private)))
                continue
            known = self._events[part]
            if outcome is not None and any(event.kind is Kind.WRITE for event in known):
                events += [e for e in known if e.name and isinstance(e.node, ast.Call)]
                known = events_of([part], self.scope.private, self.scope, outcome)
            if any(event.kind is Kind.WRITE and not event.certain for event in known):
                settled = self._reads_of_walruses(part)
                known = [e for e in known if e.kind is not Kind.READ or e.node not in settled]
            events += known
        return effect_of(events, self._own_bits)

    def _reads_of_walruses(self, part: ast.AST) -> set[ast.AST]:
        """The names that are sure to find what a `:=` of the same expression has assigned.

        In `a and ((c := s[i]).isspace() or c == "#")` the `:=` may not run, but then neither does
        the reading of `c`.
        """
        found: set[ast.AST] = set()
        for node in in_same_scope([part]):
            if not isinstance(node, ast.BoolOp):
                continue
            assigned: set[str] = set()
            goes_on = isinstance(node.op, ast.And)
            for operand in node.values:
                events = events_of([operand], self.scope.private, self.scope, goes_on)
                found.update(e.node for e in events if e.kind is Kind.READ and e.name in assigned)
                assigned.update(e.name for e in events if e.kind is Kind.WRITE and e.certain)
        return found

    def _summarise(self) -> None:
        control = self.control
        # Code after `sys.exit()` is kept right, but it is no reason to call a variable unbound.
        excused = ending(NORMAL, Change(~(self.own << UNBOUND), 0))
        for statement in reversed(self.statements):
            statement.effect = compose(statement, self._evaluate, control)
            statement.exits = control.never_returns(statement.node)
            if statement.exits:
                statement.effect = statement.effect.then(excused)
            statement.marks = marks_of(statement, self.scope)
            statement.mentions, statement.binds = self.own_names(statement)
            for suite in statement.suites:
                for inner in suite.statements:
                    statement.size += inner.size
                    statement.mentions |= inner.mentions
                    statement.binds |= inner.binds

    def own_names(self, statement: StatementInfo) -> tuple[int, int]:
        """What a simple statement, or a header, mentions and what it binds."""
        mentions = binds = 0
        for event in statement.events:
            bit = self.bits.get(event.name, 0) if event.kind is not Kind.GLOBAL else 0
            mentions |= bit
            binds |= bit if event.kind in _BINDING else 0
        return mentions, binds

    @lazy
    def _running_totals(self) -> list[tuple[list[int], list[int]]]:
        """For mentions and for bindings: those before each statement, and those from it on."""
        return [
            ([*accumulate(own, or_, initial=0)], [*accumulate(own[::-1], or_, initial=0)][::-1])
            for own in zip(*map(self.own_names, self.statements), strict=True)
        ]

    def _surround(self) -> None:
        entry = Change(-1, self.given << BOUND | (self.own ^ self.given) << UNBOUND)
        if self.statements:
            exported = self.own & ~self.locals
            live = [exported if way == RAISE else exported | self.end for way in WAYS]
            _enter(self.statements[0].suite, entry, live)
        for statement in self.statements:
            for suite in statement.suites:
                live = [after.live_before(statement.live) for after in suite.after]
                _enter(suite, statement.state.then(suite.before), live)

    def _find_deletes(self) -> None:
        """An `x = None` that nothing reads is there to let go of an object, as `del x` is."""
        for statement in reversed(self.statements):
            statement.deletes = self.mask(e.name for e in statement.events if e.kind is Kind.DELETE)
            match statement.node:
                case ast.Assign(value=ast.Constant(value=None)):
                    statement.deletes |= statement.binds & ~statement.live[NORMAL]
            for suite in statement.suites:
                for inner in suite.statements:
                    statement.deletes |= inner.deletes


def _enter(suite: Suite, state: Change, live: list[int]) -> None:
    for statement in suite.statements:
        statement.state = state
        state = state.then(statement.effect.ends[NORMAL])
    for statement in reversed(suite.statements):
        statement.live = live
        live = [statement.effect.live_before(live), *live[1:]]


@remembered
def body_of(scope: Scope) -> Body:
    return Body(scope)
