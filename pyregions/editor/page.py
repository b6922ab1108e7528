"""One function's page of the HTML report, for an editor to show beside the text."""

from __future__ import annotations

from html import escape

from ..analysis.function import Function
from ..extras import MissingExtra
from ..report.html import page, require_page, view
from ..report.layout import Page
from ..report.text import function_rows, legend_rows

_TEXT_PAGE = Page(110)


def page_of(function: Function) -> str:
    """Without the `html` extra, the page has the text report, and says how to get the rest."""
    try:
        require_page()
    except MissingExtra as missing:
        rows = function_rows(function, _TEXT_PAGE, in_full=True) + legend_rows(_TEXT_PAGE)
        report = escape(_TEXT_PAGE.plain(rows))
        return f"<!doctype html><pre>{report}</pre><p>{escape(str(missing))}</p>"
    return "".join(page([(function.path, None, [view(function)])]))
