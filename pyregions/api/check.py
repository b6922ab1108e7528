"""`check`: the findings of files or of an editor's text, and which of them are reported.

A finding passes, in this order: the comments of its file, the rules that the settings choose for
the file, the baseline, and the least confidence that was asked for.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..analysis.callees.context import Told
from ..batch.cache import Cache
from ..findings import CONFIDENCES, Finding
from ..findings.verdict import Job, Judged, Verdict
from ..report.findings import Report, Update
from ..sources.inputs import InputError
from ..sources.paths import absolute
from ..sources.settings import unknown
from ..sources.targets import File, folders_of
from .selection import Selection, is_foreign_notebook
from .verdicts import Advance, Examiner, Survey, summaries_of, table_of

if TYPE_CHECKING:
    from ..findings.baseline import Baseline
    from ..findings.comments import Comment
    from ..findings.examination import Examination

Names = str | Iterable[str]


def check(
    targets: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = ".",
    *,
    select: Names | None = None,
    ignore: Names = (),
    exclude: Names = (),
    jobs: int | None = None,
    cache: bool = True,
    min_confidence: str | None = None,
    baseline: str | os.PathLike[str] | None = None,
    update_baseline: bool = False,
) -> dict[str, Any]:
    """What `pyregions check --format json` prints. Files that fail are listed, not raised.

    Raises ValueError for an unknown rule or confidence, and InputError for a wrong
    `[tool.pyregions]` or baseline.
    """
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    names = [targets] if isinstance(targets, str | os.PathLike) else targets
    linter = Linter(
        None if select is None else _listed(select),
        _listed(ignore),
        _listed(exclude),
        jobs,
        cache,
        min_confidence=min_confidence,
        baseline=None if baseline is None else os.fspath(baseline),
        update_baseline=update_baseline,
    )
    return linter.check([os.fspath(name) for name in names]).to_dict()


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


class NoBaseline(ValueError):
    """A baseline is to be updated, and neither the arguments nor the settings name one."""


class Linter:
    """Settings, ignore files and baselines are read once. Make a new one when they change.

    `folder` stands in for the current folder, except that relative paths are not taken from it.
    The methods raise InputError for settings or a baseline that are wrong.
    """

    def __init__(
        self,
        select: Sequence[str] | None = None,
        ignore: Sequence[str] = (),
        exclude: Sequence[str] = (),
        jobs: int | None = None,
        cache: bool = True,
        *,
        min_confidence: str | None = None,
        baseline: str | None = None,
        update_baseline: bool = False,
        folder: str | None = None,
    ):
        self._selection = Selection(select, ignore, exclude, folder)
        if min_confidence is not None and min_confidence not in CONFIDENCES:
            raise ValueError(unknown("confidence", [min_confidence], CONFIDENCES))
        self._min_confidence = min_confidence
        self._baseline_path = baseline
        self._is_updating = update_baseline
        self._jobs = jobs
        self._cache = Cache("check") if cache else None
        self._baselines: dict[str, Baseline] = {}

    # Files on disk.

    def check(self, targets: Sequence[str], advance: Advance = None) -> Report:
        """`advance` is called with the path of each file that is examined."""
        return self._check(targets, list(self._selection.files(targets)), [], advance)

    def check_changed(self, targets: Sequence[str], advance: Advance = None) -> Report:
        """Report on these files alone, as a check of the whole current folder would."""
        kept = [path for path in targets if not self._selection.is_excluded(path)]
        files = [file for file in self._selection.files(kept) if not is_foreign_notebook(file)]
        known = {self._selection.identity(file) for file in files}
        folder = self._selection.files(["."]) if files else ()
        others = [file for file in folder if self._selection.identity(file) not in known]
        return self._check(kept, files, others, advance)

    def _check(
        self, targets: Sequence[str], files: list[File], others: list[File], advance: Advance
    ) -> Report:
        jobs = [self._selection.job(file) for file in files + others]
        for file in files:  # a wrong baseline is told of before the work
            self._baseline(file.path)
        if self._is_updating and files and not self._baselines:
            advice = "pass --baseline FILE, or set `baseline` in [tool.pyregions]"
            raise NoBaseline(f"there is no baseline to update: {advice}")
        verdicts = Examiner(self._cache, self._jobs, advance).verdicts(jobs)
        judged = list(zip(jobs[: len(files)], verdicts, strict=False))
        updates = self._update_baselines(targets, judged) if self._is_updating else []
        return self._report(judged)._replace(updates=updates)

    @property
    def baseline_paths(self) -> list[str]:
        """The real paths of those that have been read, and of the current folder's."""
        here = os.path.join(self._selection.folder or os.curdir, "pyproject.toml")
        names = [self._baseline_path]
        with suppress(InputError):  # the files that were checked may have settings of their own
            names.append(self._selection.settings.of(here).baseline)
        return [*self._baselines, *(self._selection.real(name) for name in names if name)]

    # An editor's unsaved text.

    def survey(self, targets: Sequence[str] = ()) -> Survey:
        """What the targets, or else the folder's files, say of their callees. No rule is run."""
        jobs, problems = self._selection.importable(targets or [self._selection.folder or "."])
        verdicts = Examiner(self._cache, self._jobs, None).verdicts(jobs)
        summaries = summaries_of(jobs, verdicts)
        failed = {absolute(job.file.path) for job in jobs} - summaries.keys()
        return Survey(summaries, table_of(jobs), problems, sorted(failed))

    def options_of(self, path: str) -> object:
        """What the settings add to an examination of a file. Equal values give equal findings."""
        return self._selection.job(File(path)).options()

    def examine_text(self, path: str, text: str, told: Told = ()) -> Examination:
        """`told` is what `callees.Project` says of its imports."""
        from ..findings.examination import Examination

        job = self._selection.job(File(path, text))  # type: ignore[arg-type]  # loading takes text too
        return Examination(job.file, job.rules, job.context._replace(told=told))

    def reported(
        self, path: str, findings: Sequence[Finding], comments: Sequence[Comment]
    ) -> Report:
        """What `check` would report of a text, had it been saved.

        `findings` and `comments` are what `findings_in` and `comments` of its examination gave.
        """
        if self.skips(path):
            return Report([], [], 0)
        verdict = Verdict([Judged(0, findings=findings)], None, comments=comments)
        return self._report([(self._selection.job(File(path)), verdict)])

    def skips(self, path: str) -> bool:
        """Whether `check` of the folder would pass a file by. The file need not exist."""
        return self._selection.skips(path)

    # Which findings.

    def _report(self, judged: list[tuple[Job, Verdict]]) -> Report:
        findings, warnings = [], []
        baselined = hidden = 0
        eventful = [(job, verdict) for job, verdict in judged if not verdict.is_clean]
        for path, parts in self._by_file(eventful).items():
            found, mistakes = _findings(parts)
            new = found
            if found and (baseline := self._baseline(path)):
                from .baselines import new_findings

                new = [] if self._is_updating else new_findings(baseline, path, found)
            shown = self._confident(path, new)
            findings += shown
            baselined += len(found) - len(new)
            hidden += len(new) - len(shown)
            warnings += mistakes
        failures = [(job.file.path, verdict.error) for job, verdict in judged if verdict.error]
        files = len({job.file.path for job, verdict in judged if verdict.summary})
        return Report(findings, failures, files, warnings, baselined, hidden)

    def _by_file(self, judged: list[tuple[Job, Verdict]]) -> dict[str, list[tuple[Job, Verdict]]]:
        """A file has several verdicts if several targets name parts of it."""
        first_names: dict[str, str] = {}
        parts: dict[str, list[tuple[Job, Verdict]]] = {}
        for job, verdict in judged:
            name = first_names.setdefault(self._selection.real(job.file.path), job.file.path)
            parts.setdefault(name, []).append((job, verdict))
        return parts

    def _confident(self, path: str, findings: list[Finding]) -> list[Finding]:
        least = self._min_confidence or self._selection.settings.of(path).min_confidence
        levels = CONFIDENCES[: CONFIDENCES.index(least) + 1]
        return [finding for finding in findings if finding.confidence in levels]

    def _baseline(self, path: str) -> Baseline | None:
        """That of a file. The packages of one repository may each have their own."""
        name = self._baseline_path or self._selection.settings.of(path).baseline
        if not name:
            return None
        real = self._selection.real(name)
        if real not in self._baselines:
            from ..findings.baseline import Baseline

            self._baselines[real] = Baseline(name, may_be_missing=self._is_updating)
        return self._baselines[real]

    def _update_baselines(
        self, targets: Sequence[str], judged: list[tuple[Job, Verdict]]
    ) -> list[Update]:
        from .baselines import Checked, update

        files: dict[Baseline, dict[str, Checked]] = {each: {} for each in self._baselines.values()}
        for path, parts in self._by_file(judged).items():
            if baseline := self._baseline(path):
                found, _ = _findings(parts)
                whole = [job for job, verdict in parts if job.file.is_whole and not verdict.error]
                rules = whole[0].rules if whole else ()
                files[baseline][path] = Checked(found, set(self._confident(path, found)), rules)
        folders = [folder for target in targets for folder in folders_of(target)]
        return [update(baseline, checked, folders) for baseline, checked in files.items()]


def _findings(parts: list[tuple[Job, Verdict]]) -> tuple[list[Finding], list[Finding]]:
    """The findings and warnings of one file, each once and in the order of their places."""
    path = parts[0][0].file.path

    def ordered(lists: Iterable[list[Finding]]) -> list[Finding]:
        distinct = dict.fromkeys(each._replace(path=path) for some in lists for each in some)
        return sorted(distinct, key=lambda each: (each.cell or 0, each.line, each.column))

    findings, warnings = zip(*(verdict.reported(job) for job, verdict in parts), strict=True)
    return ordered(findings), ordered(warnings)
