"""The comments `# pyregions: ignore[rule, …]`. Without the brackets, every rule is meant."""

from __future__ import annotations

import io
import re
import warnings
from contextlib import suppress
from token import COMMENT, NEWLINE, NL
from typing import TYPE_CHECKING, NamedTuple

from ..core.lazy import remembered
from .source import Source

if TYPE_CHECKING:
    from tokenize import TokenInfo

_COMMENT = r"""(?x)
    \#\s*pyregions\s*:\s*ignore(?![\w-])
    (?: \s*\[ (?P<rules>[^]]*) \] | (?P<malformed> \s*[(\[=:] [^#]* ) )?"""


class Suppression(NamedTuple):
    """A comment on `line`. Columns count as those of a finding do.

    It covers the lines from `first`, since one that ends in a string or a backslash has no room
    for a comment. `rules` is None for every rule, and empty if the comment is malformed.
    """

    first: int
    line: int
    column: int
    end_column: int
    rules: tuple[str, ...] | None

    def silences(self, line: int, rule: str) -> bool:
        return self.first <= line <= self.line and (self.rules is None or rule in self.rules)


def is_silenced(source: Source, line: int, rule: str) -> bool:
    return any(each.silences(line, rule) for each in suppressions(source))


@remembered
def suppressions(source: Source) -> list[Suppression]:
    if "pyregions" not in source.text or not re.search(_COMMENT, source.text):
        return []
    return [
        Suppression(first, last, column + found.start(), column + found.end(), _rules(found))
        for first, last, column, comment in _line_ends(source)
        for found in re.finditer(_COMMENT, comment)
    ]


def _rules(comment: re.Match[str]) -> tuple[str, ...] | None:
    if comment["rules"] is not None:
        return tuple(comment["rules"].replace(",", " ").split())
    return () if comment["malformed"] else None


def comment_line(source: Source, line: int) -> int:
    """Where the comment for a line goes: on the next line that has room for one."""
    return next((end.last for end in _line_ends(source) if end.first <= line <= end.last), line)


class _LineEnd(NamedTuple):
    """Of these lines, only the last has room for a comment."""

    first: int
    last: int
    column: int
    comment: str


@remembered
def _line_ends(source: Source) -> list[_LineEnd]:
    ends = []
    first, column, comment = 1, 0, ""
    for token in _tokens(source):
        if token.type == COMMENT:
            column, comment = token.start[1] + 1, token.string
        elif token.type in (NEWLINE, NL):
            last = token.start[0]
            ends.append(_LineEnd(first, last, column, comment))
            first, comment = last + 1, ""
    return ends


def _tokens(source: Source) -> list[TokenInfo]:
    """As far as they can be read: before 3.12, `tokenize` refuses a little that compiles."""
    import tokenize

    tokens: list[TokenInfo] = []
    with suppress(tokenize.TokenError, SyntaxError), warnings.catch_warnings(action="ignore"):
        tokens += tokenize.generate_tokens(io.StringIO(source.text + "\n").readline)
    return tokens
