"""What `Analysis.why` returns: the facts, with their text and their JSON."""

from __future__ import annotations

import sys
from typing import Any

from ..analysis import why
from ..report.layout import Page
from ..report.why import why_entry, why_rows


class Why(why.Why):
    def to_dict(self) -> dict[str, Any]:
        return why_entry(self)

    def __str__(self) -> str:
        page = Page.fitting(sys.stdout)
        return page.plain(why_rows(self, page)).rstrip("\n")
