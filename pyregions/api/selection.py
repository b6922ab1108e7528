"""Which files `check` examines, and with which rules: the arguments and the settings together."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import lru_cache

from ..analysis.callees.context import Context
from ..findings import CONFIDENCES, DEFAULT_RULES, RULES
from ..findings.verdict import Job
from ..sources import paths
from ..sources.folders import Filter, passes_by, project_of
from ..sources.ignoring import GitIgnore
from ..sources.inputs import InputError
from ..sources.settings import SettingsFinder, unknown
from ..sources.targets import File, files_of

_HERE = os.curdir + os.sep


class Selection:
    """`folder` stands in for the current folder. Raises ValueError for an unknown rule."""

    def __init__(
        self,
        select: Sequence[str] | None,
        ignore: Sequence[str],
        exclude: Sequence[str],
        folder: str | None,
    ):
        if problem := unknown("rule", [*(select or ()), *ignore], RULES):
            raise ValueError(problem)
        self._select, self._ignore, self._exclude = select, ignore, exclude
        self.folder = paths.absolute(folder) if folder else paths.current_folder()
        self.settings = SettingsFinder(RULES, CONFIDENCES, self.folder)
        self._git_ignores = GitIgnore(self.folder)
        self._real_folder = lru_cache(None)(paths.real)

    def skips(self, path: str) -> bool:
        """Whether `check` of the folder would pass a file by. The file need not exist.

        For a file outside the folder, that of the file's own project stands in.
        """
        path, root = paths.absolute(path), self.folder
        if root is None or not paths.is_within(path, root):
            root = project_of(path)
        wanted = Filter(self._exclude, ignored=self._is_ignored)
        return passes_by(root, path, wanted) or self.settings.of(path).excludes(path)

    def is_excluded(self, path: str) -> bool:
        """Whether the settings, or `exclude`, keep a file out of a check of the current folder."""
        by_settings = self.settings.of(path).excludes(path)
        return by_settings or Filter(self._exclude).skips(paths.relative(path, self.folder), path)

    def _is_ignored(self, path: str) -> bool:
        return self._git_ignores(path) or self.settings.excludes(path)

    def files(self, targets: Sequence[str]) -> Iterator[File]:
        """Each once, however many targets and links lead to it."""
        seen = set()
        for target in targets:
            for file in files_of(target, self._exclude, True, self._is_ignored):
                identity, is_named = self.identity(file), file.path == target
                if identity not in seen and (is_named or not is_foreign_notebook(file)):
                    seen.add(identity)
                    yield file if is_named else file._replace(path=file.path.removeprefix(_HERE))

    def importable(self, targets: Sequence[str]) -> tuple[list[Job], list[str]]:
        """Jobs with no rules for the `.py` files, and the errors in the settings on the way.

        Where the settings are wrong, the defaults stand in.
        """
        problems: list[str] = []

        def is_ignored(path: str) -> bool:
            try:
                return self._is_ignored(path)
            except InputError as error:
                problems.append(str(error))
                return False

        jobs = {}
        for target in targets:
            for file in files_of(target, self._exclude, False, is_ignored):
                try:
                    jobs[file.path] = self.job(file)._replace(rules=())
                except InputError as error:
                    problems.append(str(error))
                    jobs[file.path] = Job(file, (), Context())
        return list(jobs.values()), list(dict.fromkeys(problems))

    def identity(self, file: File) -> tuple[object, ...]:
        return self.real(file.path), file.selector, file.line, file.cell

    def real(self, path: str) -> str:
        folder, name = os.path.split(path)
        real = os.path.join(self._real_folder(folder), name)
        return os.path.realpath(real) if os.path.islink(real) else real

    def job(self, file: File) -> Job:
        settings = self.settings.of(file.path)
        ignored = [*self._ignore, *settings.ignored_in(file.path)]
        selected = self._select
        if selected is None:
            selected = DEFAULT_RULES if settings.select is None else settings.select
            ignored += settings.ignore
        rules = tuple(rule for rule in RULES if rule in selected and rule not in ignored)
        lists = settings.never_returning, settings.swallowing
        return Job(file, rules, Context(_dotted_name(file.path) if any(lists) else "", *lists))


def is_foreign_notebook(file: File) -> bool:
    """One in R or Julia is no more a failure than any other file that a walk passes by."""
    if file.path.endswith(".ipynb") and not file.error:
        from ..sources.notebooks import is_foreign

        return is_foreign(file.content)
    return False


def _dotted_name(path: str) -> str:
    folder, name = os.path.split(os.path.splitext(paths.absolute(path))[0])
    while os.path.isfile(os.path.join(folder, "__init__.py")) and folder != os.path.dirname(folder):
        folder, package = os.path.split(folder)
        name = f"{package}.{name}"
    return name
