"""Condition coverage, as text and as JSON. The words here are also those of the page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

from ..analysis.facts import Condition
from ..cover.prerequisites import Group, Need
from ..cover.results import Coverage, FileCoverage, FunctionCoverage, Gap, LeftOut, Measured
from ..sources.source import Source
from .layout import Page, Row, counted, width_of
from .phrases import listed, one_line
from .schema import SCHEMA

_NEAREST: Final = 3
"""How many of the needs from earlier statements are told, and how many from the gap's own."""
_LONGEST_TEST: Final = 70
_LONGEST_LINE: Final = 120
_LONGEST_PLACE: Final = 40
_NEEDS_WIDTH: Final = 100
_NAMED: Final = 3

_WORDS: Final = {
    "true": "`{}` true",
    "false": "`{}` false",
    "matches": "`{}` to match",
    "does not match": "`{}` not to match",
    "done": "`{}` to end without a break",
    "raised": "an exception in the `{}`",
}
_CAUSES: Final = {
    "changed": "it has changed since the run",
    "edited": "it changed during the run",
    "unseen": "it was run in a way that cannot be recorded",
    "superseded": "runs of another version of it",
    "rewritten": "rewritten before it ran, as pytest does for `assert`",
    "early": "run before the recording began",
    "unexplained": "a jump fits no operand, which is a fault of pyregions",
}


def never(condition: Measured) -> str:
    if len(condition.missing) == 2:
        return "never evaluated"
    return "never true" if condition.false else "never false"


def need_words(need: Need, line: int | None = None) -> str:
    """With `line`, each part that is from elsewhere says from where."""
    lines = sorted(set(_lines_of(need)))
    if line is None or lines == [line]:
        return _joined(need)
    if len(lines) == 1:
        return f"{_joined(need)} (line {lines[0]})"
    return f"{_joined(need)} (lines {listed(lines, 4)})"


def _joined(need: Need, is_inner: bool = False) -> str:
    if isinstance(need, Condition):
        return _WORDS[need.outcome].format(one_line(need.test or "", _LONGEST_TEST))
    word = " and " if need.kind == "all" else " or "
    text = word.join(_joined(part, is_inner=True) for part in need.parts)
    return f"({text})" if is_inner else text


def _lines_of(need: Need) -> Iterator[int]:
    for part in need.parts if isinstance(need, Group) else (need,):
        if isinstance(part, Group):
            yield from _lines_of(part)
        else:
            yield part.line


def needs_sentence(gap: Gap) -> str:
    """The nearest needs. Nothing, if the operand is evaluated whenever its function runs."""
    return " ".join(_needs_parts(gap))


def _needs_parts(gap: Gap) -> list[str]:
    before, within = gap.needs
    parts = [need_words(need, gap.condition.line) for need in before[-_NEAREST:]]
    parts += map(need_words, within[-2 * _NEAREST :])
    more = len(before) + len(within) - len(parts)
    if len(parts) > 1:
        parts[-1] = f"and {parts[-1]}"
    parts[:-1] = [f"{part}," for part in parts[:-1]]
    if more:
        parts[-1:] = [f"{parts[-1]};", f"also {counted(more, 'earlier need')}"]
    return parts


def left_out_words(left_out: LeftOut) -> str:
    cause = left_out.message or _CAUSES[left_out.cause]
    if not left_out.functions:
        return f"left out: {cause}"
    names = [name for name, _ in left_out.functions]
    if len(names) > _NAMED + 1:
        names[_NAMED:] = [f"and {len(names) - _NAMED} more"]
    return f"left out {', '.join(names)}: {cause}"


def summary(coverage: Coverage) -> str:
    shown = coverage.outcomes - coverage.taken - coverage.hidden
    return (
        f"{counted(coverage.hidden, 'gap')} that branch coverage does not show, {shown:,} that it "
        f"does; {coverage.taken:,} of {counted(coverage.outcomes, 'outcome')} taken"
    )


def cover_entry(coverage: Coverage) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "totals": {"outcomes": coverage.outcomes, "taken": coverage.taken},
        "files": [
            {"path": file.path, "conditions": list(map(_condition_entry, file.conditions))}
            for file in coverage.files
        ],
        "gaps": [_gap_entry(file, gap) for file in coverage.files for gap in file.gaps],
        "never_ran": [entry for file in coverage.files for entry in _never_ran_entries(file)],
        "left_out": [entry for each in coverage.left_out for entry in _left_out_entries(each)],
    }


def _condition_entry(condition: Measured) -> dict[str, Any]:
    return {
        "function": condition.function,
        "line": condition.line,
        "column": condition.column,
        "test": condition.test,
        "true": condition.true,
        "false": condition.false,
    }


def _gap_entry(file: FileCoverage, gap: Gap) -> dict[str, Any]:
    condition = gap.condition
    return {
        "path": file.path,
        "line": condition.line,
        "column": condition.column,
        "end_line": condition.end_line,
        "end_column": condition.end_column,
        "test": condition.test,
        "missing": [str(truth).lower() for truth in condition.missing],
        "hidden": gap.is_hidden,
        "needs": [_need_entry(need) for need in (*gap.needs.before, *gap.needs.within)],
    }


def _need_entry(need: Need) -> dict[str, Any]:
    if isinstance(need, Condition):
        return need.to_dict()
    return {need.kind: list(map(_need_entry, need.parts))}


def _never_ran_entries(file: FileCoverage) -> Iterator[dict[str, Any]]:
    if not file.ran:
        yield {"path": file.path, "function": None, "line": None}
        return
    for each in file.functions:
        if not each.ran:
            yield {"path": file.path, "function": each.function.name, "line": each.function.line}


def _left_out_entries(left_out: LeftOut) -> Iterator[dict[str, Any]]:
    message = left_out.message or _CAUSES[left_out.cause]
    for name, line in left_out.functions or [(None, None)]:
        place = {"path": left_out.path, "function": name, "line": line}
        yield {**place, "cause": left_out.cause, "message": message}


def cover_rows(coverage: Coverage, page: Page) -> list[Row]:
    """Hidden gaps come first, and the totals last."""
    rows = _gap_rows(coverage, page, hidden=True)
    shown = _gap_rows(coverage, page, hidden=False)
    if shown:
        rows += [[("Gaps that branch coverage shows too", "bold underline")], [], *shown]
    brief = [row for file in coverage.files for row in _unreached_rows(file, page)]
    rows += [*brief, []] if brief else []
    for each in coverage.left_out:
        rows += page.paragraph(f"{each.path}: {left_out_words(each)}", "yellow")
    rows += [[]] if coverage.left_out else []
    return [*rows, [(summary(coverage), "bold")]]


def _gap_rows(coverage: Coverage, page: Page, hidden: bool) -> list[Row]:
    rows: list[Row] = []
    for file in coverage.files:
        source = file.functions[0].function.source
        assert source is not None
        for gap in file.gaps:
            if gap.is_hidden == hidden:
                rows += [*_rows_of_gap(file.path, source, gap, page), []]
    return rows


def _rows_of_gap(path: str, source: Source, gap: Gap, page: Page) -> list[Row]:
    """The source is never wrapped, but after a long path it has a row of its own."""
    place = page.user(f"{path}:{gap.condition.line}") + "  "
    before, marked, after = _pieces(source, gap.condition, page)
    rows: list[Row] = []
    if len(place) > _LONGEST_PLACE and width_of(place + before + marked + after) > page.width:
        rows.append([(place, "bold")])
        place = "    "
    margin, words = width_of(place + before), never(gap.condition)
    carets = "^" * max(width_of(marked), 1)
    if margin + len(f"{carets} {words}") > page.width and margin > len(words):
        underline = f"{words} {carets}".rjust(margin + len(carets))
    else:
        underline = f"{' ' * margin}{carets} {words}"
    rows += [[(place, "bold"), (before + marked + after, "code")], [(underline, "red")]]
    if needs := _needs_parts(gap):
        rows += [[(row, "")] for row in _needs_rows(needs, page)]
    return rows


def _needs_rows(parts: list[str], page: Page) -> list[str]:
    """A row ends only between two needs. The terminal wraps one that is longer than it."""
    rows = [f"    a test needs: {page.own(parts[0])}"]
    for part in map(page.own, parts[1:]):
        if width_of(f"{rows[-1]} {part}") <= max(page.width, _NEEDS_WIDTH):
            rows[-1] += f" {part}"
        else:
            rows.append(f"        {part}")
    return rows


def _pieces(source: Source, condition: Measured, page: Page) -> tuple[str, str, str]:
    """The first line of a condition before, at and after it. A very long one is cut."""
    text, start = source.line(condition.line), condition.column - 1
    end = condition.end_column - 1 if condition.end_line == condition.line else len(text)
    before, marked, after = text[:start].lstrip(), text[start:end], text[end:].rstrip()
    if len(before + marked + after) > _LONGEST_LINE:
        room = _LONGEST_LINE // 3
        before = before if len(before) <= room else f"...{before[-room:]}"
        marked, after = marked[: 2 * room], marked[2 * room :] + after
        after = after if len(after) <= room else f"{after[:room]}..."
    first, second, third = (page.user(each.replace("\t", " ")) for each in (before, marked, after))
    return first, second, third


def _unreached_rows(file: FileCoverage, page: Page) -> Iterator[Row]:
    if not file.ran:
        words = f"never ran: {counted(len(file.conditions), 'condition')}"
        yield [(page.user(file.path), "bold"), (f"  {words}", "")]
        return
    for each in file.functions:
        if each.unreached:
            line = each.unreached[0].line if each.ran else each.function.line
            words = f"{page.user(each.function.name)} {page.own(unreached_words(each))}"
            yield [(page.user(f"{file.path}:{line}"), "bold"), (f"  {words}", "")]


def unreached_words(function: FunctionCoverage) -> str:
    """What follows the function's name."""
    count = counted(len(function.unreached), "condition")
    if not function.ran:
        return f"never ran: {count}"
    lines = sorted({each.line for each in function.unreached})
    return f"never came to {count}, on line{'s' * (len(lines) > 1)} {listed(lines, 6)}"
