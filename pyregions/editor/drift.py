"""Where the lines of the last text that compiled have gone, in a text that does not compile.

While a line is half typed, what was said of the other functions is still shown. A line keeps its
findings and hints if the `def` that holds it has not changed. A line of a class or of the module
keeps them if only functions inside it have changed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from ..analysis.function import Function
from ..analysis.mentions import enclosing
from .buffer import Buffer


class Drift:
    def __init__(self, before: Buffer, after: Buffer):
        old, new, functions = before.source, after.source, before.functions
        self._functions = functions
        self._old = old
        self._new_lines: dict[int, int] = {}
        self._changed: set[Function] = set()
        old_end = new_end = 0
        for old_start, new_start, size in _common_runs(old.lines, new.lines):
            for line in range(old_end + 1, old_start + 1):
                if _is_code(old.line(line)):
                    self._mark_changed(enclosing(functions, line))
            added = list(filter(_is_code, new.lines[new_end:new_start]))
            # What replaces code is taken to be an edit of that code, unless there is more of it.
            removed = list(filter(_is_code, old.lines[old_end:old_start]))
            if len(added) > len(removed):
                self._mark_changed(self._receivers(old_end, added[0]))
            self._new_lines |= {old_start + n: new_start + n for n in range(1, size + 1)}
            old_end, new_end = old_start + size, new_start + size

    def keeps(self, line: int) -> bool:
        """Whether what was said of an old line is still to be shown."""
        holders = enclosing(self._functions, line)
        return line in self._new_lines and self._changed.isdisjoint(holders[-1:])

    def new_line(self, line: int) -> int:
        """A line that has gone is taken to be the one after the nearest that has not."""
        if line in self._new_lines:
            return self._new_lines[line]
        above = max((each for each in self._new_lines if each < line), default=0)
        return self._new_lines.get(above, 0) + 1

    def old_lines(self, first: int, last: int) -> range:
        """Those that have gone to a range of new lines."""
        lines = [old for old, new in self._new_lines.items() if first <= new <= last]
        return range(lines[0], lines[-1] + 1) if lines else range(0)

    def _mark_changed(self, holders: Sequence[Function]) -> None:
        self._changed.update(holders[-1:])
        self._changed.update(each for each in holders if each.scope == "function")

    def _receivers(self, after: int, text: str) -> list[Function]:
        """The functions that text goes into, if it is put in after an old line."""
        while after > 1 and not _is_code(self._old.line(after)):
            after -= 1
        return [
            function
            for function in enclosing(self._functions, max(after, 1))
            if function.scope == "module"
            or function.line <= after < function.extent[1]
            or _indentation(text) > _indentation(self._old.line(function.line))
        ]


def _common_runs(old: list[str], new: list[str]) -> Iterator[tuple[int, int, int]]:
    """Runs of equal lines: the index of each in both texts, and its length. The last ends both.

    `difflib` is slow on a whole file, so it gets only what lies between the first and last edit.
    """
    head = _equal_lines(old, new)
    tail = _equal_lines(old[head:][::-1], new[head:][::-1])
    yield 0, 0, head
    middle = SequenceMatcher(None, old[head : len(old) - tail], new[head : len(new) - tail])
    for old_start, new_start, size in middle.get_matching_blocks()[:-1]:
        yield head + old_start, head + new_start, size
    yield len(old) - tail, len(new) - tail, tail


def _equal_lines(old: list[str], new: list[str]) -> int:
    """How many the two begin with."""
    shorter = min(len(old), len(new))
    return next((index for index in range(shorter) if old[index] != new[index]), shorter)


def _is_code(text: str) -> bool:
    return text.lstrip()[:1] not in ("", "#")


def _indentation(text: str) -> int:
    return len(text) - len(text.lstrip())
