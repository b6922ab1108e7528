"""Results go to standard output or to a file that appears whole; messages go to standard error."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO

from ..report.layout import printable


def complain(message: str) -> None:
    print(f"pyregions: {printable(message)}", file=sys.stderr)


def is_watched() -> bool:
    """Whether somebody would see progress on standard error."""
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def destination(path: str | None, is_text: bool, inputs: Sequence[str] = ()) -> Iterator[IO[str]]:
    """The stream for a result. Text follows the terminal's encoding; other formats are UTF-8."""
    if path is None or path == "-":
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding=None if is_text else "utf-8", errors="backslashreplace")
        yield sys.stdout
        return
    if os.path.exists(path):
        if any(os.path.exists(name) and os.path.samefile(name, path) for name in inputs):
            raise OSError(errno.EEXIST, "is one of the targets, and will not be overwritten", path)
        if not os.path.isfile(path):  # a device or a pipe cannot be replaced
            with _opened(path, "w") as stream:
                yield stream
            return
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


def _opened(path: str, mode: str) -> IO[str]:
    return open(path, mode, encoding="utf-8", errors="backslashreplace", newline="")
