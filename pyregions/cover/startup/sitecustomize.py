"""Starts the recorder in each Python process of a run, which has this folder on its PYTHONPATH.

Any Python may come to import this, so it keeps to syntax that they all read. It leaves the
program the `sys.path` and the modules that it would have had alone.
"""

import os
import sys

_HERE = os.path.dirname(os.path.abspath(__file__))
_PACKAGE = os.path.dirname(os.path.dirname(_HERE))
_CHANGED = ("importlib", "_posixsubprocess")
"""The program must have the same copy of these as the recorder."""


def _record(folder):  # type: (str) -> None
    from importlib.util import module_from_spec, spec_from_file_location

    # The process may be of another environment, which has neither us nor our dependencies.
    spec = spec_from_file_location("pyregions", os.path.join(_PACKAGE, "__init__.py"))
    assert spec and spec.loader
    sys.modules["pyregions"] = package = module_from_spec(spec)
    spec.loader.exec_module(package)
    sys.path.append(os.path.dirname(_PACKAGE))
    try:
        from pyregions.cover.recorder import join_run

        join_run(folder)
    finally:
        sys.path.pop()


def _start():  # type: () -> None
    folder = os.environ.get("PYREGIONS_COVER")
    if not folder or not os.path.isdir(folder):
        return
    version = sys.version.split()[0]
    if version != os.environ.get("PYREGIONS_COVER_PYTHON"):
        open(os.path.join(folder, version + ".python"), "w").close()
        return
    before = set(sys.modules)
    try:
        _record(folder)
    except Exception as error:
        sys.stderr.write("pyregions: this process is not recorded: " + str(error) + "\n")
    # The recorder keeps what it imported. The program imports its own, which may be its own files.
    staying = before | set(_CHANGED)
    for name in set(sys.modules) - before:
        if name.partition(".")[0] not in staying:
            del sys.modules[name]


sys.path[:] = [each for each in sys.path if os.path.abspath(each) != _HERE]
_start()

# Give way to the `sitecustomize` that this one hides. If there is none, `site` expects the error.
del sys.modules["sitecustomize"]
__import__("sitecustomize")
