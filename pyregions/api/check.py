"""`check`: the findings of many files, each judged with what the others say of its callees.

Every file is first examined alone, which also gives its summary. From the summaries, each is
told what its imports do. Only one that is told something is examined again. That can change its
own summary, so this goes on until nothing changes. Every examination is cached by itself.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ..analysis.callees.context import Context, Told
from ..analysis.callees.library import TRUSTED
from ..batch.cache import Cache, key_of
from ..batch.runner import run_all
from ..findings import RULES
from ..findings.verdict import Job, Verdict
from ..report.findings import Report
from ..sources.folders import Filter
from ..sources.ignoring import GitIgnore
from ..sources.inputs import InputError
from ..sources.settings import SettingsFinder, unknown
from ..sources.targets import File, files_of

if TYPE_CHECKING:
    from ..findings.examination import Examination

Names = str | Iterable[str]
Advance = Callable[[str], None] | None

_HERE = os.curdir + os.sep
_ROUNDS = 32
"""How long a chain of files is followed. Knowledge of managers can go round in a circle."""


def check(
    targets: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = ".",
    *,
    select: Names | None = None,
    ignore: Names = (),
    exclude: Names = (),
    jobs: int | None = None,
    cache: bool = True,
) -> dict[str, Any]:
    """What `pyregions check --format json` prints. Files that fail are listed, not raised.

    Raises ValueError for an unknown rule, and InputError for a wrong `[tool.pyregions]`.
    """
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    names = [targets] if isinstance(targets, str | os.PathLike) else targets
    chosen = None if select is None else _listed(select)
    linter = Linter(chosen, _listed(ignore), _listed(exclude), jobs, cache)
    return linter.check([os.fspath(name) for name in names]).to_dict()


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


class Linter:
    """Settings and ignore files are read once, so an editor makes a new one when they change."""

    def __init__(
        self,
        select: Sequence[str] | None = None,
        ignore: Sequence[str] = (),
        exclude: Sequence[str] = (),
        jobs: int | None = None,
        cache: bool = True,
    ):
        if problem := unknown("rule", [*(select or ()), *ignore], RULES):
            raise ValueError(problem)
        self._select, self._ignore, self._exclude = select, ignore, exclude
        self._jobs = jobs
        self._cache = Cache("check") if cache else None
        self._settings = SettingsFinder(RULES)
        self._git_ignores = GitIgnore()
        self._told: dict[str, Told] = {}
        self._real_folder = lru_cache(None)(os.path.realpath)

    def check(self, targets: Sequence[str], advance: Advance = None) -> Report:
        """`advance` is called with the path of each file that is examined."""
        files = list(self._files(targets))
        return _report(files, self._verdicts(files, advance))

    def check_changed(self, paths: Sequence[str], advance: Advance = None) -> Report:
        """Report on these files alone, as a check of the whole current folder would."""
        kept = [path for path in paths if not self.is_excluded(path)]
        files = list(self._files(kept))
        known = {self._identity(file) for file in files}
        folder = self._files(["."]) if kept else ()
        others = [file for file in folder if self._identity(file) not in known]
        return _report(files, self._verdicts(files + others, advance)[: len(files)])

    def examine_text(self, path: str, text: str) -> Examination:
        """Unsaved text at a path. It is told what the last `check` found of its imports."""
        from ..findings.examination import Examination

        job = self._job(File(path, text))  # type: ignore[arg-type]  # loading takes text too
        told = self._told.get(os.path.abspath(path), ())
        return Examination(job.file, job.rules, job.context._replace(told=told))

    def is_excluded(self, path: str) -> bool:
        """Whether the settings, or `exclude`, keep a file out of a check of the current folder."""
        relative = os.path.relpath(path).replace(os.sep, "/")
        by_settings = self._settings.of(path).excludes(path)
        return by_settings or Filter(self._exclude).skips(relative, path)

    def _files(self, targets: Sequence[str]) -> Iterator[File]:
        def is_ignored(path: str) -> bool:
            return self._git_ignores(path) or self._settings.excludes(path)

        seen = set()
        for target in targets:
            for file in files_of(target, self._exclude, True, is_ignored):
                identity, is_named = self._identity(file), file.path == target
                if identity not in seen and (is_named or not _is_foreign_notebook(file)):
                    seen.add(identity)
                    yield file if is_named else file._replace(path=file.path.removeprefix(_HERE))

    def _identity(self, file: File) -> tuple[object, ...]:
        folder, name = os.path.split(file.path)
        real = os.path.join(self._real_folder(folder), name)
        real = os.path.realpath(real) if os.path.islink(real) else real
        return real, file.selector, file.line, file.cell

    def _job(self, file: File) -> Job:
        settings = self._settings.of(file.path)
        if self._select is not None:
            selected, ignored = self._select, self._ignore
        else:
            selected = list(RULES) if settings.select is None else settings.select
            ignored = [*settings.ignore, *self._ignore]
        rules = tuple(rule for rule in RULES if rule in selected and rule not in ignored)
        lists = settings.never_returning, settings.swallowing
        return Job(file, rules, Context(_dotted_name(file.path) if any(lists) else "", *lists))

    def _verdicts(self, files: list[File], advance: Advance) -> list[Verdict]:
        cache, jobs = self._cache, [self._job(file) for file in files]
        keys = list(map(self._key, jobs))
        verdicts = self._examine(jobs, keys, advance)
        jobs = [job._replace(first=first) for job, first in zip(jobs, verdicts, strict=True)]

        def tell(tolds: Iterable[Told]) -> None:
            stale = []
            for n, told in enumerate(tolds):
                if told != jobs[n].context.told:
                    jobs[n] = jobs[n]._replace(context=jobs[n].context._replace(told=told))
                    stale.append(n)
            again = [jobs[n] for n in stale]
            results = self._examine(again, list(map(self._key, again)), advance)
            for n, verdict in zip(stale, results, strict=True):
                verdicts[n] = verdict

        # Following the imports would be half of a run in which nothing has changed.
        paths = [os.path.abspath(file.path) for file in files]
        failed = [bool(verdict.error) for verdict in verdicts]
        key = key_of(b"", [paths, keys, failed]) if cache else ""
        if cache and (tolds := cache.get(key)):
            tell(tuple(map(tuple, told)) for told in tolds)
        else:
            for tolds in _rounds(paths, jobs, verdicts):
                tell(tolds)
            if cache and failed == [bool(verdict.error) for verdict in verdicts]:
                cache.put(key, [job.context.told for job in jobs])
        if cache:
            cache.trim()
        self._told = {path: job.context.told for path, job in zip(paths, jobs, strict=True)}
        return verdicts

    def _key(self, job: Job) -> str:
        return key_of(job.file.content, job.options()) if self._cache else ""

    def _examine(self, jobs: list[Job], keys: list[str], advance: Advance) -> list[Verdict]:
        cache, verdicts = self._cache, {}
        for n, job in enumerate(jobs):
            if job.file.error:
                verdicts[n] = Verdict([], None, job.file.error)
            elif cache and (data := cache.get(keys[n])):
                verdicts[n] = Verdict.from_json(data, job.file.path)
        if missing := [n for n in range(len(jobs)) if n not in verdicts]:
            from ..findings.examination import examine

            results = run_all(examine, [jobs[n] for n in missing], self._jobs, _lost, _size)
            for n, verdict in zip(missing, results, strict=True):
                verdicts[n] = verdict
                if cache and not verdict.error:  # a failure may be the machine's
                    cache.put(keys[n], verdict.to_json())
                if advance:
                    advance(jobs[n].file.path)
        return [verdicts[n] for n in range(len(jobs))]


def _rounds(paths: list[str], jobs: list[Job], verdicts: list[Verdict]) -> Iterator[list[Told]]:
    """What to tell each file, for as long as telling it changes the summaries in `verdicts`."""
    from ..analysis.callees.project import Project

    table, known = dict(TRUSTED), None
    for job in jobs:
        table |= job.context.configured()
    for _ in range(_ROUNDS):
        summaries = {path: v.summary for path, v in zip(paths, verdicts, strict=True) if v.summary}
        if summaries == known:
            return
        known = summaries
        yield list(map(Project(summaries, table).told, paths))


def _lost(job: Job, cause: str) -> Verdict:
    return Verdict([], None, cause)


def _size(job: Job) -> int:
    return len(job.file.content)


def _is_foreign_notebook(file: File) -> bool:
    """One in R or Julia is no more a failure than any other file that a walk passes by."""
    if file.path.endswith(".ipynb") and not file.error:
        from ..sources.notebooks import code_cells

        try:
            code_cells(file.path, file.content)
        except InputError as error:
            return error.cause.endswith("not Python")
    return False


def _dotted_name(path: str) -> str:
    folder, name = os.path.split(os.path.splitext(os.path.abspath(path))[0])
    while os.path.isfile(os.path.join(folder, "__init__.py")) and folder != os.path.dirname(folder):
        folder, package = os.path.split(folder)
        name = f"{package}.{name}"
    return name


def _report(files: list[File], verdicts: list[Verdict]) -> Report:
    pairs = list(zip(files, verdicts, strict=True))
    findings = []
    for verdict in verdicts:
        found = [finding for function in verdict.functions for finding in function.findings]
        findings += sorted(found, key=lambda each: (each.cell or 0, each.line, each.column))
    failures = [(file.path, verdict.error) for file, verdict in pairs if verdict.error]
    checked = len({file.path for file, verdict in pairs if verdict.summary})
    return Report(list(dict.fromkeys(findings)), failures, checked)
