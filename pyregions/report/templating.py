"""Jinja, set up once for every page."""

from __future__ import annotations

from functools import cache
from typing import Any

from ..extras import require
from .captions import extent, family
from .gutter import MARKS
from .layout import counted, printable
from .phrases import one_line


@cache
def templates(package: str) -> Any:
    """The environment for a package's templates, with everything escaped."""
    jinja2 = require("jinja2", "html", "HTML output")
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader(package), jinja2.PackageLoader(__package__)]
        ),
        autoescape=True,
        auto_reload=False,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        printable=printable, one_line=one_line, counted=counted, family=family
    )
    environment.globals.update(extent=extent, marks=MARKS)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
