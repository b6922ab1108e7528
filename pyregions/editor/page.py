"""One function's page of the HTML report, for an editor to show beside the text."""

from __future__ import annotations

import os
from html import escape

from ..analysis.function import Function
from ..analysis.loading import failure
from ..analysis.mentions import enclosing
from ..extras import MissingExtra
from ..report.html import page, require_page, view
from ..report.layout import Page
from ..report.text import function_rows, legend_rows
from .buffer import Buffer

_TEXT_PAGE = Page(110)
_WITHOUT_NAVIGATION = (
    "<style>nav { display: none; } "
    "body { grid-template-columns: minmax(0, 1fr); padding: 0; }</style>"
)


def page_at(buffer: Buffer, line: int) -> dict[str, str]:
    """The answer to `pyregions/page`: a title and the HTML, or a refusal."""
    functions = Buffer(os.path.basename(buffer.path), buffer.text).functions
    if not functions:
        return {"refusal": "this file does not compile"}
    function = (enclosing(functions, line) or functions[:1])[-1]
    try:
        return {"title": function.name, "html": _html(function)}
    except Exception as error:
        return {"refusal": failure(error, function)}


def _html(function: Function) -> str:
    """Without the `html` extra, the page has the text report, and says how to get the rest."""
    try:
        require_page()
    except MissingExtra as missing:
        rows = function_rows(function, _TEXT_PAGE, in_full=True) + legend_rows(_TEXT_PAGE)
        report = escape(_TEXT_PAGE.plain(rows))
        return f"<!doctype html><pre>{report}</pre><p>{escape(str(missing))}</p>"
    whole = "".join(page([(function.path, None, [view(function)])]))
    return whole.replace("</head>", f"{_WITHOUT_NAVIGATION}</head>", 1)
