"""The list of the most complex functions, for `show --top` and for `extract` of whole files.

Every function is scored, which needs no flow graph. Splits are planned in a second pass, and only
for the functions that are listed.
"""

from __future__ import annotations

from argparse import Namespace
from heapq import heappush, heappushpop
from itertools import count
from typing import IO, NamedTuple

from ..analysis.complexity import LIMIT, complexity
from ..analysis.function import Function
from ..analysis.loading import failure, load_file
from ..batch.runner import run_all
from ..extraction.ranking import Ranking, rank, unsplit
from ..report.layout import Page
from ..report.ranking import Survey, survey_entry, survey_rows
from ..report.schema import encode
from ..sources.targets import File
from .output import is_watched
from .rendering import Rendering

_NO_SOURCE = "has no source, which complexity is measured on"
_PLANNING_COST = 4
"""Planning a split takes about this many times as long as scoring its file."""


class _Scored(NamedTuple):
    """`ranking` has no places yet, and is None for a function without source."""

    ranking: Ranking | None


class _Listed(NamedTuple):
    """The greatest is the most complex and, of those, the first that was seen."""

    complexity: int
    earliness: int
    ranking: Ranking
    file: File


_Work = tuple[File, list[Ranking]]
_Planned = tuple[list[Ranking], list[str]]


def write_top(options: Namespace, stream: IO[str]) -> int:
    """Gives the exit status."""
    rendering = Rendering(options, is_watched())
    listed, total, over_limit = _most_complex(rendering, options.top)
    rankings = _with_splits(listed, rendering)
    survey = Survey(rankings, total, over_limit, rendering.errors)
    if options.format == "json":
        stream.write(encode(survey_entry(survey)) + "\n")
    else:
        page = Page.fitting(stream)
        stream.write(page.render(survey_rows(survey, page)))
    return 2 if rendering.errors else 0


def _most_complex(rendering: Rendering, most: int) -> tuple[list[_Listed], int, int]:
    """Also how many functions there are, and how many of them are over the limit."""
    heap: list[_Listed] = []
    total = over_limit = 0
    earliness = count(0, -1)
    seen = set()
    for file, _, results in rendering.results(_scored):
        if any(each and not each.ranking for each in results):
            rendering.fail(file.path, _NO_SOURCE)
        for ranking in (each.ranking for each in results if each and each.ranking):
            if _key(ranking) in seen:  # two targets can hold one function
                continue
            seen.add(_key(ranking))
            total += 1
            over_limit += ranking.complexity > LIMIT
            push = heappush if len(heap) < most else heappushpop
            push(heap, _Listed(ranking.complexity, next(earliness), ranking, file))
    return sorted(heap, reverse=True), total, over_limit


def _scored(function: Function) -> _Scored | None:
    """None for what is not listed: a class body, a lambda, or a top level with no decision."""
    if not function.has_statements or function.scope == "class":
        return None
    score = complexity(function)
    if score is None:
        return None if function.source else _Scored(None)
    return _Scored(unsplit(function)) if score or function.scope != "module" else None


def _with_splits(listed: list[_Listed], rendering: Rendering) -> list[Ranking]:
    wanted: dict[File, list[Ranking]] = {}
    for each in listed:
        if each.ranking.cell is None:  # a notebook cannot be edited
            wanted.setdefault(each.file, []).append(each.ranking)
    work = list(wanted.items())
    results = run_all(_planned, work, rendering.options.jobs, _lost, _cost)
    planned = {}
    for (file, _), (rankings, errors) in zip(work, results, strict=True):
        planned.update({_key(ranking): ranking for ranking in rankings})
        for cause in errors:
            rendering.fail(file.path, cause)
    return [planned.get(_key(each.ranking), each.ranking) for each in listed]


def _planned(work: _Work) -> _Planned:
    file, wanted = work
    places = {(each.function, each.line) for each in wanted}
    rankings, errors = [], []
    for function in load_file(file, "caught", raw=False)[0]:
        if (function.name, function.line) in places:
            try:
                rankings.append(rank(function, count=1))
            except Exception as error:
                errors.append(failure(error, function))
    return rankings, errors


def _lost(work: _Work, cause: str) -> _Planned:
    return [], [cause]


def _cost(work: _Work) -> int:
    file, wanted = work
    return _PLANNING_COST * len(wanted) * len(file.content)


def _key(ranking: Ranking) -> tuple[str, int | None, str, int]:
    return ranking.path, ranking.cell, ranking.function, ranking.line
