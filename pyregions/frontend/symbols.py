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
