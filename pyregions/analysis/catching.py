"""How far out a jump or an exception goes: the loops, `try`s and `with`s that can stop it."""

from __future__ import annotations

import ast
import builtins
from collections.abc import Callable, Container, Iterator
from typing import Final, NamedTuple

from .outline import JUMPS, LOOPS, TRIES, Statement

OUT: Final = -1
"""The reach of a jump that leaves the function."""
_FENCING: Final = frozenset(LOOPS + TRIES)


class _Fence(NamedTuple):
    """A suite that can stop a jump, and the next one out. CPython lets only 20 or so nest."""

    statement: Statement
    suite: str
    outer: _Fence | None


class Fences:
    """`swallowing` are the `with`s that may swallow. `all_leave` follows every exception."""

    def __init__(self, swallowing: Container[Statement], all_leave: bool):
        self._swallowing = swallowing
        self._all_leave = all_leave
        self._fences: dict[tuple[Statement, str], _Fence | None] = {}
        """For a suite, the nearest fence: itself, or one further out."""

    def _fence_of(self, statement: Statement) -> _Fence | None:
        unknown, fence = [], None
        while statement.parent:
            suite = statement.parent, statement.suite
            if suite in self._fences:
                fence = self._fences[suite]
                break
            unknown.append(suite)
            statement = statement.parent
        for parent, name in reversed(unknown):
            if type(parent.node) in _FENCING or parent in self._swallowing:
                fence = _Fence(parent, name, fence)
            self._fences[parent, name] = fence
        return fence

    def _around(self, statement: Statement) -> Iterator[tuple[Statement, str]]:
        fence = self._fence_of(statement)
        while fence:
            yield fence.statement, fence.suite
            fence = fence.outer

    def reach_of_jump(self, statement: Statement, word: str) -> int:
        for outer, suite in self._around(statement):
            is_its_loop = word != "return" and suite == "body" and isinstance(outer.node, LOOPS)
            if is_its_loop or _overrides(outer.node, suite):
                return outer.depth
        return OUT

    def reach_of_exception(
        self, statement: Statement, kind: str
    ) -> tuple[int, tuple[Statement, ...]]:
        """A `raise` is followed all the way out, and any other as far as it may be caught.

        Also gives the statements that may catch it, innermost first.
        """
        catchers: list[Statement] = []
        for outer, suite in self._around(statement):
            handlers = getattr(outer.node, "handlers", ()) if suite == "body" else ()
            if handlers or outer in self._swallowing:
                catchers.append(outer)
            if _overrides(outer.node, suite) or (handlers and handlers[-1].type is None):
                if catchers or kind == "raise" or self._all_leave:
                    return outer.depth, tuple(catchers)
                break
        if kind == "raise" or self._all_leave:
            return OUT, tuple(catchers)
        return (catchers[-1] if catchers else statement).depth, tuple(catchers)


def _overrides(node: ast.AST, suite: str) -> bool:
    """Whether what leaves the suite is dropped by a `finally` that ends in a jump of its own."""
    final = getattr(node, "finalbody", None)
    return bool(final and suite != "finalbody" and isinstance(final[-1], JUMPS))


def caught_names(catcher: ast.AST) -> frozenset[str]:
    """The dotted names in the `except` clauses of a `try`."""
    return frozenset(
        _dotted(each)
        for handler in getattr(catcher, "handlers", ())
        for each in getattr(handler.type, "elts", [handler.type])
    )


def is_sure_to_catch(
    caught: Container[str], raiser: ast.AST | None, is_builtin: Callable[[str], bool]
) -> bool:
    """Whether the clauses name what is raised, `BaseException`, or a base of a builtin one."""
    raised = getattr(raiser, "exc", None)
    name = _dotted(raised.func if isinstance(raised, ast.Call) else raised)
    if isinstance(raiser, ast.Assert):
        name = "AssertionError"
    if "BaseException" in caught or (name and name in caught):
        return True
    builtin = getattr(builtins, name, None)
    if not isinstance(builtin, type):
        return False
    bases = [each for each, value in _BUILTIN_EXCEPTIONS.items() if value in builtin.__mro__]
    return any(base in caught and is_builtin(base) and is_builtin(name) for base in bases)


_BUILTIN_EXCEPTIONS: Final = {
    name: value
    for name, value in vars(builtins).items()
    if isinstance(value, type) and issubclass(value, BaseException)
}


def _dotted(node: ast.AST | None) -> str:
    attributes = ""
    while isinstance(node, ast.Attribute):
        attributes = f".{node.attr}{attributes}"
        node = node.value
    return node.id + attributes if isinstance(node, ast.Name) else ""
