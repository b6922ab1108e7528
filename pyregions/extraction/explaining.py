"""An obstacle in words: the line at fault, the reason, and what to do about it."""

from __future__ import annotations

import ast
from typing import NamedTuple

from ..analysis.scopes.events import Kind
from ..analysis.syntax import last_name
from .frames import CALLERS, FRAME
from .plans import INITIALISE, Obstacle, Plan
from .statements import StatementInfo, With


class Explanation(NamedTuple):
    line: int
    reason: str
    advice: str


def explain(plan: Plan, obstacle: Obstacle) -> Explanation:
    body = plan.body
    names = body.names_in(obstacle.variables)
    line = obstacle.line or _line_of(plan, names[0], obstacle)
    fields = {
        "line": line,
        "name": f"`{body.spellings[names[0]]}`" if names else "",
        "call": f"`{_onlooker(plan, line)}()`",
    }
    if obstacle.advice == INITIALISE:
        advice = _initialisation(plan)
    else:
        advice = obstacle.advice.format(**fields)
    return Explanation(line, obstacle.sentence.format(**fields), advice)


def _initialisation(plan: Plan) -> str:
    """One assignment for all the variables that may be unbound, ahead of all their uses."""
    body, variables = plan.body, 0
    for obstacle in plan.obstacles():
        variables |= obstacle.variables if obstacle.advice == INITIALISE else 0
    for statement in body.statements:
        for event in statement.events:
            is_unbinding = event.kind is Kind.DELETE or isinstance(event.node, ast.ExceptHandler)
            if is_unbinding and body.bits.get(event.name, 0) & variables:
                name = body.spellings[event.name]
                return f"line {event.line} unbinds `{name}`, so use another name there"
    first = next(
        statement
        for statement in body.statements[0].suite.statements
        if statement.mentions & variables
    )
    line = min(first.first, _outermost(plan.run.first).first)
    return f"assign `{' = '.join(body.spelled(variables))} = None` before line {line} to allow it"


def _outermost(statement: StatementInfo) -> StatementInfo:
    while statement.suite.owner:
        statement = statement.suite.owner
    return statement


def _onlooker(plan: Plan, line: int) -> str:
    events = (
        event
        for statement in plan.body.statements
        for event in statement.events
        if event.line == line
    )
    return next((last_name(e.node) for e in events if e.name in (FRAME, CALLERS)), "")


def _line_of(plan: Plan, name: str, obstacle: Obstacle) -> int:
    statements, inside = plan.body.statements, plan.run.numbers
    if obstacle.is_outside:
        start = _landing(plan) if obstacle.word == "handler" else inside.stop
        statements = statements[start:] + statements[:start]
    else:
        statements = statements[inside.start : inside.stop]
    events = (event for statement in statements for event in statement.events if event.name == name)
    return next((e.line for e in events if e.kind in obstacle.kinds), plan.run.first.first)


def _landing(plan: Plan) -> int:
    """The number of the first statement that can run once an exception has left the run."""
    suite = plan.run.suite
    while owner := suite.owner:
        later = owner.suites[owner.suites.index(suite) + 1 :]
        fields = ("handlers", "finalbody") if suite.field == "body" else ("finalbody",)
        for each in later:
            if each.field in fields:
                return each.statements[0].number
        if isinstance(owner.node, With):
            return owner.number + owner.size
        suite = owner.suite
    return 0
