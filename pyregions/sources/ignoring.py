"""What git ignores, read from its files. Git is not run: a repository's settings can run code.

`pathspec` would do the matching, but importing it adds a fifth to a `check` from the cache.
The tests compare this with git.
"""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import NamedTuple

from .inputs import text_of
from .paths import absolute, current_folder, is_within

_PIECE = r"(?s)\\.|\*+|\?|\[[!^]?+(?:\\.|\[:\w+:\]|.)(?:\\.|\[:\w+:\]|[^]])*+\]|."
_CLASSES = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "digit": "0-9",
    "lower": "a-z",
    "space": r"\s",
    "upper": "A-Z",
    "xdigit": "0-9A-Fa-f",
}


class _Pattern(NamedTuple):
    folder: str
    """With a separator at its end."""
    parts: list[re.Pattern[str] | None]
    """One for each part of a path. None is `**`."""
    only_folders: bool
    ignores: bool

    def matches(self, path: str, name: str) -> bool:
        last = self.parts[-1]
        if last and not last.fullmatch(name):  # as nearly always
            return False
        names = path[len(self.folder) :].split(os.sep)
        matched = {0}
        for part in self.parts:
            if part is None:
                matched = set(range(min(matched, default=len(names) + 1), len(names) + 1))
            else:
                matched = {n + 1 for n in matched if n < len(names) and part.fullmatch(names[n])}
        return len(names) in matched


class _Scope(NamedTuple):
    """What holds in one folder. `flags` are those for compiling its repository's patterns."""

    patterns: list[_Pattern]
    flags: re.RegexFlag = re.NOFLAG
    is_ignored: bool = False


class GitIgnore:
    """A test of the paths that a walk meets.

    A folder that is ignored is walked only if the user names it, and then all of it is meant.
    Outside a repository, the files of the current folder, `here`, and of those below it count.
    """

    def __init__(self, here: str | None = None) -> None:
        self._here = here or current_folder()
        self._scopes: dict[str, _Scope] = {}

    def __call__(self, path: str) -> bool:
        path = absolute(path)
        return _is_ignored(path, self._scope_of(os.path.dirname(path)).patterns)

    def _scope_of(self, folder: str) -> _Scope:
        below, above = [], folder
        while above not in self._scopes:
            below.append(above)
            if os.path.exists(os.path.join(above, ".git")):
                break
            if above == os.path.dirname(above):  # there is no repository
                inside = [each for each in below if self._here and is_within(each, self._here)]
                below = inside or below[:1]
                break
            above = os.path.dirname(above)
        scope = self._scopes[above] if above in self._scopes else _outermost(above)
        for each in reversed(below):
            if scope.is_ignored or (each != above and _is_ignored(each, scope.patterns)):
                scope = _Scope([], is_ignored=True)
            else:
                own = _read(os.path.join(each, ".gitignore"), each, scope.flags)
                scope = _Scope(scope.patterns + own, scope.flags)
            self._scopes[each] = scope
        return self._scopes[folder]


def _is_ignored(path: str, patterns: list[_Pattern]) -> bool:
    name = os.path.basename(path)
    for pattern in reversed(patterns):
        if pattern.matches(path, name) and (not pattern.only_folders or os.path.isdir(path)):
            return pattern.ignores
    return False


def _outermost(top: str) -> _Scope:
    """The user's own patterns, and those of the repository that are not committed."""
    if not os.path.exists(os.path.join(top, ".git")):
        return _Scope([])
    from .git import Repository

    repository = Repository(top)
    flags = re.IGNORECASE | re.ASCII if repository.ignores_case else re.NOFLAG
    patterns = [each for path in repository.exclude_files for each in _read(path, top, flags)]
    return _Scope(patterns, flags)


def _read(path: str, folder: str, flags: re.RegexFlag) -> list[_Pattern]:
    patterns = []
    for line in text_of(path).split("\n"):
        text = line.rstrip(" ")
        if text != line and text.endswith("\\"):  # an escaped space stays
            text += " "
        glob = text.removeprefix("!").removesuffix("/")
        if not glob or line.startswith("#"):
            continue
        parts = glob.removeprefix("/").split("/") if "/" in glob else ["**", glob]
        if parts[-1] == "**":  # `a/**` is what lies in `a`
            parts.append("*")
        with suppress(re.error):  # git lets a pattern that makes no sense match nothing
            compiled = [None if part == "**" else _compile(part, flags) for part in parts]
            base = os.path.join(folder, "")
            patterns.append(_Pattern(base, compiled, text[-1] == "/", text[0] != "!"))
    return patterns


def _compile(glob: str, flags: re.RegexFlag) -> re.Pattern[str]:
    """As `fnmatch`, what follows a star is matched at its first place, so that time is linear."""
    runs = [""]
    for piece in re.findall(_PIECE, glob):
        if piece[0] == "*":
            runs.append("")
        else:
            runs[-1] += "." if piece == "?" else _one_character(piece)
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    last = f".*{runs[-1]}" if len(runs) > 1 else ""
    return re.compile(runs[0] + middle + last, flags | re.DOTALL)


def _one_character(piece: str) -> str:
    if piece in ("[", "\\"):
        raise re.error("not finished")
    if piece[0] != "[":
        return re.escape(piece[-1])
    is_negated = piece[1] in "!^"
    members = re.findall(r"\\.|\[:\w+:\]|.", piece[2:-1] if is_negated else piece[1:-1])
    return f"[{'^' if is_negated else ''}{''.join(map(_member, members))}]"


def _member(text: str) -> str:
    """Of a set in brackets: a class such as `[:digit:]`, the dash of a range, or a character."""
    if text.startswith("[:"):
        return _CLASSES.get(text[2:-2], "")
    return text if text == "-" else re.escape(text[-1])
