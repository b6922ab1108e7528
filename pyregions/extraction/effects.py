"""What statements do to variables, as bit sets that compose in constant time.

Each variable has one bit in each of six lanes. A set of variables is kept in the first, `VALUE`.

| Lane     | Forwards: on some path here    | Backwards: on some path from here |
|----------|--------------------------------|-----------------------------------|
| VALUE    | it was assigned or deleted     | its value is read (it is live)    |
| BOUND    | it is bound                    |                                   |
| UNBOUND  | it is unbound                  |                                   |
| READER   | a closure reads it             |                                   |
| WRITER   | a closure assigns it           | a closure is made that assigns it |
| ASSIGNED |                                | it is assigned or deleted         |

These are gen and kill problems, so the effect of a loop needs no iteration: going round twice
does nothing that going round once cannot.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Final, NamedTuple

from ..analysis.scopes.events import Event, Kind

VALUE, BOUND, UNBOUND, READER, WRITER, ASSIGNED = range(6)
LANES: Final = 6
NORMAL, BREAK, CONTINUE, RETURN, RAISE = WAYS = range(5)
"""The ways in which a statement can end."""


class Change(NamedTuple):
    """The bits that some path leaves alone, and those that some path sets."""

    kept: int
    made: int

    def then(self, other: Change) -> Change:
        if self == NO_PATH or other == NO_PATH:
            return NO_PATH
        return Change(self.kept & other.kept, self.made & other.kept | other.made)

    def either(self, other: Change) -> Change:
        return Change(self.kept | other.kept, self.made | other.made)


NO_PATH: Final = Change(0, 0)
UNCHANGED: Final = Change(-1, 0)


class Effect(NamedTuple):
    """The bits that are read before they are changed, and the change for each way of ending."""

    exposed: int
    ends: tuple[Change, ...]

    def then(self, other: Effect) -> Effect:
        """Go on with another after a normal end: `followed`, for its commonest case."""
        end = self.ends[NORMAL]
        if not end.kept or other is NOTHING:
            return self
        ends = [NO_PATH, *self.ends[1:]]
        for way, change in enumerate(other.ends):
            if change.kept:
                whole = end if change is UNCHANGED else end.then(change)
                ends[way] = ends[way].either(whole) if ends[way].kept else whole
        return Effect(self.exposed | other.exposed & end.kept, tuple(ends))

    def followed(self, sequels: Sequence[Effect]) -> Effect:
        """Go on after each way of ending with the effect that is given for it."""
        exposed, ends = self.exposed, [NO_PATH] * len(WAYS)
        for end, sequel in zip(self.ends, sequels, strict=True):
            if end.kept:
                exposed |= sequel.exposed & end.kept
                for way, change in enumerate(sequel.ends):
                    if change.kept:
                        whole = end if change is UNCHANGED else end.then(change)
                        ends[way] = ends[way].either(whole) if ends[way].kept else whole
        return Effect(exposed, tuple(ends))

    def either(self, other: Effect) -> Effect:
        return Effect(
            self.exposed | other.exposed, tuple(map(Change.either, self.ends, other.ends))
        )

    def live_before(self, live: Sequence[int]) -> int:
        """From what is live after each way of ending."""
        found = self.exposed
        for end, after in zip(self.ends, live, strict=True):
            found |= end.kept & after
        return found

    def can(self, way: int) -> bool:
        return self.ends[way] != NO_PATH


def ending(way: int, change: Change = UNCHANGED) -> Effect:
    return Effect(0, tuple(change if each == way else NO_PATH for each in WAYS))


ENDINGS: Final = tuple(map(ending, WAYS))
NOTHING: Final = ENDINGS[NORMAL]
NEVER: Final = ending(NORMAL, NO_PATH)
RISKY: Final = NOTHING.either(ENDINGS[RAISE])

_HARMLESS: Final = (Kind.WRITE, Kind.UNBIND, Kind.LOCAL, Kind.CAPTURE, Kind.SHARE)


def effect_of(events: Iterable[Event], bits: Mapping[str, int]) -> Effect:
    """`bits` has each local variable's bit in the first lane."""
    exposed, kept, made = 0, -1, 0
    raised_kept = raised_made = 0
    for kind, name, _, certain in events:
        if kind not in _HARMLESS:
            raised_kept |= kept
            raised_made |= made
        bit = bits.get(name)
        if not bit:
            continue
        killed = gained = 0
        if kind in (Kind.READ, Kind.DELETE, Kind.CAPTURE, Kind.SHARE):
            exposed |= bit & kept
        if kind is Kind.READ:
            killed = bit << UNBOUND
        elif kind is Kind.WRITE:
            killed, gained = bit | bit << UNBOUND, bit | bit << BOUND
        elif kind in (Kind.DELETE, Kind.UNBIND):
            killed, gained = bit | bit << BOUND, bit | bit << UNBOUND
        elif kind is Kind.CAPTURE:
            gained = bit << READER
        elif kind is Kind.SHARE:
            gained = bit << WRITER | bit << BOUND
            exposed |= bit << WRITER
        exposed |= (gained & bit) << ASSIGNED
        if certain:
            kept &= ~killed
            made &= ~killed
        made |= gained
    raised = Change(raised_kept, raised_made)
    return Effect(exposed, (Change(kept, made), NO_PATH, NO_PATH, NO_PATH, raised))
