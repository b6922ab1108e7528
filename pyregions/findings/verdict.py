"""The unit of work of `check`, and its result. A run from the cache needs no more than these."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..analysis.callees.context import Context, Summary
from ..analysis.facts import Condition
from ..sources.targets import File
from . import Finding

if TYPE_CHECKING:  # most files have no comments, so that module is imported when one has
    from .comments import Comment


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

    def reported(self, job: Job) -> tuple[list[Finding], list[Finding]]:
        """The findings of the job's rules that no comment silences, and warnings about comments."""
        every = [finding for function in self.functions for finding in function.findings]
        if not self.comments:
            return [finding for finding in every if finding.rule in job.rules], []
        from .comments import apply_comments

        return apply_comments(job.file.path, self.comments, every, job.rules, not self.error)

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
            from .comments import Comment

            return Comment.from_json(row)

        functions, summary, comments = data
        judged = [Judged(n, tuple(marks), [*map(restored, rows)]) for n, marks, rows in functions]
        return cls(judged, summary, comments=[*map(comment, comments)])
