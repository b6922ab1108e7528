"""A sign of life on standard error while many files are worked through."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import Any

_QUIET_SECONDS, _REFRESH_SECONDS = 0.5, 0.1


@contextmanager
def progress(shown: bool) -> Iterator[Callable[[str], None]]:
    """Gives a function to call after each file, with a label that is safe to print.

    A short run shows nothing, and loads nothing.
    """
    bar, count, due = None, 0, monotonic() + _QUIET_SECONDS

    def advance(label: str) -> None:
        nonlocal bar, count, due
        count += 1
        if shown and monotonic() > due:
            if bar is None:
                bar = stack.enter_context(_bar())
                bar.add_task("", total=None)
            bar.update(bar.task_ids[0], completed=count, description=label, refresh=True)
            due = monotonic() + _REFRESH_SECONDS

    with ExitStack() as stack:
        yield advance


def _bar() -> Any:
    """A bar with a count. It has no total: files are found as the work goes on."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    return Progress(
        BarColumn(),
        TextColumn("{task.completed:,} files"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,  # its thread would keep workers from being forked
        redirect_stdout=False,
    )
