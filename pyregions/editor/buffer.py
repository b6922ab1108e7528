"""The unsaved text of one file, and what is known of it. Nothing here knows the protocol."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from ..analysis.function import Function
from ..analysis.loading import failure, load_file
from ..api.check import Linter
from ..core.lazy import lazy
from ..findings import Finding
from ..findings.inquiry import Answers, inquiry_of
from ..sources.source import Source
from ..sources.targets import File


class Checked(NamedTuple):
    line: int
    answers: Answers
    findings: list[Finding]


Memory = dict[Hashable, Checked]
"""By a function's text, and what is known of its callees."""


class Buffer:
    """One version of the text. `memory` is that of the version before."""

    def __init__(self, path: str, text: str, memory: Memory | None = None):
        self.path = path
        self.source = Source(text)
        self.memory = memory or {}
        self.findings: list[Finding] = []
        self.failures: list[str] = []

    @lazy
    def functions(self) -> list[Function]:
        """For facts, which trust less than findings do. Empty if the text does not compile."""
        return load_file(File(self.path, self.source.content), "caught", False)[0]  # type: ignore[arg-type]

    def check(self, linter: Linter) -> None:
        """Look again only at the functions that changed, or that rely on something which did."""
        assert isinstance(self.source.content, str)
        examination = linter.examine_text(self.path, self.source.content)
        functions = examination.functions
        memory: Memory = {}
        self.findings, self.failures = [], []
        for function, text in zip(functions, _texts(functions), strict=True):
            try:
                context = function.code.co_freevars, examination.fingerprint(function)
                key = function.name, text, context, tuple(examination.rules)
                checked = self.memory.get(key)
                if not checked or not inquiry_of(function).agrees_with(checked.answers):
                    found = examination.findings_in(function)
                    checked = Checked(function.line, inquiry_of(function).answers, found)
                memory[key] = checked
                found = [each.moved(function.line - checked.line) for each in checked.findings]
                self.findings += examination.unsilenced(function, found)
            except Exception as error:
                self.failures.append(failure(error, function))
        if functions:  # or else it serves again once the text compiles
            self.memory = memory


def _texts(functions: Sequence[Function]) -> Iterator[str]:
    """Each function's text, and perhaps more: up to the next `def` or `class` outside it.

    That needs no parse, which would take as long as compiling does.
    """
    source = functions[0].source if functions else None
    if source is None:
        return
    ends = [len(source.lines)] * len(functions)
    unfinished: list[tuple[int, int]] = []
    for number, function in enumerate(functions[1:], 1):
        text = source.line(function.line)
        margin = len(text) - len(text.lstrip(" \t"))
        if not function.has_statements:
            ends[number] = max(end or 0 for _, end, _, _ in function.code.co_positions())
            continue
        while unfinished and unfinished[-1][1] >= margin and "\f" not in text:
            ends[unfinished.pop()[0]] = function.line - 1
        unfinished.append((number, -1 if "\f" in text else margin))
    for function, end in zip(functions, ends, strict=True):
        text = "\n".join(source.lines[function.line - 1 : end])
        # Several lambdas may share their lines.
        columns = [] if function.has_statements else [p[2:] for p in function.code.co_positions()]
        yield f"{columns}{text}"
