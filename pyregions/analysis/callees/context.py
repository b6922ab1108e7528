"""What `check` tells the study of one file, and what it learns from it. Both are plain data."""

from __future__ import annotations

from typing import Final, NamedTuple, TypedDict

from ...frontend.symbols import CALLED
from .library import ENDS, SWALLOWS, Behaviour, behaviours

OWN: Final = ":"
"""Begins the name of a class of the file itself, as in `:Parser`."""

STARRED: Final = "*"
"""Stands for the modules of the file's `from … import *`, as in `*.fail`."""


Told = tuple[tuple[str, Behaviour], ...]


class Context(NamedTuple):
    module: str = ""
    """The file's dotted name. That of an `__init__.py` ends in `.__init__`."""
    never_returning: tuple[str, ...] = ()
    swallowing: tuple[str, ...] = ()
    told: Told = ()
    """What the other targets say, under the names by which this file reaches them."""

    def configured(self) -> dict[str, Behaviour]:
        """The settings, as a table like the library's."""
        table: dict[str, Behaviour] = {name + CALLED: ENDS for name in self.never_returning}
        return table | {name + CALLED: SWALLOWS for name in self.swallowing}

    def table(self) -> dict[str, Behaviour]:
        return behaviours(trusting=True) | dict(self.told) | self.configured()


class ClassSummary(TypedDict):
    bases: list[str]
    members: dict[str, Behaviour | None]
    swallows: bool


class Summary(TypedDict):
    """What other files need to know of one, and what it may need to know of them."""

    aliases: dict[str, str]
    """The globals that are a dotted name from elsewhere, an OWN class, or an instance of one."""
    behaviours: dict[str, Behaviour | None]
    """The other globals, and what calling each does."""
    classes: dict[str, ClassSummary]
    stars: list[str]
    imports: list[str]
    """What the top level imports."""
    modules: list[str]
    """What functions import from."""
    mentioned: list[str]


def outside_class(base: str) -> str:
    """The test cases of Django, Tornado and the like are all those of unittest."""
    return "unittest.TestCase" if base.endswith("TestCase") else base
