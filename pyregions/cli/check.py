"""`pyregions check`."""

from __future__ import annotations

import errno
import json
from argparse import ArgumentParser, Namespace
from typing import IO, Any

from ..api.check import Linter, NoBaseline
from ..batch.progress import progress
from ..findings import CONFIDENCES, RULES
from ..report import findings as text
from ..report.layout import Page, printable
from ..sources.inputs import InputError
from ..sources.paths import real
from .options import add_format, add_jobs, add_targets
from .output import complain, destination, is_watched

_FOR_PEOPLE = ("text", "concise")


def add_arguments(parser: ArgumentParser) -> None:
    add_targets(parser, "*")
    add = parser.add_argument
    rules: dict[str, Any] = {"metavar": "RULE", "action": "extend", "type": _names}
    add("--select", help=f"only these rules: {', '.join(RULES)}", **rules)
    add("--ignore", help="not these rules", default=[], **rules)
    add("--min-confidence", choices=CONFIDENCES, help="only findings this sure (default: low)")
    add("--baseline", metavar="FILE", help="do not report the findings that this file lists")
    add("--update-baseline", action="store_true", help="write today's findings to the baseline")
    add("--exit-zero", action="store_true", help="exit with status 0 even if there are findings")
    add_format(parser, "concise", "github", "sarif")
    add_jobs(parser)
    add("--no-cache", action="store_true", help="neither read nor write the cache")
    add(
        "--changed",
        action="store_true",
        help="report on the files named, as a check of the current folder would",
    )
    parser.epilog = "With no target, the current folder. The status is 1 if anything is found."


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def run(options: Namespace) -> int:
    try:
        linter = Linter(
            options.select,
            options.ignore,
            options.exclude,
            options.jobs,
            not options.no_cache,
            min_confidence=options.min_confidence,
            baseline=options.baseline,
            update_baseline=options.update_baseline,
        )
    except ValueError as error:
        options.refuse(str(error))
    try:
        report = _check(linter, options)
    except NoBaseline as error:
        options.refuse(str(error))
    except InputError as error:  # the settings or the baseline, which are wrong for every file
        complain(str(error))
        return 2
    if report.failures:
        return 2
    return 1 if report.findings and not options.exit_zero else 0


def _check(linter: Linter, options: Namespace) -> text.Report:
    if options.changed:
        check, targets, inputs = linter.check_changed, options.targets, [*options.targets, "."]
    else:
        targets = inputs = options.targets or ["."]
        check = linter.check
    with destination(options.output, options.format in _FOR_PEOPLE, inputs) as stream:
        with progress(is_watched()) as advance:
            report = check(targets, lambda path: advance(printable(path)))
        if options.output and real(options.output) in linter.baseline_paths:
            cause = "is the baseline, and will not be overwritten by a report"
            raise OSError(errno.EEXIST, cause, options.output)
        for path, cause in report.failures:
            complain(f"{path}: {cause}")
        for warning in report.warnings:
            complain(f"{text.place_words(warning)}: {warning.message}")
        stream.write(_rendered(report, options.format, stream))
        for update in report.updates:
            if options.format == "text":
                stream.write(f"{printable(text.update_words(update))}\n")
            else:
                complain(text.update_words(update))
    return report


def _rendered(report: text.Report, form: str, stream: IO[str]) -> str:
    if form == "json":
        return json.dumps(report.to_dict()) + "\n"
    if form == "sarif":
        from ..report.sarif import sarif_log

        return json.dumps(sarif_log(report), indent=1) + "\n"
    if form == "github":
        from ..report.github import workflow_commands

        return workflow_commands(report)
    if form == "concise":
        return text.concise_text(report, Page.fitting(stream))
    if not report.findings and not report.updates and stream.isatty():
        return f"{text.summary_words(report)}\n"
    return text.findings_text(report, Page.fitting(stream))
