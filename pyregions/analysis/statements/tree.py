"""The compound statements of a function as a tree, each with the exits that leave it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ...core.lazy import lazy, remembered
from ..facts import Exit
from ..function import Function
from ..outline import JUMPS, KEYWORDS, is_elif
from .headers import header_of
from .jumps import jumps, jumps_in, outline_with_flow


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
    children: list[Compound] = field(default_factory=list)

    @lazy
    def header(self) -> str:
        """On one line, without the colon: `for line in read(path)`."""
        return self._quote()


@remembered
def compounds(function: Function) -> list[Compound]:
    """Those that can run, in source order: each comes before its children."""
    flow, source = function.flow, function.source
    if not (flow.labels or flow.loop_heads or flow.listing.protected):
        return []
    outline = outline_with_flow(function)
    if outline is None or source is None:
        return []
    lines = tuple(sorted(function.lines))
    found: list[Compound] = []
    parent = None
    for statement in outline.statements:
        keyword = KEYWORDS.get(type(statement.node))
        if keyword is None:
            continue
        first, last, depth = statement.first, statement.end, statement.depth
        own = lines[bisect_left(lines, first) : bisect_right(lines, last)]
        if not own:
            continue
        while parent and parent.last < first:
            parent = parent.parent
        inside = jumps_in(function, statement)
        exits = tuple({jump.exit: 0 for jump in inside if jump.reach < depth}) if inside else ()
        quote = partial(header_of, source, statement)
        compound = Compound(keyword, first, last, own, exits, parent, is_elif(statement), quote)
        if parent:
            parent.children.append(compound)
        found.append(parent := compound)
    return found


@remembered
def innermost_compounds(function: Function) -> dict[int, Compound]:
    """For each line with code inside a compound statement, the innermost one."""
    return {line: compound for compound in compounds(function) for line in compound.lines}


@remembered
def early_exits(function: Function) -> list[Exit]:
    """Every exit in source order, but for a last `return` or `raise` that is in no statement."""
    return [
        jump.exit
        for jump in jumps(function)
        if jump.statement.parent
        or jump.exit.kind == "exception"
        or not isinstance(jump.statement.node, JUMPS)
    ]
