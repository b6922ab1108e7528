"""`pyregions stats`."""

from __future__ import annotations

import gc
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import IO, Any

from ..batch.progress import progress
from ..report.layout import Page, printable
from ..report.schema import encode
from ..study.api import run_study
from ..study.task import Outcome, Settings
from .options import add_format, add_jobs, add_model, add_targets
from .output import complain, destination, is_watched


def add_arguments(parser: ArgumentParser) -> None:
    add_targets(parser)
    add_format(parser, "csv", "markdown", "html")
    parser.add_argument("--full", action="store_true", help="add the costly measures")
    add_jobs(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_model(parser)


def run(options: Namespace) -> int:
    gc.freeze()  # what the imports made is no garbage, so the collector need not look at it
    gc.enable()  # this process only hands out files, perhaps for hours
    try:
        return _study(options)
    finally:
        gc.unfreeze()


def _study(options: Namespace) -> int:
    settings = Settings(options.exceptions, options.raw, options.full, options.format == "csv")
    with destination(options.output, options.format == "text", options.targets) as stream:
        render = _renderer(options.format, stream)
        rows = None
        if settings.keep_rows:
            from ..study.csv import RowWriter

            rows = RowWriter(stream, options.full)
        # Rows that stream to the terminal are their own sign of progress.
        with progress(is_watched() and not (rows and stream.isatty())) as advance:

            def watch(library: str, outcome: Outcome) -> None:
                if outcome.error:
                    complain(f"{outcome.path}: {outcome.error}")
                if rows:
                    rows.write(library, outcome)
                advance(printable(library))

            data = run_study(
                options.targets, settings, options.exclude, options.jobs, options.scheduler, watch
            )
        stream.write(render(data))
    return 2 if data["failures"] else 0


def _renderer(format: str, stream: IO[str]) -> Callable[[dict[str, Any]], str]:
    if format == "html":
        from ..study.html import PageBuilder

        return PageBuilder().page
    if format == "markdown":
        from ..study.markdown import as_markdown

        return as_markdown
    if format == "text":
        from ..study.text import as_text

        return lambda data: as_text(data, Page.fitting(stream))
    if format == "json":
        return lambda data: encode(data) + "\n"
    return lambda data: ""  # the rows of a CSV are written as they come
