"""A function's suites and jumps, read off the first word of each line, without parsing.

The flow graph says which lines go on a statement that began above. That leaves out what only
looks like a keyword: the `if` of a comprehension, a line of a string, a nested function's body.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Set
from itertools import filterfalse
from typing import Final

from ..analysis.function import Function
from ..core.lazy import remembered
from ..sources.source import Source

_JUMPS: Final = frozenset(["return", "raise", "break", "continue", "assert"])
_CLAUSES: Final = frozenset(["elif", "else", "except", "finally"])
_AMBIGUOUS: Final = frozenset(["async", "else", "match"])
_QUOTES: Final = ('"""', "'''")
_WORDS: Final = {
    **{word[:3]: word for word in _JUMPS | _CLAUSES | _AMBIGUOUS | {"for", "while", "try", "with"}},
    **{f"if{after}": "if" for after in " \t([{\"'+-~\\"},
    **{start[:3]: start for quotes in _QUOTES for start in (quotes, f"r{quotes}")},
}
"""By its first three characters, the word that a line may begin with."""
_AFTER_COLON: Final = re.compile(r":[ \t]*+(return|raise|break|continue|assert)\b")
_STRING_OR_COMMENT: Final = r"""#.*|"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""

OUTSIDE: Final = 0
"""Stands for a suite, where a statement is in none."""


class Unusual(Exception):
    """Only the syntax tree will do for this function."""


class Suites:
    """A suite is known by its header's line. An `elif` is a statement inside the one before."""

    def __init__(self, function: Function, source: Source, code: Set[int]):
        """`code` has the lines that can run."""
        self.text = text = source.lines
        self.suites: dict[int, tuple[str, int, int]] = {}
        """For each, its header's word, its statement's line, and the suite around that."""
        self.jumps: list[tuple[int, str, int]] = []
        """The line, word and suite of each that can run, and is in a suite."""
        self.catching: dict[int, bool] = {}
        """Each `try` that has handlers, and whether the last is a bare `except:`."""
        self._starts = function.flow.statement_starts
        self._indents = {OUTSIDE: -1}
        self._headers: list[int] = []
        first = min(code)  # a docstring has no code, but neither may the line `if (`
        while first > function.line and not text[first - 2].endswith(_QUOTES):
            first -= 1
        self._read(filterfalse(self._starts.__contains__, range(first, max(code) + 1)), code)
        for line in _inline_jump_lines(source) & code:
            self._add_inline_jumps(line)

    def around(self, line: int) -> int:
        """The suite whose header a line is in, or else the innermost that it is in."""
        line = self._starts.get(line, line)
        if line in self.suites:
            return line
        self._headers = headers = self._headers or list(self._indents)
        text, suite = self.text[line - 1], headers[bisect_right(headers, line) - 1]
        indent = len(text) - len(text.lstrip())
        while indent <= self._indents[suite]:
            suite = self.suites[suite][2]
        return suite

    def lines_of_simple_statement(self, line: int) -> range:
        """It goes on while lines are indented further, or begin with a closing bracket."""
        first = self.text[line - 1]
        margin = first[: len(first) - len(first.lstrip())]
        going_on = tuple(margin + each for each in " \t)]}")
        last = line
        while last < len(self.text) and self.text[last].startswith(going_on):
            last += 1
        return range(line, last + 1)

    def _read(self, numbers: Iterable[int], code: Set[int]) -> None:
        text, suites, indents = self.text, self.suites, self._indents
        suite = ended = OUTSIDE
        stack: list[int] = []
        quoted_to = 0
        for line in numbers:
            head = text[line - 1].lstrip()
            if head[:3] not in _WORDS or line <= quoted_to:
                continue
            word = _WORDS[head[:3]]
            rest = head.removeprefix(word)
            if word[-1] in "'\"":  # the graph does not know the lines of a bare string
                quoted_to = self._end_of_string(line, word[-3:], rest, code)
                continue
            if rest and rest[0] not in " :" and f"_{rest[0]}".isidentifier():  # a longer name
                continue
            if word in _AMBIGUOUS:
                word = _meant(word, rest.lstrip())
                if not word:
                    continue
            indent = len(text[line - 1]) - len(head)
            while indent <= indents[suite]:
                ended, suite = suite, stack.pop()
            if word in _JUMPS:
                if suite and (line in code or self._goes_on_to_code(line, code)):
                    self.jumps.append((line, word, suite))
                continue
            if word not in _CLAUSES:
                # Without code it may be dead text, and `match` may be a variable.
                if (line not in code or word == "match") and not head.endswith((":", " (")):
                    raise Unusual
                suites[line] = word, line, suite
            elif indents[ended] != indent:
                raise Unusual
            elif word == "elif":
                suites[line] = word, line, ended
            else:
                _, statement, outer = suites[ended]
                suites[line] = word, statement, outer
                if word == "except":
                    self.catching[statement] = rest.lstrip().startswith(":")
            stack.append(suite)
            suite, indents[line] = line, indent

    def _end_of_string(self, line: int, quotes: str, rest: str, code: Set[int]) -> int:
        end = line
        while quotes not in rest and end < len(self.text):
            rest, end = self.text[end], end + 1
        # In dead code, these quotes may have ended a string.
        has_begun = line in code or code.isdisjoint(range(line, end + 1))
        if rest.count(quotes) != 1 or "\\" + quotes in rest or not has_begun:
            raise Unusual
        return end

    def _goes_on_to_code(self, line: int, code: Set[int]) -> bool:
        """The first line of `return (` may have no code of its own."""
        text = self.text[line - 1]
        margin = text[: len(text) - len(text.lstrip())]
        for later in range(line + 1, len(self.text) + 1):
            is_open = text.endswith(("(", "\\"))
            text = self.text[later - 1]
            if text.strip() and not (is_open or text.startswith((f"{margin} ", f"{margin}\t"))):
                return False
            if later in code:
                return True
        return False

    def _add_inline_jumps(self, line: int) -> None:
        """As in `if a: return` and `a(); return`, but not in `def f(): return`."""
        bare = re.sub(_STRING_OR_COMMENT, "", self.text[line - 1])
        words = _AFTER_COLON.findall(bare.replace(";", ":"))
        if not words or {"def", "class"}.intersection(bare.split()[:2]):
            return
        is_plain = line in self.suites or ":" not in bare or bare.split()[0] == "case"
        if line in self._starts or "'" in bare or '"' in bare or not is_plain:
            raise Unusual
        if suite := self.around(line):
            self.jumps += [(line, word, suite) for word in words]


def _meant(word: str, rest: str) -> str:
    """The header that `async`, `else` or `match` begins, or "" if it begins none."""
    if word == "async":
        if rest.startswith("for"):
            return "for"
        return "with" if rest.startswith("with") else ""
    if word == "else":  # or that of `a if b else c`
        return word if rest.startswith(":") else ""
    is_variable = rest[:1] in "=.,:" and not rest.endswith(":")
    return "" if is_variable else word


@remembered
def _inline_jump_lines(source: Source) -> set[int]:
    """Those that may have a jump after a colon or a semicolon."""
    text, lines = source.text.replace(";", ":"), set()
    line, at = 1, 0
    for found in _AFTER_COLON.finditer(text):
        line, at = line + text.count("\n", at, found.start()), found.start()
        lines.add(line)
    return lines
