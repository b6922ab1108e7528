"""The data of runs, set beside the source: each condition with its outcomes, and the gaps."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from ..analysis.function import Function
from ..analysis.loading import failure, load_functions
from ..analysis.quoting import text_of
from ..analysis.syntax import span_of
from ..frontend.listing import Span
from ..sources.folders import Filter, walk
from ..sources.ignoring import GitIgnore
from ..sources.inputs import read_file
from ..sources.source import Source
from .branch_coverage import BranchCoverage
from .data import Cause, Data, FileCause, Record, digest_of, relative
from .exclusions import Exclusions
from .jump_tables import function_key
from .mapping import Mapper, codes_of
from .operands import Operand, find_operands
from .prerequisites import Needs, needs_of
from .recording import check_columns


class Measured(NamedTuple):
    """A condition, and whether it was ever `true` and ever `false`.

    Columns count characters from 1, and `end_column` is one past the last.
    """

    function: str
    line: int
    column: int
    end_line: int
    end_column: int
    test: str
    true: bool
    false: bool

    @property
    def missing(self) -> tuple[bool, ...]:
        """The outcomes that were never taken."""
        return tuple(truth for truth in (True, False) if not (self.true if truth else self.false))


class Gap(NamedTuple):
    """A condition with one or both outcomes missing, in a statement that is known to have run."""

    condition: Measured
    is_hidden: bool
    """Whether branch coverage does not show it."""
    needs: Needs
    tested: Span
    """Of the condition with any `not` directly around it."""
    is_negated: bool
    """Whether that expression has the opposite truth."""


class FunctionCoverage(NamedTuple):
    """`unreached` are the conditions of statements that are not known to have run."""

    function: Function
    ran: bool
    conditions: tuple[Measured, ...]
    gaps: tuple[Gap, ...]
    unreached: tuple[Measured, ...]


class FileCoverage(NamedTuple):
    """Only of files and functions that have conditions."""

    path: str
    ran: bool
    functions: tuple[FunctionCoverage, ...]

    @property
    def conditions(self) -> list[Measured]:
        found = [each for function in self.functions for each in function.conditions]
        return sorted(found, key=place_of)

    @property
    def outcomes(self) -> int:
        return 2 * sum(len(function.conditions) for function in self.functions)

    @property
    def taken(self) -> int:
        return sum(each.true + each.false for each in self.conditions)

    @property
    def gaps(self) -> list[Gap]:
        found = [gap for function in self.functions for gap in function.gaps]
        return sorted(found, key=lambda gap: place_of(gap.condition))


class LeftOut(NamedTuple):
    """A file, or some `functions` of it, each with its line. An `error` has its `message`."""

    path: str
    cause: Cause | FileCause | Literal["changed", "superseded", "error"]
    functions: tuple[tuple[str, int], ...] = ()
    message: str = ""


class Coverage:
    def __init__(self, files: Sequence[FileCoverage], left_out: Sequence[LeftOut]):
        self.files = tuple(files)
        self.left_out = tuple(left_out)
        self.outcomes = sum(file.outcomes for file in files)
        self.taken = sum(file.taken for file in files)
        hidden = [gap for file in files for gap in file.gaps if gap.is_hidden]
        self.hidden = sum(len(gap.condition.missing) for gap in hidden)
        """How many of the missing outcomes branch coverage does not show."""

    @property
    def percent(self) -> float:
        return 100 * self.taken / self.outcomes if self.outcomes else 100.0


def place_of(condition: Measured) -> tuple[int, int, int, int]:
    return condition.line, condition.column, condition.end_line, condition.end_column


def measure(data: Data, exclude: Sequence[str] = ()) -> tuple[list[FileCoverage], list[LeftOut]]:
    """Paths are given from the current folder. Nothing is run."""
    check_columns()
    here, wanted = os.path.realpath(os.getcwd()), Filter(exclude)
    files: list[FileCoverage] = []
    left_out: list[LeftOut] = []
    for path in sorted(_paths(data), key=lambda path: relative(path, here)):
        shown = relative(path, here)
        if wanted.skips(shown, f"./{shown}"):
            continue
        try:
            file, omissions = _of_path(path, shown, data.records.get(path))
        except Exception as error:
            left_out.append(LeftOut(shown, "error", message=failure(error)))
            continue
        files += [file] if file and file.functions else []
        left_out += omissions
    return files, left_out


def _paths(data: Data) -> set[str]:
    """The files that ran, and the others of the sources that git does not ignore."""
    paths = set(data.records)
    for source in data.sources:
        if not os.path.isdir(source):
            paths.add(source)
            continue
        for path, _ in walk(source, Filter(ignored=GitIgnore())):
            folder, name = os.path.split(path)
            if os.path.realpath(folder) == folder:  # code behind a link is recorded where it is
                paths.add(os.path.join(folder, name))
    return paths


def _of_path(
    path: str, shown: str, texts: dict[str, Record] | None
) -> tuple[FileCoverage | None, list[LeftOut]]:
    content = read_file(path)
    record = Record() if texts is None else texts.get(digest_of(content))
    if record is None:
        return None, [LeftOut(shown, "changed")]
    if record.fault:
        return None, [LeftOut(shown, record.fault)]
    functions = load_functions(shown, content, "caught", raw=False)
    source = functions[0].source
    if source is None:
        return None, []
    covered, omitted = [], []
    for function, operands, is_explained in _conditions(functions, source, record):
        key = function_key(function.code)
        if cause := record.left_out.get(key, None if is_explained else "unexplained"):
            omitted.append((cause, key))
        else:
            covered.append(_of_function(function, source, operands, record))
    omitted.sort(key=lambda each: each[0])
    left_out = [
        LeftOut(shown, cause, tuple(key for _, key in group))
        for cause, group in groupby(omitted, lambda each: each[0])
    ]
    if texts is not None and len(texts) > 1:
        left_out.append(LeftOut(shown, "superseded"))
    return FileCoverage(shown, texts is not None, tuple(covered)), left_out


def _conditions(
    functions: list[Function], source: Source, record: Record
) -> Iterator[tuple[Function, list[Operand], bool]]:
    """Each function that has conditions, with those, and whether all its jumps are explained."""
    operands = find_operands(source.tree)
    mapper, exclusions = Mapper(operands), Exclusions(source)
    tested: dict[int, set[Operand]] = {}
    unexplained, blind = set(), set(record.blind)
    for code, owner in codes_of(functions[0].code):
        mapped = mapper.map(code)
        tested.setdefault(id(owner), set()).update(each for each, _ in mapped.outcomes.values())
        blind.update(each.span for each in mapped.blind)
        if mapped.unexplained:
            unexplained.add(id(owner))
    for function in functions:
        found = [
            each
            for each in sorted(tested.get(id(function.code), ()), key=_start_and_end)
            if each.span not in blind
            and not exclusions.excludes(each)
            and (_was_evaluated(each, record) or each.node.lineno not in function.unreachable)
        ]
        if found or id(function.code) in unexplained:
            yield function, found, id(function.code) not in unexplained


def _start_and_end(operand: Operand) -> tuple[int, ...]:
    line, end_line, column, end_column = operand.span
    return line, column, end_line, end_column


def _was_evaluated(operand: Operand, record: Record) -> bool:
    return (operand.span, True) in record.taken or (operand.span, False) in record.taken


def _of_function(
    function: Function, source: Source, operands: list[Operand], record: Record
) -> FunctionCoverage:
    ran = function_key(function.code) in record.ran
    branches = BranchCoverage(function, ran, operands, record.taken)
    conditions, gaps, unreached = [], [], []
    for operand in operands:
        condition = _measured(function, source, operand, record)
        conditions.append(condition)
        if not branches.has_run(operand):
            unreached.append(condition)
        elif condition.missing:
            is_hidden = not branches.is_partial(operand.statement)
            needs, tested = needs_of(function, source, operand), span_of(operand.tested)
            gaps.append(Gap(condition, is_hidden, needs, tested, operand.is_under_not))
    return FunctionCoverage(function, ran, tuple(conditions), tuple(gaps), tuple(unreached))


def _measured(function: Function, source: Source, operand: Operand, record: Record) -> Measured:
    span = operand.span
    before, _, after = source.around(span)
    return Measured(
        function.name,
        span[0],
        len(before) + 1,
        span[1],
        len(source.line(span[1])) - len(after) + 1,
        text_of(source, operand.node),
        (span, True) in record.taken,
        (span, False) in record.taken,
    )
