"""The result of `check` in SARIF 2.1.0, the format that code-scanning services read."""

from __future__ import annotations

import json
import os
from collections import Counter
from hashlib import blake2b
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..findings import RULES, Finding
from ..findings.baseline import entries_of
from ..sources import paths
from ..version import __version__
from .findings import Report, step_words
from .rules import advice_on, description_of

_LEVELS = {"high": "error", "medium": "warning", "low": "note"}
# Not GitHub's `primaryLocationLineHash`: its upload action adds that itself, and warns once for
# each result that has another value there.
_FINGERPRINT = "pyregions/v1"
_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def sarif_log(report: Report) -> dict[str, Any]:
    notifications = [_notification("error", path, cause) for path, cause in report.failures]
    for each in report.warnings:
        notifications.append(
            _notification("warning", each.path, f"{_line(each, each.line)}: {each.message}")
        )
    invocation = {
        "executionSuccessful": not report.failures,
        "toolExecutionNotifications": notifications,
    }
    driver = {"name": "pyregions", "version": __version__, "rules": list(map(_rule, RULES))}
    run = {
        "tool": {"driver": driver},
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        "results": list(map(_result, report.findings, _fingerprints(report.findings))),
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _rule(rule: str) -> dict[str, Any]:
    advice = _message(advice_on(rule))
    return {
        "id": rule,
        "name": rule.title().replace("-", ""),
        "shortDescription": _message(RULES[rule]),
        "fullDescription": _message(description_of(rule)),
        "help": advice | {"markdown": advice["text"]},
        "defaultConfiguration": {"level": "error" if rule == "unbound" else "warning"},
    }


def _notification(level: str, path: str, words: str) -> dict[str, Any]:
    location = {"physicalLocation": {"artifactLocation": {"uri": _uri(path)}}}
    return {"level": level, "message": _message(words), "locations": [location]}


def _fingerprints(findings: list[Finding]) -> list[str]:
    """Each lasts as an entry of a baseline does. Findings that are alike are numbered."""
    seen: Counter[str] = Counter()
    fingerprints = []
    for finding in findings:
        entry = entries_of(finding, _uri(finding.path))[0].loosely()
        digest = blake2b(json.dumps(entry).encode(), digest_size=12).hexdigest()
        seen[digest] += 1
        fingerprints.append(f"{digest}:{seen[digest]}")
    return fingerprints


def _result(finding: Finding, fingerprint: str) -> dict[str, Any]:
    place = _location(finding, finding.line, finding.message)
    if region := place["physicalLocation"].get("region"):
        region |= {"startColumn": finding.column, "endColumn": finding.end_column}
    result = {
        "ruleId": finding.rule,
        "ruleIndex": list(RULES).index(finding.rule),
        "level": _LEVELS[finding.confidence],
        "message": place["message"],
        "locations": [
            {
                "physicalLocation": place["physicalLocation"],
                "logicalLocations": [{"fullyQualifiedName": finding.function}],
            }
        ],
        "partialFingerprints": {_FINGERPRINT: fingerprint},
        "properties": {"confidence": finding.confidence},
    }
    if finding.witness:
        steps = [_location(finding, step.line, step_words(step)) for step in finding.witness]
        flow = [{"location": location} for location in (*steps, place)]
        result["codeFlows"] = [{"threadFlows": [{"locations": flow}]}]
    return result


def _location(finding: Finding, line: int, words: str) -> dict[str, Any]:
    """A cell's lines are not those of its file, so there the place goes into the words."""
    physical: dict[str, Any] = {"artifactLocation": {"uri": _uri(finding.path)}}
    if finding.cell is None:
        physical["region"] = {"startLine": line, "endLine": line}
    else:
        words = f"{_line(finding, line)}: {words}"
    return {"physicalLocation": physical, "message": _message(words)}


def _line(finding: Finding, line: int) -> str:
    return f"line {line}" if finding.cell is None else f"cell {finding.cell}, line {line}"


def _message(words: str) -> dict[str, str]:
    """`{0}` would be a placeholder (section 3.11.5), and `[text](target)` a link (3.11.6)."""
    return {"text": words.replace("{", "{{").replace("}", "}}").replace("](", "\\](")}


def _uri(path: str) -> str:
    """A file under the current folder is named from there, as services expect."""
    name = paths.in_checkout(path, paths.current_folder())
    return Path(name).as_uri() if os.path.isabs(name) else quote(os.fsencode(name))
