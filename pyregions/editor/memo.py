"""The findings of each function, kept from one version of the text to the next.

The rules run again only on a function that has changed, or that relies on something which has.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..analysis.function import Function
from ..analysis.loading import failure
from ..findings import Finding
from ..findings.examination import Examination
from ..findings.queries import Answers, queries_of
from ..sources.source import Source


class Outcome(NamedTuple):
    """Of one function: its findings, silenced or not, or else why its analysis failed."""

    findings: list[Finding]
    failure: str | None = None


class _Entry(NamedTuple):
    line: int
    answers: Answers
    findings: list[Finding]


class Memo:
    def __init__(self) -> None:
        self._entries: dict[Hashable, _Entry] = {}
        """By a function's text, the rules, and what is known of its callees."""

    def outcomes(self, examination: Examination) -> Iterator[Outcome]:
        """One function at a time. What has been done is kept if the caller stops early."""
        functions, keys = examination.functions, set()
        for function, text in zip(functions, _texts(functions), strict=True):
            try:
                context = function.code.co_freevars, examination.fingerprint(function)
                key = function.name, text, context, tuple(examination.rules)
                keys.add(key)
                outcome = Outcome(self._findings(key, function, examination))
            except Exception as error:
                outcome = Outcome([], failure(error, function))
            yield outcome
        self._entries = {key: entry for key, entry in self._entries.items() if key in keys}

    def _findings(
        self, key: Hashable, function: Function, examination: Examination
    ) -> list[Finding]:
        entry, queries = self._entries.get(key), queries_of(function)
        if not entry or not queries.agrees_with(entry.answers):
            found = examination.findings_in(function)
            entry = self._entries[key] = _Entry(function.line, queries.answers, found)
        return [each.moved(function.line - entry.line) for each in entry.findings]


def _texts(functions: Sequence[Function]) -> Iterator[Hashable]:
    """Each function's text, and perhaps more: up to the next `def` or `class` outside it.

    That needs no parse, which would take as long as compiling does.
    """
    source = functions[0].source
    assert source, "an examination has no functions without it"
    for function, end in zip(functions, _last_lines(functions, source), strict=True):
        text = "\n".join(source.lines[function.line - 1 : end])
        if function.has_statements:
            yield text
        else:  # several lambdas may share their lines, so their columns tell them apart
            yield text, tuple(position[2:] for position in function.code.co_positions())


def _last_lines(functions: Sequence[Function], source: Source) -> list[int]:
    ends = [len(source.lines)] * len(functions)
    unfinished: list[tuple[int, int]] = []
    """The index and indentation of each `def` or `class` that may hold the next one."""
    for index, function in enumerate(functions[1:], 1):
        header = source.line(function.line)
        if not function.has_statements:
            ends[index] = max(end or 0 for _, end, _, _ in function.code.co_positions())
        elif "\f" in header:  # its indentation is in doubt, so it ends nothing, and never ends
            unfinished.append((index, -1))
        else:
            indentation = len(header) - len(header.lstrip(" \t"))
            while unfinished and unfinished[-1][1] >= indentation:
                ends[unfinished.pop()[0]] = function.line - 1
            unfinished.append((index, indentation))
    return ends
