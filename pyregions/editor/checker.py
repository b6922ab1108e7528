"""Which open files are due for a check, and in what order. Nothing here knows the protocol."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Protocol

from ..analysis.loading import failure
from ..api.check import Linter
from ..sources.inputs import InputError
from .document import Document
from .roots import Root, locate
from .surveys import Surveyor

_QUIET_SECONDS = 0.1
"""When edits come faster than they can be checked, the check waits for a pause this long."""


class Listener(Protocol):
    def publish(self, uri: str, document: Document) -> None: ...
    def complain(self, message: str) -> None: ...
    def call_soon(self, action: Callable[[], None]) -> None: ...
    def show_progress(self, message: str) -> Callable[[], None]: ...


class Checker:
    """Its methods only note what is due. `step` does the work."""

    def __init__(self, listener: Listener, clock: Callable[[], float] = time.monotonic):
        self.documents: dict[str, Document] = {}
        self._listener = listener
        self._clock = clock
        self._workspaces: Sequence[str] = ()
        self._paths: dict[str, str] = {}
        """As the editor spells them."""
        self._roots: dict[str, Root] = {}
        self._linters: dict[str, Linter] = {}
        self._surveyors: dict[Root, Surveyor] = {}
        self._progress: dict[Root, Callable[[], None]] = {}
        """Findings wait for a project's first survey, so the editor shows it. These end that."""
        self._due: dict[str, Iterator[None]] = {}
        """The last is the most urgent."""
        self._unpublished: set[str] = set()
        """The documents whose latest text has had no findings published."""
        self._not_before = 0.0
        self._problems: dict[Hashable, Sequence[str]] = {}
        """What is wrong at present, by the document or survey that met it."""

    # What the editor tells us.

    def open(self, uri: str, path: str, text: str) -> None:
        self._paths[uri] = path
        self.documents[uri] = Document(self._locate(uri), text, self._failed)
        self._linters.clear()
        self._survey(self._roots[uri])
        self._check_first(uri)

    def edit(self, uri: str, text: str) -> None:
        if uri in self._due:
            self._not_before = self._clock() + _QUIET_SECONDS
        self.documents[uri].edit(text)
        self._check_first(uri)

    def close(self, uri: str) -> None:
        for table in self.documents, self._paths, self._roots, self._due:
            table.pop(uri, None)
        self._unpublished.discard(uri)
        self._problems.pop(uri, None)

    def set_workspaces(self, folders: Sequence[str]) -> None:
        self._workspaces = folders
        self.files_changed()

    def files_changed(self) -> None:
        """Source files may have changed on disk, or settings."""
        for uri, document in self.documents.items():
            path = self._locate(uri)
            if path != document.buffer.path:
                self.documents[uri] = Document(path, document.buffer.text, self._failed)
                self._check_first(uri)
        roots = dict.fromkeys(self._roots.values())
        self._surveyors = {root: each for root, each in self._surveyors.items() if root in roots}
        for root in roots:
            self._survey(root)
        self.settings_changed()

    def settings_changed(self) -> None:
        """Or a baseline."""
        self._linters.clear()
        for uri in self.documents:
            self._check_later(uri)

    # Surveys.

    def _locate(self, uri: str) -> str:
        path, self._roots[uri] = locate(self._paths[uri], self._workspaces)
        return path

    def _survey(self, root: Root) -> None:
        if root not in self._surveyors:
            self._surveyors[root] = Surveyor(root, self._listener.call_soon, self._surveyed)
            if root not in self._progress:
                self._progress[root] = self._listener.show_progress(f"reading {root.folder}")
        self._surveyors[root].refresh()

    def _surveyed(self, surveyor: Surveyor) -> None:
        assert surveyor.survey
        if end_progress := self._progress.pop(surveyor.root, None):
            end_progress()
        self._note_problems(surveyor.root, surveyor.survey.problems)
        for uri, root in self._roots.items():
            if root == surveyor.root:
                self._check_later(uri)

    # Checks.

    def _check_first(self, uri: str) -> None:
        """A check of an earlier text is dropped, wherever it had got to."""
        self._due.pop(uri, None)
        self._due[uri] = self._check(uri)
        self._unpublished.add(uri)

    def _check_later(self, uri: str) -> None:
        """One that is due keeps its place, and starts again."""
        if uri in self._due:
            self._due[uri] = self._check(uri)
        else:
            self._due = {uri: self._check(uri), **self._due}

    def step(self) -> float | None:
        """Do a little of the most urgent check, and give the seconds until there is more to do."""
        if not self._due:
            return None
        if (pause := self._not_before - self._clock()) > 0:
            return pause
        uri = next(reversed(self._due))
        try:
            next(self._due[uri])
        except StopIteration:
            del self._due[uri]
        return 0 if self._due else None

    def finish(self, uri: str) -> None:
        """For a request whose answer depends on the findings."""
        for _ in self._due.pop(uri, ()):
            pass

    def _check(self, uri: str) -> Iterator[None]:
        document, root = self.documents[uri], self._roots[uri]
        before = document.findings
        if root.folder not in self._linters:
            self._linters[root.folder] = Linter(folder=root.folder)
        try:
            yield from document.check(self._linters[root.folder], self._surveyors[root].told)
            self._note_problems(uri, [])
        except InputError as error:  # wrong settings, or a wrong baseline
            self._note_problems(uri, [str(error)])
            document.findings = []
        except Exception as error:
            self._failed(f"{document.buffer.path}: {failure(error)}")
            document.findings = []
        is_news = uri in self._unpublished or document.findings != before
        if document.findings is not None and is_news:
            self._unpublished.discard(uri)
            self._listener.publish(uri, document)

    # Problems.

    def _note_problems(self, source: Hashable, problems: Sequence[str]) -> None:
        """Each is told once, and again only if it comes back after it was mended."""
        known = {problem for each in self._problems.values() for problem in each}
        self._problems[source] = problems
        for problem in problems:
            if problem not in known:
                self._listener.complain(problem)

    def _failed(self, message: str) -> None:
        """A failure of our own is told once. It is its own source, so it is never mended."""
        self._note_problems(message, [message])
