"""The compound statements of a function as a tree, each with the exits that leave it.

Without source it has those that `sourceless` infers. Under `raw` the graph does not follow the
statements, so it has the single-exit regions instead, with their kinds for keywords.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from ...core.lazy import lazy, remembered
from ..facts import Exit
from ..function import Function
from ..outline import JUMPS, KEYWORDS, is_elif
from ..quoting import header_of
from .sourceless import inferred_statements

_Found = tuple[str, int, int, tuple[Exit, ...], bool, Callable[[], str]]


@dataclass(eq=False, repr=False)
class Compound:
    """An `if`, `match`, `for`, `while`, `try` or `with` on the lines `first` to `last`.

    It is open if it has exits, and else closed. An `elif` is an `if` that runs to the end of
    its chain, and a child of the one before: so the tree can be a thousand deep.
    """

    keyword: str
    first: int
    last: int
    lines: tuple[int, ...]
    """Those with reachable code."""
    exits: tuple[Exit, ...]
    """In source order, with those of nested statements that leave this one too."""
    parent: Compound | None
    is_elif: bool
    _quote: Callable[[], str]

    @lazy
    def header(self) -> str:
        """On one line, without the colon: `for line in read(path)`."""
        return self._quote()


@remembered
def compounds(function: Function) -> list[Compound]:
    """Those that can run, in source order: each comes before its children."""
    flow = function.flow
    if not function.has_statements or not (
        flow.labels or flow.loop_heads or flow.listing.protected
    ):
        return []
    lines = tuple(sorted(function.lines))
    found: list[Compound] = []
    parent = None
    for keyword, first, last, exits, continues, quote in _statements(function):
        if own := lines[bisect_left(lines, first) : bisect_right(lines, last)]:
            while parent and parent.last < first:
                parent = parent.parent
            parent = Compound(keyword, first, last, own, exits, parent, continues, quote)
            found.append(parent)
    return found


def _statements(function: Function) -> Iterator[_Found]:
    jumps, source = function.jumps, function.source
    if function.raw:
        yield from _regions(function)
    elif jumps is None or source is None:
        for inferred in inferred_statements(function):
            yield *inferred, False, partial(str, inferred.keyword)
    else:
        for statement in jumps.outline.statements:
            if keyword := KEYWORDS.get(type(statement.node)):
                depth, inside = statement.depth, jumps.inside(statement)
                exits = tuple({j.exit: 0 for j in inside if j.reach < depth}) if inside else ()
                quote = partial(header_of, source, statement)
                yield keyword, statement.first, statement.end, exits, is_elif(statement), quote


def _regions(function: Function) -> Iterator[_Found]:
    """As compiled, copies of code can put a region's lines out of order. Those are left out."""
    around: list[tuple[int, int]] = []
    top = 0
    for region in function.regions:
        if region.kind not in ("function", "block") and region.lines[0] >= top:
            first, last = region.lines[0], region.lines[-1]
            while around and around[-1][1] < first:
                around.pop()
            if not around or last <= around[-1][1]:
                around.append((top := first, last))
                yield region.kind, first, last, (), False, partial(str, region.kind)


@remembered
def innermost_compounds(function: Function) -> dict[int, Compound]:
    """For each line with code inside a compound statement, the innermost one."""
    return {line: compound for compound in compounds(function) for line in compound.lines}


@remembered
def early_exits(function: Function) -> list[Exit]:
    """Every exit in source order, but for a last `return` or `raise` that is in no statement."""
    if function.jumps is None:
        return [way for each in compounds(function) if not each.parent for way in each.exits]
    return [
        jump.exit
        for jump in function.jumps.all
        if jump.statement.parent
        or jump.exit.kind == "exception"
        or not isinstance(jump.statement.node, JUMPS)
    ]
