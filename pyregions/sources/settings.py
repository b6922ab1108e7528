"""`[tool.pyregions]` of the nearest pyproject.toml that has it."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from .folders import Filter
from .inputs import InputError, read_file

_KEYS = ("select", "ignore", "exclude", "never-returning", "swallowing")


class Settings(NamedTuple):
    """`folder` holds the pyproject.toml."""

    folder: str = ""
    select: tuple[str, ...] | None = None
    ignore: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    never_returning: tuple[str, ...] = ()
    swallowing: tuple[str, ...] = ()

    def excludes(self, path: str) -> bool:
        if not self.exclude:
            return False
        path, inside = os.path.abspath(path), os.path.join(self.folder, "")
        if not path.startswith(inside):
            return False
        relative = path[len(inside) :].replace(os.sep, "/")
        return Filter(self.exclude).skips(relative, f"./{relative}")


class SettingsFinder:
    """Reads each pyproject.toml once. Its methods raise InputError for one that is wrong."""

    def __init__(self, rules: Collection[str]):
        self._rules = rules
        self._nearest: dict[str, Settings | None] = {}
        self._by_folder: dict[str, Settings] = {}

    def of(self, path: str) -> Settings:
        """A file that lies in no project has the settings of the current folder."""
        folder = os.path.dirname(path)
        if folder not in self._by_folder:
            found = self._above(os.path.abspath(folder)) or self._above(os.getcwd())
            self._by_folder[folder] = found or Settings()
        return self._by_folder[folder]

    def excludes(self, path: str) -> bool:
        """For a walk. It enters an excluded folder only if that is named, and then takes it all."""
        settings = self.of(path)
        return settings.excludes(path) and not settings.excludes(os.path.dirname(path))

    def _above(self, folder: str) -> Settings | None:
        passed = []
        while folder not in self._nearest:
            passed.append(folder)
            settings = _read(os.path.join(folder, "pyproject.toml"), self._rules)
            if settings or folder == os.path.dirname(folder):
                self._nearest[folder] = settings
            else:
                folder = os.path.dirname(folder)
        self._nearest |= dict.fromkeys(passed, self._nearest[folder])
        return self._nearest[folder]


def unknown(kind: str, names: Iterable[str], known: Collection[str]) -> str | None:
    """The complaint about the first name that is not known."""
    for name in names:
        if name not in known:
            from difflib import get_close_matches

            close = get_close_matches(name, known, 1)
            advice = f"did you mean {close[0]}?" if close else f"the {kind}s are {', '.join(known)}"
            return f"unknown {kind} {name!r}; {advice}"
    return None


def _read(path: str, rules: Collection[str]) -> Settings | None:
    content = read_file(path) if os.path.isfile(path) else b""
    if b"pyregions" not in content:
        return None
    import tomllib

    try:
        tools = tomllib.loads(content.decode("utf-8-sig")).get("tool")
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"is not valid TOML: {error}") from None
    table = tools.get("pyregions") if isinstance(tools, dict) else None
    if table is None:
        return None
    if problem := _problem(table, rules):
        raise InputError(path, f"[tool.pyregions]: {problem}")
    values = {key.replace("-", "_"): tuple(value) for key, value in table.items()}
    return Settings(os.path.dirname(path), **values)


def _problem(table: Any, rules: Collection[str]) -> str | None:
    if not isinstance(table, dict):
        return "must be a table"
    if problem := unknown("key", table, _KEYS):
        return problem
    for key, value in table.items():
        if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
            return f"{key} must be a list of strings"
        if key in ("select", "ignore") and (problem := unknown("rule", value, rules)):
            return f"{key}: {problem}"
        for name in value if key in ("never-returning", "swallowing") else ():
            if not all(map(str.isidentifier, name.split("."))):
                return f"{key}: {name!r} is not a dotted name, such as app.errors.fail"
    return None
