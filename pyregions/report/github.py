"""The result of `check` as workflow commands, which GitHub Actions shows beside the lines."""

from __future__ import annotations

import os

from ..findings import Finding
from ..sources import paths
from .findings import Report, place_words, witness_words
from .layout import printable

_LEVELS = {"high": "error", "medium": "warning", "low": "notice"}


def workflow_commands(report: Report) -> str:
    commands = [_annotation(_LEVELS[each.confidence], each) for each in report.findings]
    commands += [_annotation("warning", each) for each in report.warnings]
    for path, cause in report.failures:
        properties = {"file": _file(path), "title": "pyregions"}
        commands.append(_command("error", properties, [f"{path}: {cause}"]))
    return "".join(commands)


def _annotation(level: str, finding: Finding) -> str:
    """The job's log shows the message alone, so that has the place too."""
    properties = {"file": _file(finding.path)}
    if finding.cell is None:  # a cell's lines are not those of its file
        properties["line"] = properties["endLine"] = str(finding.line)
        properties |= {"col": str(finding.column), "endColumn": str(finding.end_column)}
    properties["title"] = f"pyregions ({finding.rule})"
    heading = f"{place_words(finding)}: {finding.rule}: {finding.message}"
    return _command(level, properties, [heading, *witness_words(finding)])


def _file(path: str) -> str:
    """From the top of the checkout, even if the step runs in a folder below it."""
    return paths.in_checkout(path, os.environ.get("GITHUB_WORKSPACE") or paths.current_folder())


def _command(level: str, properties: dict[str, str], lines: list[str]) -> str:
    listed = ",".join(
        f"{key}={_escaped(value).replace(':', '%3A').replace(',', '%2C')}"
        for key, value in properties.items()
    )
    return f"::{level} {listed}::{'%0A'.join(map(_escaped, lines))}\n"


def _escaped(text: str) -> str:
    """Users' text can then neither end the command nor begin another."""
    return printable(text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A"))
