"""Everything that is known of one code object, each piece worked out when first needed."""

from __future__ import annotations

from itertools import chain
from types import CodeType
from typing import TYPE_CHECKING

from ..core.lazy import lazy
from ..frontend.control import Control
from ..frontend.flow import Flow
from ..frontend.listing import lacks_columns, scope_of
from ..frontend.scopes import qualified_name
from ..frontend.values import Values
from ..models import check_model
from ..sources.source import Source
from .conditions import Conditions
from .coverage import accounts_for_every_line
from .definitions import Definitions
from .facts import Condition, ControlRegion, Join, Region, Use
from .needs import describe_regions
from .structure import Part, structure

if TYPE_CHECKING:
    from .outline import Outline

_NO_COLUMNS = "the code has no column positions, so it is analysed as compiled"


class Function:
    def __init__(
        self, code: CodeType, path: str, source: Source | None, exceptions: str, raw: bool
    ):
        self.code = code
        self.path = path
        self.source = source
        self.exceptions = check_model(exceptions)
        self.note = _NO_COLUMNS if not raw and lacks_columns(code) else None
        self.raw = raw or self.note is not None
        self.name = qualified_name(code, raw)
        self.line = code.co_firstlineno
        self.scope = scope_of(code)
        self._has_statements = self.scope == "module" or not code.co_name.startswith("<")
        self._conditions: dict[bool, Conditions] = {}
        self._control_regions: dict[bool, tuple[ControlRegion, ...]] = {}

    @lazy
    def flow(self) -> Flow:
        return Flow(self.code, self.exceptions, self.raw)

    @lazy
    def control(self) -> Control:
        return Control(self.flow)

    @lazy
    def values(self) -> Values:
        return Values(self.flow)

    @lazy
    def parts(self) -> list[Part]:
        return structure(self.control)

    @lazy
    def regions(self) -> tuple[Region, ...]:
        return describe_regions(self.parts, self.control, self.values, self.source)

    def conditions(self, weak: bool = False) -> Conditions:
        if weak not in self._conditions:
            self._conditions[weak] = Conditions(self.control, self.source, weak)
        return self._conditions[weak]

    def control_regions(self, weak: bool = False) -> tuple[ControlRegion, ...]:
        if weak in self._control_regions:
            return self._control_regions[weak]
        if len(self.flow.edges) == 2 and not self.flow.loop_heads:  # a straight line
            always = ControlRegion(
                tuple(sorted(self.lines)), (Condition(self.line, None, "entry"),)
            )
            self._control_regions[weak] = (always,)
        else:
            self._control_regions[weak] = self.conditions(weak).control_regions()
        return self._control_regions[weak]

    @lazy
    def definitions(self) -> Definitions:
        return Definitions(self.values)

    @lazy
    def joins(self) -> tuple[Join, ...]:
        return self.definitions.joins()

    @lazy
    def uses(self) -> tuple[Use, ...]:
        return self.definitions.uses()

    @lazy
    def lines(self) -> frozenset[int]:
        """The lines with reachable code."""
        return frozenset(chain.from_iterable(self.flow.lines))

    @lazy
    def outline(self) -> Outline | None:
        if self.source is None or not self._has_statements:
            return None
        from .outline import outline_of

        return outline_of(self.source, self.code)

    @lazy
    def extent(self) -> tuple[int, int]:
        """The first and last line of the function's text."""
        if self.source and self.scope == "module":
            return 1, len(self.source.lines)
        end = getattr(self.outline.node, "end_lineno", None) if self.outline else None
        return self.line, end or max({self.line, *self.flow.compiled_lines()})

    @lazy
    def unreachable(self) -> tuple[int, ...]:
        if self.source and self._has_statements:
            if self.flow.is_empty and not self.raw:
                return ()
            covered = self.lines.union(self.flow.statement_starts)
            if not self.raw and accounts_for_every_line(
                self.source, self.line, self.scope == "module", covered
            ):
                return ()
        if self.outline:
            reached = self.lines | self.flow.listing.lost_passes | {self.outline.header_end}
            return self.outline.unreachable(reached)
        return tuple(sorted(self.flow.compiled_lines() - self.lines))
