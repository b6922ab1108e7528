"""Everything that is known of one code object, each piece worked out when first needed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import chain
from types import CodeType
from typing import TYPE_CHECKING

from ..core.lazy import lazy
from ..frontend.building import build_flow
from ..frontend.control import Control
from ..frontend.flow import Flow
from ..frontend.listing import lacks_columns, scope_of
from ..frontend.scopes import qualified_name
from ..frontend.values import Values
from ..models import check_model
from ..sources.inputs import where
from ..sources.source import Source
from .callees.knowledge import Callees
from .callees.names import Names
from .conditions import Conditions
from .facts import Condition, ControlRegion, Join, Use
from .outline import Outline, outline_of
from .structure import Part, structure
from .unreachable import unreachable_lines

if TYPE_CHECKING:  # imported when they are first used, since a study needs none of them
    from .definitions import Definitions
    from .jumps import Jumps
    from .needs import FlowRegion

_NO_COLUMNS = "the code has no column positions, so it is analysed as compiled"


def _facts(codes: Sequence[CodeType], is_notebook: bool) -> Callees:
    return Callees(Names(codes), is_notebook)


class Module:
    """What the functions of one file share: its top-level code, one piece for each cell.

    `knowledge` makes its `callees`. The default is that of facts, and `check` passes one that
    trusts what is usual. With `parses_apart`, an outline is parsed from its function's own lines,
    which pays if few functions need one. Its nodes are then not those of `Source.tree`.
    """

    def __init__(
        self,
        codes: Sequence[CodeType],
        is_notebook: bool = False,
        *,
        given: Collection[str] = (),
        knowledge: Callable[[Sequence[CodeType], bool], Callees] = _facts,
        parses_apart: bool = False,
    ):
        self.codes = codes
        self.is_notebook = is_notebook
        self.given = given
        """The names that a notebook's magics may assign, which its code does not show."""
        self.parses_apart = parses_apart
        self._knowledge = knowledge

    @lazy
    def callees(self) -> Callees:
        return self._knowledge(self.codes, self.is_notebook)


class Function:
    """In a notebook, `source` is that of one `cell`, and lines count from the top of it."""

    def __init__(
        self,
        code: CodeType,
        path: str,
        source: Source | None,
        exceptions: str,
        raw: bool,
        module: Module | None = None,
        cell: int | None = None,
    ):
        self.code = code
        self.path = path
        self.module = module
        self.cell = cell
        self.where = where(path, cell)
        """What people are shown before a line number."""
        self.source = source
        self.exceptions = check_model(exceptions)
        self.note = _NO_COLUMNS if not raw and lacks_columns(code) else None
        self.raw = raw or self.note is not None
        self.name = qualified_name(code, raw)
        self.line = code.co_firstlineno
        self.scope = scope_of(code)
        self.has_statements = self.scope == "module" or not code.co_name.startswith("<")
        self._conditions: dict[bool, Conditions] = {}
        self._control_regions: dict[bool, tuple[ControlRegion, ...]] = {}

    @property
    def callees(self) -> Callees | None:
        """None under `raw`, and if the rest of the file is not known."""
        return None if self.raw or self.module is None else self.module.callees

    @lazy
    def flow(self) -> Flow:
        callees = self.callees
        return build_flow(self.code, self.exceptions, self.raw, callees.learn if callees else None)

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
    def regions(self) -> tuple[FlowRegion, ...]:
        from .needs import flow_regions

        return flow_regions(self.parts, self.control, self.values)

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
        from .definitions import Definitions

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
        if self.source is None or not self.has_statements:
            return None
        is_apart = self.module is not None and self.module.parses_apart
        return outline_of(self.source, self.code, is_apart)

    @lazy
    def jumps(self) -> Jumps | None:
        """None without an outline, and under `raw`, where the graph does not follow statements."""
        if self.raw or self.outline is None:
            return None
        from .jumps import Jumps

        return Jumps(self.flow, self.outline, self.unreachable, self.callees)

    @lazy
    def extent(self) -> tuple[int, int]:
        """The first and last line of the function's text."""
        if self.source and self.scope == "module":
            return 1, len(self.source.lines)
        end = getattr(self.outline.node, "end_lineno", None) if self.outline else None
        return self.line, end or max({self.line, *self.flow.compiled_lines()})

    @lazy
    def unreachable(self) -> tuple[int, ...]:
        return unreachable_lines(self.flow, self.outline)
