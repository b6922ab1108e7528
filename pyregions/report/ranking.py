"""The most complex functions, and the best places to split one, as text and as JSON."""

from __future__ import annotations

import os
import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..analysis.complexity import LIMIT
from ..extraction.ranking import LEAST_LINES, Place, Ranking
from .layout import Page, Row, counted, cut, width_of, wrap
from .phrases import takes_and_gives
from .schema import SCHEMA

_HEADINGS = ("complexity", "best split", "leaves")


class Survey(NamedTuple):
    """`rankings` are of the most complex of `total` functions. `errors` are paths and causes."""

    rankings: Sequence[Ranking]
    total: int
    over_limit: int
    errors: Sequence[tuple[str, str]]


def ranking_rows(ranking: Ranking, page: Page) -> list[Row]:
    title = page.user(f"{ranking.where}:{ranking.line}  {ranking.function}")
    measures = f"  {counted(ranking.size, 'line')} of code, complexity {ranking.complexity}"
    rows: list[Row] = [[(title, "bold"), (measures, "dim")], []]
    if not ranking.places:
        text = f"No range can be extracted that leaves two parts of {LEAST_LINES} lines or more."
        return rows + page.paragraph(text, indent=0)
    width = max(len(_span(place)) for place in ranking.places) + 2
    room = page.width - width
    for place in ranking.places:
        opening = cut(page.user(place.opening), room, "...")
        rows.append([(_span(place).ljust(width), "bold"), (opening, "code")])
        needs = takes_and_gives(place.inputs, place.outputs, place.returns)
        caller, helper = place.complexity
        for text in (
            f"{counted(place.size, 'line')}; {needs}",
            f"complexity {ranking.complexity} → {caller} here, and {helper} in the new function",
        ):
            rows += [[(" " * width + row, "")] for row in wrap(page.own(text), room)]
    return [*rows, [], _command_row(ranking, page)]


def survey_rows(survey: Survey, page: Page) -> list[Row]:
    """A row for each function. Its name comes last, since it has no bound and must not be cut."""
    rankings = survey.rankings
    if not rankings:
        return [] if survey.errors else page.paragraph("There are no functions.")
    cells = [_HEADINGS, *map(_cells, rankings)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    figures = [f"{a:>{widths[0]}}  {b:<{widths[1]}}  {c:<{widths[2]}}  " for a, b, c in cells]
    places = [f"{each.where}:{each.line}  " for each in rankings]
    longest = max(width_of(p + each.function) for p, each in zip(places, rankings, strict=True))
    folder = _shared_folder(places) if len(figures[0]) + longest > page.width else ""

    rows: list[Row] = [[(page.user(folder), "underline")]] if folder else []
    rows.append([(f"{figures[0]}function", "dim")])
    for ranking, start, place in zip(rankings, figures[1:], places, strict=True):
        where, name = page.user(place.removeprefix(folder)), page.user(ranking.function)
        rows.append([(start, ""), (where, "dim"), (name, "bold")])
    verb = "has" if survey.over_limit == 1 else "have"
    text = (
        f"{survey.over_limit:,} of {counted(survey.total, 'function')} {verb} a cognitive "
        f"complexity over {LIMIT}."
    )
    first = next((each for each in rankings if each.places), None)
    if first is None:
        return [*rows, [], *page.paragraph(text, "dim", 0)]
    caller, helper = first.places[0].complexity
    text += (
        f" `{caller} + {helper}` means that the split leaves {caller} in the function, and that "
        f"the new function has {helper}."
    )
    return [*rows, [], *page.paragraph(text, "dim", 0), _command_row(first, page)]


def _cells(ranking: Ranking) -> tuple[str, str, str]:
    if not ranking.places:
        return str(ranking.complexity), "none", ""
    best = ranking.places[0]
    return str(ranking.complexity), _span(best), "{} + {}".format(*best.complexity)


def _span(place: Place) -> str:
    return f"{place.first}-{place.last}"


def _shared_folder(paths: Sequence[str]) -> str:
    """With its last separator."""
    folder = paths[0][: paths[0].rfind(os.sep) + 1]
    while not all(path.startswith(folder) for path in paths):
        folder = folder[: folder.rfind(os.sep, 0, -1) + 1]
    return folder if folder != os.sep else ""


def _command_row(ranking: Ranking, page: Page) -> Row:
    target = shlex.quote(f"{ranking.path}:{_span(ranking.places[0])}")
    return [(page.user(f"To see the first: pyregions extract {target} --name NAME"), "dim")]


def rankings_entry(rankings: Sequence[Ranking]) -> dict[str, Any]:
    return {"schema": SCHEMA, "functions": list(map(_ranking_entry, rankings))}


def survey_entry(survey: Survey) -> dict[str, Any]:
    return rankings_entry(survey.rankings) | {
        "totals": {"functions": survey.total, "limit": LIMIT, "over_limit": survey.over_limit},
        "errors": [{"path": path, "error": cause} for path, cause in survey.errors],
    }


def _ranking_entry(ranking: Ranking) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "path": ranking.path,
        "function": ranking.function,
        "line": ranking.line,
        "size": ranking.size,
        "complexity": ranking.complexity,
        "places": list(map(_place_entry, ranking.places)),
    }
    if ranking.cell is not None:
        entry["cell"] = ranking.cell
    return entry


def _place_entry(place: Place) -> dict[str, Any]:
    return {
        "lines": [place.first, place.last],
        "size": place.size,
        "inputs": list(place.inputs),
        "outputs": list(place.outputs),
        "returns": place.returns,
        "complexity": place.complexity._asdict(),
    }
