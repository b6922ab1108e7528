"""Results go to standard output or to a file that appears whole; messages go to standard error."""

from __future__ import annotations

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

from ..report.layout import printable

_FORMATS = ("csv", "dot", "html", "json", "sarif", "svg")
_MOST_LINKS = 40


def complain(message: str) -> None:
    if sys.stderr is not None:  # or `print` would fall back on standard output
        with suppress(OSError):
            print(f"pyregions: {printable(message)}", file=sys.stderr)


def is_watched() -> bool:
    """Whether somebody would see progress on standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def destination(path: str | None, is_text: bool, inputs: Sequence[str] = ()) -> Iterator[IO[str]]:
    """The stream for a result. Text follows the terminal's encoding; other formats are UTF-8.

    `inputs` are the targets as they were typed. No file of theirs is written to.
    """
    if path is None or path == "-":
        stream = _standard_output()
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if is_text else "utf-8", errors="backslashreplace")
        yield stream
        return
    from ..sources.targets import reads  # late, so that `complain` works on any Python

    if is_text and (suffix := os.path.splitext(path)[1][1:]) in _FORMATS:
        complain(f"{path}: writing plain text; did you mean to add --format {suffix}?")
    status = os.stat(path) if os.path.exists(path) else None
    is_file = status is None or stat.S_ISREG(status.st_mode)
    if status and is_file and any(reads(target, status) for target in inputs):
        raise OSError(errno.EEXIST, "is one of the targets, and will not be overwritten", path)
    descriptor = _descriptor(path) if status else None
    if descriptor == 1:
        _standard_output()
    if descriptor is not None or not is_file:  # a stream, a device or a pipe cannot be replaced
        with _opened(path, "w") if descriptor is None else _opened(os.dup(descriptor), "w") as out:
            yield out
    else:
        with _replacing(path) as out:
            yield out


def _standard_output() -> IO[str]:
    if sys.stdout is None:
        raise OSError(errno.EBADF, "is closed", "standard output")
    return sys.stdout


def _descriptor(path: str) -> int | None:
    """The open stream that a path such as /dev/stdout stands for. The shell may be appending."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        if name.isdecimal() and re.fullmatch(
            rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder
        ):
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    for descriptor in 1, 2:
        with suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), os.stat(path)):
                return descriptor
    return None


@contextmanager
def _replacing(path: str) -> Iterator[IO[str]]:
    final = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(final), f".pyregions-{os.urandom(6).hex()}.tmp")
    try:
        with _opened(draft, "x") as stream:
            yield stream
        if os.path.exists(final):
            os.chmod(draft, stat.S_IMODE(os.stat(final).st_mode))
        os.replace(draft, final)
    except OSError as error:
        if error.filename in (None, draft):
            error.filename = path
        raise
    finally:
        with suppress(OSError):
            os.remove(draft)


def _opened(file: str | int, mode: str) -> IO[str]:
    return open(file, mode, encoding="utf-8", errors="backslashreplace", newline="")
