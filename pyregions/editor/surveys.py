"""What the files of a project say of their callees, read from disk in the background."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from functools import partial

from ..analysis.callees.context import Summary, Told
from ..analysis.callees.project import Project
from ..analysis.loading import failure
from ..api.check import Linter
from ..api.verdicts import Survey
from ..batch.runner import core_count
from .roots import Root


class Surveyor:
    """Keeps the survey of one project. `call_soon` has the main thread do something."""

    def __init__(
        self,
        root: Root,
        call_soon: Callable[[Callable[[], None]], None],
        on_survey: Callable[[Surveyor], None],
    ):
        self.root = root
        self.survey: Survey | None = None
        self.is_running = False
        self._is_outdated = False
        self._call_soon = call_soon
        self._on_survey = on_survey
        self._project = Project({}, {})
        self._unsaved: dict[str, tuple[Summary, Project]] = {}
        """For a text that differs from its file, the project with the text in the file's place."""

    def refresh(self) -> None:
        """However many times this is called during a survey, one more follows."""
        if self.is_running:
            self._is_outdated = True
        else:
            self.is_running, self._is_outdated = True, False
            threading.Thread(target=self._read_files, daemon=True).start()

    def _read_files(self) -> None:
        folder, targets = self.root
        try:
            linter = Linter(jobs=max(core_count() // 2, 1), folder=folder)
            survey = linter.survey(targets) if targets else Survey({}, {}, [])
            survey = self._with_last_known(survey)
            project = Project(survey.summaries, survey.table)
        except Exception as error:
            survey = Survey({}, {}, [f"{folder}: {failure(error)}"])
            project = Project({}, {})
        self._call_soon(partial(self._adopt, survey, project))

    def _with_last_known(self, survey: Survey) -> Survey:
        """A file that is saved half typed must not bring false findings to its importers."""
        earlier = self.survey.summaries if self.survey else {}
        kept = {path: earlier[path] for path in survey.failed if path in earlier}
        return survey._replace(summaries=survey.summaries | kept)

    def _adopt(self, survey: Survey, project: Project) -> None:
        self.survey, self._project, self._unsaved = survey, project, {}
        self.is_running = False
        if self._is_outdated:
            self.refresh()
        self._on_survey(self)

    def told(self, path: str, summary: Summary) -> Told | None:
        """What a text should know of the other files. None if that has to wait for a survey.

        The text need not have been saved, nor the file have been there when it was surveyed.
        """
        saved = self.survey.summaries.get(path) if self.survey else None
        is_foreseen = saved is not None and _imports(summary) <= _imports(saved)
        if self.is_running and not is_foreseen and _relies_on_other_files(summary):
            return None
        if self.survey is None:
            return ()
        if saved is not None and _interface(saved) == _interface(summary):
            return self._project.told(path, summary["mentioned"])
        interface = _interface(summary)
        if path not in self._unsaved or self._unsaved[path][0] != interface:
            project = Project(self.survey.summaries | {path: interface}, self.survey.table)
            self._unsaved[path] = interface, project
        return self._unsaved[path][1].told(path, summary["mentioned"])


def _interface(summary: Summary) -> Summary:
    """Without the names that the file mentions. They change at every key, and concern it alone."""
    interface = summary.copy()
    interface["mentioned"] = []
    return interface


def _imports(summary: Summary) -> set[str]:
    return {*summary["imports"], *summary["modules"], *summary["stars"]}


def _relies_on_other_files(summary: Summary) -> bool:
    """By an import, or by a method that never returns, which a subclass elsewhere may replace."""
    tops = {name.partition(".")[0] for name in _imports(summary)}
    has_effects = any(any(cls["members"].values()) for cls in summary["classes"].values())
    return has_effects or not tops <= sys.stdlib_module_names
