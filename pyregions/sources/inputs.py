"""Turn the bytes of a source or .pyc file into a code object, or into one clear error."""

from __future__ import annotations

import codecs
import marshal
import os
import re
import stat
import sys
from contextlib import suppress
from importlib.util import MAGIC_NUMBER
from types import CodeType

from .source import Source, compile_source

MAX_BYTES = 32 * 2**20
"""The largest file or archive member that is read. Compiling one takes gigabytes."""

_WIDE_MARKS = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_PYC_HEADER = 16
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


def load(path: str, content: str | bytes) -> tuple[CodeType, Source | None]:
    """Compile source, or unmarshal a .pyc. Nothing is run."""
    if isinstance(content, bytes) and path.endswith(".pyc"):
        return _unmarshal(path, content), None
    return compile_file(path, content), Source(content)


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


def compile_file(path: str, content: str | bytes, flags: int = 0) -> CodeType:
    if isinstance(content, bytes) and (content.startswith(_WIDE_MARKS) or b"\0" in content[:2]):
        raise InputError(path, "is UTF-16 or UTF-32, which Python does not read; save it as UTF-8")
    try:
        text = content.removeprefix("\ufeff") if isinstance(content, str) else content
        return compile_source(text, path, flags)
    except SyntaxError as error:
        line = f"line {error.lineno}: " if error.lineno and error.lineno > 0 else ""
        raise InputError(
            path, f"{line}syntax error: {error.msg} ({_python(path, content)})"
        ) from error
    except (RecursionError, MemoryError) as error:
        raise InputError(path, "too deeply nested or too complex for Python to compile") from error
    except (ValueError, OverflowError, SystemError) as error:
        raise InputError(path, f"Python cannot compile it: {error}") from error


def _python(path: str, content: str | bytes) -> str:
    """Syntax that is newer than this Python is the usual cause of a syntax error."""
    from .versions import newer_python

    ours = f"compiled by Python {sys.version_info[0]}.{sys.version_info[1]}"
    advice = newer_python(path, content)
    return f"{ours}, but {advice}" if advice else ours


def _unmarshal(path: str, content: bytes) -> CodeType:
    if len(content) >= 4 and content[:4] != MAGIC_NUMBER:
        if content[2:4] == b"\r\n":
            raise InputError(
                path, "was compiled by another version of Python; analyse it with that one"
            )
        raise InputError(path, "is not a .pyc file: it has no magic number")
    try:
        code = marshal.loads(content[_PYC_HEADER:])
    except EOFError:
        raise InputError(path, "the .pyc file is cut short") from None
    except (ValueError, TypeError, SystemError, MemoryError) as error:
        raise InputError(path, f"the .pyc file is damaged: {error}") from None
    if not isinstance(code, CodeType):
        raise InputError(path, "the .pyc file holds no code")
    return code
