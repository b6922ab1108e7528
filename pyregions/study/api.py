"""A study of many libraries."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from ..batch.runner import run_all
from ..models import check_model
from ..report.schema import PYTHON, SCHEMA
from ..sources.targets import File, files_of
from .tally import Tally
from .task import Outcome, Settings, failed, study_file

_ARCHIVE = re.compile(r"(?:-[^-]+-[^-]+-[^-]+\.whl|\.(?:whl|zip|egg|tgz|tar(?:\.\w+)?))$")


def stats(
    targets: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    exceptions: str = "caught",
    raw: bool = False,
    full: bool = False,
    exclude: Iterable[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """What `pyregions stats --format json` prints. Files that fail are listed, not raised."""
    if jobs is not None and jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    names = [targets] if isinstance(targets, str | os.PathLike) else targets
    globs = [exclude] if isinstance(exclude, str) else list(exclude)
    settings = Settings(check_model(exceptions), raw, full, keep_rows=False)
    return run_study([os.fspath(name) for name in names], settings, globs, jobs, scheduler)


def library_name(target: str) -> str:
    name = os.path.basename(os.path.abspath(target)) if os.path.exists(target) else target
    return _ARCHIVE.sub("", name) or target


def _distinct_names(targets: Sequence[str]) -> list[str]:
    """Libraries that would share a name are known by their targets."""
    names = list(map(library_name, targets))
    named = zip(names, targets, strict=True)
    return [name if names.count(name) == 1 else target for name, target in named]


def run_study(
    targets: Sequence[str],
    settings: Settings,
    exclude: Sequence[str],
    jobs: int | None,
    scheduler: str | None,
    watch: Callable[[str, Outcome], None] | None = None,
) -> dict[str, Any]:
    """`watch` sees each library's name and each of its files' outcomes, in order."""
    owners: deque[int] = deque()

    def files() -> Iterator[File]:
        for number, target in enumerate(targets):
            for file in files_of(target, exclude):
                owners.append(number)
                yield file

    task = partial(study_file, settings=settings)
    if scheduler:
        from ..batch.cluster import run_on_cluster

        outcomes = run_on_cluster(task, files(), failed, scheduler)
    else:
        outcomes = run_all(task, files(), jobs, failed, lambda file: len(file.content))
    names = _distinct_names(targets)
    tallies = [Tally() for _ in targets]
    failures = []
    for outcome in outcomes:
        owner = owners.popleft()
        tallies[owner].add(outcome.tally)
        if outcome.error:
            failures.append({"path": outcome.path, "error": outcome.error})
        if watch:
            watch(names[owner], outcome)
    total = Tally()
    libraries = []
    for name, tally in zip(names, tallies, strict=True):
        total.add(tally)
        libraries.append({"name": name, **tally.to_dict(settings.full)})
    return {
        "schema": SCHEMA,
        "python": PYTHON,
        "exceptions": settings.exceptions,
        "raw": settings.raw,
        "full": settings.full,
        "totals": total.to_dict(settings.full),
        "libraries": libraries,
        "failures": failures,
    }
