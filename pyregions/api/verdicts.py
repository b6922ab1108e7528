"""The verdicts of many files, each judged with what the others say of its callees.

Every file is first examined alone, which also gives its summary. From the summaries, each is
told what its imports do. Only one that is told something is examined again. That can change its
own summary, so this goes on until nothing changes. Every examination is cached by itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ..analysis.callees.context import Summary, Told
from ..analysis.callees.library import Behaviour, behaviours
from ..batch.cache import Cache, key_of
from ..batch.runner import run_all
from ..findings.verdict import Job, Verdict
from ..sources.paths import absolute

Advance = Callable[[str], None] | None


class Survey(NamedTuple):
    """What `callees.Project` is made of, and the errors in settings that were met."""

    summaries: dict[str, Summary]
    table: dict[str, Behaviour]
    problems: list[str]
    failed: Sequence[str] = ()
    """The absolute paths of the files that could not be read or compiled."""


class Examiner:
    """`advance` is called with the path of each file that is examined."""

    def __init__(self, cache: Cache | None, workers: int | None, advance: Advance):
        self._cache = cache
        self._workers = workers
        self._advance = advance

    def verdicts(self, jobs: list[Job]) -> list[Verdict]:
        cache = self._cache
        keys = list(map(self._key, jobs))
        verdicts = self._examine(jobs, keys)
        jobs = [job._replace(first=first) for job, first in zip(jobs, verdicts, strict=True)]

        def tell(tolds: Iterable[Told]) -> None:
            stale = []
            for n, told in enumerate(tolds):
                if told != jobs[n].context.told:
                    jobs[n] = jobs[n]._replace(context=jobs[n].context._replace(told=told))
                    stale.append(n)
            again = [jobs[n] for n in stale]
            results = self._examine(again, list(map(self._key, again)))
            for n, verdict in zip(stale, results, strict=True):
                verdicts[n] = verdict

        # Following the imports would be half of a run in which nothing has changed.
        paths = [absolute(job.file.path) for job in jobs]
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
        return verdicts

    def _key(self, job: Job) -> str:
        return key_of(job.file.content, job.options()) if self._cache else ""

    def _examine(self, jobs: list[Job], keys: list[str]) -> list[Verdict]:
        cache, verdicts = self._cache, {}
        for n, job in enumerate(jobs):
            if job.file.error:
                verdicts[n] = Verdict([], None, job.file.error)
            elif cache and (data := cache.get(keys[n])):
                verdicts[n] = Verdict.from_json(data, job.file.path)
        if missing := [n for n in range(len(jobs)) if n not in verdicts]:
            from ..findings.examination import examine

            results = run_all(examine, [jobs[n] for n in missing], self._workers, _lost, _size)
            for n, verdict in zip(missing, results, strict=True):
                verdicts[n] = verdict
                if cache and not verdict.error:  # a failure may be the machine's
                    cache.put(keys[n], verdict.to_json())
                if self._advance:
                    self._advance(jobs[n].file.path)
        return [verdicts[n] for n in range(len(jobs))]


def summaries_of(jobs: list[Job], verdicts: list[Verdict]) -> dict[str, Summary]:
    """By absolute path."""
    pairs = zip(jobs, verdicts, strict=True)
    return {absolute(job.file.path): verdict.summary for job, verdict in pairs if verdict.summary}


def table_of(jobs: list[Job]) -> dict[str, Behaviour]:
    """What is known of callees outside the targets, by the library and by the settings."""
    table = dict(behaviours(trusting=True))
    for job in jobs:
        table |= job.context.configured()
    return table


def _rounds(paths: list[str], jobs: list[Job], verdicts: list[Verdict]) -> Iterator[list[Told]]:
    """What to tell each file, for as long as telling it changes the summaries in `verdicts`.

    Knowledge of managers can go round in a circle, so the rounds also end where one repeats.
    """
    from ..analysis.callees.project import Project

    table, known = table_of(jobs), None
    earlier = set()
    while True:
        summaries = summaries_of(jobs, verdicts)
        if summaries == known:
            return
        known = summaries
        tolds = tuple(map(Project(summaries, table).told, paths))
        if tolds in earlier:
            return
        earlier.add(tolds)
        yield list(tolds)


def _lost(job: Job, cause: str) -> Verdict:
    return Verdict([], None, cause)


def _size(job: Job) -> int:
    return len(job.file.content)
