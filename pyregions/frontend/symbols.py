"""What stands for a value when code is read and not run."""

from __future__ import annotations

from types import CodeType
from typing import Any, Final

Path = tuple[str, ...]
"""Where a name is looked up, the name, and each step from it.

`sys.exit(1)` is `(GLOBAL, "sys", "exit", CALLED)`. Arguments are not kept.
"""

GLOBAL: Final = "global"
LOCAL: Final = "local"  # of this function, or of one around it
NAME: Final = "name"  # of this class or module body, or else global
IMPORTED: Final = "imported"  # a module, with the dots of a relative import
CALLED: Final = "()"
INDEXED: Final = "[]"

_LONGEST: Final = 12
_MOST_PATHS: Final = 8


class Constant:
    __slots__ = ("value",)

    def __init__(self, value: Any):
        self.value = value


class Definition:
    """A `def`, `lambda` or `class`. Its decorators and bases belong to the code around it."""

    def __init__(self, code: CodeType):
        self.code = code
        self.decorators: list[Value] = []
        self.bases: list[Value] | None = None
        """None for a function. A metaclass counts as a base."""
        self.annotations: Value = None


class Either:
    """A value on which branches differ, as that of `a if b else c`. It may be none of `paths`."""

    __slots__ = ("paths",)

    def __init__(self, paths: tuple[Path, ...]):
        self.paths = paths


Value = Path | Constant | Definition | Either | None
"""None is a value of which nothing is known."""


def stepped(value: Value, step: str) -> Path | Either | None:
    if type(value) is tuple:
        return (*value, step) if len(value) < _LONGEST else None
    if type(value) is Either:
        return Either(tuple((*path, step) for path in value.paths if len(path) < _LONGEST))
    return None


def _either(one: Value, other: Value) -> Value:
    if one is other:
        return one
    paths: tuple[Path, ...] = ()
    for value in one, other:
        if type(value) is tuple:
            paths += (value,)
        elif type(value) is Either:
            paths += value.paths
    return Either(paths[:_MOST_PATHS]) if paths else None


def merged(one: list[Value], other: list[Value] | None) -> list[Value]:
    """The stack where two ways meet. Stacks have no bottom, so they are matched from the top."""
    if other is None or not one:
        return one
    return list(map(_either, reversed(one), reversed(other)))[::-1]
