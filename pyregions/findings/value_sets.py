"""Sets of values, as bit sets over samples.

No test against a constant can tell apart two values that have the same sample. There is one for
each constant, one for each gap between two numbers, and two for all other objects. The samples
of strings come last and are handed out as they are met, so a set that has "any other string" is
a negative integer.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Hashable, Iterable
from typing import Final

NONE, FALSE, TRUE, FALSY_OBJECT, TRUTHY_OBJECT, _NO_TEXT, _NO_BYTES = (1 << n for n in range(7))
OBJECTS: Final = FALSY_OBJECT | TRUTHY_OBJECT
ANY: Final = -1
_FIRST_NUMBER: Final = 7


class ValueSets:
    def __init__(self, numbers: Iterable[float]):
        self._numbers = sorted({0, 1, *numbers})
        self._end = _FIRST_NUMBER + 2 * len(self._numbers) + 1
        self._others: dict[Hashable, int] = {"": _NO_TEXT, b"": _NO_BYTES}
        self.numeric = (1 << self._end) - (1 << _FIRST_NUMBER) | FALSE | TRUE
        self.falsy = NONE | FALSE | FALSY_OBJECT | _NO_TEXT | _NO_BYTES | self.of(0)
        self.counts = self.numeric & ~self.below(0) & ~(FALSE | TRUE)
        """What a length can be."""
        for low, high in zip(self._numbers, self._numbers[1:], strict=False):
            if isinstance(low, int) and high == low + 1:
                self.counts &= ~(self.of(low) << 1)

    def of(self, value: Hashable) -> int:
        """The one sample of a constant."""
        if value is None or isinstance(value, bool):
            return NONE if value is None else TRUE if value else FALSE
        if isinstance(value, int | float):
            at = bisect_left(self._numbers, value)
            return 1 << _FIRST_NUMBER + 2 * at + self.is_exact(value)
        return self._others.setdefault(value, 1 << self._end + len(self._others))

    def is_exact(self, value: Hashable) -> bool:
        """Whether no other value has this one's sample."""
        if not isinstance(value, int | float):
            return True
        at = bisect_left(self._numbers, value)
        return self._numbers[at : at + 1] == [value]

    def equal(self, value: Hashable) -> int:
        if isinstance(value, int | float) and value in (0, 1):
            return self.of(int(value)) | self.of(bool(value))
        return self.of(value)

    def below(self, number: float) -> int:
        bools = FALSE * (number > 0) | TRUE * (number > 1)
        return self.of(number + 0) - (1 << _FIRST_NUMBER) | bools
