"""Which files of a folder or an archive are Python source that the user means."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache
from itertools import combinations
from typing import NamedTuple

from .paths import folders_above, is_within

_SKIPPED = ("__pycache__", "node_modules", "site-packages", "dist-packages")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta", "CACHEDIR.TAG")
_PROJECT_MARKS = (".git", "pyproject.toml", "setup.py")


class Filter(NamedTuple):
    """`ignored` is asked of each file and folder that a walk meets, by its path."""

    exclude: Sequence[str] = ()
    suffixes: tuple[str, ...] = (".py",)
    ignored: Callable[[str], bool] | None = None

    def wants_member(self, member: str) -> bool:
        parts = [part for part in member.split("/") if part not in (".", "..")]
        hidden = any(part.startswith(".") or part == "__pycache__" for part in parts[:-1])
        is_source = member.endswith(self.suffixes) and not parts[-1].startswith("._")
        return is_source and not hidden and not _is_excluded(member, member, self.exclude)

    def skips(self, relative: str, path: str) -> bool:
        is_ignored = self.ignored is not None and self.ignored(path)
        return is_ignored or _is_excluded(relative, path, self.exclude)


def _is_excluded(relative: str, path: str, exclude: Sequence[str]) -> bool:
    """A glob can match the whole path, or any run of its parts below the target."""
    if not exclude:
        return False
    parts = relative.split("/")
    runs = combinations(range(len(parts) + 1), 2)
    forms = [path, *("/".join(parts[start:end]) for start, end in runs)]
    patterns = [pattern for glob in exclude for pattern in _patterns(glob.rstrip("/"))]
    return any(fnmatchcase(form, pattern) for form in forms for pattern in patterns)


@cache
def _patterns(glob: str) -> list[str]:
    """For `fnmatch`, whose `*` crosses folders. A `**/` may also stand for no folder at all."""
    before, stars, after = glob.partition("**/")
    if not stars:
        return [glob]
    return [before + folders + rest for folders in ("", "*/") for rest in _patterns(after)]


def walk(root: str, wanted: Filter) -> Iterator[tuple[str, str | None]]:
    """The paths of a folder's source files in sorted order, each with what is wrong with it."""
    visited = set()
    stack = [(root, "")]
    while stack:
        folder, relative = stack.pop()
        try:
            status = os.stat(folder)
            if (status.st_dev, status.st_ino) in visited:
                continue
            visited.add((status.st_dev, status.st_ino))
            names = sorted(os.listdir(folder))
        except OSError as error:
            yield folder, (error.strerror or str(error)).lower()
            continue
        if relative and any(mark in names for mark in _ENVIRONMENT_MARKS):
            continue
        below = []
        for name in names:
            path = os.path.join(folder, name)
            if name.startswith("."):
                continue
            if os.path.isdir(path):
                if name not in _SKIPPED and not wanted.skips(relative + name, path):
                    below.append((path, f"{relative}{name}/"))
            elif name.endswith(wanted.suffixes) and not wanted.skips(relative + name, path):
                is_special = os.path.exists(path) and not os.path.isfile(path)
                yield path, "is not a regular file" if is_special else None
        # A folder is reported under its own name rather than through a link to it.
        stack += sorted(below, key=lambda entry: os.path.islink(entry[0]))[::-1]


def passes_by(root: str, path: str, wanted: Filter) -> bool:
    """Whether `walk` of a folder would skip a file below it, whatever the file's suffix."""
    parts = os.path.relpath(path, root).split(os.sep)
    for count, name in enumerate(parts, 1):
        here = os.path.join(root, *parts[:count])
        if name.startswith(".") or wanted.skips("/".join(parts[:count]), here):
            return True
        if count < len(parts) and (name in _SKIPPED or _has_any(here, _ENVIRONMENT_MARKS)):
            return True
    return False


def project_of(path: str) -> str:
    """The folder of the project that holds a file, or else the file's own. Paths are absolute.

    An installed library belongs to the folder above its `site-packages`, whose walk skips it.
    """
    for folder in folders_above(path):
        if os.path.basename(folder) in _SKIPPED:
            return os.path.dirname(folder)
        if _has_any(folder, _PROJECT_MARKS):
            return folder
    return os.path.dirname(path)


def _has_any(folder: str, names: Sequence[str]) -> bool:
    return any(os.path.exists(os.path.join(folder, name)) for name in names)


def is_walked(folder: str, root: str) -> bool:
    """Whether a walk of `root` with no exclusions comes to a folder. Both paths are real ones."""
    any_file = os.path.join(folder, "__init__.py")
    return is_within(folder, root) and not passes_by(root, any_file, Filter())
