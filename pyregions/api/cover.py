"""Condition coverage from Python: the results of recorded runs, with their renderers."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Any

from ..cover import results
from ..cover.data import DEFAULT_PATH, load
from ..report.cover import cover_entry, cover_rows
from ..report.layout import Page
from ..report.lcov import tracefile

_UNKNOWN = ("changed", "edited")


class Coverage(results.Coverage):
    def to_dict(self) -> dict[str, Any]:
        return cover_entry(self)

    def to_lcov(self) -> str:
        return tracefile(self)

    def to_html(self) -> str:
        from ..report.cover_page import cover_page

        return "".join(cover_page(self))

    def verdict(self, least: float) -> tuple[int, str]:
        """The exit status for `--fail-under`, and the reason for one that is not 0."""
        if 100 * self.taken < least * self.outcomes:
            percent = 1000 * self.taken // self.outcomes / 10  # rounding up could reach `least`
            return 1, f"{percent:g}% of the outcomes were taken, which is under {least:g}%"
        if unknown := [each.path for each in self.left_out if each.cause in _UNKNOWN]:
            return 2, f"the share of outcomes taken is not known without {unknown[0]}"
        return 0, ""

    def __str__(self) -> str:
        page = Page.fitting(sys.stdout)
        return page.plain(cover_rows(self, page)).rstrip("\n")


def condition_coverage(*data: str | os.PathLike[str], exclude: Sequence[str] = ()) -> Coverage:
    """The report on what `pyregions cover run` recorded in these files, taken together.

    With no file, `.pyregions-cover`. Raises InputError for data that cannot be read.
    """
    paths = [os.fspath(path) for path in data] or [DEFAULT_PATH]
    globs = [exclude] if isinstance(exclude, str) else exclude
    return Coverage(*results.measure(load(paths), globs))
