"""The data of runs: a record for each file, in places of its source, and so for any CPython.

On disk it is one JSON document, which appears whole or not at all. A path under the folder of
that document is relative to it, so a checkout may be moved, or be another machine's.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any, Literal, get_args

from ..frontend.listing import Span
from ..sources.inputs import InputError

VERSION = 1
DEFAULT_PATH = ".pyregions-cover"

FunctionKey = tuple[str, int]
"""A qualified name and a first line."""

Cause = Literal["rewritten", "early", "unexplained"]
"""Why a function is left out."""
FileCause = Literal["edited", "unseen"]
"""Why a whole file is."""


@dataclass
class Record:
    """What runs did in one text of one file. Each run of it only adds."""

    taken: set[tuple[Span, bool]] = field(default_factory=set)
    ran: set[FunctionKey] = field(default_factory=set)
    """Of the functions that have conditional jumps."""
    blind: set[Span] = field(default_factory=set)
    """The operands whose two outcomes a run could not tell apart."""
    left_out: dict[FunctionKey, Cause] = field(default_factory=dict)
    fault: FileCause | None = None

    def add(self, other: Record) -> None:
        self.taken |= other.taken
        self.ran |= other.ran
        self.blind |= other.blind
        self.left_out |= other.left_out
        self.fault = self.fault or other.fault


@dataclass
class Data:
    """Paths are absolute. `records` has a file's record for each digest of its text."""

    sources: set[str] = field(default_factory=set)
    records: dict[str, dict[str, Record]] = field(default_factory=dict)

    def add(self, other: Data) -> None:
        self.sources |= other.sources
        for path, texts in other.records.items():
            for digest, record in texts.items():
                self.records.setdefault(path, {}).setdefault(digest, Record()).add(record)


def digest_of(content: bytes) -> str:
    """Line ends do not count: git may change them from one machine to the next."""
    return sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def load(paths: Iterable[str]) -> Data:
    """The sum of several files. Raises InputError."""
    data = Data()
    for path in paths:
        data.add(_load(path))
    return data


def _load(path: str) -> Data:
    try:
        with open(path, "rb") as file:
            document = json.load(file)
        version = document["pyregions-cover"]
        if version == VERSION:
            return _decoded(document, _folder_of(path))
    except FileNotFoundError:
        raise InputError(path, "no such file; record one with `pyregions cover run`") from None
    except OSError as error:
        raise InputError(path, (error.strerror or str(error)).lower()) from None
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError(path, "is not data of `pyregions cover`, or is damaged") from None
    raise InputError(path, f"has data of version {version}, and this reads only version {VERSION}")


def check_replaceable(path: str) -> None:
    """Raises InputError unless the path is free, or holds data of ours, however damaged."""
    if not os.path.isdir(_folder_of(path)):
        raise InputError(path, "its folder does not exist")
    if not os.access(_folder_of(path), os.W_OK):
        raise InputError(path, "its folder is read-only")
    if not os.path.lexists(path):
        return
    if not os.path.isfile(path):
        raise InputError(path, "is not a regular file")
    with open(path, "rb") as file:
        start = file.read(64)
    if start and b'"pyregions-cover"' not in start and os.path.basename(path) != DEFAULT_PATH:
        raise InputError(path, "is not data of `pyregions cover`, and will not be overwritten")


def save(data: Data, path: str, append: bool = False) -> None:
    """With `append`, add to what the file holds. Raises InputError or OSError."""
    folder = _folder_of(path)
    draft = os.path.join(folder, f".pyregions-{os.urandom(6).hex()}.tmp")
    with _locked(folder):
        if append and os.path.exists(path):
            earlier = _load(path)
            earlier.add(data)
            data = earlier
        try:
            with open(draft, "x", encoding="ascii") as file:
                file.write(json.dumps(_encoded(data, folder)) + "\n")
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, path)
        except OSError as error:
            error.filename = path
            raise
        finally:
            with suppress(OSError):
                os.remove(draft)


@contextmanager
def _locked(folder: str) -> Iterator[None]:
    """Runs that end together append one after another, where the system has such locks."""
    descriptor = None
    with suppress(ImportError, OSError):
        import fcntl

        descriptor = os.open(folder, os.O_RDONLY)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _folder_of(path: str) -> str:
    return os.path.realpath(os.path.dirname(os.path.abspath(path)))


def relative(path: str, folder: str) -> str:
    """The path from the folder if it is in there, and otherwise as it is."""
    if path == folder:
        return "."
    inside = os.path.join(folder, "")
    return path[len(inside) :].replace(os.sep, "/") if path.startswith(inside) else path


def _encoded(data: Data, folder: str) -> dict[str, Any]:
    files = [
        {
            "path": relative(path, folder),
            "sha256": digest,
            "true": sorted(span for span, truth in record.taken if truth),
            "false": sorted(span for span, truth in record.taken if not truth),
            "ran": sorted(record.ran),
            "blind": sorted(record.blind),
            "left_out": sorted((*key, cause) for key, cause in record.left_out.items()),
            "fault": record.fault,
        }
        for path, texts in sorted(data.records.items())
        for digest, record in sorted(texts.items())
    ]
    sources = sorted(relative(path, folder) for path in data.sources)
    return {"pyregions-cover": VERSION, "sources": sources, "files": files}


def _decoded(document: dict[str, Any], folder: str) -> Data:
    def absolute(path: str) -> str:
        if "\0" in path:
            raise ValueError(path)
        return os.path.normpath(os.path.join(folder, path))

    data = Data({absolute(path) for path in document["sources"]})
    for file in document["files"]:
        record = Record(
            {(_span(span), truth) for truth in (True, False) for span in file[str(truth).lower()]},
            {(str(name), int(line)) for name, line in file["ran"]},
            set(map(_span, file["blind"])),
            {(str(name), int(line)): cause for name, line, cause in file["left_out"]},
            file["fault"],
        )
        causes = set(record.left_out.values())
        if record.fault not in (None, *get_args(FileCause)) or causes - set(get_args(Cause)):
            raise ValueError(file["path"])
        data.records.setdefault(absolute(file["path"]), {})[str(file["sha256"])] = record
    return data


def _span(numbers: list[int]) -> Span:
    line, end_line, column, end_column = map(int, numbers)
    return line, end_line, column, end_column
