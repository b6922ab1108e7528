"""Read a file's bytes, or say in one clear error why it cannot be analysed."""

from __future__ import annotations

import os
import re
import stat
from contextlib import suppress

MAX_BYTES = 32 * 2**20
"""The largest file or archive member that is read. Compiling one takes gigabytes."""

_NOT_PYTHON = frozenset(
    (  # noqa: SIM905
        ".bat .c .cfg .cpp .css .csv .gif .go .h .htm .html .ini .java .jpeg .jpg .js .json .jsonl "
        ".lock .log .markdown .md .pdf .pickle .pkl .png .rb .rs .rst .sarif .sh .so .sql .svg "
        ".toml .ts .tsv .xml .yaml .yml"
    ).split()
)


class InputError(ValueError):
    """A file that cannot be analysed: its `path`, and the `cause`."""

    def __init__(self, path: str, cause: str):
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


def where(path: str, cell: int | None) -> str:
    """A file, or a cell of a notebook, as people are shown it."""
    return path if cell is None else f"{path}:cell {cell}"


def check_size(path: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(path, f"larger than the limit of {MAX_BYTES >> 20} MiB")


def read_file(path: str) -> bytes:
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError(path, "is a folder, not a file")
        check_size(path, status.st_size)
        with open(path, "rb") as file:
            # A pipe or a device has no size, so the limit is checked again.
            content = file.read(
                status.st_size + 1 if stat.S_ISREG(status.st_mode) else MAX_BYTES + 1
            )
    except OSError as error:
        raise InputError(path, (error.strerror or str(error)).lower()) from None
    check_size(path, len(content))
    return content


def text_of(path: str) -> str:
    """Of another tool's file. Empty for one that cannot be read, which the tool passes by too."""
    with suppress(InputError):
        if os.path.isfile(path):
            return read_file(path).decode("utf-8-sig", "surrogateescape").replace("\r\n", "\n")
    return ""


def is_notebook(path: str, content: str | bytes) -> bool:
    """By its name or, on standard input say, by its content."""
    looks_so = isinstance(content, bytes) and content.startswith(b"{") and b'"nbformat"' in content
    return path.lower().endswith(".ipynb") or (looks_so and not path.endswith(".py"))


def check_kind(path: str, content: bytes) -> None:
    """Refuse what is plainly not Python. Much of JSON and TOML would compile, and say nothing."""
    suffix = os.path.splitext(path)[1].lower()
    is_text = suffix == ".txt" and not re.search(rb"(?m)^\s*(?:def|class|import) ", content)
    if (is_text or suffix in _NOT_PYTHON) and not re.match(rb"#!.*python", content):
        raise InputError(path, f"is a {suffix} file, not Python source")
