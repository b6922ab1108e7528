"""An obstacle in words: the line at fault, the reason, and what to do about it."""

from __future__ import annotations

import ast
from typing import NamedTuple

from ..analysis.scopes.events import Kind
from ..analysis.syntax import last_name
from .frames import CALLERS, FRAME
from .plans import INITIALISE, Obstacle, Plan
from .statements import Step, With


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
    for step in body.steps:
        for event in step.events:
            is_unbinding = event.kind is Kind.DELETE or isinstance(event.node, ast.ExceptHandler)
            if is_unbinding and body.bits.get(event.name, 0) & variables:
                name = body.spellings[event.name]
                return f"line {event.line} unbinds `{name}`, so use another name there"
    first = next(step for step in body.steps[0].suite.steps if step.mentions & variables)
    line = min(first.first, _outermost(plan.run.first).first)
    return f"assign `{' = '.join(body.spelled(variables))} = None` before line {line} to allow it"


def _outermost(step: Step) -> Step:
    while step.suite.owner:
        step = step.suite.owner
    return step


def _onlooker(plan: Plan, line: int) -> str:
    events = (event for step in plan.body.steps for event in step.events if event.line == line)
    return next((last_name(e.node) for e in events if e.name in (FRAME, CALLERS)), "")


def _line_of(plan: Plan, name: str, obstacle: Obstacle) -> int:
    steps, inside = plan.body.steps, plan.run.numbers
    if obstacle.is_outside:
        start = _landing(plan) if obstacle.word == "handler" else inside.stop
        steps = steps[start:] + steps[:start]
    else:
        steps = steps[inside.start : inside.stop]
    events = (event for step in steps for event in step.events if event.name == name)
    return next((e.line for e in events if e.kind in obstacle.kinds), plan.run.first.first)


def _landing(plan: Plan) -> int:
    """The number of the first step that can run once an exception has left the run."""
    suite = plan.run.suite
    while owner := suite.owner:
        later = owner.suites[owner.suites.index(suite) + 1 :]
        fields = ("handlers", "finalbody") if suite.field == "body" else ("finalbody",)
        for each in later:
            if each.field in fields:
                return each.steps[0].number
        if isinstance(owner.node, With):
            return owner.number + owner.size
        suite = owner.suite
    return 0
