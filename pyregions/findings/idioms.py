"""Shapes of statements that bear on how believable a path is. `doubts` says how much."""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING, Final, NamedTuple

from ..analysis.outline import JUMPS, LOOPS, TRIES, Outline, Statement, is_elif
from ..analysis.syntax import Def, last_name, parameters
from ..core.lazy import remembered
from .reaching import entries_of, exits_of, nodes_of_instructions

if TYPE_CHECKING:
    from ..analysis.function import Function

_MUCH_WORK: Final = 2
"""How many statements with calls make the rest of a `try` its real work."""


class EnteredLoop(NamedTuple):
    statement: Statement
    head: int
    """The first instruction of each turn."""


# Exceptions.


def is_set_up(outline: Outline, raiser: Statement, assigning: set[Statement], read: int) -> bool:
    """Whether a statement only prepares the work of a `try` whose handler has the line `read`.

    try:
        name = basename(path)       # the handler is not there for this
        file = open(name)
        fetch(file)
    except Exception:
        remove(name)
    """
    whole = raiser.parent
    while whole and not (isinstance(whole.node, TRIES) and raiser.suite == "body"):
        raiser, whole = whole, whole.parent
    if whole is None:
        return False
    if not any(each.first <= read <= each.end for each in outline.children(whole, "handlers")):
        return False
    body = list(outline.children(whole, "body"))
    last = max((n for n, each in enumerate(body) if each in assigning), default=len(body))
    work = [each for each in body[last + 1 :] if ast.Call in map(type, ast.walk(each.node))]
    return len(work) >= _MUCH_WORK


def is_best_effort(statement: Statement | None) -> bool:
    """Whether a statement is alone under `try` and `except Exception: pass`."""
    if statement is None or statement.parent is None or statement.suite != "body":
        return False
    match statement.parent.node:
        case ast.Try(body=[_], handlers=[ast.ExceptHandler(type=caught, body=[ast.Pass()])]):
            return caught is None or last_name(caught) in ("Exception", "BaseException")
    return False


def expects_to_fail(handler: Statement) -> bool:
    """Whether a handler picks the one error that it expects, and raises the others again."""
    return any(type(node) is ast.Raise and not node.exc for node in ast.walk(handler.node))


# Chains and loops.


def start_of_chain(
    last: Statement, outline: Outline, assigning: set[Statement]
) -> Statement | None:
    """If this is the last of some cases and no `else` follows, where they begin."""
    node, before = last.node, last.before
    if isinstance(node, ast.match_case):
        is_last = last.parent is not None and last.stop == last.parent.stop
        return last.parent if before and is_last else None
    if not isinstance(node, ast.If) or node.orelse:
        return None
    first = last
    while is_elif(first) and first.parent:
        first = first.parent
    if first is not last:
        return first
    if before is None or not isinstance(before.node, ast.If) or before.node.orelse:
        return last if _is_dispatch(node, outline) else None
    # Plain `if`s are cases too if they compare one thing, or if three of them assign.
    subject = _compared(node.test)
    if subject and subject == _compared(before.node.test):
        return before
    run = [last, before, before.before]
    is_plain = (each in assigning and _is_plain_if(each.node) for each in run if each)
    return before.before if before.before and all(is_plain) else None


def _is_plain_if(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and not isinstance(node.body[-1], JUMPS)


def _is_dispatch(node: ast.If, outline: Outline) -> bool:
    """Whether a method compares a parameter with a string, as a hook that has one case does."""
    if not isinstance(outline.node, Def):
        return False
    names = [each.arg for each in parameters(outline.node.args)]
    match node.test:
        case ast.Compare(ast.Name(id=name), [ast.Eq()], [ast.Constant(value=str())]):
            return names[:1] == ["self"] and name in names
    return False


def _compared(test: ast.expr) -> str:
    if isinstance(test, ast.Compare):
        return ast.dump(test.left)
    if isinstance(test, ast.Call) and last_name(test) == "isinstance" and test.args:
        return ast.dump(test.args[0])
    return ""


def may_raise_at_its_end(loop: Statement) -> bool:
    """By custom, the iterator of `for attempt in Retrying():` does when all have failed."""
    over = getattr(loop.node, "iter", None)
    return isinstance(over, ast.Call) and "retry" in last_name(over).lower()


def remembers_a_key(assignment: Statement) -> bool:
    """Whether it is under `if key != last:`, whose arm assigns `last`, and so runs at first."""
    statement = assignment.parent
    while statement and isinstance(node := statement.node, ast.If):
        if isinstance(node.test, ast.Compare) and type(node.test.ops[0]) in (ast.NotEq, ast.IsNot):
            compared = {ast.unparse(side) for side in (node.test.left, *node.test.comparators)}
            stores = (target for each in node.body for target in getattr(each, "targets", ()))
            if not compared.isdisjoint(map(ast.unparse, stores)):
                return True
        statement = statement.parent
    return False


def is_in_turn(line: int, loop: Statement) -> bool:
    """Whether a line is in a loop's header or body, and not in its `else`."""
    assert isinstance(loop.node, LOOPS)
    return loop.first <= line <= (loop.node.body[-1].end_lineno or loop.end)


@remembered
def loops_entered(function: Function) -> dict[int, EnteredLoop]:
    """For each edge that is taken once before the turns of a loop, that loop."""
    flow, outline = function.flow, function.outline
    found: dict[int, EnteredLoop] = {}
    assert outline
    node_of = nodes_of_instructions(flow)
    for head, (test, _, _) in flow.listing.forks.items():
        statement = outline.at(test.span[0], test.span[2]) if test.kind == "for" else None
        if statement and isinstance(statement.node, LOOPS) and head - 1 in node_of:
            found |= dict.fromkeys(exits_of(flow)[node_of[head - 1]], EnteredLoop(statement, head))
    position = {node: number for number, node in enumerate(flow.order)}
    for node in flow.loop_heads:
        statement = outline.at(flow.lines[node][0]) if flow.lines[node] else None
        if statement and isinstance(statement.node, ast.While):
            for edge in entries_of(flow)[node]:
                if position[flow.edges[edge][0]] < position[node]:
                    found[edge] = EnteredLoop(statement, flow.items[node][0])
    return found
