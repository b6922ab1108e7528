"""The rules of `check`: faults that are worth a programmer's time.

Unlike facts, findings may assume what is usual. docs/rules.md lists each assumption.
`checking.run_rules` runs them. It is not imported here, since a run that finds every file in its
cache needs only their names.
"""

from __future__ import annotations

from typing import Final

from .finding import Finding

RULES: Final = {
    "unbound": "A read of a local variable that no assignment reaches",
    "maybe-unbound": "A read that a believable path reaches with no assignment",
    "dead-store": "An assignment whose value no path reads",
    "unreachable": "The first of a run of statements that can never run",
    "settled-test": "A test whose outcome the tests above it have decided",
}
"""The name of each rule, and what it reports."""

__all__ = ["RULES", "Finding"]
