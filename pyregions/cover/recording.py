"""One run: the folder that its processes write to, and their journals turned into data.

Journals speak of offsets, which mean something only in the very code that ran. So each file is
compiled again, and a code object's entries count only if its fingerprint is among the results.
"""

from __future__ import annotations

import ast
import os
import shutil
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.util import source_hash
from types import CodeType

from ..frontend.conditional import fingerprint, has_conditional_jumps
from ..frontend.listing import lacks_columns, scope_of
from ..frontend.scopes import qualified_name
from ..sources.inputs import InputError, read_file
from .data import Data, FunctionKey, Record, digest_of
from .journal import SUFFIX
from .mapping import Mapper, codes_of, implied
from .operands import find_operands
from .recorder import SOURCES_FILE
from .selection import source_path

_OTHER_PYTHON = ".python"


@dataclass
class _Seen:
    """What the journals say of one file."""

    hashes: set[str | None] = field(default_factory=set)
    codes: dict[str, tuple[str, int]] = field(default_factory=dict)
    """For each fingerprint, the name and the first line."""
    levels: set[int] = field(default_factory=set)
    """Of `-O`."""
    ways: dict[str, set[tuple[int, bool]]] = field(default_factory=dict)
    is_early: bool = False
    is_unseen: bool = False


class Recording:
    """Raises InputError for a source that is not there. `close` removes the folder."""

    def __init__(self, sources: Sequence[str]):
        check_columns()
        for path in sources:
            if not os.path.exists(path):
                raise InputError(path, "no such file or folder to measure")
        self.sources = sorted(set(map(source_path, sources)))
        self.folder = tempfile.mkdtemp(prefix="pyregions-cover-")
        with open(os.path.join(self.folder, SOURCES_FILE), "wb") as file:
            file.write(b"\0".join(map(os.fsencode, self.sources)))

    def close(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def warnings(self, data: Data | None) -> list[str]:
        """What the user should know of a run that gave this data."""
        if data is None:
            return ["nothing was recorded: the recorder did not start, or its folder was removed"]
        found = [
            f"a process of Python {name.removesuffix(_OTHER_PYTHON)} was not recorded"
            for name in sorted(os.listdir(self.folder))
            if name.endswith(_OTHER_PYTHON)
        ]
        if not data.records:
            found.append("none of the measured files ran; the program may use an installed copy")
        return found

    def data(self) -> Data | None:
        """None if no recorder ever started."""
        lines: set[bytes] = set()
        for name in os.listdir(self.folder) if os.path.isdir(self.folder) else ():
            if name.endswith(SUFFIX):
                with open(os.path.join(self.folder, name), "rb") as file:
                    lines.update(file.read().splitlines())
        if not lines:
            return None
        data = Data(set(self.sources))
        for path, seen in _by_file(lines).items():
            try:
                content = read_file(path)
            except InputError:
                if seen.hashes <= {None}:  # code that was only given the name of a file
                    continue
                content = b""
            data.records[path] = {digest_of(content): _record(path, content, seen)}
        return data


def check_columns() -> None:
    if lacks_columns(compile("x", "", "eval")):
        raise InputError("cover", "needs column positions: unset PYTHONNODEBUGRANGES")


def _by_file(lines: set[bytes]) -> dict[str, _Seen]:
    files: dict[str, _Seen] = {}
    for line in lines:
        try:
            kind, path, *fields = ast.literal_eval(line.decode())
        except (SyntaxError, ValueError):  # the start, or a line that a full disk cut short
            continue
        seen = files.setdefault(path, _Seen())
        if kind == "jump":
            seen.ways.setdefault(fields[0], set()).add((fields[1], fields[2]))
        elif kind == "code":
            seen.codes[fields[0]] = fields[1], fields[2]
            seen.levels.add(fields[3])
        elif kind == "file":
            seen.hashes.add(fields[0])
        elif kind == "early":
            seen.is_early = True
        else:
            seen.is_unseen = True
    return files


def _record(path: str, content: bytes, seen: _Seen) -> Record:
    if seen.is_unseen:
        return Record(fault="unseen")
    if seen.hashes - {None} != {source_hash(content).hex()}:
        return Record(fault="edited")
    record = Record()
    if not seen.codes and not seen.is_early:
        return record
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(content, path)
            roots = [_compiled(content, path, level) for level in sorted(seen.levels or {0})]
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # the report will say so
        return record
    mapper = Mapper(find_operands(tree))
    codes = [pair for root in roots for pair in codes_of(root)]
    unknown = dict(seen.codes)
    for code, owner in codes:
        if not has_conditional_jumps(code):
            continue
        if seen.is_early and scope_of(owner) != "function":
            record.left_out[key_of(owner)] = "early"
        if (mark := fingerprint(code)) in seen.codes:
            unknown.pop(mark, None)
            record.ran.add(key_of(owner))
            mapped = mapper.map(code)
            record.blind.update(operand.span for operand in mapped.blind)
            if mapped.unexplained:
                record.left_out[key_of(owner)] = "unexplained"
            for way in seen.ways.get(mark, set()) & mapped.outcomes.keys():
                outcomes = implied(mapped.outcomes[way])
                record.taken.update((operand.span, truth) for operand, truth in outcomes)
    for name, line in unknown.values():
        record.left_out |= dict.fromkeys(_originals(codes, name, line), "rewritten")
    return record


def _compiled(content: bytes, path: str, level: int) -> CodeType:
    return compile(content, path, "exec", dont_inherit=True, optimize=level)


def key_of(function: CodeType) -> FunctionKey:
    return qualified_name(function), function.co_firstlineno


def _originals(codes: list[tuple[CodeType, CodeType]], name: str, line: int) -> list[FunctionKey]:
    """The functions that rewritten code may stand for. A rewriter can move or rename one."""
    last = name.rpartition(".")[2]
    alike = [(code, owner) for code, owner in codes if code.co_name == last]
    on_line = [owner for code, owner in alike if code.co_firstlineno == line]
    named = [owner for code, owner in alike if code.co_qualname == name]
    return list(map(key_of, on_line or named or [owner for _, owner in alike]))
