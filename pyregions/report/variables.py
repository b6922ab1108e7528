"""The assignments that reach a read, as text."""

from __future__ import annotations

from ..analysis.mentions import Mention, Variable
from .layout import Page, Row
from .phrases import one_line

_MOST = 12


def definition_rows(variable: Variable, mention: Mention, page: Page) -> list[Row]:
    """Nothing for a mention that only assigns."""
    source = variable.function.source
    if mention not in variable.reads or source is None:
        return []
    lines = sorted({each.line for each in variable.definitions(mention)})
    digits = len(str(max(lines, default=0)))
    told = [
        f"{variable.name} comes from" if lines else f"no assignment to {variable.name} gets here"
    ]
    told += [f"  {n:>{digits}}  {one_line(source.line(n), page.width - 10)}" for n in lines[:_MOST]]
    if len(lines) > _MOST:
        told.append(f"  and {len(lines) - _MOST} more")
    if lines and variable.may_be_unbound(mention):
        told.append("  or may be unbound")
    return [[(page.user(text), "")] for text in told]
