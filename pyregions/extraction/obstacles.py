"""What `extract` would say of each region of a function.

There is one answer, that of `Plan`: the obstacles of a region's statements and, if there are
none, their inputs and outputs. To plan every function would double the time of a report, so
`RegionScreen` picks the regions that are in any doubt. The others have the model's inputs and
outputs, and no obstacle but their jumps and the statements that `Standing` finds.
"""

from __future__ import annotations

from ..analysis.extents import begins_with_clause, keyword_lines, statement_range
from ..analysis.facts import Region
from ..analysis.function import Function
from ..analysis.needs import FlowRegion
from ..analysis.outline import LOOPS
from ..analysis.scopes.scope import function_scope
from .body import Body
from .choosing import run_at
from .plans import Plan
from .region_screen import NEEDS, RegionScreen
from .runs import Run
from .standing import Standing

CARRIED = frozenset(["await", "return", "yield"])
"""A region lists these if it has one, though `extract` can often take them along."""

_LOOP_JUMPS = frozenset(["break", "continue"])
_CERTAIN = frozenset(["break", "continue", "scope"])
"""No assumption about a manager lifts these."""
_MOST_VARIABLES = 1000
"""`extract` keeps sets of variables for each statement: 2 GB for 12,000 of them in a `try`."""


def with_obstacles(function: Function, screened: bool = True) -> tuple[Region, ...]:
    """The function's regions as users see them."""
    return _Judge(function, screened, lists_carried=True).regions()


def with_refusals(function: Function) -> tuple[Region, ...]:
    """The same, but a `CARRIED` word is listed only where `extract` cannot take it along."""
    return _Judge(function, screened=False, lists_carried=False).regions()


class _Judge:
    def __init__(self, function: Function, screened: bool, lists_carried: bool):
        self._function = function
        self._lists_carried = lists_carried
        self._can_move = function.has_statements and function.scope != "class"
        self._can_plan = len(function.values.names) <= _MOST_VARIABLES
        self._bodies: dict[bool, Body] = {}
        self._screen: RegionScreen | None = None
        self._standing: Standing | None = None
        if self._can_move and (screened or not self._can_plan or not function.source):
            self._standing = Standing(function) if function.source else None
            self._screen = RegionScreen(function, self._standing)
        self._has_ties = self._standing is not None and self._standing.has_ties
        flow = function.flow
        self._is_straight = not (flow.labels or flow.loop_heads or flow.listing.protected)

    def regions(self) -> tuple[Region, ...]:
        root, *inner = self._function.regions
        jumps = _jumps(self._function)
        judged = [self._judged(each, jumps[each.id]) for each in inner]
        for body in self._bodies.values():
            body.release()
        return _region(root, set()), *judged

    def _judged(self, region: FlowRegion, jumps: set[str]) -> Region:
        function, screen = self._function, self._screen
        words = jumps if self._lists_carried else jumps - CARRIED
        doubts = screen.doubts(region) if screen else set()
        if not self._can_move:
            words = words | {"scope"}
        if not function.source:
            return _region(region, words | (doubts & {"closure"}))
        needs_plan = self._can_move and (doubts or not screen)
        is_plain = self._is_straight and not needs_plan and not self._has_ties
        if is_plain and region.first > function.line:
            # Its one region is the whole body. An empty body has its code on the line of the `def`.
            return _region(region, words)
        if not function.outline:
            return _region(region, words | {"scope"})
        span = statement_range(function, region.lines)
        if span is None:
            is_clause = begins_with_clause(function, region.lines)
            return _region(region, words | {"clause" if is_clause else "partial"})
        if needs_plan and self._can_plan:
            return self._planned(region, span, words & CARRIED)
        if self._standing and self._has_ties:
            words = words | self._standing.obstacles(*span)
        return _region(region, words | (doubts - {NEEDS}))

    def _planned(self, region: FlowRegion, span: tuple[int, int], carried: set[str]) -> Region:
        function = self._function
        plan = self._plan(span, region.written, may_assume=False)
        if plan is None:
            return _region(region, carried | {"partial"})
        refusals = {obstacle.word for obstacle in plan.obstacles()}
        if refusals and refusals.isdisjoint(_CERTAIN) and function.flow.listing.contexts:
            hopeful = self._plan(span, region.written, may_assume=True)
            if hopeful and hopeful.body.control.assumed and not any(hopeful.obstacles()):
                plan, refusals = hopeful, set()
        body, judged = plan.body, _region(region, carried | refusals)
        # An edit of a module's top level passes nothing, and no edit knows another model.
        has_same_terms = function.scope == "function" and function.exceptions == "caught"
        if has_same_terms and not function.raw and refusals <= CARRIED:
            return judged._replace(
                inputs=tuple(sorted(body.names_in(plan.inputs))),
                outputs=tuple(sorted(body.names_in(plan.outputs))),
            )
        return judged

    def _plan(self, span: tuple[int, int], written: int, may_assume: bool) -> Plan | None:
        """As `extract` does, it may assume that what looks like a lock is one."""
        if may_assume not in self._bodies:
            scope = function_scope(self._function)
            assert scope
            self._bodies[may_assume] = Body(scope, may_assume, self._function)
        body = self._bodies[may_assume]
        run = run_at(body, *span)
        if not isinstance(run, Run):
            return None
        return Plan(body, run, may_hold=not self._screen or bool(written & self._screen.holders))


def _region(region: FlowRegion, words: set[str]) -> Region:
    obstacles = tuple(sorted(words)) if words else ()
    return Region(
        region.id,
        region.parent,
        region.kind,
        region.lines,
        region.inputs,
        region.outputs,
        obstacles,
    )


def _jumps(function: Function) -> list[set[str]]:
    """For each region, the keywords by which control leaves it or is suspended in it."""
    regions, keywords = function.regions, keyword_lines(function)
    parts, node_lines = function.parts, function.control.lines
    found: list[set[str]] = [set() for _ in regions]
    for region in reversed(regions):
        if region.parent is None:
            break
        words = found[region.id]
        for node in parts[region.id].nodes:
            for line in node_lines[node]:
                if line in keywords:
                    words |= keywords[line]
        if not _LOOP_JUMPS.isdisjoint(words) and _holds_its_loops(function, region):
            words -= _LOOP_JUMPS
        found[region.parent] |= words
    return found


def _holds_its_loops(function: Function, region: FlowRegion) -> bool:
    """Whether the loop of each `break` and `continue` of a region is in the region."""
    if not function.outline or function.raw:
        return region.kind in ("loop", "cyclic")
    keywords = keyword_lines(function)
    for line in region.lines:
        if _LOOP_JUMPS.isdisjoint(keywords.get(line, ())):
            continue
        statement, suite = function.outline.at(line), "body"
        while statement and not (suite == "body" and isinstance(statement.node, LOOPS)):
            suite = statement.suite
            statement = statement.parent
        if statement is None or statement.first < region.first:
            return False
    return True
