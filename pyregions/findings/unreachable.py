"""The rule `unreachable`: the first of a run of statements that the graph does not reach."""

from __future__ import annotations

import ast
import re
import sys
from typing import TYPE_CHECKING, Final

from ..analysis.callees import library
from ..analysis.outline import Clause, Statement, is_declaration
from ..analysis.syntax import last_name
from ..frontend.listing import slot_names
from ..sources.source import Source
from .finding import Finding, finding_at

if TYPE_CHECKING:
    from ..analysis.function import Function

_LEAPS: Final = (ast.Return, ast.Break, ast.Continue)
_JUMPS: Final = (*_LEAPS, ast.Raise)
_SWITCHES_OFF: Final = re.compile(r"skip|xfail|NotImplemented", re.IGNORECASE)
_EXPLANATION: Final = re.compile(r"#.*(?:TODO|NOTE|FIXME|XXX|not reach|no ?cover|type: ignore)")
_EXITS: Final = library.last_names(lambda facts: facts.flow == library.ENDS)
_GUARDS: Final = ("assert_never", "unreachable")


def unreachable_code(function: Function) -> list[Finding]:
    dead = set(function.unreachable)
    if not dead or function.outline is None:
        return []
    suites: dict[tuple[Statement | None, str], list[Statement]] = {}
    for statement in function.outline.statements:
        is_outermost = statement.parent is None or statement.parent.first not in dead
        if is_outermost and not is_declaration(statement.node):
            suites.setdefault((statement.parent, statement.suite), []).append(statement)
    found = (_first_dead(function, suite, dead) for suite in suites.values())
    return [finding for finding in found if finding]


def may_follow_an_exit(function: Function) -> bool:
    """A screen: whether a call that never returns cuts off code that the compiler has kept."""
    callees, code = function.callees, function.code
    if not callees or not callees.may_end(code):
        return False
    named = callees.words.intersection(code.co_names + slot_names(code))
    if not any(name in _EXITS or _is_sure(function, name, True) for name in named):
        return False
    return bool(function.flow.compiled_lines() - function.lines)


def _first_dead(function: Function, suite: list[Statement], dead: set[int]) -> Finding | None:
    count = next((n for n, statement in enumerate(suite) if statement.first in dead), None)
    if count is None:
        return None
    first, run = suite[count], [statement.node for statement in suite[count:]]
    if not isinstance(first.node, ast.stmt):
        return None
    if count:
        before = suite[count - 1]
    elif first.parent and first.suite == "orelse" and not isinstance(first.parent.node, ast.If):
        before = first.parent
    else:
        return None  # under a test of a constant
    cause = _cause(function, before, first, dead)
    if cause is None or _is_idiom(function, before.node, run, dead):
        return None
    assert function.source
    if _is_explained(function.source, before, first):
        return None
    return finding_at(function, first.node, "unreachable", f"this can never run: {cause}")


def _cause(function: Function, before: Statement, first: Statement, dead: set[int]) -> str | None:
    """Why control does not come out of a statement, or None if that may be meant or mistaken."""
    assert function.jumps
    node, line = before.node, before.first
    if isinstance(node, _JUMPS):
        is_meant = isinstance(node, ast.Raise) and _SWITCHES_OFF.search(last_name(node.exc or node))
        return (
            None if is_meant else f"it follows the `{type(node).__name__.lower()}` on line {line}"
        )
    parts = [part for part in ast.walk(node) if line <= getattr(part, "lineno", 0) < first.first]
    for part in parts:
        if isinstance(part, ast.If | ast.Assert) and _is_constant(function, part.test):
            return None
        if isinstance(part, ast.ExceptHandler) and part.lineno in dead:
            return None
        # A manager is only assumed not to swallow.
        if isinstance(part, ast.With | ast.AsyncWith) and _may_swallow_after_all(function, first):
            return None
        if (
            isinstance(part, ast.Call)
            and function.jumps.never_returns(part)
            and not _surely_ends(function, part)
        ):
            return None
    if before.end == before.last:
        return f"the call on line {line} never returns"
    if before is first.parent:
        if isinstance(node, ast.Try) and not isinstance(node.body[-1], _LEAPS):
            return None  # as in a test, whose `else` fails if nothing was raised
        return f"the body of the statement on line {line} never comes to its `else`"
    if isinstance(node, ast.While) and _is_constant(function, node.test):
        return f"no `break` ends the loop on line {line}"
    return f"every way through the statement on line {line} jumps out of it"


def _surely_ends(function: Function, call: ast.Call) -> bool:
    """A method, or a function from another file, may be overridden, or replaced in a test."""
    root = call.func
    while isinstance(root, ast.Attribute):
        root = root.value
    if not isinstance(root, ast.Name) or _SWITCHES_OFF.search(last_name(call)):
        return False
    is_whole = root is call.func
    is_exit = is_whole or last_name(call) in _EXITS
    return is_exit and _is_sure(function, root.id, is_whole)


def _is_sure(function: Function, name: str, may_be_own: bool) -> bool:
    """Whether a name is from the standard library, or is a function of this file."""
    callees = function.callees
    assert callees
    if may_be_own and (own := callees.own_function(function.code, name)):
        return "NotImplementedError" not in own.co_names  # or it is there to be replaced
    origins = callees.origins(function.code, name) or [""]
    return all(origin.partition(".")[0] in sys.stdlib_module_names for origin in origins)


def _is_explained(source: Source, before: Statement, first: Statement) -> bool:
    """Whether a comment by the dead code, or by its cause, shows that its author knows of it."""
    numbers = range(before.first - 1, first.first + 1)
    return any(_EXPLANATION.search(source.line(number)) for number in numbers)


def _may_swallow_after_all(function: Function, first: Statement) -> bool:
    return not function.flow.compiled_lines().isdisjoint(range(first.first, first.last + 1))


def _is_constant(function: Function, test: ast.expr) -> bool:
    """As in `if False and slow():`."""
    assert function.jumps
    return function.jumps.fixed_outcome(test) is not None


def _is_idiom(function: Function, before: ast.AST, run: list[Clause], dead: set[int]) -> bool:
    only, *others = run
    if any(isinstance(part, ast.Yield | ast.YieldFrom) for part in ast.walk(only)) and (
        not others or not any(line not in dead for line, _ in function.flow.listing.suspensions)
    ):
        return True  # it is there to make a generator
    if others:
        return False
    if isinstance(only, ast.Pass) or (
        isinstance(only, ast.Assert) and _is_constant(function, only.test)
    ):
        return True
    if isinstance(only, ast.Expr | ast.Return) and last_name(only.value or only) in _GUARDS:
        return True
    if isinstance(before, _JUMPS):
        return False
    if isinstance(only, ast.Expr) and last_name(only.value) in _EXITS:
        return True
    if isinstance(only, ast.Return) and not function.flow.listing.endings:
        return only.value is None or isinstance(only.value, ast.Constant)
    return isinstance(only, _JUMPS)  # for the reader or tool that cannot see that nothing gets here
