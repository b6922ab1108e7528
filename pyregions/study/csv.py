"""A study as CSV, one row for each function, written as the files are finished."""

from __future__ import annotations

import csv
from functools import lru_cache
from typing import IO

from ..report.layout import printable
from .measures import CostlyMeasures, Measures, TreeMeasures
from .openness import Openness, kind_counts, openness
from .task import Outcome


class RowWriter:
    def __init__(self, stream: IO[str], full: bool):
        self._writer = csv.writer(stream, lineterminator="\n")
        header = ["library", "path", "name", "line", *Measures._fields]
        if full:
            header += CostlyMeasures._fields
        header += Openness._fields
        if full:
            header += [f"canonical_{name}" for name in TreeMeasures._fields]
        self._writer.writerow(header)

    def write(self, library: str, outcome: Outcome) -> None:
        for (path, line, name), measured in outcome.rows:
            row = [_text(library), _text(path), _text(name), line, *measured.measures]
            if measured.costly:
                row += measured.costly
            row += _counts(measured.exits)
            if measured.canonical:
                row += measured.canonical.measures
            self._writer.writerow(row)


@lru_cache(1024)
def _counts(exits: bytes) -> Openness:
    return openness(kind_counts(exits))


def _text(cell: str) -> str:
    """A spreadsheet takes a cell that begins with one of these for a formula."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
