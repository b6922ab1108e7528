"""An open file, through all the versions of its text. Nothing here knows the protocol."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from typing import NamedTuple

from ..analysis.callees.context import Summary, Told
from ..analysis.callees.summary import summarise
from ..analysis.complexity import complexity
from ..analysis.function import Function
from ..analysis.loading import failure
from ..analysis.mentions import enclosing
from ..api.check import Linter
from ..extraction.ranking import Place
from ..findings import Finding
from ..findings.comments import Comment
from .buffer import Buffer
from .drift import Drift
from .hints import Hint, exit_hints, join_hints, split_hint
from .memo import Memo
from .splits import Splits, def_line, is_complex

Teller = Callable[[str, Summary], Told | None]
"""`Surveyor.told`."""

_ROUNDS = 4
"""What a file is told can change its summary, and in a cycle of imports that comes back to it."""
_RANKED_LINES = 4000
"""One request for hints ranks as many functions as the file's length goes into this, or one."""


class _Examined(NamedTuple):
    """The findings of a buffer, before comments and the baseline, and what they depended on."""

    buffer: Buffer
    options: object
    told: Told
    summary: Summary
    findings: list[Finding]
    comments: list[Comment]


class Document:
    """`complain` is called with what went wrong in the analysis of a function."""

    def __init__(self, path: str, text: str, complain: Callable[[str], None]):
        self.buffer = Buffer(path, text)
        self.findings: list[Finding] | None = None
        """None until there is something to say."""
        self.has_unranked_functions = False
        """Whether the last hints left out some splits, which another request would get."""
        self._complain = complain
        self._memo = Memo()
        self._splits = Splits()
        self._examined: _Examined | None = None
        self._compiled: Buffer | None = None

    def edit(self, text: str) -> None:
        self.buffer = Buffer(self.buffer.path, text)

    # Findings.

    def check(self, linter: Linter, tell: Teller) -> Iterator[None]:
        """Bring `findings` up to date, in short steps. Raises InputError for wrong settings."""
        path = self.buffer.path
        if linter.skips(path):
            self.findings = []
            return
        is_waiting = False
        if not self._is_up_to_date(linter, tell):
            is_waiting = yield from self._examine(linter, tell)
        if self._examined:
            report = linter.reported(path, self._examined.findings, self._examined.comments)
            self.findings = self._carried([*report.findings, *report.warnings], self._examined)
        elif not is_waiting:
            self.findings = []

    def _is_up_to_date(self, linter: Linter, tell: Teller) -> bool:
        """As it is after most saves of another file."""
        last, path = self._examined, self.buffer.path
        if last is None or last.buffer is not self.buffer:
            return False
        return last.options == linter.options_of(path) and last.told == tell(path, last.summary)

    def _examine(self, linter: Linter, tell: Teller) -> Generator[None, None, bool]:
        """Does nothing if the text does not compile. True if it has to wait for a survey."""
        buffer = self.buffer
        guess = self._examined.told if self._examined else ()
        for _ in range(_ROUNDS):
            told = guess
            examination = linter.examine_text(buffer.path, buffer.text, told)
            if not examination.functions:
                return False
            self._compiled = buffer
            yield
            summary = summarise(examination.callees)
            answer = tell(buffer.path, summary)
            if answer is None:
                return True
            if answer == told:
                break
            guess = answer
        findings = []
        for outcome in self._memo.outcomes(examination):
            findings += outcome.findings
            if outcome.failure:
                self._complain(f"{buffer.path}: {outcome.failure}")
            yield
        options, comments = linter.options_of(buffer.path), examination.comments()
        self._examined = _Examined(buffer, options, told, summary, findings, comments)
        return False

    def _carried(self, findings: list[Finding], examined: _Examined) -> list[Finding]:
        """Those of an earlier text that still stand, at their places in this one."""
        if examined.buffer is self.buffer or not findings:
            return findings
        drift = Drift(examined.buffer, self.buffer)
        return [each.renumbered(drift.new_line) for each in findings if drift.keeps(each.line)]

    # Hints.

    def hints(self, first: int, last: int, kinds: Collection[str]) -> list[Hint]:
        """Those of these lines. While the text does not compile, they come from an earlier one."""
        self.has_unranked_functions = False
        if self.buffer.functions:
            self._compiled = self.buffer
            return self._hints_in(self.buffer, range(first, last + 1), kinds)
        if self._compiled is None:
            return []
        drift = Drift(self._compiled, self.buffer)
        hints = self._hints_in(self._compiled, drift.old_lines(first, last), kinds)
        return [hint.renumbered(drift.new_line) for hint in hints if drift.keeps(hint.line)]

    def _hints_in(self, buffer: Buffer, lines: range, kinds: Collection[str]) -> list[Hint]:
        self._splits.forget_all_but(buffer.functions)
        allowance = max(_RANKED_LINES // len(buffer.source.lines), 1)
        hints = []
        for function in buffer.functions:
            if not function.outline or function.line >= lines.stop:
                continue
            if function.extent[1] < lines.start:
                continue
            try:
                if "exits" in kinds:
                    hints += exit_hints(function)
                if "joins" in kinds:
                    hints += join_hints(function)
                if "splits" in kinds and def_line(function) in lines and is_complex(function):
                    if not self._splits.knows(function):
                        allowance -= 1
                    hints.append(self._split_hint(function, may_rank=allowance >= 0))
            except Exception as error:
                self._complain(f"{buffer.path}: {failure(error, function)}")
        return sorted((hint for hint in hints if hint.line in lines), key=lambda hint: hint.line)

    def _split_hint(self, function: Function, may_rank: bool) -> Hint:
        is_ranked = may_rank or self._splits.knows(function)
        self.has_unranked_functions |= not is_ranked
        places = self._splits.of(function) if is_ranked else []
        return split_hint(def_line(function), complexity(function) or 0, places)

    def splits_at(self, line: int) -> list[Place]:
        """The best splits of a complex function whose `def` is on this line."""
        for function in enclosing(self.buffer.functions, line)[-1:]:
            if is_complex(function) and def_line(function) == line:
                return self._splits.of(function)
        return []
