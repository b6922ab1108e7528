"""The unit of work: one file's bytes in, its totals out. A worker needs nothing else."""

from __future__ import annotations

from itertools import compress
from typing import NamedTuple

from ..analysis.loading import failure, load_functions
from ..batch.memory import draining
from ..sources.targets import File, select
from .measures import Measured, is_trivial, measure, trivial_measures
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


def failed(file: File, error: str) -> Outcome:
    tally = Tally()
    tally.files = tally.failed = 1
    return Outcome(file.path, error, tally, [])


def _line_count(content: bytes) -> int:
    if b"\r" in content or not content.endswith(b"\n"):
        return len(content.splitlines())
    return content.count(b"\n")


def study_file(file: File, settings: Settings) -> Outcome:
    """A file that fails anywhere adds nothing to the totals, so that they stay comparable."""
    if file.error:
        return failed(file, file.error)
    function = None
    try:
        functions = load_functions(file.path, file.content, settings.exceptions, settings.raw)
        has_source = functions[0].source is not None
        if file.selector is not None:
            names = [each.name for each in functions]
            functions = list(compress(functions, select(names, file.selector)))
            if not functions:
                return failed(file, f"no function is named {file.selector}")
        rows = []
        for function in draining(functions):
            is_short = not settings.full and is_trivial(function)
            measured = trivial_measures() if is_short else measure(function, settings.full)
            rows.append(((file.path, function.line, function.name), measured))
    except Exception as error:
        return failed(file, failure(error, function))
    tally = Tally(rows)
    tally.files, tally.lines = 1, _line_count(file.content) if has_source else 0
    return Outcome(file.path, None, tally, rows if settings.keep_rows else [])
