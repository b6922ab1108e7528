"""The unit of work: one file's bytes in, its totals out. A worker needs nothing else."""

from __future__ import annotations

from itertools import compress
from typing import NamedTuple

from ..report.inputs import failure, load_functions
from ..report.targets import File, select
from .measures import Measured, measure
from .tally import Place, Tally


class Settings(NamedTuple):
    exceptions: str
    raw: bool
    full: bool
    keep_rows: bool


class Outcome(NamedTuple):
    path: str
    error: str | None
    tally: Tally
    rows: list[tuple[Place, Measured]]


def failed(path: str, error: str) -> Outcome:
    tally = Tally()
    tally.files = tally.failed = 1
    return Outcome(path, error, tally, [])


def study_file(file: File, settings: Settings) -> Outcome:
    """A file that fails anywhere adds nothing to the totals, so that they stay comparable."""
    if file.error:
        return failed(file.path, file.error)
    rows, function = [], None
    try:
        functions = load_functions(file.path, file.content, settings.exceptions, settings.raw)
        has_source = functions[0].source is not None
        if file.selector is not None:
            functions = list(
                compress(functions, select([f.name for f in functions], file.selector))
            )
            if not functions:
                return failed(file.path, f"no function is named {file.selector}")
        functions.reverse()
        while functions:
            function = functions.pop()
            rows.append(
                ((file.path, function.line, function.name), measure(function, settings.full))
            )
    except Exception as error:
        return failed(file.path, failure(error, function))
    tally = Tally(rows)
    tally.files, tally.lines = 1, len(file.content.splitlines()) * has_source
    return Outcome(file.path, None, tally, rows if settings.keep_rows else [])
