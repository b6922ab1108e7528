"""The result of `check` in SARIF 2.1.0, the format that code-scanning services read."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .. import __version__
from ..findings import RULES, Finding
from .findings import Report, step_words

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def sarif_log(report: Report) -> dict[str, Any]:
    rules = [
        {
            "id": rule,
            "shortDescription": {"text": description},
            "defaultConfiguration": {"level": _level(rule)},
        }
        for rule, description in RULES.items()
    ]
    failures = [
        {
            "level": "error",
            "message": {"text": cause},
            "locations": [{"physicalLocation": {"artifactLocation": {"uri": _uri(path)}}}],
        }
        for path, cause in report.failures
    ]
    run = {
        "tool": {"driver": {"name": "pyregions", "version": __version__, "rules": rules}},
        "invocations": [
            {"executionSuccessful": not failures, "toolExecutionNotifications": failures}
        ],
        "columnKind": "unicodeCodePoints",
        "results": list(map(_result, report.findings)),
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _level(rule: str) -> str:
    return "error" if rule == "unbound" else "warning"


def _uri(path: str) -> str:
    """A file under the current folder is named from there, as services expect."""
    whole, here = Path(os.path.abspath(path)), Path.cwd()
    if not whole.is_relative_to(here):
        return whole.as_uri()
    return quote(os.fsencode(whole.relative_to(here).as_posix()))


def _result(finding: Finding) -> dict[str, Any]:
    region = {
        "startLine": finding.line,
        "startColumn": finding.column,
        "endColumn": finding.end_column,
    }
    place = _location(finding, region, finding.message)
    result = {
        "ruleId": finding.rule,
        "ruleIndex": list(RULES).index(finding.rule),
        "level": _level(finding.rule),
        "message": place["message"],
        "locations": [
            {
                "physicalLocation": place["physicalLocation"],
                "logicalLocations": [{"fullyQualifiedName": finding.function}],
            }
        ],
    }
    if finding.witness:
        steps = [_location(finding, {"startLine": s.line}, step_words(s)) for s in finding.witness]
        flow = [{"location": location} for location in (*steps, place)]
        result["codeFlows"] = [{"threadFlows": [{"locations": flow}]}]
    return result


def _location(finding: Finding, region: dict[str, int], words: str) -> dict[str, Any]:
    """A cell's lines are not those of its file, so there the place goes into the words."""
    physical: dict[str, Any] = {"artifactLocation": {"uri": _uri(finding.path)}}
    if finding.cell is None:
        physical["region"] = region
    else:
        words = f"cell {finding.cell}, line {region['startLine']}: {words}"
    # `[text](target)` would be a link. Braces are special only in a message with arguments.
    return {"physicalLocation": physical, "message": {"text": words.replace("](", "\\](")}}
