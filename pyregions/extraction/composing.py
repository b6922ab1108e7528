"""The effect of each kind of statement, from those of its header and its suites.

Any operation may raise, a test may go either way, and a manager may swallow an exception unless
it is known not to. Each function here also gives the statement's suites their `before` and
`after`.
"""

from __future__ import annotations

import ast
from functools import reduce
from typing import Protocol

from ..analysis.scopes.events import Event, Kind
from .control import Control
from .effects import (
    BREAK,
    CONTINUE,
    ENDINGS,
    NEVER,
    NORMAL,
    NOTHING,
    RAISE,
    RETURN,
    RISKY,
    UNCHANGED,
    WAYS,
    Change,
    Effect,
    ending,
)
from .statements import Loop, StatementInfo, Suite, Try, With

_ENDS = {ast.Return: RETURN, ast.Break: BREAK, ast.Continue: CONTINUE, ast.Raise: RAISE}


class Evaluate(Protocol):
    """The effect of parts of a header, in order. `outcome` is the truth that they had."""

    def __call__(self, *parts: ast.AST | Event | None, outcome: bool | None = None) -> Effect: ...


def compose(statement: StatementInfo, evaluate: Evaluate, control: Control) -> Effect:
    node = statement.node
    for suite in statement.suites:
        suite.effect = reduce(Effect.then, [inner.effect for inner in suite.statements])
    if isinstance(node, ast.If):
        yes, no = _outcomes(node.test, evaluate)
        return _entered(yes, statement.suites[0]).either(_entered(no, _field(statement, "orelse")))
    if isinstance(node, Loop):
        return _loop(statement, node, evaluate, control)
    if isinstance(node, Try):
        return _try(statement, node, evaluate)
    if isinstance(node, With):
        return _with(statement, node, evaluate, control)
    if isinstance(node, ast.Match):
        return _match(statement, node, evaluate)
    return evaluate(node).then(ENDINGS[_ENDS.get(type(node), NORMAL)])


def _field(statement: StatementInfo, field: str) -> Suite | None:
    return next((suite for suite in statement.suites if suite.field == field), None)


def _entered(before: Effect, suite: Suite | None) -> Effect:
    """The way from the start of a statement through one of its suites, which may be missing."""
    if not suite:
        return before
    suite.before = before.ends[NORMAL]
    return before.then(suite.effect.followed(suite.after))


def _outcomes(test: ast.expr, evaluate: Evaluate) -> tuple[Effect, Effect]:
    yes, no = (evaluate(test, outcome=outcome).then(RISKY) for outcome in (True, False))
    return yes, no


def _repeated(change: Change) -> Effect:
    """Any number of times, or none."""
    return ending(NORMAL, UNCHANGED.either(change))


def _loop(statement: StatementInfo, node: Loop, evaluate: Evaluate, control: Control) -> Effect:
    if isinstance(node, ast.While):
        start, (enter, leave) = NOTHING, _outcomes(node.test, evaluate)
        leave = NEVER if control.is_always_true(node.test) else leave
    else:
        start, enter, leave = evaluate(node.iter), RISKY.then(evaluate(node.target)), RISKY
    body, orelse = statement.suites[0], _field(statement, "orelse")
    once = enter.then(body.effect)
    rounds = _repeated(once.ends[NORMAL].either(once.ends[CONTINUE]))
    last = once.followed((NEVER, NOTHING, NEVER, *ENDINGS[RETURN:]))
    rest = rounds.then(last.either(leave.then(orelse.effect) if orelse else leave))
    head = start.then(rounds)
    body.before = head.then(enter).ends[NORMAL]
    body.after = (rest, NOTHING, rest, *ENDINGS[RETURN:])
    if orelse:
        orelse.before = head.then(leave).ends[NORMAL]
    return start.then(rest)


def _try(statement: StatementInfo, node: Try, evaluate: Evaluate) -> Effect:
    body, orelse, final = (
        statement.suites[0],
        _field(statement, "orelse"),
        _field(statement, "finalbody"),
    )
    guarded = RISKY.then(body.effect)  # KeyboardInterrupt can come at any time
    catching = _handlers(statement, guarded.ends[RAISE], evaluate)
    body.after = (orelse.effect if orelse else NOTHING, *ENDINGS[BREAK:RAISE], catching)
    if orelse:
        orelse.before = guarded.ends[NORMAL]
    whole = guarded.followed(body.after)
    if not final:
        return whole
    cleanup = [final.effect.then(end) for end in ENDINGS]
    for suite in statement.suites[:-1]:
        suite.after = [after.followed(cleanup) for after in suite.after]
    final.before = reduce(Change.either, whole.ends)
    resumed = reduce(Effect.either, [ENDINGS[way] for way in WAYS if whole.can(way)], NEVER)
    final.after = (resumed, *ENDINGS[BREAK:])
    return whole.followed(cleanup)


def _handlers(statement: StatementInfo, raised: Change, evaluate: Evaluate) -> Effect:
    """From the moment when the body has raised."""
    handlers = [suite for suite in statement.suites if suite.field == "handlers"]
    tested, whole = NOTHING, NEVER
    for suite in handlers:
        clause = suite.clause
        assert isinstance(clause, ast.ExceptHandler)
        tested = entry = tested.then(evaluate(clause.type))
        if clause.name:
            entry = tested.then(evaluate(Event(Kind.WRITE, clause.name, clause)))
            unbind = evaluate(Event(Kind.UNBIND, clause.name, clause))
            suite.after = [unbind.then(end) for end in ENDINGS]
        whole = whole.either(_entered(entry, suite))
        tested = tested if clause.type else NEVER
    whole = whole.either(tested.then(ENDINGS[RAISE]))
    if isinstance(statement.node, ast.TryStar):
        # Any number of its handlers run, even after one has raised.
        rounds = _repeated(whole.ends[NORMAL].either(whole.ends[RAISE]))
        rest = rounds.then(whole.either(RISKY))
        for suite in handlers:
            suite.after = [after.followed([rest] * len(WAYS)) for after in suite.after]
        raised, whole = raised.then(rounds.ends[NORMAL]), rounds.then(whole).then(RISKY)
    for suite in handlers:
        suite.before = raised.then(suite.before)
    return whole


def _with(statement: StatementInfo, node: With, evaluate: Evaluate, control: Control) -> Effect:
    """Each item guards the assignment of its own target, the later items and the body."""
    body = statement.suites[0]
    whole, before = body.effect, NOTHING
    for item in reversed(node.items):
        manager, target = evaluate(item.context_expr).then(RISKY), evaluate(item.optional_vars)
        leaving = [RISKY.then(end) for end in ENDINGS]
        if control.may_swallow(item):
            leaving[RAISE] = RISKY
        body.after = [each.followed(leaving) for each in body.after]
        whole = manager.then(target.then(whole).followed(leaving))
        before = manager.then(target).then(before)
    body.before = before.ends[NORMAL]
    return whole


def _match(statement: StatementInfo, node: ast.Match, evaluate: Evaluate) -> Effect:
    unmatched, whole = evaluate(node.subject), NEVER
    for suite, case in zip(statement.suites, node.cases, strict=True):
        matched = evaluate(case.pattern)
        yes, no = _outcomes(case.guard, evaluate) if case.guard else (NOTHING, NEVER)
        whole = whole.either(_entered(unmatched.then(matched).then(yes), suite))
        always = isinstance(case.pattern, ast.MatchAs) and not case.pattern.pattern
        unmatched = unmatched.then(matched.then(no).either(NEVER if always else NOTHING))
    return whole.either(unmatched)
