"""The recorder from CPython 3.12 on: `sys.monitoring`.

Each code object is looked at once, as it first starts, and only those of the measured files
report their jumps. A jump stops reporting once it has gone both ways. From 3.14 each way is an
event of its own, and stops by itself.

Before 3.14, a jump that always goes one way would report for ever, as `if n < 0: raise …` does
in a hot loop. If the other way is the only one into a line, the jump stops reporting at once, and
we wait for that line instead. A tight loop with such a test then takes 1.2 times as long as
without us, in place of 3.5 times.
"""

from __future__ import annotations

import sys
from sys import _getframe, is_finalizing
from types import CodeType
from typing import Any

from ..frontend.conditional import has_conditional_jumps, routes
from ..frontend.listing import BytecodeError
from .journal import Journal, code_entry, entry, file_entry
from .selection import Selection

_MONITORING: Any = vars(sys).get("monitoring")
_TOOLS = (4, 3)
"""The ids that are not set aside for a debugger, coverage.py, a profiler or an optimizer."""


class _Jump:
    __slots__ = ("arrivals", "feeds", "idle", "key", "missing", "needed", "target")

    def __init__(self, key: tuple[object, ...], target: int):
        self.key = key
        self.target = target
        self.missing = {False, True}
        """The ways, not taken and taken, that it has not gone yet."""
        self.needed = {False, True}
        """Those of them that only its own event can show."""
        self.idle = -1
        """The destination of the way that it keeps going, and that says nothing new."""
        self.feeds: _Jump | None = None
        self.arrivals: set[int] | None = None
        """If other jumps feed this one: the frames that are on their way from one of those."""

    @property
    def is_shared(self) -> bool:
        return self.feeds is not None or self.arrivals is not None

    def is_settled(self) -> bool:
        """Whether neither this jump nor one that it feeds has anything more to show."""
        jump: _Jump | None = self
        while jump is not None:
            if jump.missing:
                return False
            jump = jump.feeds
        return True


class Monitor:
    def __init__(self, journal: Journal, selection: Selection):
        self._journal = journal
        self._selection = selection
        self._files: set[str] = set()
        self._codes: list[CodeType] = []
        """They are kept so that their ids stay theirs. Equal code objects may be of two files."""
        self._jumps: dict[int, dict[int, _Jump]] = {}
        self._landings: dict[int, dict[int, tuple[_Jump, bool]]] = {}
        """The lines that show a way of a jump, by the offset at which they begin."""
        self._disable = _MONITORING.DISABLE
        events = _MONITORING.events
        self._has_sides = hasattr(events, "BRANCH_LEFT")
        self._callbacks: dict[int, object]
        """For the events of a code object that is watched."""
        if self._has_sides:
            sides = events.BRANCH_LEFT, events.BRANCH_RIGHT
            self._callbacks = dict.fromkeys(sides, self._on_branch)
        else:
            self._callbacks = {events.BRANCH: self._on_branch, events.LINE: self._on_line}
        free = [tool for tool in _TOOLS if _MONITORING.get_tool(tool) is None]
        if not free:
            raise RuntimeError("other tools have taken the free ids of sys.monitoring")
        self._tool = free[0]

    def start(self) -> None:
        _MONITORING.use_tool_id(self._tool, "pyregions")
        for event, callback in self._callbacks.items():
            _MONITORING.register_callback(self._tool, event, callback)
        _MONITORING.register_callback(self._tool, _MONITORING.events.PY_START, self._on_start)
        _MONITORING.restart_events()  # an earlier recorder of this process has disabled some
        _MONITORING.set_events(self._tool, _MONITORING.events.PY_START)

    def stop(self) -> None:
        _MONITORING.set_events(self._tool, 0)
        for code in self._codes:
            _MONITORING.set_local_events(self._tool, code, 0)
        for event in *self._callbacks, _MONITORING.events.PY_START:
            _MONITORING.register_callback(self._tool, event, None)
        _MONITORING.free_tool_id(self._tool)

    def _on_start(self, code: CodeType, offset: int) -> object:
        try:
            if id(code) not in self._jumps:
                self._watch(code)
        except RecursionError:  # the program is near its limit: try again at the next call
            return None
        except Exception:
            if not is_finalizing():  # by then the modules that we use may be empty
                raise
        return self._disable

    def _watch(self, code: CodeType) -> None:
        is_module = code.co_name == "<module>"
        if is_module:
            self._selection.forget(code.co_filename)
        path = self._selection.path_of(code.co_filename)
        if path is None:
            return
        if is_module or path not in self._files:
            self._journal.add(file_entry(path))
            self._files.add(path)
        if not has_conditional_jumps(code):
            return
        try:
            found = routes(code)
        except BytecodeError:
            self._journal.add(entry("unseen", path))
            return
        code_id, line = code_entry(path, code, sys.flags.optimize)
        jumps = {
            at: _Jump(("jump", path, code_id, at), route.target) for at, route in found.items()
        }
        for at, route in found.items():
            if route.feeds is not None:
                jumps[at].feeds = jumps[route.feeds]
                jumps[route.feeds].arrivals = set()
        landings = {}
        for at, route in found.items():
            for taken, landing in zip((False, True), route.landings, strict=True):
                if landing is not None and not jumps[at].is_shared and not self._has_sides:
                    landings[landing] = jumps[at], taken
                    jumps[at].needed.discard(taken)
        self._journal.add(line)
        self._landings.setdefault(id(code), landings)
        self._codes.append(code)
        _MONITORING.set_local_events(self._tool, code, sum(self._callbacks))
        self._jumps.setdefault(id(code), jumps)

    def _on_branch(self, code: CodeType, offset: int, destination: int) -> object:
        try:
            jump = self._jumps[id(code)][offset]
        except KeyError:  # the header of a loop, or another thread is still in `_watch`
            return self._disable if id(code) in self._jumps else None
        if destination == jump.idle:
            return None
        taken = destination == jump.target
        if jump.is_shared:
            return self._on_shared(jump, taken, id(_getframe(1)))
        if taken in jump.missing:
            self._note(jump, taken)
        if taken in jump.needed:  # it could not be noted
            return None
        if jump.needed and not self._has_sides:
            jump.idle = destination
            return None
        return self._disable

    def _on_line(self, code: CodeType, line: int) -> object:
        if landing := self._landings[id(code)].get(_getframe(1).f_lasti):
            jump, taken = landing
            if taken in jump.missing:
                self._note(jump, taken)
            if taken in jump.missing:
                return None
        return self._disable

    def _on_shared(self, jump: _Jump, taken: bool, frame: int) -> object:
        """For a jump that feeds or is fed. A value that was fed says nothing of the operand."""
        if jump.arrivals and frame in jump.arrivals:
            jump.arrivals.discard(frame)
        elif taken in jump.missing:
            self._note(jump, taken)
        if jump.is_settled():
            return self._disable
        if jump.feeds is not None and jump.feeds.arrivals is not None:
            if taken:
                jump.feeds.arrivals.add(frame)
            else:  # a `__bool__` may have raised on the way there
                jump.feeds.arrivals.discard(frame)
        return None

    def _note(self, jump: _Jump, taken: bool) -> None:
        try:
            self._journal.add(entry(*jump.key, taken))
        except RecursionError:
            return
        jump.missing.discard(taken)
        jump.idle = -1
        jump.needed.discard(taken)
