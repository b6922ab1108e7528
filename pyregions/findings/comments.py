"""What `# pyregions: ignore` comments do to a file's findings, and the rule `unused-ignore`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..sources.settings import unknown
from ..sources.suppressions import Suppression
from . import RULES, Finding

UNUSED_IGNORE = "unused-ignore"


class Comment(NamedTuple):
    """A suppression, with the function and the cell that it stands in and the text of its line."""

    suppression: Suppression
    function: str
    cell: int | None
    text: str

    def silences(self, finding: Finding) -> bool:
        return self.cell == finding.cell and self.suppression.silences(finding.line, finding.rule)

    def fault(self, path: str, message: str) -> Finding:
        _, line, column, end_column, _ = self.suppression
        place = path, self.function, line, column, end_column
        return Finding(*place, UNUSED_IGNORE, None, message, text=self.text, cell=self.cell)


def unsilenced(findings: Sequence[Finding], comments: Sequence[Comment]) -> list[Finding]:
    return [each for each in findings if not any(comment.silences(each) for comment in comments)]


def mistakes(path: str, comments: Sequence[Comment]) -> Iterator[Finding]:
    """The comments that are malformed or name no known rule. They are told of in every run."""
    for comment in comments:
        rules = comment.suppression.rules
        if rules == ():
            advice = "write `# pyregions: ignore[rule]`"
            yield comment.fault(path, f"this comment silences nothing: {advice}")
        elif problem := unknown("rule", rules or (), RULES):
            yield comment.fault(path, f"this comment names an {problem}")


def unused(
    path: str, comments: Sequence[Comment], findings: Sequence[Finding]
) -> Iterator[Finding]:
    """`findings` are those of every rule, silenced or not."""
    for comment in comments:
        rules = comment.suppression.rules
        used = {finding.rule for finding in findings if comment.silences(finding)}
        if rules is None and not used:
            yield comment.fault(path, "this comment silences nothing: the line has no finding")
        elif rules and UNUSED_IGNORE not in rules:
            stale = [f"`{rule}`" for rule in rules if rule in RULES and rule not in used]
            if stale:
                yield comment.fault(path, f"the line has no {' or '.join(stale)} to silence")
