"""What `Analysis.slice` returns: the facts, with their text and their JSON."""

from __future__ import annotations

import sys
from typing import Any

from ..report.layout import Page
from ..report.slices import slice_entry, slice_rows
from ..slices import slicing


class Slice(slicing.Slice):
    def to_dict(self) -> dict[str, Any]:
        return slice_entry(self)

    def __str__(self) -> str:
        page = Page.fitting(sys.stdout)
        return page.plain(slice_rows(self, page)).rstrip("\n")
