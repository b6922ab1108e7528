"""A study as one self-contained page."""

from __future__ import annotations

from typing import Any

from ..report.templating import templates
from .plots import plot, require_matplotlib
from .tables import tables


class PageBuilder:
    """Made before the study runs, so that a missing extra is known at once."""

    def __init__(self) -> None:
        self._template = templates(__package__).get_template("study.html")
        require_matplotlib()

    def page(self, data: dict[str, Any]) -> str:
        svg = plot(data, "svg").decode()
        page: str = self._template.render(
            data=data, tables=tables(data), plots=svg[svg.index("<svg") :]
        )
        return page
