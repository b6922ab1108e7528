"""The unit of work: one file's bytes in, its totals out. A worker needs nothing else."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from ..analysis.function import Function, Module
from ..analysis.loading import chosen, failure, load_file
from ..batch.memory import draining
from ..sources.targets import File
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
    return Outcome(file.path, error, Tally(files=1, failed=1), [])


def _line_count(file: File, functions: list[Function]) -> int:
    if not functions or functions[0].cell or not functions[0].source:
        return sum(len(f.source.lines) for f in functions if f.source and f.scope == "module")
    content = file.content
    if b"\r" in content or not content.endswith(b"\n"):
        return len(content.splitlines())
    return content.count(b"\n")


def study_file(file: File, settings: Settings) -> Outcome:
    """A file that fails anywhere adds nothing to the totals, so that they stay comparable.

    But the cells of a notebook that compile do count.
    """
    # Without `full`, only an unusual function needs its syntax tree.
    make_module = partial(Module, parses_apart=not settings.full)
    functions, error = load_file(file, settings.exceptions, settings.raw, make_module)
    if error and not functions:
        return failed(file, error)
    function = None
    try:
        lines = _line_count(file, functions)
        functions = chosen(functions, file)
        if file.selector is not None and not functions:
            return failed(file, f"no function is named {file.selector}")
        rows = []
        for function in draining(functions):
            is_short = not settings.full and is_trivial(function)
            measured = trivial_measures() if is_short else measure(function, settings.full)
            rows.append(((file.path, function.line, function.name), measured))
    except Exception as problem:
        return failed(file, failure(problem, function))
    tally = Tally(rows, files=1, failed=int(error is not None), lines=lines)
    return Outcome(file.path, error, tally, rows if settings.keep_rows else [])
