"""The one recorder of a process."""

from __future__ import annotations

import atexit
import os
import sys
from collections.abc import Callable, Sequence

from .children import follow_children
from .journal import Journal, entry, file_entry
from .selection import Selection

SOURCES_FILE = "sources"
"""In the folder of a run: the paths to measure, with a zero byte between them."""


def join_run(folder: str) -> None:
    """Record this process until it ends, as a part of the run that has this folder."""
    with open(os.path.join(folder, SOURCES_FILE), "rb") as file:
        sources = [os.fsdecode(each) for each in file.read().split(b"\0")]
    start(folder, sources, imported=())


def start(folder: str, sources: Sequence[str], imported: Sequence[str]) -> Callable[[], None]:
    """Gives the function that stops it. `imported` are the files of modules that have run."""
    journal, selection = Journal(folder), Selection(sources)
    early = {path for path in map(selection.path_of, imported) if path}
    for path in early:
        journal.add(file_entry(path) + entry("early", path))
    if sys.version_info >= (3, 12):
        from .monitoring import Monitor

        watcher = Monitor(journal, selection)
    else:
        from .probing import Prober

        watcher = Prober(journal, selection, early)
    watcher.start()
    stop_following = follow_children()
    journal.add(entry("start"))
    atexit.register(journal.finish)
    is_on = True

    def stop() -> None:
        nonlocal is_on
        if is_on:
            is_on = False
            watcher.stop()
            stop_following()
            atexit.unregister(journal.finish)
            journal.finish()
            journal.is_closed = True

    return stop


def imported_files() -> list[str]:
    """A module is not asked for its `__file__`: a lazy one would load."""
    files = []
    for module in list(sys.modules.values()):
        if issubclass(type(module), type(sys)):
            name = object.__getattribute__(module, "__dict__").get("__file__")
            if isinstance(name, str):
                files.append(name)
    return files
