"""What git ignores, read from its files. Git is not run: a repository's settings can run code.

`pathspec` would do the matching, but importing it adds a fifth to a `check` from the cache.
The tests compare this with git.
"""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import NamedTuple

from .inputs import InputError, read_file

_PIECE = re.compile(
    r"\\.|\*+|\?|\[[!^]?+(?:\\.|\[:\w+:\]|.)(?:\\.|\[:\w+:\]|[^]])*+\]|.", re.DOTALL
)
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


class GitIgnore:
    """A test of the paths that a walk meets.

    A folder that is ignored is walked only if the user names it, and then all of it is meant.
    """

    def __init__(self) -> None:
        self._patterns: dict[str, list[_Pattern] | None] = {}

    def __call__(self, path: str) -> bool:
        path = os.path.abspath(path)
        return _is_ignored(path, self._patterns_in(os.path.dirname(path)) or [])

    def _patterns_in(self, folder: str) -> list[_Pattern] | None:
        """None for a folder that is ignored itself."""
        below, above = [], folder
        while above not in self._patterns:
            below.append(above)
            if os.path.exists(os.path.join(above, ".git")):
                break
            if above == os.path.dirname(above):  # no repository: only the folder's own file counts
                below = [each for each in below if _is_within(each, os.getcwd())] or below[:1]
                break
            above = os.path.dirname(above)
        patterns = self._patterns[above] if above in self._patterns else _outermost(above)
        for each in reversed(below):
            is_top = each == above
            if patterns is None or (not is_top and _is_ignored(each, patterns)):
                patterns = None
            else:
                patterns = patterns + _read(os.path.join(each, ".gitignore"), each)
            self._patterns[each] = patterns
        return self._patterns[folder]


def _is_within(path: str, folder: str) -> bool:
    return os.path.join(path, "").startswith(os.path.join(folder, ""))


def _is_ignored(path: str, patterns: list[_Pattern]) -> bool:
    name = os.path.basename(path)
    for pattern in reversed(patterns):
        if pattern.matches(path, name) and (not pattern.only_folders or os.path.isdir(path)):
            return pattern.ignores
    return False


def _outermost(top: str) -> list[_Pattern]:
    """The user's own patterns, and those of the repository that are not committed."""
    git = os.path.join(top, ".git")
    if not os.path.exists(git):
        return []
    home = os.path.expanduser("~")
    settings = os.path.join(os.environ.get("XDG_CONFIG_HOME") or f"{home}/.config", "git")
    users = os.path.join(settings, "ignore")
    for config in f"{settings}/config", f"{home}/.gitconfig", f"{git}/config":
        for named in re.findall(
            r'(?im)^[ \t]*excludesfile[ \t]*=[ \t]*"?([^"\r\n]*)', _text(config)
        ):
            users = os.path.expanduser(named.strip())
    return _read(users, top) + _read(os.path.join(git, "info", "exclude"), top)


def _text(path: str) -> str:
    with suppress(InputError):
        if os.path.isfile(path):
            return read_file(path).decode("utf-8-sig", "surrogateescape")
    return ""


def _read(path: str, folder: str) -> list[_Pattern]:
    patterns = []
    for line in _text(path).replace("\r\n", "\n").split("\n"):
        text = line.rstrip(" ")
        text += " " * (text != line and text.endswith("\\"))
        glob = text.removeprefix("!").removesuffix("/")
        if glob and not line.startswith("#"):
            parts = glob.removeprefix("/").split("/") if "/" in glob else ["**", glob]
            parts += ["*"] * (parts[-1] == "**")  # `a/**` is what lies in `a`
            with suppress(re.error):  # git lets a pattern that makes no sense match nothing
                compiled = [None if part == "**" else _compile(part) for part in parts]
                base = os.path.join(folder, "")
                patterns.append(_Pattern(base, compiled, text[-1] == "/", text[0] != "!"))
    return patterns


def _compile(glob: str) -> re.Pattern[str]:
    """As `fnmatch`, what follows a star is matched at its first place, so that time is linear."""
    runs = [""]
    for piece in _PIECE.findall(glob):
        if piece[0] == "*":
            runs.append("")
        else:
            runs[-1] += "." if piece == "?" else _one_character(piece)
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    return re.compile(runs[0] + middle + (f".*{runs[-1]}" if runs[1:] else ""), re.DOTALL)


def _one_character(piece: str) -> str:
    if piece in ("[", "\\"):
        raise re.error("not finished")
    if piece[0] != "[":
        return re.escape(piece[-1])
    is_negated = piece[1] in "!^"
    members = [
        _CLASSES.get(each[2:-2], "")
        if len(each) > 2
        else each
        if each == "-"
        else re.escape(each[-1])
        for each in re.findall(r"\\.|\[:\w+:\]|.", piece[1 + is_negated : -1])
    ]
    return f"[{'^' * is_negated}{''.join(members)}]"
