"""Whether a function's text has a line that may be a statement for which there is no code.

The compiler drops what it knows cannot run, so such a line is the only trace of it. This needs
neither a flow graph nor a tree.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from types import CodeType
from typing import Final

from ...frontend.scopes import inner_codes
from ...sources.source import Source

_NO_STATEMENT: Final = re.compile(
    r"""\s*(?:[#\])}"']|$|(?:else|finally)\s*:\s*(?:#|$)|(?:global|nonlocal)\s)"""
)
_DEFINITION: Final = re.compile(r"\s*(?:[@)\]]|(?:async|def|class)\s)")
_COMPOUND: Final = re.compile(r"(?:async\s+)?(?:if|elif|for|while|try|except|with|match|case)\b")
_GOES_ON: Final = tuple(",([{\\")


def has_gap(source: Source, code: CodeType) -> bool:
    spanned = None
    for number in _lines_without_code(source, code):
        spanned = _spanned_lines(source, code) if spanned is None else spanned
        if number not in spanned:
            return True
    return False


def _depth(text: str) -> int:
    return len(text) - len(text.lstrip())


def _lines_without_code(source: Source, code: CodeType) -> Iterator[int]:
    """Those after the first that runs, leaving out the bodies of inner functions and classes."""
    lines, first = source.lines, code.co_firstlineno
    is_module = code.co_name == "<module>"
    covered = sorted({line or 0 for _, _, line in code.co_lines()} - {0, 0 if is_module else first})
    margin = -1 if is_module else _depth(source.line(first))
    inner = {c.co_firstlineno for c in inner_codes(code) if not c.co_name.startswith("<")}
    inner_margin = None
    for line, following in zip(covered, [*covered[1:], len(lines) + 1], strict=False):
        if line in inner:
            inner_margin = _depth(source.line(line))
        elif inner_margin is not None:
            text = source.line(line)
            if _depth(text) <= inner_margin and not _DEFINITION.match(text):
                inner_margin = None
        for number in range(line + 1, following if inner_margin is None else 0):
            text = lines[number - 1]
            if not _NO_STATEMENT.match(text):
                if line == covered[-1] and _depth(text) <= margin:
                    return
                if not lines[number - 2].endswith(_GOES_ON) or "#" in lines[number - 2]:
                    yield number


def _spanned_lines(source: Source, code: CodeType) -> set[int]:
    """The lines of the expressions and simple statements that have several."""
    spanned: set[int] = set()
    for first, last, column, _ in set(code.co_positions()):
        if first and last and last > first and not _COMPOUND.match(source.line(first), column or 0):
            spanned.update(range(first, last + 1))
    return spanned
