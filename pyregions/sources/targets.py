"""From what the user names to the bytes of Python files. Nothing is imported, run or unpacked."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from importlib.machinery import ModuleSpec, PathFinder
from typing import NamedTuple

from .inputs import MAX_BYTES, InputError, check_size, read_file

_ZIPS = (".whl", ".zip", ".egg")
_TARS = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz")
_SKIPPED = ("__pycache__", "node_modules", "site-packages", "dist-packages")
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta", "CACHEDIR.TAG")


class File(NamedTuple):
    """A file's content or the reason why it could not be had, and the function asked for."""

    path: str
    content: bytes = b""
    error: str | None = None
    selector: str | None = None


def split_selector(target: str) -> tuple[str, str | None]:
    """`file.py::Class.method` as the file and the name."""
    path, separator, name = target.rpartition("::")
    return (path, name) if separator and not os.path.lexists(target) else (target, None)


def matches(name: str, pattern: str) -> bool:
    """Whether a qualified name matches a glob: whole, without `<locals>`, or by its last part."""
    forms = (name, name.replace("<locals>.", ""), name.rpartition(".")[2])
    return any(fnmatchcase(form, pattern) for form in forms)


def select(names: Sequence[str], selector: str) -> list[bool]:
    """Which names a `::name` means. An exact name beats a method that happens to share it."""
    if selector in names:
        return [name == selector for name in names]
    return [matches(name, selector) for name in names]


def files_of(target: str, exclude: Sequence[str] = ()) -> Iterator[File]:
    """The files of one target, in a fixed order. A file that is named is never excluded."""
    found = False
    try:
        for file in _files(target, exclude):
            found = True
            yield file
    except InputError as error:
        yield File(error.path, error=error.cause)
    else:
        if not found:
            yield File(
                target, error="has no Python files" + " that are not excluded" * bool(exclude)
            )


def _files(target: str, exclude: Sequence[str]) -> Iterator[File]:
    if target == "-":
        if sys.stdin is None:
            raise InputError("<stdin>", "is closed")
        content = sys.stdin.buffer.read(MAX_BYTES + 1)
        check_size("<stdin>", len(content))
        yield File("<stdin>", content)
    elif os.path.isdir(target):
        yield from _folder(target, exclude)
    elif target.lower().endswith(_ZIPS + _TARS):
        from .archives import tar_members, zip_members

        members = zip_members if target.lower().endswith(_ZIPS) else tar_members
        for name, content, error in members(target, lambda name: _is_wanted(name, exclude)):
            yield File(f"{target}/{name}", content, error)
    elif not os.path.lexists(target) and _is_module_name(target):
        for path in _find_module(target):
            yield from _folder(path, exclude) if os.path.isdir(path) else [_read(path)]
    else:
        yield _read(target)


def _read(path: str) -> File:
    try:
        return File(path, read_file(path))
    except InputError as error:
        return File(path, error=error.cause)


def _is_excluded(relative: str, path: str, exclude: Sequence[str]) -> bool:
    """A glob can match the whole path, or any run of its parts below the target."""
    if not exclude:
        return False
    parts = relative.split("/")
    forms = [path, *("/".join(parts[a:b]) for b in range(len(parts) + 1) for a in range(b))]
    return any(fnmatchcase(form, glob.rstrip("/")) for form in forms for glob in exclude)


def _is_wanted(member: str, exclude: Sequence[str]) -> bool:
    parts = [part for part in member.split("/") if part not in (".", "..")]
    hidden = any(part.startswith(".") or part == "__pycache__" for part in parts[:-1])
    is_source = member.endswith(".py") and not parts[-1].startswith("._")
    return is_source and not hidden and not _is_excluded(member, member, exclude)


def _folder(root: str, exclude: Sequence[str]) -> Iterator[File]:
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
            yield File(folder, error=(error.strerror or str(error)).lower())
            continue
        if relative and any(mark in names for mark in _ENVIRONMENT_MARKS):
            continue
        below = []
        for name in names:
            path = os.path.join(folder, name)
            if _is_excluded(relative + name, path, exclude):
                continue
            if os.path.isdir(path):
                if not name.startswith(".") and name not in _SKIPPED:
                    below.append((path, f"{relative}{name}/"))
            elif name.endswith(".py") and not name.startswith("."):
                is_special = os.path.exists(path) and not os.path.isfile(path)
                yield File(path, error="is not a regular file") if is_special else _read(path)
        # A folder is reported under its own name rather than through a link to it.
        stack += sorted(below, key=lambda entry: os.path.islink(entry[0]))[::-1]


def _is_module_name(target: str) -> bool:
    return all(map(str.isidentifier, target.split("."))) and not target.endswith((".py", ".pyc"))


def _find_module(name: str) -> list[str]:
    """The file of a module or the folders of a package, found without importing its parents."""
    first, *rest = name.split(".")
    spec = PathFinder.find_spec(first, [os.getcwd(), *sys.path]) or _find_editable(first)
    for part in rest:
        folders = list(spec.submodule_search_locations or ()) if spec else []
        spec = PathFinder.find_spec(part, folders) if folders else None
    if spec is None and name not in sys.builtin_module_names:
        raise InputError(name, "no such file, folder or module")
    if spec and spec.submodule_search_locations:
        return list(spec.submodule_search_locations)
    if spec and spec.origin and spec.origin.endswith((".py", ".pyc")):
        return [spec.origin]
    raise InputError(name, "is a built-in or extension module, and has no Python bytecode")


def _find_editable(name: str) -> ModuleSpec | None:
    """An editable install is found by a hook of its own, which only maps names to paths."""
    for finder in sys.meta_path:
        if "editable" in getattr(finder, "__module__", "").lower():
            spec = finder.find_spec(name, None)
            if spec:
                return spec
    return None
