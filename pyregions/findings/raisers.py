"""What raises on an exception's edge, and whether it can raise what the handler names.

    try:
        size = min(50, wanted)      # UNLIKELY: `min` raises no `Busy`
        reply = server.get(size)    # POSSIBLE: nothing is known of this call
    except Busy:

The graph lets anything raise any class. This only ranks those edges, and drops none.
"""

from __future__ import annotations

import ast
import builtins
import re
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Final, NamedTuple

from ..analysis.callees import library
from ..analysis.syntax import Comprehension, last_name, root_and_steps
from ..core.lazy import lazy, remembered
from ..frontend.flow import JUMP, RAISED, Flow
from ..frontend.opcodes import RAISES
from .index import syntax_of
from .queries import queries_of

if TYPE_CHECKING:
    from ..analysis.function import Function

NO_CALL, UNLIKELY, POSSIBLE, LIKELY = range(4)
"""How well a piece of code explains an exception. A LIKELY one is known to raise that class."""

_BROAD: Final = frozenset(("Exception", "BaseException"))
_MISTAKES: Final = frozenset(("TypeError", "AssertionError", "UnicodeError", "OverflowError"))
"""What calls raise in a broken program, and so not what a broad handler is there for."""
_FAMILIES: Final = frozenset(("ImportError", "LookupError", "OSError", "UnicodeError"))
"""What is known for one of these may raise any of its subclasses."""
_BAD_ARGUMENTS: Final = frozenset(("ValueError", "TypeError", "AttributeError", "StopIteration"))
_LOGGER: Final = re.compile(r"(?i)(?:^|_)log(?:ger|ging)?$")
_LEVELS: Final = frozenset(("debug", "info", "log", "warn", "warning"))
_DIVISIONS: Final = (ast.Div, ast.FloorDiv, ast.Mod)

_Code = ast.expr | ast.stmt


class Catch(NamedTuple):
    """The classes of the clause that catches an exception, and those of the clauses it passes.

    `caught` is empty for a `finally`, and for a clause that takes anything.
    """

    caught: frozenset[str] = frozenset()
    passed: frozenset[str] = frozenset()


class Raiser(NamedTuple):
    likelihood: int
    node: _Code | None = None


def swallows(flow: Flow, edge: int) -> bool:
    """Whether this is the edge on which a manager swallows an exception."""
    if edge not in flow.labels:
        return False
    test, yes = flow.labels[edge]
    return test.kind == "with" and yes and flow.items[flow.edges[edge][0]][-1] in flow.listing.forks


def begins_exception(flow: Flow, edge: int) -> bool:
    """False for an edge that only passes one on, as from the end of a `finally`."""
    return flow.kinds[edge] == RAISED or (flow.kinds[edge] > JUMP and edge in flow.labels)


def is_logging(call: ast.Call) -> bool:
    """By custom: `log.error(…)`, or any `.debug(…)`."""
    if not isinstance(call.func, ast.Attribute):
        return False
    return call.func.attr in _LEVELS or bool(_LOGGER.search(last_name(call.func.value)))


class Raisers:
    def __init__(self, function: Function):
        self._function = function
        self._flow = function.flow
        self._syntax = syntax_of(function)

    def before_edge(self, catch: Catch, edge: int) -> Catch:
        """Going backwards, what is known of the fate of the exception that is under way."""
        if begins_exception(self._flow, edge):
            return Catch()
        if edge not in self._flow.labels:
            return catch
        test, yes = self._flow.labels[edge]
        assert self._function.outline
        if test.kind == "except" and (clause := self._function.outline.at(test.span[0])):
            classes = _classes_in(getattr(clause.node, "type", None))
            if yes:
                return Catch(frozenset() if classes & _BROAD else classes)
            return catch._replace(passed=catch.passed | classes)
        if swallows(self._flow, edge):
            managers = [n for n in self._ending_at.get(test.span[1::2], ()) if type(n) is ast.Call]
            classes = _classes_in(ast.Tuple(managers[0].args)) if managers else frozenset()
            return Catch(frozenset() if classes & _BROAD else classes)
        return catch

    def along(self, edges: Sequence[int]) -> dict[int, Raiser]:
        """For each edge of a path that begins an exception, what raises it."""
        catch, found = Catch(), {}
        for edge in reversed(edges):
            if begins_exception(self._flow, edge):
                found[edge] = self.likeliest(edge, catch)
            catch = self.before_edge(catch, edge)
        return found

    def likeliest(self, edge: int, catch: Catch) -> Raiser:
        """Of those that are alike, the one that runs last, which holds the others."""
        best = Raiser(NO_CALL)
        for node in self._candidates(edge):
            if (likelihood := self._likelihood(node, catch)) >= best.likelihood:
                best = Raiser(likelihood, node)
        return best

    def _candidates(self, edge: int) -> list[_Code]:
        """The code that an edge stands for, in the order in which it runs."""
        flow, listing = self._flow, self._flow.listing
        items = flow.items[flow.edges[edge][0]]
        if flow.kinds[edge] == RAISED:
            assert self._function.outline
            span = next((listing.spans[i] for i in reversed(items) if listing.spans[i][0]), None)
            statement = self._function.outline.at(span[0], span[2]) if span else None
            if statement and isinstance(statement.node, ast.Raise | ast.Assert):
                return [statement.node]
            items = items[-1:]  # a call that never returns
        found: dict[_Code, None] = {}
        for i in items:
            is_served = listing.handlers[i] == listing.handlers[items[-1]] or edge in flow.labels
            if is_served and (listing.roles[i] == RAISES or flow.kinds[edge] == RAISED):
                first, last, column, end = listing.spans[i]
                for node in self._ending_at.get((last, end), ()):
                    # The compiler may move a beginning to the right, but not to the left.
                    if (node.lineno, node.col_offset) <= (first, column):
                        inner = ast.walk(node) if isinstance(node, Comprehension) else ()
                        found |= dict.fromkeys(n for n in inner if isinstance(n, ast.expr))
                        found[node] = None
        return list(found)

    @lazy
    def _ending_at(self) -> dict[tuple[int | None, ...], list[_Code]]:
        """The expressions and imports that end at each line and column, innermost first."""
        found: dict[tuple[int | None, ...], list[_Code]] = {}
        for node in reversed(self._syntax.nodes):
            if isinstance(node, ast.expr | ast.Import | ast.ImportFrom):
                found.setdefault((node.end_lineno, node.end_col_offset), []).append(node)
        return found

    def _likelihood(self, node: _Code, catch: Catch) -> int:
        is_call = isinstance(node, ast.Call | ast.Raise | ast.Import | ast.ImportFrom)
        failure = UNLIKELY if is_call else NO_CALL
        if "BaseException" in catch.passed or ("Exception" in catch.passed and not catch.caught):
            return failure
        raised = self._raised_by(node)
        if raised is None:
            return failure if self._is_beside_the_point(node, catch) else POSSIBLE
        raised = [name for name in raised if not any(is_a(name, c) for c in catch.passed)]
        if not catch.caught:
            return POSSIBLE if is_call and not _MISTAKES.issuperset(raised) else failure
        for name in raised:
            if any(is_a(name, caught) for caught in catch.caught):
                if name != "TypeError":
                    return LIKELY
                if is_call:
                    return POSSIBLE
            if isinstance(node, ast.Raise):
                if not _builtin_class(name):  # we do not know its bases
                    return POSSIBLE
            elif name in _FAMILIES and any(is_a(caught, name) for caught in catch.caught):
                return LIKELY
        return failure

    def _is_beside_the_point(self, node: _Code, catch: Catch) -> bool:
        """Whether a handler is unlikely to be there for a call of which nothing is known."""
        if catch.caught == {"KeyboardInterrupt"}:
            return True
        if not isinstance(node, ast.Call):
            return False
        if isinstance(self._syntax.parents[node], ast.withitem) and not node.args + node.keywords:
            return True  # it makes a manager out of nothing
        # `except ValueError` is for a bad argument, if a later call in the `try` has any.
        is_accessor = isinstance(node.func, ast.Attribute) and not node.args + node.keywords
        if not is_accessor or not catch.caught or not catch.caught <= _BAD_ARGUMENTS:
            return False
        tries = (around for around, _ in self._syntax.around(node) if isinstance(around, ast.Try))
        later = [s for s in getattr(next(tries, None), "body", ()) if s.lineno > node.lineno]
        calls = (part for each in later for part in ast.walk(each) if isinstance(part, ast.Call))
        return any(call.args and self._raised_by(call) != () for call in calls)

    def _raised_by(self, node: _Code) -> Collection[str] | None:
        """The names of the classes that a piece of code is known for, or None for any class."""
        match node:
            case ast.Call():
                return self._raised_by_call(node)
            case ast.Await() | ast.Yield() | ast.YieldFrom():
                return None
            case ast.Raise(exc=raised):
                name = last_name(raised) if raised else ""
                return [name] if name[:1].isupper() else None
            case ast.Assert():
                return ["AssertionError"]
            case ast.Import() | ast.ImportFrom():
                return ["ImportError"]
            case ast.Subscript():
                return ["LookupError", "TypeError"]
            case ast.Attribute():
                return ["AttributeError"]
            case ast.BinOp(op=operator) if isinstance(operator, _DIVISIONS):
                return ["ZeroDivisionError", "TypeError"]
            case ast.BinOp() | ast.Compare(ops=[ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE()]):
                return ["TypeError"]
            case ast.Tuple(ctx=ast.Store()) | ast.List(ctx=ast.Store()):
                return ["ValueError", "TypeError"]
        return ()

    def _raised_by_call(self, call: ast.Call) -> Collection[str] | None:
        facts = facts_of(self._function, call)
        if is_logging(call) or facts.role == "reports":
            return ()
        if facts.role == "picks" and facts.raises and len(call.args) > 1:
            return ["TypeError"]  # `min` of several arguments is never of an empty sequence
        return facts.raises


def facts_of(function: Function, call: ast.Call) -> library.Facts:
    """The row of a callee that is surely from a library, or else that of its name as a method."""
    root, steps = root_and_steps(call.func)
    if isinstance(root, ast.Name) and (origin := queries_of(function).origin(root.id)):
        return library.trusted(".".join([origin, *steps]).replace(".()", "()"))
    if isinstance(call.func, ast.Attribute):
        return library.method(call.func.attr)
    return library.UNKNOWN


@remembered
def raisers_of(function: Function) -> Raisers:
    return Raisers(function)


def _classes_in(classes: ast.expr | None) -> frozenset[str]:
    """The last names in `A`, `errors.B` or `(A, errors.B)`."""
    return frozenset(last_name(each) for each in getattr(classes, "elts", [classes]) if each) - {""}


def _builtin_class(name: str) -> type | None:
    value = getattr(builtins, name, None)
    return value if isinstance(value, type) else None


def is_a(name: str, base: str) -> bool:
    """Whether one class of exception is, or is known to inherit from, another."""
    one, other = _builtin_class(name), _builtin_class(base)
    return issubclass(one, other) if one and other else name == base
