"""One run: the folder that its processes write to, and their journals turned into data.

Journals speak of offsets, which mean something only in the very code that ran. So each file is
compiled again, and a code object's entries count only if its fingerprint is among the results.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.util import source_hash

from ..batch.cache import Cache
from ..frontend.listing import lacks_columns
from ..sources.inputs import InputError, read_file
from .caching import cover_cache
from .data import Data, FunctionKey, Record, digest_of
from .journal import SUFFIX, entries
from .jump_tables import JumpTable, tables_of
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

    def warnings(self, data: Data | None, has_failed: bool) -> list[str]:
        """What the user should know of a run that gave this data."""
        if data is None:
            return ["nothing was recorded: the recorder did not start, or its folder was removed"]
        found = [
            f"a process of Python {name.removesuffix(_OTHER_PYTHON)} was not recorded"
            for name in sorted(os.listdir(self.folder))
            if name.endswith(_OTHER_PYTHON)
        ]
        if not data.records and not has_failed:
            found.append("none of the measured files ran; the program may use an installed copy")
        return found

    def data(self) -> Data | None:
        """None if no recorder ever started."""
        lines: set[bytes] = set()
        if os.path.isdir(self.folder):
            for name in os.listdir(self.folder):
                if name.endswith(SUFFIX):
                    with open(os.path.join(self.folder, name), "rb") as file:
                        lines.update(file.read().splitlines())
        if not lines:
            return None
        data, cache = Data(set(self.sources)), cover_cache()
        for path, seen in _by_file(lines).items():
            try:
                content = read_file(path)
            except InputError:
                if seen.hashes <= {None}:  # code that was only given the name of a file
                    continue
                content = b""
            data.records[path] = {digest_of(content): _record(content, seen, cache)}
        cache.trim()
        return data


def check_columns() -> None:
    if lacks_columns(compile("x", "", "eval")):
        raise InputError("cover", "needs column positions: unset PYTHONNODEBUGRANGES")


def _by_file(lines: set[bytes]) -> dict[str, _Seen]:
    files: dict[str, _Seen] = {}
    for kind, path, *fields in entries(lines):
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


def _record(content: bytes, seen: _Seen, cache: Cache) -> Record:
    if seen.is_unseen:
        return Record(fault="unseen")
    if seen.hashes - {None} != {source_hash(content).hex()}:
        return Record(fault="edited")
    record = Record()
    if not seen.codes and not seen.is_early:
        return record
    levels = sorted(seen.levels or {0})
    tables = [table for level in levels for table in tables_of(content, level, cache)]
    for table in tables:
        function = _key(table)
        if seen.is_early and not table.is_in_function:
            record.left_out[function] = "early"
        if table.fingerprint not in seen.codes:
            continue
        record.ran.add(function)
        record.blind.update(map(tuple, table.blind))
        if not table.is_explained:
            record.left_out[function] = "unexplained"
        ways = seen.ways.get(table.fingerprint, set())
        for offset, taken, span, truth in table.ways:
            if (offset, taken) in ways:
                record.taken.add((tuple(span), truth))
    for unknown in seen.codes.keys() - {table.fingerprint for table in tables}:
        for table in _originals(tables, *seen.codes[unknown]):
            record.left_out[_key(table)] = "rewritten"
    return record


def _key(table: JumpTable) -> FunctionKey:
    name, line = table.function
    return name, line


def _originals(tables: list[JumpTable], name: str, line: int) -> list[JumpTable]:
    """The code objects that rewritten code may stand for. A rewriter can move or rename one."""
    last = name.rpartition(".")[2]
    alike = [table for table in tables if table.name.rpartition(".")[2] == last]
    on_line = [table for table in alike if table.line == line]
    return on_line or [table for table in alike if table.name == name] or alike
