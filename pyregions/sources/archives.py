"""Read the members of wheels and source archives in place."""

from __future__ import annotations

import tarfile
import zipfile
from collections.abc import Callable, Iterator
from typing import Self

from .inputs import InputError, check_size

Member = tuple[str, bytes, str | None]
"""A name, and its content or the reason why there is none."""

# Each compressor has errors of its own, and a Python may lack any of them. So whatever is raised
# in reading an archive counts as damage.


class _StrictHeader(tarfile.TarInfo):
    """`tarfile` takes a missing or damaged header, after the first, for the archive's end."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.EOFHeaderError:  # type: ignore[attr-defined]
            raise
        except tarfile.HeaderError as error:
            is_cut = str(error) in ("empty header", "truncated header")
            raise tarfile.ReadError("it is cut short" if is_cut else str(error)) from None


def zip_members(path: str, wanted: Callable[[str], bool]) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(path)
    except Exception as error:
        raise InputError(path, _cause(error)) from None
    with archive:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if wanted(member.filename):
                try:
                    check_size(path, member.file_size)
                    with archive.open(member) as stream:
                        content = stream.read(member.file_size + 1)
                except Exception as error:
                    yield member.filename, b"", _cause(error)
                else:
                    yield member.filename, content, None


def tar_members(path: str, wanted: Callable[[str], bool]) -> Iterator[Member]:
    """In the archive's own order, since a compressed one can only be read forwards."""
    try:
        with tarfile.open(path, tarinfo=_StrictHeader) as archive:
            while member := archive.next():
                archive.members.clear()  # type: ignore[attr-defined]  # or it keeps every header
                if member.isfile() and wanted(member.name):
                    try:
                        check_size(path, member.size)
                    except InputError as error:
                        yield member.name, b"", error.cause
                        continue
                    stream = archive.extractfile(member)
                    content = stream.read(member.size) if stream else b""
                    yield member.name, content, None
            # A compressor's checksum comes last, and only zeros follow the end of an archive.
            while archive.fileobj and (rest := archive.fileobj.read(1 << 16)):
                if any(rest):
                    raise tarfile.ReadError("there is data after its end")
    except Exception as error:
        raise InputError(path, _cause(error)) from None


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return error.cause
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    reason = str(error).partition("\n")[0].rstrip(":")
    return f"cannot read the archive: {reason or 'it is damaged'}"
