"""Apply a renderer to each function that the targets name, on every core."""

from __future__ import annotations

from argparse import Namespace
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, Generic, NamedTuple, TypeVar

from ..analysis.function import Function
from ..analysis.loading import chosen, failure, load_file
from ..analysis.scopes.scope import release_scopes
from ..batch.memory import draining
from ..batch.progress import progress
from ..batch.runner import LITTLE_WORK, core_count, run_all
from ..report.layout import printable
from ..sources.inputs import InputError
from ..sources.targets import File, files_of, matches, parse_target
from .output import complain

T = TypeVar("T")
Renderer = Callable[[Function], T]
_LAYOUT_COST = 20
"""Laying out a file's graphs takes about this many times as long as its text report."""


class _Share(NamedTuple):
    """Every `of`th function of a file, from `number` on."""

    file: File
    number: int
    of: int


class _Done(NamedTuple, Generic[T]):
    """The numbers put the results and failures of several shares back in order."""

    error: str | None
    results: list[tuple[int, T]]
    failures: list[tuple[int, str]]
    is_named: bool = False
    globs: frozenset[str] = frozenset()


class Rendering:
    def __init__(self, options: Namespace, shows_progress: bool):
        self.options = options
        self.errors: list[tuple[str, str]] = []
        """Each path and cause that has been reported."""
        self._shows_progress = shows_progress

    def files(
        self, each: Renderer[T], if_named: Renderer[T] | None = None, lays_out: bool = False
    ) -> Iterator[tuple[str, str | None, list[T]]]:
        """For each file: its path, its error, and its results. Whatever fails, the rest goes on.

        `if_named` takes the place of `each` for a function that the user chose.
        """
        for file, error, results in self.results(each, if_named, lays_out):
            yield file.path, error, results

    def results(
        self, each: Renderer[T], if_named: Renderer[T] | None = None, lays_out: bool = False
    ) -> Iterator[tuple[File, str | None, list[T]]]:
        """As `files`, with the file itself in place of its path."""
        options = self.options
        globs: set[str] = set()
        # For each target with a file that could be read: its selector, until that is found.
        missing: dict[int, str | None] = {}
        renderers = each, if_named or each
        task = partial(_render, renderers, options.exceptions, options.raw, options.function)
        for target, file, parts in self._run(task, lays_out):
            first = parts[0]
            errors = dict.fromkeys(part.error for part in parts if part.error)
            path = parse_target(options.targets[target]).path
            if first.is_named:
                missing[target] = None
            elif not errors and file.selector is not None and file.path == path:
                errors[f"no function is named {file.selector}"] = missing[target] = None
            elif not errors:
                missing.setdefault(target, file.selector)
            globs |= first.globs
            errors |= dict.fromkeys(_in_order([part.failures for part in parts]))
            error = "; ".join(errors) or None
            if error:
                self.fail(file.path, error)
            yield file, error, _in_order([part.results for part in parts])
        for target, selector in missing.items():
            if selector is not None:
                path = parse_target(options.targets[target]).path
                self.fail(path, f"no function is named {selector}")
        for glob in dict.fromkeys(options.function if missing else ()):
            if glob not in globs:
                self.fail(", ".join(options.targets), f"no function matches {glob}")

    def fail(self, path: str, cause: str) -> None:
        self.errors.append((path, cause))
        complain(f"{path}: {cause}")

    def _run(
        self, task: Callable[[_Share], _Done[T]], lays_out: bool
    ) -> Iterator[tuple[int, File, list[_Done[T]]]]:
        options, jobs = self.options, self.options.jobs or core_count()
        files = (
            (number, file)
            for number, target in enumerate(options.targets)
            for file in files_of(target, options.exclude)
        )
        # Layout is slow enough that workers share a file, if there are too few to go round.
        first = list(islice(files, 2 * jobs)) if lays_out else []
        most = jobs if 0 < len(first) < 2 * jobs else 1
        cost = _LAYOUT_COST if lays_out else 1
        given: deque[tuple[int, File, int]] = deque()

        def shares() -> Iterator[_Share]:
            for target, file in chain(first, files):
                count = min(most, 1 + cost * len(file.content) // LITTLE_WORK)
                given.append((target, file, count))
                yield from (_Share(file, number, count) for number in range(count))

        done = run_all(task, shares(), jobs, _lost, lambda share: cost * len(share.file.content))
        with progress(self._shows_progress) as advance:
            for part in done:
                target, file, count = given.popleft()
                yield target, file, [part, *islice(done, count - 1)]
                advance(printable(options.targets[target]))


def _render(
    renderers: tuple[Renderer[T], Renderer[T]],
    exceptions: str,
    raw: bool,
    globs: list[str],
    share: _Share,
) -> _Done[T]:
    functions, error = load_file(share.file, exceptions, raw)
    try:
        functions = chosen(functions, share.file)
    except InputError as problem:
        return _Done(error or problem.cause, [], [])
    matched = frozenset(g for g in globs if any(matches(f.name, g) for f in functions))
    done: _Done[T] = _Done(error, [], [], bool(functions), matched)
    each = renderers[bool(globs or share.file.selector or share.file.line)]
    sources = {function.source for function in functions if function.source}
    if globs:
        functions = [f for f in functions if any(matches(f.name, glob) for glob in matched)]
    for number, function in enumerate(draining(functions)):
        if number % share.of == share.number:
            try:
                done.results.append((number, each(function)))
            except Exception as problem:
                done.failures.append((number, failure(problem, function)))
    for source in sources:
        release_scopes(source)
    return done


def _lost(share: _Share, cause: str) -> _Done[Any]:
    return _Done(cause, [], [])


def _in_order(lists: list[list[tuple[int, T]]]) -> list[T]:
    return [item for _, item in sorted(chain(*lists), key=lambda pair: pair[0])]
