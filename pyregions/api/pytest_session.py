"""One session of `pytest --conditions`: record it as `cover run` would, and then report."""

from __future__ import annotations

import os
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from typing import Any

import pytest

from ..cover import recorder
from ..cover.children import FOLDER_VARIABLE, variables
from ..cover.data import DEFAULT_PATH, check_replaceable, save
from ..cover.recording import Recording
from ..sources.inputs import InputError


def begin(config: pytest.Config, sources: Sequence[str]) -> None:
    """A worker of xdist, like any process of a run, is being recorded already."""
    known = config.known_args_namespace
    if os.path.isdir(os.environ.get(FOLDER_VARIABLE, "")) or known.help or known.version:
        return
    least = known.conditions_fail_under
    if least is not None and not 0 <= least <= 100:
        raise pytest.UsageError("--conditions-fail-under takes a number from 0 to 100")
    try:
        session = _Session(sources, known.conditions_append, least)
    except (InputError, RuntimeError) as error:
        raise pytest.UsageError(f"--conditions: {error}") from None
    config.add_cleanup(session.close)
    config.pluginmanager.register(session, "pyregions-session")


class _Session:
    def __init__(self, sources: Sequence[str], appends: bool, least: float | None):
        self._folder = os.getcwd()
        self._appends = appends
        self._least = least
        self._lines: list[tuple[str, bool]] = []
        """What the summary shows, and whether each line is of a failure."""
        check_replaceable(DEFAULT_PATH)
        with ExitStack() as stack:
            self._recording = stack.enter_context(closing(Recording(sources)))
            imported = recorder.imported_files()
            self._stop = recorder.start(self._recording.folder, self._recording.sources, imported)
            stack.callback(self._stop)
            patch = stack.enter_context(pytest.MonkeyPatch.context())
            for name, value in variables(self._recording.folder, os.environ).items():
                patch.setenv(name, value)
            self.close = stack.pop_all().close

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> Generator[None]:
        """After the other plugins, as they end fixtures and workers, and before the summary."""
        yield
        self._stop()
        if session.config.option.collectonly:
            return
        try:
            with pytest.MonkeyPatch.context() as patch:
                patch.chdir(self._folder)
                has_passed = self._report(has_failed=session.exitstatus != pytest.ExitCode.OK)
        except (InputError, OSError) as error:
            self._lines.append((f"pyregions: {error}", True))
            has_passed = False
        if not has_passed and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def _report(self, has_failed: bool) -> bool:
        from .cover import condition_coverage

        data = self._recording.data()
        self._lines += [(warning, True) for warning in self._recording.warnings(data, has_failed)]
        if data is None:
            return False
        save(data, DEFAULT_PATH, self._appends)
        coverage = condition_coverage()
        self._lines += [(line, False) for line in str(coverage).splitlines()]
        status, message = (0, "") if self._least is None else coverage.verdict(self._least)
        if message:
            self._lines.append((message, True))
        return not status

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._lines:
            terminalreporter.write_sep("=", "conditions")
        for line, is_failure in self._lines:
            terminalreporter.write_line(line, red=is_failure)
