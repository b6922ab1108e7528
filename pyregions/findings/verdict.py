"""The unit of work of `check`, and its result. A run from the cache needs no more than these."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..analysis.callees.context import Context, Summary
from ..analysis.facts import Condition
from ..sources.targets import File
from . import Finding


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


class Verdict(NamedTuple):
    functions: list[Judged]
    """Only those that have marks or findings."""
    summary: Summary | None
    error: str | None = None
    compiled: bytes = b""
    """The marshalled code. It is never cached: loading it would have to trust the disk."""

    def to_json(self) -> object:
        return self.functions, self.summary

    @classmethod
    def from_json(cls, data: Any, path: str) -> Verdict:
        """JSON has made lists of the tuples. The file may have been at another path."""

        def restored(row: list[Any]) -> Finding:
            finding = Finding._make(row)
            witness = tuple(map(Condition._make, finding.witness))
            return finding._replace(path=path, witness=witness, also=tuple(finding.also))

        functions, summary = data
        return cls(
            [Judged(n, tuple(m), [*map(restored, rows)]) for n, m, rows in functions], summary
        )
