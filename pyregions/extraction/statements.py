"""What an edit must know of each statement and suite of an outline, and their marks.

A mark is something that ties a statement to the function or the statement around it, such as a
`break` whose loop is further out.
"""

from __future__ import annotations

import ast
from collections.abc import Sequence
from enum import Enum, auto

from ..analysis.outline import Clause, Outline, Statement, header_parts, is_elif
from ..analysis.scopes.events import Event, Kind
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import DefOrClass, last_name, mangled, type_parameters
from ..core.lazy import lazy
from ..sources.source import Source
from .effects import ENDINGS, NOTHING, UNCHANGED, Effect
from .frames import CALLERS, FRAME

Loop = ast.For | ast.AsyncFor | ast.While
Try = ast.Try | ast.TryStar
With = ast.With | ast.AsyncWith


class Mark(Enum):
    RETURN = auto()
    BREAK = auto()
    CONTINUE = auto()
    YIELD = auto()
    AWAIT = auto()
    RERAISE = auto()
    FRAME = auto()
    """A call that looks at the function's variables, or at its callers."""
    SUPER = auto()
    PRIVATE = auto()
    """A name that means something else outside the class."""
    STOP = auto()
    """May raise StopIteration."""
    CLOSE = auto()
    """A handler that can stop `close()` at a `yield` or `await`."""
    MODULE = auto()
    """Is wrong, or does something else, in a function."""


Marks = dict[Mark, int]
"""The first line of each."""
_JUMPS = {ast.Return: Mark.RETURN, ast.Break: Mark.BREAK, ast.Continue: Mark.CONTINUE}
_SUSPENSIONS = {Kind.YIELD: Mark.YIELD, Kind.AWAIT: Mark.AWAIT}


class StatementInfo:
    """One statement of the outline. `number` is its place in source order.

    `events` are those of its header. `state` is the change from the function's entry to it. `live`
    has what is live after each way in which it can end.
    """

    def __init__(self, statement: Statement, suite: Suite, number: int, source: Source):
        assert isinstance(statement.node, ast.stmt)
        self.node = statement.node
        self.suite = suite
        self.index = len(suite.statements)
        self.first = first_line(statement.node, source)
        self.last = statement.end
        self.is_elif = is_elif(statement)
        self.number = number
        self.size = 1
        """The number of statements in it, itself included."""
        self.suites: list[Suite] = []
        self.events: list[Event] = []
        self.marks: Marks = {}
        self.effect = NOTHING
        self.state = UNCHANGED
        self.live: Sequence[int] = ()
        self.mentions = 0
        self.binds = 0
        self.deletes = 0
        self.exits = False
        """Whether it is a call that never returns."""


class Suite:
    """`clause` is the `except` or `case` that it belongs to, or else its owner's node.

    `before` is the change from the start of the owner to the start of the suite. `after` is
    what follows each way of ending, up to the end of the owner.
    """

    def __init__(self, owner: StatementInfo | None, field: str, clause: Clause | None):
        self.owner = owner
        self.field = field
        self.clause = clause
        self.statements: list[StatementInfo] = []
        self.effect = NOTHING
        self.before = UNCHANGED
        self.after: Sequence[Effect] = ENDINGS
        self._goes_on = False
        self.handling: Try | None = None
        """The nearest `try` around whose `except` or `finally` this is in."""
        self.in_except_star = False
        self.in_finally = False
        self.has_cleanup = False
        """Whether a `finally`, or the exit of a manager, runs when this suite is left."""
        self.catchers: tuple[ast.ExceptHandler | ast.expr, ...] = ()
        """The handlers and managers that an exception here can come to."""
        if owner:
            self._inherit(owner, owner.node, owner.suite)

    @lazy
    def ends_function(self) -> bool:
        """Whether to run off its end is the same as `return`."""
        suite = self
        while owner := suite.owner:
            if suite._goes_on or owner is not owner.suite.statements[-1]:
                return False
            suite = owner.suite
        return True

    def _inherit(self, owner: StatementInfo, node: ast.stmt, around: Suite) -> None:
        in_body = self.field == "body"
        self._goes_on = self.field == "finalbody" or (
            in_body and (isinstance(node, Loop) or (isinstance(node, Try) and bool(node.orelse)))
        )
        handles = isinstance(node, Try) and self.field in ("handlers", "finalbody")
        self.handling = node if isinstance(node, Try) and handles else around.handling
        is_star = isinstance(node, ast.TryStar) and self.field == "handlers"
        self.in_except_star = around.in_except_star or is_star
        self.in_finally = around.in_finally or self.field == "finalbody"
        has_finally = isinstance(node, Try) and bool(node.finalbody) and self.field != "finalbody"
        self.has_cleanup = around.has_cleanup or has_finally or isinstance(node, With)
        self.catchers = around.catchers
        if in_body and isinstance(node, Try):
            self.catchers += tuple(node.handlers)
        elif isinstance(node, With):
            self.catchers += tuple(item.context_expr for item in node.items)


def statements_of(outline: Outline, source: Source) -> list[StatementInfo]:
    """In source order. An `except` or `case` clause counts as a suite of its statement."""
    found: dict[Statement, StatementInfo] = {}
    top = Suite(None, "body", None)
    for outlined in outline.statements:
        if not isinstance(outlined.node, ast.stmt):
            continue
        suite = top
        if parent := outlined.parent:
            field, clause = outlined.suite, parent.node
            if parent not in found and parent.parent:
                field, parent = parent.suite, parent.parent
            owner = found[parent]
            if not outlined.before:
                owner.suites.append(Suite(owner, field, clause))
            suite = owner.suites[-1]
        found[outlined] = StatementInfo(outlined, suite, len(found), source)
        suite.statements.append(found[outlined])
    return list(found.values())


def first_line(node: ast.stmt, source: Source) -> int:
    """That of the first `@`, if there is one. The tree has only that of its expression."""
    if not (isinstance(node, DefOrClass) and node.decorator_list):
        return node.lineno
    line = node.decorator_list[0].lineno
    while not source.line(line).lstrip().startswith("@"):
        line -= 1
    return line


def marks_of(statement: StatementInfo, scope: Scope) -> Marks:
    """Its events, and the marks of the statements in it, must be known."""
    marks = _own_marks(statement, scope)
    node = statement.node
    for suite in statement.suites:
        inner: Marks = {}
        for each in reversed(suite.statements):
            inner |= each.marks
        if isinstance(node, Loop) and suite.field == "body":
            inner.pop(Mark.BREAK, None)
            inner.pop(Mark.CONTINUE, None)
        elif suite.field == "handlers":
            inner.pop(Mark.RERAISE, None)
        elif isinstance(node, Try) and suite.field == "body":
            for handler in node.handlers:
                if _stops_closing(handler, inner):
                    inner.setdefault(Mark.CLOSE, handler.lineno)
        marks = inner | marks
    return marks


def _stops_closing(handler: ast.ExceptHandler, guarded: Marks) -> bool:
    last = handler.body[-1]
    if isinstance(last, ast.Raise) and not last.exc:
        return False
    caught = caught_names(handler)
    if Mark.YIELD in guarded:
        return not caught or bool(caught & {"GeneratorExit", "BaseException"})
    return Mark.AWAIT in guarded and "GeneratorExit" in caught


def caught_names(catcher: ast.AST) -> set[str]:
    """The names in an `except` clause, or in an item such as `suppress(KeyError)`."""
    node = catcher.type if isinstance(catcher, ast.ExceptHandler) else catcher
    return set(map(last_name, ast.walk(node))) if node else set()


def _own_marks(statement: StatementInfo, scope: Scope) -> Marks:
    node, marks = statement.node, {}
    if type(node) in _JUMPS:
        marks[_JUMPS[type(node)]] = statement.first
    elif isinstance(node, ast.Raise) and not node.exc:
        marks[Mark.RERAISE] = statement.first
    elif isinstance(node, ast.AsyncFor | ast.AsyncWith):
        marks[Mark.AWAIT] = statement.first
    elif not scope.parent and needs_module(node):
        marks[Mark.MODULE] = statement.first
    for event in statement.events:
        if event.kind is Kind.RISK:
            continue
        if event.kind in _SUSPENSIONS:
            marks.setdefault(_SUSPENSIONS[event.kind], event.line)
        elif event.name == "super" and event.kind is Kind.READ:
            marks.setdefault(Mark.SUPER, event.line)
        elif event.name in (FRAME, CALLERS):
            marks.setdefault(Mark.FRAME, event.line)
        elif _may_stop_iteration(event):
            marks.setdefault(Mark.STOP, event.line)
        if event.name in ("super", "__class__"):
            marks.setdefault(Mark.PRIVATE, event.line)
    if scope.private:
        marks |= _private_names(statement, scope)
    return marks


def _may_stop_iteration(event: Event) -> bool:
    node = event.node
    if isinstance(node, ast.Call) and event.kind is Kind.CALL:
        name = last_name(node.func)
        return name in ("__next__", "send", "throw") or (name == "next" and len(node.args) < 2)
    return event.name == "StopIteration"


def needs_module(node: ast.AST) -> bool:
    """Whether a statement of a module would be wrong, or do something else, in a function."""
    if getattr(node, "is_lazy", False):  # `lazy import`, from 3.15 on
        return True
    if isinstance(node, ast.ImportFrom):
        return node.module == "__future__" or node.names[0].name == "*"
    return isinstance(node, ast.AnnAssign)


def _private_names(statement: StatementInfo, scope: Scope) -> Marks:
    """Attributes, imports and parameters are mangled too. A class's type parameters count."""
    types: set[str] = set()
    around = scope.parent
    while around and around.is_class:
        types.update(type_parameters(around.node))
        around = around.parent
    if not types and not any(
        "__" in line for line in scope.source.lines[statement.first - 1 : statement.last]
    ):
        return {}
    clauses = [suite.clause for suite in statement.suites if suite.clause]
    roots = (
        [part for each in clauses for part in header_parts(each)] if clauses else [statement.node]
    )
    prefix = mangled("__x", scope.private)[:-1]
    for node in [*clauses, *(part for root in roots for part in ast.walk(root))]:
        for name in _identifiers(node):
            if name in types or mangled(name, scope.private).startswith(prefix):
                return {Mark.PRIVATE: getattr(node, "lineno", statement.first)}
    return {}


def _identifiers(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Constant):
        return []
    values = [value for _, value in ast.iter_fields(node)]
    values += [each for value in values if isinstance(value, list) for each in value]
    return [value for value in values if isinstance(value, str)]
