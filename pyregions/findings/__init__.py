"""The rules of `check`: faults that are worth a programmer's time.

Unlike facts, findings may assume what is usual. docs/rules.md lists each assumption.
`checking.run_rules` runs them. It is not imported here, since a run that finds every file in its
cache needs only their names.
"""

from __future__ import annotations

from typing import Final

from .finding import CONFIDENCES, Confidence, Finding

RULES: Final = {
    "unbound": "A read of a local variable that no assignment reaches",
    "maybe-unbound": "A read that a believable path reaches with no assignment",
    "dead-store": "An assignment whose value no path reads",
    "unreachable": "The first of a run of statements that can never run",
    "settled-test": "A test whose outcome the tests above it have decided",
    "maybe-none": "A use of a variable that the function's own test has found to be None",
    "unused-ignore": "A `# pyregions: ignore` comment that silences nothing",
}
"""The name of each rule, and what it reports."""

DEFAULT_RULES: Final = tuple(rule for rule in RULES if rule != "unused-ignore")
"""The rules that run when none is selected."""

__all__ = ["CONFIDENCES", "DEFAULT_RULES", "RULES", "Confidence", "Finding"]
