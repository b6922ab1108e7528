"""What a run of `check` takes from its baselines, and what `--update-baseline` writes to them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..findings import Finding
from ..findings.baseline import Baseline, Entry
from ..report.findings import Update


class Checked(NamedTuple):
    """What the run found in one file."""

    findings: list[Finding]
    shown: Collection[Finding]
    """Those that have the confidence that was asked for."""
    rules: Collection[str]
    """The rules that ran on the whole file: none if it failed, or if a part of it was named."""


def new_findings(baseline: Baseline, path: str, findings: list[Finding]) -> list[Finding]:
    new = {finding for finding, _ in baseline.compare(baseline.name_of(path), findings).new}
    return [finding for finding in findings if finding in new]


def update(baseline: Baseline, files: dict[str, Checked], folders: Sequence[str]) -> Update:
    """An entry is dropped only if the run would have found it again, or its file is gone."""
    named = {baseline.name_of(path): checked for path, checked in files.items()}
    others = {entry.path for entry in baseline.entries} - named.keys()
    kept = {name for name in others if not baseline.has_lost(name, folders)}
    entries: list[Entry] = [entry for entry in baseline.entries if entry.path in kept]
    added = 0
    for name, checked in named.items():
        known, new, spare = baseline.compare(name, checked.findings)
        additions = [entry for finding, entry in new if finding in checked.shown]
        entries += [entry for _, entry in known]
        entries += [entry for entry in spare if entry.rule not in checked.rules]
        entries += additions
        added += len(additions)
    baseline.write(entries)
    dropped = len(baseline.entries) + added - len(entries)
    return Update(baseline.path, len(entries), added, dropped)
