"""Each rule of `check` in a paragraph, for a service that shows a finding far from the manual."""

from __future__ import annotations

from ..findings import RULES

_CONSEQUENCES_AND_FIXES = {
    "unbound": (
        "The read raises UnboundLocalError or NameError whenever it runs.",
        "Assign the variable before the read. If a global was meant, declare it `global`.",
    ),
    "maybe-unbound": (
        "On that path the read raises UnboundLocalError or NameError. In a loop, it may find the "
        "value of an earlier turn instead.",
        "Follow the steps of the finding. Assign the variable on that path too, or leave the "
        "path with `return`, `continue` or `raise`.",
    ),
    "dead-store": (
        "The work is wasted, or another name was meant to be assigned or read.",
        "Use the value, or remove the assignment. Keep a call that is made for its effect.",
    ),
    "unreachable": (
        "Every path leaves before it, by a jump or by a call that never returns.",
        "Remove the statements, or move them above the statement that leaves.",
    ),
    "settled-test": (
        "One of its arms can never run. Often the tests are in the wrong order, or one names "
        "the wrong variable.",
        "Compare it with the tests in the steps of the finding, and correct or remove it.",
    ),
    "maybe-none": (
        "If the test can find None, the use raises AttributeError or TypeError.",
        "Handle None before the use. If the value is never None, remove the test.",
    ),
    "unused-ignore": (
        "It would hide a fault that comes to that line later.",
        "Remove the comment, or the name of the rule in it.",
    ),
}


def description_of(rule: str) -> str:
    return f"{RULES[rule]}. {_CONSEQUENCES_AND_FIXES[rule][0]}"


def advice_on(rule: str) -> str:
    advice = f"{description_of(rule)}\n\n{_CONSEQUENCES_AND_FIXES[rule][1]}"
    return f"{advice} To silence one finding, add `# pyregions: ignore[{rule}]` to its line."
