"""`pyregions check`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from ..api.check import Linter
from ..batch.progress import progress
from ..findings import RULES
from ..report.findings import findings_text
from ..report.layout import Page, counted, printable
from ..sources.inputs import InputError
from .options import add_format, add_jobs, add_targets
from .output import complain, destination, is_watched


def add_arguments(parser: ArgumentParser) -> None:
    add_targets(parser, "*")
    add = parser.add_argument
    rules: dict[str, Any] = {"metavar": "RULE", "action": "extend", "type": _names}
    add("--select", help=f"only these rules: {', '.join(RULES)}", **rules)
    add("--ignore", help="not these rules", default=[], **rules)
    add_format(parser, "sarif")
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
            options.select, options.ignore, options.exclude, options.jobs, not options.no_cache
        )
    except ValueError as error:
        options.refuse(str(error))
    targets = options.targets or ([] if options.changed else ["."])
    check = linter.check_changed if options.changed else linter.check
    inputs = [*targets, "."] if options.changed else targets
    try:
        with destination(options.output, options.format == "text", inputs) as stream:
            with progress(is_watched()) as advance:
                report = check(targets, lambda path: advance(printable(path)))
            for path, cause in report.failures:
                complain(f"{path}: {cause}")
            if options.format == "text":
                stream.write(findings_text(report, Page.fitting(stream)))
                if not report.findings and stream.isatty():
                    stream.write(f"No findings in {counted(report.files, 'file')}\n")
            elif options.format == "json":
                stream.write(json.dumps(report.to_dict()) + "\n")
            else:
                from ..report.sarif import sarif_log

                stream.write(json.dumps(sarif_log(report), indent=1) + "\n")
    except InputError as error:  # the settings are wrong, and would be for every file
        complain(str(error))
        return 2
    return 2 if report.failures else 1 if report.findings else 0
