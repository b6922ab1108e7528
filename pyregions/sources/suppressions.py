"""The comments `# pyregions: ignore[rule, …]`. Without the brackets, every rule is meant."""

from __future__ import annotations

import io
import re
import tokenize
import warnings
from contextlib import suppress

from ..core.lazy import remembered
from .source import Source

COMMENT = re.compile(r"#\s*pyregions\s*:\s*ignore(?:\s*\[([^]]*)\]|(?![\w-]|\s*[(\[=:]))")


def is_silenced(source: Source, line: int, rule: str) -> bool:
    if "pyregions" not in source.text:
        return False
    comment = _comments(source).get(line, (line, ""))[1]
    return any(
        found[1] is None or rule in found[1].replace(",", " ").split()
        for found in COMMENT.finditer(comment)
    )


def comment_line(source: Source, line: int) -> int:
    """Where the comment for a line goes. One that ends in a string or a backslash has no room."""
    return _comments(source).get(line, (line, ""))[0]


@remembered
def _comments(source: Source) -> dict[int, tuple[int, str]]:
    """For each line, the next one that has room for a comment, and the comment there."""
    comments: dict[int, tuple[int, str]] = {}
    first, comment = 1, ""
    for token in _tokens(source):
        if token.type == tokenize.COMMENT:
            comment = token.string
        elif token.type in (tokenize.NEWLINE, tokenize.NL):
            last = token.start[0]
            comments |= dict.fromkeys(range(first, last + 1), (last, comment))
            first, comment = last + 1, ""
    return comments


def _tokens(source: Source) -> list[tokenize.TokenInfo]:
    """As far as they can be read: before 3.12, `tokenize` refuses a little that compiles."""
    tokens: list[tokenize.TokenInfo] = []
    with suppress(tokenize.TokenError, SyntaxError), warnings.catch_warnings(action="ignore"):
        tokens += tokenize.generate_tokens(io.StringIO(source.text + "\n").readline)
    return tokens
