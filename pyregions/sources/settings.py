"""`[tool.pyregions]` of the nearest pyproject.toml that has it."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from .folders import Filter
from .inputs import InputError, read_file
from .paths import absolute, is_within

_LISTS = ("select", "ignore", "exclude", "never-returning", "swallowing")
_KEYS = (*_LISTS, "min-confidence", "baseline", "per-file-ignores")


class Settings(NamedTuple):
    """`folder` holds the pyproject.toml. `baseline` is an absolute path."""

    folder: str = ""
    select: tuple[str, ...] | None = None
    ignore: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    never_returning: tuple[str, ...] = ()
    swallowing: tuple[str, ...] = ()
    min_confidence: str = "low"
    baseline: str | None = None
    per_file_ignores: tuple[tuple[str, tuple[str, ...]], ...] = ()

    def excludes(self, path: str) -> bool:
        return bool(self.exclude) and self._matches(path, self.exclude)

    def ignored_in(self, path: str) -> list[str]:
        """The rules that `per-file-ignores` turns off for a file."""
        lists = [rules for glob, rules in self.per_file_ignores if self._matches(path, [glob])]
        return [rule for rules in lists for rule in rules]

    def _matches(self, path: str, globs: Sequence[str]) -> bool:
        path, inside = absolute(path), os.path.join(self.folder, "")
        if not is_within(path, self.folder):
            return False
        relative = path[len(inside) :].replace(os.sep, "/")
        return Filter(globs).skips(relative, f"./{relative}")


class SettingsFinder:
    """Reads each pyproject.toml once. Its methods raise InputError for one that is wrong."""

    def __init__(self, rules: Collection[str], confidences: Collection[str], here: str | None):
        self._here = here
        self._rules = rules
        self._confidences = confidences
        self._nearest: dict[str, Settings | None] = {}
        self._by_folder: dict[str, Settings] = {}

    def of(self, path: str) -> Settings:
        """A file that lies in no project has the settings of the current folder, `here`."""
        folder = os.path.dirname(path)
        if folder not in self._by_folder:
            found = self._above(absolute(folder))
            if found is None and self._here:
                found = self._above(self._here)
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
            settings = self._read(os.path.join(folder, "pyproject.toml"))
            if settings or folder == os.path.dirname(folder):
                self._nearest[folder] = settings
            else:
                folder = os.path.dirname(folder)
        self._nearest |= dict.fromkeys(passed, self._nearest[folder])
        return self._nearest[folder]

    def _read(self, path: str) -> Settings | None:
        tools = read_toml(path, "pyregions").get("tool")
        table = tools.get("pyregions") if isinstance(tools, dict) else None
        if table is None:
            return None
        if problem := self._problem(table):
            raise InputError(path, f"[tool.pyregions]: {problem}")
        return _settings(os.path.dirname(path), table)

    def _problem(self, table: Any) -> str | None:
        if not isinstance(table, dict):
            return "must be a table"
        if problem := unknown("key", table, _KEYS):
            return problem
        problems = (self._problem_of(key, value) for key, value in table.items())
        return next(filter(None, problems), None)

    def _problem_of(self, key: str, value: Any) -> str | None:
        if key in ("select", "ignore"):
            return self._problem_of_rules(key, value)
        if key == "per-file-ignores":
            example = '"tests/*" = ["dead-store"]'
            if not isinstance(value, dict):
                return f"{key} must be a table, with rows such as {example}"
            for glob, rules in value.items():
                if isinstance(rules, dict):  # TOML reads `conftest.py` as two keys
                    return f"{key}: put quotes around the glob that begins {glob}."
                if problem := self._problem_of_rules(f"{key}: {glob!r}", rules):
                    return problem
        elif key == "baseline":
            if not isinstance(value, str) or not value or "\0" in value:
                return f'{key} must be a path, such as "pyregions-baseline.json"'
        elif key == "min-confidence":
            if problem := unknown("confidence", [str(value)], self._confidences):
                return f"{key}: {problem}"
        elif not _is_strings(value):
            return f"{key} must be a list of strings"
        elif key in ("never-returning", "swallowing"):
            for name in value:
                if not all(map(str.isidentifier, name.split("."))):
                    return f"{key}: {name!r} is not a dotted name, such as app.errors.fail"
        return None

    def _problem_of_rules(self, key: str, value: Any) -> str | None:
        if not _is_strings(value):
            return f"{key} must be a list of strings"
        problem = unknown("rule", value, self._rules)
        return problem and f"{key}: {problem}"


def unknown(kind: str, names: Iterable[str], known: Collection[str]) -> str | None:
    """The complaint about the first name that is not known."""
    for name in names:
        if name not in known:
            from difflib import get_close_matches

            close = get_close_matches(name.lower(), known, 1)
            advice = f"did you mean {close[0]}?" if close else f"the {kind}s are {', '.join(known)}"
            return f"unknown {kind} {name!r}; {advice}"
    return None


def read_toml(path: str, word: str) -> dict[str, Any]:
    """Empty if there is no such file, or if it lacks the word and so is not worth parsing."""
    content = read_file(path) if os.path.isfile(path) else b""
    if word.encode() not in content.replace(b"\0", b""):
        return {}
    if b"\0" in content[:4]:
        raise InputError(path, "is UTF-16 or UTF-32, which TOML does not allow; save it as UTF-8")
    import tomllib

    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"is not valid TOML: {error}") from None


def _is_strings(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _settings(folder: str, table: dict[str, Any]) -> Settings:
    values: dict[str, Any] = {
        key.replace("-", "_"): tuple(value) if key in _LISTS else value
        for key, value in table.items()
    }
    if "baseline" in table:
        values["baseline"] = os.path.normpath(os.path.join(folder, table["baseline"]))
    per_file = table.get("per-file-ignores", {})
    values["per_file_ignores"] = tuple((glob, tuple(rules)) for glob, rules in per_file.items())
    return Settings(folder, **values)
