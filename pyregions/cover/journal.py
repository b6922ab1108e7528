"""What the processes of one run write down, each as soon as it happens.

An entry is a line of Python literals, with tabs between them and a full stop after them:

    "start"                                          a recorder is running
    "file", path, hash                               code of the file runs, and it has this text
    "code", path, fingerprint, name, line, optimize  a code object with conditional jumps runs
    "jump", path, fingerprint, offset, taken         one of its jumps goes one way
    "early", path                                    the file was imported before the recorder
    "unseen", path                                   code of the file runs that cannot be watched

Each process has a file, which is opened for every entry. A descriptor that stayed open could be
closed by the program, and its number given to a file of the user's. There are at most two
entries for a jump, so their cost does not grow with the length of the run.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import source_hash

# The program may put mocks in the place of these.
from os import close, getpid, read, write
from os import open as open_descriptor
from types import CodeType
from typing import Any

from ..frontend.conditional import fingerprint

SUFFIX = ".journal"

_END = "."
_BINARY = getattr(os, "O_BINARY", 0)
_APPENDING = os.O_WRONLY | os.O_APPEND | os.O_CREAT | _BINARY
_READING = os.O_RDONLY | _BINARY


def entry(*fields: object) -> bytes:
    return "\t".join([*map(ascii, fields), _END]).encode() + b"\n"


def entries(lines: Iterable[bytes]) -> Iterator[list[Any]]:
    """Those that are about a file. A line that a full disk cut short is passed over."""
    from ast import literal_eval

    value_of = cache(literal_eval)
    for line in lines:
        *fields, end = line.decode("ascii", "replace").split("\t")
        if end == _END and len(fields) > 1:
            yield list(map(value_of, fields))


def code_entry(path: str, code: CodeType, optimize: int) -> tuple[str, bytes]:
    """A code object's fingerprint, and the entry that says that it runs."""
    code_id = fingerprint(code)
    return code_id, entry("code", path, code_id, code.co_qualname, code.co_firstlineno, optimize)


def file_entry(path: str) -> bytes:
    pieces = []
    try:
        descriptor = open_descriptor(path, _READING)
        try:
            while piece := read(descriptor, 1 << 20):
                pieces.append(piece)
        finally:
            close(descriptor)
    except OSError:
        return entry("file", path, None)
    return entry("file", path, source_hash(b"".join(pieces)).hex())


class Journal:
    def __init__(self, folder: str):
        self._prefix = os.path.join(folder, "")
        self._waiting: list[bytes] = []
        self.is_closed = False

    def add(self, line: bytes) -> None:
        """What cannot be written, with no descriptor to spare say, goes with the next entry."""
        if not self.is_closed:
            self._waiting.append(line)
            self.flush()

    def flush(self) -> OSError | None:
        lines = []
        try:
            descriptor = open_descriptor(f"{self._prefix}{getpid()}{SUFFIX}", _APPENDING, 0o600)
            try:
                lines = self._take()
                # After a write that was cut short, the line break keeps these entries whole.
                content = b"\n" + b"".join(lines)
                while content:
                    content = content[write(descriptor, content) :]
            finally:
                close(descriptor)
        except FileNotFoundError:  # this process has outlived the run
            self.is_closed = True
        except OSError as error:
            if error.errno is None:  # not ours: a signal handler's TimeoutError, for one
                raise
            self._waiting += lines
            return error
        return None

    def _take(self) -> list[bytes]:
        """Other threads may be adding and taking too."""
        lines = []
        try:
            while True:
                lines.append(self._waiting.pop())
        except IndexError:
            return lines

    def finish(self) -> None:
        """The last chance to write what is waiting, and to say so if that fails."""
        if self._waiting and not self.is_closed and (error := self.flush()):
            message = f"pyregions: outcomes were lost, so some gaps may be false: {error}\n"
            write(2, message.encode(errors="replace"))
