"""The answer to `why`, as text and as JSON. The text is kept to one small screen if it can be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import Any, Final

from ..analysis.facts import Header, Skip
from ..analysis.statements.circumstances import Circumstances
from ..analysis.why import Why
from .layout import Page, Row, counted, cut, width_of, wrap
from .phrases import listed
from .reasons import Reason, Section, sections
from .schema import SCHEMA
from .steps import Telling

_ROWS: Final = 20
_NEAREST_EXITS: Final = 3
_WHOLE: Final = 8
"""The rows that one test may take."""
_GAP: Final = 3
_HANGING: Final = 6
_HEADERS: Final = ("header", "failed")


def why_entry(why: Why) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "path": why._function.path,
        **({} if why._function.cell is None else {"cell": why._function.cell}),
        "function": why._function.name,
        "line": why.line,
        "note": why.note,
        "under": _entries(why.under),
        "unless": _entries(why.unless),
        "loops": _entries(why.loops),
        "steps": [
            {
                "id": number,
                **step.condition.to_dict(),
                "after": list(step.after),
                "again": list(step.again),
                "necessary": step.necessary,
            }
            for number, step in enumerate(why.steps)
        ],
        "after": list(why.after),
        "again": list(why.again),
        "runs_with": list(why.runs_with),
    }


def _entries(records: Sequence[Header | Skip] | None) -> list[dict[str, Any]] | None:
    return None if records is None else [record.to_dict() for record in records]


def why_rows(why: Why, page: Page) -> list[Row]:
    rows = _title_rows(why, page)
    if why.note:
        rows += [[], *page.paragraph(why.note, "yellow")]
    if not why.steps:
        return rows
    ending: list[Row] = []
    statement = why._function.flow.statement
    if others := sorted(set(map(statement, why.runs_with)) - {statement(why.line)}):
        ending = [[], *page.paragraph(f"runs together with {listed(others, 6)}", "dim")]
    if why.under is None or why.unless is None or why.loops is None:
        steps = [page.paragraph(text, style, 8) for text, style in Telling(why).sentences()]
        return [*rows, [], *(row for paragraph in steps for row in paragraph), *ending]
    room = _ROWS - len(rows) - 1
    whole = sections(why._function, Circumstances(why.under, why.unless, why.loops, why._endless))
    for told, most in _shorter_and_shorter(whole):
        body = _table(told, page, most)
        if len(body) <= room:
            break
    return [*rows, [], *body, *(ending if len(body) + len(ending) <= room else ())]


def _title_rows(why: Why, page: Page) -> list[Row]:
    function = why._function
    text = page.user(function.source.line(why.line).strip() if function.source else "")
    place, name = page.user(f"{function.where}:{why.line}"), page.user(f"in {function.name}")
    if text and width_of(f"{place}  {text}    {name}") <= page.width:
        return [[(f"{place}  ", "bold"), (text, "code"), (f"    {name}", "dim")]]
    rows: list[Row] = [[(row, "bold")] for row in wrap(f"{place}  {name}", page.width, 4)]
    quoted = _fitted(f"    {text}", page.width, 2, page.own("…")) if text else []
    return [*rows, *([(row, "code")] for row in quoted)]


def _shorter_and_shorter(whole: list[Section]) -> Iterator[tuple[list[Section], int]]:
    """Ways to tell it, each with the rows that a reason may take."""
    most = max(len(section.reasons) for section in whole)
    if most < _ROWS:
        yield from ((whole, rows) for rows in (_WHOLE, 3, 2))
    joined = [Section(title, _chains_joined(reasons)) for title, reasons in whole]
    for kept in range(min(most, _ROWS), _NEAREST_EXITS - 1, -1):
        yield [Section(title, _exits_grouped(reasons, kept)) for title, reasons in joined], 2
    yield [Section(title, _exits_grouped(reasons, 0)) for title, reasons in joined], 1


def _chains_joined(reasons: list[Reason]) -> list[Reason]:
    """The arms of a long chain that all fail take one row."""
    joined: list[Reason] = []
    for has_failed, members in groupby(reasons, lambda reason: reason.kind == "failed"):
        run = list(members)
        if has_failed and len(run) > 3:
            lines = tuple(reason.lines[0] for reason in run[1:])
            run[1:] = [
                Reason(
                    lines,
                    "failed",
                    counted(len(lines), "more test"),
                    f"all fail, down to line {lines[-1]}",
                )
            ]
        joined += run
    return joined


def _exits_grouped(reasons: list[Reason], kept: int) -> list[Reason]:
    """All but a few exits take one row for each kind. Raises go first, and then the farthest."""
    exits = [r for r in reasons if r.kind in ("raise", "return", "break", "continue", "loop")]
    exits.sort(key=lambda reason: reason.kind != "raise")
    groups: dict[str, list[Reason]] = {}
    for reason in exits[: max(len(exits) - kept, 0)]:
        groups.setdefault(reason.kind, []).append(reason)
    standing: dict[Reason, Reason | None] = {}
    for kind, group in groups.items():
        if len(group) > 1:
            lines = tuple(reason.lines[0] for reason in group)
            standing.update(dict.fromkeys(group))
            says = f"on lines {listed(lines, 12)}"
            standing[group[0]] = Reason(lines, kind, counted(len(lines), kind), says)
    return [told for reason in reasons if (told := standing.get(reason, reason))]


def _table(told: list[Section], page: Page, most: int) -> list[Row]:
    """Three columns: line, source, and what is said of it. A reason has at `most` so many rows."""
    reasons = [reason for section in told for reason in section.reasons]
    number_width = max([len(str(reason.lines[0])) for reason in reasons], default=0) + 2
    room, dots = page.width - number_width - 2 - _GAP, page.own("…")
    texts = {reason: _source(reason, page, room // 3) for reason in reasons}
    shared = max([n for n in map(width_of, texts.values()) if n <= room * 2 // 5], default=0)
    rows: list[Row] = []
    for title, members in told:
        rows.append([(title, "bold")])
        column = max([shared, *(width_of(texts[reason]) for reason in members)])
        if members and members[0].kind in _HEADERS:
            column = min(column, max(room - max(len(r.says) for r in members), room // 2))
        else:
            column = min(column, room * 2 // 5)
        for reason in members:
            left = _fitted(texts[reason], column, _WHOLE if reason.kind in _HEADERS else 1, dots)
            right = _said(reason, page, room - column, most)
            for at, (code, words) in enumerate(zip_longest(left, right, fillvalue="")):
                place = f"{'' if at else reason.lines[0]:>{number_width}}  "
                gap = " " * (column - width_of(code) + _GAP)
                rows.append([(place, "dim"), (code, "code"), (gap, ""), (words, "green")])
    return rows


def _source(reason: Reason, page: Page, width: int) -> str:
    """A header is the point of its row. An exit is only a name, so its arguments may go."""
    text = page.user(reason.text)
    callee, bracket, _ = text.partition("(")
    if reason.kind in _HEADERS or width_of(text) <= width:
        return text
    if reason.kind == "raise" and bracket and not callee.startswith("assert"):
        return callee + page.own("(…)")
    return cut(text, width, page.own("…"))


def _said(reason: Reason, page: Page, width: int, most: int) -> list[str]:
    """An exit's conditions are broken between one another. The outermost give way first."""
    parts, dots = [page.own(part) for part in reason.parts], page.own("…")
    if not parts:
        return _fitted(page.own(reason.says), width, most, dots)
    for dropped in range(len(parts)):
        more = f"({dropped + reason.omitted} more)"
        first, *rest = [more, *parts[dropped:]] if dropped or reason.omitted else parts
        rows = [f"when {first}"]
        for part in rest:
            if width_of(f"{rows[-1]} and {part}") <= width or rows[-1] == f"when {more}":
                rows[-1] += f" and {part}"
            else:
                rows.append(f" and {part}")
        if sum(len(wrap(row, width, _HANGING)) for row in rows) <= most:
            break
    return [piece for row in rows for piece in _fitted(row, width, most, dots)]


def _fitted(text: str, width: int, most: int, dots: str) -> list[str]:
    """At most so many rows. What does not fit is cut off at the end."""
    if most == 1:
        return [cut(text, width, dots)]
    rows = wrap(text[: width * (most + 1)], width, _HANGING)
    if len(rows) > most:
        rows[most - 1 :] = [cut(f"{rows[most - 1]} {dots}", width, dots)]
    return rows
