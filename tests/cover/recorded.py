"""Record a module in this process, which is quicker than a run, and works under Pyodide."""

import importlib.util
import textwrap
from contextlib import closing

from pyregions.api.cover import Coverage
from pyregions.cover import recorder
from pyregions.cover.recording import Recording
from pyregions.cover.results import measure


def imported(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def data_of(folder, action, early=()):
    with closing(Recording([str(folder)])) as recording:
        stop = recorder.start(recording.folder, recording.sources, early)
        try:
            action()
        finally:
            stop()
        return recording.data()


def covered(folder, text, action=lambda module: None):
    """The coverage of a module that is imported, and then given to `action`."""
    path = folder / "m.py"
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return Coverage(*measure(data_of(folder, lambda: action(imported(path)))))


def outcomes(coverage):
    """Each condition's text with the outcomes taken, such as `a:TF b:T c:`."""
    conditions = [each for file in coverage.files for each in file.conditions]
    return " ".join(f"{c.test}:{'T' * c.true}{'F' * c.false}" for c in conditions)
