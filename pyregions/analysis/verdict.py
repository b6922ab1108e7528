"""The unit of work of `check`, and its result. A run from the cache needs no more than these."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from ..sources.targets import File
from .callees.context import Context, Summary
from .facts import Condition
from .findings import Finding


class Job(NamedTuple):
    file: File
    rules: tuple[str, ...]
    context: Context

    def options(self) -> object:
        """All that a verdict depends on, beside the file's content."""
        file = self.file
        return os.path.splitext(file.path)[1], file.selector, file.line, file.cell, *self[1:]


class Verdict(NamedTuple):
    findings: list[Finding]
    summary: Summary | None
    error: str | None = None

    @classmethod
    def from_json(cls, data: Any, path: str) -> Verdict:
        """JSON has made lists of the tuples. The file may have been at another path."""
        rows, summary, error = data
        findings = [
            each._replace(path=path, witness=tuple(map(Condition._make, each.witness)))
            for each in map(Finding._make, rows)
        ]
        return cls(findings, summary, error)
