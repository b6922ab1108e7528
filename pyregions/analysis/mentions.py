"""Where a variable is written and read in the source, and which writes reach which reads."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..core.lazy import lazy, remembered
from ..sources.source import Source
from .function import Function
from .scopes.events import Kind, events_of
from .scopes.scope import function_scope
from .syntax import Def, mangled, parameters

_READS = (Kind.READ, Kind.CAPTURE, Kind.DELETE)
_WRITES = (Kind.WRITE, Kind.SHARE)
_BINDS = (Kind.WRITE, Kind.DELETE, Kind.LOCAL)


class Mention(NamedTuple):
    """A name in the source. Columns count characters from 0."""

    line: int
    column: int
    end_column: int


class Variable:
    """One of a function's own. The mentions in inner functions count too."""

    def __init__(self, function: Function, name: str):
        self.function = function
        self.name = name
        self.reads: list[Mention] = []
        self.writes: dict[Mention, range] = {}
        """With the lines on which the compiler may have put each: those of its statement."""

    def definitions(self, mention: Mention) -> list[Mention]:
        """The writes that reach a read. Any may reach an inner function. A write gives itself."""
        if mention not in self.reads:
            return [mention]
        if mention.line not in self._reaching:
            return [] if mention.line in self.function.unreachable else sorted(self.writes)
        lines = self._reaching[mention.line][0]
        return sorted(write for write, own in self.writes.items() if not lines.isdisjoint(own))

    def references(self, mention: Mention) -> tuple[list[Mention], list[Mention]]:
        """A write, or those that reach a read; and all the reads that they reach."""
        writes = [mention] if mention in self.writes else self.definitions(mention)
        lines = {line for write in writes for line in self.writes[write]}
        dead = set(self.function.unreachable)
        return writes, sorted(
            read
            for read in self.reads
            if read.line not in dead
            and not lines.isdisjoint(self._reaching.get(read.line, (lines,))[0])
        )

    def may_be_unbound(self, mention: Mention) -> bool:
        return mention in self.reads and self._reaching.get(mention.line, (None, False))[1]

    @lazy
    def _reaching(self) -> dict[int, tuple[frozenset[int], bool]]:
        uses = (use for use in self.function.uses if use.variable == self.name)
        return {use.line: (frozenset(use.definitions), use.maybe_unbound) for use in uses}


def variable_at(
    functions: Sequence[Function], line: int, column: int
) -> tuple[Variable, Mention] | None:
    """None for an attribute, a builtin, or a variable of a lambda or a comprehension."""
    for function in reversed(enclosing(functions, line)):
        for variable in _variables(function):
            for mention in (*variable.reads, *variable.writes):
                if mention.line == line and mention.column <= column <= mention.end_column:
                    return variable, mention
    return None


def enclosing(functions: Sequence[Function], line: int) -> list[Function]:
    """The module, and the classes and `def`s whose text holds a line, outermost first."""
    return [f for f in functions if f.line <= line and f.outline and line <= f.extent[1]]


@remembered
def _variables(function: Function) -> list[Variable]:
    scope, outline, source = function_scope(function), function.outline, function.source
    assert scope and outline and source, "it is one of `enclosing`"
    variables: dict[str, Variable] = {}
    if isinstance(scope.node, Def):
        for each in parameters(scope.node.args):
            name = mangled(each.arg, scope.private)
            variables[name] = Variable(function, name)
            variables[name].writes[_mention(source, each)] = range(function.line, function.line + 1)
    owned = {mangled(name, scope.private) for name in filter(scope.bindings.owns, scope.binders)}
    events = [event for event in events_of(scope.node.body, scope.private) if event.name]
    for kind, name, _, _ in events:
        if kind in _BINDS and name in owned:
            variables.setdefault(name, Variable(function, name))
    for kind, name, node, _ in events:
        if name not in variables or isinstance(node, ast.Global | ast.Nonlocal):
            continue
        if kind is Kind.GLOBAL and not scope.parent:
            is_read = isinstance(getattr(node, "ctx", None), ast.Load | ast.Del)
            kind = Kind.CAPTURE if is_read else Kind.SHARE
        mention = _mention(source, node)
        if kind in _READS and not (kind is Kind.CAPTURE and scope.is_class):
            variables[name].reads.append(mention)
        elif kind in _WRITES:
            statement = outline.at(mention.line) if kind is Kind.WRITE else None
            first, last = (statement.first, statement.last) if statement else (mention.line,) * 2
            variables[name].writes[mention] = range(first, max(last, mention.line) + 1)
    return list(variables.values())


def _mention(source: Source, node: ast.AST) -> Mention:
    """Most nodes that bind a name are wider than it: `import a as b`, `except E as e`, `def f`."""
    first, last, start, end = (
        getattr(node, field) for field in ("lineno", "end_lineno", "col_offset", "end_col_offset")
    )
    before, text, _ = source.around((first, last, start, end))
    if isinstance(node, ast.Name):
        return Mention(first, len(before), len(before) + len(text))
    name = next(filter(None, (getattr(node, f, None) for f in ("asname", "name", "rest"))), "")
    found = re.search(rf"(?:\b(?:def|class|as)\s|\*)[\s\\]*({re.escape(name)})\b", text)
    start, end = found.span(1) if name and found else (0, len(re.split(r"[\s.:]", text)[0]))
    above, _, left = (before + text[:start]).rpartition("\n")
    lines_down = above.count("\n") + ("\n" in text[:start])
    return Mention(first + lines_down, len(left), len(left) + end - start)
