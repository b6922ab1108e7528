"""The records that an analysis gives."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

LISTED_DEFINITIONS = 100


class Condition(NamedTuple):
    """The test on `line`, quoted, and the outcome under which something runs.

    `outcome` is `true` or `false`, `next` or `done`, `completed` or `raised`, or `entry`.
    """

    line: int
    test: str | None
    outcome: str

    def to_dict(self) -> dict[str, Any]:
        return {"line": self.line, "test": self.test, "outcome": self.outcome}


class ControlRegion(NamedTuple):
    """Lines that run under the same conditions. Any one of the conditions makes them run."""

    lines: tuple[int, ...]
    conditions: tuple[Condition, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"lines": list(self.lines), "conditions": [c.to_dict() for c in self.conditions]}


class Region(NamedTuple):
    """A single-entry single-exit region. `parent` is an id, and None for the function."""

    id: int
    parent: int | None
    kind: str
    lines: tuple[int, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    obstacles: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "parent": self.parent,
            "kind": self.kind,
            "lines": list(self.lines),
            "inputs": list(self.inputs),
            "outputs": list(self.outputs),
            "obstacles": list(self.obstacles),
        }


class Exit(NamedTuple):
    """A way out of a statement, other than reaching its end.

    `kind` is `return`, `raise`, `break`, `continue`, or `exception` for one that a handler
    outside the statement may catch. An `assert` raises, and so does a call that never returns.
    """

    line: int
    kind: str

    def to_dict(self) -> dict[str, Any]:
        return {"line": self.line, "kind": self.kind}


class OpenRegion(NamedTuple):
    """An `if`, `match`, `for`, `while`, `try` or `with` that something jumps out of."""

    statement: str
    lines: tuple[int, ...]
    exits: tuple[Exit, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "statement": self.statement,
            "lines": list(self.lines),
            "exits": [each.to_dict() for each in self.exits],
            "inputs": list(self.inputs),
            "outputs": list(self.outputs),
        }


class Header(NamedTuple):
    """A header that a line is under, and the way that it must go.

    `keyword` is `if`, `elif`, `while`, `case` or `except`, which are `true` or `false`; `for`,
    which is `next` or `done`; `try` or `with`, whose body `completed` or `raised` on one of the
    lines in `raising`; or `operand`, for an earlier part of the line's own statement.
    """

    line: int
    keyword: str
    test: str
    outcome: str
    raising: tuple[int, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        entry = {"line": self.line, "keyword": self.keyword, "test": self.test}
        more = {"raising": list(self.raising)} if self.keyword in ("try", "with") else {}
        return {**entry, "outcome": self.outcome, **more}


class _SkipFields(NamedTuple):
    line: int
    kind: str
    text: str
    when: tuple[Header, ...]
    catchers: tuple[int, ...] = ()


class Skip(_SkipFields):
    """An exit that can skip a line, or a `loop` that must end before it.

    `when` are the headers that it is under and the line is not. `catchers` are the lines of the
    `try` and `with` statements that may stop it in time for the line to run.

    It unpacks into those five fields, which programs rely on, so `omitted` is not a sixth.
    """

    omitted: int = 0
    """How many earlier arms, and lines that must not raise, are left out of `when`."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "line": self.line,
            "kind": self.kind,
            "text": self.text,
            "when": [header.to_dict() for header in self.when],
            "omitted": self.omitted,
            "catchers": list(self.catchers),
        }


class Reached:
    """A variable on a line, and the lines of the assignments that reach it there.

    `shared` says that other code can assign the variable at any time.
    """

    __slots__ = ("_every", "_least", "line", "shared", "variable")

    def __init__(
        self,
        variable: str,
        line: int,
        least: tuple[int, ...],
        every: Callable[[], tuple[int, ...]] | None,
        shared: bool,
    ):
        self.variable = variable
        self.line = line
        self.shared = shared
        self._least = least
        self._every = every

    @property
    def definitions(self) -> tuple[int, ...]:
        """All of them, ascending. A long list is worked out each time it is asked for."""
        return self._every() if self._every else self._least

    def to_dict(self) -> dict[str, Any]:
        listed = list(self._least[:LISTED_DEFINITIONS])
        entry = {"variable": self.variable, "line": self.line, "definitions": listed}
        if self._every:
            entry["more_definitions"] = True
        if self.shared:
            entry["shared"] = True
        return entry

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reached) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.variable, self.line))

    def __repr__(self) -> str:
        entry = self.to_dict() | {"definitions": self._least[:LISTED_DEFINITIONS]}
        fields = ", ".join(f"{key}={value!r}" for key, value in entry.items())
        return f"{type(self).__name__}({fields})"


def listed_definitions(record: Reached) -> tuple[int, ...]:
    """Its first `definitions`: those that the JSON lists, and that cost nothing to ask for."""
    return record._least[:LISTED_DEFINITIONS]


class Join(Reached):
    """A φ-function of pruned SSA: a place where definitions of a live variable meet."""

    __slots__ = ()


class Use(Reached):
    """The reads of a variable on one line."""

    __slots__ = ("maybe_unbound",)
    maybe_unbound: bool

    def to_dict(self) -> dict[str, Any]:
        entry = super().to_dict()
        entry["maybe_unbound"] = self.maybe_unbound
        return entry
