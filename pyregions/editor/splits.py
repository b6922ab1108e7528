"""The best splits of a file's complex functions, kept for as long as their text stays the same.

Ranking one function compiles its whole file several times, which takes about 0.1 s for 3,000
lines. Some editors ask for all of a file's hints at every key.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..analysis.complexity import LIMIT, complexity
from ..analysis.function import Function
from ..extraction.edit import Refusal
from ..extraction.ranking import Place, rank

_OFFERED = 2


def is_complex(function: Function) -> bool:
    return function.scope == "function" and (complexity(function) or 0) > LIMIT


def def_line(function: Function) -> int:
    """`function.line` is that of the first decorator."""
    return getattr(function.outline.node, "lineno", 1) if function.outline else function.line


class Splits:
    def __init__(self) -> None:
        self._ranked: dict[tuple[str, ...], tuple[int, Sequence[Place]]] = {}
        """By a function's name and lines: where it stood when it was ranked, and its places."""

    def knows(self, function: Function) -> bool:
        return _key(function) in self._ranked

    def of(self, function: Function) -> list[Place]:
        key = _key(function)
        if key not in self._ranked:
            self._ranked[key] = function.line, _best_places(function)
        line, places = self._ranked[key]
        down = function.line - line
        return [replace(each, first=each.first + down, last=each.last + down) for each in places]

    def forget_all_but(self, functions: Sequence[Function]) -> None:
        names = {key[0] for key in self._ranked}
        kept = {_key(function) for function in functions if function.name in names}
        self._ranked = {key: value for key, value in self._ranked.items() if key in kept}


def _best_places(function: Function) -> Sequence[Place]:
    try:
        return rank(function, _OFFERED).places
    except Refusal:
        return ()


def _key(function: Function) -> tuple[str, ...]:
    assert function.source
    first, last = function.extent
    return function.name, *function.source.lines[first - 1 : last]
