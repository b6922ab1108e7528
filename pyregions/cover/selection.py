"""Which of the files that a program runs are the ones to measure."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..sources.folders import is_walked


class Selection:
    """`sources` are real, absolute paths of files and folders."""

    def __init__(self, sources: Sequence[str]):
        self._sources = sources
        self._paths: dict[str, str | None] = {}
        self._folders: dict[str, tuple[str, bool]] = {}

    def path_of(self, filename: str) -> str | None:
        """The path under which the code of a `co_filename` is recorded, or None if it is not."""
        if filename not in self._paths:
            self._paths[filename] = self._find(filename)
        return self._paths[filename]

    def forget(self, filename: str) -> None:
        """A relative name may mean another file each time that it is run."""
        self._paths.pop(filename, None)

    def _find(self, filename: str) -> str | None:
        if filename.startswith("<"):
            return None
        try:
            given, name = os.path.split(os.path.abspath(filename))
            if given not in self._folders:
                real = os.path.realpath(given)
                self._folders[given] = real, any(is_walked(real, each) for each in self._sources)
        except (OSError, ValueError):  # the current folder is gone, or this is no path at all
            return None
        folder, is_inside = self._folders[given]
        path = os.path.join(folder, name)
        is_meant = is_inside and name.endswith(".py") and not name.startswith(".")
        return path if is_meant or path in self._sources else None


def source_path(path: str) -> str:
    """A file keeps its own name if it is a link, as it does in a walk of its folder."""
    if os.path.isdir(path):
        return os.path.realpath(path)
    folder, name = os.path.split(os.path.abspath(path))
    return os.path.join(os.path.realpath(folder), name)
