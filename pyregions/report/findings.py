"""The result of `check`, as text for people and as JSON."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..analysis.facts import Condition
from ..findings import CONFIDENCES, Finding
from ..sources import paths
from ..sources.inputs import where
from .layout import Page, Row, counted, width_of
from .schema import SCHEMA

_LONGEST_LINE = 160
_VERBS = {
    "true": "is true",
    "false": "is false",
    "next": "has a next item",
    "done": "has no more items",
    "empty": "has no items",
    "raised": "raises",
    "completed": "completes",
    "swallowed": "swallows the exception",
    "ran": "runs",
}
_MATCHING = {"true": "matches", "false": "does not match"}
_STYLES = {"high": "bold red", "medium": "bold yellow", "low": "yellow"}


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
    test = _joined(step.test or "")
    verb = _VERBS.get(step.outcome, step.outcome)
    if test.startswith(("except ", "except*", "except:", "case ")):
        verb = _MATCHING.get(step.outcome, verb)
    return f"`{test}` {verb}" if test else f"this line {verb}"


def witness_words(finding: Finding) -> list[str]:
    """A sentence for each step."""
    return [
        f"{'then' if number else 'when'}, on line {step.line}, {step_words(step)}"
        for number, step in enumerate(finding.witness)
    ]


def place_words(finding: Finding) -> str:
    return f"{where(finding.path, finding.cell)}:{finding.line}:{finding.column}"


def update_words(update: Update) -> str:
    changes = f"{update.added:,} added, {update.dropped:,} dropped"
    entries = "1 entry" if update.total == 1 else f"{update.total:,} entries"
    return f"{paths.relative(update.path)} has {entries}: {changes}"


def _joined(text: str) -> str:
    """On one line. Other spaces stay, since they may be inside a quoted string."""
    return re.sub(r"[ \t]*\n\s*", " ", text)


def findings_text(report: Report, page: Page) -> str:
    """Nothing, if nothing is found. A finding of low confidence takes one row."""
    if not report.findings:
        return ""
    rows: list[Row] = []
    for finding in report.findings:
        if finding.confidence == "low":
            rows.append(_heading(finding, page))
            continue
        if rows and rows[-1]:
            rows.append([])
        rows += [_heading(finding, page), *_details(finding, page), []]
    if rows[-1]:
        rows.append([])
    return page.render([*rows, [(summary_words(report), "bold")]])


def concise_text(report: Report, page: Page) -> str:
    """One row for each finding, and nothing else."""
    rows = [_heading(finding, page) for finding in report.findings]
    return page.render(rows) if rows else ""


def summary_words(report: Report) -> str:
    """How many findings have each confidence, and how many are not shown."""
    files = counted(report.files, "file")
    faulty = len({finding.path for finding in report.findings})
    counts = Counter(finding.confidence for finding in report.findings)
    if report.findings:
        among = f"{faulty:,} of {files}" if faulty < report.files else files
        levels = ", ".join(f"{counts[level]:,} {level}" for level in CONFIDENCES if counts[level])
        words = f"{counted(len(report.findings), 'finding')} in {among}: {levels}"
    else:
        words = f"No {'new ' if report.baselined else ''}findings in {files}"
    if counts["low"]:
        words += " (hide the low ones with --min-confidence medium)"
    if report.hidden:
        words += f"; {report.hidden:,} hidden by min-confidence"
    if report.baselined:
        words += f"; {report.baselined:,} in the baseline"
    return words


def _heading(finding: Finding, page: Page) -> Row:
    """It is never wrapped: editors and `grep` read it."""
    return [
        (page.user(f"{place_words(finding)}:"), "bold"),
        (f" {finding.rule}: ", _STYLES[finding.confidence]),
        (page.own(_joined(finding.message)), ""),
        (f" [{finding.confidence}]", "dim"),
    ]


def _details(finding: Finding, page: Page) -> list[Row]:
    """The source line, the marks under it, and the witness."""
    width = 2 + len(str(finding.line))
    before, marked, after = _pieces(finding, page)
    rows: list[Row] = [
        [(f"{finding.line:>{width}} | ", "dim"), (before + marked + after, "code")],
        [
            (f"{'':>{width}} | ", "dim"),
            (" " * width_of(before) + "^" * max(width_of(marked), 1), "red"),
        ],
    ]
    for words in witness_words(finding):
        rows += page.paragraph(f"  {words}", indent=6)
    return rows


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
