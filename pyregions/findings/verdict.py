"""The unit of work of `check`, and its result. A run from the cache needs no more than these."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..analysis.callees.context import Context, Summary
from ..analysis.facts import Condition
from ..sources.suppressions import Suppression
from ..sources.targets import File
from . import Finding
from .comments import UNUSED_IGNORE, Comment, mistakes, unsilenced, unused


class Job(NamedTuple):
    file: File
    rules: tuple[str, ...]
    context: Context
    first: Verdict | None = None
    """Of the same file when it was told nothing. It saves work, and changes no result."""

    def options(self) -> object:
        """All that a verdict depends on, beside the file's content."""
        file = self.file
        return (
            os.path.splitext(file.path)[1],
            file.selector,
            file.line,
            file.cell,
            self.rules,
            self.context,
        )


class Judged(NamedTuple):
    """The function of this number had these findings when its callees were as in `marks`."""

    number: int
    marks: tuple[int, ...] = ()
    findings: Sequence[Finding] = ()
    """Silenced or not."""


class Verdict(NamedTuple):
    functions: list[Judged]
    """Only those that have marks or findings."""
    summary: Summary | None
    error: str | None = None
    compiled: bytes = b""
    """The marshalled code. It is never cached: loading it would have to trust the disk."""
    comments: Sequence[Comment] = ()

    @property
    def is_clean(self) -> bool:
        """Whether it has neither findings nor comments, as most have."""
        return not self.comments and not any(function.findings for function in self.functions)

    def findings(self, job: Job) -> list[Finding]:
        """Those of the job's rules that no comment silences."""
        every = [finding for function in self.functions for finding in function.findings]
        found = [each for each in unsilenced(every, self.comments) if each.rule in job.rules]
        if UNUSED_IGNORE in job.rules:
            found += mistakes(job.file.path, self.comments)
            if not self.error:  # or the finding that a comment is for may have been lost
                found += unused(job.file.path, self.comments, every)
        return found

    def warnings(self, job: Job) -> list[Finding]:
        """The mistakes in comments, unless they are among the findings."""
        return [] if UNUSED_IGNORE in job.rules else list(mistakes(job.file.path, self.comments))

    def to_json(self) -> object:
        return self.functions, self.summary, self.comments

    @classmethod
    def from_json(cls, data: Any, path: str) -> Verdict:
        """JSON has made lists of the tuples. The file may have been at another path."""

        def restored(row: list[Any]) -> Finding:
            finding = Finding._make(row)
            witness = tuple(map(Condition._make, finding.witness))
            return finding._replace(path=path, witness=witness, also=tuple(finding.also))

        def comment(row: list[Any]) -> Comment:
            (first, line, column, end_column, rules), *place = row
            rules = None if rules is None else tuple(rules)
            return Comment(Suppression(first, line, column, end_column, rules), *place)

        functions, summary, comments = data
        judged = [Judged(n, tuple(marks), [*map(restored, rows)]) for n, marks, rows in functions]
        return cls(judged, summary, comments=[*map(comment, comments)])
