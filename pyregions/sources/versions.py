"""Whether a syntax error may come of a Python that is too old, and the command that mends that."""

from __future__ import annotations

import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import suppress

from ..installation import installer, origin
from .inputs import InputError, text_of
from .paths import absolute, folders_above, relative
from .settings import read_toml

Claim = tuple[int, str]
"""The minor version of a Python 3, and the words that say who wants it."""

_LOWER_BOUND = re.compile(r"(?:^|,)\s*(?:>=?|~=?|===?|\^)?\s*3\.(\d{1,3})")


def newer_python(path: str, content: str | bytes) -> str | None:
    """The advice to give, if the file or its project wants a newer Python than this one."""
    minor, who = max(_claims(path, content), key=lambda claim: claim[0], default=(0, ""))
    if minor <= sys.version_info[1]:
        return None
    return f"{who} Python 3.{minor}; {_remedy(f'3.{minor}')}"


def _claims(path: str, content: str | bytes) -> Iterator[Claim]:
    text = content if isinstance(content, str) else content.decode("latin-1")
    if script := re.search(r"""(?m)^# *requires-python *= *["']([^"']*)""", text):
        yield _least(script[1]), "the script asks for"
    path = absolute(path)
    if installed := re.search(r"python3\.(\d{1,3})t?[/\\](?:site|dist)-packages", path):
        yield int(installed[1]), "the file is installed for"
        return
    for folder in folders_above(path):
        yield from _claims_in(folder)
        if os.path.exists(os.path.join(folder, ".git")):
            return


def _claims_in(folder: str) -> Iterator[Claim]:
    project = os.path.join(folder, "pyproject.toml")
    for keys in ("project", "requires-python"), ("tool", "poetry", "dependencies", "python"):
        with suppress(InputError, KeyError, TypeError):
            value = read_toml(project, "python")
            for key in keys:
                value = value[key]
            yield _least(str(value)), f"{relative(project)} asks for"
    pin = os.path.join(folder, ".python-version")
    if pinned := re.search(r"(?m)^(?:[a-z]+[-@]?)?3\.(\d{1,3})", text_of(pin)):
        yield int(pinned[1]), f"{relative(pin)} asks for"
    environment = os.path.join(folder, ".venv")
    settings = text_of(os.path.join(environment, "pyvenv.cfg"))
    if made := re.search(r"(?m)^version(?:_info)? *= *3\.(\d{1,3})", settings):
        yield int(made[1]), f"{relative(environment)} has"


def _least(specifier: str) -> int:
    return max(map(int, _LOWER_BOUND.findall(specifier)), default=0)


def _remedy(version: str) -> str:
    """By how pyregions was installed. The tools remember its source and its extras."""
    if installer() == "uv":
        return f"run `uv tool upgrade --python {version} pyregions`"
    if installer() == "pipx":
        return f"run `pipx reinstall --python python{version} pyregions`"
    if os.path.basename(sys.prefix).startswith("py_env-"):
        return f"give the pre-commit hook `language_version: python{version}`"
    command = f"uv tool install --python {version} {shlex.quote(origin())}"
    return f"install pyregions under that Python, as with `{command}`"
