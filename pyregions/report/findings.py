"""The result of `check`, as text and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..analysis.facts import Condition
from ..findings import Finding
from ..sources.inputs import where
from .layout import Page, Row, counted, width_of
from .schema import SCHEMA

_LONGEST_LINE = 160
_VERBS = {
    "true": "is true",
    "false": "is false",
    "next": "has a next item",
    "done": "has no next item",
    "raised": "raises",
    "completed": "completes",
    "swallowed": "swallows the exception",
    "ran": "runs",
}
_MATCHING = {"true": "matches", "false": "does not match"}


class Update(NamedTuple):
    """What `--update-baseline` did to one baseline, in entries."""

    path: str
    total: int
    added: int
    dropped: int


class Report(NamedTuple):
    findings: list[Finding]
    failures: list[tuple[str, str]]
    """Paths and causes."""
    files: int
    """How many were checked."""
    warnings: Sequence[Finding] = ()
    """Mistakes in comments. They do not fail the run."""
    baselined: int = 0
    """How many findings a baseline kept out."""
    hidden: int = 0
    """How many new findings had too little confidence."""
    updates: Sequence[Update] = ()

    def to_dict(self) -> dict[str, Any]:
        document = {
            "schema": SCHEMA,
            "failures": [{"path": path, "error": cause} for path, cause in self.failures],
            "findings": [finding.to_dict() for finding in self.findings],
        }
        if self.warnings:
            document["warnings"] = [warning.to_dict() for warning in self.warnings]
        return document


def step_words(step: Condition) -> str:
    """A step of a witness, such as "`flag` is false"."""
    test = " ".join(step.test.split()) if step.test else None
    is_clause = test and test.startswith(("except ", "except*", "except:", "case "))
    verb = (_MATCHING if is_clause else {}).get(step.outcome) or _VERBS.get(
        step.outcome, step.outcome
    )
    return f"`{test}` {verb}" if test else f"this line {verb}"


def findings_text(report: Report, page: Page) -> str:
    """Nothing, if nothing is found."""
    rows = [row for finding in report.findings for row in _rows(finding, page)]
    if rows:
        faulty = len({finding.path for finding in report.findings})
        files = counted(report.files, "file")
        among = f"{faulty:,} of {files}" if faulty < report.files else files
        rows.append([(f"{counted(len(report.findings), 'finding')} in {among}", "bold")])
    return page.render(rows) if rows else ""


def _rows(finding: Finding, page: Page) -> list[Row]:
    """The first row is never wrapped: editors and `grep` read it."""
    place = f"{where(finding.path, finding.cell)}:{finding.line}:{finding.column}:"
    width = 2 + len(str(finding.line))
    before, marked, after = _pieces(finding, page)
    rows: list[Row] = [
        [
            (page.user(place), "bold"),
            (f" {finding.rule}: ", "bold red"),
            (page.own(" ".join(finding.message.split())), ""),
        ],
        [(f"{finding.line:>{width}} | ", "dim"), (before + marked + after, "code")],
        [
            (f"{'':>{width}} | ", "dim"),
            (" " * width_of(before) + "^" * max(width_of(marked), 1), "red"),
        ],
    ]
    for number, step in enumerate(finding.witness):
        words = f"  {'then' if number else 'when'}, on line {step.line}, {step_words(step)}"
        rows += page.paragraph(words, indent=6)
    return [*rows, []]


def _pieces(finding: Finding, page: Page) -> tuple[str, str, str]:
    """The source line before, at and after the place. A very long one is cut on both sides."""
    text, start, end = finding.text, finding.column - 1, finding.end_column - 1
    before, marked, after = text[:start], text[start:end], text[end:]
    if len(text) > _LONGEST_LINE:
        room = _LONGEST_LINE // 3
        before = before if len(before) <= room else f"...{before[-room:]}"
        marked, after = marked[:room], marked[room:] + after
        after = after if len(after) <= room else f"{after[:room]}..."
    first, second, third = (
        page.user(each.replace("\t", "    ")) for each in (before, marked, after)
    )
    return first, second, third
