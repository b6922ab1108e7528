"""Which statements can run before which, for the dependences through objects.

A change to an object never hides an earlier one. So a reader depends on every writer of its
objects that can run before it, and those pairs are found on demand, not stored: there may be
a quadratic number. Loops are collapsed, since all that is in one can run before all the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush

from ..core.traversal import strong_components

Event = Hashable


class Timeline:
    """`events[node]` is what happens in a node of the flow graph, in order."""

    def __init__(self, events: Sequence[Sequence[Event]], edges: Iterable[tuple[int, int]]):
        # A moment is an event in a node. Each node has a blank one first, under its own number.
        successors: list[list[int]] = [[] for _ in events]
        happens: list[Event | None] = [None] * len(events)
        last = list(range(len(events)))
        for node, own in enumerate(events):
            for event in own:
                successors[last[node]].append(len(happens))
                last[node] = len(happens)
                happens.append(event)
                successors.append([])
        for source, target in edges:
            successors[last[source]].append(target)

        components = strong_components(successors)[::-1]
        stage_of = {moment: stage for stage, own in enumerate(components) for moment in own}
        self.events: list[list[Event]] = [
            list(dict.fromkeys(happens[m] for m in sorted(own) if happens[m] is not None))
            for own in components
        ]
        """For each stage, which is a moment or a loop. No stage leads to an earlier one."""
        self.stages: dict[Event, list[int]] = {}
        for stage, own_events in enumerate(self.events):
            for event in own_events:
                self.stages.setdefault(event, []).append(stage)
        self.after: list[set[int]] = [set() for _ in components]
        self.before: list[set[int]] = [set() for _ in components]
        for moment, targets in enumerate(successors):
            for target in targets:
                self.after[stage_of[moment]].add(stage_of[target])
                self.before[stage_of[target]].add(stage_of[moment])


class Sweep:
    """Carries sets of objects along a timeline, and finds the events that `meet` them."""

    def __init__(
        self,
        timeline: Timeline,
        forward: bool,
        meets: Mapping[Event, int],
        is_found: Callable[[Event], bool],
    ):
        self._timeline = timeline
        self._onward = timeline.after if forward else timeline.before
        self._sign = 1 if forward else -1
        self._meets = meets
        self._is_found = is_found
        self._carried = [0] * len(timeline.events)
        self._waiting: dict[int, list[Event]] = {}
        self._queue: list[int] = []
        self._queued: set[int] = set()

    def carry(self, event: Event, objects: int) -> None:
        """Take objects away from an event."""
        if objects:
            for stage in self._timeline.stages.get(event, ()):
                self._pass_on(stage, objects)

    def __iter__(self) -> Iterator[Event]:
        """The caller may `carry` more at any time. Stages are taken in the sweep's direction."""
        while self._queue:
            stage = heappop(self._queue) * self._sign
            self._queued.remove(stage)
            waiting = []
            for event in self._waiting.get(stage, self._timeline.events[stage][:: self._sign]):
                if self._is_found(event):
                    continue
                if self._meets.get(event, 0) & self._carried[stage]:
                    yield event
                else:
                    waiting.append(event)
            self._waiting[stage] = waiting
            self._pass_on(stage, self._carried[stage])

    def _pass_on(self, stage: int, objects: int) -> None:
        for other in self._onward[stage]:
            if objects & ~self._carried[other]:
                self._carried[other] |= objects
                if other not in self._queued:
                    self._queued.add(other)
                    heappush(self._queue, other * self._sign)
