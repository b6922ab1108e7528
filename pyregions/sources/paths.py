"""Paths, where `os.path` would raise: the current folder is deleted, or is on another drive."""

from __future__ import annotations

import os
from collections.abc import Iterator


def current_folder() -> str | None:
    """None if it has been deleted."""
    try:
        return os.getcwd()
    except OSError:
        return None


def absolute(path: str) -> str:
    """Without a current folder, a relative path names no file, and is only given a root."""
    if not os.path.isabs(path) and current_folder() is None:
        path = os.path.join(os.sep, path)
    return os.path.abspath(path)


def real(path: str) -> str:
    return os.path.realpath(absolute(path))


def relative(path: str, folder: str | None = None) -> str:
    """With forward slashes, from `folder` or the current one. Absolute if no way leads there."""
    folder, path = folder or current_folder(), absolute(path)
    try:
        way = os.path.relpath(path, folder) if folder else path
    except ValueError:  # another drive
        way = path
    return way.replace(os.sep, "/")


def is_within(path: str, folder: str) -> bool:
    """Of two absolute paths. A folder is within itself."""
    inner, outer = (os.path.normcase(os.path.join(each, "")) for each in (path, folder))
    return inner.startswith(outer)


def folders_above(path: str) -> Iterator[str]:
    """Of an absolute path, from the nearest to the root."""
    while path != os.path.dirname(path):
        path = os.path.dirname(path)
        yield path


def in_checkout(path: str, top: str | None) -> str:
    """A file as a code host names it: from `top`, and not through a link, which has no lines.

    For a file that lies outside `top`, the path is absolute.
    """
    path, top = real(path), top and real(top)
    return relative(path, top) if top and is_within(path, top) else path
