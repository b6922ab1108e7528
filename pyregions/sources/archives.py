"""Read the members of wheels and source archives in place."""

from __future__ import annotations

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator

from .inputs import MAX_BYTES, InputError, check_size

Member = tuple[str, bytes, str | None]
"""A name, and its content or the reason why there is none."""

# RuntimeError is how zipfile reports encryption and compression methods that it lacks.
_DAMAGE = (
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


def zip_members(path: str, wanted: Callable[[str], bool]) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE as error:
        raise InputError(path, _cause(error)) from None
    with archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if wanted(member.filename):
                try:
                    check_size(path, member.file_size)
                    with archive.open(member) as stream:
                        content = stream.read(member.file_size + 1)
                except _DAMAGE as error:
                    yield member.filename, b"", _cause(error)
                else:
                    yield member.filename, content, None


def tar_members(path: str, wanted: Callable[[str], bool]) -> Iterator[Member]:
    """In the archive's own order, since a compressed one can only be read forwards."""
    try:
        with tarfile.open(path) as archive:
            while member := archive.next():
                archive.members.clear()  # type: ignore[attr-defined]  # or it keeps every header
                if member.isfile() and wanted(member.name):
                    try:
                        check_size(path, member.size)
                    except InputError as error:
                        yield member.name, b"", error.cause
                        continue
                    stream = archive.extractfile(member)
                    yield (
                        member.name,
                        stream.read(min(member.size, MAX_BYTES)) if stream else b"",
                        None,
                    )
    except _DAMAGE as error:
        raise InputError(path, _cause(error)) from None


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return error.cause
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    reason = str(error).partition("\n")[0].rstrip(":")
    return f"cannot read the archive: {reason or 'it is damaged'}"
