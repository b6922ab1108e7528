"""A graph to be drawn: nodes with their source text, arrows, and nested boxes."""

from __future__ import annotations

from typing import Literal, NamedTuple

Role = Literal["start", "end", "junction", "simple", "header", "finally", "test", "exit", "region"]
"""A `header` decides nothing, like `with a:`. A `junction` is where several arrows meet."""


class Caption(NamedTuple):
    """Source text from the lines `first` to `last`. Without source, the text is empty.

    The `form` says whether the text is a whole statement, a part of one that is tested, or the
    names that the rest of one assigns.
    """

    first: int
    last: int
    text: str
    form: Literal["statement", "test", "assignment"] = "statement"


class Node(NamedTuple):
    role: Role
    captions: tuple[Caption, ...] = ()
    box: int | None = None
    kind: str = ""
    """The keyword of an exit or a region. A call that never returns is a `raise`."""
    to: int | None = None
    """The line on which a `break` or `continue` goes on, unless the function ends there."""
    through: int | None = None
    """The first line of a `finally` body that runs as the exit is taken."""
    test_line: int | None = None
    """The first line of its test, if that has `and` or `or` and so can be opened."""
    is_open: bool = False
    tested: tuple[int, ...] | None = None
    """The span of the expression whose truth its `true` and `false` arrows stand for."""


class Arrow(NamedTuple):
    """With a `box`, it leads out of anywhere in that, and `source` is the box's last node."""

    source: int
    target: int
    outcome: str = ""
    kind: Literal["normal", "again", "jump", "exception", "virtual"] = "normal"
    box: int | None = None


class Box(NamedTuple):
    """A statement, a region, or the `body` of a `try`. A box comes after its `parent`."""

    kind: str
    first: int
    last: int
    parent: int | None
    is_open: bool = False


class Chart(NamedTuple):
    nodes: list[Node]
    arrows: list[Arrow]
    boxes: list[Box]
    shape: Literal["graph", "column", "tree"] = "graph"
    """The nodes of a `column` are in source order, and are best drawn so."""
