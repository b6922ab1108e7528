"""What `# pyregions: ignore` comments do to a file's findings, and the rule `unused-ignore`."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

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

    @classmethod
    def from_json(cls, row: list[Any]) -> Comment:
        (first, line, column, end_column, rules), *place = row
        rules = None if rules is None else tuple(rules)
        return cls(Suppression(first, line, column, end_column, rules), *place)

    def silences(self, finding: Finding) -> bool:
        return self.cell == finding.cell and self.suppression.silences(finding.line, finding.rule)

    def fault(self, path: str, message: str) -> Finding:
        _, line, column, end_column, _ = self.suppression
        place = path, self.function, line, column, end_column
        return Finding(*place, UNUSED_IGNORE, None, message, text=self.text, cell=self.cell)


def apply_comments(
    path: str,
    comments: Sequence[Comment],
    findings: Sequence[Finding],
    rules: Collection[str],
    is_complete: bool,
) -> tuple[list[Finding], list[Finding]]:
    """The findings of these rules that are left, and the warnings about the comments.

    Unless the file's examination `is_complete`, a comment may be for a finding that was lost.
    """
    left = [
        finding
        for finding in findings
        if finding.rule in rules and not any(comment.silences(finding) for comment in comments)
    ]
    mistakes = list(_mistakes(path, comments))
    if UNUSED_IGNORE not in rules:
        return left, mistakes
    if is_complete:
        left += _unused(path, comments, findings)
    return left + mistakes, []


def _mistakes(path: str, comments: Sequence[Comment]) -> Iterator[Finding]:
    """The comments that are malformed or name no known rule. They are told of in every run."""
    for comment in comments:
        rules = comment.suppression.rules
        if rules == ():
            advice = "write `# pyregions: ignore[rule]`"
            yield comment.fault(path, f"this comment silences nothing: {advice}")
        elif problem := unknown("rule", rules or (), RULES):
            yield comment.fault(path, f"this comment names an {problem}")


def _unused(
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
