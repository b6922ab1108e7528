"""Which walruses of a comprehension reach the reads in it.

    [size for word in words if (size := len(word))]

To the function this is one step that may assign `size`. The read sees only the walrus, never
what `size` held before, so reaching definitions are found inside the comprehension first.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from typing import Final

from .opcodes import MAY_WRITE, PEEK, SAFE, WRITE

Effect = tuple[int, int, int, tuple[int, ...]]
"""A role, a variable, a line, and for a read the lines of the walruses that reach it.

A read that only those reach has the role SAFE, since it reads nothing from outside.
"""

_OUTSIDE: Final = 0
_State = frozenset[tuple[int, int]]
"""Each variable with the line of a walrus that may have assigned it last, or `_OUTSIDE`."""


def follow_walruses(
    steps: dict[int, list[Effect]], ways: Callable[[int], list[int]], entry: int
) -> list[Effect]:
    """The effects of a whole comprehension, from those of its instructions and the ways on."""
    effects = list(chain.from_iterable(steps.values()))
    assigned = {variable for role, variable, _, _ in effects if role >= WRITE}
    if not assigned:
        return effects
    outside = frozenset((variable, _OUTSIDE) for variable in assigned)
    before, work = {entry: outside}, [entry]
    while work:
        i = work.pop()
        state = before[i]
        for effect in steps.get(i, ()):
            state = _after(effect, state)
        for way in ways(i):
            if way not in before or not state <= before[way]:
                before[way] = state | before.get(way, state)
                work.append(way)

    effects = []
    for i, own in steps.items():
        state = before.get(i, outside)
        for effect in own:
            role, variable, line, walruses = effect
            if role == PEEK and variable in assigned:
                lines = {at for name, at in state if name == variable}.union(walruses)
                role = PEEK if _OUTSIDE in lines else SAFE
                walruses = tuple(sorted(lines - {_OUTSIDE}))
            effects.append((MAY_WRITE if role == WRITE else role, variable, line, walruses))
            state = _after(effect, state)
    return effects


def _after(effect: Effect, state: _State) -> _State:
    role, variable, line, _ = effect
    if role == WRITE:
        state = frozenset(pair for pair in state if pair[0] != variable)
    return state | {(variable, line)} if role >= WRITE else state
