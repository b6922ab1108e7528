"""The best places to split a long function.

Every run between two cuts of a suite is a candidate. A long suite gets only so many cuts, which
keeps the time linear. Candidates are ordered by four things in turn:

1. A run that needs at most five parameters comes before one that needs more.
2. A run that a linter or a type checker will not complain of comes before one that it may.
3. If the function is over the limit of complexity, a run that leaves both halves within it comes
   before one that does not.
4. The greater value comes first. That is what the split gains, divided by what it costs to call:
   its inputs, and twice its outputs. It gains the lines that it takes out, or those that it
   leaves if they are fewer, and the square of the points by which the worse half is simpler than
   the whole. It is worth less if its statements are not all in one control region, and more if
   it begins and ends with a paragraph.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from ..analysis.complexity import LIMIT, Halves, Score, score_of
from ..analysis.function import Function
from ..analysis.scopes.scope import function_scope
from ..sources.inputs import where
from .body import Body, body_of
from .choosing import is_code, trimmed
from .edit import Refusal, source_to_edit, works
from .inference import complaints
from .placement import placement_of
from .plans import Plan
from .runs import Run, can_begin, run_of
from .statements import Loop, Mark, StatementInfo, Suite

LEAST_LINES = 5
MOST_PARAMETERS = 5
"""Pylint's default."""
_MOST_CUTS = 60
_CALL_COST = 4
_MIXED, _PARAGRAPH = 0.6, 1.2


@dataclass(frozen=True)
class Place:
    """`first` takes in the comments above the run. `size` counts lines of code."""

    first: int
    last: int
    size: int
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    returns: bool
    """Whether it holds the function's own `return`."""
    opening: str
    complexity: Halves


@dataclass(frozen=True)
class Ranking:
    """`places` do not overlap, and the best is first."""

    path: str
    function: str
    line: int
    size: int
    complexity: int
    places: tuple[Place, ...] = ()
    cell: int | None = None

    @property
    def where(self) -> str:
        return where(self.path, self.cell)


class _Merit(NamedTuple):
    """The greater is the better."""

    has_few_parameters: bool
    reaches_limit: bool
    value: float


def unsplit(function: Function) -> Ranking:
    """The measures of a function that has source and statements, without any places."""
    score = score_of(function)
    assert score and function.source
    size = sum(is_code(function.source, line) for line in _body_lines(function))
    return Ranking(
        function.path, function.name, function.line, size, score.total, cell=function.cell
    )


def _body_lines(function: Function) -> range:
    """Without the docstring."""
    assert function.outline
    node = function.outline.node
    body = node.body[1:] if ast.get_docstring(node, clean=False) is not None else node.body
    if not body:
        return range(0)
    decorators = getattr(body[0], "decorator_list", ())
    first = min(each.lineno for each in (body[0], *decorators))
    return range(first, (body[-1].end_lineno or first) + 1)


def rank(function: Function, count: int = 5) -> Ranking:
    source_to_edit(function, function.line)
    scope = function_scope(function)
    if scope is None or scope.is_class:
        raise Refusal(f"{function.name} has no statements that can be moved", function.line)
    score = score_of(function)
    assert score
    judge = _Judge(function, body_of(scope), score)
    scored = sorted(judge.scored(), key=lambda each: each[1].run.lines)
    scored.sort(key=lambda each: each[0], reverse=True)
    places: list[Place] = []

    def is_free(plan: Plan) -> bool:
        first, last = plan.run.lines
        return not any(first <= place.last and place.first <= last for place in places)

    for plan in _possible(scored, is_free):
        plan, _, _ = trimmed(plan, *plan.run.lines)
        if works(plan):
            places.append(judge.place(plan))
            if len(places) == count:
                break
    return replace(unsplit(function), places=tuple(places))


def _possible(scored: list[tuple[_Merit, Plan]], is_free: Callable[[Plan], bool]) -> Iterator[Plan]:
    """Those without obstacles, best first. Complaints are costly, so they are looked for here."""
    for _, tier in groupby(scored, lambda each: each[0].has_few_parameters):
        put_off = []
        for _, plan in tier:
            if not is_free(plan) or any(plan.obstacles()):
                continue
            if any(complaints(plan)):
                put_off.append(plan)
            else:
                yield plan
        yield from filter(is_free, put_off)


class _Judge:
    def __init__(self, function: Function, body: Body, score: Score):
        self._body = body
        self._score = score
        self._source = source = body.scope.source
        lines = _body_lines(function)
        self._top = lines.start
        self._counts = [0, *accumulate(is_code(source, line) for line in lines)]
        self._total = self._counts[-1]
        self._regions = {
            line: number
            for number, region in enumerate(function.control_regions())
            for line in region.lines
        }
        placement = placement_of(body)
        self._receiver = body.mask([placement.receiver]) if placement.is_bound else 0

    def scored(self) -> Iterator[tuple[_Merit, Plan]]:
        for suite in dict.fromkeys(statement.suite for statement in self._body.statements):
            pieces = self._pieces(suite)
            regions = [set(map(self._region, piece.statements)) - {None} for piece in pieces]
            for start, run in enumerate(pieces):
                seen: set[int | None] = set()
                for end in range(start, len(pieces)):
                    run = run.joined(pieces[end]) if end > start else run
                    seen |= regions[end]
                    if candidate := self._candidate(run, is_mixed=len(seen) > 1):
                        yield candidate

    def _candidate(self, run: Run, is_mixed: bool) -> tuple[_Merit, Plan] | None:
        size, whole = self._size(run), self._score.total
        if size < LEAST_LINES or run.first.is_elif:
            return None
        smaller = min(size, self._total - size)
        worse = max(self._score.split(run.first.node, run.last.node))
        reaches_limit = worse <= LIMIT < whole
        if smaller < LEAST_LINES and not (whole > LIMIT and worse < whole):
            return None
        plan = Plan(self._body, run)
        inputs = (plan.inputs & ~self._receiver).bit_count()
        gain = smaller + max(whole - worse, 0) ** 2
        value = gain * self._neatness(run) / (_CALL_COST + inputs + 2 * plan.outputs.bit_count())
        if is_mixed:
            value *= _MIXED
        return _Merit(inputs <= MOST_PARAMETERS, reaches_limit, value), plan

    def place(self, plan: Plan) -> Place:
        run, body = plan.run, self._body
        first = run.first.first
        above = run.suite.statements[run.first.index - 1].last if run.first.index else 0
        while first - 1 > above and self._source.line(first - 1).lstrip().startswith("#"):
            first -= 1
        inputs, outputs = body.spelled(plan.inputs & ~self._receiver), body.spelled(plan.outputs)
        opening = self._source.line(first).strip()
        return Place(
            first,
            run.last.last,
            self._size(run),
            (*inputs,),
            (*outputs,),
            Mark.RETURN in run.marks,
            opening,
            self._halves(plan),
        )

    def _halves(self, plan: Plan) -> Halves:
        """`Score.split`, with the cases that it leaves to a new score."""
        run, score = plan.run, self._score
        moved = [statement.node for statement in run.statements]
        caller = score.split(moved[0], moved[-1]).caller
        if not run.suite.owner:
            nodes = [statement.node for statement in run.suite.statements]
            call = ast.Return(lineno=0) if plan.returns else ast.Pass(lineno=0)
            nodes[run.first.index : run.last.index + 1] = [call]
            caller = Score(nodes, score.name, score.is_function).total
        if plan.outputs:
            moved.append(ast.Return(lineno=0))
        return Halves(caller, Score(moved).total)

    def _pieces(self, suite: Suite) -> list[Run]:
        """The runs from each cut to the next. Where there are too many, paragraphs come first."""
        statements = suite.statements
        cuts = [statement.index for statement in statements if can_begin(statement)]
        if len(cuts) > _MOST_CUTS:
            stride = -(-len(cuts) // _MOST_CUTS)
            groups = (cuts[at : at + stride] for at in range(0, len(cuts), stride))
            cuts = [
                max(group, key=lambda i: self._opens_paragraph(statements[i])) for group in groups
            ]
        return [run_of(statements[start:end]) for start, end in pairwise([*cuts, len(statements)])]

    def _size(self, run: Run) -> int:
        first, last = run.lines
        return self._counts[last + 1 - self._top] - self._counts[max(first - self._top, 0)]

    def _region(self, statement: StatementInfo) -> int | None:
        """None for a loop, whose header is also in the region of its own rounds."""
        return None if isinstance(statement.node, Loop) else self._regions.get(statement.first)

    def _opens_paragraph(self, statement: StatementInfo) -> bool:
        return statement.index == 0 or not is_code(self._source, statement.first - 1)

    def _neatness(self, run: Run) -> float:
        after = run.suite.statements[run.last.index + 1 : run.last.index + 2]
        closes = not after or self._opens_paragraph(after[0])
        return _PARAGRAPH ** (self._opens_paragraph(run.first) + closes)
