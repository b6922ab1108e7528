"""The words of `why`, before any layout: for the terminal, the page and the editor alike."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from typing import Final, NamedTuple

from ..analysis.facts import Header, Skip
from ..analysis.function import Function
from ..analysis.statements.circumstances import Circumstances
from ..analysis.statements.confusable import confusable
from .phrases import MATCH_VERBS, VERBS, one_line

_CAUGHT: Final = re.compile(r"except\*? ?(.*?)(?: as \w+)?")
_LONGEST_TEST: Final = 200


class Reason(NamedTuple):
    """One row: source `text` on `lines`, and what it `says` of that.

    `kind` is `header`, `failed` for a test that must be false, `loop`, or the kind of an exit.
    """

    lines: tuple[int, ...]
    kind: str
    text: str
    says: str
    parts: tuple[str, ...] = ()
    """The conditions of an exit, outermost first, that `says` joins."""
    omitted: int = 0
    """How many more conditions it has."""


class Section(NamedTuple):
    title: str
    reasons: list[Reason]


def sections(function: Function, told: Circumstances) -> list[Section]:
    """The titles read as one sentence."""
    under, unless, loops, endless = told

    def reason(skip: Skip) -> Reason:
        return _exit(skip, confusable(function, under, skip.when))

    exits = [reason(skip) for skip in unless if skip.kind != "exception"]
    if raising := [skip for skip in unless if skip.kind == "exception"]:
        exits.append(_exceptions(raising))
    parts = (
        Section("under", [*map(_header, under)]),
        Section("unless it has left at", exits),
        Section("unless it loops forever at", [reason(s) for s in loops if s.line in endless]),
        Section("after the end of", [reason(s) for s in loops if s.line not in endless]),
    )
    found = [section for section in parts if section.reasons] or [Section("always", [])]
    return [Section(f"runs {found[0].title}", found[0].reasons), *found[1:]]


def _header(header: Header) -> Reason:
    line, keyword, test, outcome, raising = header
    text = f"{keyword} {test}" if keyword in ("if", "elif", "while") else test
    if keyword == "try":
        says = f"raised, on {_any_of(raising)}" if raising else "raised"
        says = says if outcome == "raised" else "raised nothing"
    else:
        says = (MATCH_VERBS if keyword in ("case", "except") else VERBS)[outcome]
    return Reason((line,), "failed" if outcome == "false" else "header", text, says)


def _exit(skip: Skip, numbered: Container[int]) -> Reason:
    parts = _conditions(skip.when, numbered)
    if re.match(r"assert\b", skip.text):
        parts.append("it fails")
    if skip.catchers:
        stopper = _any_of(skip.catchers[::-1])
        caught = f"{stopper} does not catch it"
        parts.append(
            caught if skip.kind == "raise" else f"the `finally` of {stopper} lets it go on"
        )
    if parts:
        more = [f"({skip.omitted} more)"] if skip.omitted else []
        says = "when " + " and ".join([*more, *parts])
    else:
        says = "" if skip.kind == "loop" else "whenever it gets there"
    return Reason((skip.line,), skip.kind, skip.text, says, tuple(parts), skip.omitted)


def _exceptions(skips: list[Skip]) -> Reason:
    """One row for all the lines whose exceptions a handler waits for."""
    lines = tuple(sorted({skip.line for skip in skips}))
    text, says = skips[0].text, "when it raises"
    if len(lines) > 1:
        text, says = "an exception", f"from any of {len(lines)} lines in {lines[0]}-{lines[-1]}"
    if catchers := sorted({line for skip in skips for line in skip.catchers}):
        says += f", if {_any_of(catchers)} does not catch it"
    return Reason(lines, "exception", text, says)


def _conditions(headers: Sequence[Header], numbered: Container[int]) -> list[str]:
    """Leaves out what the next one implies: a loop's item, and the clauses that did not match.

    A test on one of the `numbered` lines is given with its line.
    """
    parts: list[str] = []
    for header in headers:
        line, keyword, test, outcome, raising = header
        quoted = f"`{one_line(test, _LONGEST_TEST)}`"
        if line in numbered:
            quoted += f" on line {line}"
        if keyword in ("try", "with"):
            lines = raising or (line,)
            parts.append(f"{_any_of(lines)} raised" if outcome == "raised" else _none_of(lines))
        elif keyword == "except":
            if outcome == "true" and (caught := _CAUGHT.fullmatch(test)) and caught[1]:
                parts[-1] += f" {caught[1]}"
        elif keyword == "case":
            if outcome == "true":
                parts.append(f"{quoted} matches")
        elif keyword == "for":
            if outcome == "done" or header is headers[-1]:
                parts.append(f"{quoted} {VERBS[outcome]}")
        elif outcome == "false":
            is_negation = test.startswith("not ") and not re.search(r"\b(and|or|if)\b", test)
            parts.append(quoted.replace("not ", "", 1) if is_negation else f"not {quoted}")
        elif keyword != "while" or test not in ("True", "1"):
            parts.append(quoted)
    return parts


def _none_of(lines: Sequence[int]) -> str:
    if len(lines) == 1:
        return f"line {lines[0]} did not raise"
    if len(lines) == 2:
        return f"lines {lines[0]} and {lines[1]} did not raise"
    return f"lines {lines[0]}-{lines[-1]} did not raise"


def _any_of(lines: Sequence[int]) -> str:
    if len(lines) <= 2:
        return "line " + " or ".join(map(str, lines))
    return f"a line of {lines[0]}-{lines[-1]}"
