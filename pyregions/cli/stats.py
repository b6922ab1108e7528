"""`pyregions stats`."""

from __future__ import annotations

import gc
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import IO, Any

from ..report.json import encode
from ..report.layout import Page, printable
from ..study.api import run_study
from ..study.csv import RowWriter
from ..study.task import Outcome, Settings
from .options import add_format, add_jobs, add_model, add_targets
from .output import complain, destination

_REFRESH_SECONDS = 0.1


def add_arguments(parser: ArgumentParser) -> None:
    add_targets(parser)
    add_format(parser, "csv", "markdown", "html")
    parser.add_argument("--full", action="store_true", help="add the costly measures")
    add_jobs(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_model(parser)


def run(options: Namespace) -> int:
    gc.enable()  # this process only hands out files, perhaps for hours
    settings = Settings(options.exceptions, options.raw, options.full, options.format == "csv")
    with destination(options.output, options.format == "text", options.targets) as stream:
        render = _renderer(options.format, stream)
        rows = RowWriter(stream, options.full) if settings.keep_rows else None
        # Rows that stream to the terminal are their own sign of progress.
        with _progress(sys.stderr.isatty() and not (rows and stream.isatty())) as advance:

            def watch(library: str, outcome: Outcome) -> None:
                if outcome.error:
                    complain(f"{outcome.path}: {outcome.error}")
                if rows:
                    rows.write(library, outcome)
                advance(library)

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
    return lambda data: encode(data) + "\n" if format == "json" else ""


@contextmanager
def _progress(shown: bool) -> Iterator[Callable[[str], None]]:
    """A bar with a count. It has no total: files are found as the study goes."""
    if not shown:
        yield lambda library: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    name = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(), TextColumn("{task.completed:,} files"), TimeElapsedColumn(), name)
    # With no refresh thread, workers can still be forked.
    with Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    ) as bar:
        task, refreshed = bar.add_task("", total=None), 0.0

        def advance(library: str) -> None:
            nonlocal refreshed
            bar.update(task, advance=1, description=printable(library))
            if monotonic() - refreshed > _REFRESH_SECONDS:
                bar.refresh()
                refreshed = monotonic()

        yield advance
