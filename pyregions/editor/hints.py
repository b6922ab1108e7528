"""Inlay hints: the notes of the text report that indentation does not already give.

    if not path:
        return {}
    table = {}          unless 3

That a line runs when its `if` is true can be seen, so it gets no hint. That it is skipped by an
exit somewhere in the statement above cannot, and neither can the assignments that meet at a line.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Final, NamedTuple

from ..analysis.complexity import LIMIT
from ..analysis.facts import Join
from ..analysis.function import Function
from ..analysis.statements.notes import changes
from ..core.lazy import remembered
from ..extraction.ranking import Place
from ..report.phrases import takes_and_gives

KINDS: Final = ("exits", "joins", "splits")
_MOST_LINES: Final = 4
_MOST_NAMES: Final = 3
_MOST_JOINS: Final = 2
"""On one line. The head of a long loop can have a dozen."""


class Link(NamedTuple):
    """A line, or a range of them. It is shown as `12` or `12-20`."""

    first: int
    last: int

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


Part = str | Link


class Hint(NamedTuple):
    """`label` stands at the end of `line`. `tooltip` says the same in full sentences."""

    line: int
    label: Sequence[Part]
    tooltip: Sequence[Part]

    def renumbered(self, new_line: Callable[[int], int]) -> Hint:
        def moved(parts: Sequence[Part]) -> list[Part]:
            return [Link(*map(new_line, p)) if isinstance(p, Link) else p for p in parts]

        return Hint(new_line(self.line), moved(self.label), moved(self.tooltip))


@remembered
def exit_hints(function: Function) -> list[Hint]:
    """The report repeats a note after each nested suite. Here it stands once, after its exits."""
    notes, outline = changes(function, weak=False), function.outline
    if not notes or not outline:
        return []
    hints = []
    for line, note in notes.items():
        if note.outcome != "unless" or not note.lines or line in function.unreachable:
            continue
        statement = outline.at(line)
        before = statement.before if statement else None
        if before and before.first <= note.lines[0] <= before.end:
            exits = _listed(_links(note.lines), " or ")
            tooltip = ["This line is skipped if the exit on line ", *exits, " is taken."]
            hints.append(Hint(line, ["unless ", *_shortened(note.lines, ", ")], tooltip))
    return hints


@remembered
def join_hints(function: Function) -> list[Hint]:
    by_line: dict[int, list[Join]] = {}
    for join in function.joins:
        if len(join.definitions) > 1:
            by_line.setdefault(join.line, []).append(join)
    if not by_line:
        return []
    reads = {(use.line, use.variable) for use in function.uses}
    hints: list[Hint] = []
    for line, joins in by_line.items():
        joins.sort(key=lambda join: (join.line, join.variable) not in reads)
        hints += _joins_on_one_line(line, joins)
    return hints


def _joins_on_one_line(line: int, joins: list[Join]) -> Iterator[Hint]:
    """Variables that were assigned on the same lines share a hint."""
    variables: dict[tuple[int, ...], list[str]] = {}
    for join in joins:
        variables.setdefault(join.definitions, []).append(join.variable)
    groups = list(variables.items())
    for lines, names in groups[:_MOST_JOINS]:
        shown = names if len(names) <= _MOST_NAMES else [*names[:_MOST_NAMES], "…"]
        label = [f"{', '.join(shown)} from ", *_shortened(lines, " or ")]
        yield Hint(line, label, ["Paths meet here.", *_origins(names, lines)])
    if rest := groups[_MOST_JOINS:]:
        tooltip = [part for lines, names in rest for part in _origins(names, lines)]
        count = sum(len(names) for _, names in rest)
        yield Hint(line, [f"+{count} more"], ["Paths meet here.", *tooltip])


def _origins(names: list[str], lines: Sequence[int]) -> list[Part]:
    opening = f"\nThe last assignment to {', '.join(names)} was on line "
    return [opening, *_listed(_links(lines), " or "), "."]


def split_hint(line: int, complexity: int, places: Sequence[Place]) -> Hint:
    """For the `def` of a function that is too complex."""
    label: list[Part] = [f"complexity {complexity}"]
    tooltip: list[Part] = [f"The cognitive complexity is {complexity}. The usual limit is {LIMIT}."]
    links = [Link(place.first, place.last) for place in places]
    if links:
        label += [": split at ", *_listed(links, " or ")]
    for link, place in zip(links, places, strict=True):
        caller, helper = place.complexity
        needs = takes_and_gives(place.inputs, place.outputs, place.returns)
        result = f" leaves {caller} here and {helper} in the new function, which {needs}."
        tooltip += ["\nExtracting lines ", link, result]
    return Hint(line, label, tooltip)


def _links(lines: Sequence[int]) -> list[Link]:
    return [Link(line, line) for line in lines]


def _listed(parts: Sequence[Part], last_separator: str) -> list[Part]:
    """As in `2, 5 or 9`."""
    listed = [parts[0]]
    for part in parts[1:-1]:
        listed += [", ", part]
    if len(parts) > 1:
        listed += [last_separator, parts[-1]]
    return listed


def _shortened(lines: Sequence[int], last_separator: str) -> list[Part]:
    if len(lines) <= _MOST_LINES:
        return _listed(_links(lines), last_separator)
    shown = lines[: _MOST_LINES - 1]
    return [*_listed(_links(shown), ", "), f" or {len(lines) - len(shown)} more"]
