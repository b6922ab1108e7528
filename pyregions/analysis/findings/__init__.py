"""The rules of `check`: faults that are worth a programmer's time.

Unlike facts, findings may assume what is usual. docs/rules.md lists each assumption.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cache
from typing import TYPE_CHECKING, Final

from .finding import Finding

if TYPE_CHECKING:
    from ..function import Function

RULES: Final = {
    "unbound": "A read of a local variable that no assignment reaches",
    "maybe-unbound": "A read that a believable path reaches with no assignment",
    "dead-store": "An assignment whose value no path reads",
    "unreachable": "The first of a run of statements that can never run",
    "settled-test": "A test whose outcome the tests above it have decided",
}
"""The name of each rule, and what it reports."""


def findings_of(function: Function, rules: Collection[str] = RULES) -> list[Finding]:
    """What these rules find in one function, in source order. The function must have source."""
    if function.source is None:
        raise ValueError(f"{function.name} cannot be checked without its source")
    return _runner()(function, rules)


@cache
def _runner() -> Callable[[Function, Collection[str]], list[Finding]]:
    """Imported late: a run that finds every file in its cache needs only the names of the rules."""
    from .checking import run_rules

    return run_rules


__all__ = ["RULES", "Finding", "findings_of"]
