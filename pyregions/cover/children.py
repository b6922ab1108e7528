"""How the child processes of a run come to be recorded: by three environment variables.

Tests often start Python with `{**os.environ, "PYTHONPATH": ...}`. That keeps the variable that
names the run, and loses the folder whose `sitecustomize` joins it. So the two calls by which
`subprocess` starts a process on POSIX put the folder back. An environment that does not name the
run is left as it is.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping
from typing import Any

FOLDER_VARIABLE = "PYREGIONS_COVER"
"""Holds the folder of the run that this process is part of."""

_STARTUP = os.path.join(os.path.dirname(os.path.abspath(__file__)), "startup")
_ENVIRONMENT = 5
"""Which argument of `fork_exec` it is."""


def variables(folder: str, environment: Mapping[str, str]) -> dict[str, str]:
    """What an environment must gain for its Python processes to join the run in this folder."""
    return {
        "PYTHONPATH": _with_startup(environment.get("PYTHONPATH", "")),
        FOLDER_VARIABLE: folder,
        f"{FOLDER_VARIABLE}_PYTHON": sys.version.split()[0],
    }


def _with_startup(path: str) -> str:
    return _STARTUP + os.pathsep + path if path else _STARTUP


def _mended(environment: Mapping[Any, Any] | None) -> dict[str, str] | None:
    """None if nothing is amiss. An environment of None is this process's."""
    given = os.environ if environment is None else environment
    try:
        plain = {os.fsdecode(name): os.fsdecode(value) for name, value in given.items()}
    except (TypeError, AttributeError):  # the real call says what is wrong
        return None
    path = plain.get("PYTHONPATH", "")
    if FOLDER_VARIABLE not in plain or path.split(os.pathsep)[0] == _STARTUP:
        return None
    return {**plain, "PYTHONPATH": _with_startup(path)}


def follow_children() -> Callable[[], None]:
    """Gives the function that undoes it."""
    if sys.platform in ("win32", "emscripten"):
        return lambda: None
    import _posixsubprocess

    real_fork_exec: Any = _posixsubprocess.fork_exec
    real_spawn: Any = getattr(os, "posix_spawn", None)

    def fork_exec(*arguments: Any) -> Any:
        entries = arguments[_ENVIRONMENT]
        given = None if entries is None else dict(entry.split(b"=", 1) for entry in entries)
        if mended := _mended(given):
            entries = [os.fsencode(f"{name}={value}") for name, value in mended.items()]
        return real_fork_exec(*arguments[:_ENVIRONMENT], entries, *arguments[_ENVIRONMENT + 1 :])

    def posix_spawn(path: Any, argv: Any, env: Any, /, **options: Any) -> Any:
        return real_spawn(path, argv, _mended(env) or env, **options)

    def install(fork: object, spawn: object) -> None:
        vars(_posixsubprocess)["fork_exec"] = fork
        if "_fork_exec" in vars(sys.modules.get("subprocess", sys)):
            vars(sys.modules["subprocess"])["_fork_exec"] = fork
        if real_spawn:
            vars(os)["posix_spawn"] = spawn

    install(fork_exec, posix_spawn)
    return lambda: install(real_fork_exec, real_spawn)
