"""From what the user names to the bytes of Python files. Nothing is imported, run or unpacked."""

from __future__ import annotations

import os
import re
import sys
from ast import iter_child_nodes
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from typing import NamedTuple

from .folders import Filter, walk
from .inputs import MAX_BYTES, InputError, check_size, read_file
from .modules import find_module, is_module_name
from .paths import absolute, current_folder, folders_above
from .source import Source

STDIN = "<stdin>"

_ZIPS = (".whl", ".zip", ".egg", ".pyz")
_TARS = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz", ".tar.zst")


class File(NamedTuple):
    """A file's content or the reason why it could not be had, and the part of it asked for."""

    path: str
    content: bytes = b""
    error: str | None = None
    selector: str | None = None
    line: int | None = None
    cell: int | None = None

    @property
    def is_whole(self) -> bool:
        return self.selector is None and self.line is None and self.cell is None


class Target(NamedTuple):
    """A file, folder, archive or module, and the function, line or cell named after it."""

    path: str
    selector: str | None = None
    line: int | None = None
    cell: int | None = None


def parse_target(text: str) -> Target:
    """Read `a.py::name`, `module:name`, `a.py:12` and `a.ipynb:3:12`, if no file is so named."""
    if ":" not in text or os.path.lexists(text):
        return Target(text)
    if text.startswith(" -:"):  # how it gets past the option parser
        text = text[1:]
    if found := re.fullmatch(r"(.+\.ipynb):(?:cell[ _]?)?([0-9]+)(?::([0-9]+))?", text, re.I):
        return Target(found[1], None, int(found[3]) if found[3] else None, int(found[2]))
    if found := re.fullmatch(r"(.+?):([0-9]+)(?::[0-9]+)?", text):  # a column says no more
        return Target(found[1], line=int(found[2]))
    if found := re.fullmatch(r"(.+)::(.*)", text) or re.fullmatch(r"(.+):([\w.<>*?]+)", text):
        return Target(found[1], found[2])
    return Target(text)


def matches(name: str, pattern: str) -> bool:
    """Whether a qualified name matches a glob: whole, without `<locals>`, or by its last part."""
    forms = (name, name.replace("<locals>.", ""), name.rpartition(".")[2])
    return any(fnmatchcase(form, pattern) for form in forms)


def select(names: Sequence[str], selector: str) -> list[bool]:
    """Which names a `::name` means. An exact name beats a method that happens to share it."""
    if selector in names:
        return [name == selector for name in names]
    return [matches(name, selector) for name in names]


def files_of(
    target: str,
    exclude: Sequence[str] = (),
    notebooks: bool = False,
    ignored: Callable[[str], bool] | None = None,
) -> Iterator[File]:
    """The files of one target, in a fixed order. A file that is named is never excluded.

    With `notebooks`, those of a folder count too. `ignored` prunes the walk of a folder.
    """
    wanted = Filter(exclude, (".py", ".ipynb") if notebooks else (".py",), ignored)
    path, selector, line, cell = parse_target(target)
    found = False
    try:
        if re.search(r":[0-9]+-[0-9]+$", path) and not os.path.lexists(path):
            raise InputError(path, "only `extract` takes a range; name one line")
        roots, attribute = _roots(path)
        files: Iterable[File] = (file for root in roots for file in _files(root, wanted))
        if attribute and selector:
            raise InputError(path, "no such file, folder or module")
        selector = attribute or selector
        if selector and roots != [path] and "::" not in target:
            files = _defining(list(files), selector, target, is_sure=not attribute)
        if line is not None:
            files, selector = [_only(iter(files), path)], None
        for file in files:
            found = True
            yield file._replace(selector=selector, line=line, cell=cell)
    except InputError as error:
        yield File(error.path, error=error.cause)
    else:
        if not found:
            yield File(path, error=_why_empty(wanted))


def _why_empty(wanted: Filter) -> str:
    if wanted.ignored:
        return "has no Python files that are not excluded or ignored"
    return "has no Python files that are not excluded" if wanted.exclude else "has no Python files"


def names_a_function(target: str) -> bool:
    path, selector, line, _ = parse_target(target)
    with suppress(InputError):
        selector = selector or _roots(path)[1]
    return selector is not None or line is not None


def folders_of(target: str) -> list[str]:
    """The folders that a target's files are looked for in."""
    with suppress(InputError):
        return list(filter(os.path.isdir, _roots(parse_target(target).path)[0]))
    return []


def exists(target: str) -> bool:
    try:
        return os.path.lexists(_roots(target)[0][0])
    except InputError:
        return False


def reads(target: str, output: os.stat_result) -> bool:
    """Whether a file is one of a target's, by any name or link, and excluded or not."""
    roots: list[str] = []
    with suppress(InputError):
        roots = _roots(parse_target(target).path)[0]
    for root in roots:
        paths: Iterable[str | int] = [0 if root == "-" else _split_archive(root)[0]]
        if os.path.isdir(root):
            paths = (path for path, _ in walk(root, Filter(suffixes=(".py", ".ipynb"))))
        for path in paths:
            with suppress(OSError, ValueError):
                if os.path.samestat(os.stat(path), output):
                    return True
    return False


def _roots(path: str) -> tuple[list[str], str | None]:
    """The files and folders that a target means, and the name that a module leaves over."""
    if not os.path.lexists(path) and is_module_name(path):
        return find_module(path)
    if path != "-" and not os.path.isabs(path) and current_folder() is None:
        raise InputError(path, "the current folder has been deleted; change to another")
    if not os.path.lexists(path) and re.search(r"[*?[]", path) and not _split_archive(path)[1]:
        return _expanded(path), None
    return [path], None


def _expanded(pattern: str) -> list[str]:
    """What a shell would make of a glob. Those of Windows leave that to the program."""
    from glob import glob

    matched = sorted(glob(pattern, recursive=True))
    if not matched:
        raise InputError(pattern, "no such file or folder, and none matches it as a glob")
    folders = {absolute(path) for path in matched if os.path.isdir(path)}
    # `src/**` matches a folder and all that is in it, and the walk of the folder will do.
    return [path for path in matched if folders.isdisjoint(folders_above(absolute(path)))]


def _files(path: str, wanted: Filter) -> Iterator[File]:
    archive, inner = _split_archive(path)
    if path == "-":
        yield _standard_input()
    elif os.path.isdir(path):
        for each, error in walk(path, wanted):
            yield File(each, error=error) if error else _read(each)
    elif inner or path.lower().endswith(_ZIPS + _TARS):
        yield from _members(archive, inner, wanted)
    else:
        yield _read(path)


def _read(path: str) -> File:
    try:
        return File(path, read_file(path))
    except InputError as error:
        return File(path, error=error.cause)


def _standard_input() -> File:
    """A snippet that was copied from a class or a function loses its indentation."""
    if sys.stdin is None:
        raise InputError(STDIN, "is closed")
    content = sys.stdin.buffer.read(MAX_BYTES + 1)
    check_size(STDIN, len(content))
    first = re.search(rb"^([ \t]*)[^#\s]", content, re.M)
    if first and first[1]:
        content = re.sub(b"(?m)^" + first[1], b"", content)
    return File(STDIN, content)


def _split_archive(path: str) -> tuple[str, str]:
    """`a.whl/pkg/mod.py`, as reports print it, is the archive and a path inside it."""
    outer = path
    while not os.path.lexists(outer) and outer != os.path.dirname(outer):
        outer = os.path.dirname(outer)
    if outer == path or not os.path.isfile(outer) or outer.endswith(".py"):
        return path, ""
    return outer, path[len(outer) :].replace(os.sep, "/").strip("/")


def _members(archive: str, inner: str, wanted: Filter) -> Iterator[File]:
    from .archives import tar_members, zip_members

    def is_meant(name: str) -> bool:
        is_below = not inner or name.startswith(f"{inner}/")
        return name == inner or (is_below and wanted.wants_member(name))

    members = tar_members if archive.lower().endswith(_TARS) else zip_members
    for name, content, error in members(archive, is_meant):
        yield File(f"{archive}/{name}", content, error)


def _defining(files: list[File], name: str, target: str, is_sure: bool) -> list[File]:
    """The files of a module or package that may define a name.

    A package offers what its modules define, so `asyncio.Queue` is found in asyncio/queues.py.
    Unless it `is_sure` to be a name, `notes.txt` may be a missing file beside a notes.py.
    """
    word = name.partition(".")[0]
    if found := [file for file in files if _may_define(file, word, rb"[ \t]*")]:
        if len(found) > 1:
            found = [file for file in found if _defines_at_top(file, word)] or found
        top = min((os.path.dirname(file.path) for file in files), key=len)
        return [file for file in found if file.path == os.path.join(top, "__init__.py")] or found
    if is_sure or any(file.error or file.path.endswith(".pyc") for file in files):
        return files
    raise InputError(target, "no such file, folder, module or function")


def _may_define(file: File, name: str, indentation: bytes) -> bool:
    """A screen: the line may lie in a string."""
    header = rb"(?m)^%s(?:async +)?(?:def|class) +%s\b" % (indentation, re.escape(name).encode())
    return re.search(header, file.content) is not None


def _defines_at_top(file: File, name: str) -> bool:
    """A file that does not parse may, and so is kept, to be named as a failure."""
    if not _may_define(file, name, b""):
        return False
    try:
        tree = Source(file.content).tree
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return True
    return any(getattr(statement, "name", None) == name for statement in iter_child_nodes(tree))


def _only(files: Iterator[File], path: str) -> File:
    first = next(files, File(path, error="has no Python files"))
    if next(files, None):
        raise InputError(path, "has several files; name one of them")
    return first
