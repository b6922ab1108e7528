"""The screen for dead code: whether a line without code may begin a statement.

The compiler drops what it knows cannot run, so such a line is the only trace of it. A line is
cleared if no statement can begin like it, or if it lies within the span of an instruction.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import partial
from itertools import islice
from operator import add
from types import CodeType
from typing import Final

from ..frontend.listing import scope_of
from ..frontend.scopes import inner_codes
from ..frontend.screens.graph import lines_with_code, runs_straight
from ..sources.source import Source

_NO_STATEMENT: Final = re.compile(
    r"""\s*(?:
        [\#\])}%/|&<>=!,] | \.[^\d.] | $ | (?:and|or|in|is|as|global|nonlocal)\b
        | [br]{0,2} (?: "[^"]*" | '[^']*' ) \s* (?: [):] | ,? \s* $ )  # a constant has no code
        | (?! (?:try|else|except|finally) \b ) \w+ : \s [^=]+ $  # nor has a declaration
        | (?:else|finally) \s* : \s* (?:\#|$)
        | (?:if|elif|else|for|while|with) \b [^:]* $  # in an expression, or the body will show
    )""",
    re.VERBOSE,
)
_DEFINITION: Final = re.compile(r"\s*(?:[@)\]]|(?:async|def|class)\s)")
_COMPOUND: Final = re.compile(
    r"(?:async\s+)?(?:if|elif|for|while|try|except|with|match|case|class)\b"
)
_STRING_OR_COMMENT: Final = re.compile(
    r"""\#.* | (?P<triple> \"{3} | '{3} ) (?s: \\. | [^\\] )*?
        (?: (?P=triple) | (?P<open> \\? \Z ) )
    | (?P<quote> ["'] ) (?: \\(?s:.) | [^\\\n] )*? (?P=quote)""",
    re.VERBOSE,
)
_TRIPLE_QUOTE: Final = re.compile("\"{3}|'{3}")
_DOCSTRING: Final = re.compile(r"\s*r?[\"']")
_UNWRITTEN: Final = ("<", "__annotate__")
_LINE_BEFORE: Final = partial(add, -1)
_MAY_GO_ON: Final = tuple(",([{\\")
_MAY_BE_WHOLE: Final = re.compile(r"\s*[)\]}].*,$|.*\breturn\b.*,$|.*#")
"""A line that ends like one that goes on, and need not: `return a,`, or one with a comment."""


def has_gap(source: Source, code: CodeType) -> bool:
    if scope_of(code) != "function" and runs_straight(code):
        return False
    spanned = None
    for number in _lines_without_code(source, code):
        spanned = _spanned_lines(source, code) if spanned is None else spanned
        if number not in spanned and not _is_in_string(source, code.co_firstlineno, number):
            return True
    return False


def _depth(text: str) -> int:
    return len(text) - len(text.lstrip())


def _lines_without_code(source: Source, code: CodeType) -> Iterator[int]:
    """Those after the first that runs, leaving out the bodies of inner functions and classes."""
    lines, first = source.lines, code.co_firstlineno
    is_module = code.co_name == "<module>"
    covered = lines_with_code(code)
    covered.discard(0 if is_module else first)
    inner: list[int] = []
    if CodeType in map(type, code.co_consts):
        written = (each for each in inner_codes(code) if not each.co_name.startswith(_UNWRITTEN))
        inner = sorted(each.co_firstlineno for each in written)
    last = max(covered, default=0)
    if scope_of(code) != "function" and covered and _DOCSTRING.match(source.line(min(covered))):
        covered.remove(min(covered))
    top_margin = _depth(source.line(min(covered, default=0))) if inner else 0
    for line in covered.difference(map(_LINE_BEFORE, covered)):
        start = line + 1
        if inner and (definition := _definition_around(source, covered, inner, line)):
            if _depth(source.line(definition)) <= top_margin:
                continue  # what follows it in the same suite can run
            start = _end_of_definition(source, definition, line)
        for number in range(start, len(lines) + 1):
            if number in covered:
                break
            text = lines[number - 1]
            if not text or _NO_STATEMENT.match(text):
                continue
            previous = lines[number - 2]
            if previous.endswith(_MAY_GO_ON) and not _MAY_BE_WHOLE.match(previous):
                continue
            is_outside = line == last and not is_module and _depth(text) <= _depth(lines[first - 1])
            has_quotes = is_outside and any(map(_TRIPLE_QUOTE.search, lines[line - 1 : number - 1]))
            if is_outside and not (has_quotes and _is_in_string(source, first, number)):
                break
            yield number


def _end_of_definition(source: Source, definition: int, line: int) -> int:
    """The first line after `line` that may be outside the definition that holds it."""
    margin, is_in_body = _depth(source.line(definition)), False
    for number in range(line + 1, len(source.lines) + 1):
        text = source.line(number)
        if _depth(text) > margin:
            is_in_body = True
        elif text.strip()[:1] not in ("", "#", ")"):
            is_header = not is_in_body and _depth(text) == margin and _DEFINITION.match(text)
            if not is_header:
                return number
    return len(source.lines) + 1


def _is_in_string(source: Source, start: int, number: int) -> bool:
    """Whether a line is in a string of several lines. The line `start` begins outside any."""
    text = "\n".join(source.lines[start - 1 : number - 1])
    return any(found["open"] is not None for found in _STRING_OR_COMMENT.finditer(text))


def _definition_around(source: Source, covered: set[int], inner: list[int], line: int) -> int:
    """Which of the definitions that begin on the `inner` lines a line belongs to, or 0."""
    start = inner[bisect_right(inner, line) - 1]
    if start >= line:
        return start if start == line else 0
    margin = _depth(source.line(start))
    texts = (source.line(number) for number in range(line, start, -1) if number in covered)
    is_inside = all(_depth(text) > margin or _DEFINITION.match(text) for text in islice(texts, 100))
    return start if is_inside else 0


def _spanned_lines(source: Source, code: CodeType) -> set[int]:
    """The lines of the expressions and simple statements that have several."""
    spanned: set[int] = set()
    for first, last, column, _ in set(code.co_positions()):
        if first and last and last > first and not _COMPOUND.match(source.line(first), column or 0):
            spanned.update(range(first, last + 1))
    return spanned
