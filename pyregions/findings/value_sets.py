"""Sets of values, as bit sets over classes of values that no test can tell apart.

There is a class for each constant, one for each gap between two numbers, and two for all other
objects. If the numbers are 0, 1 and 5, then `n > 1` is the classes (1, 5), 5 and (5, ∞).
The classes of strings come last and are handed out as they are met, so a set that has "any other
string" is a negative integer.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Hashable
from itertools import pairwise
from typing import Final

NONE, FALSE, TRUE, FALSY_OBJECT, TRUTHY_OBJECT = (1 << n for n in range(5))
OBJECTS: Final = FALSY_OBJECT | TRUTHY_OBJECT
SINGLETONS: Final = NONE | FALSE | TRUE
ANY: Final = -1
_EMPTY_TEXT, _EMPTY_BYTES, _FIRST_NUMBER = 5, 6, 7
"""The positions of their bits."""


class ValueSets:
    def __init__(self, constants: Collection[Hashable]):
        """`constants` are those of one function. A number brings its negative and neighbours."""
        numbers: set[float] = {0, 1}
        for value in constants:
            if isinstance(value, int | float):
                numbers.update((value, -value, value - 1, value + 1))
        self._numbers = sorted(numbers)
        self._end = _FIRST_NUMBER + 2 * len(self._numbers) + 1
        self._positions: dict[Hashable, int] = {"": _EMPTY_TEXT, b"": _EMPTY_BYTES}
        self.numeric = (1 << self._end) - (1 << _FIRST_NUMBER) | FALSE | TRUE
        self.falsy = NONE | FALSE | FALSY_OBJECT | self.of("") | self.of(b"") | self.of(0)
        self.mutable = OBJECTS | self.of(b"")
        """The classes that an object can move between: a `bytearray` equals some `bytes`."""
        for value in constants:
            if isinstance(value, bytes):
                self.mutable |= self.of(value)
        self.counts = self.numeric & ~self.below(0) & ~(FALSE | TRUE)
        """What a length can be."""
        for low, high in pairwise(self._numbers):
            if isinstance(low, int) and high == low + 1:
                gap_above = self.of(low) << 1
                self.counts &= ~gap_above

    def of(self, value: Hashable) -> int:
        """The set of the one class that a constant is in."""
        if value is None:
            return NONE
        if isinstance(value, bool):
            return TRUE if value else FALSE
        if isinstance(value, int | float):
            gap_below = _FIRST_NUMBER + 2 * bisect_left(self._numbers, value)
            return 1 << (gap_below + 1 if self.is_exact(value) else gap_below)
        return 1 << self._positions.setdefault(value, self._end + len(self._positions))

    def is_exact(self, value: Hashable) -> bool:
        """Whether no other value is in this one's class."""
        if not isinstance(value, int | float):
            return True
        at = bisect_left(self._numbers, value)
        return self._numbers[at : at + 1] == [value]

    def equal(self, value: Hashable) -> int:
        if isinstance(value, int | float) and value in (0, 1):
            return self.of(int(value)) | self.of(bool(value))
        return self.of(value)

    def below(self, number: float) -> int:
        numbers = self.of(number + 0) - (1 << _FIRST_NUMBER)  # `+ 0` makes a number of a bool
        return numbers | (FALSE if number > 0 else 0) | (TRUE if number > 1 else 0)
