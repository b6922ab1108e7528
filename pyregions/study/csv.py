"""A study as CSV, one row for each function, written as the files are finished."""

from __future__ import annotations

import csv
from typing import IO

from ..report.layout import printable
from .measures import CostlyMeasures, Measures
from .task import Outcome


class RowWriter:
    def __init__(self, stream: IO[str], full: bool):
        self._writer = csv.writer(stream, lineterminator="\n")
        costly = CostlyMeasures._fields if full else ()
        self._writer.writerow(("library", "path", "name", "line", *Measures._fields, *costly))

    def write(self, library: str, outcome: Outcome) -> None:
        self._writer.writerows(
            (*map(_text, (library, path, name)), line, *measured.measures, *(measured.costly or ()))
            for (path, line, name), measured in outcome.rows
        )


def _text(cell: str) -> str:
    """A spreadsheet takes a cell that begins with one of these for a formula."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
