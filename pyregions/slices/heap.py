"""The objects that a program may make, and which of them may hold which.

An object is a bit, and a value is the set of objects that it may be. Strings, numbers and
whatever else can neither change nor hold what can are left out: such a value is PLAIN.

Holding has a direction: after `box = [a]`, a change to `a` is one to `box`, but `box.pop()`
leaves `a` alone. Only unknown code, which may put anything into anything, merges objects into
a group whose members all hold each other. A query that meets many groups merges them too. That
loses precision and never an alias, and it keeps the total time near linear.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable
from enum import Flag, auto
from functools import reduce
from operator import or_
from typing import Final

PLAIN: Final = 0
EVERYTHING: Final = -1
_MANY: Final = 64


def union(values: Iterable[int]) -> int:
    return reduce(or_, values, PLAIN)


class Trait(Flag):
    OPAQUE = 0
    """Of an unknown type. It stands also for whatever it held when we first saw it."""
    CONTAINER = auto()
    """A builtin list, tuple, set or dict, which holds just what it was seen to be given."""
    CURSOR = auto()
    """An iterator over the things that it holds, such as `reversed(a)` or `zip(a, b)`."""
    PART = auto()
    """It may be any of the things that it holds, as `a.b` may be anything in `a`."""
    SCALAR = auto()
    """Like `a + 1`: most likely a number or a string, but it may be an array, which can change."""
    FIXED = auto()
    """Unknown code cannot change it."""
    APART = auto()
    """Unknown code puts nothing into it, so it is never merged with data."""


class Heap:
    def __init__(self) -> None:
        self.version = 0
        """It goes up with every new fact."""
        self.with_trait = dict.fromkeys(Trait, 0)
        self.mixed = 0
        """The objects that may hold more than they were seen to be given."""
        self._made: dict[Hashable, int] = {}
        self._parents: list[int] = []
        self._members: dict[int, int] = {}
        self._holds: dict[int, int] = {}
        self._linked = 0
        self._closures: deque[tuple[int, int]] = deque(maxlen=16)
        self._closed = 0

    @property
    def size(self) -> int:
        return len(self._parents)

    def new(self, key: Hashable, kind: Trait = Trait.OPAQUE, holding: int = PLAIN) -> int:
        """The one object for all that are made under this key."""
        index = self._made.setdefault(key, len(self._parents))
        made = 1 << index
        if index == len(self._parents):
            self._parents.append(index)
            self.version += 1
            for flag in kind:
                self.with_trait[flag] |= made
        self.hold(made, holding)
        return made

    def hold(self, holders: int, held: int) -> None:
        if not held:
            return
        for root in self._roots(holders):
            before = self._holds.get(root, 0)
            if held & ~before:
                self._holds[root] = before | held
                self._linked |= self._group(root)
                self.version += 1
                if self._closed >> root & 1:
                    self._closures.clear()
                    self._closed = 0

    def held(self, holders: int) -> int:
        """What these hold directly. It is not the whole truth for those that are `mixed`."""
        found = 0
        for root in self._roots(holders & self._linked):
            found |= self._holds.get(root, 0)
        return found

    def reach(self, value: int) -> int:
        """The value's objects and all that they hold, at any depth."""
        apart, visited, steps = self.with_trait[Trait.APART], 0, 0
        while work := value & self._linked & ~visited:
            if data := work & ~apart:
                root = self._find(data.bit_length() - 1)
                visited |= self._group(root)
                value |= visited | self._holds.get(root, 0)
                steps += 1
            else:
                closure = self._closure(work)
                visited |= closure & apart
                value |= closure
        if steps > _MANY:
            self._join(visited & ~apart)
        return value

    def merge(self, objects: int) -> None:
        """Let each hold all the others, unless it is APART."""
        self._join(objects & ~self.with_trait[Trait.APART])

    def _closure(self, found: int) -> int:
        """What can be reached through objects that are APART.

        That is mostly the file's code, which is large and cannot be merged, but seldom grows. So
        recent answers are kept, and a walk that comes to all that one began from takes it whole.
        """
        start, visited, apart = found, 0, self.with_trait[Trait.APART]
        while work := found & apart & self._linked & ~visited:
            index = work.bit_length() - 1
            visited |= 1 << index
            found |= self._holds[index]
            for began, reached in self._closures:
                if not began & ~found:
                    visited |= reached
                    found |= reached
        if found.bit_count() > _MANY:
            self._closures.append((start, found))
            self._closed |= found & apart
        return found

    def _roots(self, objects: int) -> list[int]:
        roots, left = [], objects
        while left:
            roots.append(self._find(left.bit_length() - 1))
            left &= ~self._group(roots[-1])
        if len(roots) > _MANY:
            self.merge(objects)
            return list(dict.fromkeys(map(self._find, roots)))
        return roots

    def _join(self, objects: int) -> None:
        if not objects:
            return
        root = self._find(objects.bit_length() - 1)
        members, holds = self._group(root), self._holds.get(root, 0)
        while left := objects & ~members:
            other = self._find(left.bit_length() - 1)
            members |= self._members.pop(other, 1 << other)
            holds |= self._holds.pop(other, 0)
            self._parents[other] = root
            self.version += 1
        self._members[root], self._holds[root] = members, holds
        self._linked |= members
        self.mixed |= members

    def _group(self, root: int) -> int:
        return self._members.get(root) or 1 << root

    def _find(self, index: int) -> int:
        parents = self._parents
        while parents[index] != index:
            parents[index] = parents[parents[index]]
            index = parents[index]
        return index
