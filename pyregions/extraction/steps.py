"""A function's statements as a tree of steps and suites, and the marks that rise through it.

A mark is something that ties a statement to the function or the statement around it, such as a
`break` whose loop is further out.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Sequence
from enum import Enum, auto

from ..analysis.outline import Clause, Scope, suites
from ..analysis.scopes.events import Event, Kind
from ..analysis.scopes.namespaces import Namespace, first_line, last_name
from .effects import ENDINGS, NOTHING, UNCHANGED, Effect
from .hazards import may_stop_iteration, needs_module, sight_of

Loop = ast.For | ast.AsyncFor | ast.While
Try = ast.Try | ast.TryStar
With = ast.With | ast.AsyncWith

_PRIVATE = re.compile(r"\b(?:_\w+)?__\w+\b(?<!__)")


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


class Step:
    """One statement. `number` is its place in source order, and `events` are its header's.

    `state` is the change from the function's entry to it. `live` has what is live after each
    way in which it can end.
    """

    def __init__(self, node: ast.stmt, suite: Suite, index: int, first: int):
        self.node = node
        self.suite = suite
        self.index = index
        self.first = first
        self.last = node.end_lineno or first
        owner = suite.owner.node if suite.owner else None
        is_chained = isinstance(node, ast.If) and isinstance(owner, ast.If)
        self.is_elif = is_chained and node.col_offset == getattr(owner, "col_offset", None)
        self.number = 0
        self.size = 1
        """The number of steps in it, itself included."""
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

    def __init__(self, owner: Step | None, field: str, clause: Clause | None):
        self.owner = owner
        self.field = field
        self.clause = clause
        self.steps: list[Step] = []
        self.effect = NOTHING
        self.before = UNCHANGED
        self.after: Sequence[Effect] = ENDINGS
        self.ends_function = True
        """Whether to run off its end is the same as `return`."""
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

    def _inherit(self, owner: Step, node: ast.stmt, around: Suite) -> None:
        in_body = self.field == "body"
        goes_on = self.field == "finalbody" or (
            in_body and (isinstance(node, Loop) or (isinstance(node, Try) and bool(node.orelse)))
        )
        self.ends_function = around.ends_function and owner is around.steps[-1] and not goes_on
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


def steps_of(space: Namespace) -> list[Step]:
    """In source order."""

    def filled(suite: Suite, nodes: Iterable[Clause]) -> Suite:
        for index, node in enumerate(nodes):
            assert isinstance(node, ast.stmt)
            suite.steps.append(Step(node, suite, index, first_line(node, space.source)))
        return suite

    found: list[Step] = []
    stack = filled(Suite(None, "body", None), space.node.body).steps[::-1]
    while stack:
        step = stack.pop()
        step.number = len(found)
        found.append(step)
        for field, nodes in () if isinstance(step.node, Scope) else suites(step.node):
            if field in ("handlers", "cases"):
                for clause in nodes:
                    assert isinstance(clause, ast.ExceptHandler | ast.match_case)
                    step.suites.append(filled(Suite(step, field, clause), clause.body))
            else:
                step.suites.append(filled(Suite(step, field, step.node), nodes))
        stack += [inner for suite in step.suites for inner in suite.steps][::-1]
    return found


def marks_of(step: Step, space: Namespace) -> Marks:
    """Its events, and the marks of the steps in it, must be known."""
    marks = _own_marks(step, space)
    node = step.node
    for suite in step.suites:
        inner: Marks = {}
        for each in reversed(suite.steps):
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


def _own_marks(step: Step, space: Namespace) -> Marks:
    node, marks = step.node, {}
    if type(node) in _JUMPS:
        marks[_JUMPS[type(node)]] = step.first
    elif isinstance(node, ast.Raise) and not node.exc:
        marks[Mark.RERAISE] = step.first
    elif isinstance(node, ast.AsyncFor | ast.AsyncWith):
        marks[Mark.AWAIT] = step.first
    elif not space.parent and needs_module(node):
        marks[Mark.MODULE] = step.first
    for event in step.events:
        if event.kind is Kind.RISK:
            continue
        if event.kind in _SUSPENSIONS:
            marks.setdefault(_SUSPENSIONS[event.kind], event.line)
        elif event.name == "super" and event.kind is Kind.READ:
            marks.setdefault(Mark.SUPER, event.line)
        elif sight_of(event, space):
            marks.setdefault(Mark.FRAME, event.line)
        elif may_stop_iteration(event):
            marks.setdefault(Mark.STOP, event.line)
        if event.name in ("super", "__class__"):
            marks.setdefault(Mark.PRIVATE, event.line)
    if space.private:
        marks |= _private_names(step, space)
    return marks


def _private_names(step: Step, space: Namespace) -> Marks:
    """Looked for in the text, since attributes, imports and parameters are mangled too."""
    line = step.first
    for inner in [*(each for suite in step.suites for each in suite.steps), None]:
        for number in range(line, (inner.first if inner else step.last) + 1):
            if _PRIVATE.search(space.source.line(number)):
                return {Mark.PRIVATE: number}
        line = inner.last + 1 if inner else line
    return {}
