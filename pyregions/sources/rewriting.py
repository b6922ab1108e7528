"""Change some lines of a source file, and no other byte of it."""

from __future__ import annotations

import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from .source import encoding_of

_BOM = "\ufeff"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


class Edit(NamedTuple):
    """Replace the lines from `first` up to, and not including, `end`. They count from 1."""

    first: int
    end: int
    text: str


class Original:
    """A file's exact text. `lines` have their own ends, and the last is given one if it has none.

    Bytes that are not valid in the encoding, which Python lets pass in a comment, are surrogates.
    """

    def __init__(self, content: str | bytes):
        self.encoding = "utf-8" if isinstance(content, str) else encoding_of(content)
        if isinstance(content, bytes):
            self.text = content.decode(self.encoding, "surrogateescape")
        else:
            self.text = content
        self.lines: list[str] = _LINE.findall(self.text.removeprefix(_BOM))
        self._is_cut = bool(self.lines) and not line_end(self.lines[-1])
        if self._is_cut:
            self.lines[-1] += line_end(self.lines[0]) or "\n"

    def encode(self, text: str) -> bytes:
        return text.encode(self.encoding, "surrogateescape")

    def exact(self, edits: Iterable[Edit]) -> tuple[Edit, ...]:
        """Edits of `lines` as edits of the text: in order, apart, and with its way of ending."""
        count, found = len(self.lines), list[Edit]()
        for edit in sorted(edits):
            has_reached_end = bool(found) and found[-1].end > count
            if self._is_cut and edit.first > count and not has_reached_end:
                edit = Edit(count, edit.end, self.lines[-1] + edit.text)
            if found and found[-1].end == edit.first:
                edit = Edit(found[-1].first, edit.end, found.pop().text + edit.text)
            found.append(edit)
        if self._is_cut and found and found[-1].end > count:
            text = found[-1].text
            found[-1] = found[-1]._replace(text=text.removesuffix(line_end(text)))
        return tuple(found)

    def edited(self, edits: Iterable[Edit]) -> str:
        """The text after edits that are `exact`."""
        lines = _LINE.findall(self.text.removeprefix(_BOM))
        for first, end, text in sorted(edits, reverse=True):
            lines[first - 1 : end - 1] = [text]
        mark = _BOM if self.text.startswith(_BOM) else ""
        return mark + "".join(lines)


def line_end(line: str) -> str:
    return next((end for end in ("\r\n", "\r", "\n") if line.endswith(end)), "")


def replace_content(path: str, old: bytes, new: bytes) -> None:
    """Give a file new content, whole or not at all. A link stays a link. Raises OSError."""
    final = os.path.realpath(path)
    status = os.stat(final)
    if not stat.S_ISREG(status.st_mode):
        raise OSError(errno.EINVAL, "is not a regular file, so it cannot be written", path)
    if not os.access(final, os.W_OK):
        raise OSError(errno.EACCES, "is read-only", path)
    if status.st_nlink > 1:
        cause = "has another hard link, which would keep the old text; apply the diff instead"
        raise OSError(errno.EMLINK, cause, path)
    with _draft(path, new, 0o600) as draft:
        _copy_attributes(final, status, draft)
        with open(final, "rb") as stream:
            if stream.read() != old:
                raise OSError(errno.EAGAIN, "was changed by something else meanwhile")
        os.replace(draft, final)


def create(path: str, content: bytes) -> None:
    """Make a new file, whole or not at all. Raises OSError."""
    with _draft(path, content, 0o666) as draft:
        os.replace(draft, os.path.realpath(path))


@contextmanager
def _draft(path: str, content: bytes, mode: int) -> Iterator[str]:
    """A file with this content beside `path`. It is removed unless it has been renamed."""
    folder = os.path.dirname(os.path.realpath(path))
    draft = os.path.join(folder, f".pyregions-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        yield draft
    except OSError as error:
        error.filename = path
        raise
    finally:
        with suppress(OSError):
            os.remove(draft)


def _copy_attributes(path: str, status: os.stat_result, draft: str) -> None:
    """The mode always; the owner and extended attributes where that is allowed."""
    import shutil

    if hasattr(os, "chown"):
        with suppress(OSError):  # the group may be allowed where the owner is not
            os.chown(draft, -1, status.st_gid)
        with suppress(OSError):
            os.chown(draft, status.st_uid, status.st_gid)
    shutil.copystat(path, draft)
    os.utime(draft)  # or a cached .pyc could look fresh
