"""Which tests would mislead if they were quoted side by side without their lines.

"`at < 0` and `at >= 0`" can be true, if `at` was assigned between the two tests.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from ...core.lazy import remembered
from ..facts import Header, listed_definitions
from ..function import Function

_TESTS = ("if", "elif", "while")
_NEAREST = 8
"""How many of the headers that a line is under are compared with each of its exits."""


def confusable(function: Function, under: Sequence[Header], when: Sequence[Header]) -> set[int]:
    """The lines of the tests that read alike, or that read different values of one variable."""
    tests = [header for header in (*under[-_NEAREST:], *when) if header.keyword in _TESTS]
    if len(tests) < 2:
        return set()
    sightings: dict[Hashable, list[tuple[Hashable, int]]] = {}
    for header in tests:
        for subject, version in _subjects(function, header):
            sightings.setdefault(subject, []).append((version, header.line))
    found: set[int] = set()
    for seen in sightings.values():
        if len({version for version, _ in seen}) > 1:
            found.update(line for _, line in seen)
    return found


def _subjects(function: Function, header: Header) -> Iterator[tuple[Hashable, Hashable]]:
    """What a test is about, each with something that tells one state of it from another."""
    yield ("text", header.test.removeprefix("not ")), header.line
    yield from _reads(function).get(header.line, {}).items()


@remembered
def _reads(function: Function) -> dict[int, dict[str, Hashable]]:
    """For the first line of each statement, the definitions of each variable that it reads."""
    found: dict[int, dict[str, Hashable]] = {}
    for use in function.uses:
        variables = found.setdefault(function.flow.statement(use.line), {})
        variables.setdefault(use.variable, listed_definitions(use))
    return found
