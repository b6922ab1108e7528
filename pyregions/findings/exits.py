"""The calls that may be meant never to return, although nothing proves it.

    except OSError as error:
        report(error)       # from another package: it may well exit, or raise

A path through such a call is doubted, and not dropped.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from ..analysis.callees import library
from ..analysis.outline import Statement
from ..analysis.syntax import last_name
from ..core.lazy import remembered
from .queries import queries_of
from .raisers import facts_of, is_logging
from .reaching import nodes_of_instructions

if TYPE_CHECKING:
    from ..analysis.function import Function

_ENDING: Final = re.compile(r"(?i)abort|bail|die$|exit|fail|fatal|halt|panic|quit|raise|throw")
_COMPLAINING: Final = re.compile(
    r"(?i)err|except|invalid|usage|unexpected|unreachable|unsupported|not_?(?:found|impl)"
)


@remembered
def doubtful_calls(function: Function) -> dict[int, ast.Call]:
    """By the nodes of the flow graph that make them."""
    assert function.outline
    calls = {
        (call.end_lineno, call.end_col_offset): call
        for statement in function.outline.statements
        for call in _calls_made_by(statement)
        if _is_doubtful(function, statement, call)
    }
    if not calls:
        return {}
    spans, found = function.flow.listing.spans, {}
    for i, node in nodes_of_instructions(function.flow).items():
        first, last, column, end = spans[i]
        call = calls.get((last, end))
        if call and (call.lineno, call.col_offset) <= (first, column):
            found[node] = call
    return found


def _calls_made_by(statement: Statement) -> Iterator[ast.Call]:
    """Its outermost calls."""
    node, values = statement.node, []
    if isinstance(node, ast.Expr | ast.Assign):
        values = [node.value]
    elif isinstance(node, ast.With):  # as in `with safe_reraise():`
        values = [item.context_expr for item in node.items]
    for value in values:
        call = value.value if isinstance(value, ast.Await | ast.Yield) else value
        if isinstance(call, ast.Call):
            yield call


def _is_doubtful(function: Function, statement: Statement, call: ast.Call) -> bool:
    holder = statement.parent.node if statement.parent else None
    if not isinstance(holder, ast.ExceptHandler | ast.If | ast.match_case):
        return False
    node, name = statement.node, last_name(call)
    is_last = isinstance(node, ast.Expr) and getattr(holder, statement.suite)[-1] is node
    if not is_last and not isinstance(holder, ast.ExceptHandler):
        return False
    if is_logging(call) or facts_of(function, call) != library.UNKNOWN:
        return False
    if not is_last and name[:1].isupper():
        return False  # it makes an object, as `Failure()` does
    if _ENDING.search(name) or (is_last and _COMPLAINING.search(name)):
        return True
    if not isinstance(holder, ast.ExceptHandler):
        return False
    file = queries_of(function)
    return file.has_raise(name) if file.defines(name) else is_last
