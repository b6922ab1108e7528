"""A quick proof that a function has no unreachable statement, which saves parsing its file."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Final

from ..sources.source import Source

# Lines that are no statement with code, or that open one whose next lines would be missed too.
_HARMLESS: Final = re.compile(
    r"\s*(?:#|$|[])}]+[:,]?\s*(?:#|$)|(?:else|finally)\s*:\s*(?:#|$)|(?:global|nonlocal) [\w, ]+$"
    r"|(?:if|elif|while|with|assert|return)\b[\w ]*\($)"
)


def accounts_for_every_line(
    source: Source, first: int, is_module: bool, covered: Collection[int]
) -> bool:
    """Whether all that follows the first covered line is covered or harmless.

    Nothing before the first line that runs can be dead. The text of a function ends at the
    first statement that is indented no deeper than its header on line `first`.
    """
    lines = source.lines
    header = source.line(first)
    margin = -1 if is_module else len(header) - len(header.lstrip())
    last = max(covered)
    for number in range(min(covered), len(lines) + 1):
        if number not in covered:
            text = lines[number - 1]
            if not _HARMLESS.match(text):
                return (
                    number > last
                    and len(text) - len(text.lstrip()) <= margin
                    and "\t" not in header + text
                )
    return True
