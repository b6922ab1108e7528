"""Which project a file belongs to, whatever folder the editor was opened in."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

_PROJECT_MARKS = (".git", "pyproject.toml", "setup.py", "setup.cfg")
_INSTALLED = ("site-packages", "dist-packages")
_STANDARD_LIBRARY_MARKS = ("os.py", "encodings")


class Root(NamedTuple):
    folder: str
    """Where the user would run `check`. A file that it would skip from there gets no findings."""
    targets: tuple[str, ...]
    """The files and folders in which imports are looked for."""


def locate(path: str, workspaces: Sequence[str]) -> tuple[str, Root]:
    """A file's path as a walk of its project spells it, and that project.

    `workspaces` are the folders that the editor has open.
    """
    file, workspace = _resolved(Path(os.path.abspath(path)), workspaces)
    return str(file), _root(file, workspace)


def _root(file: Path, workspace: Path | None) -> Root:
    if workspace and (project := _nearest_project([workspace, *workspace.parents])):
        # A walk of the project may pass the workspace by, if that is hidden or ignored.
        targets = [project] if project == workspace else [project, workspace]
        return Root(str(workspace), tuple(map(str, targets)))
    for folder in takewhile(lambda folder: folder != workspace, file.parents):
        if folder.name in _INSTALLED:
            return Root(str(folder.parent), ())
        if all(os.path.exists(folder / mark) for mark in _STANDARD_LIBRARY_MARKS):
            return Root(str(folder), ())
    if project := _nearest_project(file.parents):
        return Root(str(project), (str(project),))
    if workspace and _is_package(workspace):
        return Root(str(workspace), _importable(_above_packages(workspace)))
    if workspace:
        return Root(str(workspace), (str(workspace),))
    top = _above_packages(file)
    return Root(str(top), _importable(top))


def _above_packages(path: Path) -> Path:
    return next((folder for folder in path.parents if not _is_package(folder)), path.parent)


def _resolved(file: Path, workspaces: Sequence[str]) -> tuple[Path, Path | None]:
    """The file and the innermost workspace that holds it, without links.

    A link that leads out of the workspace is kept, since a walk follows it under that name.
    """
    real_file = Path(os.path.realpath(file))
    for workspace in sorted(workspaces, key=len, reverse=True):
        real = Path(os.path.realpath(workspace))
        if _is_too_wide(real):
            continue
        if real_file.is_relative_to(real):
            return real_file, real
        if file.is_relative_to(workspace):
            return real / file.relative_to(workspace), real
    return real_file, None


def _nearest_project(folders: Iterable[Path]) -> Path | None:
    for folder in folders:
        is_marked = any(os.path.exists(folder / mark) for mark in _PROJECT_MARKS)
        if is_marked and not _is_too_wide(folder):
            return folder
    return None


def _is_too_wide(folder: Path) -> bool:
    """The home folder is no project, even with a repository of dotfiles in it."""
    home = Path(os.path.realpath(os.path.expanduser("~")))
    return folder == folder.parent or home.is_relative_to(folder)


def _is_package(folder: Path) -> bool:
    return os.path.isfile(folder / "__init__.py")


def _importable(folder: Path) -> tuple[str, ...]:
    """The modules and packages that lie directly in a folder."""
    with suppress(OSError):
        entries = sorted(folder.iterdir())
        return tuple(str(each) for each in entries if each.suffix == ".py" or _is_package(each))
    return ()
