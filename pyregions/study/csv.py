"""A study as CSV, one row for each function, written as the files are finished."""

from __future__ import annotations

import csv
from functools import lru_cache
from typing import IO

from ..report.layout import printable
from .measures import CostlyMeasures, Measures
from .openness import Openness, kind_counts, openness
from .task import Outcome


class RowWriter:
    def __init__(self, stream: IO[str], full: bool):
        self._writer = csv.writer(stream, lineterminator="\n")
        costly = CostlyMeasures._fields if full else ()
        self._writer.writerow(
            ("library", "path", "name", "line", *Measures._fields, *costly, *Openness._fields)
        )

    def write(self, library: str, outcome: Outcome) -> None:
        self._writer.writerows(
            (
                *map(_text, (library, path, name)),
                line,
                *measured.measures,
                *(measured.costly or ()),
                *_counts(measured.exits),
            )
            for (path, line, name), measured in outcome.rows
        )


@lru_cache(1024)
def _counts(exits: bytes) -> Openness:
    return openness(kind_counts(exits))


def _text(cell: str) -> str:
    """A spreadsheet takes a cell that begins with one of these for a formula."""
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
